"""The rows below a header that are not data: totals, comments, footnotes and the header again."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from bnmaint.data import layout
from bnmaint.data.column import Column, Origin
from bnmaint.data.names import Field, fold, heading_keys, words
from bnmaint.data.numbers import numbers
from bnmaint.errors import DataError

_LEAST_SUMMED = 6  # rows above an unlabelled total; fewer may add up to the last by chance
_OF_FIGURES = b"\0 0123456789.,:-+tz"
_MAY_BE_NAMES = frozenset(("min", "max", "sd", "count"))
_MOST_CLOSING = 12  # rows of statistics and footnotes under a table


def other_rows(columns: list[Column], headings: Sequence[str], fields: Sequence[Field]) -> dict[int, str]:
    def cells_of(row: int) -> list[str]:
        return [" ".join(column.raw[row].split()) for column in columns]

    reasons = dict.fromkeys(_totals(columns, fields), "a total")
    bare = [heading.partition(" (")[0] for heading in headings]
    first = re.escape(bare[0].lower() if bare and bare[0] else "#")
    for row in _rows_holding(columns[0], re.compile(rf"#|```|//|{first}")):
        if layout.is_comment(cells_of(row)):
            reasons[row] = "a comment"
        elif headings and cells_of(row)[: len(headings)] in (list(headings), bare):
            reasons[row] = "the header again"
    lines = columns[0].lines
    closing = range(len(lines) - 1, max(len(lines) - _MOST_CLOSING, 0), -1)
    labels = {}
    for row in closing:
        if label := _closing_label(cells_of(row), cells_of(row - 1), fields, columns):
            labels[row] = label
        elif row not in reasons and sum(map(bool, cells_of(row))) > (len(columns) > 1):
            break
    if len(labels) > 1 or reasons or not _MAY_BE_NAMES.issuperset(map(fold, labels.values())):
        reasons = dict.fromkeys(labels, "a total") | reasons
    for row in closing:
        texts = list(filter(None, cells_of(row)))
        if row not in reasons and (len(texts) > 1 or layout.is_figure(texts[0]) or len(words(texts[0])) < 2):
            break
        apart = lines[row] > lines[row - 1] + 1 or (len(headings) > 1 and reasons.get(row - 1) == "a total")
        if apart or (len(headings) > 1 and len(words(texts[0])) > 2):
            reasons |= {below: "a footnote" for below in range(row, len(lines)) if below not in reasons}
    return reasons


def _closing_label(cells: list[str], above: list[str], fields: Sequence[Field], columns: list[Column]) -> str:
    """The label of a row such as `MTBF, 120`, or of a `Total for the year` after empty cells; else nothing."""
    label = layout.total_label(cells)
    if label is None or any(cells[: label[0]]) or _holds_total(columns[label[0]], fields):
        return ""
    return cells[label[0]] if layout.is_statistic(cells[label[0]]) or all(above[: label[0]] or [""]) else ""


def _holds_total(column: Column, fields: Sequence[Field]) -> bool:
    return any(field.holds_total and field.rank(column.heading) is not None for field in fields)


def _rows_holding(column: Column, pattern: re.Pattern[str]) -> Iterator[int]:
    text = "\0".join(column.raw).lower()
    if pattern is layout.MAY_BE_TOTAL and not text.encode(errors="replace").translate(None, _OF_FIGURES):
        return
    row = position = 0
    while found := pattern.search(text, position):
        row += text.count("\0", position, found.start())
        yield row
        position = text.find("\0", found.start())
        if position < 0:
            return


def _totals(columns: list[Column], fields: Sequence[Field]) -> Iterator[int]:
    for place, column in enumerate(columns):
        if _holds_total(column, fields):
            continue
        names: set[str] = set()
        for row in _rows_holding(column, layout.MAY_BE_TOTAL):
            cells = [each.raw[row].strip() for each in columns]
            label = layout.total_label(cells)
            if label is None or label[0] != place:
                continue
            # Among full rows, `moyenne` is a severity and `ensemble` a part.
            under_total = row > 0 and layout.is_total(column.raw[row - 1])
            if layout.is_statistic(cells[place]) and not under_total and (all(cells) or any(cells[:place])):
                continue
            if label[1] and not names:
                names = {fold(cell) for cell in set(column.raw)}
                names |= {key for each in columns for key in heading_keys(each.heading)}
            # `Total pumps` is a subtotal only if there are pumps; `Total blackout` is a cause.
            if not label[1] or label[1] in names or label[1].isdecimal():
                yield row


def ends_in_sums(columns: list[Column], fields: Sequence[Field]) -> bool:
    """Whether the last row has nothing but the sums of its columns, after a label such as `Total fleet` at most."""
    ending = [column for column in columns if column.raw[-1].strip()]
    if len(ending) > 1 and words(ending[0].raw[-1])[:1] == ["total"] and not _holds_total(ending[0], fields):
        del ending[0]
    least = _LEAST_SUMMED if len(ending) == len(columns) else 2
    if len(columns[0].lines) <= least or not all(layout.is_figure(column.raw[-1].strip()) for column in ending):
        return False
    try:
        for column in ending:
            for count in (layout.HEAD_ROWS, len(column.raw)):  # the first rows are enough to clear most tables
                cells = [*column.raw[:-1][:count], column.raw[-1]]
                quiet = Origin("", separator=column.origin.separator, marks=column.origin.marks or frozenset("."))
                *parts, last = numbers(Column("", cells, column.lines, quiet), blank=True).tolist()
                total = float(np.nansum(parts))
                if total > last * 1.0001 or np.count_nonzero(parts) < least:
                    return False
            if not math.isclose(total, last, rel_tol=1e-5):
                return False
    except DataError:
        return False
    return True
