"""The system solved again with each number moved down and up."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bnmaint.studies.batch import Solver
from bnmaint.studies.crossing import narrow
from bnmaint.studies.levers import Lever
from bnmaint.studies.ranking import falling


class Bar(NamedTuple):
    """The changes are those of availability, with the number at `low` and at `high`."""

    path: str
    value: float
    low: float
    high: float
    change_at_low: float
    change_at_high: float


def tornado(solver: Solver, levers: Sequence[Lever], swing: float, down: float) -> tuple[Bar, ...]:
    """The widest bar first. An end stops short where the model would be invalid."""
    levers = [each for each in levers if each.scale]
    if not levers:
        return ()
    paths = [each.path for each in levers for _ in range(2)]
    values = np.repeat([each.value for each in levers], 2)
    ends = np.array([np.clip(x.value + side * swing * x.scale, x.low, x.high) for x in levers for side in (-1, 1)])
    figures = solver.one_at_a_time(paths, ends)
    bad = np.flatnonzero(~figures.valid)
    if len(bad):

        def invalid(tried: np.ndarray) -> np.ndarray:
            return ~solver.one_at_a_time([paths[i] for i in bad], tried).valid.reshape(tried.shape)

        ends[bad] = narrow(invalid, values[bad], ends[bad], 1e-6 * abs(ends - values)[bad])[0]
        figures = solver.one_at_a_time(paths, ends)
    up = solver.as_written().up
    changes = (down - figures.down if down < 0.5 else figures.up - up).reshape(-1, 2)
    widths = np.maximum(changes.max(axis=1), 0) - np.minimum(changes.min(axis=1), 0)
    table = np.column_stack([values[::2], ends.reshape(-1, 2), changes]).tolist()
    return tuple(Bar(levers[i].path, *table[i]) for i in falling(widths) if widths[i] > 0)
