"""One aging component on its own: what each policy costs it, and what is at stake when it stops."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bnmaint.model import policies
from bnmaint.model.discounting import DISCOUNTED_COUNTS, Discount, discounted_running_cost
from bnmaint.model.life import Life
from bnmaint.model.model import Model
from bnmaint.model.parts import Instance
from bnmaint.model.policies import KEYS, MINIMAL_KINDS, Counts
from bnmaint.model.shapes import Aging
from bnmaint.studies.policy.conditions import conditions_of

FOR_EVER = 1e15  # an age or a number of periods that stands for no end
# The closed form that a simulated kind contains, and from which its search starts.
SIMPLER = {"modified_block": "block", "opportunistic": "age"}
FACTS = ("degradation", "restoration", "horizon")  # keys that describe the equipment, and are not chosen
_MOST_KNOWN = 300  # curves kept for one unit


class Policy(NamedTuple):
    """An infinite `interval` means no planned work, and infinite `periods` no renewal."""

    kind: str
    interval: Any = math.inf
    periods: float | None = None
    min_age: float | None = None
    interventions: Any = None

    @property
    def numbers(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if key != "kind" and value is not None}


class Figures(NamedTuple):
    """Per time unit. The last axis is that of the situations."""

    cost: np.ndarray
    down: np.ndarray
    up: np.ndarray


class Unit:
    """Components with the same motif, numbers and shared causes are one unit."""

    def __init__(self, model: Model, component: Instance) -> None:
        assert isinstance(component.shape.process, Aging)
        self.model, self.component, self.process = model, component, component.shape.process
        self.env = model.env(component)
        self.conditions = conditions_of(model, component)
        self.given = {key: float(expr.evaluate(self.env)) for key, expr in self.process.policy.items()}
        self.fixed = 0.0 if component.cost_rate is None else float(model.numbers.values[component.cost_rate])
        process, mean = self.process, self.conditions.mean
        self.times = [table.evaluate(self.env) for table in (process.corrective_time, process.preventive_time)]
        costs = process.corrective_cost, process.preventive_cost, process.renewal_cost
        self.costs = [mean(table.evaluate(self.env)) for table in costs]
        parameters = {key: expr.evaluate(self.env) for key, expr in process.life.items()}
        self.life = Life(process.law or "", parameters, mean(process.wear.evaluate(self.env)))
        # Costs and downtime along a curve do not depend on the weights, so later rounds find them here.
        self.known: dict[object, tuple[np.ndarray, np.ndarray]] = {}
        self.stops = any(mean(time).any() for time in self.times)
        self.pays = any(cost.any() for cost in self.costs) or process.running_cost is not None

    @property
    def current(self) -> Policy | None:
        """The policy as the model gives it, if it is complete."""
        if policies.missing_keys(self.process):
            return None
        kind, given = self.process.kind, self.given
        if kind == "running_cost" and {"horizon", "interventions"} <= set(given):
            return self.within_horizon(int(given["interventions"]))
        return Policy(kind, **{key: given[key] for key in KEYS[kind] if key not in FACTS})

    def within_horizon(self, interventions: int) -> Policy:
        interval = self.given["horizon"] / (interventions + 1) if interventions else math.inf
        return Policy("running_cost", interval, interventions=interventions)

    def kept(self, kind: str, key: str) -> float | None:
        """The model's value of a key that would otherwise be optimised. `min_age` does not carry to another kind."""
        return self.given.get(key) if key in KEYS[kind] and (key != "min_age" or kind == self.process.kind) else None

    def why_not(self, kind: str) -> str | None:
        """What the model lacks for this kind of policy."""
        if kind == "running_cost":
            return "policy.running_cost" if self.process.running_cost is None else None
        lacking = [f"policy.{key}" for key in KEYS[kind] if key in FACTS and key not in self.given]
        return "life" if not self.process.law else lacking[0] if lacking else None

    def simulated(self, kind: str) -> bool:
        return policies.why_simulated(self.process, self.env, kind) is not None

    def restoration(self, kind: str) -> float:
        """The share of the age that corrective work removes."""
        given = self.process.corrective_restoration
        return float(kind not in MINIMAL_KINDS) if given is None else float(given.evaluate(self.env))

    @np.errstate(all="ignore")
    def figures(self, policy: Policy, rate: float = 0.0) -> Figures:
        """The closed form, discounted at `rate`. The interval may be a column, for a row of figures each."""
        lengths = [self.conditions.mean(time / (1 + rate * time)) for time in self.times]
        counts = self._counts(policy, Discount(rate, rate * lengths[0], rate * lengths[1]))
        stop = counts.failures * lengths[0] + (counts.services + counts.renewals) * lengths[1]
        cost = counts.running_cost + sum(count * each for count, each in zip(counts[1:4], self.costs, strict=True))
        cycle, shares = counts.run + stop, self.conditions.shares
        # Failures that come ever faster, and take no time, leave a cycle of no length.
        costs = np.where(cost == 0, 0, cost / cycle)
        total = np.where(np.isfinite(costs).all(axis=-1, keepdims=True), costs @ shares, np.inf)
        down, up = np.where(cycle == 0, 0, stop / cycle), np.where(cycle == 0, 1, counts.run / cycle)
        return Figures(total, down @ shares, up @ shares)

    def _counts(self, policy: Policy, discount: Discount) -> Counts:
        kind = SIMPLER.get(policy.kind, policy.kind)
        numbers = {**{key: self.given[key] for key in FACTS if key in self.given}, **policy.numbers}
        if kind == "running_cost":
            return self._running_cost(numbers, discount)
        if np.ndim(policy.interval) == 0 and math.isinf(policy.interval):
            if kind in MINIMAL_KINDS and not discount.rate:
                last = self.life.last_hazard()
                return Counts(1.0 * np.isfinite(last), np.where(np.isfinite(last), last, 1))
            kind = "minimal_repair" if kind in MINIMAL_KINDS else "run_to_failure"
        numbers["periods"] = min(numbers.get("periods", 1), FOR_EVER)
        if discount.rate:
            return DISCOUNTED_COUNTS[kind](self.life, numbers, discount)
        return policies.COUNTS[kind](self.life, numbers)

    def _running_cost(self, numbers: dict[str, Any], discount: Discount) -> Counts:
        endless = "horizon" not in numbers and np.isinf(numbers["interval"])
        if "horizon" not in numbers:
            numbers["interval"] = np.minimum(numbers["interval"], FOR_EVER)
        if discount.rate:
            counts = discounted_running_cost(self.process, self.env, numbers, discount)
        else:
            counts = policies.running_cost_counts(self.process, self.env, numbers)
        # The formula's numbers come with idle axes for the output's parents.
        rows = max(np.ndim(value) for value in numbers.values())
        cost = np.reshape(counts.running_cost, np.shape(counts.running_cost)[-max(rows, 1) :])
        return counts._replace(running_cost=cost, services=np.where(endless, 0.0, counts.services))


