"""What `policy` answers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from bnmaint.engines.interface import Method
from bnmaint.model.policies import KEYS
from bnmaint.studies.policy.units import Policy
from bnmaint.studies.result import Result

CONFIDENCE = 1.96  # standard errors on each side of a 95% interval


def _saving(value: float, before: float | None) -> float | None:
    return None if before is None or not math.isfinite(before) else (before - value) / abs(before) if before else 0.0


def _interval(value: float, error: float | None) -> dict[str, Any]:
    return {} if error is None else {"value_interval": [value - CONFIDENCE * error, value + CONFIDENCE * error]}


class Priced(NamedTuple):
    """One component under one policy. `value` is what the goal minimises, and `error` its standard error."""

    policy: Policy
    value: float
    own_cost: float
    downtime_cost: float  # of the system's downtime that the component causes
    availability: float
    unavailability: float
    error: float | None = None  # None unless it was simulated

    @property
    def cost_rate(self) -> float:
        return self.own_cost + self.downtime_cost

    @property
    def margin(self) -> float | None:
        """Half the width of the 95% interval of `value`."""
        return None if self.error is None else CONFIDENCE * self.error

    def content(self) -> dict[str, Any]:
        numbers = self.policy.numbers
        if "periods" in KEYS[self.policy.kind]:
            periods = numbers.get("periods", math.inf)
            numbers["periods"] = int(periods) if math.isfinite(periods) else None
        if "min_age" in KEYS[self.policy.kind]:
            numbers.setdefault("min_age", None)
        figures = {
            "cost_rate": self.cost_rate,
            "own_cost_rate": self.own_cost,
            "downtime_cost_rate": self.downtime_cost,
        }
        shares = {"availability": self.availability, "unavailability": self.unavailability, "value": self.value}
        return {"kind": self.policy.kind, **numbers, **figures, **shares, **_interval(self.value, self.error)}


@dataclass(frozen=True, eq=False)
class Advice:
    """The optimum of one component, with the others at theirs."""

    goal: str
    best: Priced
    run_to_failure: Priced | None
    current: Priced | None
    flat_range: tuple[float, float] | None = None  # the intervals within 1% of the best
    curve: tuple[np.ndarray, np.ndarray] | None = None  # intervals, and the value at each

    @property
    def planned(self) -> bool:
        return math.isfinite(self.best.policy.interval) or self.best.policy.min_age is not None

    @property
    def saving(self) -> float | None:
        """The share saved over running to failure; None where that has no finite cost."""
        return _saving(self.best.value, self.run_to_failure and self.run_to_failure.value)

    @property
    def saving_over_current(self) -> float | None:
        return _saving(self.best.value, self.current and self.current.value)

    def content(self) -> dict[str, Any]:
        beside = {"current": self.current, "run_to_failure": self.run_to_failure}
        return {
            **self.best.content(),
            "goal": self.goal,
            "method": "numerical" if self.best.error is None else "simulated",
            "flat_range": self.flat_range,
            "saving": self.saving,
            "saving_over_current": self.saving_over_current,
            **{key: each and each.content() for key, each in beside.items()},
        }


class Totals(NamedTuple):
    """The whole system, with the same `value` and `error` as a component has."""

    value: float
    cost_rate: float
    availability: float
    unavailability: float
    error: float | None = None

    @property
    def margin(self) -> float | None:
        return None if self.error is None else CONFIDENCE * self.error

    def content(self) -> dict[str, Any]:
        figures = {key: value for key, value in self._asdict().items() if key != "error"}
        return {**figures, **_interval(self.value, self.error)}


@dataclass(frozen=True, eq=False)
class Plan:
    """A policy for every aging component."""

    components: Mapping[str, Advice]
    best: Totals
    run_to_failure: Totals | None
    current: Totals | None
    notes: tuple[str, ...] = ()
    comparable: bool = True  # it deals with failures as the model's own policies do

    @property
    def saving(self) -> float | None:
        return _saving(self.best.value, self.run_to_failure and self.run_to_failure.value)

    @property
    def saving_over_current(self) -> float | None:
        return _saving(self.best.value, self.current and self.current.value)


@dataclass(frozen=True, eq=False, repr=False)
class Policies(Result):
    """The best plan. With `kind="all"`, `kinds` has a plan for each kind, best first, and `skipped` the other kinds."""

    view: ClassVar[str] = "policy"

    title: str
    goal: str
    time_unit: str
    currency: str
    discount_rate: float
    plan: Plan
    notes: tuple[str, ...] = ()
    kinds: Mapping[str, Plan] = field(default_factory=dict)
    skipped: Mapping[str, str] = field(default_factory=dict)

    @property
    def components(self) -> Mapping[str, Advice]:
        return self.plan.components

    @property
    def goal_met(self) -> str:
        """The goal that was asked for, unless every component fell back on the other."""
        goals = {advice.goal for advice in self.components.values()}
        return goals.pop() if len(goals) == 1 else self.goal

    @property
    def method(self) -> Method:
        return "numerical" if self.plan.best.error is None else "simulated"

    def _content(self) -> Mapping[str, Any]:
        plan = self.plan
        content = {
            "goal": self.goal,
            "method": self.method,
            "time_unit": self.time_unit,
            "discount_rate": self.discount_rate,
            "components": {name: advice.content() for name, advice in plan.components.items()},
            "system": {
                **plan.best.content(),
                "saving": plan.saving,
                "saving_over_current": plan.saving_over_current,
                "current": plan.current and plan.current.content(),
                "run_to_failure": plan.run_to_failure and plan.run_to_failure.content(),
            },
            "notes": self.notes,
        }
        kinds = {
            kind: {
                "rank": rank,
                "comparable": each.comparable,
                **each.best.content(),
                "components": {name: advice.best.content() for name, advice in each.components.items()},
            }
            for rank, (kind, each) in enumerate(self.kinds.items(), 1)
        }
        return {**content, "kinds": kinds, "skipped": self.skipped} if kinds else content

    def _records(self) -> list[dict[str, Any]]:
        return [
            {"component": name, **advice.best.content(), "saving": advice.saving}
            for name, advice in self.components.items()
        ]
