"""`bnmaint uncertainty`."""

from __future__ import annotations

from typing import Annotated, Any

import typer

import bnmaint
from bnmaint.cli import options
from bnmaint.cli.running import run, show_progress


def uncertainty(
    model: options.ModelFile,
    samples: Annotated[int | None, typer.Option(metavar="N", help="How many draws; 10,000 by default.")] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    scenario: options.Scenario = None,
    settings: options.Settings = None,
    at: options.At = None,
    top_gate: options.TopGate = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Give credible intervals from the model's uncertain numbers, and say which of them drive the doubt.

    Example: bnmaint uncertainty compressor_house --samples 20000
    """
    asked: dict[str, Any] = {
        "samples": samples,
        "seed": seed,
        "workers": workers,
        "cluster": cluster,
        "progress": show_progress,
    }
    run(lambda: bnmaint.uncertainty(**options.variant(model, scenario, settings, at, top_gate), **asked), as_json, plot)
