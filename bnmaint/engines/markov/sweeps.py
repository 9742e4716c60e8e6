"""The inner loop of the sparse solver, kept apart so that numba is imported only for a large chain."""

from __future__ import annotations

import numpy as np
from numba import njit

_LAG = 0.05  # this share of the old value is kept, which stops a periodic chain from circling
_TINY = 1e-280


@njit(cache=True, error_model="numpy")
def sweep(ends: np.ndarray, sources: np.ndarray, rates: np.ndarray, outflow: np.ndarray, laws: np.ndarray) -> float:
    """Balance each state in turn, in both columns of `laws`. Gives their greatest relative gap or change."""
    gap = 0.0
    for state in range(len(outflow)):
        first = second = 0.0
        for move in range(ends[state], ends[state + 1]):
            first += laws[sources[move], 0] * rates[move]
            second += laws[sources[move], 1] * rates[move]
        first, second = first / outflow[state], second / outflow[state]
        gap = max(gap, abs(first - laws[state, 0]) / (first + _TINY))
        laws[state, 0] = _LAG * laws[state, 0] + (1 - _LAG) * first
        laws[state, 1] = _LAG * laws[state, 1] + (1 - _LAG) * second
    first, second = laws[:, 0].sum(), laws[:, 1].sum()
    for state in range(len(outflow)):
        laws[state, 0] /= first
        laws[state, 1] /= second
        gap = max(gap, abs(laws[state, 0] - laws[state, 1]) / (laws[state, 0] + _TINY))
    return gap if np.isfinite(first + second) else np.inf
