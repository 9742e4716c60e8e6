"""`bnmaint learn`."""

import re
from typing import Annotated, Any

import typer

import bnmaint
from bnmaint.cli import running
from bnmaint.cli.options import Json, Plot, pairs
from bnmaint.cli.table_options import Confidence, Output, Sheet, TableFile

Repeated = list[str] | None


def _as_value(text: str) -> Any:
    """A list is typed in brackets."""
    if text[:1] + text[-1:] == "[]":
        return [_as_value(item.strip()) for item in text[1:-1].split(",")]
    return float(text) if re.fullmatch(r"\d+\.?\d*", text) else text


def learn(
    file: TableFile,
    motif: Annotated[str | None, typer.Option(metavar="NAME", help="By default, the one with most columns.")] = None,
    motifs: Annotated[Repeated, typer.Option(metavar="PATH", help="A file or folder of your own motifs.")] = None,
    column: Annotated[Repeated, typer.Option(metavar="NODE=COLUMN", help="A node's column. Repeatable.")] = None,
    meaning: Annotated[Repeated, typer.Option(metavar="WORD=STATE", help="A word's state. Repeatable.")] = None,
    settings: Annotated[
        Repeated, typer.Option("--set", metavar="KEY=VALUE", help="What work orders cannot tell, for the model.")
    ] = None,
    confidence: Confidence = "0.95",
    output: Output = None,
    sheet: Sheet = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """A motif's parameters, with their uncertainty, from work orders.

    Example: bnmaint learn orders.csv --set availability.total=0.95 --output pump.yaml
    """
    running.run(
        lambda: bnmaint.learn(
            file,
            motif=motif,
            motifs=motifs or (),
            column=pairs(column, "--column", "NODE=COLUMN"),
            meaning=pairs(meaning, "--meaning", "WORD=STATE"),
            set={key: _as_value(text) for key, text in pairs(settings, "--set", "KEY=VALUE").items()},
            confidence=confidence,
            output=output,
            sheet=sheet,
        ),
        as_json,
        plot,
    )
