"""Capacities as whole numbers of one unit, so that they add and compare as the decimals typed."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from bnmaint.model.model import Model
from bnmaint.model.parts import UNLIMITED, Capacity, Demand

# What the circuit must tell apart: up from down, the capacities below the greatest demand, or all of them.
Reach = Literal["up", "demand", "all"]


class Levels(NamedTuple):
    """The states of a part, ascending from 0, which is down. With `full`, one more state is at the ceiling."""

    finite: range | tuple[int, ...]
    full: bool

    @classmethod
    def of(cls, values: Iterable[int], ceiling: int) -> Levels:
        ordered = sorted({0, *values})
        finite = [value for value in ordered if value < ceiling]
        regular = range(0, finite[-1] + 1, finite[1] if len(finite) > 1 else 1)
        even = finite[-1] == regular.step * (len(finite) - 1) and finite == list(regular)
        return cls(regular if even else tuple(finite), len(finite) < len(ordered))

    @classmethod
    def plain(cls, states: int) -> Levels:
        """For states that are not capacities, such as those of a shared cause."""
        return cls(range(states), False)

    @property
    def states(self) -> int:
        return len(self.finite) + self.full

    def top(self, ceiling: int) -> int:
        return ceiling if self.full else self.finite[-1]

    def values(self, ceiling: int) -> np.ndarray:
        return whole_numbers([*self.finite, ceiling] if self.full else self.finite, ceiling)


DOWN_UP = Levels(range(1), True)


def whole_numbers(values: Sequence[int], ceiling: int) -> np.ndarray:
    """An array in which two numbers up to the ceiling can be added without overflow."""
    return np.array(values, dtype=np.int64 if ceiling < 1 << 61 else object)


class Scale(NamedTuple):
    """Whatever is at the ceiling, in units, counts as unlimited."""

    unit: Fraction
    ceiling: int

    @classmethod
    def of(cls, model: Model, reach: Reach) -> Scale:
        if reach == "up" or not model.has_capacities:
            return cls(Fraction(1), 1)
        kinds = {id(each.capacities): each.capacities for each in model.components.values()}
        counts = Counter(id(each.capacities) for each in model.components.values())
        finite = {key: [Fraction(each) for each in kind if each < UNLIMITED] for key, kind in kinds.items()}
        typed = {each for kind in finite.values() for each in kind}
        unit = Fraction(math.gcd(*(each.numerator for each in typed)), math.lcm(*(each.denominator for each in typed)))
        ceiling = sum(int(max(kind, default=0) / unit) * counts[key] for key, kind in finite.items()) + 1
        if reach == "demand" and model.demand is not None:
            ceiling = min(ceiling, max(math.ceil(model.demand.levels[-1] / unit), 1))
        return cls(unit, ceiling)

    def units(self, capacity: Capacity) -> int:
        return self.ceiling if capacity == UNLIMITED else min(math.ceil(capacity / self.unit), self.ceiling)

    def capacities(self, levels: Levels) -> np.ndarray:
        numerator, denominator = self.unit.as_integer_ratio()
        return np.array([level * numerator / denominator for level in levels.finite] + [UNLIMITED] * levels.full)


class Verdict(NamedTuple):
    """For each of the system's levels: the chances that it is up, and down, and what it falls short by on average."""

    up: np.ndarray
    down: np.ndarray
    shortfall: np.ndarray

    @classmethod
    def of(cls, levels: Levels, scale: Scale, demand: Demand | None) -> Verdict:
        if demand is None:
            down = np.arange(levels.states) == 0
            return cls(1.0 * ~down, 1.0 * down, np.zeros(levels.states))
        needed = whole_numbers([scale.units(level) for level in demand.levels], scale.ceiling)
        met = np.searchsorted(needed, levels.values(scale.ceiling), side="right")  # how many of the demand's levels
        chances, amounts = np.array(demand.probabilities), np.array(demand.levels, dtype=float)
        chances = chances / chances.sum()
        tails = np.append(chances[::-1].cumsum()[::-1], 0.0)
        beyond = np.append((tails[1:-1] * np.diff(amounts))[::-1].cumsum()[::-1], [0.0, 0.0])  # E[demand - a level]+
        gaps = np.maximum(np.append(amounts, 0.0)[met] - scale.capacities(levels), 0.0)
        return cls(np.append(0.0, chances.cumsum())[met], tails[met], beyond[met] + tails[met] * gaps)
