import numpy as np
import pytest

from bnmaint.data.repairs import MODELS, fit_repairs
from tests.support.simulated_data import histories, repaired_runs


def stepwise_likelihood(model, rows, shape, scale, restoration):
    total, last = 0.0, None
    for unit, run, failed in rows:
        if unit != last:
            last, age, relief = unit, 0.0, 0.0
        hazard = shape / scale * ((age + run) / scale) ** (shape - 1)
        total += failed * np.log(hazard - relief) - ((age + run) / scale) ** shape + (age / scale) ** shape
        total += relief * run
        if model.on_age:
            age = (1 - restoration) * (age + run) if model.whole else age + (1 - restoration) * run
        else:
            age, relief = age + run, relief + restoration * (hazard - relief) if model.whole else restoration * hazard
    return total


@pytest.mark.parametrize("model", MODELS[2:], ids=lambda model: model.name)
def test_each_model_recovers_its_parameters(model):
    rows = repaired_runs(model, 3, 100, 0.6, 40, 500, np.random.default_rng(3))
    found = fit_repairs(histories(rows), model, 0.99)
    low, high = found.restoration_interval
    assert 0.25 < low < 0.6 < high < 0.9
    assert (found.shape, found.scale) == pytest.approx((3, 100), rel=0.15)
    best = np.array([found.shape, found.scale, found.restoration])
    assert found.log_likelihood == pytest.approx(stepwise_likelihood(model, rows, *best), rel=1e-10)
    for step in np.vstack([np.eye(3), -np.eye(3)]):
        assert stepwise_likelihood(model, rows, *best * (1 + 2e-3 * step)) < found.log_likelihood
    assert found.aic < min(fit_repairs(histories(rows), other, 0.99).aic for other in MODELS[:2])


def test_minimal_repair_is_the_power_law_in_closed_form():
    rows = repaired_runs(MODELS[1], 2, 100, 0, 1, 700, np.random.default_rng(0))
    times = np.cumsum([run for _, run, _ in rows])[:-1]
    found = fit_repairs(histories(rows), MODELS[1], 0.95)
    assert found.shape == pytest.approx(len(times) / np.log(700 / times).sum(), rel=1e-6)
