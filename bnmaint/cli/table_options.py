"""The arguments of the commands that read a table."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

_COLUMNS = "Columns (a heading or a number; '' for none)"

TableFile = Annotated[str, typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx file.")]
Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook, or its number.")]
Decimal = Annotated[
    str | None, typer.Option("--decimal", metavar="MARK", help="The decimal mark, . or , where 1,234 leaves a doubt.")
]
Confidence = Annotated[str, typer.Option("--confidence", metavar="LEVEL", help="The level of the intervals.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write a YAML model, with its uncertainty.")
]


def column(flag: str, meaning: str) -> Any:
    return typer.Option(flag, metavar="COLUMN", help=meaning, rich_help_panel=_COLUMNS)