@dataclass(frozen=True, eq=False)
class Stakes:
    """A unit in its place: `weights` has, for each situation, its probability times the Birnbaum measure in it."""

    unit: Unit
    weights: np.ndarray
    wanted: str  # the goal that was asked for

    @cached_property
    def goal(self) -> str:
        """The other goal takes over where the one asked for does not depend on the policy."""
        matters = self.unit.stops and bool(self.weights.any())
        if self.wanted == "availability":
            return "availability" if matters else "cost"
        return "cost" if self.unit.pays or not matters or self.unit.model.downtime_cost else "availability"

    @property
    def rate(self) -> float:
        """The discount rate that bears on the goal."""
        return self.unit.model.discount_rate if self.goal == "cost" else 0.0

    @property
    def telling(self) -> np.ndarray:
        """What the optimum depends on, of the weights."""
        if self.goal == "cost":
            return self.weights * self.unit.model.downtime_cost
        return self.weights / self.weights.sum()

    @np.errstate(all="ignore")
    def own_cost(self, cost: np.ndarray) -> np.ndarray:
        return np.fmin(cost @ self.unit.conditions.situations + self.unit.fixed, np.inf)

    def value(self, cost: np.ndarray, down: np.ndarray) -> np.ndarray:
        """What is minimised: the cost rate, or the system's unavailability that the unit causes."""
        caused = down @ self.weights
        value = self.own_cost(cost) + self.unit.model.downtime_cost * caused if self.goal == "cost" else caused
        return np.fmin(value, np.inf)  # what is undefined is never the best

    def of(self, policy: Policy) -> np.ndarray:
        return self.value(*self.unit.figures(policy, self.rate)[:2])

    def along(self, policy: Policy, intervals: np.ndarray) -> np.ndarray:
        """The value of `policy` at each of several finite intervals."""
        key, known = (policy._replace(interval=None), self.rate, intervals.tobytes()), self.unit.known
        if key not in known:
            if len(known) > _MOST_KNOWN:
                known.clear()
            known[key] = self.unit.figures(policy._replace(interval=intervals[:, None]), self.rate)[:2]
        return self.value(*known[key])
