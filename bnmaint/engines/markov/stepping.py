"""One large chain at given times: uniformisation, jump by jump, until the law has settled into its last shape."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse, special

from bnmaint.engines.markov.chains import Chains, TooLarge
from bnmaint.engines.markov.sparse import as_matrix

MOST_WORK = 5e10  # moves times jumps
_JUMP_OVERHEAD = 10_000  # in moves
_MOST_RECORDED = 4e7
_MOST_REROUTINGS = 200
_CHECK_EVERY = 16
_SETTLED = 1e-12
_NEGLIGIBLE = 1e-40
_FLEETING_SHARE = 1e-24  # the chance of an ordinary move during a stop of no length is far below it


def step_through(
    chains: Chains, row: int, times: np.ndarray, labels: np.ndarray, count: int, most_work: float
) -> np.ndarray:
    """Times by labels."""
    rates, law = as_matrix(chains, row), chains.start[row]
    if chains.fleeting[row].any():
        rates, law = _lasting(rates, law, chains.fleeting[row])
    outflow = rates.sum(axis=1)
    pace = 1.0 if chains.steps else 1.02 * float(outflow.max()) or 1.0
    jump = rates.T
    jump.data /= pace
    staying, live = np.maximum(1 - outflow / pace, 0), outflow > 0
    needed = float(times.max()) if chains.steps else _window(pace * float(times.max()))[1]
    most = min(most_work / (jump.nnz + 3 * chains.size + _JUMP_OVERHEAD), _MOST_RECORDED / count)
    read = sparse.csr_array((np.ones(chains.size), (labels, np.arange(chains.size))), shape=(count, chains.size))
    record = [read @ law]
    while len(record) <= needed:
        if len(record) > most:
            raise TooLarge(f"a chain of {chains.size:,} states followed over more than {int(most):,} jumps")
        last, law = law, jump @ law + staying * law
        record.append(read @ law)
        if len(record) % _CHECK_EVERY == 0 and _settled(last[live], law[live]):
            break
    tail = _Tail(np.array(record), read @ (law * live), read @ (law * ~live), read @ (jump @ (law * live) * ~live))
    return np.array([tail.after(np.array([time]))[0] if chains.steps else tail.around(pace * time) for time in times])


def _lasting(rates: sparse.csr_array, start: np.ndarray, fleeting: np.ndarray) -> tuple[sparse.csr_array, np.ndarray]:
    """The chain with its moves rerouted past the states that are left at once, whose pace no step could follow."""
    lasting = sparse.diags_array(~fleeting * 1.0)
    onward = sparse.diags_array(fleeting / np.where(fleeting, rates.sum(axis=1), 1.0)) @ rates
    onward = onward * (onward > _FLEETING_SHARE) + lasting
    moves = sparse.vstack([lasting @ rates, sparse.csr_array(start[None])], format="csr")
    for _ in range(_MOST_REROUTINGS):
        moves = moves @ onward
        if not fleeting[moves.indices[moves.data > 0]].any():
            rates = moves[:-1]
            return (sparse.triu(rates, 1) + sparse.tril(rates, -1)).tocsr(), moves[[-1]].toarray()[0]
    raise TooLarge("a chain that circles among stops of no length")


def _settled(last: np.ndarray, law: np.ndarray) -> bool:
    """Whether every state that can be left changed by one and the same factor."""
    if law.sum() < _NEGLIGIBLE:
        return True
    seen = np.maximum(last, law) > 1e-200
    return bool(last[seen].all() and np.ptp(law[seen] / last[seen]) < _SETTLED)


def _window(mean: float) -> tuple[float, float]:
    """The numbers of jumps that carry any weight."""
    spread = 13 * math.sqrt(mean) + 100
    return max(mean - spread, 0.0), mean + spread


class _Tail:
    """The law after any number of jumps: past the record, the live states drain evenly into the absorbing ones."""

    def __init__(self, record: np.ndarray, live: np.ndarray, absorbed: np.ndarray, drain: np.ndarray) -> None:
        self.record, self.live, self.absorbed = record, live, absorbed
        self.last = len(record) - 1
        self.loss = min(drain.sum() / live.sum(), 1 - 1e-16) if drain.any() else 0.0
        self.fate = drain * (live.sum() / drain.sum()) if drain.any() else drain

    def after(self, jumps: np.ndarray) -> np.ndarray:
        later = self._drained(np.maximum(jumps - self.last, 0)[:, None] * math.log1p(-self.loss))
        return np.where((jumps <= self.last)[:, None], self.record[np.minimum(jumps, self.last).astype(int)], later)

    def around(self, mean: float) -> np.ndarray:
        """After a Poisson number of jumps."""
        low, high = _window(mean)
        if low > self.last:
            return self._drained(np.array(-self.last * math.log1p(-self.loss) - mean * self.loss))
        jumps = np.arange(int(low), int(high) + 1)
        weights = np.exp(special.xlogy(jumps, mean) - mean - special.gammaln(jumps + 1))
        return weights @ self.after(jumps) / weights.sum()

    def _drained(self, log_left: np.ndarray) -> np.ndarray:
        return self.absorbed + self.live * np.exp(log_left) - self.fate * np.expm1(log_left)
