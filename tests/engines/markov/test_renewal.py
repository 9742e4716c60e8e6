import math

import numpy as np
import pytest
from scipy import integrate

from bnmaint.engines.markov.renewal import Unit, unavailability
from bnmaint.model.life import Life
from tests.support.plain_chains import PlainChain


@pytest.mark.parametrize("stop", [0.01, 5, 400])
def test_a_gamma_life_is_a_chain_of_phases(stop):
    phases = {0: [(1, 0.01)], 1: [(2, 0.01)], 2: [("short", 0.008), ("long", 0.002)]}
    chain = PlainChain(0, {**phases, "short": [(0, 1 / stop)], "long": [(0, 0.1 / stop)]}.get)
    unit = Unit(Life("gamma", {"shape": 3, "scale": 100}), math.inf, [(0.8, stop), (0.2, 10 * stop)], [])
    times = np.array([0, 3, 40, 333, 1000, 50_000])
    expected = [chain.probability(lambda state: isinstance(state, str), time) for time in times]
    assert unavailability(unit, times)[0] == pytest.approx(expected, rel=3e-5, abs=1e-16)


@pytest.mark.parametrize("shape", [0.7, 2.5])
def test_replacement_by_age_tends_to_the_renewal_ratio(shape):
    life = Life("weibull", {"shape": shape, "scale": 100})
    run = integrate.quad(lambda age: math.exp(-((age / 100) ** shape)), 0, 80)[0]
    stop = 5 + 15 * -math.expm1(-(0.8**shape))
    down, _ = unavailability(Unit(life, 80, [(1, 20)], [(1, 5)]), np.array([4000.0]))
    assert down[0] == pytest.approx(stop / (run + stop), rel=3e-5)


def test_a_planned_stop_begins_at_its_moment():
    unit = Unit(Life("exponential", {"rate": 1e-15}), 100, [(1, 20)], [(1, 4)])
    down, _ = unavailability(unit, np.array([99.99, 100, 103, 200, 206]))
    assert down == pytest.approx([0, 1, math.exp(-0.75), 0, 1.5 * math.exp(-1.5)], abs=2e-5)
