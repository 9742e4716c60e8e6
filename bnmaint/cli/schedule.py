"""The command `schedule`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import options
from bnmaint.cli.running import run, show_progress
from bnmaint.studies.result import Result

Method = Annotated[str, typer.Option("--method", metavar="NAME", help="The search: auto, exact, ant or immune.")]
Seconds = Annotated[float | None, typer.Option("--seconds", metavar="S", help="Search this long; 10 by default.")]
Iterations = Annotated[
    int | None, typer.Option("--iterations", metavar="N", help="Search for this many iterations, which is repeatable.")
]
Plan = Annotated[str | None, typer.Option("--plan", metavar="A,B,...", help="Price this sequence of actions.")]
Csv = Annotated[Path | None, typer.Option("--csv", metavar="FILE", help="Save the plan as CSV.")]


def schedule(
    model: options.ModelFile,
    method: Method = "auto",
    seconds: Seconds = None,
    iterations: Iterations = None,
    plan: Plan = None,
    csv: Csv = None,
    plot: options.Plot = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scenario: options.Scenario = None,
    settings: options.Settings = None,
    at: options.At = None,
    as_json: options.Json = False,
) -> None:
    """The cheapest plan of preventive actions that keeps the reliability above a floor.

    Example: bnmaint schedule eight_components --seconds 5 --plot plan.png
    """

    def study() -> Result:
        result = bnmaint.schedule(
            **options.variant(model, scenario, settings, at, None),
            method=method,
            seconds=seconds,
            iterations=iterations,
            plan=plan,
            seed=seed,
            workers=workers,
            progress=show_progress,
        )
        if csv is not None:
            result.to_csv(csv)
        return result

    run(study, as_json, plot)
