"""The best combination of the model's decisions, how firm that choice is, and what more knowledge would be worth."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bnmaint.engines.interface import Progress
from bnmaint.engines.parallel import check_options
from bnmaint.errors import ModelError, suggest
from bnmaint.model.model import Model
from bnmaint.model.ranges import AMOUNT, PROBABILITY
from bnmaint.studies.batch import without_simulation
from bnmaint.studies.decide.advice import Advice
from bnmaint.studies.decide.choosing import MOST_COMBINATIONS, Chooser
from bnmaint.studies.decide.goal import Goal
from bnmaint.studies.decide.information import Learning, Test, standing_node
from bnmaint.studies.decide.odds import odds
from bnmaint.studies.decide.pricing import Pricing
from bnmaint.studies.decide.remarks import curve, flat_ranges, remarks
from bnmaint.studies.decide.reversing import robustness
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.sampling import check_samples, still_uncertain

__all__ = ["Advice", "decide"]


def decide(
    model: ModelLike,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    goal: str = "cost",
    min_availability: float | str | None = None,
    budget: float | str | None = None,
    knowing: str | Sequence[str] = (),
    sensitivity: float | str | None = None,
    specificity: float | str | None = None,
    samples: int | None = None,
    limit: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Advice:
    """The plan of least cost or greatest availability, above a floor or within a budget, and the Pareto front.

    `knowing` names standing conditions to value, also through a test of the given `sensitivity` and `specificity`.
    With `samples`, the `uncertain` numbers are drawn to give each plan's probability of being the best. Past `limit`
    combinations, which by default suits the model's size, a search replaces the enumeration.
    """
    check_options(seed, workers)
    model = prepare(model, scenario, set, at)
    aim, names = (
        _goal(model, goal, min_availability, budget),
        [knowing] if isinstance(knowing, str) else list(knowing or ()),
    )
    test = _test(model, aim, names, sensitivity, specificity)
    _check(model, samples, limit)
    try:
        with without_simulation("decide"):
            chooser = Chooser.within_limits(Pricing(model), aim, limit, seed, progress)
            ranked = chooser.ranked(chooser.pricing.figures)
            notes = remarks(chooser, ranked)
            nodes = {name: standing_node(chooser, ranked, name) for name in names}
            information = {name: Learning(chooser, ranked, node).information(test) for name, node in nodes.items()}
            chances = odds(chooser, ranked, still_uncertain(model, set, at), samples, workers) if samples else None
            space, feasible = chooser.pricing.space, int((aim.scores(ranked.figures)[:, 0] == 0).sum())
            front = chooser.front(ranked)
            return Advice(
                model,
                aim,
                space,
                ranked.take(np.flatnonzero(ranked.figures.valid)),
                feasible,
                tuple(front.plan(space, row) for row in range(len(front.plans))),
                chooser.exhaustive,
                robustness(chooser, ranked) if feasible and ranked.figures.valid.sum() > 1 else None,
                flat_ranges(chooser, ranked) if feasible else {},
                curve(chooser, ranked),
                information,
                test,
                chances,
                (*notes, *(chances.notes if chances else ())),
            )
    finally:
        if progress:
            progress(1, "")


def _goal(model: Model, aim: str, floor: float | str | None, budget: float | str | None) -> Goal:
    if aim not in ("cost", "availability"):
        raise ModelError(f"--goal: unknown goal '{aim}'{suggest(str(aim), ('cost', 'availability'))}")
    goal = Goal("cost" if aim == "cost" else "availability")
    if floor is not None:
        goal = replace(goal, min_availability=model.read(floor, PROBABILITY, "--min-availability"))
    return goal if budget is None else replace(goal, budget=model.read(budget, AMOUNT, "--budget"))


def _test(
    model: Model, goal: Goal, knowing: list[str], sensitivity: float | str | None, specificity: float | str | None
) -> Test | None:
    if knowing and goal.constrained:
        raise ModelError(
            "--knowing cannot go with a floor or a budget (--min-availability, --budget): a plan that meets one on "
            "average need not meet it in each state. Drop the constraint, and price downtime by `downtime_cost`."
        )
    if sensitivity is None and specificity is None:
        return None
    if not knowing or sensitivity is None or specificity is None:
        raise ModelError("an imperfect test needs all three of --knowing NODE, --sensitivity and --specificity")
    return Test(
        model.read(sensitivity, PROBABILITY, "--sensitivity"), model.read(specificity, PROBABILITY, "--specificity")
    )


def _check(model: Model, samples: int | None, limit: int | None) -> None:
    if not model.decisions:
        raise ModelError(
            model.problem(
                "the model has no `decisions` section, so there is nothing to choose. Add one, as in "
                "`decisions: {spares: {on_order: {}, in_stock: {set: {PATH: VALUE}, cost_rate: 9}}}`."
            )
        )
    if samples is not None:
        check_samples(model, samples)
    most = 10 * MOST_COMBINATIONS
    if limit is not None and (
        isinstance(limit, bool) or not isinstance(limit, int | np.integer) or not 1 <= limit <= most
    ):
        raise ModelError(f"--limit must be a whole number from 1 to {most:,}, not {limit!r}")
