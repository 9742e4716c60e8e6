from pathlib import Path
from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import options as o
from bnmaint.cli.running import run

_HELP = "Its extension chooses the format: .bif, .xdsl, .net, .xml (Open-PSA), .dot, .png, .svg or .pdf."


def export(
    model: o.ModelFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help=_HELP)],
    scenario: o.Scenario = None,
    settings: o.Settings = None,
    at: o.At = None,
    top_gate: o.TopGate = None,
    copies: Annotated[bool, typer.Option(help="In .xdsl, the copies of nodes that pyAgrum needs.")] = True,
    as_json: o.Json = False,
) -> None:
    """Write the model for GeNIe, Hugin, pyAgrum, SCRAM or Graphviz, or as a picture.

    Example: bnmaint export water_heater -o heater.xdsl
    """
    run(
        lambda: bnmaint.export(**o.variant(model, scenario, settings, at, top_gate), output=output, copies=copies),
        as_json,
    )
