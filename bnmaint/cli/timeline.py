"""The command `timeline`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import options, running


def timeline(
    model: options.ModelFile,
    times: Annotated[
        str | None, typer.Option("--times", metavar="T,T,...", help="The times, such as 1,10,64 or '1 d,1 y'.")
    ] = None,
    until: Annotated[
        str | None,
        typer.Option(
            "--until", metavar="TIME", help="The end of an even range; by default the mission time, or 3 MTTF."
        ),
    ] = None,
    engine: Annotated[
        str | None,
        typer.Option("--engine", metavar="NAME", help="markov or simulation; by default markov where it can."),
    ] = None,
    diagram: Annotated[
        Path | None, typer.Option("--diagram", metavar="FILE", help="Save the state diagram as PNG, SVG or PDF.")
    ] = None,
    of: Annotated[
        str | None, typer.Option("--of", metavar="NAME", help="Draw the diagram of this block or component.")
    ] = None,
    tolerance: Annotated[
        float | None, typer.Option("--tolerance", help="The half-width of the 95% interval at which simulation stops.")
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
    """Availability and reliability over time, and the mean time to failure.

    Example: bnmaint timeline crusher --until 250 --plot crusher.png
    """
    running.run(
        lambda: bnmaint.timeline(
            **options.variant(model, scenario, settings, at, top_gate),
            times=times,
            until=until,
            engine=engine,
            diagram=diagram,
            of=of,
            tolerance=tolerance,
            seed=seed,
            workers=workers,
            progress=running.show_progress,
        ),
        as_json,
        plot,
    )
