"""What makes one plan better than another."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from bnmaint.studies.batch import Figures
from bnmaint.studies.crossing import most_unavailability

Aim = Literal["cost", "availability"]

TIE = 1e-12  # figures closer than this share differ by rounding alone


@dataclass(frozen=True)
class Goal:
    aim: Aim = "cost"
    min_availability: float | None = None
    budget: float | None = None

    @property
    def constrained(self) -> bool:
        return self.min_availability is not None or self.budget is not None

    def scores(self, figures: Figures) -> np.ndarray:
        """For each plan: its distance from the constraints, what is minimised, what breaks ties. Less is better."""
        cost, down = figures.cost, figures.down
        breach = np.zeros(len(cost))
        if self.min_availability is not None:
            breach += _excess(down, most_unavailability(self.min_availability))
        if self.budget is not None:
            breach += _excess(cost, self.budget * (1 + 1e-15))
        scores = np.column_stack([breach, cost, down] if self.aim == "cost" else [breach, down, cost])
        return np.where(figures.valid[:, None], scores, np.inf)


def _excess(values: np.ndarray, bound: float) -> np.ndarray:
    return np.maximum(values - bound, 0) / (bound or 1.0)


def leaders(scores: np.ndarray, tie: float = TIE) -> np.ndarray:
    """Which plans are best, ties included. The plans lie along the last axis but one."""
    leading = np.ones(scores.shape[:-1], dtype=bool)
    for score in np.moveaxis(scores, -1, 0):
        least = np.where(leading, score, np.inf).min(axis=-1, keepdims=True)
        leading &= score <= least + tie * np.abs(least) if tie else score <= least
    return leading


def ranking(scores: np.ndarray) -> np.ndarray:
    """The rows from best to worst. Of plans that tie, the one listed first leads."""
    return np.lexsort([_levels(score) for score in scores.T[::-1]])


def pareto(figures: Figures) -> np.ndarray:
    """The rows that no other matches in both figures and beats in one, cheapest first."""
    valid = np.flatnonzero(figures.valid)
    if not len(valid):
        return valid
    cost, down = _levels(figures.cost[valid]), _levels(figures.down[valid])
    order = np.lexsort((down, cost))
    cost, down = cost[order], down[order]
    improves = np.concatenate([[True], down[1:] < np.minimum.accumulate(down)[:-1]])
    last = np.maximum.accumulate(np.where(improves, np.arange(len(order)), 0))
    return valid[order[(cost == cost[last]) & (down == down[last])]]


def _levels(values: np.ndarray) -> np.ndarray:
    """The place of each value among the distinct ones, values that tie counting as one."""
    order = np.argsort(values)
    ascending = values[order]
    rises = ascending[1:] > ascending[:-1] + TIE * np.abs(ascending[:-1])
    levels = np.empty(len(values), dtype=np.intp)
    levels[order] = np.concatenate([[0], np.cumsum(rises)])
    return levels
