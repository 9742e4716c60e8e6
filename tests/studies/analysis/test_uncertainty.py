import math
import pickle

import numpy as np
import pytest
from scipy import stats

import bnmaint
from bnmaint.engines import parallel
from bnmaint.model.parts import Prior
from bnmaint.studies.sampling import Sampler
from bnmaint.studies.uncertainty.drivers import first_order_share
from bnmaint.studies.uncertainty.solving import Case, Job

A, B = "components.A.availability", "components.B.availability"
SERIES = {
    "components": {"A": {"availability": 0.8}, "B": {"availability": 0.9}, "C": {"availability": 0.5}},
    "system": {"series": ["A", "B"]},
    "uncertain": {A: {"uniform": {"low": 0.6, "high": 1}}, B: {"uniform": {"low": 0.8, "high": 1}}},
}


@pytest.mark.parametrize(
    ("prior", "law"),
    [
        (Prior("beta", {"a": 2, "b": 5}), stats.beta(2, 5)),
        (Prior("uniform", {"low": 1, "high": 3}), stats.uniform(1, 2)),
        (Prior("triangular", {"low": 1, "mode": 2, "high": 5}), stats.triang(0.25, 1, 4)),
        (Prior("lognormal", {"median": 2, "error_factor": 3}), stats.lognorm(math.log(3) / 1.644854, scale=2)),
        (Prior("normal", {"mean": 2, "sd": 3}), stats.norm(2, 3)),
        (Prior("gamma", {"shape": 2, "scale": 3}), stats.gamma(2, scale=3)),
    ],
)
def test_each_law_against_scipy(prior, law):
    assert stats.kstest(Sampler({"x": prior}, 12_000, 1).all_of("x"), law.cdf).pvalue > 0.001


def test_a_histogram_draws_its_values_by_their_shares():
    prior = Prior("histogram", {"value.0": 1, "share.0": 0.25, "value.1": 5, "share.1": 0.75})
    draws = Sampler({"x": prior}, 10_000, 0).all_of("x")
    assert set(draws) == {1, 5}
    assert draws.mean() == pytest.approx(4, abs=0.06)


def test_moments_and_drivers_in_closed_form():
    result = bnmaint.uncertainty(SERIES, samples=40_000)
    of_a, of_b = 0.4**2 / 12, 0.2**2 / 12
    variance = (of_a + 0.64) * (of_b + 0.81) - 0.72**2
    assert result.availability.mean == pytest.approx(0.72, abs=4 * result.availability.standard_error)
    assert result.availability.sd == pytest.approx(math.sqrt(variance), rel=0.01)
    assert result.drivers == pytest.approx({A: 0.81 * of_a / variance, B: 0.64 * of_b / variance}, abs=0.01)


def test_first_order_shares_of_the_ishigami_function():
    x = np.random.default_rng(0).uniform(-np.pi, np.pi, (3, 20_000))
    y = np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])
    assert [first_order_share(each, y) for each in x] == pytest.approx([0.3139, 0.4424, 0], abs=0.015)


def test_scenarios_meet_the_same_draws_and_settle_what_they_set():
    scenarios = {
        "backed": {"system": {"series": [{"parallel": ["A", "C"]}, "B"]}},
        "known": {"set": {A: 0.7}},
        "other_form": {"set": {"components.A.unavailability": 0.3}},
        "same": {"set": {"components.C.availability": 0.1}},
    }
    found = bnmaint.uncertainty({**SERIES, "scenarios": scenarios}).scenarios
    assert found["backed"].probability_better == 1
    assert found["backed"].change.mean == pytest.approx(0.09, abs=0.002)
    assert found["known"].probability_better == pytest.approx(0.25, abs=0.015)
    assert found["other_form"].probability_better == found["known"].probability_better
    assert (found["same"].probability_better, found["same"].probability_worse) == (0, 0)


def test_a_scenario_that_cannot_be_solved_is_left_out_with_a_warning():
    scenarios = {"unrepaired": {"set": {"components.B": {"mttf": 100}}}}
    with pytest.warns(bnmaint.ModelWarning, match="unrepaired is left out.*never repaired"):
        assert bnmaint.uncertainty({**SERIES, "scenarios": scenarios}, samples=10).scenarios == {}


