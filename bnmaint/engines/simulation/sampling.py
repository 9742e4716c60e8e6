"""Rounds of replications until a goal is met. What is run depends on the seed and the results, never on the workers."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnmaint.engines.simulation.estimates import Pooled, Sums
from bnmaint.engines.simulation.kernel import records
from bnmaint.engines.simulation.options import Options
from bnmaint.engines.simulation.plan import Plan
from bnmaint.engines.simulation.strata import Stratum
from bnmaint.errors import Error

MOST_EVENTS = 1e13  # a tolerance that needs more is refused
EVENTS_IN_CHUNK = 1_000_000
_CELLS_IN_CHUNK = 500_000
_FIRST_EVENTS = 200_000
_LEAST_REPLICATIONS = 16
_MOST_EVENTS_TO_MEET_CONDITIONS = 3e7
_MOST_GROWTH = 8.0
_EVENTS_TO_FORESEE = 1e6


class Need(NamedTuple):
    """How far an estimate is from a goal."""

    excess: float  # above 1 while it is not met; its square is the work needed over the work done
    doubt: np.ndarray  # its variance by stratum
    most_events: float = math.inf  # beyond these, the goal is given up


class Sample(NamedTuple):
    pooled: Pooled
    interrupted: bool


@dataclass(frozen=True, eq=False)
class _Round:
    """Each stratum's replications, cut into chunks of even size."""

    plan: Plan
    strata: Sequence[Stratum]
    replications: np.ndarray
    chunks: np.ndarray
    first: int

    def __call__(self, index: int, random: np.random.Generator) -> tuple[int, Sums]:
        ends = np.cumsum(self.chunks)
        which = int(np.searchsorted(ends, index - self.first, side="right"))
        stratum = self.strata[which]
        size, extra = divmod(int(self.replications[which]), int(self.chunks[which]))
        seeds = random.bit_generator.random_raw(size + int(ends[which] - (index - self.first) <= extra))
        return which, Sums.of(*self.plan.run(stratum.fixed, stratum.marks, seeds), stratum.length)


def sample(plan: Plan, strata: Sequence[Stratum], needs: Callable[[Pooled], list[Need]], options: Options) -> Sample:
    """Simulate until no need has an excess above 1. After Ctrl-C, gives what there is once every stratum has some."""
    costs = np.array([stratum.events for stratum in strata])
    most_rows = _CELLS_IN_CHUNK // (records.MARKS + 2 * len(strata[0].marks))
    per_chunk = np.clip(EVENTS_IN_CHUNK // costs, 1, max(most_rows, 1))
    sums: dict[int, Sums] = {}
    more, first, spent, goal, began = _first_round(strata, costs), 0, 0.0, math.inf, time.monotonic()
    try:
        while True:
            task = _Round(plan, strata, more, np.ceil(more / per_chunk).astype(int), first)
            count, goal = int(task.chunks.sum()), max(goal if first else 0.0, spent + float(more @ costs))
            with options.chunks(task, count, first) as chunks:
                for which, part in chunks:
                    sums[which] = sums[which] + part if which in sums else part
                    spent += part.count * costs[which]
                    options.report(min(spent / goal, 0.99) * (first > 0), _status(sums, spent / goal, began))
            first += count
            pooled = Pooled(strata, [sums[i] for i in range(len(strata))])
            pursued = [need for need in needs(pooled) if need.excess > 1 and need.most_events > 1.1 * spent]
            if not pursued:
                return Sample(pooled, False)
            need = max(pursued, key=lambda need: min(spent * need.excess**2, need.most_events))
            more, goal = _next_round(pooled, need, costs, spent)
    except KeyboardInterrupt:
        if len(sums) < len(strata) or any(each.count < 2 for each in sums.values()):
            raise
        return Sample(Pooled(strata, [sums[i] for i in range(len(strata))]), True)


def _first_round(strata: Sequence[Stratum], costs: np.ndarray) -> np.ndarray:
    """Enough to judge each stratum's variance, and to meet each condition that is drawn several times."""
    meeting = min(32.0 * strata[0].drawn, _MOST_EVENTS_TO_MEET_CONDITIONS / costs.mean()) / len(strata)
    return np.ceil(np.maximum(_FIRST_EVENTS / len(strata) / costs, max(meeting, _LEAST_REPLICATIONS)))


def _next_round(pooled: Pooled, need: Need, costs: np.ndarray, spent: float) -> tuple[np.ndarray, float]:
    """Neyman's allocation, with a tenth shared out by chance alone. Also gives the events foreseen in all."""
    best = np.sqrt(need.doubt * pooled.counts * costs)
    chances = np.array([stratum.chance for stratum in pooled.strata])
    gain = best.sum() ** 2 / (need.doubt.sum() * spent) if best.sum() > 0 else 1.0
    goal = min(spent * need.excess**2 * gain * 1.1, need.most_events)
    if goal > MOST_EVENTS and spent > _EVENTS_TO_FORESEE:
        raise Error(
            f"that tolerance needs about {goal:.0e} events, over simulation's limit of {MOST_EVENTS:.0e}; "
            f"make it at least {math.sqrt(goal / MOST_EVENTS):.3g} times as large"
        )
    total = min(max(goal, 1.2 * spent), _MOST_GROWTH * spent)
    shares = 0.9 * best / best.sum() + 0.1 * chances if best.sum() > 0 else chances
    lacking = np.maximum(total * shares - pooled.counts * costs, 0)
    return np.ceil(lacking / lacking.sum() * (total - spent) / costs), max(goal, total)


def _status(sums: dict[int, Sums], share: float, began: float) -> str:
    left = (time.monotonic() - began) * max(1 / share - 1, 0)
    wait = f"{left:.0f} s" if left < 120 else f"{left / 60:.0f} min" if left < 7200 else f"{left / 3600:.0f} h"
    return f"{sum(each.events for each in sums.values()) / 1e6:,.0f}M events, about {wait} left; Ctrl-C stops"
