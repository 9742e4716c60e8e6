import pytest

import bnmaint

WORN = {"motif": "aging", "life": {"weibull": {"shape": 2, "scale": 100}}, "times": {"corrective": 5}}
MODEL = {
    "components": {"a": {"unavailability": 1e-12}, "b": {"unavailability": 0.5}, "w": {**WORN, "count": 2}},
    "system": "a",
    "scenarios": {"pair": {"system": {"parallel": ["a", "b"]}}, "standby": {"system": {"standby": ["w"]}}},
}


def test_a_tiny_change_keeps_its_digits():
    assert bnmaint.compare(MODEL).scenarios["pair"].change == pytest.approx(5e-13, rel=1e-12, abs=0)


def test_a_scenario_that_the_engine_cannot_take_is_skipped_with_the_reason():
    result = bnmaint.compare(MODEL)
    row = result.to_dict()["scenarios"]["standby"]
    assert row["availability"] is None
    assert "simulation" in row["reason"]
    assert "standby is skipped" in str(result)
    with pytest.raises(bnmaint.ModelError, match="in scenario standby"):
        bnmaint.compare(MODEL, scenario="standby")


def test_set_changes_the_base_and_every_scenario():
    found = bnmaint.compare(MODEL, set={"components.a.unavailability": 0.2}).scenarios
    assert (found["base"].unavailability, found["pair"].unavailability) == pytest.approx((0.2, 0.1))
