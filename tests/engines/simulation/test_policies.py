import math

import numpy as np
import pytest
from scipy import integrate, stats

import bnmaint
from bnmaint.engines import simulation
from bnmaint.errors import ModelError, Unsupported

WEIBULL = {"weibull": {"shape": 2, "scale": 10}}
TIMES = {"corrective": 2, "preventive": 0.5}
COSTS = {"corrective": 50, "preventive": 10}


def unit(policy, life=WEIBULL, **more):
    return {"motif": "aging", "life": life, "policy": policy, "times": TIMES, "costs": COSTS, **more}


def alone(component):
    return {"components": {"A": component}, "system": "A"}


def check_cycle(simulated, component, run, failures, services, renewals=0):
    stop = 2 * failures + 0.5 * (services + renewals)
    answer = simulated(alone(component), stop / (run + stop))
    costs = np.array([50 * failures, 10 * services + 30 * renewals]) / (run + stop)
    assert answer.costs == pytest.approx(costs, rel=0.02)
    assert answer.failure_frequency == pytest.approx((failures + services + renewals) / (run + stop), rel=0.01)


@pytest.mark.parametrize(
    ("life", "law"),
    [
        (WEIBULL, stats.weibull_min(2, scale=10)),
        ({"exponential": {"rate": 0.1}}, stats.expon(scale=10)),
        ({"lognormal": {"mu": 2, "sigma": 0.7}}, stats.lognorm(0.7, scale=math.exp(2))),
        ({"gamma": {"shape": 3, "scale": 3}}, stats.gamma(3, scale=3)),
        ({"normal": {"mean": 8, "sd": 6}}, stats.truncnorm(-8 / 6, np.inf, 8, 6)),
    ],
)
def test_age_replacement_under_each_law_with_wear(simulated, life, law):
    worn = unit({"kind": "age", "interval": 7}, life, environment={"non_nominal": 1})
    worn["times"] = {**TIMES, "non_nominal_wear": 1.5}
    survival = law.sf(7) ** 1.5
    check_cycle(simulated, worn, integrate.quad(lambda age: law.sf(age) ** 1.5, 0, 7)[0], 1 - survival, survival)


def test_a_long_tail_is_warmed_up(simulated):
    check_cycle(simulated, unit({}, {"weibull": {"shape": 0.5, "scale": 5}}), 10, 1, 0)


def test_block_replacement_against_the_erlang_renewal_function(simulated):
    component = unit({"kind": "block", "interval": 8}, {"gamma": {"shape": 2, "scale": 2}})
    check_cycle(simulated, component, 8, 2 - (1 - math.exp(-8)) / 4, 1)


def test_a_life_so_sharp_that_its_hazard_overflows(simulated):
    component = unit({"kind": "block", "interval": 35}, {"weibull": {"shape": 1000, "scale": 10}})
    check_cycle(simulated, component, 35, 3, 1)


def test_stops_of_no_length_count_and_cost():
    answer = simulation.evaluate(bnmaint.load(alone(unit({}, times={}))))
    assert answer.unavailability == 0 and answer.interval[0] < 1
    assert answer.failure_frequency == pytest.approx(1 / (10 * math.gamma(1.5)), rel=0.01)
    assert answer.costs.corrective == pytest.approx(50 * answer.failure_frequency)


def test_minimal_repair_overhauls_and_imperfect_work(simulated):
    check_cycle(simulated, unit({"kind": "minimal_repair", "interval": 12}), 12, 1.44, 1)
    costs = {**COSTS, "renewal": 30}
    overhauls = unit({"kind": "overhaul", "interval": 5, "periods": 3, "degradation": 2}, costs=costs)
    check_cycle(simulated, overhauls, 15, 0.25 * 7, 2, 1)
    imperfect = unit({"kind": "imperfect", "interval": 5, "periods": 2, "restoration": 0.6}, costs=costs)
    check_cycle(simulated, imperfect, 10, 0.25 + 0.49 - 0.04, 1, 1)


def test_corrective_work_that_restores_part_of_the_age(simulated):
    random, age, lives = np.random.default_rng(1), np.zeros(20_000), []
    for _ in range(40):
        failure = np.sqrt(age**2 + 100 * random.exponential(size=len(age)))
        lives.append(failure - age)
        age = 0.7 * failure
    check_cycle(simulated, unit({"corrective_restoration": 0.3}), np.mean(lives[20:]), 1, 0)


def test_minimal_repair_for_ever_has_no_long_run():
    with pytest.raises(Unsupported, match="no long run"):
        simulation.evaluate(bnmaint.load(alone(unit({"corrective_restoration": 0}))))


