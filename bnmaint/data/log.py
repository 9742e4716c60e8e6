"""A maintenance log: a row for each stop of a unit, with its dates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bnmaint.data.column import Column, name_key, spell_lines
from bnmaint.data.dates import Moments, dates, moment
from bnmaint.data.fields import CAUSE, UNIT, are_clocks
from bnmaint.data.layout import is_figure
from bnmaint.data.names import fold, is_missing, words
from bnmaint.data.numbers import quantities
from bnmaint.data.table import Table
from bnmaint.data.units import hours_in
from bnmaint.errors import listing, suggest

HOUR = 3600.0
SOLE_UNIT = "unit"
UNSTATED = "(not stated)"
_MOST_KINDS = 100

_OPEN = frozenset(("open", "ongoing", "pending", "inprogress", "stilldown", "encours", "ouvert", "ouverte"))
_PLANNED = re.compile(
    r"(?<!non )(?<!not )\b(planned|scheduled|prevent[ai]\w+|predictive|planifi\w+|programmee?s?|systematique)\b"
    r"|^(pm|mp)\d*$"
)
_UNPLANNED = re.compile(
    r"\b(un(planned|scheduled)|no[nt] (pl|sch|prog)\w+|failures?|breakdowns?|correcti\w+|curati\w+|forced|emergency"
    r"|faults?|trips?|repairs?|pannes?|defaillances?|depannage|fortuit|cm|mc)\b"
)
_SURELY_PLANNED = re.compile(r"(planned|scheduled) ")  # as in `planned repair`
_SOFTWARE = re.compile(r"programmes? \w")  # as in `programme automate`
_WORK = re.compile(r"^((maintenance|entretien|arrets?|visite|intervention|travaux|stop|shutdown) )+")
_YES, _NO = ("1", "yes", "y", "true", "oui", "o", "vrai", "x"), ("0", "no", "n", "false", "non", "faux", "")


@dataclass(frozen=True, eq=False)
class Names:
    """The distinct names in a column, and each row's place among them."""

    names: list[str]
    codes: np.ndarray


@dataclass(frozen=True, eq=False)
class Log:
    """Moments are in seconds since 1970, at Greenwich if the log gives zones."""

    units: Names
    failed: np.ndarray
    restored: np.ndarray  # NaN while the stop is open
    planned: np.ndarray
    east: np.ndarray  # the zone of each failure; 0 without zones
    timed: bool  # the log tells how long its stops last
    day_first: bool | None
    table: Table

    def east_at(self, seconds: float) -> float:
        """The zone that the log has nearest to that moment."""
        return float(self.east[np.abs(self.failed - seconds).argmin()])

    def moment(self, text: str, flag: str) -> float:
        """A date that the user gave, in the log's zone unless it names its own."""
        given = moment(text, flag, self.day_first)
        local, east = float(given.local[0]), float(given.east[0])
        return local - (self.east_at(local) if np.isnan(east) else east)


def read_log(table: Table, day_first: bool | None, planned: Sequence[str], untimed: bool) -> Log:
    """With `untimed`, the user has said that no column tells when the stops end."""
    start = table.require("failed")
    columns = _date_columns(table, untimed)
    found, day_first = dates(list(columns.values()), day_first)
    read = dict(zip(columns, found, strict=True))
    failed = _with_time(read["failed"], read.get("failed_time"))
    start.refuse(np.isnan(failed.days), "{} gives no day for the stop; fill it in, or remove the row")
    restored = _restored(table, failed, read)
    east_failed, east_restored = _zones(start, failed, restored)
    began, ended = failed.local - east_failed, restored.local - east_restored
    if end := table.get("restored"):
        undated = np.isnan(restored.clock) & (restored.days == failed.days) & (ended < began)
        end.refuse(undated, "{} gives no time, and so is before the failure on that day; add the time")
        end.refuse(ended < began, lambda row: f"restored at {end.quoted(row)}, before it failed at {start.quoted(row)}")
    timed = end is not None or "downtime" in table.found
    units = _units(table, table.get("unit"))
    if end is None and timed:
        delay = _turns_in_the_day(start, units.codes, failed, ended - began)
        began, ended = began + delay, ended + delay
    if np.isnan(failed.clock).all() or (end and np.isnan(restored.clock).all()):
        _warn_of_unused_times(table)
    is_planned = planned_rows(table, planned)
    return Log(units, began, ended, is_planned, east_failed, timed, day_first, table)


