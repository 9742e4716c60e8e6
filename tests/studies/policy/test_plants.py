"""Several components at once, the kinds that are simulated, and the command."""

import numpy as np
import pytest

import bnmaint
from bnmaint.engines import simulation
from bnmaint.model.policies import KEYS, SIMULATED_KINDS
from bnmaint.studies.policy import study

QUICK = {"events": 60_000, "workers": 1}
PUMP = {
    "motif": "aging",
    "life": {"weibull": {"shape": 2.5, "scale": 100}},
    "policy": {"kind": "age"},
    "times": {"preventive": 2, "corrective": 12},
    "costs": {"preventive": 10, "corrective": 30},
}


def plant(system, top=None, **components):
    components = {name: {"type": "pump", **keys} for name, keys in components.items()}
    return {"types": {"pump": PUMP}, "components": components, "system": system, **(top or {})}


def with_intervals(model, intervals):
    changes = {f"components.{name}.policy.interval": float(value) for name, value in intervals.items()}
    return bnmaint.evaluate(model, set=changes)


@pytest.mark.parametrize("goal", ["cost", "availability"])
def test_a_plant_with_shared_causes_against_evaluate(goal):
    shared = {"site": {"motif": "environment", "non_nominal": 0.3}, "store": {"motif": "logistics", "no_spare": 0.2}}
    felt = {"environment": "site", "logistics": "store", "times": {"non_nominal_wear": 4, "logistic_delay": 30}}
    own = {"crew": {"ineffective": 0.2}, "times": {"ineffective_wear": 2}, "policy": {"kind": "block"}, "cost_rate": 1}
    system = {"series": [{"parallel": ["A", "B"]}, "C"]}
    model = bnmaint.load(plant(system, {"downtime_cost": 40, "shared": shared}, A=felt, B=felt, C=own))
    result = bnmaint.policy(model, goal=goal)
    found = {name: advice.best.policy.interval for name, advice in result.components.items()}

    def value(intervals):
        answer = with_intervals(model, intervals)
        return answer.cost_rate if goal == "cost" else answer.unavailability

    assert result.plan.best.value == pytest.approx(value(found), rel=1e-9)
    for name, interval in found.items():
        assert all(value({**found, name: interval * step}) > result.plan.best.value for step in (0.999, 1.001))


def test_a_component_bears_the_downtime_that_it_causes():
    model = plant({"parallel": ["A", "B"]}, {"downtime_cost": 100}, A={})
    model["components"]["B"] = {"unavailability": 0.1}
    paired = bnmaint.policy(model).components["A"].best
    alone = bnmaint.policy(plant("A", {"downtime_cost": 10}, A={})).components["A"].best
    assert (paired.policy.interval, paired.cost_rate) == pytest.approx((alone.policy.interval, alone.cost_rate))
    assert paired.downtime_cost == pytest.approx(100 * 0.1 * paired.unavailability)


def test_units_that_lean_on_each_other_come_to_rest():
    # Either unit may be neglected if the other is well kept, so moving both at once would swing for ever.
    keys = {"life": {"weibull": {"shape": 2, "scale": 100}}, "times": {"preventive": 0.05, "corrective": 60}}
    model = plant({"parallel": ["A", "B"]}, {"downtime_cost": 30}, A=keys, B=keys)
    result = bnmaint.policy(model, set={"types.pump.costs.corrective": 10})
    found = {name: min(advice.best.policy.interval, 1e6) for name, advice in result.components.items()}
    model = bnmaint.load(model).variant(set={"types.pump.costs.corrective": 10})
    assert not any("still moving" in note for note in result.notes)
    for name in found:
        costs = [with_intervals(model, {**found, name: each}).cost_rate for each in np.geomspace(5, 500, 15)]
        assert result.plan.best.cost_rate <= min(costs) * (1 + 1e-9)


def test_the_current_policy_and_the_savings():
    model = plant("A", {"downtime_cost": 5}, A={"policy": {"interval": 20}})
    found = bnmaint.policy(model).to_dict()["components"]["A"]
    now = bnmaint.evaluate(model).cost_rate
    assert found["current"]["cost_rate"] == pytest.approx(now)
    assert found["saving_over_current"] == pytest.approx(1 - found["cost_rate"] / now)


def test_the_simulated_kinds_contain_the_simple_ones():
    model = bnmaint.load(plant({"series": ["A", "B"]}, {"downtime_cost": 5}, A={}, B={}))
    for simple, kind, min_age in (("block", "modified_block", 0), ("age", "opportunistic", 70)):
        changes = {"types.pump.policy.kind": simple, "types.pump.policy.interval": 70}
        expected = bnmaint.evaluate(model, set=changes)
        setting = {"kind": kind, "interval": 70, "min_age": min_age}
        [price] = simulation.price(model, [{"A": setting, "B": setting}], events=200_000, seed=2, workers=1)
        assert abs(price.cost_rate - expected.cost_rate) < 4 * price.cost_error() < 0.02 * price.cost_rate
        assert abs(price.availability - expected.availability) < 4 * price.availability_error()


def test_a_modified_block_lies_between_block_and_age():
    model = plant("A", A={})
    result = bnmaint.policy(model, kind="all", **QUICK)
    assert [kind for kind, plan in result.kinds.items() if plan.comparable] == [
        "age",
        "modified_block",
        "block",
        "run_to_failure",
    ]
    assert (result.components["A"].best.policy.kind, result.method) == ("age", "numerical")
    assert set(result.skipped) == {"overhaul", "imperfect", "running_cost", "opportunistic"}
    best = result.kinds["modified_block"].components["A"].best
    assert 0 < best.policy.min_age < best.policy.interval
    assert best.cost_rate + best.margin < result.kinds["block"].best.cost_rate


