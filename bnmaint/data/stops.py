"""From a log's rows to each unit's stops and runs, within the window that was watched."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnmaint.data.column import spell_lines
from bnmaint.data.log import HOUR, Log


class Spans(NamedTuple):
    """Stops in order of unit and time, none overlapping another of its unit. Seconds count from the window's start."""

    units: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    rows: np.ndarray  # the row of the log that began each
    places: np.ndarray  # for each row that was merged, its stop

    @property
    def hours(self) -> np.ndarray:
        return (self.ends - self.starts) / HOUR


class Runs(NamedTuple):
    """The running hours from one stop to the next, in order of unit and time."""

    units: np.ndarray
    hours: np.ndarray
    failed: np.ndarray  # or else it was cut short by a renewal or by the end of the window

    @property
    def first(self) -> np.ndarray:
        return np.diff(self.units, prepend=-1) != 0


@dataclass(frozen=True, eq=False)
class Stops:
    failures: Spans
    planned: Spans
    open: np.ndarray  # for each failure, whether it goes on past the window
    early: np.ndarray  # and whether it began before the window
    failure_clock: np.ndarray  # the hours that the unit had run when each stop began
    planned_clock: np.ndarray
    running: np.ndarray  # hours, by unit
    planned_hours: np.ndarray  # by unit, besides those in which it had failed

    def runs(self, planned_renews: bool = False) -> Runs:
        """A planned stop pauses a run, unless it renews the unit."""
        everyone = np.arange(len(self.running))
        ends = [(self.failures.units, self.failure_clock), (everyone, self.running)]
        ends += [(self.planned.units, self.planned_clock)] * planned_renews
        units, clock = (np.concatenate(each) for each in zip(*ends, strict=True))
        order = np.lexsort((clock, units))
        units, clock = units[order], clock[order]
        hours = np.where(np.diff(units, prepend=-1) != 0, clock, np.diff(clock, prepend=0))
        return Runs(units, np.round(hours, 7), order < len(self.failure_clock))


def stops_of(log: Log, start: float, end: float, end_given: bool) -> Stops:
    """A stop that only touches the window is outside it, so that two windows in a row do not both count it."""
    origin, lines = log.table.origin, log.table.lines
    _refuse_forgotten_ends(log)
    restored = np.nan_to_num(log.restored, nan=np.inf)
    inside = (log.failed < end) | (restored <= end) | ((log.failed == end) & (not end_given))
    inside &= (restored > start) | (log.failed >= start)
    if not inside.all():
        origin.note(f"Left out as outside the window: {spell_lines(lines[~inside])}.")
    length = end - start
    began, ended = (np.clip(each, start, end) - start for each in (log.failed, restored))

    def merged(chosen: np.ndarray) -> Spans:
        return _merge(log.units.codes, began, ended, np.flatnonzero(chosen), length)

    failures = merged(inside & ~log.planned)
    planned = merged(inside & log.planned)
    every = merged(inside) if len(planned.rows) else failures
    absorbed = inside.copy()
    absorbed[failures.rows] = absorbed[planned.rows] = False
    if absorbed.any():
        origin.note(f"Joined to an earlier stop that they overlap: {spell_lines(lines[absorbed])}.")
    touching = (np.diff(failures.units) == 0) & (failures.starts[1:] == failures.ends[:-1])
    if touching.any() and "restored" in log.table.found:
        again = spell_lines(np.sort(lines[failures.rows[1:][touching]]))
        origin.note(f"Begun just as another stop ended, and counted as new failures: {again}.")
    early, late = log.failed < start, restored > end
    if (inside & early).any():
        origin.note(f"Begun before the window, and counted from its start: {spell_lines(lines[inside & early])}.")
    if (inside & late).any():
        origin.note(f"Still open at the end, and counted up to it: {spell_lines(lines[inside & late])}.")
    count = len(log.units.names)
    stopped, failed = (np.bincount(each.units, each.ends - each.starts, count) for each in (every, failures))
    before = np.cumsum(every.ends - every.starts) - (every.ends - every.starts)
    clock = (every.starts - before + (np.cumsum(stopped) - stopped)[every.units]) / HOUR
    still_open = np.zeros(len(failures.rows), bool)
    still_open[failures.places[inside & ~log.planned & late]] = True
    clocks = clock[every.places[failures.rows]], clock[every.places[planned.rows]]
    return Stops(
        failures,
        planned,
        still_open,
        early[failures.rows],
        *clocks,
        (length - stopped) / HOUR,
        (stopped - failed) / HOUR,
    )


def _merge(units: np.ndarray, began: np.ndarray, ended: np.ndarray, rows: np.ndarray, length: float) -> Spans:
    places = np.full(len(units), -1)
    rows = rows[np.lexsort((-ended[rows], began[rows], units[rows]))]
    # The units are laid end to end on one axis of whole milliseconds, so that one pass serves them all.
    shift = units[rows].astype(np.int64) * (round(1000 * length) + 1)
    starts, ends = (shift + np.round(1000 * each[rows]).astype(np.int64) for each in (began, ended))
    fresh = (starts >= np.append(-1, np.maximum.accumulate(ends))[:-1]) & (np.diff(starts, prepend=-1) > 0)
    places[rows] = np.cumsum(fresh) - 1
    last = np.maximum.reduceat(ended[rows], np.flatnonzero(fresh)) if len(rows) else np.zeros(0)
    return Spans(units[rows[fresh]], began[rows[fresh]], last, rows[fresh], places)


def _refuse_forgotten_ends(log: Log) -> None:
    """An open stop lasts to the end, and would swallow every later stop of its unit."""
    closed, codes = ~np.isnan(log.restored), log.units.codes
    if closed.all():
        return
    latest = np.full(len(log.units.names), -np.inf)
    np.maximum.at(latest, codes[closed], log.failed[closed])
    column = log.table.get("restored") or log.table.require("downtime")
    column.refuse(
        ~closed & (log.failed < latest[codes]),
        lambda row: f"this stop has no end, yet {log.units.names[codes[row]]} stopped again later; fill it in",
    )
