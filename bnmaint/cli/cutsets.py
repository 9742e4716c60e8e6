"""`bnmaint cutsets`."""

from __future__ import annotations

from typing import Annotated

import typer

import bnmaint
from bnmaint.cli.options import At, Json, ModelFile, Plot, Scenario, Settings, TopGate, variant
from bnmaint.cli.running import run


def cutsets(
    model: ModelFile,
    top: Annotated[int, typer.Option("--top", metavar="N", help="List the N likeliest sets.")] = 20,
    paths: Annotated[bool, typer.Option("--paths", help="Give the minimal path sets instead.")] = False,
    scenario: Scenario = None,
    settings: Settings = None,
    at: At = None,
    top_gate: TopGate = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Count the combinations of failures that bring the system down, and list the likeliest.

    The count is exact, however large. With --plot, draw the fault tree.

    Example: bnmaint cutsets loader --top 10 --plot tree.png
    """
    run(
        lambda: bnmaint.cutsets(**variant(model, scenario, settings, at, top_gate), top=top, paths=paths), as_json, plot
    )
