"""What the reader of a choice should know beside it."""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np

from bnmaint.errors import ModelError, ModelWarning
from bnmaint.studies.crossing import narrow
from bnmaint.studies.decide.choosing import Chooser
from bnmaint.studies.decide.plans import Plan, Priced
from bnmaint.studies.decide.tuning import grid

FLAT = 0.01
_RUNGS = np.linspace(0, 1, 33) ** 3


def remarks(chooser: Chooser, ranked: Priced) -> list[str]:
    """Refuses an option that is invalid in every combination, and warns of combinations that are."""
    model, space, figures = chooser.pricing.model, chooser.pricing.space, ranked.figures
    notes = []
    if not figures.valid.any():
        raise ModelError(figures.problem or model.problem("no combination of the decisions can be solved"))
    for column, (name, options) in enumerate(space.menus.items()):
        picks = ranked.plans.picks[:, column]
        for pick in np.setdiff1d(picks, picks[figures.valid])[:1] if space.decisions[name].vary is None else ():
            problem = chooser.pricing.figures(ranked.plans.take(np.flatnonzero(picks == pick)[:1])).problem
            if problem and chooser.exhaustive:
                raise ModelError(replace(problem, message=f"{problem.message} (with {name} = {options[pick].name})"))
    if not figures.valid.all():
        count = int((~figures.valid).sum())
        notes.append(
            f"{count:,} of {len(figures):,} combinations are invalid, and left out. The first: {figures.problem}"
        )
        warnings.warn(notes[-1], ModelWarning, stacklevel=3)
    for overlap in (each for each in chooser.pricing.overlaps if each.warning):
        notes.append(overlap.warning)
        warnings.warn(notes[-1], ModelWarning, stacklevel=3)
    if chooser.goal.aim == "cost" and not np.nanmax(figures.cost) > 0:
        notes.append("Nothing in the model has a cost, so the most available plan is taken.")
    elif chooser.goal.aim == "cost" and not np.nanmax(figures.table[:, -1]) > 0 and not chooser.goal.constrained:
        notes.append("Downtime costs nothing here; give `downtime_cost`, or a floor by --min-availability.")
    if model.discount_rate:
        notes.append("The cost rates are not discounted; `discount_rate` is for `bnmaint policy`.")
    forms = chooser.pricing.forms_of(ranked.plans.picks[:1])
    return [*notes, *(note for form in forms for note in form.solver.notes)]


def curve(chooser: Chooser, ranked: Priced) -> tuple[Plan, ...]:
    space = chooser.pricing.space
    if len(space.dials) != 1:
        return ()
    along = chooser.pricing.priced(ranked.plans.take([0]).spread(space.settings(grid(1))[None]))
    return tuple(along.plan(space, row) for row in range(len(along.plans)))


def flat_ranges(chooser: Chooser, ranked: Priced) -> dict[str, tuple[float, float]]:
    """How far each dial can turn alone, within the constraints and within 1% of the best cost or downtime."""
    best, goal = ranked.take([0]), chooser.goal
    scores = goal.scores(best.figures)[0]
    by = 1 if scores[1] else 2

    def reach(column: int, ends: np.ndarray, whole: bool) -> np.ndarray:
        def too_far(values: np.ndarray) -> np.ndarray:
            dials = np.repeat(best.plans.dials[:, None], values.size, axis=1)
            dials[0, :, column] = values.ravel()
            found = goal.scores(chooser.pricing.figures(best.plans.spread(dials)))
            worse = (found[:, 1 : by + 1] > scores[1 : by + 1] + FLAT * abs(scores[1 : by + 1])).any(axis=1)
            return ((found[:, 0] > 0) | worse).reshape(values.shape)

        start = best.plans.dials[0, column]
        ladders = start + (ends[:, None] - start) * _RUNGS
        ladders = ladders.round() if whole else ladders
        out = too_far(ladders)
        first, sides = np.maximum(out.argmax(axis=1), 1), np.arange(2)
        near, far = ladders[sides, first - 1], ladders[sides, first]
        return np.where(out.any(axis=1), narrow(too_far, near, far, 1e-5 * abs(far - near), whole)[0], ends)

    found = {x.name: reach(i, np.array([x.low, x.high]), x.whole) for i, x in enumerate(chooser.pricing.space.dials)}
    return {name: (float(low), float(high)) for name, (low, high) in found.items()}
