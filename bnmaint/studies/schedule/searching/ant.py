"""The ant colony of Abdallah's thesis: an Ant System, with its parameters.

An ant builds a plan one action at a time. The thesis lays its trails between one action and the next, and lets no ant
repeat an action. A plan over a long horizon must repeat them, so here a trail joins a place in the plan to an action.
The best plan so far lays a trail too, and no trail falls under a floor, so that the colony never stagnates.
"""

from __future__ import annotations

import numpy as np

from bnmaint.studies.schedule.pricing.plans import NONE, Plans
from bnmaint.studies.schedule.searching.search import Search, relative

ALPHA, BETA, RHO, Q = 1.0, 5.0, 0.5, 100.0
_LEAST_VISIBILITY = 0.3  # of the greatest, since to the power BETA a poor action would never be tried
_LEAST_TRAIL = 0.02  # of the greatest at its place
_PATIENCE = 60  # cycles without a gain, after which the trails are wiped


def ant_colony(search: Search) -> None:
    search.cycles = 0
    ants, start = search.batch(300_000, 4, 64), search.pricer.start()
    while True:
        trails = np.ones((2 * len(search.first), len(search.pricer.actions))) * 1e-9
        best, waited = start[:0], 0
        while waited < _PATIENCE:
            tours = _tour(search, start[np.zeros(ants, dtype=int)], relative(trails))
            search.cycles += 1
            waited += 1
            if len(tours) and (not len(best) or tours.costs.min() < best.costs[0]):
                best, waited = tours[tours.costs.argsort()[:1]], 0
            trails *= RHO
            _lay(trails, tours, 1.0)
            _lay(trails, best, ants)


def _tour(search: Search, plans: Plans, trails: np.ndarray) -> Plans:
    """Each ant's plan, where it reaches the horizon."""
    arrived = plans[:0]
    while (going := search.open(plans)).any():
        appeal = relative(search.pricer.appeal(plans))
        visibility = np.where(appeal > 0, _LEAST_VISIBILITY + (1 - _LEAST_VISIBILITY) * appeal, 0)
        trail = np.maximum(trails[np.minimum(plans.lengths, len(trails) - 1)], _LEAST_TRAIL)
        actions = search.draw(trail**ALPHA * visibility**BETA)
        going &= actions != NONE
        plans = search.act(plans, np.flatnonzero(going), actions[going])
        arrived += plans[plans.times >= search.pricer.horizon]
    return arrived


def _lay(trails: np.ndarray, tours: Plans, weight: float) -> None:
    rows, places = np.nonzero(tours.steps != NONE)
    amounts = weight * Q / np.maximum(tours.costs[rows], 1e-12)
    np.add.at(trails, (np.minimum(places, len(trails) - 1), tours.steps[rows, places]), amounts)