def test_a_running_cost_within_a_horizon(simulated):
    policy = {"kind": "running_cost", "running_cost": "2 * age", "horizon": 30, "interventions": 2}
    component = {"motif": "aging", "policy": policy, "times": {"preventive": 0.5}, "costs": {"preventive": 10}}
    answer = simulated(alone(component), 1 / 31)
    assert answer.costs == pytest.approx((300 / 31, 20 / 31), rel=0.01)


def test_units_with_one_interval_do_not_stay_in_step(simulated):
    component = unit({"kind": "block", "interval": 100}, {"exponential": {"rate": 1e-9}}, count=2)
    simulated({"components": {"A": component}, "system": {"parallel": ["A"]}}, (0.5 / 100.5) ** 2, 1e-5)


def pair(**more):
    components = {"A": unit({}), "B": unit({}, {"normal": {"mean": 10, "sd": 2}})}
    return bnmaint.load({"components": components, "system": {"series": ["A", "B"]}, "downtime_cost": 20, **more})


def both(kind, **numbers):
    return {name: {"kind": kind, "interval": 6, **numbers} for name in "AB"}


def test_simulated_kinds_reduce_to_block_and_age():
    settings = [both("block"), both("modified_block", min_age=0), both("age"), both("opportunistic", min_age=6)]
    block, modified, age, opportunistic = simulation.price(pair(), settings, events=20_000)
    assert modified.cost_rate == block.cost_rate != age.cost_rate == opportunistic.cost_rate


def test_modified_block_against_a_plain_loop():
    random, age, failures, services = np.random.default_rng(2), 0.0, 0, 0
    life, periods = 10 * random.weibull(2), 100_000
    for _ in range(periods):
        left = 6.0
        while life - age < left:
            left, age, life, failures = left - (life - age), 0.0, 10 * random.weibull(2), failures + 1
        age += left
        if age >= 8:
            age, life, services = 0.0, 10 * random.weibull(2), services + 1
    [found] = simulation.price(pair(), [{"A": {"kind": "modified_block", "interval": 6, "min_age": 8}}], events=500_000)
    length = 6 * periods + 2 * failures + 0.5 * services
    assert found.component_costs["A"] == pytest.approx((50 * failures / length, 10 * services / length), rel=0.02)


def test_an_opportunity_hides_a_shorter_stop_and_costs_its_price():
    """B never fails, and is replaced at each stop of A that finds it up and older than 1."""
    lasting = unit({"kind": "opportunistic", "interval": 1e3, "min_age": 1e-9}, {"exponential": {"rate": 1e-12}})
    document = {"components": {"A": {"mttf": 8, "mttr": 2}, "B": lasting}, "system": {"series": ["A", "B"]}}
    answer = simulation.evaluate(bnmaint.load(document), 2e-3)
    assert answer.unavailability == pytest.approx(0.2, abs=4e-3)
    assert answer.components["B"].down == pytest.approx(0.05, rel=0.02)
    assert answer.costs.preventive == pytest.approx(1.0, rel=0.02)


def test_common_random_numbers_sharpen_a_difference():
    near, far = simulation.price(pair(), [{"A": {"kind": "age", "interval": interval}} for interval in (6, 6.1)])
    assert near.component_costs["B"].corrective == pytest.approx(far.component_costs["B"].corrective, rel=5e-3)
    assert near.cost_error(far) < near.cost_error()
    assert near.cost_rate == pytest.approx(sum(near.costs) + 20 * near.unavailability)
    [again] = simulation.price(pair(), [{"A": {"kind": "age", "interval": 6}}], workers=1)
    assert again.cost_rate == near.cost_rate


def test_discounting_against_the_present_value_of_a_renewal():
    rate, law = 0.1, stats.weibull_min(2, scale=10)
    failure = integrate.quad(lambda age: law.pdf(age) * math.exp(-rate * age), 0, 6)[0]
    service = law.sf(6) * math.exp(-rate * 6)
    value = (50 * failure + 10 * service) / (1 - failure / (1 + 2 * rate) - service / (1 + 0.5 * rate))
    [found] = simulation.price(bnmaint.load(alone(unit({}))), [{"A": {"kind": "age", "interval": 6}}], rate, 10**6)
    assert abs(found.cost_rate - rate * value) < 4 * found.cost_error() < 0.02 * rate * value


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"C": {}}, "no aging component 'C'"),
        ({"A": {"kind": "age"}}, "no interval"),
        (both("age", interval=0), "cannot have 0"),
    ],
)
def test_bad_settings_are_refused(setting, words):
    with pytest.raises(ModelError, match=words):
        simulation.price(pair(), [setting])