def _turns_in_the_day(column: Column, units: np.ndarray, failed: Moments, lengths: np.ndarray) -> np.ndarray:
    """The seconds after midnight at which stops start that have a day and a duration, but no time.

    A unit's stops of one day follow each other, unless the day is too short for that.
    """
    delay, rows = np.zeros(len(units)), np.flatnonzero(np.isnan(failed.clock) & (lengths > 0))
    rows = rows[np.lexsort((failed.days[rows], units[rows]))]
    fresh = (np.diff(units[rows], prepend=-1) != 0) | (np.diff(failed.days[rows], prepend=np.nan) != 0)
    days, own = np.cumsum(fresh) - 1, np.round(1000 * lengths[rows])
    before = np.cumsum(own) - own
    delay[rows] = (before - before[fresh][days]) / 1000 * (np.bincount(days, own)[days] <= 24_000 * HOUR)
    if delay.any():
        column.origin.note("With no time of day, a unit's stops of one day are taken to follow each other.")
    return delay


def _warn_of_unused_times(table: Table) -> None:
    for column in table.unused:
        if {"time", "heure"} & set(words(column.heading)) and (cells := column.first_cells):
            clocks = are_clocks(cells) or all(re.fullmatch(r"[0-2]\d[0-5]\d", cell) for cell in cells)
            if clocks:
                table.origin.warn(
                    f"'{column.heading}' is not used, so days start at 00:00; if it holds the time of day, "
                    "write it as 08:30 and name it with --failed-time or --restored-time"
                )


def _date_columns(table: Table, untimed: bool) -> dict[str, Column]:
    found = table.found
    if "restored" not in found and "restored_time" in found:
        found["restored"] = found.pop("restored_time")
    if "restored" not in found and "downtime" not in found and not untimed:
        if any(any(map(is_figure, column.cells[:20])) for column in table.unused):
            table.require("restored")
        table.origin.warn("no column tells when the stops end, so they are taken to last no time")
    _pair_times(table)
    for name in ("failed_time", "restored_time"):
        cells = [cell for cell in found[name].cells[:50] if cell] if name in found else []
        if name in found and not any(re.match(r"\d\d? ?[:hH.,aApP]|.* \d\d?:\d\d", cell) for cell in cells):
            del found[name]
    columns = {name: column for name, column in found.items() if name.startswith(("failed", "restored"))}
    if "restored" in found and (said := _saying_open(found["restored"])):
        cells = ["" if cell in said else cell for cell in found["restored"].cells]
        columns["restored"] = replace(found["restored"], raw=cells)
    return columns


def _pair_times(table: Table) -> None:
    """A column `X time`, or a second `Time`, that follows `X date` holds its time of day."""
    found = table.found
    for name in ("failed", "restored"):
        if name not in found or f"{name}_time" in table.chosen or f"{name}_time" in found:
            continue
        place = table.columns.index(found[name])
        own = ["time" if word == "date" else word for word in words(found[name].heading)]
        for column in table.columns[place + 1 : place + 2]:
            heading = ["time" if word == "heure" else word for word in words(column.heading)]
            # Beside a failure's time of day and a date of repair, `Repair time` is no duration.
            freed = column is found.get("downtime") and name == "restored" and "failed_time" in found
            bare = heading == ["time"] and "failed_time" in found
            if (heading == own or bare) and (freed or column in table.unused) and are_clocks(column.first_cells):
                found[f"{name}_time"] = found.pop("downtime") if freed else column


def _saying_open(column: Column) -> set[str]:
    if max(column.cells) < "A":
        return set()
    return {cell for cell in column.cells if cell >= "A" and cell[-1] > "9" and fold(cell) in _OPEN}


def _with_time(date: Moments, time: Moments | None) -> Moments:
    if time is None:
        return date
    return Moments(*(np.where(np.isnan(own), other, own) for own, other in zip(time, date, strict=True)))


def _restored(table: Table, failed: Moments, read: dict[str, Moments]) -> Moments:
    downtime = table.get("downtime")
    if "restored" not in read:
        length = HOUR * in_hours(downtime, blank=True) if downtime else np.zeros(len(table))
        return Moments(failed.days + 0 * length, np.nan_to_num(failed.clock) + np.round(length, 3), failed.east)
    if downtime:
        del table.found["downtime"]
        table.origin.note(
            f"Downtime comes from the dates, not from '{downtime.heading}'; to use it give --restored ''."
        )
    restored = _with_time(read["restored"], read.get("restored_time"))
    bare = np.isnan(restored.days) & ~np.isnan(restored.clock)
    if bare.any():
        table.require("restored").refuse(bare & np.isnan(failed.clock), "{} is a time, but the failure has only a day")
        table.origin.note("A stop that ends at a time with no day ends within 24 hours.")
    return restored._replace(days=np.where(bare, failed.days + (restored.clock < failed.clock), restored.days))


def in_hours(column: Column, blank: bool = False) -> np.ndarray:
    values, unit = quantities(column, blank=blank)
    length = hours_in(unit or "h")
    if length is None:
        raise column.origin.error(f"the column '{column.heading}' is in {unit}, which is not a unit of time")
    if not unit and re.search(r"[(\[]\D+[)\]]", column.heading):
        column.origin.warn(f"'{column.heading}' is taken in hours; if it is not, write (min) or (d) in the heading")
    elif not unit:
        column.origin.note(f"'{column.heading}' names no unit, and is taken in hours.")
    column.refuse(values < 0, "{} is negative, which a duration cannot be")
    column.refuse(values * length > 1e12, "{} is too long a duration")
    return values * length


