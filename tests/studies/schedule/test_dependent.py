"""Standby and load sharing, against closed forms and against a plain simulation."""

import math

import numpy as np
import pytest
from scipy import integrate

import bnmaint
from tests.support.capacities import capacity
from tests.support.schedules import aging, with_schedule


def lost_at(components, system, floor=0.8, **more):
    first = next(iter(components)) + "_1" * ("count" in next(iter(components.values())))
    return bnmaint.schedule(
        with_schedule(components, system, 100, floor, [("a", first, 1, 1)], **more), plan=[]
    ).failure.time


def test_cold_spares_with_constant_rates_last_an_erlang_time():
    x = lost_at({"P": {"failure_rate": 0.1, "count": 4}}, {"standby": ["P"]}) / 10
    assert math.exp(-x) * (1 + x + x**2 / 2 + x**3 / 6) == pytest.approx(0.8, abs=1e-4)


@pytest.mark.parametrize(("shape", "dormant"), [(2.5, 0), (2.5, 0.4), (0.8, 0.2)])
def test_a_spare_ages_at_its_dormant_factor_until_it_is_called(shape, dormant):
    end = lost_at(
        {"A": aging(shape, 10), "B": aging(1.5, 6)}, {"standby": ["A", "B"], "switch": 0.9, "dormant": dormant}
    )

    def saved(hazard):
        call = 10 * hazard ** (1 / shape)
        return math.exp(-hazard - ((dormant * call + end - call) / 6) ** 1.5)

    hazard = (end / 10) ** shape
    assert math.exp(-hazard) + 0.9 * integrate.quad(saved, 0, hazard)[0] == pytest.approx(0.8, abs=1e-4)


def test_shared_load_under_a_shared_cause():
    unit = aging(2, 10, count=2, environment="site", times={"non_nominal_wear": 3})
    shared = {"site": {"motif": "environment", "non_nominal": 0.25}}
    hazard = (lost_at({"P": unit}, {"parallel": ["P"], "load_sharing": 1}, shared=shared) / 10) ** 2
    calm, harsh = ((math.e * math.exp(-2 * h) - 2 * math.exp(-math.e * h)) / (math.e - 2) for h in (hazard, 3 * hazard))
    assert 0.75 * calm + 0.25 * harsh == pytest.approx(0.8, abs=1e-4)


def test_a_load_that_barely_shifts_prices_a_plan_as_independent_units_do():
    components = {"A": aging(2, 9, 3, capacity=2), "B": aging(1.5, 7, 4, capacity=3), "C": aging(3, 8, 5, capacity=4)}
    actions = [(name.lower(), name, 0.7, 1) for name in components]
    alone, sharing = (
        bnmaint.schedule(
            with_schedule(components, {"parallel": list("ABC"), **more}, 9, 0.9, actions, demand=5),
            plan=list("bcabcabcabc"),
        )
        for more in ({"repair_crews": 1}, {"load_sharing": 1e-9})
    )
    assert (alone.pricing, sharing.pricing) == ("exact", "numerical") and len(alone.plan) > 3
    assert [step.time for step in sharing.plan] == pytest.approx([step.time for step in alone.plan], rel=1e-3)
    assert sharing.cost == pytest.approx(alone.cost, rel=1e-3)