def test_a_number_that_is_set_is_not_drawn():
    result = bnmaint.uncertainty(SERIES, set={A: 0.5})
    assert (result.availability.p05, result.availability.p95) == pytest.approx((0.405, 0.495), abs=0.001)
    assert A in result.notes[0]


def test_invalid_draws_are_reported_and_not_clipped():
    model = {**SERIES, "system": "A", "uncertain": {A: {"normal": {"mean": 0.9, "sd": 0.1}}}}
    with pytest.warns(bnmaint.ModelWarning, match="draws make the model invalid.*out of range"):
        result = bnmaint.uncertainty(model)
    assert result.invalid / 10_000 == pytest.approx(stats.norm.sf(1), abs=0.012)
    assert result.availability.mean == pytest.approx(stats.truncnorm(-9, 1, 0.9, 0.1).mean(), abs=0.003)


def test_mostly_invalid_draws_are_refused():
    with pytest.raises(bnmaint.ModelError, match="narrow the laws"):
        bnmaint.uncertainty({**SERIES, "uncertain": {A: {"lognormal": {"median": 2, "error_factor": 2}}}})


def test_an_uncertain_demand_has_the_model_built_for_each_draw():
    model = {
        "components": {"G": {"availability": 0.5, "capacity": 10, "count": 2}},
        "system": {"parallel": ["G"]},
        "demand": 10,
        "uncertain": {"demand": {"uniform": {"low": 5, "high": 15}}},
    }
    spread = bnmaint.uncertainty(model, samples=30).availability
    assert (spread.p05, spread.p95) == (0.25, 0.75)
    with pytest.raises(bnmaint.ModelError, match="fewer --samples"):
        bnmaint.uncertainty(model, samples=1_000_000)


def test_the_deviates_of_a_fault_tree(write):
    event = '<define-basic-event name="{}"><uniform-deviate><float value="0"/><float value="2e-9"/></uniform-deviate>'
    events = "".join(event.format(name) + "</define-basic-event>" for name in "ab")
    gate = '<define-gate name="top"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>'
    file = write(f'<opsa-mef><define-fault-tree name="t">{gate}{events}</define-fault-tree></opsa-mef>', "tree.xml")
    result = bnmaint.uncertainty(file)
    assert result.unavailability.mean == pytest.approx(1e-18, rel=0.03, abs=0)
    assert result.availability.sd == pytest.approx(math.sqrt(7 / 9) * 1e-18, rel=0.03, abs=0)
    assert list(result.drivers.values()) == pytest.approx([3 / 7, 3 / 7], abs=0.03)


def test_the_seed_alone_sets_the_result(monkeypatch):
    monkeypatch.setattr(parallel, "SECONDS_BEFORE_PROCESSES", 0)
    one, two = (bnmaint.uncertainty(SERIES, samples=16_000, seed=3, workers=n).to_dict() for n in (1, 2))
    assert one == two
    assert (
        one["availability"] != bnmaint.uncertainty(SERIES, samples=16_000, seed=4, workers=1).to_dict()["availability"]
    )


def test_a_job_with_a_dependent_block_can_be_sent_to_a_cluster():
    path = "components.P.mttr"
    model = bnmaint.load({"components": {"P": {"mttf": 9, "mttr": 1, "count": 2}}, "system": {"standby": ["P"]}})
    job = Job({"": Case(model, (path,))}, Sampler({path: Prior("uniform", {"low": 1, "high": 2})}, 10, 0))
    here = job(0, None)[""].down
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(job))(0, None)[""].down, here)


@pytest.mark.parametrize(
    ("changes", "asked", "words"), [({"uncertain": {}}, {}, "no `uncertain`"), ({}, {"samples": 0}, "from 10 to")]
)
def test_bad_questions(changes, asked, words):
    with pytest.raises(bnmaint.ModelError, match=words):
        bnmaint.uncertainty({**SERIES, **changes}, **asked)