def _zones(column: Column, failed: Moments, restored: Moments) -> tuple[np.ndarray, np.ndarray]:
    east = np.stack([failed.east, restored.east])
    zones = np.unique(east[~np.isnan(east)])
    lacking = (np.isnan(east) & ~np.isnan([failed.days, restored.days])).any(axis=0)
    if len(zones) > 1:
        column.refuse(lacking, "this row gives no zone, and the others give several; add its zone")
    elif len(zones) and lacking.any():
        column.origin.note(f"Taken in the zone of the other rows: {spell_lines(column.lines[lacking])}.")
    east = np.nan_to_num(east, nan=zones[0] if len(zones) else 0.0)
    return east[0], east[1]


def names_in(column: Column) -> Names:
    names, codes = column.categories()
    return Names([name or UNSTATED for name in names], codes)


def _units(table: Table, column: Column | None) -> Names:
    if column is None:
        others = [each.heading for each in table.unused]
        if others:
            table.origin.warn(f"the log is taken as that of one unit; if {listing(others)} names units, give --unit")
        else:
            table.origin.note("No column names units, so the log is taken as that of one unit.")
        return Names([SOLE_UNIT], np.zeros(len(table), np.intp))
    names, codes = column.categories()
    column.refuse(np.array([not name for name in names])[codes], "{} names no unit; fill it in, on every row")
    if len(names) < len(set(column.cells)):
        table.origin.note("Unit names that differ only in case or spaces are one unit.")
    for other in table.unused:
        rank, part = UNIT.rank(other.heading), UNIT.rank("component")
        if rank is not None and part is not None and rank < part and len(other.categories()[0]) > len(names):
            table.origin.warn(f"the units are those of '{column.heading}'; for those of '{other.heading}' give --unit")
    return Names(names, codes)


def _telling_column(table: Table, values: Sequence[str]) -> Column | None:
    """A column that marks planned stops under another name, such as that of the causes."""
    cause, wanted = table.get("cause"), set(map(name_key, values))
    for column in [*table.unused, *filter(None, [cause])]:
        cells = set(column.cells) - {""}
        if column is not cause and len(cells) > _MOST_KINDS:
            continue
        if wanted & set(map(name_key, cells)):
            return column
        plain = [" ".join(words(cell)) for cell in cells]
        marked = [text for text in plain if _PLANNED.search(text) or _UNPLANNED.search(text)]
        # A column with nothing but PM may be that of the shift.
        worded = len(marked) == len(plain) and set(plain) - {"pm", "mp"}
        fitting = column is cause or CAUSE.rank(column.heading) is not None or worded
        if not wanted and fitting and any(not _UNPLANNED.search(text) for text in marked):
            return column
    return None


def planned_rows(table: Table, values: Sequence[str]) -> np.ndarray:
    column = table.get("kind") or _telling_column(table, values)
    if column is None:
        if values:
            table.require("kind")
        return np.zeros(len(table), bool)
    names, codes = column.categories()
    keys, plain = [name_key(name) for name in names], [" ".join(words(name)) for name in names]
    heading = " ".join(words(column.heading))
    if values:
        if unknown := [value for value in values if name_key(value) not in keys]:
            raise table.origin.error(f"--planned: no row has '{unknown[0]}'{suggest(unknown[0], names)}")
        planned = [key in map(name_key, values) for key in keys]
    elif set(plain) <= {*_YES, *_NO} and "kind" in table.found:
        if not (_PLANNED.search(heading) or _UNPLANNED.search(heading)):
            raise table.origin.error(f"'{column.heading}' does not say which value is planned; name it with --planned")
        planned = [text in (_NO[:-1] if _UNPLANNED.search(heading) else _YES) for text in plain]
    else:
        # Among causes the word must lead: `missed preventive work` is the cause of a failure.
        marked = _PLANNED.search if "kind" in table.found else lambda text: _PLANNED.match(_WORK.sub("", text))
        planned = [
            bool(marked(text) and not (_UNPLANNED.search(text) or _SOFTWARE.match(text)))
            or bool("kind" in table.found and _SURELY_PLANNED.match(text))
            for text in plain
        ]
        unsure = [
            name
            for name, text, is_planned in zip(names, plain, planned, strict=True)
            if not (is_planned or _UNPLANNED.search(text) or is_missing(name))
        ]
        if unsure and "kind" in table.found:
            table.origin.warn(f"counted as failures: {listing(unsure)}; name the planned kinds with --planned")
    if any(planned):
        shown = listing(f"'{name}'" for name, is_planned in zip(names, planned, strict=True) if is_planned)
        table.origin.note(f"Planned stops are those where '{column.heading}' is {shown}.")
    return np.array(planned)[codes]
