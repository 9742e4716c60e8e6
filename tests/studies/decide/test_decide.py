import itertools
import math

import numpy as np
import pytest

import bnmaint

Q = "components.A.unavailability"
UPGRADE = {
    "downtime_cost": 100,
    "components": {"A": {"unavailability": 0.1}},
    "system": "A",
    "decisions": {"unit": {"old": {}, "new": {"set": {Q: 0.02}, "cost_rate": 7}}},
}


def stages(count, seed=0):
    """Units in series with three grades each, and the cost and availability of any picks."""
    random = np.random.default_rng(seed)
    downs = -np.sort(-random.uniform(0.001, 0.05, (count, 3)).round(4))
    prices = np.sort(random.uniform(0, 3, (count, 3)).round(3))
    decisions = {
        f"d{i}": {
            f"{j}": {"set": {f"components.c{i}.unavailability": downs[i, j]}, "cost_rate": prices[i, j]}
            for j in range(3)
        }
        for i in range(count)
    }
    components = {f"c{i}": {"unavailability": 0.1} for i in range(count)}
    document = {"components": components, "system": {"series": list(components)}, "downtime_cost": 60}
    picks = np.array(list(itertools.product(range(3), repeat=count)))
    ups = (1 - downs[range(count), picks]).prod(axis=1)
    return {**document, "decisions": decisions}, prices[range(count), picks].sum(axis=1) + 60 * (1 - ups), ups


def minimal_repairs(*names):
    """Each unit costs (10 + 40 (T / 100)²) / T, least at T = 50."""
    unit = {"motif": "aging", "life": {"weibull": {"shape": 2, "scale": 100}}, "policy": {"kind": "minimal_repair"}}
    unit["costs"] = {"preventive": 10, "corrective": 40}
    dials = {name: {"vary": f"components.{name}.policy.interval", "from": 5, "to": 900} for name in names}
    return {"components": dict.fromkeys(names, unit), "system": {"series": list(names)}, "decisions": dials}


def test_the_best_its_margin_and_the_front_against_enumeration():
    document, costs, ups = stages(4)
    advice = bnmaint.decide(document)
    assert [plan.cost_rate for plan in advice.plans()] == pytest.approx(np.sort(costs))
    assert advice.margin.cost_rate == pytest.approx(np.diff(np.sort(costs))[0])
    assert sum(advice.best.costs) == pytest.approx(costs.min())
    assert advice.best.costs.downtime == pytest.approx(60 * (1 - ups[costs.argmin()]))
    front = sorted(cost for cost, up in zip(costs, ups, strict=True) if not ((costs < cost) & (ups >= up)).any())
    assert [plan.cost_rate for plan in advice.pareto] == pytest.approx(front)


def test_a_floor_and_a_budget_against_enumeration():
    document, costs, ups = stages(3)
    floor, budget = np.quantile(ups, 0.9), np.quantile(costs, 0.3)
    assert bnmaint.decide(document, min_availability=floor).best.cost_rate == pytest.approx(costs[ups >= floor].min())
    best = bnmaint.decide(document, goal="availability", budget=budget).best
    assert best.availability == pytest.approx(ups[costs <= budget].max())


def test_a_floor_is_met_by_the_availability_that_was_typed():
    assert bnmaint.decide(UPGRADE, min_availability=0.98).best.choices == {"unit": "new"}


def test_nothing_feasible():
    advice = bnmaint.decide(UPGRADE, min_availability="99%")
    assert not advice.satisfied
    assert advice.to_dict()["best"] is None
    assert "No plan reaches an availability of 0.99. The nearest is unit = new" in str(advice)


def test_the_changes_that_reverse_the_choice_in_closed_form():
    advice = bnmaint.decide(UPGRADE)
    expected = {Q: 0.09, "downtime_cost": 87.5, "decisions.unit.new.cost_rate": 8, f"decisions.unit.new.set.{Q}": 0.03}
    assert [each.path for each in advice.reversals] == list(expected)
    assert [each.reverses_at for each in advice.reversals] == pytest.approx(list(expected.values()), rel=1e-4)
    assert (
        "Choose unit = new: 9 per h at an availability of 0.980000, 1 per h less than the runner-up (unit = old). "
        f"The smallest change that would reverse the choice is {Q} from 0.1 to 0.09 (10.0% less), "
        "which would favour unit = old."
    ) in str(advice)


def test_a_change_that_leaves_nothing_feasible_is_a_reversal():
    first = bnmaint.decide(UPGRADE, min_availability=0.979).reversals[0]
    assert (first.reverses_at, first.choices) == (pytest.approx(0.021, rel=1e-4), None)


def test_the_margin_in_availability():
    decisions = {"unit": {"old": {}, "new": {"system": {"parallel": ["A", "B"]}}}}
    model = {
        "components": {"A": {"mttf": 9, "mttr": 1}, "B": {"mttf": 9, "mttr": 1}},
        "system": "A",
        "decisions": decisions,
    }
    assert bnmaint.decide(model, goal="availability").margin.availability == pytest.approx(0.09)


