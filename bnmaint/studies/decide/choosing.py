"""Every combination priced, or past the limits a search among them; and the front of cost against availability."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bnmaint.engines.interface import Progress
from bnmaint.studies.batch import Figures, alike
from bnmaint.studies.decide.goal import Goal, pareto, ranking
from bnmaint.studies.decide.plans import Plans, Priced, Space
from bnmaint.studies.decide.pricing import Pricing
from bnmaint.studies.decide.searching import search
from bnmaint.studies.decide.tuning import FINE, grid, points_per_plan, tune
from bnmaint.studies.sampling import weight

MOST_COMBINATIONS = 1_000_000
MOST_WORK = 200_000_000  # evaluations by components
MOST_FORM_WORK = 300_000  # models built by components
_LEAST_TRIED = 20
_SEARCH_SHARE = 10  # a search prices at most this fraction of the limit
_EVALUATIONS_AT_ONCE = 50_000

Price = Callable[[Plans], Figures]


@dataclass(frozen=True)
class Chooser:
    pricing: Pricing
    goal: Goal
    limit: int  # of the combinations that are priced
    seed: int = 0
    progress: Progress | None = None

    @staticmethod
    def within_limits(pricing: Pricing, goal: Goal, limit: int | None, seed: int, progress: Progress | None) -> Chooser:
        if limit is None:
            size, forms = weight(pricing.model), MOST_FORM_WORK // weight(pricing.model)
            limit = min(MOST_COMBINATIONS, MOST_WORK // size // points_per_plan(len(pricing.space.dials)))
            if pricing.dials_reshape:
                limit = forms // points_per_plan(len(pricing.space.dials))
            elif pricing.forms > forms:
                limit = min(limit // _SEARCH_SHARE, forms)
            elif pricing.space.combinations > limit:
                limit //= _SEARCH_SHARE
            limit = max(limit, _LEAST_TRIED)
        return Chooser(pricing, goal, limit, seed, progress)

    @property
    def exhaustive(self) -> bool:
        return self.pricing.space.combinations <= self.limit

    def ranked(self, price: Price, known: np.ndarray | None = None) -> Priced:
        """The combinations tried, each with its dials at their best, from best to worst. `known` are tried first."""
        space, done = self.pricing.space, 0

        def settle(picks: np.ndarray) -> Priced:
            nonlocal done
            parts, step = [], max(_EVALUATIONS_AT_ONCE // max(points_per_plan(len(space.dials)) // 20, 1), 1)
            step = min(step, max(len(picks) // 20, 1)) if self.pricing.forms > 100 else step
            for start in range(0, len(picks), step):
                parts.append(settled(space, price, self.goal, space.plans(picks[start : start + step])))
                done += len(parts[-1].plans)
                if self.progress:
                    self.progress(min(done / min(space.combinations, self.limit), 0.99), f"{done:,} combinations")
            return Priced.stack(parts)

        if self.exhaustive:
            found = settle(space.every_pick())
        else:
            known = np.zeros((0, len(space.sizes))) if known is None else known
            found = search(space.sizes, settle, self.goal, self.limit, self.seed, known)
        return found.take(ranking(self.goal.scores(found.figures)))

    def front(self, ranked: Priced) -> Priced:
        """The Pareto front, whatever the constraints. Along a dial it is sampled, and its two ends are sought."""
        pricing, space = self.pricing, self.pricing.space
        if not space.dials:
            return ranked.take(pareto(ranked.figures))
        settings = space.settings(grid(len(space.dials)))
        parts = [ranked.take(pareto(ranked.figures))]
        for start in range(0, len(ranked.plans), step := max(_EVALUATIONS_AT_ONCE // len(settings), 1)):
            plans = ranked.plans.take(slice(start, start + step))
            found = pricing.priced(plans.spread(np.broadcast_to(settings, (len(plans), *settings.shape))))
            parts.append(found.take(pareto(found.figures)))
        found = Priced.stack(parts)
        picks = np.unique(np.vstack([ranked.plans.picks[:1], found.plans.picks[pareto(found.figures)]]), axis=0)
        ends = [goal for goal in (Goal("cost"), Goal("availability")) if goal != self.goal]
        parts += [settled(space, pricing.figures, goal, space.plans(picks)) for goal in ends]
        found = Priced.stack(parts)
        return _once_each(found.take(pareto(found.figures)))


def settled(space: Space, price: Price, goal: Goal, plans: Plans, precision: float = FINE) -> Priced:
    """The plans priced with their dials at their best."""
    plans = tune(space, lambda each: goal.scores(price(each)), plans, precision)
    return Priced(plans, price(plans))


def _once_each(front: Priced) -> Priced:
    """Without the plans that differ from another only by settings that make no difference."""
    if not len(front.plans):
        return front
    figures = np.column_stack([front.figures.cost, front.figures.down])
    steps = np.concatenate([[0], np.cumsum(~np.isclose(figures[1:], figures[:-1], rtol=1e-10, atol=0).all(axis=1))])
    return front.take(sorted(int(rows.min()) for rows in alike(np.column_stack([steps, front.plans.picks]))))
