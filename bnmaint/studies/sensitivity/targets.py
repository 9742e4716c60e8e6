"""The value of one number at which the system meets a target availability."""

from __future__ import annotations

import math
from collections.abc import Sequence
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


class Crossing(NamedTuple):
    """`needed` is the value nearest to `value` that just meets the target; None when availability never crosses it."""

    path: str
    value: float
    needed: float | None
    best: float  # the least unavailability seen along the number


def crossings(solver: Solver, levers: Sequence[Lever], target: float, down: float) -> tuple[bool, tuple[Crossing, ...]]:
    """Whether the model as written meets the target, and where each number alone changes that."""
    most = most_unavailability(target)
    return down <= most, tuple(_crossing(solver, each, most) for each in levers)


def _crossing(solver: Solver, lever: Lever, most: float) -> Crossing:
    whole = is_whole(solver.model, lever.path)
    start = min(max(lever.value, lever.low), lever.high)

    def down(values: np.ndarray) -> np.ndarray:
        return solver.figures({lever.path: values.ravel()}, values.size).down.reshape(values.shape)

    ladders = np.array([_ladder(start, bound, reshapes(solver.model, lever.path)) for bound in (lever.low, lever.high)])
    ladders = ladders.round() if whole else ladders
    seen = down(ladders)
    best = float(np.fmin.reduce(seen, axis=None))
    if math.isnan(best):
        return Crossing(lever.path, lever.value, None, best)
    if np.isnan(seen[0, 0]):  # the range given starts where the model is invalid
        side, rung = np.argwhere(~np.isnan(seen))[0]
        ladders, seen = ladders[side : side + 1, rung:], seen[side : side + 1, rung:]
    met = seen[0, 0] <= most

    def stops(downs: np.ndarray) -> np.ndarray:
        """Past the target, or past the last valid value, short of which the target may still lie."""
        return np.isnan(downs) | ((downs <= most) != met)

    sides = np.flatnonzero(stops(seen).any(axis=1))
    first = stops(seen[sides]).argmax(axis=1)
    before, after = ladders[sides, first - 1], ladders[sides, first]
    before, after = narrow(lambda values: stops(down(values)), before, after, _PRECISION * abs(after - before), whole)
    found = (before if met else after)[~np.isnan(down(after))] if len(sides) else after
    needed = float(found[np.argmin(abs(found - lever.value))]) if len(found) else None
    return Crossing(lever.path, lever.value, start if needed is None and met and start != lever.value else needed, best)


def _ladder(start: float, bound: float, costly: bool) -> np.ndarray:
    if math.isfinite(bound):
        return np.where(_SHARES < 1, start + (bound - start) * _SHARES, bound)
    multiples = np.minimum(_MULTIPLES, _MOST_MULTIPLE_OF_A_COUNT) if costly else _MULTIPLES
    return start + math.copysign(abs(start) or 1.0, bound) * multiples
