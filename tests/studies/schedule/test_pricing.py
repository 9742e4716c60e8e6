import math

import numpy as np
import pytest

import bnmaint
from bnmaint.studies.schedule.pricing import folds
from bnmaint.studies.schedule.pricing.pricer import Pricer
from tests.support.plan_pricing import Reference, hazard_of
from tests.support.schedules import aging, random_problem, three_units, with_schedule

pytestmark = pytest.mark.filterwarnings("ignore:.*dead end")


def reliability_at(document, time):
    """With no action before `time`."""
    changes = {"schedule.horizon": time, "schedule.min_reliability": 1e-9}
    return bnmaint.schedule(document, set=changes, plan=[]).curve.reliability[-1]


def test_one_unit_is_renewed_at_the_age_where_its_survival_is_the_floor():
    document = with_schedule({"P": aging(2, 10, 7)}, "P", 10, 0.9, [("new", "P", 1, 2)])
    age = 10 * math.sqrt(-math.log(0.9))
    result = bnmaint.schedule(document, plan=["new"] * 5)
    assert [step.time for step in result.plan] == pytest.approx([age, 2 * age, 3 * age], rel=1e-10)
    assert result.dropped == ("new", "new")
    assert result.action_cost == 6
    assert result.repair_cost == pytest.approx(7 * (3 * -math.log(0.9) + (1 - 3 * age / 10) ** 2), rel=1e-9)
    assert result.components["P"].expected_repairs == pytest.approx(result.repair_cost / 7)


@pytest.mark.parametrize("seed", range(30))
def test_random_plans_cost_what_enumeration_says(seed):
    monotone = seed % 6 > 0
    document = random_problem(seed, size=3 + seed % 4, weibull=not monotone or seed > 17, monotone=monotone)
    sequence = np.random.default_rng(seed).choice(list(document["schedule"]["actions"]), 12).tolist()
    cost, times = Reference(document).price(sequence, looks=1 if monotone else 20)
    result = bnmaint.schedule(document, plan=sequence)
    assert result.cost == (cost and pytest.approx(cost, rel=1e-7))
    lost = [result.failure.time] if result.failure else []
    assert [step.time for step in result.plan] + lost == pytest.approx(times, rel=1e-7)


@pytest.mark.parametrize(
    "life",
    [
        {"gamma": {"shape": 0.3, "scale": 2}},
        {"gamma": {"shape": 400, "scale": 0.02}},
        {"lognormal": {"mu": 1, "sigma": 0.05}},
        {"normal": {"mean": 5, "sd": 0.1}},
        {"normal": {"mean": 1, "sd": 8}},
    ],
)
def test_hazards_hold_far_into_both_tails(life):
    component = {"motif": "aging", "life": life, "costs": {"corrective": 1}}
    for horizon in (0.5, 2.6, 7, 8.1, 30):
        document = with_schedule(
            {"P": component, "Q": {"availability": 1}}, {"parallel": ["P", "Q"]}, horizon, 0.5, [("a", "P", 1, 1)]
        )
        cost = Pricer(bnmaint.load(document)).start().costs[0]
        assert cost == pytest.approx(hazard_of(component)(horizon), rel=1e-9, abs=1e-280)


def test_an_action_that_does_not_lift_is_followed_at_once():
    components = {"P": aging(2, 10, capacity=5), "tiny": aging(2, 10, capacity=1)}
    actions = [("useless", "tiny", 1, 1), ("new", "P", 1, 1)]
    document = with_schedule(components, {"parallel": ["P", "tiny"]}, 5, 0.9, actions, demand=3)
    first, second = bnmaint.schedule(document, plan="useless, new").plan
    assert first.time == second.time
    assert (first.reliability_after, second.reliability_after) == pytest.approx((0.9, 1))


def test_a_floor_near_one_keeps_its_digits():
    document = with_schedule({"P": aging(1, 1000, count=3)}, {"parallel": ["P"]}, 5, 1 - 2**-40, [("a", "P_1", 1, 1)])
    assert bnmaint.schedule(document, plan=[]).failure.time == pytest.approx(
        -1000 * math.log1p(-(2 ** (-40 / 3))), rel=1e-9
    )


def test_a_dip_is_seen_although_the_reliability_recovers():
    document = with_schedule(
        {"A": aging(3, 2), "B": aging(3, 3)}, {"fails_if": {"xor": ["A", "B"]}}, 20, 0.6, [("a", "A", 1, 1)]
    )
    result = bnmaint.schedule(document, plan=[])
    assert result.curve.reliability[-1] > 0.99
    assert result.failure.time == pytest.approx(Reference(document).price([], looks=40)[1][0])
    assert result.pricing == "numerical"


