from __future__ import annotations

from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import options
from bnmaint.cli.running import run, show_progress

_KINDS = "age, block, minimal_repair, overhaul, imperfect, running_cost, modified_block, opportunistic, run_to_failure"


def policy(
    model: options.ModelFile,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help=f"Use this kind: {_KINDS}. `all` ranks them.")
    ] = None,
    goal: Annotated[str, typer.Option("--goal", metavar="GOAL", help="`cost` or `availability`.")] = "cost",
    scenario: options.Scenario = None,
    settings: options.Settings = None,
    at: options.At = None,
    events: Annotated[
        int, typer.Option("--events", metavar="N", help="Events simulated for each figure that has no closed form.")
    ] = 1_000_000,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Find when to replace or overhaul each aging component, and what that saves.

    Example: bnmaint policy shaft --kind all --plot cost.png
    """
    run(
        lambda: bnmaint.policy(
            **options.variant(model, scenario, settings, at, None),
            kind=kind,
            goal=goal,
            events=events,
            seed=seed,
            workers=workers,
            progress=show_progress,
        ),
        as_json,
        plot,
    )
