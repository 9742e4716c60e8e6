"""Columns as moments, in seconds since 1970. Day and month are told apart by the table or the user, never by guess."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bnmaint.data.column import Column, Origin
from bnmaint.data.date_forms import DateForm, date_form, is_serial
from bnmaint.data.names import factorize, groups_of, is_missing, unaccented
from bnmaint.data.numbers import ZEROS
from bnmaint.errors import DataError

DAY = 86400.0
_SERIAL_OF_1970 = 25569
_YEARS = (1900, 2200)
_LAST_SHORT_YEAR = 68  # 68 is 2068 and 69 is 1969, as in POSIX
_NOT_A_DATE = "{} is not a date; write it as 2024-03-15 or 2024-03-15 14:30"
_ORDERS = "give --day-first or --month-first"


class Moments(NamedTuple):
    """A column, as the clock on the wall showed it. Each is NaN where the cell does not give it."""

    days: np.ndarray  # since 1970
    clock: np.ndarray  # seconds since midnight
    east: np.ndarray  # the zone, in seconds east of Greenwich

    @property
    def local(self) -> np.ndarray:
        return self.days * DAY + np.nan_to_num(self.clock)


@dataclass(eq=False)
class _Parts:
    """Where a date starts with two bare numbers it is `open`, and they are held as the day, then the month."""

    column: Column
    year: np.ndarray
    month: np.ndarray
    day: np.ndarray
    open: np.ndarray
    short: np.ndarray  # the year has two digits
    moments: Moments


def dates(columns: Sequence[Column], day_first: bool | None = None) -> tuple[list[Moments], bool | None]:
    """Several columns of one table, and whether the day comes first in them, if that arose."""
    parts = [_parts(column) for column in columns]
    if day_first is None:
        day_first = _order(parts)
    _refuse_swaps(parts)
    return [_assemble(each, day_first) for each in parts], day_first


def moment(text: str, flag: str, day_first: bool | None) -> Moments:
    """A date given beside the table."""
    try:
        column = Column("", [text], np.zeros(1, int), Origin(""))
        (found,), _ = dates([column], day_first)
        column.refuse(np.isnan(found.days), _NOT_A_DATE)
    except DataError as error:
        raise DataError(*(replace(problem, key=flag) for problem in error.problems)) from None
    return found


def spell(seconds: float) -> str:
    """In ISO form, without the parts that are zero."""
    text = str(np.datetime64(round(seconds), "s")).replace("T", " ")
    return text.removesuffix(" 00:00:00") if text.endswith(" 00:00:00") else text.removesuffix(":00")


def _parts(column: Column) -> _Parts:
    count = len(column.cells)
    text = unaccented("\n".join(column.cells)).replace("–", "-").replace("−", "-").replace("’", "'")
    forms, codes = factorize(text.translate(ZEROS).split("\n"))
    characters = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    starts = np.append(0, np.flatnonzero(characters == ord("\n")) + 1)
    year, month, day = np.full((3, count), -1, np.int32)
    is_open, short = np.zeros((2, count), bool)
    parts = _Parts(column, year, month, day, is_open, short, Moments(*np.full((3, count), np.nan)))
    bad = np.zeros(count, bool)
    for form, rows in zip(forms, groups_of(codes), strict=True):
        if is_serial(form):
            bad[rows] = ~_fill_serials(parts, rows)
        elif found := date_form(form):
            bad[rows] = ~_fill(parts, rows, found, characters, starts[rows])
        else:
            bad[rows] = not is_missing(form)
    column.refuse(bad, _NOT_A_DATE)
    return parts


def _fill(parts: _Parts, rows: np.ndarray, form: DateForm, characters: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Read the cells of one form, and tell which have a sound time."""

    def part(name: str) -> np.ndarray:
        value = np.zeros(len(rows), np.int32)
        for place in range(*form.spans.get(name, (0, 0))):
            value = 10 * value + (characters[starts + place] - ord("0"))
        return value

    def width(name: str) -> int:
        return len(range(*form.spans.get(name, (0, 0))))

    if "year" in form.spans:
        is_open, year = "first" in form.spans, part("year")
        parts.open[rows], parts.short[rows] = is_open, width("year") == 2
        parts.year[rows] = year + np.where(year > _LAST_SHORT_YEAR, 1900, 2000) * (width("year") == 2)
        parts.month[rows] = form.month or part("second" if is_open else "month")
        parts.day[rows] = part("first" if is_open else "day")
    offset = form.sign * (3600 * part("east") + 60 * part("east_minutes"))
    parts.moments.east[rows] = offset if form.sign else form.zone
    if "hour" not in form.spans:
        return np.ones(len(rows), bool)
    hour, minute, second = part("hour"), part("minute"), part("s")
    clock = 3600 * (hour % 12 + 12 * (form.half == "p") if form.half else hour) + 60 * minute + second
    parts.moments.clock[rows] = clock + part("fraction") / 10 ** width("fraction")
    twelve = (hour <= 12) | (form.half != "a")
    return twelve & (hour <= 24) & (clock <= DAY) & (minute < 60) & (second <= 60) & (abs(offset) <= 15 * 3600)


