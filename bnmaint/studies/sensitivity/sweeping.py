"""The system along the range of one number."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from bnmaint.errors import ModelError, Problem
from bnmaint.model.model import Model
from bnmaint.studies.batch import Solver
from bnmaint.studies.costs import has_costs
from bnmaint.studies.levers import Lever, lever, levers, whole_numbers

MOST_POINTS = 10_000
_REACH = 4  # with no range given, a number goes from a quarter of its value to four times it


class Point(NamedTuple):
    """The figures are NaN where the model is invalid, and the cost where it has none."""

    value: float
    availability: float
    unavailability: float
    cost_rate: float


class Sweep(NamedTuple):
    lever: Lever  # its bounds are the ends that the user gave, and otherwise the number's own
    points: tuple[Point, ...]
    by_ratios: bool
    problem: Problem | None  # of the first point at which the model is invalid

    @property
    def path(self) -> str:
        return self.lever.path


def span(model: Model, path: str, start: float | str | None, end: float | str | None) -> tuple[Lever, float, float]:
    """The number, and the two ends of its sweep."""
    if path not in model.numbers.index:
        raise ModelError(model.problem(f"--sweep {path}: the system does not use this number"))
    allowed = model.numbers.ranges[model.numbers.index[path]]
    swept = levers(model).get(path) or lever(path, model.value(path), allowed)
    low, high = _usual_range(model, swept)
    if start is not None:
        swept = swept._replace(low=(low := model.read(start, allowed, "--from")))
    if end is not None:
        swept = swept._replace(high=(high := model.read(end, allowed, "--to")))
    if start is not None and end is not None and high < low:
        return swept._replace(low=high, high=low), high, low
    if not low < high:
        raise ModelError(
            f"--sweep {path} would go from {low:g} to {high:g}; give two different ends, by --from and --to"
        )
    return swept, low, high


def _usual_range(model: Model, swept: Lever) -> tuple[float, float]:
    for decision in model.decisions.values():
        if decision.vary == swept.path:
            return decision.low, decision.high
    if swept.high == 1 and swept.scale == 0:
        return 0.0, 1.0
    if 0.5 < swept.value < 1 and swept.scale != swept.value:
        return max(1 - swept.scale * _REACH, 0), 1.0
    low, high = sorted((swept.value / _REACH, swept.value * _REACH))
    return 0.0 if swept.high == 1 else max(low, swept.low), min(high, swept.high)


def sweep_of(solver: Solver, path: str, swept: Lever, low: float, high: float, points: int) -> Sweep:
    if isinstance(points, bool) or not isinstance(points, int | np.integer) or not 2 <= points <= MOST_POINTS:
        raise ModelError(f"--points must be a whole number from 2 to {MOST_POINTS:,}, not {points!r}")
    by_ratios = low > 0 and high > 10 * low
    values = np.geomspace(low, high, points) if by_ratios else np.linspace(low, high, points)
    if is_whole(solver.model, path):
        values = np.unique(np.clip(values.round(), math.ceil(low), math.floor(high)))
    values = np.array([float(f"{value:.14g}") for value in values])  # a demand of 0.8 is not 0.8000000000000002
    figures = solver.figures({path: values}, len(values))
    if not figures.valid.any() and figures.problem:
        raise ModelError(figures.problem)
    costs = figures.cost if has_costs(solver.model) or path == "downtime_cost" else np.full(len(values), np.nan)
    table = np.column_stack([values, figures.up, figures.down, costs]).tolist()
    return Sweep(swept, tuple(map(Point._make, table)), by_ratios, figures.problem)


def is_whole(model: Model, path: str) -> bool:
    return model.numbers.index[path] in whole_numbers(model.numbers)
