import numpy as np
import pytest
from scipy import special, stats

from bnmaint.errors import Unsupported
from bnmaint.model.life import Life
from bnmaint.model.renewal import renewal_function

LIVES = np.array([1e-4, 0.1, 0.6, 1, 2, 3.3, 30.2, 400])


@pytest.mark.parametrize("shape", [0.1, 0.5, 1, 2, 30, 2500])
def test_gamma_lives_against_their_convolutions(shape):
    # The sum of n gamma lives is gamma with n times the shape.
    expected = special.gammainc(np.arange(1, 1200)[:, None] * shape, shape * LIVES).sum(axis=0)
    life = Life("gamma", {"shape": shape, "scale": 7})
    assert renewal_function(life, 7 * shape * LIVES) == pytest.approx(expected, rel=1e-8, abs=1e-300)


def test_the_shaft():
    intervals, count = np.array([8, 10, 20, 25, 100.0]), np.arange(1, 30)[:, None]
    expected = stats.norm.cdf(intervals, 10 * count, np.sqrt(count)).sum(axis=0)
    assert renewal_function(Life("normal", {"mean": 10, "sd": 1}), intervals) == pytest.approx(expected, rel=1e-9)
    assert expected[0] == pytest.approx(0.02275, abs=1e-6)


@pytest.mark.parametrize("shape", [0.3, 0.8, 2.5])
def test_weibull_lives_against_smith_and_leadbetter(shape):
    moments = [special.gamma(k * shape + 1) / special.gamma(k + 1) for k in range(1, 41)]
    series = []
    for k, moment in enumerate(moments):
        series.append(moment - sum(moments[j] * series[k - 1 - j] for j in range(k)))
    expected = sum(
        (-1) ** k * term * 1.2 ** ((k + 1) * shape) / special.gamma((k + 1) * shape + 1)
        for k, term in enumerate(series)
    )
    worn = Life("weibull", {"shape": shape, "scale": 50 * 3 ** (1 / shape)}, wear=3)
    assert renewal_function(worn, 60) == pytest.approx(expected, rel=1e-8)


def test_a_long_interval_meets_the_asymptote():
    peer = stats.lognorm(1.0)
    expected = 1e4 / peer.mean() + (peer.var() / peer.mean() ** 2 - 1) / 2
    assert renewal_function(Life("lognormal", {"mu": 0, "sigma": 1}), 1e4) == pytest.approx(expected, abs=1e-5)


def test_discounted_failures_at_a_constant_rate():
    rate, discount, factor = 0.7, 0.1, 0.9
    fading = discount + (1 - factor) * rate
    found = renewal_function(Life("exponential", {"rate": rate}), 6.0, discount, factor)
    assert found == pytest.approx(rate * -np.expm1(-fading * 6) / fading, rel=1e-9)


def test_the_limit_is_named():
    with pytest.raises(Unsupported, match="32,768 terms"):
        renewal_function(Life("normal", {"mean": 1, "sd": 1e-4}), 1e5)
