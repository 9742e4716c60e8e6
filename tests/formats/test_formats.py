"""A file that one version has read opens, whole, in every later one."""

from pathlib import Path

import pytest

import bnmaint


def test_format_1():
    model = bnmaint.load(Path(__file__).parent / "1" / "model.yaml")
    twins = (1 - 0.05) * (1 - 0.05**2)
    assert bnmaint.evaluate(model).availability == pytest.approx(0.9**7 * (0.9 + 0.5) / 2 * 0.99 * twins)
    kept = [list(each) for each in (model.scenarios, model.decisions, model.uncertain)]
    assert kept == [["sheltered"], ["filter", "speed"], ["parameters.good"]]
    assert model.schedule.actions[0].component == "worn"
