"""Many small maximisations at once, as a bootstrap or a profile likelihood needs."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

# The value at each point; the second argument tells which problem of the batch each point belongs to.
Objective = Callable[[np.ndarray, np.ndarray], np.ndarray]

_DIFFERENCE = 1e-4  # this and the next two are in the natural scale of each coordinate
_LONGEST_STEP = 3.0
_SETTLED = 1e-6
_FLAT = 1e-7  # a curvature below this share of the greatest is lost in rounding
_HALVINGS = 25
_CURVED = 3.0  # an excess beyond this is too far from straight for a secant


class Maximum(NamedTuple):
    """Each array has a row for each problem. Where `found` is false the function kept rising, or was flat."""

    point: np.ndarray
    value: np.ndarray
    found: np.ndarray
    information: np.ndarray  # minus the second derivatives


@np.errstate(all="ignore")
def maximise(
    objective: Objective,
    start: np.ndarray,
    scales: Callable[[np.ndarray, np.ndarray], np.ndarray] = lambda points, _: np.ones_like(points),
    most_steps: int = 80,
) -> Maximum:
    """Newton's method with halved steps, from each row of `start`. `scales` gives each coordinate's natural size."""
    point = np.array(start, dtype=float)
    count, size = point.shape
    value = objective(point, np.arange(count))
    found, information = np.zeros(count, bool), np.full((count, size, size), np.nan)
    active = np.flatnonzero(np.isfinite(value))
    for _ in range(most_steps):
        if not len(active):
            break
        scale = scales(point[active], active)
        slope, bend = _derivatives(objective, point[active], value[active], scale, active)
        sound = np.isfinite(slope).all(axis=1) & np.isfinite(bend).all(axis=(1, 2))
        active, scale, slope, bend = active[sound], scale[sound], slope[sound], bend[sound]
        information[active] = bend / scale[:, :, None] / scale[:, None, :]
        curvatures, axes = np.linalg.eigh(bend)
        floor = _FLAT * np.abs(curvatures).max(axis=1, keepdims=True) + 1e-300
        along = np.einsum("nij,ni->nj", axes, slope) / np.maximum(np.abs(curvatures), floor)
        step = np.einsum("nij,nj->ni", axes, along)
        length = np.abs(step).max(axis=1)
        step *= scale * np.minimum(1, _LONGEST_STEP / length)[:, None]
        moved = _climb(objective, point, value, step, active)
        settled = (length < _SETTLED) | ~moved
        found[active] = settled & (length < 1e3 * _SETTLED) & (curvatures > floor).all(axis=1)
        active = active[~settled]
    return Maximum(point, value, found, information)


def _derivatives(
    objective: Objective, point: np.ndarray, value: np.ndarray, scale: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    size = point.shape[1]

    def both_ways(*axes: int) -> tuple[np.ndarray, np.ndarray]:
        shift = _DIFFERENCE * scale * np.isin(np.arange(size), axes)
        ahead, behind = objective(point + shift, rows), objective(point - shift, rows)
        return (ahead - behind) / (2 * _DIFFERENCE), (2 * value - ahead - behind) / _DIFFERENCE**2

    slope, bend = np.empty(point.shape), np.empty((len(point), size, size))
    for i in range(size):
        slope[:, i], bend[:, i, i] = both_ways(i)
    for i, j in combinations(range(size), 2):
        bend[:, i, j] = bend[:, j, i] = (both_ways(i, j)[1] - bend[:, i, i] - bend[:, j, j]) / 2
    return slope, bend


def _climb(
    objective: Objective, point: np.ndarray, value: np.ndarray, step: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """Move each point in place as far along its step as does not descend, and tell which have moved."""
    moved = np.zeros(len(rows), bool)
    for halving in range(_HALVINGS):
        waiting = np.flatnonzero(~moved)
        if not len(waiting):
            break
        own = rows[waiting]
        tried = point[own] + step[waiting] / 2**halving
        reached = objective(tried, own)
        rose = np.isfinite(reached) & (reached >= value[own] - 1e-14 * np.abs(value[own]) * (halving == 0))
        point[own[rose]], value[own[rose]], moved[waiting[rose]] = tried[rose], reached[rose], True
    return moved


@np.errstate(all="ignore")
def reach(excess: Callable[[np.ndarray], np.ndarray], first: np.ndarray, most: np.ndarray | float) -> np.ndarray:
    """For each problem, the distance at which `excess` rises through zero; infinite if it has not by `most`.

    By false position, in the Illinois form, which needs few steps where `excess` is nearly straight.
    """
    near, far = np.zeros(len(first)), np.minimum(first, most)
    low = np.minimum(excess(near), 0)
    while (growing := (within := (high := excess(far)) < 0) & (far < most)).any():
        near, low = np.where(growing, far, near), np.where(growing, high, low)
        far = np.where(growing, np.minimum(2 * far, most), far)
    found, last, going = near, np.zeros(len(first)), ~within & (low < 0)
    for _ in range(_HALVINGS):
        if not going.any():
            break
        share = np.nan_to_num(low / (low - high), nan=0.5)
        found = np.where(going, near + (far - near) * np.where(high < _CURVED, share, 0.5), found)
        value = excess(found)
        holds = value < 0
        low, high = np.where(last > 0, low / 2, low), np.where(last < 0, high / 2, high)
        low, high = np.where(holds, value, low), np.where(holds, high, value)
        near, far = np.where(holds, found, near), np.where(holds, far, found)
        going &= ~(np.abs(value) < _SETTLED) & (far - near > _SETTLED * far)
        last = np.where(holds, -1, 1)
    return np.where(within, np.inf, found)
