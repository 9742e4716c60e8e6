"""What all searches share: the budget, the random numbers and the best plan so far."""

from __future__ import annotations

import math
import time
from typing import NamedTuple

import numpy as np

from bnmaint.engines.interface import Progress
from bnmaint.studies.schedule.pricing.plans import MOST_STEPS, NONE, Plans
from bnmaint.studies.schedule.pricing.pricer import Pricer

TIE = 1e-10  # costs closer than this share differ by rounding alone
# In the units of `Pricer.effort`: an iteration of a search that has no cycles, and the handling of one batch.
_ITERATION, BATCH_EFFORT = 10_000, 150
_SECONDS_BETWEEN_REPORTS = 0.1


class Spent(Exception):
    """The search has used its seconds or its iterations."""


class Gain(NamedTuple):
    """A plan that was cheaper than any before it."""

    seconds: float
    iteration: int
    cost: float


class Search:
    """Nothing that a search decides hangs on the clock, so a count of iterations makes it repeatable."""

    def __init__(
        self,
        pricer: Pricer,
        first: Plans,
        seed: int,
        seconds: float | None,
        iterations: int | None,
        progress: Progress | None = None,
    ) -> None:
        self.pricer, self.first = pricer, first  # the trace of a greedy plan, which gives the problem's proportions
        self.random = np.random.default_rng(seed)
        self.cost = math.inf
        self.sequence: np.ndarray | None = None
        self.bound: float | None = None  # under which no plan can cost
        self.proved = False
        self.gains: list[Gain] = []
        self.priced, self.effort = 0, 0.0  # the actions priced, and the work that this took
        self.cycles: int | None = None  # counted by a search that has them
        self._limits = seconds or math.inf, iterations or math.inf
        self._progress, self._reported = progress, 0.0
        self._began = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def iterations(self) -> int:
        return int(self.effort / _ITERATION) if self.cycles is None else self.cycles

    @property
    def share(self) -> float:
        """Of the budget, that is used."""
        return max(self.seconds / self._limits[0], self.iterations / self._limits[1])

    def batch(self, microseconds: float, least: int, most: int) -> int:
        """How many whole plans can be priced in about that time."""
        return int(np.clip(microseconds / (self.pricer.effort * len(self.first)), least, most))

    def act(self, plans: Plans, parents: np.ndarray, wishes: np.ndarray) -> Plans:
        """As `Pricer.act`, within the budget, keeping the best of the plans that reach the horizon."""
        share = self.share
        if share >= 1:
            raise Spent
        if self._progress and self.seconds > self._reported + _SECONDS_BETWEEN_REPORTS:
            self._reported = self.seconds
            self._progress(share, f"best cost {self.cost:.6g}" if self.gains else "looking for a plan")
        children = self.pricer.act(plans, parents, wishes)
        priced = int(children.lengths.sum() - plans.lengths[parents].sum())
        self.priced += priced
        self.effort += priced * self.pricer.effort + BATCH_EFFORT
        self.offer(children)
        return children

    def offer(self, plans: Plans) -> None:
        costs = self.totals(plans)
        if len(plans) and costs.min() < self.cost * (1 - TIE):
            row = int(costs.argmin())
            self.cost, self.sequence = float(costs[row]), plans.sequence(row)
            self.gains.append(Gain(self.seconds, self.iterations, self.cost))

    def totals(self, plans: Plans) -> np.ndarray:
        """Infinite for a plan that stops short."""
        return np.where(plans.times >= self.pricer.horizon, plans.costs, np.inf)

    def open(self, plans: Plans, ceiling: float = math.inf) -> np.ndarray:
        """Which plans are worth another action."""
        return (plans.times < self.pricer.horizon) & (plans.costs < ceiling) & (plans.lengths < MOST_STEPS)

    def draw(self, weights: np.ndarray) -> np.ndarray:
        """An action for each row, in proportion to its weight; NONE where all are 0."""
        sums = weights.cumsum(axis=1)
        drawn = (sums <= self.random.random(len(sums))[:, None] * sums[:, -1:]).sum(axis=1)
        return np.where(drawn < weights.shape[1], drawn, NONE)

    def complete(self, plans: Plans, greed: float, ceiling: float = math.inf) -> Plans:
        """The plans, in a new order, with those that stop short continued by appeal raised to the power `greed`."""
        closed = plans[:0]
        while (going := self.open(plans, ceiling)).any():
            closed, plans = closed + plans[~going], plans[going]
            actions = self.draw(relative(self.pricer.appeal(plans)) ** greed)
            plans = self.act(plans, np.flatnonzero(actions != NONE), actions[actions != NONE])
        return closed + plans


def relative(weights: np.ndarray) -> np.ndarray:
    """Each row as a share of its greatest."""
    return weights / np.maximum(weights.max(axis=1, keepdims=True), 1e-300)
