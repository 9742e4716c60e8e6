"""The least of a curve, and the range near it. Every step is a ratio, so the unit of time changes nothing."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

Curve = Callable[[np.ndarray], np.ndarray]

FLAT = 0.01  # the flat range is within this share of the best value
_ZOOM = 17  # points in each closer look
_SHARES = np.linspace(0, 1, _ZOOM)
_NARROW = 2e-4  # the step, in the logarithm, at which a parabola takes over
_RIVALS = 3
_NEAR = 0.1  # a dip of the grid within this share of the deepest may hide the optimum


def dips(values: np.ndarray) -> np.ndarray:
    """The places of the local minima that are not at an end, deepest first."""
    inner = values[1:-1]
    found = np.flatnonzero((inner < values[:-2]) & (inner <= values[2:])) + 1
    return found[np.argsort(values[found], kind="stable")]


def least(curve: Curve, grid: np.ndarray, values: np.ndarray) -> tuple[float, float] | None:
    """The place and value of the deepest local minimum of a curve whose `values` on `grid` are known."""
    places = dips(values)[:_RIVALS]
    near = [i for i in places if values[i] - values[places[0]] <= _NEAR * abs(values[places[0]])]
    return min((_descend(curve, grid[i - 1], grid[i + 1]) for i in near), key=lambda found: found[1], default=None)


def _between(low: float, high: float) -> np.ndarray:
    return low * (high / low) ** _SHARES


def _descend(curve: Curve, low: float, high: float) -> tuple[float, float]:
    while True:
        points = _between(low, high)
        values = curve(points)
        i = int(np.clip(np.argmin(values), 1, _ZOOM - 2))
        low, high = points[i - 1], points[i + 1]
        left, middle, right = values[i - 1 : i + 2].tolist()
        step, bend = math.log(high / low) / 2, left + right - 2 * middle
        # A life of little spread makes a sharp corner, which needs a closer look than a smooth curve.
        if step < 1e-12 or (step < _NARROW and bend <= 1e-6 * abs(middle)):
            break
    if not (0 < bend < math.inf and middle <= min(left, right)):
        return float(points[i]), middle
    shift = (left - right) / (2 * bend)
    return float(points[i] * math.exp(shift * step)), middle - bend * shift**2 / 2


def least_whole(curve: Curve, ladder: np.ndarray, values: np.ndarray) -> int:
    """The best whole number, sought between the neighbours of the best rung of `ladder`. Ties go to the smallest."""
    while True:
        i = int(np.argmin(values))
        low, best, high = int(ladder[max(i - 1, 0)]), int(ladder[i]), int(ladder[min(i + 1, len(ladder) - 1)])
        if best - low <= 1 and high - best <= 1:
            return best
        ladder = np.unique([low, (low + best) // 2, best, (best + high + 1) // 2, high])
        values = curve(ladder)


def flat_range(
    grid: np.ndarray, values: np.ndarray, place: float, bound: float, curve: Curve | None = None
) -> tuple[float, float] | None:
    """The stretch round `place` in which the curve stays under `bound`; 0 or infinite where the grid finds no end.

    `grid` holds `place`, unless that is infinite. With `curve`, each end is sharpened; without, it is interpolated.
    """
    start = min(int(np.searchsorted(grid, place)), len(grid) - 1)
    if values[start] > bound:
        return None
    low = _crossing(grid[start::-1], values[start::-1], bound, curve)
    high = _crossing(grid[start:], values[start:], bound, curve)
    return low or 0.0, high or math.inf


def _crossing(grid: np.ndarray, values: np.ndarray, bound: float, curve: Curve | None) -> float | None:
    for closer in (True, True, False):
        above = np.flatnonzero(values[1:] > bound)
        if not len(above):
            return None
        ends, heights = grid[above[0] : above[0] + 2], values[above[0] : above[0] + 2]
        if curve is None or not closer:
            break
        grid = _between(ends[0], ends[1])
        values = np.r_[heights[0], curve(grid[1:-1]), heights[1]]
    return float(ends[0] + (ends[1] - ends[0]) * (bound - heights[0]) / (heights[1] - heights[0]))
