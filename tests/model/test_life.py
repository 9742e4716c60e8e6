import numpy as np
import pytest
from scipy import integrate, stats

from bnmaint.model.life import Life

LAWS = [
    ("weibull", {"shape": 2.5, "scale": 1000}, stats.weibull_min(2.5, scale=1000)),
    ("weibull", {"shape": 0.4, "scale": 3}, stats.weibull_min(0.4, scale=3)),
    ("exponential", {"rate": 2e-4}, stats.expon(scale=5000)),
    ("lognormal", {"mu": 7, "sigma": 0.8}, stats.lognorm(0.8, scale=np.exp(7))),
    ("gamma", {"shape": 3.5, "scale": 20}, stats.gamma(3.5, scale=20)),
    ("gamma", {"shape": 0.3, "scale": 20}, stats.gamma(0.3, scale=20)),
    ("normal", {"mean": 10, "sd": 1}, stats.truncnorm(-10, np.inf, 10, 1)),
    ("normal", {"mean": 10, "sd": 8}, stats.truncnorm(-1.25, np.inf, 10, 8)),
]
each_law = pytest.mark.parametrize(("law", "parameters", "peer"), LAWS, ids=[law for law, *_ in LAWS])


@each_law
def test_both_tails_against_scipy(law, parameters, peer):
    life = Life(law, parameters)
    early, late = peer.ppf([1e-7, 1e-3, 0.4]), peer.isf([0.4, 1e-5, 1e-14])
    assert life.distribution(early) == pytest.approx(peer.cdf(early), rel=1e-7, abs=0)
    assert life.survival(late) == pytest.approx(peer.sf(late), rel=1e-9, abs=0)
    assert life.mean() == pytest.approx(peer.mean(), rel=1e-12)
    assert life.survival([0, np.inf]).tolist() == [1, 0]


@each_law
def test_the_age_at_a_hazard_inverts_it(law, parameters, peer):
    life, hazards = Life(law, parameters, wear=1.7), np.array([1e-30, 1e-9, 0.3, 5, 800, 5000])
    assert life.cumulative_hazard(life.age_at(hazards)) == pytest.approx(hazards, rel=1e-7, abs=0)


@each_law
@pytest.mark.parametrize(("wear", "discount"), [(1, 0), (0.6, 0), (3, 0), (2, 0.7)])
def test_running_time_against_quadrature(law, parameters, peer, wear, discount):
    rate, age = discount / peer.mean(), peer.ppf(0.8)
    expected = integrate.quad(lambda t: peer.sf(t) ** wear * np.exp(-rate * t), 0, age, epsrel=1e-10)[0]
    assert Life(law, parameters, wear).running_time(age, rate) == pytest.approx(expected, rel=1e-8)


def test_the_gamma_hazard_where_survival_underflows():
    ages = np.array([10, 900, 1e6])
    expected = ages - np.log1p(ages + ages**2 / 2)
    assert Life("gamma", {"shape": 3, "scale": 1}).cumulative_hazard(ages) == pytest.approx(expected, rel=1e-13)


def test_a_worn_mean_is_that_of_the_first_of_several_lives():
    # The least of two normal lives has the mean mu - sd / sqrt(pi); of two Erlang-2 lives, 5/4 of the scale.
    assert Life("normal", {"mean": 10, "sd": 1}, 2).mean() == pytest.approx(10 - np.pi**-0.5, rel=1e-12)
    scales, wear = np.array([[1.0], [4.0]]), np.array([1.0, 2.0])
    assert Life("gamma", {"shape": 2, "scale": scales}, wear).mean() == pytest.approx(scales * [2, 1.25], rel=1e-12)


def test_the_last_hazard():
    assert Life("weibull", {"shape": [0.5, 1, 2], "scale": 4}, 2).last_hazard().tolist() == [0, 0.5, np.inf]
    assert Life("gamma", {"shape": 3, "scale": 4}).last_hazard() == 0.25
