"""Each closed form against formulas written out here, against its own simulation, and against ReLife."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import bnmaint
from bnmaint.engines import simulation
from bnmaint.studies.policy import study
from bnmaint.studies.policy.closed_form import priced
from bnmaint.studies.policy.units import Stakes, Unit

WEIBULL = {"weibull": {"shape": 2.5, "scale": 1000}}
LAWS = [
    (WEIBULL, stats.weibull_min(2.5, scale=1000)),
    ({"lognormal": {"mu": 3, "sigma": 0.3}}, stats.lognorm(0.3, scale=math.exp(3))),
    ({"gamma": {"shape": 6, "scale": 0.01}}, stats.gamma(6, scale=0.01)),
    ({"normal": {"mean": 10, "sd": 1}}, stats.norm(10, 1)),
]
POLICIES = [
    {"kind": "run_to_failure"},
    {"kind": "age", "interval": 600},
    {"kind": "block", "interval": 1500},
    {"kind": "minimal_repair", "interval": 900},
    {"kind": "overhaul", "interval": 700, "periods": 4, "degradation": 1.3},
    {"kind": "overhaul", "interval": 700, "periods": 3, "degradation": 1},
    {"kind": "imperfect", "interval": 500, "periods": 5, "restoration": 0.6},
    {"kind": "imperfect", "interval": 300, "periods": 30, "restoration": 0.9},
    {"kind": "running_cost", "interval": 400, "running_cost": "1e-5 * age"},
    {"kind": "running_cost", "horizon": 2000, "interventions": 3, "running_cost": "1e-5 * age"},
    {"kind": "running_cost", "horizon": 2000, "interval": 700, "running_cost": "1e-5 * age"},
]


def one(policy, life=WEIBULL, costs=(1, 5, 12), top=None, **keys):
    costs = dict(zip(("preventive", "corrective", "renewal"), costs, strict=False))
    unit = {"motif": "aging", "policy": policy, "costs": costs, **keys}
    if policy["kind"] != "running_cost":
        unit["life"] = life
    return {"components": {"C": unit}, "system": "C", **(top or {})}


def best(model, **options):
    return bnmaint.policy(model, **options).to_dict()["components"]["C"]


@pytest.mark.parametrize("rate", [0, 4e-4])
@pytest.mark.parametrize("policy", POLICIES, ids=[each["kind"] for each in POLICIES])
def test_every_closed_form_against_its_own_simulation(policy, rate):
    model = one(policy, times={"preventive": 40, "corrective": 120}, top={"downtime_cost": 0.02, "discount_rate": rate})
    if policy["kind"] != "running_cost":
        model["components"]["C"] |= {"environment": {"non_nominal": 0.3}, "logistics": {"no_spare": 0.25}}
        model["components"]["C"]["times"] |= {"non_nominal_wear": 1.8, "logistic_delay": 300}
    model = bnmaint.load(model)
    unit = Unit(model, model.components["C"])
    current = priced(Stakes(unit, np.ones(1), "cost"), unit.current)
    [price] = simulation.price(model, [{}], rate, 100_000, seed=1, workers=1)
    assert abs(current.cost_rate - price.cost_rate) < 4 * price.cost_error() < 0.04 * price.cost_rate
    if not rate:
        assert abs(current.availability - price.availability) < 4 * price.availability_error()
        evaluated = bnmaint.evaluate(model)
        assert (evaluated.cost_rate, evaluated.availability) == pytest.approx((current.cost_rate, current.availability))


@pytest.mark.parametrize(("life", "peer"), LAWS, ids=[next(iter(life)) for life, _ in LAWS])
def test_age_replacement_against_quadrature(life, peer):
    def cost(age):
        return (peer.sf(age) + 5 * peer.cdf(age)) / integrate.quad(peer.sf, 0, age)[0]

    found = best(one({"kind": "age"}, life))
    expected = optimize.minimize_scalar(cost, bounds=(0, peer.mean()), options={"xatol": 1e-8 * peer.mean()})
    assert found["interval"] == pytest.approx(expected.x, rel=1e-6)
    assert found["cost_rate"] == pytest.approx(expected.fun, rel=1e-10)
    assert found["saving"] == pytest.approx(1 - expected.fun * peer.mean() / 5)
    assert [cost(end) for end in found["flat_range"]] == pytest.approx([1.01 * expected.fun] * 2, rel=1e-6)


@pytest.mark.parametrize("rate", [0, 0.04])
def test_age_replacement_against_relife(rate):
    policies = pytest.importorskip("relife.policies")
    from relife.lifetime_models import Weibull

    peer = policies.AgeReplacementPolicy(Weibull(3.4, 1 / 80))
    terms = {"cf": 11, "cp": 3, "discounting_rate": rate}
    age = float(peer.compute_optimal_ar(**terms))
    life = {"weibull": {"shape": 3.4, "scale": 80}}
    found = best(one({"kind": "age"}, life, (3, 11), {"discount_rate": rate}))
    assert found["interval"] == pytest.approx(age, rel=1e-4)
    cost = peer.asymptotic_expected_equivalent_annual_cost(ar=age, **terms)
    assert found["cost_rate"] == pytest.approx(float(cost), rel=1e-5)


def test_the_shaft_by_blocks():
    found = best(one({"kind": "block"}, LAWS[3][0], (50, 100)))
    assert (found["interval"], found["cost_rate"]) == pytest.approx((8.0972, 6.52736), rel=1e-5)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
@pytest.mark.parametrize("ratio", [1e-9, 0.2, 1e7])
def test_minimal_repair_in_any_unit_and_at_any_ratio_of_costs(scale, ratio):
    found = best(one({"kind": "minimal_repair"}, {"weibull": {"shape": 2.5, "scale": scale}}, (ratio, 1)))
    assert found["interval"] == pytest.approx(scale * (ratio / 1.5) ** 0.4, rel=1e-6)
    assert found["run_to_failure"]["cost_rate"] is None


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_block_and_running_cost_in_any_unit(scale):
    found = best(one({"kind": "block"}, {"normal": {"mean": 10 * scale, "sd": scale}}, (50, 100)))
    assert found["interval"] == pytest.approx(8.0972 * scale, rel=1e-5)
    found = best(one({"kind": "running_cost", "running_cost": f"age / {scale**2:e}"}, costs=(8,)))
    assert (found["interval"], found["cost_rate"]) == pytest.approx((4 * scale, 4 / scale), rel=1e-6)


@pytest.mark.parametrize(("growth", "renewal"), [(1.1, 100_000), (1.01, 5e6), (1.5, 39_200)])
def test_gertsbakhs_periods_against_his_formula(growth, renewal):
    periods = np.arange(1, 900)
    planned = (periods - 1) * 39_200 + renewal
    intervals = 3131.5 * (planned / (1.7 * 5300 * (growth**periods - 1) / (growth - 1))) ** (1 / 2.7)
    costs = planned * 2.7 / 1.7 / (periods * intervals)
    life = {"weibull": {"shape": 2.7, "scale": 3131.5}}
    found = best(one({"kind": "overhaul", "degradation": growth}, life, (39_200, 5300, renewal)))
    assert found["periods"] == periods[costs.argmin()]
    assert (found["interval"], found["cost_rate"]) == pytest.approx((intervals[costs.argmin()], costs.min()), rel=1e-6)


def test_never_renewing_is_an_answer():
    # In the end each period runs from the age T (1 - r) / r to T / r.
    found = best(one({"kind": "imperfect", "restoration": 0.6}, costs=(1, 5, 500)))
    factor = (1 - 0.4**2.5) / 0.6**2.5
    assert found["periods"] is None
    assert found["interval"] == pytest.approx(1000 * (1 / (1.5 * 5 * factor)) ** 0.4, rel=1e-6)


@pytest.mark.parametrize(
    ("kind", "life", "costs", "expected"),
    [
        ("age", {"weibull": {"shape": 0.8, "scale": 1000}}, (1, 5), 5 / 1000 / math.gamma(2.25)),
        ("age", {"weibull": {"shape": 1.05, "scale": 1}}, (4, 5), 5 / math.gamma(1 + 1 / 1.05)),
        ("age", LAWS[3][0], (6, 5), 0.5),
        ("block", {"exponential": {"rate": 0.01}}, (1, 5), 0.05),
        ("block", {"gamma": {"shape": 2, "scale": 1}}, (1.3, 5), 2.5),  # blocks pay only under a quarter of the cost
        ("minimal_repair", {"exponential": {"rate": 0.01}}, (1, 5), 0.05),
        ("age", {"exponential": {"rate": 0.01}}, (0, 5), 0.05),
    ],
)
def test_running_to_failure_is_an_answer(kind, life, costs, expected):
    found = best(one({"kind": kind}, life, costs))
    assert (found["interval"], found["cost_rate"], found["saving"]) == (None, pytest.approx(expected), 0)


def test_the_deeper_of_two_dips_is_found():
    # Where wear is high the life is a tenth as long. A rare harsh site is not worth early work, and a common one is.
    life, times = {"weibull": {"shape": 8, "scale": 100}}, {"non_nominal_wear": 1e8}
    for share in (0.15, 0.35):
        parts = (1 - share, stats.weibull_min(8, scale=100)), (share, stats.weibull_min(8, scale=10))
        ages = np.linspace(0, 150, 30_001)
        runs = [integrate.cumulative_trapezoid(law.sf(ages), ages) for _, law in parts]
        costs = sum(p * (1 + 4 * law.cdf(ages[1:])) / run for (p, law), run in zip(parts, runs, strict=True))
        found = best(one({"kind": "age"}, life, environment={"non_nominal": share}, times=times))
        assert found["interval"] == pytest.approx(ages[1 + costs.argmin()], abs=0.01)
        assert (found["interval"] < 10) == (share > 0.3)


def test_a_life_that_hardly_varies():
    for kind in ("age", "block"):
        assert 99.5 < best(one({"kind": kind}, {"normal": {"mean": 100, "sd": 0.1}}))["interval"] < 99.7


def test_a_hazard_that_falls_again_at_ages_never_reached_keeps_its_optimum(monkeypatch):
    peer = LAWS[1][1]
    expected = optimize.minimize_scalar(lambda age: (1 - 5 * peer.logsf(age)) / age, bounds=(1, 40))
    found = best(one({"kind": "minimal_repair"}, LAWS[1][0]))
    assert (found["interval"], found["cost_rate"]) == pytest.approx((expected.x, expected.fun), rel=1e-5)
    assert (found["run_to_failure"], found["saving"]) == (None, None)
    # Overhauls this dear never pay, and repairs that end up free must not win the ranking.
    dear = one({"kind": "overhaul", "degradation": 1.1, "periods": 2}, LAWS[1][0], (1, 5, 1e4))
    assert best(dear)["interval"] is None
    monkeypatch.setattr(study, "KEYS", {kind: study.KEYS[kind] for kind in ("overhaul", "minimal_repair")})
    assert best(dear, kind="all")["interval"] == found["interval"]


@pytest.mark.parametrize("life", [{"exponential": {"rate": 0.01}}, {"weibull": {"shape": 0.7, "scale": 9}}])
def test_a_kind_keeps_its_keys_when_it_runs_to_failure(life):
    found = best(one({"kind": "imperfect", "restoration": 0.5, "periods": 3}, life))
    assert (found["interval"], found["periods"]) == (None, None)


@pytest.mark.parametrize(("horizon", "count"), [(600, 11), (300, 5), (20, 0), (6e6, 119_000)])
def test_cleanings_within_a_horizon(horizon, count):
    counts = np.arange(200_000)
    runs = horizon / (counts + 1)
    totals = 0.08 * counts + (counts + 1) * 1.29e-4 * 60 * (runs + np.expm1(-0.0114 * runs) / 0.0114)
    policy = {"kind": "running_cost", "horizon": horizon, "running_cost": "1.29e-4 * 60 * (1 - exp(-0.0114 * age))"}
    found = best(one(policy, costs=(0.08,)))
    assert found["interventions"] == pytest.approx(totals.argmin(), rel=1e-4) == pytest.approx(count, rel=0.05)
    assert found["cost_rate"] == pytest.approx(totals.min() / horizon, rel=1e-9)


def test_a_running_cost_left_to_rise_has_no_bound_whatever_the_goal():
    model = one({"kind": "running_cost", "running_cost": "0.01 * age"}, times={"preventive": 2})
    found = best(model, goal="availability")
    assert (found["interval"], found["cost_rate"], found["availability"]) == (None, None, 1)


def test_a_running_cost_that_is_never_worth_an_intervention():
    found = best(one({"kind": "running_cost", "running_cost": "2 * (1 - exp(-age))"}, costs=(3,)))
    assert (found["interval"], found["cost_rate"]) == (None, pytest.approx(2))
    found = best(one({"kind": "running_cost", "running_cost": "exp(age)"}, costs=(1,)))
    assert (found["interval"], found["saving"]) == (pytest.approx(1, rel=1e-6), None)
