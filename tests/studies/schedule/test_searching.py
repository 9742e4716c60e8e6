import math

import numpy as np
import pytest

import bnmaint
from bnmaint.studies.schedule import running
from bnmaint.studies.schedule.pricing import pricer as pricing
from bnmaint.studies.schedule.searching import exact, search
from tests.support.plan_pricing import Reference
from tests.support.schedules import aging, production_line, random_problem, three_units, with_schedule

METHODS = ("auto", "exact", "ant", "immune")
pytestmark = pytest.mark.filterwarnings("ignore:.*dead end")


def assert_holds(document, result):
    cost, times = Reference(document).price(result.sequence)
    assert result.cost == pytest.approx(cost, rel=1e-7)
    assert [step.time for step in result.plan] == pytest.approx(times, rel=1e-6)


def small_problems(count):
    """Those of the random problems whose tree is small enough to enumerate."""
    seeds = (seed for seed in range(100, 999))
    while count:
        document = random_problem(next(seeds), size=3, weibull=True)
        pricer = pricing.Pricer(bnmaint.load(document))
        if 2 <= len(pricer.greedy(5)) <= 3:
            count -= 1
            yield document, pricer


def test_exact_equals_plain_enumeration():
    for document, pricer in small_problems(8):
        result = bnmaint.schedule(document, method="exact", iterations=500)
        cheapest = Reference(document).cheapest(ceiling=result.cost + 1e-6)
        assert result.optimal and result.cost == pytest.approx(cheapest, rel=1e-8) == result.lower_bound
        assert_holds(document, result)
        # With no plan to start from, the branch and bound must find the optimum alone.
        alone = search.Search(pricer, pricer.start(), 0, None, 500)
        alone.cost = cheapest + 4
        list(exact.branch_and_bound(alone))
        assert alone.proved and alone.cost == pytest.approx(cheapest, rel=1e-8)