def test_crew_and_environment_multiply_the_hazard():
    times = {"non_nominal_wear": 2, "ineffective_wear": 3}
    unit = aging(
        2,
        10,
        5,
        environment={"non_nominal": 0.3},
        crew="team",
        logistics={"no_spare": 0.5},
        times={**times, "logistic_delay": 1},
    )
    document = with_schedule(
        {"P": unit}, "P", 4, 0.1, [("a", "P", 1, 1)], shared={"team": {"motif": "crew", "ineffective": 0.2}}
    )
    wears = {1: 0.7 * 0.8, 2: 0.3 * 0.8, 3: 0.7 * 0.2, 6: 0.3 * 0.2}
    result = bnmaint.schedule(document, plan=[])
    assert result.curve.reliability[-1] == pytest.approx(sum(p * math.exp(-0.16 * wear) for wear, p in wears.items()))
    assert result.cost == pytest.approx(5 * 0.16 * 1.3 * 1.4)


def test_components_without_a_life_count_at_their_availability_and_share_causes():
    components = {
        "P": aging(2, 10, environment="site", times={"non_nominal_wear": 4}),
        "M": {"motif": "maintained", "environment": "site", "availability": {"total": 0.9, "non_nominal_factor": 0.5}},
        "K": {"motif": "maintained_cycle", "times": {"up_after_total": 95, "corrective": 5}},
        "X": {
            "markov": {
                "states": {"a": "up", "b": "up", "c": "down"},
                "rates": {"a": {"b": 1}, "b": {"c": 1}, "c": {"a": 8}},
            }
        },
    }
    system = {"series": [{"parallel": ["P", "M"]}, "K", "X"]}
    document = with_schedule(
        components, system, 5, 0.1, [("a", "P", 1, 1)], shared={"site": {"motif": "environment", "non_nominal": 0.2}}
    )
    pair = 1 + 0.8 * math.expm1(-0.25) * 0.1 + 0.2 * math.expm1(-1) * 0.55
    assert reliability_at(document, 5) == pytest.approx(pair * 0.95 * 16 / 17)
    assert "M, K, X" in " ".join(bnmaint.schedule(document, plan=[]).notes)


def test_a_common_cause_takes_both_members():
    components = {"P": aging(1, 10), "A": {"unavailability": 0.1}, "B": {"unavailability": 0.1}}
    common = {"both": {"members": ["A", "B"], "beta": 0.3}}
    document = with_schedule(
        components, {"series": ["P", {"parallel": ["A", "B"]}]}, 1, 0.1, [("a", "P", 1, 1)], common_cause=common
    )
    assert reliability_at(document, 1) == pytest.approx(math.exp(-0.1) * 0.97 * (1 - 0.07**2))


def test_many_local_causes_and_a_deep_structure():
    shared = {f"room{k}": {"motif": "environment", "non_nominal": 0.5} for k in range(150)}
    components, blocks = {"end": {"availability": 1}}, {"b0": {"series": ["end"]}}
    for k, room in enumerate(shared):
        components[f"P{k}"] = aging(1, 100, count=2, environment=room, times={"non_nominal_wear": 3})
        blocks[f"b{k + 1}"] = {"series": [{"parallel": [f"P{k}"]}, f"b{k}"]}
    document = with_schedule(components, "b150", 2, 0.1, [("a", "P0_1", 1, 1)], shared=shared, blocks=blocks)
    assert reliability_at(document, 2) == pytest.approx(
        (1 - (math.expm1(-0.02) ** 2 + math.expm1(-0.06) ** 2) / 2) ** 150
    )


def test_the_curve_touches_the_floor_at_each_action_and_never_goes_under():
    result = bnmaint.schedule(three_units(), plan="new_B,new_A,fix_C,fix_A,new_B,fix_C,new_A")
    times, curve, untouched = result.curve
    assert result.feasible and curve.min() == pytest.approx(0.85, abs=1e-10)
    for step in result.plan:
        assert curve[times == step.time] == pytest.approx([0.85, step.reliability_after])
    assert untouched[-1] == pytest.approx(Reference(three_units()).reliability(dict.fromkeys("ABC", (0, 0)), 10))


def test_a_structure_past_the_limit_is_refused_with_it(monkeypatch):
    monkeypatch.setattr(folds, "MOST_CELLS", 500)
    components = {f"P{k}": aging(2, 10, capacity=2**k) for k in range(10)}
    with pytest.raises(bnmaint.ModelError, match="limit of 500 combinations"):
        bnmaint.schedule(
            with_schedule(components, {"parallel": list(components)}, 1, 0.9, [("a", "P0", 1, 1)], demand=999)
        )
