"""A summary of stops: a row for each cause or unit, with its failures and downtime, and no dates."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bnmaint.data.figures import Totals
from bnmaint.data.layout import is_figure
from bnmaint.data.log import SOLE_UNIT, Names, in_hours, names_in, planned_rows
from bnmaint.data.numbers import numbers
from bnmaint.data.table import Table


class Summary:
    """Without a column of counts each row is one stop."""

    def __init__(self, table: Table, planned: Sequence[str]) -> None:
        count, downtime, running = table.get("failures"), table.get("downtime"), table.get("running")
        if count is None and downtime is None:
            raise table.origin.error(
                "this is neither a log (unit, failed, restored) nor a summary (cause, failures, downtime); name a "
                "log's columns with --failed and --restored, or a summary's with --failures and --downtime. "
                + table.choices
            )
        unknown = np.full(len(table), np.nan)
        self.count = numbers(count, whole=True) if count else np.ones(len(table))
        self.downtime = in_hours(downtime) if downtime else unknown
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
