"""The long run of chains, reducible ones included, by the method of Grassmann, Taksar and Heyman (GTH).

States are taken out one by one, and their moves rerouted. Nothing is subtracted, so every probability keeps its digits
however far the rates differ. A chain in steps has the long run of the continuous chain with the same numbers.
"""

from __future__ import annotations

import numpy as np

from bnmaint.engines.markov.chains import Chains, gather

MOST_DENSE = 1500
_PANEL = 32
_HUGE = 1e200


def long_run(chains: Chains) -> np.ndarray:
    """The share of the time in each state, by rows."""
    if chains.size > MOST_DENSE:
        from bnmaint.engines.markov.sparse import sparse_long_run

        return np.array([sparse_long_run(chains, row) for row in range(chains.rows)])
    return np.concatenate([eliminate(some.dense(), some.start) for _, some in chains.in_batches(chains.size**2)])


def eliminate(rates: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The long run from dense `rates`, which are overwritten.

    A state with no way out is kept as the root of its closed class, and the start is rerouted until it lies on roots.
    """
    rows, size = start.shape
    start, kept, outflow = start.copy(), np.ones((rows, size), dtype=bool), np.zeros((rows, size))
    for high in range(size, 0, -_PANEL):
        low = max(high - _PANEL, 0)
        width = size if kept[:, high:].any() else high
        routes = np.zeros((rows, high - low, width))
        for state in range(high - 1, low - 1, -1):
            kept[:, state] = False
            route = rates[:, state, :width] * kept[:, :width]
            outflow[:, state] = route.sum(axis=1)
            kept[:, state] = outflow[:, state] == 0
            route /= np.where(kept[:, state], 1.0, outflow[:, state])[:, None]
            start[:, :width] += start[:, state, None] * route
            rates[:, low:state, :width] += rates[:, low:state, state, None] * route[:, None]
            rates[:, :low, low:high] += rates[:, :low, state, None] * route[:, None, low:high]
            routes[:, state - low] = route
        # The states below the panel get its rerouted moves in one matrix product.
        routes[:, :, low:high] = 0
        rates[:, :low, :width] += rates[:, :low, low:high] @ routes
    return _put_back(rates, outflow, kept, start)


def _put_back(rates: np.ndarray, outflow: np.ndarray, roots: np.ndarray, start: np.ndarray) -> np.ndarray:
    rows, size = start.shape
    weights, classes, each = roots.astype(float), np.tile(np.arange(size), (rows, 1)), np.arange(rows)
    for state in range(1, size):
        inflow = weights[:, :state] * rates[:, :state, state]
        root = roots[:, state]
        weights[:, state] = np.where(root, 1.0, inflow.sum(axis=1) / np.where(root, 1.0, outflow[:, state]))
        classes[:, state] = np.where(root, state, classes[each, inflow.argmax(axis=1)])
        if weights[:, state].max() > _HUGE:
            weights /= np.where(classes == classes[:, state, None], np.maximum(weights[:, state, None], 1.0), 1.0)
    places = each[:, None] * size + classes
    totals = gather(weights.ravel(), places.ravel(), rows * size)[places]
    return weights / np.where(totals > 0, totals, 1.0) * start.ravel()[places]
