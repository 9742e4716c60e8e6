"""A column as numbers, with any usual decimal mark, thousands separator or unit.

Cells are sorted by their form, in which every digit is 0, so that each form is studied once however long the column.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import repeat
from typing import NamedTuple

import numpy as np

from bnmaint.data.column import Column
from bnmaint.data.names import factorize, groups_of, is_missing, unaccented
from bnmaint.data.sheets import Exact
from bnmaint.data.units import hours_in, table_unit

ZEROS = str.maketrans("123456789", "0" * 9)
_OTHER = {".": ",", ",": "."}
_NUMBER = re.compile(r"(?P<number>[-+]?(?P<digits>0[0.,' ]*(?<! )|[.,]0+)(e[-+]?0+)?) ?(?P<unit>[a-z][a-z0/]*)?\.?")
_DOUBTFUL = re.compile(r"0{1,3}[.,]000")
_GROUPED = {
    mark: re.compile(rf"(0*|0{{1,3}}(?P<gap>[ '{other}])(00(?P=gap)|000(?P=gap))*000)(\{mark}0*)?")
    for mark, other in _OTHER.items()
}
_CLOCK = re.compile(r"(?:(?P<d>\d+) ?(?:days?|d|j),? )?(?P<h>\d+):(?P<min>[0-5]\d)(?::(?P<s>[0-6]\d(?:[.,]\d+)?))?")
_SPELLED = re.compile(
    r"(?:(?P<d>\d+) ?(?:days?|jours?|d|j),? ?)?(?:(?P<h>\d+) ?(?:hours?|heures?|hrs?|h) ?)?"
    r"(?:(?P<min>\d+) ?(?:minutes?|mins?|mn|m|(?<=h\d\d)|(?<=h \d\d)) ?)?(?:(?P<s>\d+) ?(?:sec|s))?"
)
_SURE_MARK = re.compile(r"-?(?:\d+(?=[.,](?:\d\d?|\d{4,})$)|0|\d{4,})([.,])\d+")


class Quantities(NamedTuple):
    values: np.ndarray  # NaN where the cell is blank
    unit: str  # from the heading or the cells; empty if neither names one


class _Form(NamedTuple):
    rows: np.ndarray
    length: int  # of the number, without its unit
    marks: str  # the decimal marks with which it can be read
    doubt: str  # its sign, if that may be a decimal mark or a thousands separator
    unit: str


def sure_marks(cells: Iterable[str]) -> frozenset[str]:
    """The decimal marks of the cells that can be read in one way only."""
    return frozenset(found[1] for cell in cells if type(cell) is str and (found := _SURE_MARK.fullmatch(cell.strip())))


def numbers(column: Column, *, blank: bool = False, whole: bool = False) -> np.ndarray:
    """The column's numbers. With `blank`, an empty cell is NaN; otherwise it is refused."""
    return quantities(column, blank=blank, whole=whole).values


def quantities(column: Column, *, blank: bool = False, whole: bool = False) -> Quantities:
    """The column's numbers, all in one unit. A cell may be a duration such as `1:30`, `1h30` or `90 min`."""
    text = unaccented("\n".join(column.cells)).replace("−", "-").replace("’", "'")
    cells, (shapes, codes) = text.split("\n"), factorize(text.translate(ZEROS).split("\n"))
    values = np.full(len(cells), np.nan)
    forms: list[_Form] = []
    units: dict[str, list[np.ndarray]] = {}
    bad: list[int] = []
    for shape, rows in zip(shapes, groups_of(codes), strict=True):
        if form := _form(shape, rows):
            forms.append(form)
            units.setdefault(form.unit, []).append(rows)
        elif not (blank and is_missing(shape)):
            values[rows] = [_duration(cells[row]) for row in rows.tolist()]
            if re.fullmatch(r"0+:00", shape) and re.search(r"\b(mm?|min):(ss?|sec)\b", column.heading.lower()):
                values[rows] /= 60
            elif re.fullmatch(r"0+:00", shape) and column.unit in ("min", "s"):
                column.refuse(rows, "{} may be in hours or in minutes; put (hh:mm) or (mm:ss) in the heading")
            units.setdefault("h", []).append(rows)
            bad += rows[np.isnan(values[rows])].tolist()
    column.refuse(sorted(bad), lambda row: _not_a_number(column, row))
    _fill(values, column, cells, forms, whole)
    column.refuse(np.isinf(values), "{} is too large a number")
    if whole:
        column.refuse(values % 1 > 0, "{} is not a whole number")
    return Quantities(values, _to_one_unit(values, column, {unit: np.concatenate(r) for unit, r in units.items()}))


def _not_a_number(column: Column, row: int) -> str:
    if column.cells[row].startswith("="):
        return f"the formula {column.quoted(row)} was never computed; open the file in a spreadsheet and save it"
    return f"{column.quoted(row)} is not a number; correct it, or remove the row"


