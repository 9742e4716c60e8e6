"""One state of the explorer, answered: the beliefs, the availability and the cost under it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from bnmaint.engines.interface import Method
from bnmaint.engines.network import compiled
from bnmaint.errors import ModelError
from bnmaint.model.model import Model
from bnmaint.model.ranges import Range
from bnmaint.studies.assumptions import Assumption, typed_numbers
from bnmaint.studies.compare import gain
from bnmaint.studies.costs import fixed_cost, has_costs
from bnmaint.studies.engines import infer
from bnmaint.studies.joining import join
from bnmaint.studies.query import Diagnosis, diagnosis, node_states

Pairs = tuple[tuple[str, str], ...]


class Supposition(NamedTuple):
    scenario: str = ""
    set: Pairs = ()
    given: Pairs = ()
    do: Pairs = ()


@dataclass(frozen=True)
class Outcome:
    diagnosis: Diagnosis
    cost_rate: float | None

    @property
    def method(self) -> Method:
        return self.diagnosis.method

    def gain_over(self, other: Outcome) -> float:
        return gain(self.diagnosis, other.diagnosis)

    def extra_cost_over(self, other: Outcome) -> float | None:
        return None if self.cost_rate is None or other.cost_rate is None else self.cost_rate - other.cost_rate


class Lever(NamedTuple):
    """A number, and the range over which its slider moves."""

    path: str
    value: float
    low: float
    high: float
    step: float
    time_power: int | None


class WhatIf:
    """Answers on one model, of which the latest are kept."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.variant = lru_cache(16)(self._variant)
        self.levers = lru_cache(16)(self._levers)
        self.outcome = lru_cache(32)(self._outcome)
        self._priors = lru_cache(16)(infer)

    def _variant(self, scenario: str, changes: Pairs = ()) -> Model:
        """Only a number that has a lever can be changed, so that a request can never name a file to be read."""
        if not changes:
            return self.model.variant(scenario or None)
        levers = self.levers(scenario)
        for path, _ in changes:
            if path not in levers:
                raise ModelError(f"'{path}' is not one of the numbers of this model and scenario; remove that change")
        start = self.variant(scenario)
        ranges = {path: start.numbers.ranges[start.numbers.index[path]] for path, _ in changes}
        return start.variant(set={path: start.read(text, ranges[path], path) for path, text in changes})

    def _levers(self, scenario: str) -> Mapping[str, Lever]:
        return {each.path: _lever(each) for each in typed_numbers(self.variant(scenario)) if each.free}

    def _outcome(self, supposed: Supposition) -> Outcome:
        model = self.variant(supposed.scenario, supposed.set)
        given, do = node_states(model, dict(supposed.given), "given"), node_states(model, dict(supposed.do), "do")
        before = self._priors(model)
        after = infer(model, given=given, do=do) if given or do else before
        found = diagnosis(model, after, before, given, do)
        return Outcome(found, _cost_rate(found) if has_costs(model) else None)


def _cost_rate(found: Diagnosis) -> float:
    model = found.model
    joined, do = join(model, found.do)
    work = compiled.batch(joined, joined.numbers.vary(), found.given, do)
    fixed = fixed_cost(model, model.numbers.vary())
    return float((work.corrective + work.preventive + fixed)[0]) + model.downtime_cost * found.unavailability


def _lever(number: Assumption) -> Lever:
    low, high = _span(number.value, number.range)
    step = 1.0 if number.range.whole else 10.0 ** math.floor(math.log10((high - low) / 100))
    low = math.ceil(low / step - 1e-9) * step
    low += step * (number.range.above_low and low <= number.range.low)
    low, high, step = (float(f"{each:.14g}") for each in (low, high, step))
    return Lever(number.path, number.value, low, high, step, number.range.time_power)


def _span(value: float, allowed: Range) -> tuple[float, float]:
    """Wide enough to be worth moving, and narrow enough that 0.999 can be told from 0.998."""
    if allowed.high == 1:
        if 0.9 < value < 1:
            return 1 - 10 * (1 - value), 1
        return 0, (10 * value if 0 < value < 0.1 else 1)
    if allowed.whole:
        return allowed.low, 2 * value + 2
    reach = 3 * abs(value) or 1.0
    return (max(allowed.low, -reach) if value < 0 else 0), (
        min(reach, 1) if value <= 1 and allowed.name == "number" else reach
    )