def test_a_search_by_simulation_finds_a_known_optimum_whatever_the_workers():
    # With minimal repairs, age replacement is the policy minimal_repair.
    model = plant("A", {"downtime_cost": 2}, A={"policy": {"corrective_restoration": 0}})
    exact = bnmaint.policy(model, kind="minimal_repair").components["A"]
    runs = [bnmaint.policy(model, events=50_000, seed=3, workers=workers).to_dict() for workers in (1, 2)]
    found = runs[0]["components"]["A"]
    assert runs[0] == runs[1]
    assert exact.flat_range[0] < found["interval"] < exact.flat_range[1]
    assert (found["method"], found["cost_rate"]) == ("simulated", pytest.approx(exact.best.cost_rate, rel=0.01))


def test_sharing_stops_beats_age_replacement_in_series():
    model = plant({"series": ["A", "B"]}, A={"policy": {"kind": "opportunistic"}}, B={})
    result = bnmaint.policy(model, goal="availability", **QUICK)
    by_age = bnmaint.policy(model, goal="availability", kind="age").plan.best
    policy = result.components["A"].best.policy
    assert policy.min_age < policy.interval
    assert result.plan.best.unavailability + 2 * result.plan.best.margin < by_age.unavailability


def test_sharing_that_does_not_pay_is_priced_exactly():
    keys = {"life": {"exponential": {"rate": 0.01}}, "times": {"preventive": 0, "corrective": 0}}
    result = bnmaint.policy(
        plant({"series": ["A", "B"]}, A=keys, B=keys), kind="opportunistic", events=10_000, workers=1
    )
    found = result.to_dict()["components"]["A"]
    assert (result.method, found["interval"], found["cost_rate"]) == ("numerical", None, pytest.approx(0.3))


def test_a_cold_standby_is_simulated_as_a_whole():
    # The spare never ages while it waits, so the pair costs about what one unit that never waits would.
    quick = {"times": {"preventive": 0.01, "corrective": 0.01}}
    result = bnmaint.policy(plant({"standby": ["A", "B"]}, A=quick, B=quick), **QUICK)
    alone = bnmaint.policy(plant("A", A=quick)).plan.best
    assert (result.method, result.plan.best.cost_rate) == ("simulated", pytest.approx(alone.cost_rate, rel=0.01))


def test_each_component_may_take_the_kind_that_suits_it(monkeypatch):
    monkeypatch.setattr(study, "KEYS", {kind: keys for kind, keys in KEYS.items() if kind not in SIMULATED_KINDS})
    minimal = {"policy": {"kind": "overhaul", "degradation": 1.2}, "costs": {"renewal": 40}}
    result = bnmaint.policy(plant({"parallel": ["A", "B"]}, A={}, B=minimal), kind="all")
    assert [advice.best.policy.kind for advice in result.components.values()] == ["age", "minimal_repair"]
    assert next(iter(result.kinds)) == "mixed"


def test_the_other_goal_takes_over_and_says_so():
    free = plant("A", A={"costs": {"preventive": 0, "corrective": 0}})
    result, expected = bnmaint.policy(free), bnmaint.policy(free, goal="availability")
    assert result.components["A"].best.policy == expected.components["A"].best.policy
    assert result.notes == ("A: no policy costs anything, so the other goal is used.",)
    assert repr(result).startswith("Policies for the most availability")
    assert "Cost per" not in repr(result)
    assert repr(bnmaint.policy("shaft", goal="availability")).startswith("Policies for the least cost")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"policy": {"kind": "overhaul", "degradation": 1.1, "periods": 3}}, "costs.renewal is 0"),
        ({"policy": {"kind": "minimal_repair"}, "costs": {"corrective": 0}}, "ends up always stopped"),
    ],
)
def test_an_optimum_that_rests_on_a_missing_cost_says_so(keys, words):
    notes = " ".join(bnmaint.policy(plant("A", A=keys)).notes)
    assert words in notes
    assert "falls to zero" not in notes


@pytest.mark.parametrize(
    ("keys", "options", "words"),
    [
        ({"costs": {"preventive": 0}}, {}, "components.A.*give costs.preventive"),
        ({"policy": {"kind": "overhaul", "degradation": 1.1}}, {}, "give costs.renewal"),
        ({"times": {"preventive": 0}}, {"goal": "availability"}, "give times.preventive"),
        ({"life": {"weibull": {"shape": 0.5}}, "times": {"preventive": 900}}, {}, "downtime_cost"),
        ({"costs": {"preventive": 0}}, {"kind": "all"}, "give costs.preventive"),
        ({}, {"events": 5}, "--events"),
        ({}, {"kind": "blok"}, "did you mean 'block'"),
        ({}, {"goal": "profit"}, "--goal"),
        ({}, {"kind": "overhaul"}, "needs a component with policy.degradation"),
    ],
)
def test_refusals(keys, options, words):
    with pytest.raises(bnmaint.ModelError, match=words):
        bnmaint.policy(plant("A", A=keys), **options)


def test_the_command_and_its_picture(cli, tmp_path):
    run = cli("policy", "shaft", "--plot", tmp_path / "cost.svg")
    assert "The best policy for shaft is age: 8.4413" in run.out
    assert "Within 1%" in (tmp_path / "cost.svg").read_text()
    run = cli("policy", "water_heater")
    assert (run.status, "no aging component" in run.err) == (2, True)
