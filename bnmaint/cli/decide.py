"""`bnmaint decide`."""

from __future__ import annotations

from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import options
from bnmaint.cli.running import run, show_progress


def decide(
    model: options.ModelFile,
    goal: Annotated[str, typer.Option(metavar="cost|availability", help="What to make best.")] = "cost",
    min_availability: Annotated[str | None, typer.Option(metavar="A", help="A floor on availability.")] = None,
    budget: Annotated[str | None, typer.Option(metavar="C", help="A bound on the whole cost per time unit.")] = None,
    knowing: Annotated[
        list[str] | None, typer.Option(metavar="NODE", help="Value learning this standing condition. Repeatable.")
    ] = None,
    sensitivity: Annotated[
        str | None, typer.Option(metavar="P", help="Of an imperfect test: how often it finds the bad state.")
    ] = None,
    specificity: Annotated[
        str | None, typer.Option(metavar="P", help="Of an imperfect test: how often it clears the good state.")
    ] = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="Draw the uncertain numbers, for each plan's chance of being best.")
    ] = None,
    limit: Annotated[
        int | None, typer.Option(metavar="N", help="Price at most N combinations; past it, search.")
    ] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scenario: options.Scenario = None,
    settings: options.Settings = None,
    at: options.At = None,
    top_gate: options.TopGate = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Find the best combination of the model's decisions, and say how firm that choice is.

    Example: bnmaint decide compressor_house --knowing site
    """
    run(
        lambda: bnmaint.decide(
            **options.variant(model, scenario, settings, at, top_gate),
            goal=goal,
            min_availability=min_availability,
            budget=budget,
            knowing=knowing or (),
            sensitivity=sensitivity,
            specificity=specificity,
            samples=samples,
            limit=limit,
            seed=seed,
            workers=workers,
            progress=show_progress,
        ),
        as_json,
        plot,
    )
