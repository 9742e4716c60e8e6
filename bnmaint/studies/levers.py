"""The numbers of a model that can move alone, and what a change of so many percent means for each."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from bnmaint.model.model import Model
from bnmaint.model.numbers import Numbers
from bnmaint.model.ranges import FACTOR, Range
from bnmaint.model.validity import invalid_samples

_NOT_OF_THE_SYSTEM = ("#", "decisions.", "scenarios.", "uncertain.", "schedule.")
_NUDGE = 1e-6


class Lever(NamedTuple):
    """`scale` is what a change of 100% adds: the value, or for a probability or a factor near 1, what it lacks of 1.

    So 10% takes an availability of 0.99 to 0.989 or 0.991, as it would had the unavailability been typed.
    """

    path: str
    value: float
    scale: float
    low: float
    high: float
    follows: str = ""  # the formula that gives it, over other paths


def lever(path: str, value: float, allowed: Range, feeds_share: bool = False, follows: str = "") -> Lever:
    near_one = 0.5 < value <= 1 and (feeds_share or _is_share(allowed))
    low = 0.0 if allowed.low == -math.inf and value > 0 else allowed.low
    return Lever(path, value, 1 - value if near_one else abs(value), low, allowed.high, follows)


def levers(model: Model) -> dict[str, Lever]:
    """By path, every number of the system that can change by a little with the others held still."""
    numbers = model.numbers
    fixed = whole_numbers(numbers) | numbers.structural | tied_numbers(model)
    values = numbers.values.tolist()
    shares = feeding(numbers, {i for i in numbers.formulas if _is_share(numbers.ranges[i]) and values[i] > 0.5})
    formulas = {i: formula.text() for i, formula in numbers.formulas.items() if formula.names()}
    idle = _of_unused(model)
    return {
        path: lever(path, values[i], numbers.ranges[i], i in shares, formulas.get(i, ""))
        for i, path in enumerate(numbers.paths)
        if i not in fixed and i not in idle and not path.startswith(_NOT_OF_THE_SYSTEM)
    }


def tied_numbers(model: Model) -> set[int]:
    """Those that cannot move alone, since a sum must stay 1. The parameter of `{0: p, 60: 1 - p}` can."""
    numbers = model.numbers
    tied = feeding(numbers, set(numbers.tied))
    for i in [i for i in tied if numbers.paths[i].startswith("parameters.")]:
        nudged = numbers.values[i] + _NUDGE * max(abs(numbers.values[i]), 1.0) * np.array([-1, 1])
        if not invalid_samples(model, numbers.vary({numbers.paths[i]: nudged}))[0].all():
            tied.remove(i)
    return tied


def _of_unused(model: Model) -> set[int]:
    """The numbers of components, types and causes that the system does not use."""
    used = {i for group in (*model.groups, *model.cause_groups) for i in np.unique(group.indices).tolist()}
    used.update(each.cost_rate for each in model.components.values() if each.cost_rate is not None)
    owned = {i for i, path in enumerate(model.numbers.paths) if path.startswith(("components.", "types.", "shared."))}
    return owned - feeding(model.numbers, used)


def whole_numbers(numbers: Numbers) -> set[int]:
    """Those that must be whole, or whose formulas give one that must."""
    return feeding(numbers, {i for i, allowed in enumerate(numbers.ranges) if allowed.whole})


def feeding(numbers: Numbers, targets: set[int]) -> set[int]:
    """The numbers in `targets`, and those that their formulas use, at any remove."""
    found = set(targets)
    for i in reversed(list(numbers.formulas)):
        if i in found:
            found.update(numbers.index[path] for path in numbers.formulas[i].names())
    return found


def _is_share(allowed: Range) -> bool:
    return allowed.high == 1 or allowed == FACTOR
