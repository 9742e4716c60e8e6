"""Options priced in one batch must cost what the model costs when it is built with them."""

import copy
import itertools

import pytest

import bnmaint
from bnmaint.studies.decide.pricing import Pricing

PLANT = {
    "parameters": {"delay": 60, "quote": 3},
    "downtime_cost": 500,
    "types": {
        "machine": {
            "motif": "maintained_cycle",
            "maintenance_type": {"preventive": 0.5, "condition_based": 0.6},
            "observation": {"missed": 0.3},
            "effectiveness": {
                "corrective_total": 0.5,
                "preventive_total": 0.6,
                "preventive_imperfect": 0.2,
                "restoration": [0.5, 0.7],
            },
            "logistics": {"no_spare": 0.4},
            "times": {"up_after_total": 900, "up_after_partial": 300, "corrective": 40, "logistic_delay": "delay"},
            "costs": {"corrective": 600, "preventive": 100},
        },
        "pump": {"type": "machine"},
        "plain": {"availability": "1 - 1e-4 * quote"},
    },
    "components": {
        "K": {"type": "pump"},
        "P": {"type": "pump", "count": 2},
        "V": {"type": "plain"},
        "R": {"mttf": 90, "mttr": 5},
    },
    "system": {"series": ["K", {"parallel": ["P"]}, "V"]},
}
# Each entry is one decision's option, and whether all of the case fits in one model.
CASES = {
    "a component and its type": (
        [{"components.K.logistics.no_spare": 0.1}, {"types.machine.logistics.no_spare": 0.2}],
        True,
    ),
    "a default, at three levels": (
        [
            {"types.pump.logistics.no_staff": 0.1},
            {"components.P.logistics.no_staff": 0.2},
            {"components.P_1.logistics.no_staff": 0.3},
        ],
        True,
    ),
    "two types": ([{"types.pump.logistics.no_staff": 0.1}, {"types.machine.logistics.no_staff": 0.3}], False),
    "a number and its parameter": ([{"components.K.times.logistic_delay": "1 d"}, {"parameters.delay": 10}], True),
    "a formula": ([{"types.machine.times.corrective": "delay / 4"}, {"parameters.delay": 10}], True),
    "a default that is a formula": (
        [{"components.K.times.preventive": 5}, {"types.machine.times.corrective": 20}],
        False,
    ),
    "an item of a list": (
        [{"components.K.effectiveness.restoration.0": 0.1}, {"types.machine.effectiveness.restoration.1": 0.2}],
        True,
    ),
    "a section and a number in it": (
        [{"types.machine.logistics.no_spare": 0.1}, {"types.machine.logistics": {"no_tools": 0.3}}],
        False,
    ),
    "another spelling": ([{"Types.machine.Logistics.no-spare": 0.1}], True),
    "another form": ([{"components.V.unavailability": 0.05}, {"parameters.quote": 9}], False),
    "a complement kept for its digits": ([{"components.V.availability": 0.95}, {"parameters.quote": 9}], True),
    "a count": ([{"components.P.count": 3}, {"components.P.cost_rate": 2}, {"downtime_cost": 50}], False),
    "a structure": (
        [{"system": {"parallel": ["K", "R"]}, "components.R.cost_rate": 4}, {"components.R.mttr": 1}],
        False,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_every_combination_against_its_own_model(case):
    settings, in_one = CASES[case]
    decisions = {f"d{i}": {"no": {}, "yes": {"set": each, "cost_rate": "quote / 3"}} for i, each in enumerate(settings)}
    model = bnmaint.load({**copy.deepcopy(PLANT), "decisions": decisions})
    pricing = Pricing(model)
    figures = pricing.figures(pricing.space.plans(pricing.space.every_pick()))
    assert (pricing.forms == 1) == in_one
    for row, picks in enumerate(itertools.product((0, 1), repeat=len(settings))):
        changes = [item for each in itertools.compress(settings, picks) for item in each.items()]
        variant = model.variant(set=dict(sorted(changes, key=lambda item: item[0].count("."))))
        alone = bnmaint.evaluate(variant).to_dict()
        assert figures.down[row] == pytest.approx(alone["unavailability"], rel=1e-11)
        assert figures.cost[row] == pytest.approx(
            alone["cost_rate"] + sum(picks) * variant.value("parameters.quote") / 3
        )


REPAIRED = {"components": {"A": {"mttf": 90, "mttr": 10}, "B": {"availability": 0.5}}, "system": "A"}


@pytest.mark.parametrize(
    ("first", "second", "alone", "together"),
    [
        ({"system": "B"}, {"system": {"parallel": ["A", "B"]}}, 0.5, 0.95),
        ({"components.A.mttr": 30}, {"components.A.mttr": 60}, 0.75, 0.6),
        ({"components.A.mttr": 30}, {"components.A.repair_rate": 0.1 / 6}, 0.75, 0.6),
        ({"components.A.repair_rate": 0.1 / 3}, {"components.A.mttr": 60}, 0.75, 0.6),
    ],
)
def test_of_two_decisions_that_set_one_path_the_later_holds(first, second, alone, together):
    options = [{"no": {}, "yes": {"set": changes, "cost_rate": 1}} for changes in (first, second)]
    with pytest.warns(bnmaint.ModelWarning, match="'one' and 'two' both set"):
        plans = bnmaint.decide({**REPAIRED, "decisions": dict(zip(("one", "two"), options, strict=True))}).plans(4)
    found = {tuple(plan.choices.values()): (plan.availability, plan.cost_rate) for plan in plans}
    assert found["yes", "no"] == pytest.approx((alone, 1))
    assert found["no", "yes"] == pytest.approx((together, 1))
    assert found["yes", "yes"] == pytest.approx((together, 2))


def test_a_reversal_starts_from_the_files_number_where_an_option_replaces_its_section():
    better = {"set": {"components.A": {"mttf": 90, "mttr": 1}}, "cost_rate": 1}
    advice = bnmaint.decide({**REPAIRED, "downtime_cost": 10, "decisions": {"crew": {"no": {}, "yes": better}}})
    found = {each.path: (each.value, each.reverses_at) for each in advice.reversals}
    down = 0.1 + 1 / 91  # at which doing nothing costs as much
    assert found["components.A.mttr"] == pytest.approx((10, 90 * down / (1 - down)), rel=1e-4)


def test_no_other_decision_may_set_what_a_range_varies():
    path = "components.A.mttr"
    decisions = {"one": {"no": {}, "yes": {"set": {path: 3}}}, "two": {"vary": path, "from": 1, "to": 9}}
    with pytest.raises(bnmaint.ModelError, match="'one' and 'two' both set"):
        bnmaint.decide({**REPAIRED, "decisions": decisions})


def test_combinations_that_are_invalid_together_are_left_out_with_a_warning():
    paths = [f"types.machine.effectiveness.preventive_{key}" for key in ("total", "imperfect")]
    decisions = {
        name: {"no": {}, "yes": {"set": {path: x}}} for name, path, x in zip("ab", paths, (0.8, 0.4), strict=True)
    }
    with pytest.warns(bnmaint.ModelWarning, match="1 of 4 combinations are invalid"):
        assert len(bnmaint.decide({**PLANT, "decisions": decisions}).plans()) == 3


def test_an_option_that_is_never_valid_is_refused_by_name():
    decisions = {"work": {"no": {}, "yes": {"set": {"types.machine.effectiveness.preventive_total": 0.95}}}}
    with pytest.raises(bnmaint.ModelError, match="with work = yes"):
        bnmaint.decide({**PLANT, "decisions": decisions})