@pytest.mark.parametrize("floor", [None, 0.85])
def test_past_the_limit_a_search_finds_the_best_and_says_it_is_not_proved(floor):
    document, costs, ups = stages(9)
    advice = bnmaint.decide(document, limit=1500, min_availability=floor)
    assert advice.best.cost_rate == pytest.approx(costs[ups >= (floor or 0)].min())
    assert len(advice.plans()) <= 1500
    assert not advice.to_dict()["proved"]
    assert "not proved" in str(advice)


def test_a_dial_and_its_flat_range_in_closed_form():
    advice = bnmaint.decide(minimal_repairs("A"))
    assert advice.best.choices["A"] == pytest.approx(50, rel=1e-6)
    spread = math.sqrt(1.01**2 - 1)
    assert advice.flat_ranges["A"] == pytest.approx((50 * (1.01 - spread), 50 * (1.01 + spread)), rel=1e-4)


def test_two_dials_at_once():
    assert bnmaint.decide(minimal_repairs("A", "B")).best.choices == pytest.approx({"A": 50, "B": 50}, rel=1e-3)


def test_a_dial_is_tuned_for_each_option_and_stops_at_a_floor():
    model = {
        "parameters": {"effort": 1, "base": 0.2},
        "components": {"A": {"unavailability": "base / effort", "cost_rate": "effort"}},
        "system": "A",
        "decisions": {
            "effort": {"vary": "parameters.effort", "from": 1, "to": 40},
            "unit": {"old": {}, "new": {"set": {"parameters.base": 0.1}, "cost_rate": 4}},
        },
    }
    advice = bnmaint.decide(model, min_availability=0.98)
    assert advice.best.choices == {"effort": pytest.approx(5), "unit": "new"}
    assert advice.runner_up.cost_rate == pytest.approx(10)
    assert advice.reversals[0].reverses_at == pytest.approx(0.18, rel=1e-3)
    assert [advice.pareto[end].cost_rate for end in (0, -1)] == pytest.approx([1, 44])


def test_a_capacity_is_sized_to_the_demand():
    model = {
        "parameters": {"size": 10},
        "downtime_cost": 100,
        "demand": 24,
        "components": {"G": {"availability": 0.9, "capacity": "size", "cost_rate": "size / 10", "count": 2}},
        "system": {"parallel": ["G"]},
        "decisions": {"size": {"vary": "parameters.size", "from": 5, "to": 40}},
    }
    best = bnmaint.decide(model).best
    assert (best.choices["size"], best.cost_rate) == pytest.approx((24, 5.8))


def test_a_range_of_counts():
    model = {
        "downtime_cost": 1000,
        "components": {"P": {"unavailability": 0.2, "count": 1, "cost_rate": 3}},
        "system": {"parallel": ["P"]},
        "decisions": {"pumps": {"vary": "components.P.count", "from": 1, "to": 6}},
    }
    best = bnmaint.decide(model).best
    assert (best.choices, best.cost_rate) == ({"pumps": 4}, pytest.approx(13.6))


def test_the_probability_of_being_best_in_closed_form():
    odds = bnmaint.decide({**UPGRADE, "uncertain": {Q: {"uniform": {"low": 0.06, "high": 0.16}}}}, samples=20_000).odds
    assert odds.options["unit"] == pytest.approx({"old": 0.3, "new": 0.7}, abs=0.01)
    assert odds.chosen.mean_cost_rate == pytest.approx(9)
    assert odds.regret == pytest.approx(0.3 * 1.5, abs=0.02)


def test_an_uncertain_price_under_a_budget():
    model = {
        **UPGRADE,
        "parameters": {"quote": 7},
        "decisions": {"unit": {"old": {}, "new": {"set": {Q: 0.02}, "cost_rate": "quote"}}},
        "uncertain": {"parameters.quote": {"uniform": {"low": 6, "high": 10}}},
    }
    odds = bnmaint.decide(model, budget=9.5, samples=10_000).odds
    assert odds.chosen.probability_feasible == pytest.approx(0.375, abs=0.015)
    assert odds.none_feasible == pytest.approx(1 - odds.chosen.probability_feasible)


@pytest.mark.parametrize(
    ("changes", "asked", "words"),
    [
        ({"decisions": {}}, {}, "no `decisions`"),
        ({}, {"goal": "costs"}, "did you mean 'cost'"),
        ({}, {"min_availability": 99}, "99%"),
        ({}, {"budget": -1}, "--budget"),
        ({}, {"samples": 100}, "no `uncertain`"),
        ({}, {"limit": 0}, "--limit"),
    ],
)
def test_bad_questions(changes, asked, words):
    with pytest.raises(bnmaint.ModelError, match=words):
        bnmaint.decide({**UPGRADE, **changes}, **asked)