def _fill_serials(parts: _Parts, rows: np.ndarray) -> np.ndarray:
    """A spreadsheet's count of days, its share of a day, or Unix time. Tells which cells are one of them."""
    cells = [parts.column.cells[row] for row in rows.tolist()]
    grouped = "." in cells[0] or cells[0][2:3] == ","
    value = np.array([float("".join(cell.replace(",", "" if grouped else ".").split())) for cell in cells])
    # A column in hours or km holds readings of a meter, but `Date et heure` does not.
    of_days = parts.column.unit in ("", "d") or "date" in parts.column.heading.lower()
    serial = (value >= _SERIAL_OF_1970) & (value < 3 * _SERIAL_OF_1970) & of_days
    unix = np.where(value > 1e11, value / 1000, value)
    is_unix = (unix > 6e8) & (unix < 5e9)
    days, clock = np.divmod(np.where(is_unix, unix, np.round((value - _SERIAL_OF_1970) * DAY)), DAY)
    parts.moments.days[rows] = np.where(value < 1, np.nan, days)
    parts.moments.clock[rows] = np.where(serial & (clock == 0), np.nan, clock)
    for kind, name in ((serial, "a spreadsheet's serial dates"), (is_unix, "Unix time")):
        if kind.any():
            parts.column.origin.note(f"Plain numbers are read as {name}.")
    return serial | is_unix | (value < 1)


def _order(columns: Sequence[_Parts]) -> bool | None:
    def first(test: str) -> tuple[Column, int] | None:
        for parts in columns:
            day, month = parts.day, parts.month
            holds = {"day": (day > 12) & (month <= 12), "month": (month > 12) & (day <= 12), "doubt": day != month}
            if (rows := np.flatnonzero(parts.open & holds[test] & (np.minimum(day, month) <= 12))).size:
                return parts.column, int(rows[0])
        return None

    by_day, by_month, doubt = first("day"), first("month"), first("doubt")
    if by_day and by_month:
        other = f"{by_day[0].quoted(by_day[1])} on line {by_day[0].lines[by_day[1]]}"
        by_month[0].refuse(by_month[1:], f"{{}} has the month first, but {other} has the day first; correct one")
    if doubt and not (by_day or by_month):
        doubt[0].refuse(doubt[1:], f"{{}} reads both ways, and no date in the table tells day from month; {_ORDERS}")
    if by_day:
        _refuse_leading_years(columns, *by_day)
    if shown := by_day or by_month:
        which, cell = "day" if by_day else "month", shown[0].quoted(shown[1])
        shown[0].origin.note(f"Dates have the {which} first, as {cell} on line {shown[0].lines[shown[1]]} shows.")
    return bool(by_day) if shown else None


def _refuse_leading_years(columns: Sequence[_Parts], column: Column, row: int) -> None:
    """24-03-15 has the year first if it is the first number, not the last, that keeps to a few values."""
    if not all(parts.short[parts.open].all() for parts in columns):
        return
    first = np.concatenate([parts.day[parts.open] for parts in columns])
    last = np.concatenate([parts.year[parts.open] % 100 for parts in columns])
    if last.min() >= 1 and last.max() <= 31 and np.ptp(first) <= np.ptp(last):
        column.refuse([row], "{} may start with the day or the year; give --day-first, or write the year in full")


def _refuse_swaps(columns: Sequence[_Parts]) -> None:
    """A spreadsheet in another language misreads the dates that it can, and leaves the others as text."""
    turned = np.concatenate([parts.day[~parts.open & (parts.day > 0)] for parts in columns])
    left = np.concatenate([np.maximum(parts.day, parts.month)[parts.open] for parts in columns])
    if len(turned) >= 3 and len(left) and turned.max() <= 12 < left.min() and (sheet := columns[0].column.origin).sheet:
        raise sheet.error(
            "the dates after the 12th are text and all the others are true dates, which the spreadsheet has probably "
            "read with day and month swapped; import the original again, with the dates as text"
        )


def _assemble(parts: _Parts, day_first: bool | None) -> Moments:
    swapped = parts.open & (day_first is False)
    month, day = np.where(swapped, parts.day, parts.month), np.where(swapped, parts.month, parts.day)
    months = ((parts.year - 1970) * 12 + month - 1).astype("datetime64[M]")
    first, following = (each.astype("datetime64[D]").astype(np.int64) for each in (months, months + 1))
    dated = parts.year >= 0
    sound = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    order = "" if day_first is None else f" with the {'day' if day_first else 'month'} first"
    parts.column.refuse(
        dated & ~sound,
        lambda row: f"{parts.column.quoted(row)} is no day of the calendar{order * int(parts.open[row])}",
    )
    parts.column.refuse(
        dated & ((parts.year < _YEARS[0]) | (parts.year > _YEARS[1])),
        f"{{}} is not between the years {_YEARS[0]} and {_YEARS[1]}; correct it, or leave it empty if the stop is open",
    )
    return parts.moments._replace(days=np.where(dated, first + day - 1, parts.moments.days))
