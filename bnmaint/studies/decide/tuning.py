"""The best settings of the dials, for many plans at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bnmaint.studies.decide.goal import leaders
from bnmaint.studies.decide.plans import Plans, Space

# Scores of plans, as `Goal.scores` gives them.
Scorer = Callable[[Plans], np.ndarray]
# The same, of some rows at several positions of their dials: from rows by positions by dials, to the like by scores.
_Probe = Callable[[np.ndarray, np.ndarray], np.ndarray]

GRID = 65
FINE, ROUGH = 1e-10, 1e-6  # how closely a setting is sought, as a share of its range
_DIPS = 3
_STENCIL = np.array([0, -1, 1, -2, 2, -3, 3]) / 4
_MOST_GENERATIONS = 1_500
_ROWS_AT_ONCE = 2_000


def points_per_plan(dials: int) -> int:
    """About how many evaluations `tune` spends on one plan."""
    return (1, 200)[dials] if dials < 2 else 2_000 * dials


def grid(dials: int) -> np.ndarray:
    """Positions spread over all the dials' ranges, ends included."""
    side = GRID if dials == 1 else int(300 ** (1 / dials))
    if side < 3:
        return np.vstack([np.zeros(dials), np.ones(dials), np.random.default_rng(0).random((254, dials))])
    return np.indices((side,) * dials).reshape(dials, -1).T / (side - 1)


def tune(space: Space, score: Scorer, plans: Plans, precision: float = FINE) -> Plans:
    """The plans with their dials at their best: within the constraints if possible, and else nearest to them."""
    if not space.dials:
        return plans
    parts = [plans.take(slice(start, start + _ROWS_AT_ONCE)) for start in range(0, len(plans), _ROWS_AT_ONCE)]
    return Plans.stack([_tune_part(space, score, part, precision) for part in parts])


def _tune_part(space: Space, score: Scorer, plans: Plans, precision: float) -> Plans:
    def probe(rows: np.ndarray, positions: np.ndarray) -> np.ndarray:
        return score(plans.take(rows).spread(space.settings(positions))).reshape(*positions.shape[:2], -1)

    start = grid(len(space.dials))
    scores = probe(np.arange(len(plans)), np.broadcast_to(start, (len(plans), *start.shape)))
    refine = _zoom if len(space.dials) == 1 else _evolve
    return replace(plans, dials=space.settings(refine(probe, start, scores, precision)))


def _best(scores: np.ndarray) -> np.ndarray:
    return leaders(scores, tie=0).argmax(axis=-1)


def _no_worse(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return _best(np.stack([first, second], axis=-2)) == 0


def _in_order(scores: np.ndarray) -> np.ndarray:
    return np.lexsort(np.moveaxis(scores, -1, 0)[::-1], axis=-1)


def _zoom(probe: _Probe, start: np.ndarray, scores: np.ndarray, precision: float) -> np.ndarray:
    """One dial: close in on each of the deepest dips of the grid, so that a narrow one is not lost to a wide one."""
    dip = np.ones(scores.shape[:2], dtype=bool)
    dip[:, 1:] &= ~_no_worse(scores[:, :-1], scores[:, 1:])
    dip[:, :-1] &= _no_worse(scores[:, :-1], scores[:, 1:])
    deepest = _in_order(np.where(dip[..., None], scores, np.inf))[:, :_DIPS]
    rows, places = np.nonzero(np.take_along_axis(dip, deepest, axis=1))
    at, reached = start[deepest[rows, places], 0], scores[rows, deepest[rows, places]]
    each, step = np.arange(len(rows)), 1 / (GRID - 1)
    while step > precision:
        near = np.clip(at[:, None] + step * _STENCIL, 0, 1)
        tried = np.concatenate([reached[:, None], probe(rows, near[:, 1:, None])], axis=1)
        best = _best(tried)
        at, reached, step = near[each, best], tried[each, best], step / 4
    positions, final = np.zeros(deepest.shape), np.full((*deepest.shape, scores.shape[-1]), np.inf)
    positions[rows, places], final[rows, places] = at, reached
    return np.take_along_axis(positions, _best(final)[:, None], axis=1)


def _evolve(probe: _Probe, start: np.ndarray, scores: np.ndarray, precision: float) -> np.ndarray:
    """Several dials: differential evolution, which follows a curved constraint where steps along the axes stall."""
    random = np.random.default_rng(0)
    size = min(12 + 6 * start.shape[1], len(start))
    kept = _in_order(scores)[:, :size]
    # Half of the population starts anywhere, or a coarse grid could leave it all on one face of the box.
    population = np.concatenate([start[kept[:, : size // 2]], random.random(start[kept[:, size // 2 :]].shape)], axis=1)
    active = np.arange(len(scores))
    scores = probe(active, population)
    for _ in range(_MOST_GENERATIONS):
        trials = _trials(population[active], scores[active], random)
        tried = probe(active, trials)
        better = _no_worse(tried, scores[active])[..., None]
        population[active] = np.where(better, trials, population[active])
        scores[active] = np.where(better, tried, scores[active])
        low, high = scores[active, :, :2].min(axis=1), scores[active, :, :2].max(axis=1)
        active = active[(high > low + precision * np.abs(low)).any(axis=1)]
        if not len(active):
            break
    return population[np.arange(len(population)), _best(scores)]


def _trials(population: np.ndarray, scores: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Each member moves towards one of the better half, and along the difference between two others."""
    size = population.shape[1]
    guides = _in_order(scores)[:, random.integers(size // 2, size=size)]
    first = random.permutation(size)
    pull = np.take_along_axis(population, guides[..., None], axis=1) - population
    push = population[:, first] - population[:, np.roll(first, 1)]
    return np.clip(population + random.uniform(0.5, 1, (size, 1)) * (pull + push), 0, 1)
