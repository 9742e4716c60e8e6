import math

import numpy as np
import pytest
from scipy.linalg import expm

import bnmaint
from bnmaint.engines import simulation
from bnmaint.errors import ModelError

PAIR = {"components": {"P": {"failure_rate": 0.05, "repair_rate": 0.2, "count": 2}}, "system": {"parallel": ["P"]}}


def test_a_repairable_pair_over_time():
    times = [40, 0, 5]
    curves = simulation.timeline(bnmaint.load(PAIR), times, 3e-3, workers=1)
    working = np.array([[-0.1, 0.1], [0.2, -0.25]])
    assert curves.unavailability == pytest.approx([(0.2 * -math.expm1(-0.25 * t)) ** 2 for t in times], abs=3e-3)
    assert curves.reliability == pytest.approx([expm(working * t)[0].sum() for t in times], abs=6e-3)
    assert all(high - low <= 6e-3 for low, high in curves.reliability_intervals)
    assert curves.mttf == pytest.approx((3 * 0.05 + 0.2) / (2 * 0.05**2), rel=0.02)


def test_a_mission_time_with_a_component_drawn_once(simulated):
    components = {"A": {"failure_rate": 0.01}, "B": {"availability": 0.9}}
    document = {"components": components, "system": {"series": ["A", "B"]}, "mission_time": 50}
    answer = simulated(document, 1 - 0.9 * math.exp(-0.5), 5e-3)
    assert answer.components["A"].up == pytest.approx(math.exp(-0.5), abs=0.01)


def test_chains_that_step_together_are_judged_together():
    def flip(start):
        return {"markov": {"states": {"a": "up", "b": "down"}, "steps": {"a": {"b": 1}, "b": {"a": 1}}, "start": start}}

    document = {"components": {"A": flip("a"), "B": flip("b")}, "system": {"parallel": ["A", "B"]}}
    assert simulation.evaluate(bnmaint.load(document), 0.01).failure_frequency > 0  # out of step half of the time
    alone = simulation.timeline(bnmaint.load({**document, "system": "A"}), [0.5, 1, 1.9, 2], 0.01)
    assert (alone.availability, alone.reliability, alone.mttf) == ((1, 0, 0, 1), (1, 0, 0, 0), pytest.approx(1))
    together = simulation.timeline(bnmaint.load(document), [6], 0.01)
    assert (together.reliability, together.mttf) == ((1,), None)


def test_a_system_that_may_never_fail_has_an_endless_mean_life():
    document = {
        "components": {"A": {"failure_rate": 0.1}, "B": {"availability": 0.5}},
        "system": {"parallel": ["A", "B"]},
    }
    assert simulation.timeline(bnmaint.load(document), [10], 0.02).mttf == math.inf


@pytest.mark.parametrize("times", [[], [-1], [math.nan], [math.inf]])
def test_bad_times_are_refused(times):
    with pytest.raises(ModelError, match="times"):
        simulation.timeline(bnmaint.load(PAIR), times)
