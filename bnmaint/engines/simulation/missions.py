"""Availability and reliability over time, and the mean time to the first failure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bnmaint.engines.simulation import strata as stratifying
from bnmaint.engines.simulation.estimates import Estimate, Pooled
from bnmaint.engines.simulation.evaluation import (
    RELATIVE_TOLERANCE,
    USUAL_EVENTS,
    effort_note,
    probability_need,
    relative_need,
    stop_note,
)
from bnmaint.engines.simulation.kernel import records
from bnmaint.engines.simulation.options import Options
from bnmaint.engines.simulation.plan import OutOfEvents, Plan, Planner
from bnmaint.engines.simulation.results import Curves
from bnmaint.engines.simulation.sampling import Need, sample
from bnmaint.errors import ModelError, Unsupported
from bnmaint.model.model import Model

MOST_TIMES = 10_000
_EVENTS_TO_FAIL = 2_000_000  # in a trial run of each stratum together; past them the mean life is left out


def timeline(model: Model, times: Sequence[float], options: Options) -> Curves:
    asked = [float(time) for time in times]
    if not 0 < len(asked) <= MOST_TIMES or not all(0 <= time < math.inf for time in asked):
        raise ModelError(f"a timeline needs from 1 to {MOST_TIMES:,} times, each finite and 0 or more")
    _refuse_lost_times(model)
    marks = sorted(set(asked))
    plan = Planner(model, records.MISSION).plan()
    columns = [range(records.MARKS + curve, records.MARKS + 2 * len(marks), 2) for curve in (0, 1)]

    def needs(pooled: Pooled) -> list[Need]:
        wanted = []
        for curve in columns:
            widest = max(curve, key=lambda column: pooled.variances[:, column].sum())
            reach = RELATIVE_TOLERANCE * max(min(pooled.means[column], 1 - pooled.means[column]) for column in curve)
            goal = (reach, USUAL_EVENTS) if options.tolerance is None else (options.tolerance, math.inf)
            wanted.append(probability_need(pooled, widest, True, *goal))
        return wanted

    done = sample(plan, stratifying.for_missions(plan, marks), needs, options)
    place = {time: i for i, time in enumerate(marks)}
    down, failed = ([done.pooled.probability(curve[place[time]]) for time in asked] for curve in columns)
    life, notes = (None, stop_note(done)) if done.interrupted else _mean_life(plan, options)
    if not any(each.value for each in failed):
        notes.append(
            f"No failure was seen, so the figures are bounds: the chance of one is below {failed[0].high:.2g}."
        )
    return Curves(
        tuple(asked),
        tuple(1 - each.value for each in down),
        tuple(each.value for each in down),
        tuple(1 - each.value for each in failed),
        tuple(each.value for each in failed),
        tuple(each.opposite_interval for each in down),
        tuple(each.opposite_interval for each in failed),
        None if life is None else life.value,
        None if life is None else (max(life.low, 0.0), life.high),
        (*notes, effort_note(done), *plan.notes),
    )


def _refuse_lost_times(model: Model) -> None:
    timed = [i for i, formula in model.numbers.formulas.items() if "mission_time" in formula.names()]
    for i, formula in model.numbers.formulas.items() if timed else ():
        if any(model.numbers.index[path] in timed for path in formula.names()):
            timed.append(i)
    for group in (*model.groups, *model.cause_groups):
        cells = (cell for node in group.shape.nodes if node.table for cell in node.table.cells)
        rows = np.flatnonzero(np.isin(group.indices, timed).any(axis=1))
        if len(rows) or any("mission_time" in cell.names() for cell in cells):
            reason = "its probability is a formula in the mission time, with no process that simulation could follow"
            raise Unsupported(model.problem(reason, group.members[rows[0] if len(rows) else 0]))


def _mean_life(plan: Plan, options: Options) -> tuple[Estimate | None, list[str]]:
    plan = replace(plan, rules=plan.rules._replace(measure=records.FIRST_FAILURE))

    def needs(pooled: Pooled) -> list[Need]:
        return [relative_need(pooled, records.LIFE, RELATIVE_TOLERANCE, USUAL_EVENTS)]

    try:
        most = _EVENTS_TO_FAIL // len(stratifying.split(plan)) + 100 * len(plan.machine.units)
        done = sample(plan, stratifying.for_missions(plan, [math.inf], most_events=most), needs, options)
    except OutOfEvents:
        return None, ["The mean time to failure is left out: some runs fail too late to simulate, or never."]
    except KeyboardInterrupt:
        return None, ["Stopped by Ctrl-C before the mean time to failure."]
    life = done.pooled.mean(records.LIFE)
    return life if life.value < math.inf else Estimate(math.inf, math.inf, math.inf), stop_note(done)
