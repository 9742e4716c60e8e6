import pytest

import bnmaint

FACTOR = "components.A.availability.non_nominal_factor"
# Bare, it costs 0 on a nominal site and 50 on a harsh one. Shielded, it costs 12 on either.
SITE = {
    "downtime_cost": 100,
    "shared": {"site": {"motif": "environment", "non_nominal": 0.2}},
    "components": {
        "A": {"motif": "maintained", "environment": "site", "availability": {"total": 1, "non_nominal_factor": 0.5}},
        "B": {"availability": 1},
    },
    "system": "A",
    "decisions": {"shield": {"no": {}, "yes": {"set": {FACTOR: 1}, "cost_rate": 12}}},
}


def test_perfect_information_in_closed_form():
    answer = bnmaint.decide(SITE, knowing=["site", "A.environment"]).to_dict()
    assert answer["value_of_information"] == pytest.approx({"site": 7.6, "A.environment": 7.6})
    chosen = {state: each["best"]["choices"]["shield"] for state, each in answer["knowing"]["site"].items()}
    assert chosen == {"nominal": "no", "non_nominal": "yes"}


@pytest.mark.parametrize(
    ("sensitivity", "specificity", "value"),
    [(1, 1, 7.6), (0.9, 0.8, 0.18 * 38 - 0.16 * 12), (0.5, 0.5, 0), (0, 0, 7.6), (1, 0, 0)],
)
def test_an_imperfect_test_in_closed_form(sensitivity, specificity, value):
    advice = bnmaint.decide(SITE, knowing="site", sensitivity=sensitivity, specificity=specificity)
    assert advice.to_dict()["value_of_test"] == {"site": pytest.approx(value)}
    assert "Testing site" in str(advice)


@pytest.mark.parametrize("base", ["A", "B"])
def test_a_plan_whose_system_does_not_feel_the_condition(base):
    options = {"no": {"system": "A"}, "yes": {"system": "B", "cost_rate": 8}}
    advice = bnmaint.decide({**SITE, "system": base, "decisions": {"shield": options}}, knowing="site")
    assert advice.value_of_information["site"] == pytest.approx(0.8 * 8)


def test_a_condition_that_is_certain_is_worth_nothing():
    lesson = bnmaint.decide(SITE, set={"shared.site.non_nominal": 0}, knowing="site").information["site"].perfect
    assert (lesson.value, lesson.findings["non_nominal"].best) == (0, None)


@pytest.mark.parametrize("at", [None, 300])
def test_a_components_own_crew_against_the_model_in_each_state(at):
    times = {"up_after_total": 500, "corrective": 10, "ineffective_wear": 4}
    unit = {"motif": "maintained_cycle", "crew": {"ineffective": 0.3}, "times": times, "costs": {"corrective": 900}}
    options = {"no": {}, "yes": {"set": {"components.K.times.ineffective_wear": 1}, "cost_rate": 4}}
    model = {"components": {"K": unit}, "system": "K", "downtime_cost": 100, "decisions": {"training": options}}
    good, bad = (bnmaint.decide(model, set={"components.K.crew.ineffective": p}, at=at).best.cost_rate for p in (0, 1))
    advice = bnmaint.decide(model, knowing="K.crew", at=at)
    assert advice.value_of_information["K.crew"] == pytest.approx(advice.best.cost_rate - 0.7 * good - 0.3 * bad)
    assert advice.value_of_information["K.crew"] > 0


def test_a_dial_is_set_again_in_each_state():
    unit = {
        "motif": "aging",
        "life": {"weibull": {"shape": 2, "scale": 100}},
        "policy": {"kind": "minimal_repair"},
        "environment": {"non_nominal": 0.5},
        "times": {"non_nominal_wear": 9},
        "costs": {"preventive": 10, "corrective": 40},
    }
    decisions = {"interval": {"vary": "components.A.policy.interval", "from": 5, "to": 900}}
    advice = bnmaint.decide({"components": {"A": unit}, "system": "A", "decisions": decisions}, knowing="A.environment")
    assert advice.value_of_information["A.environment"] == pytest.approx(0.4 * (5**0.5 - 2))


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"knowing": "K1.logistics"}, "drawn afresh in each cycle"),
        ({"knowing": "K1"}, "at one moment"),
        ({"knowing": "system"}, "at one moment"),
        ({"knowing": "sight"}, "no node 'sight'"),
        ({"knowing": "site", "budget": 50}, "floor or a budget"),
        ({"knowing": "site", "sensitivity": 0.9}, "all three"),
    ],
)
def test_what_cannot_be_known(asked, words):
    with pytest.raises(bnmaint.ModelError, match=words):
        bnmaint.decide("compressor_house", **asked)


def test_a_condition_that_the_choice_changes_is_refused():
    decisions = {"clean": {"no": {}, "yes": {"set": {"shared.site.non_nominal": 0.05}, "cost_rate": 1}}}
    with pytest.raises(bnmaint.ModelError, match="the choice changes it"):
        bnmaint.decide({**SITE, "decisions": decisions}, knowing="site")
