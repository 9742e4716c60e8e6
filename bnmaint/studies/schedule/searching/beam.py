"""A beam search over time, which tunes its own estimates on narrow beams and then widens."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bnmaint.studies.schedule.pricing.plans import Plans
from bnmaint.studies.schedule.searching.moves import descend
from bnmaint.studies.schedule.searching.outlook import Outlook
from bnmaint.studies.schedule.searching.search import BATCH_EFFORT, Search

_SLOTS_PER_ACTION = 2.5
_TRIALS = 6  # of other prices, in each round
_TAILS = 3  # sweeps from within the best plan, in each round
_SHORT = 60  # actions; in a longer plan, trials and local moves cost more and gain less
_MOST_CELLS = 1 << 19  # of the states of one slot
_MOST_EFFORT = 50_000  # microseconds for one action on each plan of a slot, so that the clock is read often


class Tuning(NamedTuple):
    """The logarithms of factors on the outlook's prices and credit, and how many actions each plan tries."""

    prices: np.ndarray
    credit: float = -0.45
    branches: int = 4

    def varied(self, random: np.random.Generator) -> Tuning:
        prices = 0.85 * self.prices + random.normal(0.03, 0.2) + random.normal(0, 0.1, len(self.prices))
        credit = float(np.clip(self.credit + random.normal(0, 0.15), -1.2, -0.1))
        return Tuning(prices, credit, int(np.clip(self.branches + random.integers(-1, 2), 3, 8)))


def sweep(search: Search, outlook: Outlook, tuning: Tuning, pool: Plans, width: int) -> tuple[float, np.ndarray | None]:
    """The best plan that grows from `pool`, and its cost.

    Time is cut into slots. Each keeps the `width` most promising plans whose next action falls due in it, and each of
    those tries its most appealing actions.
    """
    pricer, count = search.pricer, len(search.first)
    outlook.settle(np.exp(tuning.prices), math.exp(tuning.credit))
    # Slots are shorter where the greedy plan's actions are closer together.
    marks = np.linspace(0, count, 9)
    edges = np.interp(marks, np.arange(count + 1), [0.0, *search.first.times[:-1], pricer.horizon])
    scores, slots = np.zeros(len(pool)), np.zeros(len(pool), dtype=int)
    cost, sequence = math.inf, None
    while len(pool):
        due = int(np.searchsorted(slots, slots[0], "right"))
        appeal = pricer.appeal(pool[:due])
        actions = np.argsort(-appeal, axis=1, kind="stable")[:, : tuning.branches]
        rows, columns = np.nonzero(np.take_along_axis(appeal, actions, axis=1))
        children = search.act(pool, rows, actions[rows, columns])
        totals = search.totals(children)
        if totals.min(initial=math.inf) < cost:
            cost, sequence = float(totals.min()), children.sequence(int(totals.argmin()))
        children = children[search.open(children, cost)]
        reached = (_SLOTS_PER_ACTION * np.interp(children.times, edges, marks)).astype(int)
        scores = np.concatenate([scores[due:], outlook.scores(children)])
        slots = np.concatenate([slots[due:], np.maximum(reached, slots[0] + 1)])
        order = np.lexsort((scores, slots))
        order = order[np.diff(scores[order], prepend=np.nan) != 0]  # twins would crowd the others out
        order = order[np.arange(len(order)) - np.searchsorted(slots[order], slots[order]) < width]
        pool, scores, slots = (pool[due:] + children)[order], scores[order], slots[order]
    return cost, sequence


def beam_rounds(search: Search) -> Iterator[None]:
    """Each round tunes the prices, sweeps with a wider beam, and then tries to better the best plan in parts."""
    pricer, random, start = search.pricer, search.random, search.pricer.start()
    search.offer(search.first[-1:])
    outlook, tuning = Outlook(pricer, search.first), Tuning(np.zeros(len(pricer.components)))
    widest = max(int(min(_MOST_CELLS / (start.states.size + len(search.first) / 4), _MOST_EFFORT / pricer.effort)), 1)
    narrow = int(np.clip(BATCH_EFFORT / 2 / pricer.effort, 1, 8))  # a narrower beam would be little quicker
    brevity = min(_SHORT / len(search.first), 1.0)
    wide = 4 * narrow
    while True:
        least = sweep(search, outlook, tuning, start, narrow)[0]
        for _ in range(math.ceil(_TRIALS * brevity)):
            trial = tuning.varied(random)
            cost = sweep(search, outlook, trial, start, narrow)[0]
            if cost < least:
                least, tuning = cost, trial
        before = search.effort
        sequence = sweep(search, outlook, tuning, start, wide)[1]
        budget = (search.effort - before) * brevity**2
        if sequence is not None:
            descend(search, sequence, budget)
        if search.sequence is not None:
            outlook = Outlook(pricer, pricer.trace(search.sequence))
            for _ in range(_TAILS):
                trace = pricer.trace(search.sequence[: random.integers(len(search.sequence))])
                sweep(search, outlook, tuning.varied(random), trace[-1:], max(wide // 2, 1))
            descend(search, search.sequence, budget / 2)
        wide = min(2 * wide, widest)
        narrow = max(narrow, wide // 12)
        yield
