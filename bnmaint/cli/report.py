from pathlib import Path
from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import options as o
from bnmaint.cli.running import run, show_progress


def report(
    model: o.ModelFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The page.")] = Path(
        "report.html"
    ),
    scenario: o.Scenario = None,
    settings: o.Settings = None,
    at: o.At = None,
    top_gate: o.TopGate = None,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    as_json: o.Json = False,
) -> None:
    """Write every answer that the model has to one page, which opens offline and prints well.

    Example: bnmaint report compressor_house -o report.html
    """
    run(
        lambda: bnmaint.report(
            **o.variant(model, scenario, settings, at, top_gate),
            output=output,
            seed=seed,
            workers=workers,
            progress=show_progress,
        ),
        as_json,
    )
