"""The long run of one chain too large for a dense table. Here too, nothing is subtracted."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from bnmaint.engines.markov.chains import Chains, TooLarge
from bnmaint.engines.markov.long_run import MOST_DENSE, eliminate

MOST_WORK = 2e10  # moves times sweeps
_MOST_SWEEPS = 200_000
_LAST_DENSE = 5000  # what iteration cannot settle is still eliminated, up to this size
_THIN = 8  # moves per state, up to which taking states out costs less than iterating
_AGREEMENT = 1e-11


def as_matrix(chains: Chains, row: int = 0) -> sparse.csr_array:
    """The rates, from each row's state to each column's."""
    matrix = sparse.csr_array((chains.rates[row], (chains.sources, chains.targets)), shape=(chains.size,) * 2)
    matrix.eliminate_zeros()
    return matrix


def sparse_long_run(chains: Chains, row: int) -> np.ndarray:
    rates, start = as_matrix(chains, row), chains.start[row]
    count, classes = csgraph.connected_components(rates, connection="strong")
    if count == 1:
        return _irreducible(rates) * start.sum()
    left, entered = np.repeat(classes, np.diff(rates.indptr)), classes[rates.indices]
    closed = np.ones(count, dtype=bool)
    closed[left[left != entered]] = False
    del left, entered
    shares = _endings(rates, start, classes, closed) if closed.sum() > 1 else closed * start.sum()
    law, sizes = shares[classes], np.bincount(classes)
    for each in np.flatnonzero((shares > 0) & (sizes > 1)):
        states = np.flatnonzero(classes == each)
        law[states] *= _irreducible(rates[states][:, states])
    return law


def _endings(rates: sparse.csr_array, start: np.ndarray, classes: np.ndarray, closed: np.ndarray) -> np.ndarray:
    """The probability of ending in each class, from the chain that starts again whenever it has ended."""
    passing = np.flatnonzero(~closed[classes])
    shares = np.bincount(classes, start * closed[classes], len(closed))
    if not start[passing].any():
        return shares
    leaving = rates[passing]
    ending = leaving @ closed[classes].astype(float)
    again = sparse.block_array(
        [[None, sparse.csr_array(start[None, passing])], [sparse.csr_array(ending[:, None]), leaving[:, passing]]],
        format="csr",
    )
    reached = np.sort(csgraph.breadth_first_order(again, 0, return_predecessors=False))
    law = np.zeros(len(passing) + 1)
    law[reached] = _irreducible(again[reached][:, reached])
    return shares + np.bincount(classes, (law[1:] / law[0]) @ leaving * closed[classes], len(closed))


def _irreducible(rates: sparse.csr_array) -> np.ndarray:
    size = rates.shape[0]
    if size <= MOST_DENSE:
        return _dense(rates)
    if rates.nnz <= _THIN * size:
        out = _apart(rates)
        if out.sum() > size / 8:
            return _without(rates, out)
    try:
        return _iterate(rates, MOST_WORK if size > _LAST_DENSE else size**3 / 100)
    except TooLarge:
        if size > _LAST_DENSE:
            raise
    return _dense(rates)


def _dense(rates: sparse.csr_array) -> np.ndarray:
    return eliminate(rates.toarray()[None], np.eye(1, rates.shape[0]))[0]


def _apart(rates: sparse.csr_array) -> np.ndarray:
    """States with few moves, no two of which are neighbours."""
    links = (rates + rates.T).tocsr()
    degrees = np.diff(links.indptr)
    ranks = degrees + np.random.default_rng(0).random(len(degrees))
    linked = degrees > 0
    least = np.zeros(len(ranks))
    least[linked] = np.minimum.reduceat(ranks[links.indices], links.indptr[:-1][linked])
    return (ranks < least) & (rates.sum(axis=1) > 0)


def _without(rates: sparse.csr_array, out: np.ndarray) -> np.ndarray:
    """GTH on many states at once."""
    kept, leaving = rates[~out], rates[out][:, ~out]
    entering = kept[:, out] @ sparse.diags_array(1 / leaving.sum(axis=1))
    rerouted = kept[:, ~out] + entering @ leaving
    law = np.empty(len(out))
    law[~out] = _irreducible((sparse.triu(rerouted, 1) + sparse.tril(rerouted, -1)).tocsr())
    law[out] = law[~out] @ entering
    return law / law.sum()


def _iterate(rates: sparse.csr_array, most_work: float) -> np.ndarray:
    """Gauss and Seidel's sweeps from two far-apart guesses. A slow drift can pass for rest, but not for agreement."""
    from bnmaint.engines.markov.sweeps import sweep

    size, outflow, inflows = rates.shape[0], rates.sum(axis=1), rates.tocsc()
    laws = np.empty((size, 2))
    laws[:, 0], laws[:, 1] = 1.0, np.geomspace(1.0, 1e-6, size) * np.random.default_rng(0).random(size)
    for _ in range(min(int(most_work / rates.nnz), _MOST_SWEEPS)):
        if sweep(inflows.indptr, inflows.indices, inflows.data, outflow, laws) < _AGREEMENT:
            return laws.mean(axis=1)
    raise TooLarge(f"a chain of {size:,} states whose rates differ too much for it to settle by iteration")
