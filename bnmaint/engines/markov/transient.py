"""Chains at given times, by uniformisation. Every term is positive, so a small probability keeps its digits."""

from __future__ import annotations

import math

import numpy as np

from bnmaint.engines.markov.chains import Chains, TooLarge, gather

_ALWAYS_DENSE = 300
_MOST_DENSE = 3000
_DENSE_SPEED = 25  # multiplications in a matrix product for the price of one in a sparse product
_TERMS = 14
_FIRST_JUMPS = 1 / 8  # expected in the first interval, from which the others are doubled
_LEAST_INTERVALS = 32  # so that a state many moves away is reached even at the earliest time


def at_times(chains: Chains, times: np.ndarray, labels: np.ndarray, count: int) -> np.ndarray:
    """Rows by times by labels: the probability of the states with each label. `times` has one row, or one for each."""
    times = np.broadcast_to(whole_steps(times) if chains.steps else times, (chains.rows, times.shape[-1]))
    law = np.empty((*times.shape, count))
    for rows, some in chains.in_batches(chains.size * max(chains.size, times.shape[1])):
        if chains.size > _ALWAYS_DENSE:
            from bnmaint.engines.markov.stepping import MOST_WORK, step_through

            doublings = math.log2(2 + float(some.outflow.max() * times[rows].max()))
            dense_work = (_TERMS + doublings + 5) * chains.size**3 / _DENSE_SPEED
            work = dense_work if chains.size <= _MOST_DENSE else MOST_WORK
            try:
                law[rows] = [step_through(some, i, each, labels, count, work) for i, each in enumerate(times[rows])]
                continue
            except TooLarge:
                if chains.size > _MOST_DENSE:
                    raise
        law[rows] = gather(_dense(some, times[rows]), labels, count)
    return law


def whole_steps(times: np.ndarray) -> np.ndarray:
    """A time that a change of unit left just short of a step counts as that step."""
    return np.floor(times * (1 + 1e-14))


def one_step(chains: Chains) -> np.ndarray:
    """The matrices of chains in steps."""
    staying = 1 - chains.outflow
    return _with_diagonal(chains.dense(), np.where(staying < 5e-16, 0.0, staying))


def evolve(laws: np.ndarray, rates: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Each of `laws` (rows by times by states) after its own time, under the dense `rates` of its row."""
    outflow = rates.sum(axis=2)
    pace = float(outflow.max())
    if pace == 0 or not times.any():
        return laws
    shortest = max(float(times[times > 0].min()), 1e-30 / pace)
    interval = 2.0 ** math.floor(math.log2(min(_FIRST_JUMPS / pace, shortest / _LEAST_INTERVALS)))
    jump = _with_diagonal(rates / pace, (pace - outflow) / pace)
    laws = _series(laws, jump, pace * np.fmod(times, interval)[..., None])
    matrix = _series(np.eye(rates.shape[1])[None], jump, np.array(pace * interval))
    return repeat(laws, matrix, np.floor(times / interval))


def repeat(laws: np.ndarray, matrix: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Each of `laws` after its own whole number of steps, by squaring. Rescaling keeps rounding from compounding."""
    while True:
        odd = np.fmod(counts, 2) == 1
        if odd.any():
            laws = np.where(odd[..., None], laws @ matrix, laws)
        counts = np.floor(counts / 2)
        if not counts.any():
            return laws
        matrix = matrix @ matrix
        matrix /= matrix.sum(axis=2, keepdims=True)
        matrix[matrix < 1e-290] = 0  # arithmetic on subnormal numbers is many times slower


def _dense(chains: Chains, times: np.ndarray) -> np.ndarray:
    start = np.broadcast_to(chains.start[:, None], (*times.shape, chains.size))
    return repeat(start, one_step(chains), times) if chains.steps else evolve(start, chains.dense(), times)


def _series(laws: np.ndarray, jump: np.ndarray, jumps: np.ndarray) -> np.ndarray:
    """After a Poisson number of jumps, of which far fewer than one is expected."""
    total = term = laws
    for number in range(1, _TERMS + 1):
        term = term @ jump * (jumps / number)
        total = total + term
    return total * np.exp(-jumps)


def _with_diagonal(matrices: np.ndarray, diagonal: np.ndarray) -> np.ndarray:
    states = np.arange(diagonal.shape[1])
    matrices[:, states, states] = diagonal
    return matrices
