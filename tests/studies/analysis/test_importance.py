import math

import pytest

import bnmaint
from bnmaint.studies.importance import resolving
from tests.support.enumeration import Enumeration
from tests.support.random_models import random_model

PUMPS = {"P": {"failure_rate": 0.01, "repair_rate": 0.1, "count": 2}, "valve": {"unavailability": 0.02}}
STANDBY = {"components": PUMPS, "system": {"series": ["valve", {"standby": ["P"], "repair_crews": 1}]}}


def down(document, do=None, **events):
    return Enumeration(document, do).probability({"system": "down", **events})


@pytest.mark.parametrize("seed", range(6))
def test_measures_and_causes_against_enumeration(seed):
    document = random_model(seed)
    result, whole = bnmaint.importance(document), down(document)
    for name, found in result.components.items():
        worse, better = (down(document, {name: state}) for state in ("down", "up"))
        assert found.birnbaum == pytest.approx(worse - better, abs=1e-12)
        assert found.criticality == pytest.approx(1 - better / whole, abs=1e-10)
        assert found.raw == pytest.approx(worse / whole)
        assert found.rrw == pytest.approx(whole / better if better else math.inf)
        assert found.diagnostic == pytest.approx(down(document, **{name: "down"}) / whole)
    for name, cause in list(result.causes.items())[:3]:
        assert cause.gain == pytest.approx(whole - down(document, {name: cause.state}), abs=1e-12)
    criticalities = [round(each.criticality, 8) for each in result.components.values()]
    assert criticalities == sorted(criticalities, reverse=True)


def test_a_standby_member_has_its_block_solved_again():
    result = bnmaint.importance(STANDBY)
    pair, single = 0.01 / 1.11, 0.01 / 0.11
    whole = 1 - 0.98 * (1 - pair)
    assert list(result.components) == ["valve", "P_1", "P_2"]
    assert result.components["P_2"].birnbaum == pytest.approx(0.98 * single)
    assert result.components["P_2"].rrw == pytest.approx(whole / 0.02)
    assert result.components["valve"].birnbaum == pytest.approx(1 - pair)


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("sizes", [(40, 40), (40, 25)])
def test_members_and_their_causes_against_the_whole_model_solved_again(shared, sizes):
    def unit(life, capacity):
        times = {"up_after_total": life, "corrective": 9, "logistic_delay": 20, "non_nominal_wear": 3}
        slots = {"environment": "site" if shared else {"non_nominal": 0.2}, "logistics": {"no_spare": 0.3}}
        return {"motif": "maintained_cycle", "times": times, "capacity": capacity, **slots}

    components = {"A": unit(90, sizes[0]), "B": unit(70, sizes[1]), "C": unit(50, 20)}
    model = bnmaint.load(
        {
            "shared": {"site": {"motif": "environment", "non_nominal": 0.3}},
            "components": components,
            "system": {"parallel": [{"standby": ["A", "B"]}, "C"]},
            "demand": 30,
        }
    )
    result = bnmaint.importance(model)

    def up(node, state):
        return bnmaint.query(model, ["system"], do={node: state}).availability

    assert result.components["B"].birnbaum == pytest.approx(up("B", "up") - up("B", "down"))
    assert result.components["A"].raw == pytest.approx((1 - up("A", "down")) / result.unavailability)
    for node in ("A.logistics.spare", "site" if shared else "B.environment"):
        assert result.causes[node].gain == pytest.approx(up(node, result.causes[node].state) - result.availability)


def test_members_past_the_limit_have_no_figure_and_it_is_said(monkeypatch):
    monkeypatch.setattr(resolving, "MOST_WORK", 0)
    answer = bnmaint.importance(STANDBY).to_dict()
    assert [each["birnbaum"] is None for each in answer["components"].values()] == [False, False, True]
    assert "2 members of dependent blocks" in answer["notes"][-1]


def test_a_cause_drawn_in_each_cycle_is_removed_at_a_mission_time():
    times = {"up_after_total": 100, "corrective": 10, "logistic_delay": 50}
    model = {"components": {"K": {"motif": "maintained_cycle", "logistics": {"no_spare": 0.5}, "times": times}}}
    result = bnmaint.importance({**model, "system": "K"}, at=30)
    assert result.causes["K.logistics.spare"].unavailability == pytest.approx(-math.expm1(-0.11 * 30) / 11)


def test_a_system_that_is_never_down_has_only_birnbaum_measures():
    components = {"A": {"availability": 1}, "B": {"availability": 0.9}}
    result = bnmaint.importance({"components": components, "system": {"parallel": ["A", "B"]}})
    assert result.components["A"].birnbaum == pytest.approx(0.1)
    assert result.to_dict()["components"]["A"]["criticality"] is None
    assert "never down" in str(result)


def test_the_weight_for_replacing():
    def unit(price):
        life, times = {"exponential": {"rate": 0.01}}, {"corrective": 25, "preventive": 2}
        return {"motif": "aging", "life": life, "times": times, "costs": {"corrective": 999, "preventive": price}}

    components = {"A": unit(100), "B": unit(400), "free": {"availability": 0.5}}
    model = {"components": components, "system": {"series": ["A", {"parallel": ["B", "free"]}]}, "downtime_cost": 10}
    found = bnmaint.importance(model).replacements
    costs = {"A": 100 + 10 * 0.9 * 2, "B": 400 + 10 * 0.4 * 2}
    assert {name: each.cost for name, each in found.items()} == pytest.approx(costs)
    assert found["A"].weight == pytest.approx(math.exp(-costs["A"] / costs["B"] / 0.9))
    assert found["B"].weight == pytest.approx(math.exp(-1 / 0.4))
