"""Branch and bound over all sequences of actions, depth first."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from bnmaint.model.life import Life
from bnmaint.studies.schedule.limits import longest_runs
from bnmaint.studies.schedule.pricing.layout import AGE, PACE, REPAIR_COST, SINCE
from bnmaint.studies.schedule.pricing.plans import MOST_STEPS, Plans
from bnmaint.studies.schedule.pricing.pricer import Pricer
from bnmaint.studies.schedule.searching.search import TIE, Search

MOST_BYTES = 1 << 28  # of the plans that wait
_COUNTS = np.arange(4)  # of actions on a component beyond those that it must have; more are bounded all at once


def wears_out(life: Life) -> bool:
    """Whether the hazard never falls, so that no age is better than new."""
    return life.law in ("exponential", "normal") or life.parameters.get("shape", 0) >= 1


class Bound:
    """A cost under which no continuation of a plan can reach the horizon.

    Each component pays at least for the fewest actions that it must have, and for its repairs if each made it new.
    """

    def __init__(self, pricer: Pricer) -> None:
        self._pricer, count = pricer, len(pricer.components)
        self._lives = [unit.life for unit in pricer.units.lived.values()]
        self._cheapest = np.full(count, np.inf)
        np.minimum.at(self._cheapest, pricer.table.component, pricer.table.cost)
        self.premiums = pricer.table.cost - self._cheapest[pricer.table.component]  # what an action adds to the bound
        # The longest that each component, and the system, can go without an action.
        self._runs, self._run = np.full(count, np.inf), math.inf
        if pricer.monotone and not pricer.dependent:
            wearing = np.array([wears_out(life) for life in self._lives])
            self._run = float(longest_runs(pricer, ~wearing[None])[0])
            if count <= 200:  # beyond, no proof will end, and this would only delay the search
                self._runs = np.where(wearing, longest_runs(pricer, ~np.eye(count, dtype=bool)), np.inf)

    def __call__(self, plans: Plans) -> np.ndarray:
        pricer = self._pricer
        left, since, ages = pricer.horizon - plans.times, plans.own(SINCE), plans.own(AGE)
        # The second sum charges the cheapest action of all for each that the system needs, and the rest to components.
        least = pricer.table.cost.min()
        refunds = np.array([[0.0], [least]])
        sums = refunds * np.ceil(left / self._run - 1e-9).clip(1)
        for i, life in enumerate(self._lives):
            pace, price = pricer.program.lives[i, [PACE, REPAIR_COST]]
            age = ages[:, i] + pace * (plans.times - since[:, i])
            alone = price * (life.cumulative_hazard(age + pace * left) - life.cumulative_hazard(age))
            if np.isinf(self._cheapest[i]):
                sums += alone
                continue
            needed = np.ceil((pricer.horizon - since[:, i]) / self._runs[i] - 1e-9) - 1
            counts = needed.clip(1)[:, None] + _COUNTS
            periods = np.where(_COUNTS[-1] > _COUNTS, counts, MOST_STEPS) + 1
            repairs = price * periods * life.cumulative_hazard(pace * left[:, None] / periods) if wears_out(life) else 0
            acting = (counts * (self._cheapest[i] - refunds[..., None]) + repairs).min(axis=-1)
            sums += np.where(needed > 0, acting, np.fmin(acting, alone))
        return plans.costs + sums.max(axis=0)


def branch_and_bound(search: Search) -> Iterator[None]:
    """One batch at each turn. It ends with `search.proved`, unless a limit of size cut a branch."""
    pricer = search.pricer
    bound, actions = Bound(pricer), len(pricer.actions)
    size = max(int(min(4096, 50_000 / pricer.effort)) // actions, 1)
    waiting = [(pricer.start(), bound(pricer.start()))]
    cut = math.inf  # the least bound of a branch that was left unexplored
    while waiting:
        search.bound = min(cut, search.cost, *(float(bounds[0]) for _, bounds in waiting))
        yield
        plans, bounds = waiting.pop()
        hopeful = int(np.searchsorted(bounds, search.cost * (1 - TIE)))
        if not hopeful:
            continue
        if hopeful > size:
            waiting.append((plans[size:hopeful], bounds[size:hopeful]))
        plans, bounds = plans[: min(size, hopeful)], bounds[: min(size, hopeful)]
        affordable = (
            np.maximum(bounds[:, None] + bound.premiums, plans.costs[:, None] + pricer.table.cost) < search.cost
        )
        parents, wishes = np.nonzero(affordable & _changes(pricer, plans))
        children = search.act(plans, parents, wishes)
        children = children[(children.times < pricer.horizon) & (children.costs < search.cost)]
        bounds = bound(children)
        rows = np.argsort(bounds, kind="stable")
        rows = rows[bounds[rows] < search.cost * (1 - TIE)]
        held = len(waiting) * size * actions * (children.states.shape[1] * 8 + children.steps.shape[1] * 2)
        if len(rows) and (held > MOST_BYTES or children.lengths.max() >= MOST_STEPS):
            cut = min(cut, float(bounds[rows[0]]))
        elif len(rows):
            waiting.append((children[rows], bounds[rows]))
    search.bound, search.proved = min(cut, search.cost), cut >= search.cost * (1 - TIE)


def _changes(pricer: Pricer, plans: Plans) -> np.ndarray:
    """By plan and action: whether it would change anything."""
    component, tiny = pricer.table.component, 1e-12 * pricer.horizon
    waited = (plans.times[:, None] - plans.own(SINCE))[:, component]
    return (waited > tiny) | (plans.own(AGE)[:, component] * pricer.table.restoration > tiny)
