from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from bnmaint.data import trend
from bnmaint.data.pareto import pareto
from tests.support.simulated_data import log_coverage


def test_lewis_robinson_is_standardised_over_every_order_of_the_runs():
    orders = np.array(list(permutations([9.0, 7, 4, 2, 1])))
    scores = trend.lewis_robinson(np.repeat(np.arange(120), 5), orders.ravel(), 120).statistic[:-1]
    assert (scores.mean(), scores.var()) == pytest.approx((0, 1))
    assert scores.argmax() == 0


def test_wear_alone_is_no_trend():
    random = np.random.default_rng(0)
    found = trend.lewis_robinson(np.repeat(np.arange(3000), 20), random.weibull(4, 60_000), 3000)
    assert np.mean(found.p_value[:-1] < 0.05) == pytest.approx(0.05, abs=0.012)


def test_laplace_by_hand():
    found = trend.laplace(np.zeros(3, int), np.array([60.0, 80, 100]), np.array([120.0]))
    assert found.statistic == pytest.approx((80 - 60) / (120 / np.sqrt(36)))


def test_crow_amsaa_recovers_the_power_law_and_covers_it():
    random = np.random.default_rng(0)
    running = random.uniform(300, 900, 3000)
    units = np.repeat(np.arange(3000), random.poisson((running / 100) ** 1.6))
    found = trend.crow_amsaa(units, running[units] * random.random(len(units)) ** (1 / 1.6), running, 0.9)
    assert (found.shape[-1], found.scale[-1]) == pytest.approx((1.6, 100), rel=0.02)
    low, high = found.shape_interval[np.isfinite(found.shape)].T
    assert np.mean((low < 1.6) & (high > 1.6)) == pytest.approx(0.9, abs=0.02)


@pytest.mark.parametrize("repairs", [stats.expon(), stats.lognorm(0.8)])
def test_the_intervals_of_a_log_cover_at_their_stated_rate(repairs):
    assert all(0.93 < share < 0.98 for share in log_coverage(25, repairs, 4000).values())


@pytest.mark.parametrize(
    ("values", "classes"), [([0.7, 0.1, 0.1, 0.05, 0.05], "AABBC"), ([99, 1], "AC"), ([5], "A"), ([0, 0], "")]
)
def test_abc_classes(values, classes):
    assert "".join(each.group for each in pareto("abcde", np.array(values, float))) == classes