@pytest.mark.parametrize("seed", range(16))
def test_the_bound_never_passes_the_cost_of_a_plan(seed):
    pricer = pricing.Pricer(bnmaint.load(random_problem(seed, size=2 + seed % 3)))
    runner = search.Search(pricer, pricer.start(), seed, None, None)
    plans = runner.complete(pricer.start()[np.zeros(40, dtype=int)], greed=1.0)
    best = plans.costs.argmin()
    assert exact.Bound(pricer)(pricer.trace(plans.sequence(best))[:-1]).max(initial=0) <= plans.costs[best] * (1 + 1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_every_plan_found_holds_when_priced_by_other_code(method, seed):
    document = random_problem(200 + seed, size=5, weibull=seed > 0)
    result = bnmaint.schedule(document, method=method, iterations=2, seed=seed)
    assert result.plan
    assert_holds(document, result)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_finds_the_optimum_of_a_small_problem_and_only_a_proof_says_so(method):
    result = bnmaint.schedule("eight_components", set={"schedule.horizon": 7}, method=method, iterations=30)
    assert result.cost == pytest.approx(
        bnmaint.schedule("eight_components", set={"schedule.horizon": 7}, method="exact").cost
    )
    assert result.optimal == (method in ("auto", "exact"))


@pytest.mark.parametrize(
    ("method", "iterations", "within"), [("auto", 30, 1.005), ("ant", 25, 1.03), ("immune", 8, 1.03)]
)
def test_eight_components_come_near_a_plan_known_to_be_good(method, iterations, within):
    result = bnmaint.schedule("eight_components", method=method, iterations=iterations)
    assert result.cost <= 103.3754 * within and not result.optimal
    costs = [gain.cost for gain in result.search.gains]
    assert costs == sorted(costs, reverse=True) and costs[-1] == pytest.approx(result.cost) and len(costs) > 1


@pytest.mark.parametrize("method", METHODS)
def test_a_count_of_iterations_repeats_a_run_whatever_the_workers(method, monkeypatch):
    monkeypatch.setattr(pricing, "_WORTH_A_THREAD", 1)
    model = bnmaint.load(production_line(stages=4))
    one, two, other = (
        bnmaint.schedule(model, method=method, iterations=3, seed=seed, workers=workers).to_dict()
        for seed, workers in ((1, 1), (1, 2), (2, 1))
    )
    assert one == two and one["search"]["ended_by"] == "iterations"
    assert method in ("auto", "exact") or one != other


def test_exact_says_when_it_runs_out_of_time():
    result = bnmaint.schedule("eight_components", method="exact", seconds=0.2)
    assert result.feasible and not result.optimal
    assert "ran out of time" in str(result)


def test_exact_claims_no_proof_past_its_limit_of_memory(monkeypatch):
    monkeypatch.setattr(exact, "MOST_BYTES", -1)
    result = bnmaint.schedule(three_units(), method="exact")
    assert not result.optimal and result.lower_bound < result.cost and result.search.ended_by == "size"


@pytest.mark.parametrize("method", METHODS)
def test_free_actions_and_a_budget_too_small_still_give_a_plan(method):
    free = {"schedule.actions.fix_A.cost": 0, "schedule.actions.fix_C.cost": 0}
    assert bnmaint.schedule(three_units(), set=free, method=method, iterations=2).feasible
    assert_holds(three_units(), bnmaint.schedule(three_units(), method=method, seconds=1e-9))


def test_an_interrupt_keeps_the_best_plan_so_far(monkeypatch):
    def interrupt(share, text):
        if 0 < share < 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(search, "_SECONDS_BETWEEN_REPORTS", 0)
    result = bnmaint.schedule("eight_components", progress=interrupt)
    assert result.feasible and result.search.ended_by == "interrupt"


def test_no_action_is_the_best_plan_when_the_floor_is_never_reached():
    result = bnmaint.schedule(three_units(), set={"schedule.horizon": 2})
    assert result.optimal and not result.plan
    assert result.cost == pytest.approx(8 / 36 + 3 * (1 / 3) ** 1.8 + 4 * (2 / 7) ** 2.2)


@pytest.mark.parametrize("method", METHODS)
def test_a_floor_that_no_plan_can_hold_names_the_time_and_the_component(method):
    components = {"A": aging(2, 3), "shaft": aging(2, 20), "seal": {"availability": 0.99}}
    document = with_schedule(components, {"series": list(components)}, 10, 0.9, [("new", "A", 1, 1)])
    result = bnmaint.schedule(document, method=method)
    assert (result.feasible, result.cost, result.failure.component, result.failure.certain) == (
        False,
        None,
        "shaft",
        True,
    )
    assert result.failure.time == pytest.approx(20 * math.sqrt(math.log(0.99 / 0.9)))
    assert bnmaint.schedule(
        document, set={"schedule.horizon": 0.97 * result.failure.time}, method=method, iterations=1
    ).feasible


@pytest.mark.parametrize(
    ("changes", "component", "reliability"),
    [({"components.seal.availability": 0.8}, "seal", 0.8 * 0.99), ({"demand": 6}, None, 0)],
)
def test_a_floor_that_a_new_system_misses(changes, component, reliability):
    components = {"A": aging(2, 3, capacity=5), "pipe": {"availability": 0.99}, "seal": {"availability": 1}}
    document = with_schedule(components, {"series": list(components)}, 10, 0.9, [("new", "A", 1, 1)], demand=5)
    failure = bnmaint.schedule(document, set=changes).failure
    assert (failure.time, failure.component, failure.reliability) == (0, component, pytest.approx(reliability))


def test_a_plan_that_would_be_too_long_is_not_called_impossible(monkeypatch):
    monkeypatch.setattr(running, "MOST_STEPS", 3)
    result = bnmaint.schedule("eight_components")
    assert not result.feasible and not result.failure.certain and "limit of 3 actions" in str(result)
