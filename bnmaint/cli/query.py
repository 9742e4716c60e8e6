from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import options as o
from bnmaint.cli.running import run

_PAIR = "NODE=STATE"


def query(
    model: o.ModelFile,
    nodes: Annotated[list[str] | None, typer.Argument(metavar="NODE", help="All of them by default.")] = None,
    given: Annotated[
        list[str] | None, typer.Option("--given", metavar=_PAIR, help="What was seen. Repeatable.")
    ] = None,
    do: Annotated[list[str] | None, typer.Option("--do", metavar=_PAIR, help="What is forced. Repeatable.")] = None,
    scenario: o.Scenario = None,
    settings: o.Settings = None,
    at: o.At = None,
    top_gate: o.TopGate = None,
    engine: Annotated[str, typer.Option("--engine", metavar="NAME", help="compiled or pgmpy.")] = "compiled",
    plot: o.Plot = None,
    as_json: o.Json = False,
) -> None:
    """Why is it down? Each node's prior and posterior, after what was seen and what is forced.

    Example: bnmaint query water_heater --given system=down
    """
    run(
        lambda: bnmaint.query(
            **o.variant(model, scenario, settings, at, top_gate),
            nodes=nodes,
            given=o.pairs(given, "--given", _PAIR),
            do=o.pairs(do, "--do", _PAIR),
            engine=engine,
        ),
        as_json,
        plot,
    )
