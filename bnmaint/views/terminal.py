"""Pages and messages in a terminal."""

from __future__ import annotations

import io
import re
import sys
from typing import IO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from bnmaint.views.page import Page, Table

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PIPE_WIDTH = 120


def inert(text: str) -> str:
    """`text` with its control characters spelled out, so that a name cannot drive the terminal."""
    return _CONTROL.sub(lambda found: ascii(found.group())[1:-1], text)


def show(page: Page, stream: IO[str] | None = None) -> None:
    stream = stream or sys.stdout
    console = Console(file=stream, highlight=False, force_jupyter=False, width=None if stream.isatty() else _PIPE_WIDTH)
    console.print(Text(inert(page.title), style="bold"), soft_wrap=True)
    for table in page.tables:
        console.print()
        if table.title:
            console.print(Text(inert(table.title), style="bold"), soft_wrap=True)
        console.print(_grid(table, console.width), crop=False)
        if table.note:
            console.print(Text(inert(table.note), style="dim"), soft_wrap=True)
    if page.conclusion or page.notes:
        console.print()
    if page.conclusion:
        console.print(Text(inert(page.conclusion), style="bold"), soft_wrap=True)
    for note in page.notes:
        console.print(Text(inert(note), style="dim"), soft_wrap=True)


def as_text(page: Page) -> str:
    stream = io.StringIO()
    show(page, stream)
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())


def _grid(table: Table, width: int) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, show_header=table.headed, pad_edge=False, padding=(0, 1, 0, 0))
    rows = [[inert(cell) for cell in row] for row in table.rows]
    for i, (heading, side) in enumerate(zip(table.columns, table.sides, strict=True)):
        widest = max((cell_len(row[i]) for row in rows), default=0)
        # A figure is never cut or folded: headings and long texts wrap instead.
        least = widest if side == "r" else min(widest, width // 6)
        grid.add_column(
            Text(inert(heading)), justify="right" if side == "r" else "left", overflow="fold", min_width=least
        )
    for row in rows:
        grid.add_row(*map(Text, row))
    return grid
