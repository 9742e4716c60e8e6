"""The probability that each plan is the best, given the uncertain numbers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnmaint.engines.parallel import map_chunks
from bnmaint.errors import ModelError, Problem
from bnmaint.model.parts import Prior
from bnmaint.studies.decide.choosing import MOST_WORK, Chooser
from bnmaint.studies.decide.goal import Goal, leaders, pareto
from bnmaint.studies.decide.plans import Choices, Plans, Priced
from bnmaint.studies.decide.pricing import Pricing
from bnmaint.studies.decide.reversing import nearest_rivals
from bnmaint.studies.sampling import Sampler, check_variants, refuse_or_warn, weight

MOST_SAMPLES = 100_000
_MOST_ROWS = 5_000_000
_LEAST_CONTENDERS = 10
_ROWS_AT_ONCE = 50_000


class Chance(NamedTuple):
    choices: Choices
    probability_best: float  # plans that tie share a draw
    probability_feasible: float
    mean_cost_rate: float
    mean_availability: float
    mean_unavailability: float


class Odds(NamedTuple):
    """`plans` come likeliest first. `regret` is what knowing the numbers before choosing would be worth on average."""

    samples: int
    invalid: int
    seed: int
    plans: tuple[Chance, ...]
    chosen: Chance  # the plan that is best with the numbers as written
    best_on_average: Chance | None  # None under a constraint
    options: Mapping[str, Mapping[str, float]]  # by decision, the probability that each option is in the best plan
    none_feasible: float
    regret: float | None  # in cost or in availability, by the goal; None under a constraint
    notes: tuple[str, ...]


class _Sums(NamedTuple):
    by_plan: np.ndarray  # wins, feasible, cost, up, down
    valid: int
    least: float  # of what is minimised
    problem: Problem | None


@dataclass(frozen=True, eq=False)
class _Job:
    pricing: Pricing
    goal: Goal
    plans: Plans
    draws: Mapping[str, np.ndarray]
    samples: int

    @property
    def size(self) -> int:
        return max(_ROWS_AT_ONCE // len(self.plans), 1)

    def __call__(self, index: int, _: np.random.Generator) -> _Sums:
        part = slice(index * self.size, min((index + 1) * self.size, self.samples))
        shape = part.stop - part.start, len(self.plans)
        figures = self.pricing.figures(self.plans.under({path: x[part] for path, x in self.draws.items()}, shape[0]))
        valid = figures.valid.reshape(shape).all(axis=1)
        scores = self.goal.scores(figures).reshape(*shape, -1)[valid]
        feasible = scores[..., 0] == 0
        best = leaders(scores) & feasible
        wins = best / np.maximum(best.sum(axis=1, keepdims=True), 1)
        columns = wins, feasible, *(each.reshape(shape)[valid] for each in (figures.cost, figures.up, figures.down))
        by_plan = np.column_stack([each.sum(axis=0) for each in columns])
        return _Sums(by_plan, int(valid.sum()), float(scores[..., 1].min(axis=1).sum()), figures.problem)


def odds(chooser: Chooser, ranked: Priced, priors: Mapping[str, Prior], samples: int, workers: int | None) -> Odds:
    """Every contender is priced on the same draws, with its dials as they were chosen."""
    if samples > MOST_SAMPLES:
        raise ModelError(f"`decide` takes at most {MOST_SAMPLES:,} samples, not {samples:,}")
    goal, model = chooser.goal, chooser.pricing.model.pinned(priors)
    pricing = chooser.pricing if model is chooser.pricing.model else Pricing(model)
    most = max(min(_MOST_ROWS, MOST_WORK // weight(model)) // samples, _LEAST_CONTENDERS)
    plans = ranked.plans.take(nearest_rivals(goal, ranked, most - 1, pareto(ranked.figures)))
    check_variants(model, priors, samples * len(pricing.forms_of(plans.picks)))
    sampler = Sampler(priors, samples, chooser.seed)
    job = _Job(pricing, goal, plans, {path: sampler.all_of(path) for path in priors}, samples)
    parts, count = [], math.ceil(samples / job.size)
    for part in map_chunks(job, count, seed=chooser.seed, workers=workers):
        parts.append(part)
        if chooser.progress:
            chooser.progress(len(parts) / (count + 1), f"{len(parts) * job.size:,} samples")
    valid, notes = sum(part.valid for part in parts), []
    if valid < samples:
        notes.append(
            refuse_or_warn(model, samples - valid, samples, next(filter(None, (x.problem for x in parts)), None))
        )
    if len(plans) < ranked.figures.valid.sum():
        notes.append(
            f"The probabilities are among the {len(plans):,} plans nearest to the best; fewer samples allow more."
        )
    means = np.sum([part.by_plan for part in parts], axis=0) / valid
    chances = [Chance(pricing.space.choices(plans, row), *each) for row, each in enumerate(means.tolist())]
    aimed = means[:, [2, 4] if goal.aim == "cost" else [4, 2]]
    regret = max(aimed[:, 0].min() - sum(part.least for part in parts) / valid, 0.0)
    options = {
        name: {each.name: float(means[plans.picks[:, column] == pick, 0].sum()) for pick, each in enumerate(menu)}
        for column, (name, menu) in enumerate(pricing.space.menus.items())
    }
    return Odds(
        samples,
        samples - valid,
        chooser.seed,
        tuple(sorted(chances, key=lambda each: -each.probability_best)),
        chances[0],
        None if goal.constrained else chances[leaders(aimed).argmax()],
        options,
        round(max(1 - float(means[:, 0].sum()), 0.0), 12),
        None if goal.constrained else float(regret),
        tuple(notes),
    )
