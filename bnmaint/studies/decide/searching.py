"""A search among more combinations than can all be priced."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from bnmaint.studies.decide.goal import Goal, pareto, ranking
from bnmaint.studies.decide.plans import Priced

_RANDOM_STARTS = 200
_LEADERS_EXPANDED, _FRONT_EXPANDED = 4, 8
_JUMPS = 300
_PATIENCE = 10  # rounds in which the best did not change, once the front has no neighbour left to try


def search(
    sizes: tuple[int, ...], settle: Callable[[np.ndarray], Priced], goal: Goal, most: int, seed: int, known: np.ndarray
) -> Priced:
    """Pareto local search, pricing at most `most` combinations by `settle`, those in `known` first.

    Each round tries every change of one decision in the best plans and in some of the front, and random changes of
    several decisions in the best. Walking the front is what gets round a floor or a budget.
    """
    random = np.random.default_rng(seed)
    seen: set[bytes] = set()
    corners = np.array([np.zeros(len(sizes)), np.array(sizes) - 1])
    starts = random.integers(sizes, size=(min(_RANDOM_STARTS, most // 10), len(sizes)))
    found = settle(_unseen(np.vstack([known, corners, starts]), seen, most))
    expanded = np.zeros(0, dtype=np.intp)
    best, idle = -1, 0
    while len(seen) < most:
        order = ranking(goal.scores(found.figures))
        best, idle = order[0], idle + 1 if order[0] == best else 0
        front = np.setdiff1d(pareto(found.figures), expanded)
        if idle >= _PATIENCE and not len(front):
            break
        top = order[~np.isin(order, expanded)][:_LEADERS_EXPANDED]
        rows = np.concatenate([top, random.permutation(front)[:_FRONT_EXPANDED]])
        expanded = np.union1d(expanded, rows)
        moves = [neighbours(found.plans.picks[row], sizes) for row in rows]
        moves.insert(1, _jumps(found.plans.picks[best], sizes, min(_JUMPS, most // 50 + 1), random))
        fresh = _unseen(np.vstack(moves), seen, most)
        if len(fresh):
            found = Priced.stack([found, settle(fresh)])
    return found


def _unseen(picks: np.ndarray, seen: set[bytes], most: int) -> np.ndarray:
    picks = picks.astype(np.int32)
    rows = []
    for row, each in enumerate(picks):
        if len(seen) < most and each.tobytes() not in seen:
            seen.add(each.tobytes())
            rows.append(row)
    return picks[rows]


def neighbours(picks: np.ndarray, sizes: tuple[int, ...]) -> np.ndarray:
    """Every change of one decision."""
    moved = np.tile(picks, (sum(sizes), 1))
    moved[np.arange(len(moved)), np.repeat(np.arange(len(sizes)), sizes)] = np.concatenate([*map(np.arange, sizes)])
    return moved


def _jumps(picks: np.ndarray, sizes: tuple[int, ...], count: int, random: np.random.Generator) -> np.ndarray:
    changed = random.random((count, len(sizes))) < 3 / len(sizes)
    return np.where(changed, (picks + random.integers(1, np.maximum(sizes, 2), size=changed.shape)) % sizes, picks)
