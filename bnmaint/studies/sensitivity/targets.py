"""The value of one number at which the system meets a target availability."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from bnmaint.studies.batch import Solver, reshapes
from bnmaint.studies.crossing import most_unavailability, narrow
from bnmaint.studies.levers import Lever
from bnmaint.studies.sensitivity.sweeping import is_whole

# The rungs of a search: shares of the way to a bound, or with no bound, multiples of the value.
_SHARES = np.concatenate([[0, 1e-3, 1e-2], np.linspace(0.025, 0.975, 39), 1 - np.geomspace(1e-2, 1e-12, 11), [1]])
_MULTIPLES = np.concatenate([[0], np.geomspace(1e-2, 1e2, len(_SHARES) - 9), np.geomspace(3e2, 1e6, 8)])
_MOST_MULTIPLE_OF_A_COUNT = 20
_PRECISION = 1e-10
_PEAK_ROUNDS = 5

# The unavailability at several values of the numbers of some ladders.
_Downs = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Crossing(NamedTuple):
    """`needed` is the value nearest to `value` that just meets the target; None when availability never crosses it."""

    path: str
    value: float
    needed: float | None
    best: float  # the least unavailability seen along the number


def crossings(solver: Solver, levers: Sequence[Lever], target: float, down: float) -> tuple[bool, tuple[Crossing, ...]]:
    """Whether the model as written meets the target, and where each number alone changes that."""
    most = most_unavailability(target)
    if not levers:
        return down <= most, ()
    whole = all(is_whole(solver.model, each.path) for each in levers)
    starts = [min(max(each.value, each.low), each.high) for each in levers]
    paths = np.repeat([each.path for each in levers], 2)
    ladders = np.array(
        [
            _ladder(start, bound, reshapes(solver.model, each.path))
            for each, start in zip(levers, starts, strict=True)
            for bound in (each.low, each.high)
        ]
    )
    ladders = ladders.round() if whole else ladders

    def downs(rows: np.ndarray, values: np.ndarray) -> np.ndarray:
        return solver.one_at_a_time(paths[rows].tolist(), values).down.reshape(values.shape)

    every = np.arange(len(ladders))
    seen = downs(every, ladders)
    if down > most and not whole:
        _seek_peaks(downs, ladders, seen, most)
    begins = (~np.isnan(seen)).argmax(axis=1)  # a range that is given may start where the model is invalid
    met = seen[every, begins] <= most

    def stops(rows: np.ndarray, found: np.ndarray) -> np.ndarray:
        """Past the target, or past the last valid value, short of which the target may still lie."""
        return np.isnan(found) | ((found <= most) != met[rows, None])

    stopped = stops(every, seen) & (np.arange(seen.shape[1]) > begins[:, None])
    rows = np.flatnonzero(stopped.any(axis=1))
    # A range that leaves out the value as written may meet the target from its very start.
    needed = np.where(met & (down > most), ladders[every, begins], np.nan)
    if len(rows):
        first = stopped[rows].argmax(axis=1)
        before, after = ladders[rows, first - 1], ladders[rows, first]
        before, after = narrow(
            lambda x: stops(rows, downs(rows, x)), before, after, _PRECISION * abs(after - before), whole
        )
        crossed = ~np.isnan(downs(rows, after)) & np.isnan(needed[rows])
        needed[rows[crossed]] = np.where(met[rows], before, after)[crossed]
    least = np.fmin.reduce(seen.reshape(len(levers), -1), axis=1).tolist()
    nearest = [_nearest(each.value, sides) for each, sides in zip(levers, needed.reshape(-1, 2).tolist(), strict=True)]
    return down <= most, tuple(Crossing(x.path, x.value, nearest[i], least[i]) for i, x in enumerate(levers))


def _seek_peaks(downs: _Downs, ladders: np.ndarray, seen: np.ndarray, most: float) -> None:
    """Move the best rung of each ladder to the peak beside it, which may meet a target that no rung does."""
    best = np.nan_to_num(seen, nan=np.inf).argmin(axis=1)
    rows = np.flatnonzero((best > 0) & (best < seen.shape[1] - 1))
    rows = rows[(seen[rows, best[rows]] > most) & ~(seen[rows, best[rows] + 1] <= seen[rows, best[rows]])]
    best, each = best[rows], np.arange(len(rows))
    low, high = ladders[rows, best - 1], ladders[rows, best + 1]
    for _ in range(_PEAK_ROUNDS if len(rows) else 0):
        values = np.linspace(low, high, 17, axis=1)
        found = np.nan_to_num(downs(rows, values), nan=np.inf)
        top = found.argmin(axis=1)
        better = found[each, top] < seen[rows, best]
        places = rows[better], best[better]
        ladders[places], seen[places] = values[each, top][better], found[each, top][better]
        low, high = values[each, np.maximum(top - 1, 0)], values[each, np.minimum(top + 1, 16)]


def _nearest(value: float, found: list[float]) -> float | None:
    return min((each for each in found if not math.isnan(each)), key=lambda each: abs(each - value), default=None)


def _ladder(start: float, bound: float, costly: bool) -> np.ndarray:
    if math.isfinite(bound):
        return np.where(_SHARES < 1, start + (bound - start) * _SHARES, bound)
    multiples = np.minimum(_MULTIPLES, _MOST_MULTIPLE_OF_A_COUNT) if costly else _MULTIPLES
    return start + math.copysign(abs(start) or 1.0, bound) * multiples
