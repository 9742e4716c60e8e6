import math

import pytest

import bnmaint

WORN = {"motif": "aging", "life": {"weibull": {"shape": 2, "scale": 100}}, "times": {"corrective": 5}}
MODEL = {
    "components": {"a": {"unavailability": 1e-12}, "b": {"unavailability": 0.5}, "w": {**WORN, "count": 2}},
    "system": "a",
    "scenarios": {"pair": {"system": {"parallel": ["a", "b"]}}, "standby": {"system": {"standby": ["w"]}}},
}


def test_a_tiny_change_keeps_its_digits():
    assert bnmaint.compare(MODEL, scenario="pair").scenarios["pair"].change == pytest.approx(5e-13, rel=1e-12, abs=0)


def test_a_scenario_that_the_engine_cannot_take_is_skipped_with_the_reason():
    result = bnmaint.compare(MODEL, engine="compiled")
    row = result.to_dict()["scenarios"]["standby"]
    assert row["availability"] is None
    assert "simulation" in row["reason"]
    assert "standby is skipped" in str(result)
    with pytest.raises(bnmaint.ModelError, match="in scenario standby"):
        bnmaint.compare(MODEL, scenario="standby", engine="compiled")


def test_life_laws_in_standby_are_simulated_and_say_so():
    model = {**MODEL, "components": {**MODEL["components"], "w": {**WORN, "count": 1}}}
    answer = bnmaint.evaluate(model, scenario="standby", workers=1)
    assert (answer.engine, answer.method) == ("simulation", "simulated")
    assert answer.notes[0].startswith("It is simulated, since")
    assert answer.unavailability == pytest.approx(5 / (5 + 100 * math.gamma(1.5)), abs=4 * answer.standard_error)
    assert "simulated" in str(bnmaint.compare(model, workers=1))


def test_set_changes_the_base_and_every_scenario():
    found = bnmaint.compare(MODEL, set={"components.a.unavailability": 0.2}, engine="umgf").scenarios
    assert (found["base"].unavailability, found["pair"].unavailability) == pytest.approx((0.2, 0.1))
