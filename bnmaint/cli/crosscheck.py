"""`bnmaint crosscheck`."""

from __future__ import annotations

from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import options
from bnmaint.cli.running import run, show_progress

Tolerance = Annotated[
    float | None,
    typer.Option("--tolerance", metavar="H", help="Simulate until the 95% interval has this half-width."),
]


def crosscheck(
    model: options.ModelFile,
    scenario: options.Scenario = None,
    settings: options.Settings = None,
    at: options.At = None,
    tolerance: Tolerance = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    top_gate: options.TopGate = None,
    as_json: options.Json = False,
) -> None:
    """Solve a model with all five engines, and end with status 1 if they disagree.

    Example: bnmaint crosscheck compressor_house
    """
    run(
        lambda: bnmaint.crosscheck(
            **options.variant(model, scenario, settings, at, top_gate),
            tolerance=tolerance,
            seed=seed,
            workers=workers,
            cluster=cluster,
            progress=show_progress,
        ),
        as_json,
    )
