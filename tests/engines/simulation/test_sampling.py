import pytest

import bnmaint
from bnmaint.engines import parallel, simulation
from bnmaint.engines.simulation import evaluation, sampling
from bnmaint.errors import Error


def pair(ratio):
    unit = {"failure_rate": ratio, "repair_rate": 1, "count": 2}
    return {"components": {"P": unit}, "system": {"parallel": ["P"]}}, (ratio / (1 + ratio)) ** 2


def harsh(environment, count, system, **more):
    times = {"up_after_total": 1e4, "corrective": 1, "non_nominal_wear": 1e4}
    unit = {"motif": "maintained_cycle", "environment": environment, "times": times, "count": count}
    return {"components": {"P": unit}, "system": {system: ["P"]}, **more}


MILD = 1 / 10_001
# The document, its unavailability, the tolerance, and the fewest and most of 200 intervals that may cover.
COVERAGE = {
    "ordinary": (*pair(0.2), 2e-3, 182, 198),
    "rarely down": (*pair(0.005), 1e-5, 182, 198),
    "a handful of outages": (*pair(3e-4), 1e-3, 186, 200),
    "a rare shared cause carries the risk": (
        harsh("site", 2, "parallel", shared={"site": {"motif": "environment", "non_nominal": 1e-5}}),
        1e-5 / 4 + (1 - 1e-5) * MILD**2,
        1e-4,
        182,
        200,
    ),
    "too many rare conditions to list": (
        harsh({"non_nominal": 1e-3}, 12, "series"),
        1 - (1 - 1e-3 / 2 - (1 - 1e-3) * MILD) ** 12,
        1e-3,
        182,
        199,
    ),
}


@pytest.mark.parametrize("case", COVERAGE)
def test_intervals_cover_at_their_rate(monkeypatch, case):
    """Short runs, which are the harder test: the work that a user gets beyond the tolerance is switched off."""
    monkeypatch.setattr(sampling, "_FIRST_EVENTS", 10_000)
    monkeypatch.setattr(evaluation, "_ROUGH_EVENTS", 0)
    monkeypatch.setattr("bnmaint.engines.simulation.strata.MOST_STRATA", 4)
    document, unavailability, tolerance, fewest, most = COVERAGE[case]
    model = bnmaint.load(document)
    intervals = [simulation.evaluate(model, tolerance, seed, workers=1).interval for seed in range(200)]
    assert fewest <= sum(low <= 1 - unavailability <= high for low, high in intervals) <= most
    assert all(high - low <= 2 * tolerance for low, high in intervals)


def test_the_default_tolerance_is_a_hundredth_of_the_unavailability():
    answer = simulation.evaluate(bnmaint.load(pair(0.2)[0]))
    assert 0.004 < 1.96 * answer.standard_error / answer.unavailability <= 0.01


def test_no_failure_gives_a_bound(monkeypatch):
    monkeypatch.setattr(evaluation, "USUAL_EVENTS", 300_000)
    document, unavailability = pair(1e-14)
    answer = simulation.evaluate(bnmaint.load(document))
    assert answer.unavailability == 0
    assert unavailability < 1.96 * answer.standard_error < 1e-12
    assert answer.interval[0] < answer.interval[1] == 1
    assert "bound" in answer.notes[0]


def test_the_workers_do_not_change_the_answer(monkeypatch):
    monkeypatch.setattr(parallel, "SECONDS_BEFORE_THREADS", 0.0)
    monkeypatch.setattr(sampling, "EVENTS_IN_CHUNK", 20_000)
    model = bnmaint.load(pair(0.2)[0])
    one, two, other = (simulation.evaluate(model, 4e-4, seed, workers) for seed, workers in ((5, 1), (5, 2), (6, 2)))
    assert one == two != other


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_gives_the_estimate_so_far(workers):
    document, unavailability = pair(0.2)
    shares = []

    def progress(share, text):
        shares.append(share)
        if len(shares) == 4:
            raise KeyboardInterrupt

    answer = simulation.evaluate(bnmaint.load(document), 1e-6, workers=workers, progress=progress)
    assert "Ctrl-C" in answer.notes[0]
    assert abs(answer.unavailability - unavailability) < 4 * answer.standard_error < 1e-3
    assert shares[0] < shares[3] < shares[-1] == 1


def test_a_tolerance_beyond_reach_is_refused():
    with pytest.raises(Error, match="limit of 1e"):
        simulation.evaluate(bnmaint.load(pair(0.2)[0]), 1e-12)


@pytest.mark.parametrize("options", [{"tolerance": 0}, {"tolerance": float("nan")}, {"tolerance": "1%"}, {"seed": -1}])
def test_bad_options_are_refused(options):
    with pytest.raises(Error, match=next(iter(options))):
        simulation.evaluate(bnmaint.load(pair(0.2)[0]), **options)