class Simulation:
    """Histories in which a component can fail only after its last action, advanced from failure to failure."""

    def __init__(self, document, last, count):
        self.document, self.random, self.names = document, np.random.default_rng(1), list(document["components"])
        lives = [component["life"]["weibull"] for component in document["components"].values()]
        self.shape, self.scale = (np.array([life[key] for life in lives]) for key in ("shape", "scale"))
        ages, self.since = np.array([last.get(name, (0.0, 0.0)) for name in self.names]).T
        self.age = np.tile(ages, (count, 1))
        self.budget = self.random.exponential(size=self.age.shape)
        self.up = np.ones(self.age.shape, dtype=bool)
        self.running = {}

    def leaves(self, part):
        return (
            [self.names.index(part)]
            if isinstance(part, str)
            else [i for m in self.members(part) for i in self.leaves(m)]
        )

    def members(self, part):
        return next(part[key] for key in ("series", "parallel", "standby", "of") if key in part)

    def alive(self, part):
        if isinstance(part, str):
            return self.up[:, self.names.index(part)]
        members = self.members(part)
        return sum(self.alive(m).astype(int) for m in members) >= (
            len(members) if "series" in part else part.get("at_least", 1)
        )

    def settle(self, part, now, pace, load):
        """Make the changeovers, and fill in the speed of ageing and the load of each component."""
        members = [] if isinstance(part, str) else self.members(part)
        for member in members:
            self.settle(member, now, pace, load)
        if members and "standby" in part:
            running = self.running.setdefault(id(part), np.zeros(len(now), dtype=int))
            for k, member in enumerate(members[1:], 1):
                own = self.leaves(member)
                called = (running == k - 1) & ~self.alive(members[k - 1])
                running[called] = k
                missed = (
                    called & (now >= self.since[own].max()) & (self.random.random(len(now)) > part.get("switch", 1))
                )
                self.up[np.ix_(missed, own)] = False
                pace[np.ix_(running < k, own)] *= part.get("dormant", 0)
        if members and "load_sharing" in part:
            up = np.maximum(sum(self.alive(m).astype(int) for m in members), 1)
            load[:, self.leaves(part)] *= np.exp(part["load_sharing"] * (len(members) / up - 1))[:, None]

    def reliability(self, end):
        now, rows = np.zeros(len(self.up)), np.arange(len(self.up))
        while True:
            pace, load = np.ones(self.age.shape), np.ones(self.age.shape)
            self.settle(self.document["system"], now, pace, load)
            if (now >= end).all():
                break
            hazard = (self.age / self.scale) ** self.shape
            with np.errstate(all="ignore"):
                run = (self.scale * (hazard + self.budget / load) ** (1 / self.shape) - self.age) / pace
            begin = np.maximum(now[:, None], self.since)
            due = np.where(self.up & (pace > 0), begin + run, np.inf)
            now = np.minimum(due.min(axis=1), end)
            self.age += pace * np.maximum(now[:, None] - begin, 0) * self.up
            self.budget -= load * ((self.age / self.scale) ** self.shape - hazard)
            self.up[rows[now < end], due.argmin(axis=1)[now < end]] = False
        sizes = [component.get("capacity", math.inf) for component in self.document["components"].values()]
        codes, counts = np.unique(self.up @ 2 ** np.arange(len(sizes)), return_counts=True)
        owns = ({name: sizes[i] if code >> i & 1 else 0 for i, name in enumerate(self.names)} for code in codes)
        return (
            counts @ [capacity(self.document["system"], own, {}) >= self.document["demand"] for own in owns] / len(rows)
        )


SYSTEMS = {
    "nested": {
        "standby": [{"series": [{"standby": ["A", "B"], "switch": 0.8}, "C"]}, {"series": ["D", "E"]}],
        "switch": 0.7,
        "dormant": 0.5,
    },
    "spare of a spare": {
        "standby": ["A", {"standby": ["B", "C"], "dormant": 0.5}, {"parallel": ["D", "E"]}],
        "dormant": 0.6,
    },
    "sharing": {"at_least": 2, "of": ["A", {"series": ["B", "C"]}, "D", "E"], "load_sharing": 0.8},
    "sharing in a spare": {
        "standby": [{"series": ["A", "B"]}, {"parallel": list("CDE"), "load_sharing": 0.6}],
        "dormant": 0.4,
    },
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_floor_is_where_a_simulation_finds_it(name):
    lives = {"A": (2, 5, 5), "B": (1.4, 6, 5), "C": (2.5, 9, 4), "D": (1.8, 7, 3), "E": (1, 12, 2)}
    components = {name: aging(shape, scale, capacity=size) for name, (shape, scale, size) in lives.items()}
    document = with_schedule(
        components, SYSTEMS[name], 30, 0.7, [(n.lower(), n, 0.5, 1) for n in lives], demand=3 if name != "nested" else 2
    )
    result = bnmaint.schedule(document, plan=list("adbac"))
    last = {step.component: (step.age_after, step.time) for step in result.plan}
    count = 40_000
    assert Simulation(document, last, count).reliability(result.failure.time) == pytest.approx(
        0.7, abs=3.5 * math.sqrt(0.21 / count)
    )


def test_a_spare_is_repaired_and_aged_at_its_dormant_factor():
    components = {"A": aging(2, 5, 1), "B": aging(2, 5, 10)}
    document = with_schedule(
        components, {"standby": ["A", "B"], "dormant": 0.25}, 6, 0.9, [("a", "A", 1, 2), ("b", "B", 0, 1)]
    )
    result = bnmaint.schedule(document, plan="b,a,a")
    assert result.plan[0].age_before == pytest.approx(result.plan[0].time / 4)
    assert result.components["B"].repair_cost == pytest.approx(10 * (1.5 / 5) ** 2)
    assert bnmaint.schedule(document, method="exact").cost <= result.cost


@pytest.mark.parametrize(
    ("system", "words"),
    [
        ({"parallel": ["P", {"parallel": ["A", "B"]}], "load_sharing": 1}, "a component or a series"),
        ({"parallel": ["A", "B", "P"], "load_sharing": 1}, "11 members share its load, and the limit is 10"),
        ({"standby": ["A", "K"]}, "'K' has no life law"),
    ],
)
def test_blocks_that_cannot_be_priced_are_refused_with_the_reason(system, words):
    cycle = {"motif": "maintained_cycle", "times": {"up_after_total": 9, "corrective": 1}}
    components = {"A": aging(2, 5), "B": aging(2, 5), "P": aging(2, 5, count=9), "K": cycle}
    with pytest.raises(bnmaint.ModelError, match=words):
        bnmaint.schedule(with_schedule(components, system, 5, 0.9, [("a", "A", 1, 1)]))
