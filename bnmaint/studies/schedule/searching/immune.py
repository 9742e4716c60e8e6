"""The clonal selection of Abdallah's thesis. An antibody is a sequence of actions, and the cheaper, the fitter."""

from __future__ import annotations

import numpy as np

from bnmaint.studies.schedule.pricing.plans import Plans, widened
from bnmaint.studies.schedule.searching.moves import mutate
from bnmaint.studies.schedule.searching.search import TIE, Search

_CLONING = 2.0  # of n antibodies, the i-th best has this many times n / i clones
_CROSSING = 0.3  # the share of the clones that take a fragment from another antibody
_NEWCOMERS = 0.1  # of the repertoire, in each generation
_GREED = 3.0
_PATIENCE = 80  # generations without a gain, after which the repertoire is drawn anew


def clonal_selection(search: Search) -> None:
    search.cycles = 0
    size, start = search.batch(40_000, 6, 40), search.pricer.start()

    def newcomers(count: int) -> Plans:
        return search.complete(start[np.zeros(count, dtype=int)], _GREED)

    while True:
        memory, waited = _fittest(search, newcomers(size), size), 0
        search.cycles += 1
        while waited < _PATIENCE and len(memory):
            steps = _mature(search, memory)
            clones = search.act(start, np.zeros(len(steps), dtype=int), steps)
            clones = search.complete(clones, _GREED, memory.costs[-1])
            best = memory.costs[0]
            fresh = max(int(_NEWCOMERS * size), 1)
            memory = _fittest(search, memory + clones, size - fresh) + newcomers(fresh)
            memory = _fittest(search, memory, size)
            waited = 0 if memory.costs[0] < best * (1 - TIE) else waited + 1
            search.cycles += 1


def _fittest(search: Search, plans: Plans, count: int) -> Plans:
    """The cheapest that reach the horizon, best first, without copies."""
    totals, rows = np.unique(search.totals(plans), return_index=True)
    return plans[rows[np.isfinite(totals)][:count]]


def _mature(search: Search, memory: Plans) -> np.ndarray:
    """The clones, crossed and mutated: the fitter an antibody, the more clones it has, and the less they change."""
    random, ranks = search.random, np.arange(len(memory))
    parents = np.repeat(ranks, np.rint(_CLONING * len(memory) / (ranks + 1)).astype(int))
    mates = random.integers(len(memory), size=len(parents))
    ends = np.sort(
        random.integers(np.minimum(memory.lengths[parents], memory.lengths[mates]) + 1, size=(2, len(parents))), axis=0
    )
    columns = np.arange(memory.steps.shape[1])
    fragment = (
        (ends[0, :, None] <= columns) & (columns < ends[1, :, None]) & (random.random((len(parents), 1)) < _CROSSING)
    )
    steps = np.where(fragment, memory.steps[mates], memory.steps[parents])
    changes = random.geometric(0.7 * np.exp(-0.7 * parents / len(memory)))
    for round_ in range(changes.max()):
        changed = mutate(search, steps[changes > round_])
        steps = widened(steps, changed.shape[1])
        steps[changes > round_] = changed
    return steps
