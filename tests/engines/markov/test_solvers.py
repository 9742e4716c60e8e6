import math

import numpy as np
import pytest
from scipy import linalg, stats

from bnmaint.engines.markov import sparse, stepping
from bnmaint.engines.markov.chains import INSTANT, Chains, TooLarge
from bnmaint.engines.markov.long_run import long_run
from bnmaint.engines.markov.transient import at_times


def from_dense(rates, start, steps=False):
    sources, targets = np.nonzero(rates.any(axis=0))
    return Chains(sources, targets, rates[:, sources, targets], start, steps)


def random_chains(seed, size, density, rows=1):
    random = np.random.default_rng(seed)
    rates = random.uniform(0.2, 1, (rows, size, size)) * (random.random((rows, size, size)) < density)
    rates[:, range(size), range(size)] = 0
    return rates, random.dirichlet(np.ones(size), rows)


def expected(rates, start, time):
    return start @ linalg.expm((rates - np.diag(rates.sum(axis=1))) * time)


def birth_and_death(births, deaths):
    below = np.arange(len(births))
    start = np.eye(1, len(births) + 1)
    return Chains(np.r_[below, below + 1], np.r_[below + 1, below], np.r_[births, deaths][None], start)


def machines(count, failure, repair):
    """The number down among independent machines, whose law is binomial."""
    return birth_and_death(failure * np.arange(count, 0, -1), repair * np.arange(1.0, count + 1))


@pytest.mark.parametrize(("size", "density"), [(1, 1), (4, 0.3), (9, 0.15), (70, 0.02), (70, 0.3)])
def test_the_long_run_of_reducible_chains_is_the_limit_of_the_exponential(size, density):
    rates, start = random_chains(size, size, density, rows=8)
    chains = from_dense(rates, start)
    limits = np.array([expected(*each, 2e4) for each in zip(rates, start, strict=True)])
    assert long_run(chains) == pytest.approx(limits, abs=1e-9)
    assert np.array([sparse.sparse_long_run(chains, row) for row in range(8)]) == pytest.approx(limits, abs=1e-9)


@pytest.mark.parametrize("failure", [1e-11, 1e11])
def test_a_stiff_chain_keeps_the_digits_of_every_state(failure):
    down, up = failure / (1 + failure), 1 / (1 + failure)
    binomial = [math.comb(40, k) * down**k * up ** (40 - k) for k in range(41)]
    assert long_run(machines(40, failure, 1))[0] == pytest.approx(binomial, rel=1e-12, abs=1e-290)


def test_a_long_thin_chain_is_solved_by_elimination():
    law = long_run(machines(20_000, 1, 3))[0]
    assert law == pytest.approx(stats.binom.pmf(range(20_001), 20_000, 0.25), rel=1e-9, abs=1e-100)


def hypercube(failures, repairs):
    states = np.arange(2 ** len(failures))
    flips = [(states ^ 1 << i, np.where(states >> i & 1, repairs[i], failures[i])) for i in range(len(failures))]
    targets, rates = map(np.concatenate, zip(*flips, strict=True))
    return Chains(np.tile(states, len(failures)), targets, rates[None], np.eye(1, len(states)))


def test_iteration_keeps_the_digits_of_the_rarest_state():
    failures, repairs = np.geomspace(1e-4, 1e-2, 13), np.geomspace(1, 0.1, 13)
    law = long_run(hypercube(failures, repairs))[0]
    assert law[-1] == pytest.approx(np.prod(failures / (failures + repairs)), rel=1e-9, abs=0)


def test_iteration_does_not_take_a_slow_drift_for_the_answer(monkeypatch):
    monkeypatch.setattr(sparse, "MOST_WORK", 3e7)
    with pytest.raises(TooLarge, match="settle"):
        long_run(hypercube([1e-16] + [1] * 12, [3e-16] + [2] * 12))


def test_transient_against_scipy():
    rates, start = random_chains(1, 12, 0.3, rows=3)
    times = np.array([[0, 1e-7, 0.3, 2.5, 700]])
    laws = at_times(from_dense(rates, start), times, np.arange(12), 12)
    for row in range(3):
        assert laws[row] == pytest.approx(np.array([expected(rates[row], start[row], t) for t in times[0]]), abs=1e-12)


@pytest.mark.parametrize("time", [1e-3, 1, 1e15])
def test_a_transient_keeps_the_digits_of_a_rare_state(time):
    down = 1e-11 / (1 + 1e-11) * -math.expm1(-time * (1 + 1e-11))
    law = at_times(machines(20, 1e-11, 1), np.array([[time]]), np.arange(21), 21)[0, 0]
    assert law[[2, 20]] == pytest.approx([190 * down**2 * (1 - down) ** 18, down**20], rel=1e-11, abs=0)


@pytest.mark.parametrize("steps", [False, True])
def test_stepping_past_the_point_where_the_law_has_settled(steps):
    rates, start = random_chains(2, 30, 0.3)
    rates[0, :, :2], rates[0, :2] = rates[0, :, :2] * 1e-3, 0
    rates /= 20
    times, labels = np.array([0, 3, 150, 700, 20_000, 1e6]), np.minimum(np.arange(30), 3)
    matrix = rates[0] + np.diag(1 - rates[0].sum(axis=1))
    laws = [
        start[0] @ np.linalg.matrix_power(matrix, int(t)) if steps else expected(rates[0], start[0], t) for t in times
    ]
    found = stepping.step_through(from_dense(rates, start, steps), 0, times, labels, 4, 2e7)
    assert found == pytest.approx(np.array([np.bincount(labels, law) for law in laws]), rel=1e-8)


def test_stepping_reroutes_past_states_that_are_left_at_once():
    rates = np.zeros((1, 4, 4))
    rates[0, 0, 1], rates[0, 1, [0, 2]], rates[0, 2, 3], rates[0, 3, 0] = 0.4, INSTANT, INSTANT, 0.3
    found = stepping.step_through(from_dense(rates, np.eye(1, 4)), 0, np.array([2.0]), np.arange(4), 4, 1e7)
    down = 0.4 * -math.expm1(-1)
    assert found[0] == pytest.approx([1 - down, 0, 0, down])
