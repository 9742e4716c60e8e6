"""A summary of stops: a row for each cause or unit, with its failures and downtime, and no dates."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bnmaint.data.column import Column
from bnmaint.data.figures import Totals
from bnmaint.data.layout import is_figure, is_total, may_sum_up
from bnmaint.data.log import SOLE_UNIT, Names, in_hours, names_in, planned_rows
from bnmaint.data.numbers import numbers
from bnmaint.data.table import Table

_ROUNDING = 0.01  # a total of rounded durations may be so far from their sum


def _failures_and_downtime(count: Column | None, downtime: Column | None, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """A cause that never struck may have empty cells."""
    both = bool(count and downtime)
    failures = numbers(count, whole=True, blank=both) if count else np.ones(rows)
    hours = in_hours(downtime, blank=both) if downtime else np.full(rows, np.nan)
    if not (count and downtime):
        return failures, hours
    count.refuse(np.isnan(failures) & (hours > 0), "{} is not a number, yet the row has downtime; fill it in")
    downtime.refuse(np.isnan(hours) & (failures > 0), "{} is not a number, yet the row has failures; fill it in")
    return np.nan_to_num(failures), np.nan_to_num(hours)


def _totals(table: Table) -> list[int]:
    """The rows such as `All causes` that add up all the others, or those just above or below."""
    count, downtime = table.get("failures"), table.get("downtime")
    marked, sure = np.zeros((2, len(table)), bool)
    for column in (each for each in table.columns if not all(map(is_figure, each.first_cells))):
        names, codes = column.categories()
        marked |= np.array([may_sum_up(name) for name in names])[codes]
        if count and column in (table.get("cause"), table.get("unit")):
            sure |= np.array([is_total(name) for name in names])[codes]
    if not (marked.any() or (count and downtime)):
        return []
    measures = [numbers(count, whole=True, blank=True)] if count else []
    figures = np.nan_to_num(np.column_stack(measures + ([in_hours(downtime, blank=True)] if downtime else [])))
    sums = np.vstack([np.zeros(figures.shape[1]), np.cumsum(figures * ~marked[:, None], axis=0)])

    def adds_up(row: int, total: np.ndarray) -> bool:
        return bool(total.all()) and np.allclose(figures[row], total, rtol=_ROUNDING, atol=0)

    rows = np.flatnonzero(marked).tolist()
    found = []
    for before, row, after in zip([-1, *rows], rows, [*rows[1:], len(table)], strict=False):
        blocks = [(0, len(table)), (before + 1, row), (row + 1, after)]
        if sure[row] or any(b - a > 1 and adds_up(row, sums[b] - sums[a]) for a, b in blocks):
            found.append(row)
    last = len(table) - 1
    if last >= 2 and last not in found and adds_up(last, sums[last]):
        table.origin.warn("this row is about the sum of the others; remove it if it is a total", int(table.lines[last]))
    return found if len(found) < len(table) else []


class Summary:
    """Without a column of counts each row is one stop."""

    def __init__(self, table: Table, planned: Sequence[str]) -> None:
        if table.get("failures") is None and table.get("downtime") is None:
            raise table.origin.error(
                "this is neither a log (unit, failed, restored) nor a summary (cause, failures, downtime); name a "
                "log's columns with --failed and --restored, or a summary's with --failures and --downtime. "
                + table.choices
            )
        table.leave_out(dict.fromkeys(_totals(table), "a total"))
        count, downtime, running = table.get("failures"), table.get("downtime"), table.get("running")
        unknown = np.full(len(table), np.nan)
        self.count, self.downtime = _failures_and_downtime(count, downtime, len(table))
        self.running = in_hours(running) if running else unknown
        if count:
            count.refuse((self.count < 0) | (self.count > 1e15), "{} is not a count: it is negative, or too large")
            self.squares = unknown
        else:
            table.origin.note("No column counts the failures, so each row is one stop.")
            self.squares = self.downtime**2
        free = [each for each in table.unused if not is_figure(each.cells[0])]
        if not {"cause", "unit"} & set(table.found) and len(free) == 1:
            table.found["cause"] = free[0]
        unit = table.get("unit")
        cause = table.get("cause")
        self.units = names_in(unit) if unit else Names([SOLE_UNIT], np.zeros(len(table), np.intp))
        self.planned = planned_rows(table, planned)
        if running and (cause or free) and len(self.units.names) < len(table):
            self._count_running_once(table)

    def _count_running_once(self, table: Table) -> None:
        """A unit's running time that is repeated beside each of its causes is one time, not several."""
        codes = self.units.codes
        rows = np.bincount(codes)[codes]
        if np.allclose(np.bincount(codes, self.running)[codes] / rows, self.running, rtol=1e-12):
            table.origin.note("The running time is the same on each row of a unit, and is counted once.")
            self.running = self.running / rows

    def totals(self, by: Names) -> Totals:
        def add(values: np.ndarray, rows: np.ndarray | bool = True) -> np.ndarray:
            return np.bincount(by.codes, np.where(rows, values, 0 * values), len(by.names))

        failed, planned = ~self.planned, self.planned
        counts = add(self.count, failed).astype(np.int64), add(self.count, planned).astype(np.int64)
        lengths = add(self.downtime, failed), add(self.squares, failed), add(self.running)
        return Totals(counts[0], *lengths, counts[1], add(self.downtime, planned), np.zeros(len(by.names), int))
