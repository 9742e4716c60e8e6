"""Ditto marks, and the bare quote that stands for one in a CSV file typed by hand."""

from __future__ import annotations

import csv
import io
import re

from bnmaint.data.table import Table

DITTO = re.compile(
    r"""[-–—\s]*(["“”„″‶〃＂«»]+|['’‘´`]{2}|//|\\\\|\|\||,,|↑|\^+|ditt?o|idem|ibid(em)?|(id|do)(?=\s*[-–—.])|"""
    r"""(same |see )?(as )?above|same)[-–—.\s]*""",
    re.I,
)
_MARK = "〃"


def without_bare_quotes(text: str) -> str:
    """The text with `〃` for each `"` that is a whole cell, if the rows then have the width of those above them."""
    for separator in ",;\t|" if '"' in text else "":
        end = re.escape(separator)
        quoted = re.compile(rf'(?<![^\n{end}]) *"(?:( *)(?=[{end}\n]|\Z)|(?:[^"]|"")*+")')
        mended = quoted.sub(lambda found: found[0] if found[1] is None else "\0", text)
        if "\0" in mended and _fits(mended, separator):
            return mended.replace("\0", _MARK)
    return text


def _fits(mended: str, separator: str) -> bool:
    try:
        after = list(csv.reader(io.StringIO(mended), delimiter=separator, skipinitialspace=True))
        marked = [i for i, row in enumerate(after) if "\0" in row]
        width = max(map(len, after[: marked[0]]), default=0)
        if width < 2 or any(len(after[i]) != width for i in marked):
            return False
        # A true quotation that opens with a line break would leave its other lines as short rows.
        odd = [row for row in after[marked[0] :] if len(row) != width]
        return not any(cell.endswith('"') for row in odd for cell in row)
    except (csv.Error, IndexError):
        return False


def refuse_bare_quotes(table: Table) -> None:
    """Two bare quotes that were left in doubt read as one cell, which swallows all that lies between them."""
    if separator := table.origin.separator:
        for column in table.columns:
            ends = separator, "\n"
            column.refuse(
                (
                    row
                    for row, cell in enumerate(each.strip(" ") for each in column.raw)
                    if cell.startswith(ends) and cell.endswith(ends) and cell.strip("\n") not in ("", ",,")
                ),
                'in a CSV file a bare " opens a quotation; write this ditto mark as //, or give the row all its cells',
            )
