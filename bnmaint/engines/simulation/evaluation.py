"""The availability in the long run or at the mission time."""

from __future__ import annotations

import math

from bnmaint.engines.interface import Answer, Costs, UpDown
from bnmaint.engines.simulation import strata as stratifying
from bnmaint.engines.simulation.estimates import NORMAL_QUANTILE, Estimate, Pooled
from bnmaint.engines.simulation.kernel import records
from bnmaint.engines.simulation.options import Options
from bnmaint.engines.simulation.plan import Plan, Planner
from bnmaint.engines.simulation.sampling import Need, Sample, sample
from bnmaint.model.model import Model
from bnmaint.model.shapes import Aging, Cycle

RELATIVE_TOLERANCE = 0.01
USUAL_EVENTS = 50_000_000  # the limit of work when no tolerance is given
# A loose tolerance still gets a figure worth reading, where that is cheap.
_ROUGH_TOLERANCE, _ROUGH_EVENTS = 0.2, 5_000_000


def is_coherent(model: Model) -> bool:
    return not any(gate.kind in ("not", "xor") for gate in model.gates.values())


def probability_need(pooled: Pooled, column: int, coherent: bool, reach: float, most_events: float) -> Need:
    doubt = pooled.variances[:, column] + pooled.unseen(column, coherent) ** 2
    if not reach > 0:
        return Need(math.inf, doubt, most_events)
    # The part of the interval that is there for unseen outages shrinks with the work, and the rest with its root.
    whole = pooled.probability(column, coherent).reach / reach
    seen = min(pooled.mean(column).reach / reach, whole)
    return Need((seen + math.sqrt(seen**2 + 4 * (whole - seen))) / 2, doubt, most_events)


def relative_need(pooled: Pooled, column: int, share: float, most_events: float) -> Need:
    mean = pooled.mean(column)
    excess = mean.reach / (share * mean.value) if 0 < mean.value < math.inf else 0.0
    return Need(excess, pooled.variances[:, column], most_events)


def simulate(model: Model, options: Options) -> tuple[Plan, Sample]:
    timed = any(group.shape.process is not None for group in model.groups)
    if model.mission_time is not None and timed:
        plan = Planner(model, records.MISSION).plan()
        strata = stratifying.for_missions(plan, [model.mission_time])
    else:
        plan = Planner(model, records.WINDOW).plan()
        strata = stratifying.for_long_run(plan)
    coherent, lasting = is_coherent(model), _can_stay_down(plan)

    def needs(pooled: Pooled) -> list[Need]:
        def within(reach: float, most_events: float) -> Need:
            return probability_need(pooled, records.DOWN, coherent, reach, most_events)

        rarer = pooled.probability(records.DOWN, coherent).rarer
        given = options.tolerance is not None
        share, events = (_ROUGH_TOLERANCE, _ROUGH_EVENTS) if given else (RELATIVE_TOLERANCE, USUAL_EVENTS)
        wanted = [within(share * rarer, events)] if lasting else []
        if plan.rules.measure == records.WINDOW:
            wanted += [
                relative_need(pooled, cost, share, _ROUGH_EVENTS) for cost in (records.CORRECTIVE, records.PREVENTIVE)
            ]
        return wanted if options.tolerance is None else [*wanted, within(options.tolerance, math.inf)]

    return plan, sample(plan, strata, needs, options)


def _can_stay_down(plan: Plan) -> bool:
    """False when every stop takes no time and capacities never vary: then only costs are worth more work."""
    phases = plan.machine.phases
    return bool(
        (phases["mean"][phases["capacity"] < records.UNLIMITED] > 0).any() or (phases["kind"] == records.STEPS).any()
    )


def evaluate(model: Model, options: Options) -> Answer:
    plan, done = simulate(model, options)
    pooled, long_run = done.pooled, plan.rules.measure == records.WINDOW
    means, down = pooled.means.tolist(), pooled.probability(records.DOWN, is_coherent(model))
    processes = [group.shape.process for group in model.groups]
    priced = long_run and any(isinstance(process, Cycle | Aging) for process in processes)
    graded = model.has_capacities or model.demand is not None
    return Answer(
        availability=1 - down.value,
        unavailability=down.value,
        method="simulated",
        components=components_of(model, pooled),
        failure_frequency=means[records.STOPS] if long_run and None not in processes else None,
        costs=Costs(means[records.CORRECTIVE], means[records.PREVENTIVE]) if priced else None,
        mean_capacity=(math.inf if means[records.ENDLESS] else means[records.CAPACITY]) if graded else None,
        mean_shortfall=None if model.demand is None else max(means[records.SHORTFALL], 0.0),
        interval=down.opposite_interval,
        standard_error=down.reach / NORMAL_QUANTILE,
        notes=(*_verdict(down, done, options), effort_note(done), *plan.notes),
    )


def components_of(model: Model, pooled: Pooled) -> dict[str, UpDown]:
    downs = pooled.components[:, 0].clip(0, 1).tolist()
    return {name: UpDown(1 - down, down) for name, down in zip(model.components, downs, strict=True)}


def effort_note(done: Sample) -> str:
    pooled = done.pooled
    strata = f", in {len(pooled.strata)} strata of standing conditions" if len(pooled.strata) > 1 else ""
    return f"Simulated {pooled.events:,.0f} events in {pooled.counts.sum():,.0f} replications{strata}."


def stop_note(done: Sample) -> list[str]:
    if done.interrupted:
        return ["Stopped by Ctrl-C: this is the estimate so far."]
    return []


def _verdict(down: Estimate, done: Sample, options: Options) -> list[str]:
    notes = stop_note(done)
    if down.value == 0:
        return [*notes, f"No downtime was seen, so the figure is a bound: the unavailability is below {down.high:.2g}."]
    if down.value == 1:
        return [*notes, f"No uptime was seen, so the figure is a bound: the availability is below {1 - down.low:.2g}."]
    if options.tolerance is None and not done.interrupted and down.reach > 2 * RELATIVE_TOLERANCE * down.rarer:
        notes.append(
            f"The usual limit of work left an error of up to {down.reach:.2g}; give a smaller --tolerance to go on."
        )
    return notes