def _form(shape: str, rows: np.ndarray) -> _Form | None:
    found = _NUMBER.fullmatch(shape) if len(shape) < 400 else None
    if found is None or "0" in (found["unit"] or "").partition("/")[0][1:].removesuffix("0" * (shape[-2:] == "m0")):
        return None
    digits, unit = found["digits"], found["unit"] or ""
    marks = "".join(mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(digits))
    doubt = digits[-4] if _DOUBTFUL.fullmatch(digits) else ""
    if doubt and found["number"].lstrip("+-") != digits:
        marks, doubt = doubt, ""  # with an exponent
    return _Form(rows, found.end("number"), marks, doubt, table_unit(unit) or unit) if marks else None


def _duration(cell: str) -> float:
    """In hours; NaN if it is not one."""
    found = _CLOCK.fullmatch(cell) or _SPELLED.fullmatch(cell)
    if not (found and cell):
        return np.nan
    parts = found.groupdict().items()
    return sum(float(part.replace(",", ".")) * (hours_in(unit) or 0) for unit, part in parts if part)


def _fill(values: np.ndarray, column: Column, cells: list[str], forms: list[_Form], whole: bool) -> None:
    named = column.origin.decimal
    exact = np.fromiter(map(isinstance, column.cells, repeat(Exact)), bool, len(cells))
    values[exact] = [float(cells[row]) for row in np.flatnonzero(exact).tolist()]
    forms = [form._replace(rows=rows) for form in forms if len(rows := form.rows[~exact[form.rows]])]
    mark = named or _decimal_mark(column, cells, forms, whole)
    for form in forms:
        if named and named not in form.marks:
            column.refuse(form.rows, f"{{}} is not a number whose decimal mark is '{named}', as --decimal says")
        own = mark if mark in form.marks else form.marks
        texts = list(map(cells.__getitem__, form.rows.tolist()))
        plain = str.maketrans(own, ".", " '" + _OTHER[own])
        if texts[0][: form.length].translate(plain) != texts[0]:
            texts = "\n".join([text[: form.length] for text in texts]).translate(plain).split("\n")
        values[form.rows] = np.fromiter(map(float, texts), float, len(texts))


def _decimal_mark(column: Column, cells: list[str], forms: list[_Form], whole: bool) -> str:
    """The mark with which to read cells such as 1,234: from the column, else the table, else its separator."""
    doubtful = [(row, cells[row][: form.length]) for form in forms if form.doubt for row in form.rows.tolist()]
    if not doubtful:
        return "."
    row, sign = min(doubtful)[0], min(doubtful)[1][-4]
    sure = {form.marks for form in forms if len(form.marks) == 1}
    sure |= {cell[-4] for _, cell in doubtful if cell.lstrip("+-").startswith("0")}
    if whole and not sure:
        sure = {_OTHER[cell[-4]] for _, cell in doubtful if not cell.endswith("000")}
    origin = column.origin
    # Whoever writes 850 without decimals does not write 1,200 for 1.2.
    bare = any(len(form.marks) == 2 and not form.doubt for form in forms)
    grouped = bare and any(cell.endswith("0") for _, cell in doubtful)
    hints = set(origin.marks) | ({_OTHER[sign]} if grouped else set())
    if sign == "," and origin.separator in (",", ";"):
        hints.add("." if origin.separator == "," else ",")
    elif sign == "." and origin.separator != ";" and not origin.marks:
        hints.add(".")
    if len(sure or hints) != 1 or len({cell[-4] for _, cell in doubtful}) > 1 > len(sure):
        column.refuse(
            [row],
            f"in {{}}, '{sign}' may be a decimal mark or separate thousands; name the decimal mark "
            "with --decimal . or --decimal , or save the numbers without thousands separators",
        )
    mark = next(iter(sure or hints))
    if not (sure or origin.marks or grouped) and sign == ",":
        reading = "a decimal mark" if mark == sign else "a thousands separator"
        message = f"the comma in {column.quoted(row)} is read as {reading}; if it is not, give --decimal {_OTHER[mark]}"
        origin.warn(message, int(column.lines[row]))
    return mark


def _to_one_unit(values: np.ndarray, column: Column, rows_in: dict[str, np.ndarray]) -> str:
    """Convert `values` in place to the heading's unit, or else to the cells' own, and give that unit."""
    typed = [unit for unit in rows_in if unit]
    if not typed:
        return column.unit
    if not column.unit and len(rows_in) == 1:
        return typed[0]
    target = column.unit or "h"
    if "" in rows_in and not column.unit and typed != ["h"]:
        odd = min(rows_in[unit].min() for unit in typed if unit != "h")
        column.refuse([odd], "{} has a unit and other cells have none; name theirs in the heading, as in 'time (h)'")
    for unit in typed:
        if unit != target:
            length, target_length = hours_in(unit), hours_in(target)
            if length is None or target_length is None:
                column.refuse(rows_in[unit], f"{{}} cannot be converted to {target}, the unit of the column")
            else:
                values[rows_in[unit]] *= length / target_length
    return target
