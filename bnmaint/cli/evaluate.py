from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import options as o
from bnmaint.cli.running import run, show_progress


def evaluate(
    model: o.ModelFile,
    scenario: o.Scenario = None,
    settings: o.Settings = None,
    at: o.At = None,
    top_gate: o.TopGate = None,
    engine: o.Engine = None,
    tolerance: o.Tolerance = None,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    cluster: o.Cluster = None,
    explain: Annotated[bool, typer.Option("--explain", help="Show the working, with the model's own numbers.")] = False,
    plot: o.Plot = None,
    as_json: o.Json = False,
) -> None:
    """How available is it? With frequency, costs and capacity where the model has them.

    Example: bnmaint evaluate water_heater --scenario redundant
    """
    run(
        lambda: bnmaint.evaluate(
            **o.variant(model, scenario, settings, at, top_gate),
            engine=engine,
            tolerance=tolerance,
            seed=seed,
            workers=workers,
            cluster=cluster,
            explain=explain,
            progress=show_progress,
        ),
        as_json,
        plot,
    )
