"""`bnmaint sensitivity`."""

from __future__ import annotations

from typing import Annotated, Any

import typer

import bnmaint
from bnmaint.cli import options
from bnmaint.cli.running import run


def sensitivity(
    model: options.ModelFile,
    swing: Annotated[str, typer.Option(metavar="SHARE", help="How far the tornado moves each number.")] = "10%",
    sweep: Annotated[str | None, typer.Option(metavar="PATH", help="Follow availability along this number.")] = None,
    from_: Annotated[str | None, typer.Option("--from", metavar="VALUE", help="The start of the sweep.")] = None,
    to: Annotated[str | None, typer.Option(metavar="VALUE", help="The end of the sweep.")] = None,
    points: Annotated[int, typer.Option(metavar="N", help="The points of the sweep.")] = 21,
    target: Annotated[
        str | None, typer.Option(metavar="A", help="Find the values that meet this availability.")
    ] = None,
    scenario: options.Scenario = None,
    settings: options.Settings = None,
    at: options.At = None,
    top_gate: options.TopGate = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Show how availability moves with each number, or find the value that meets a target.

    Example: bnmaint sensitivity compressor_house --sweep types.compressor.logistics.no_spare --target 0.98
    """
    asked: dict[str, Any] = {
        "swing": swing,
        "sweep": sweep,
        "from_": from_,
        "to": to,
        "points": points,
        "target": target,
    }
    run(lambda: bnmaint.sensitivity(**options.variant(model, scenario, settings, at, top_gate), **asked), as_json, plot)
