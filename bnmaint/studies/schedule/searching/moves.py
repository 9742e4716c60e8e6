"""Small changes to sequences of actions, and a descent that is made of them."""

from __future__ import annotations

import numpy as np

from bnmaint.studies.schedule.pricing.plans import NONE, widened
from bnmaint.studies.schedule.searching.search import Search

_MOVE, _SWAP, _REPLACE, _INSERT, _DELETE = range(5)
_SHARES = (0.4, 0.15, 0.25, 0.05, 0.15)
_GREED = 4.0


def mutate(search: Search, steps: np.ndarray, near: np.ndarray | None = None) -> np.ndarray:
    """Each row with one action moved, swapped, replaced, put in or taken out: anywhere, or close to `near`."""
    random, count = search.random, len(steps)
    lengths = (steps != NONE).sum(axis=1)
    steps = widened(steps, int(lengths.max()) + 2)
    rows, columns, last = np.arange(count), np.arange(steps.shape[1]), np.maximum(lengths - 1, 0)

    def beside(places: np.ndarray) -> np.ndarray:
        return np.clip(places + random.geometric(0.4, count) * random.choice((-1, 1), count), 0, last)

    kind = random.choice(len(_SHARES), count, p=_SHARES)
    place = random.integers(last + 1) if near is None else beside(near)
    target = np.where(kind <= _SWAP, beside(place), place)
    taken, other = steps[rows, place], steps[rows, target]
    # Half of the new actions are ones that the plan already uses.
    used = steps[rows, random.integers(last + 1)]
    new = np.where(
        (random.random(count) < 0.5) & (used != NONE), used, random.integers(len(search.pricer.actions), size=count)
    )
    source = columns - ((columns > target[:, None]) & (kind != _DELETE)[:, None] & (kind != _SWAP)[:, None])
    source += (source >= place[:, None]) & (kind != _INSERT)[:, None] & (kind != _SWAP)[:, None]
    changed = np.take_along_axis(steps, np.minimum(source, columns[-1]), axis=1)
    changed[rows, place] = np.where(kind == _SWAP, other, changed[rows, place])
    changed[rows, target] = np.where(kind == _DELETE, changed[rows, target], np.where(kind <= _SWAP, taken, new))
    return changed


def descend(search: Search, sequence: np.ndarray, budget: float) -> None:
    """Keep the best of a batch of neighbours, until the effort `budget` is spent."""
    size = search.batch(20_000, 4, 256)
    trace = search.pricer.trace(sequence)
    cost, stop = search.totals(trace)[-1], search.effort + budget
    while search.effort < stop and len(sequence):
        near = search.random.integers(len(sequence), size=size)
        steps = mutate(search, np.tile(sequence, (size, 1)), near)
        twice = search.random.random(size) < 0.4
        steps = widened(steps, steps.shape[1] + 1)
        if twice.any():
            steps[twice] = mutate(search, steps[twice], near[twice])
        differs = steps != widened(sequence[None], steps.shape[1])
        steps, starts = steps[differs.any(axis=1)], differs.argmax(axis=1)[differs.any(axis=1)]
        tails = np.take_along_axis(
            steps, np.minimum(starts[:, None] + np.arange(steps.shape[1]), steps.shape[1] - 1), 1
        )
        plans = search.act(trace, starts, tails)
        plans = search.complete(plans, _GREED, cost)
        totals = search.totals(plans)
        if len(plans) and totals.min() < cost * (1 - 1e-9):
            cost, sequence = totals.min(), plans.sequence(int(totals.argmin()))
            trace = search.pricer.trace(sequence)
