"""From a priced sequence to its timetable, its curve and the notes on how it was priced."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from bnmaint.errors import listing
from bnmaint.model.shapes import Aging, Chain
from bnmaint.studies.schedule.limits import Failure, failure_at, kept_new, served
from bnmaint.studies.schedule.pricing.layout import AGE, PACE, PAID, SINCE
from bnmaint.studies.schedule.pricing.plans import Plans
from bnmaint.studies.schedule.pricing.pricer import Pricer
from bnmaint.studies.schedule.result import Curve, Scheduled, Step, Upkeep

_POINTS = 240  # of a curve, besides the actions


def describe(pricer: Pricer, trace: Plans, method: str, notes: tuple[str, ...] = (), **more: Any) -> Scheduled:
    """The plan that `trace` follows, whether or not it reaches the horizon."""
    steps, end = _steps(pricer, trace), float(trace.times[-1])
    times = np.linspace(0, pricer.horizon, _POINTS + 1)
    rows = np.minimum(np.searchsorted(trace.times, times), len(trace) - 1)
    times = np.concatenate([times, trace.times[:-1], trace.times[:-1], [end]])
    rows = np.concatenate([rows, np.arange(len(steps)), np.arange(1, len(trace)), [len(steps)]])
    points = np.unique(np.column_stack([times, rows]), axis=0)
    if end < pricer.horizon:
        more["failure"] = failure_at(pricer, trace.states[-1:], end)
    else:
        upkeep = _upkeep(pricer, trace, steps)
        paid, repairs = float(trace.states[-1, PAID]), math.fsum(each.repair_cost for each in upkeep.values())
        more |= {"components": upkeep, "cost": paid + repairs, "action_cost": paid, "repair_cost": repairs}
    curve = _curve(pricer, trace.states[points[:, 1].astype(int)], points[:, 0])
    return _result(pricer, method, steps, curve, notes=(*notes, *_notes(pricer, trace.states, trace.times)), **more)


def describe_failure(pricer: Pricer, failure: Failure, method: str) -> Scheduled:
    """No plan, and the curve that none can rise above."""
    times = np.unique([*np.linspace(0, pricer.horizon, _POINTS + 1), failure.time])
    states = kept_new(pricer, served(pricer), times)
    notes = tuple(_notes(pricer, states, times))
    return _result(pricer, method, (), _curve(pricer, states, times), failure=failure, notes=notes)


def _result(pricer: Pricer, method: str, plan: tuple[Step, ...], curve: Curve, **more: Any) -> Scheduled:
    assert pricer.model.schedule is not None
    pricing: Any = "numerical" if pricer.dependent or not pricer.monotone else "exact"
    return Scheduled(pricer.model, method, pricing, *pricer.model.schedule[:2], plan, curve, **more)


def _curve(pricer: Pricer, states: np.ndarray, times: np.ndarray) -> Curve:
    return Curve(times, 1 - pricer.unreliability(states, times), 1 - pricer.unreliability(0 * states, times))


def _steps(pricer: Pricer, trace: Plans) -> tuple[Step, ...]:
    done, times = trace.sequence(-1), trace.times[:-1]
    rows, component = np.arange(len(done)), pricer.table.component[done]
    ages = trace.own(AGE)
    before = ages[rows, component] + pricer.program.lives[component, PACE] * (times - trace.own(SINCE)[rows, component])
    figures = np.column_stack([before, ages[rows + 1, component], 1 - pricer.unreliability(trace.states[1:], times)])
    return tuple(
        Step(time, action.name, action.component, action.cost, *row)
        for time, action, row in zip(times.tolist(), (pricer.actions[k] for k in done), figures.tolist(), strict=True)
    )


def _upkeep(pricer: Pricer, trace: Plans, steps: tuple[Step, ...]) -> dict[str, Upkeep]:
    own: dict[str, list[Step]] = {name: [] for name in pricer.components}
    for step in steps:
        own[step.component].append(step)
    last = trace.own(AGE)[-1] + pricer.program.lives[:, PACE] * (pricer.horizon - trace.own(SINCE)[-1])
    upkeep = {}
    for (name, unit), age in zip(pricer.units.lived.items(), last, strict=True):
        starts, ends = [0.0, *(step.age_after for step in own[name])], [*(step.age_before for step in own[name]), age]
        hazard = float((unit.life.cumulative_hazard(ends) - unit.life.cumulative_hazard(starts)).sum())
        paid = math.fsum(step.cost for step in own[name])
        upkeep[name] = Upkeep(
            len(own[name]), paid, unit.mean_wear * hazard, unit.repair_cost and unit.repair_cost * hazard
        )
    return upkeep


def _notes(pricer: Pricer, states: np.ndarray, times: np.ndarray) -> Iterator[str]:
    model = pricer.model
    assert model.schedule is not None
    processes = {name: model.components[name].shape.process for name in pricer.components}
    if rated := [name for name, process in processes.items() if isinstance(process, Chain)]:
        yield f"Taken to have an exponential life, and repairs that cost nothing: {listing(rated)}."
    if pricer.units.fixed:
        yield f"Counted at a fixed probability, having no life law: {listing(pricer.units.fixed)}."
    if ruled := [name for name, each in processes.items() if isinstance(each, Aging) and _has_own_rules(each)]:
        yield f"The plan and minimal repair take the place of the model's own policy for {listing(ruled)}."
    if idle := [action.name for action in model.schedule.actions if action.component not in model.components]:
        yield f"Left out, since the system does not use their components: {listing(idle)}."
    if model.discount_rate:
        yield "The costs are not discounted."
    if model.mission_time is not None:
        yield "The plan runs to schedule.horizon, whatever the mission time."
    if pricer.dependent:
        error = pricer.grid_error(states, times)
        yield f"Standby and load sharing are integrated numerically: a finer grid moves the reliability by {error:.1g}."
    if not pricer.monotone:
        steps = round(pricer.horizon / pricer.program.stride)
        yield f"A failure can raise the reliability, so a dip shorter than 1/{steps} of the horizon may be missed."


def _has_own_rules(process: Aging) -> bool:
    return process.kind != "run_to_failure" or process.corrective_restoration is not None
