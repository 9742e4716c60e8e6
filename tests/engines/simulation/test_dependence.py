import math

import pytest
from scipy import integrate, stats

import bnmaint
from bnmaint.engines import simulation
from bnmaint.engines.simulation.kernel import records
from bnmaint.engines.simulation.plan import Planner

PUMP = {"failure_rate": 0.05, "repair_rate": 0.1, "count": 2}


def birth_and_death(*ratios):
    """The long-run chance of the last state, from each failure rate over the repair rate that undoes it."""
    weights = [math.prod(ratios[:i]) for i in range(len(ratios) + 1)]
    return weights[-1] / sum(weights)


@pytest.mark.parametrize(
    ("system", "unavailability"),
    [
        ({"parallel": ["P"], "repair_crews": 1}, birth_and_death(1, 0.5)),
        ({"standby": ["P"]}, birth_and_death(0.5, 0.25)),
        ({"standby": ["P"], "dormant": 0.4, "repair_crews": 1}, birth_and_death(0.7, 0.5)),
        ({"parallel": ["P"], "load_sharing": 1}, birth_and_death(1, 0.25 * math.e)),
        # Every changeover fails: both are up for 20, then both down for 5, with one up for 20 / 3 between.
        ({"standby": ["P"], "switch": 0}, 5 / (5 + 20 / 3 + 2 / 3 * 20)),
    ],
)
@pytest.mark.parametrize("aging", [False, True])
def test_pairs_against_their_chains(simulated, system, unavailability, aging):
    life = {"gamma": {"shape": 1, "scale": 20}}
    unit = {"motif": "aging", "life": life, "times": {"corrective": 10}, "count": 2} if aging else PUMP
    simulated({"components": {"P": unit}, "system": system}, unavailability, 4e-3)


def worn_pair(system):
    unit = {"motif": "aging", "life": {"weibull": {"shape": 3, "scale": 10}}, "times": {"corrective": 1e12}, "count": 2}
    return bnmaint.load({"components": {"P": unit}, "system": system})


LIFE = stats.weibull_min(3, scale=10)


def test_a_cold_spare_does_not_age_and_a_failed_changeover_loses_it():
    curves = simulation.timeline(worn_pair({"standby": ["P"], "switch": 0.8}), [15], 5e-3, workers=1)
    second = integrate.quad(lambda time: LIFE.pdf(time) * LIFE.sf(15 - time), 0, 15)[0]
    assert curves.reliability[0] == pytest.approx(LIFE.sf(15) + 0.8 * second, abs=0.01)
    assert curves.mttf == pytest.approx(1.8 * LIFE.mean(), rel=0.01)


def test_load_multiplies_the_hazard_at_the_age_reached():
    curves = simulation.timeline(worn_pair({"parallel": ["P"], "load_sharing": 1}), [10], 5e-3, workers=1)
    alone = integrate.quad(lambda t: 2 * LIFE.pdf(t) * LIFE.sf(t) * (LIFE.sf(10) / LIFE.sf(t)) ** math.e, 0, 10)[0]
    assert curves.reliability[0] == pytest.approx(LIFE.sf(10) ** 2 + alone, abs=0.01)


def test_the_warm_up_forgets_which_member_ran_first(simulated):
    components = {"A": {"mttf": 1000, "mttr": 1, "capacity": 2}, "B": {"mttf": 3000, "mttr": 1, "capacity": 1}}
    simulated({"components": components, "system": {"standby": ["A", "B"]}, "demand": 2}, 0.75, 3e-3)


def test_changeovers_too_rare_to_warm_up_are_reported():
    components = {name: {"mttf": 1e4, "mttr": 0.01, "count": 2} for name in "AB"}
    system = {"standby": [{"parallel": ["A"]}, {"parallel": ["B"]}]}
    plan = Planner(bnmaint.load({"components": components, "system": system}), records.WINDOW).plan()
    assert "which member ran first" in plan.notes[0]


def test_a_long_queue_for_crews(simulated):
    document = {"components": {"P": {**PUMP, "count": 5}}, "system": {"parallel": ["P"], "repair_crews": 2}}
    simulated(document, birth_and_death(2.5, 1, 0.75, 0.5, 0.25))
