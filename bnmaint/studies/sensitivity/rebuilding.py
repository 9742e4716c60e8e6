"""Derivatives by the numbers that shape the model, so that it must be built again at each of their values."""

from __future__ import annotations

import math

import numpy as np

from bnmaint.studies.batch import Solver
from bnmaint.studies.levers import Lever, lever, whole_numbers
from bnmaint.studies.sampling import weight

_STEP = 1e-5
_STEPS = np.array([1, 2, -1, -2])
_MOST_WORK = 20_000  # models built by components
_AGREEMENT = 1e-3  # between the slopes of a smooth function; those across a jump differ by half or more


def rebuilt_slopes(solver: Solver) -> tuple[dict[Lever, float], list[str]]:
    """The derivatives that exist and are not 0, and the paths that were past the limit.

    These are a parameter of the demand's probabilities, one that also sets a capacity, and a load sharing of 0.
    """
    numbers = solver.model.numbers
    tried = [
        lever(numbers.paths[i], float(numbers.values[i]), numbers.ranges[i])
        for i in sorted(numbers.structural - whole_numbers(numbers))
        if numbers.paths[i].startswith("parameters.") or numbers.paths[i].endswith(".load_sharing")
    ]
    most = _MOST_WORK // (len(_STEPS) * weight(solver.model))
    slopes = {each: _slope(solver, each) for each in tried[:most]}
    return {each: x for each, x in slopes.items() if x and math.isfinite(x)}, [each.path for each in tried[most:]]


def _slope(solver: Solver, moved: Lever) -> float:
    steps = _STEP * (abs(moved.value) or 1.0) * _STEPS
    base, found = solver.as_written(), solver.one_at_a_time([moved.path], (moved.value + steps)[None])
    gains = base.down - found.down if base.down[0] < 0.5 else found.up - base.up
    sides = (gains / steps).reshape(2, 2)
    sides = sides[~np.isnan(sides).any(axis=1)]
    if not len(sides) or np.ptp(sides) > _AGREEMENT * abs(sides).max():
        return math.nan
    return float(np.mean(2 * sides[:, 0] - sides[:, 1]))
