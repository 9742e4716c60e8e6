"""Where the table is among a sheet's rows: its header, and the rows that are not data."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from bnmaint.data.names import Field, fold, is_missing, words
from bnmaint.data.units import table_unit

HEAD_ROWS = 200  # the header is looked for among so many rows

Row = Sequence[str]

_FIGURE = re.compile(r"[-+−(]?[.,]?\d[\d\s.,:/'+TZeE)-]*(\s?[^\W\d]{1,7})?|\d\d?[-/. ]+[^\W\d]{3,9}[-/. ]+\d.*")
_NUMBER = re.compile(r"[-+]?\d[\d\s.,:']*([eE][-+]?\d+)?\s?([^\W\d]{0,7}|[%€$£])")
_FORMAT = re.compile(r"(?=.*(yy|aa|hh))[ymdajhst]+|date|datetime|text|texte|unit|units|unite|unites|nb|count|utc|")
_SUMS = r"(?:grand |sub ?|sous )?(?:total|totals|totaux|totale)(?: general| generale)?|sum|somme|overall|ensemble"
_STATISTIC = re.compile(
    r"ensemble|average|avg|mean|moyenne|mediane?|min|max|minimum|maximum|mtbf|mttf|mttr|count"
    r"|sd|st ?d? ?dev|standard deviation|ecart type"
)
_TOTAL = re.compile(rf"{_SUMS}|{_STATISTIC.pattern}")
_SUMMING = re.compile(
    r"\b((sub|sous)?tota(l|ls|le|ux)|tot|sum|somme|overall|ensemble|global|cumul|all|tous|toutes|σ)\b"
)
_SUBTOTAL = re.compile(rf"(?:{_SUMS}) (.+)|(.+) (?:{_SUMS})")
MAY_BE_TOTAL = re.compile("tota|sum|somme|overall|ensemble|average|mean|moyenne")


class Header(NamedTuple):
    """`first` is the index of the first row of data, and `above` the number of rows above the header."""

    headings: list[str]
    above: int
    first: int
    known: int = 0  # how many of the fields it names


def is_figure(cell: str) -> bool:
    """Whether a cell looks like a number or a date."""
    return _FIGURE.fullmatch(cell) is not None


def is_comment(row: Row) -> bool:
    return row[0].startswith(("# ", "```", "// ")) and not any(map(is_figure, row[1:]))


def find_header(rows: Sequence[Row], fields: Sequence[Field]) -> Header:
    """The header among the first `rows`, none of them empty. A table without one gets no headings."""
    rows = [[cell.strip() for cell in row] for row in rows[:HEAD_ROWS]]
    kinds = [tuple((i, is_figure(cell)) for i, cell in enumerate(row) if cell) for row in rows]
    figures = [sum(figure for _, figure in kind) for kind in kinds]
    known = [_known(row, fields) for row in rows]
    named = [i for i, count in enumerate(known) if count > 2 * figures[i]]
    if named:
        at = max(named, key=lambda i: (known[i], len(kinds[i]), -i))
        # A lone known word in a narrow row is a title, such as `Failures`.
        if known[at] > 1 or 2 * len(kinds[at]) > Counter(map(len, kinds[at:])).most_common(1)[0][0]:
            return _header_at(rows, at, fields)
    usual = Counter(kinds[len(kinds) // 3 :]).most_common(1)[0][0] if rows else ()
    if not any(figure for _, figure in usual):
        return _header_at(rows, next(i for i, kind in enumerate(kinds) if len(kind) >= len(usual)), fields)
    data = kinds.index(usual)
    texts = [i for i in range(data) if not figures[i] and len(kinds[i]) >= len(usual) - 1]
    if texts:
        return _header_at(rows, max(texts, key=lambda i: (not _is_units(rows[i]), len(kinds[i]), i)), fields)
    first = next(i for i, kind in enumerate(kinds) if figures[i] and len(kind) >= len(usual))
    return Header([], first, first)


def _known(row: Row, fields: Sequence[Field]) -> int:
    cells = [cell for cell in row if 0 < len(cell) < 100 and not is_figure(cell)]
    return len({cell for field in fields if (cell := next((c for c in cells if field.rank(c) is not None), None))})


def _header_at(rows: Sequence[Row], at: int, fields: Sequence[Field]) -> Header:
    headings, above, first = [" ".join(cell.split()) for cell in rows[at]], at, at + 1
    if at and _has_twins(headings) and sum(map(bool, rows[at - 1])) > 1:
        headings, above = _under_groups(rows[at - 1], headings), at - 1
    elif first < len(rows) - 1 and _is_subheader(headings, rows[first], rows[first + 1]):
        headings, first = _under_groups(headings, rows[first]), first + 1
    if first < len(rows) - 1 and _is_units(rows[first]):
        units = [*(cell.strip("()[]") for cell in rows[first]), *[""] * len(headings)]
        headings = [f"{name} ({unit})" if fold(unit) else name for name, unit in zip(headings, units, strict=False)]
        first += 1
    return Header(headings, above, first, _known(headings, fields))


def _has_twins(headings: Row) -> bool:
    filled = list(filter(None, headings))
    return len(set(filled)) < len(filled)


def _is_subheader(headings: Row, row: Row, following: Row) -> bool:
    """Whether `row` splits wide headings, as `Date`, `Time`, `Date`, `Time` under `Failed` and `Restored`."""
    wide = _has_twins(headings) or any(cell and not name for name, cell in zip(headings, row, strict=False))
    return wide and _has_twins(row) and not any(map(is_figure, row)) and any(map(is_figure, following))


def _under_groups(groups: Row, names: Row) -> list[str]:
    headings, group = [], ""
    for i, name in enumerate(names):
        own = groups[i] if i < len(groups) else ""
        group = own or group
        headings.append(f"{group} {name}".strip() if name and names.count(name) > 1 else name or own)
    return headings


def _is_units(row: Row) -> bool:
    cells = [fold(cell) for cell in row]
    bracketed = all(cell[0] + cell[-1] in ("()", "[]") for cell in row if cell)
    return any(row) and (bracketed or all(table_unit(cell) or _FORMAT.fullmatch(cell) for cell in cells))


def _label(cell: str) -> str:
    return " ".join(words(re.sub(r"\s*([,;:=][\d\s.,;]*|\(.*\))$", "", cell)))


def is_statistic(cell: str) -> bool:
    return _STATISTIC.fullmatch(_label(cell)) is not None


def is_total(cell: str) -> bool:
    return _TOTAL.fullmatch(_label(cell)) is not None and not is_statistic(cell)


def may_sum_up(cell: str) -> bool:
    """Whether a label such as `All causes` would make a total of a row whose figures are the sums of others."""
    return _SUMMING.search(_label(cell)) is not None or cell.strip() == "∑"


def total_label(row: Row) -> tuple[int, str] | None:
    """For a row that may be a total: the column of its label, and what it is the total of, folded, if it says."""
    filled = [(i, cell) for i, cell in enumerate(row) if not is_missing(cell)]
    texts = [(i, cell) for i, cell in filled if not (_NUMBER.fullmatch(cell) or cell.startswith("="))]
    if len(texts) != 1:
        return None
    column, cell = texts[0]
    label = _label(cell)
    if _TOTAL.fullmatch(label):
        return column, ""
    part = _SUBTOTAL.fullmatch(label)
    return (column, fold(part[1] or part[2])) if part else None
