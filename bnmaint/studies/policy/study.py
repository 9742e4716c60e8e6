"""The question: when should each aging component be replaced or overhauled, and under which kind of policy?"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from bnmaint.engines.interface import Progress
from bnmaint.engines.parallel import check_options
from bnmaint.errors import ModelError, Unsupported, listing, suggest
from bnmaint.model.policies import KEYS, MINIMAL_KINDS, SIMULATED_KINDS
from bnmaint.studies.policy.closed_form import MOST_PERIODS_TRIED, NoOptimum, beats
from bnmaint.studies.policy.planning import Planner
from bnmaint.studies.policy.plant import Plant
from bnmaint.studies.policy.result import Plan, Policies
from bnmaint.studies.policy.simulated import EVENTS, LEAST_EVENTS, Simulator
from bnmaint.studies.policy.units import Unit
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare

GOALS = ("cost", "availability")
ALL = "all"
MIXED = "mixed"  # the plan in which each component has the kind that suits it


def policy(
    model: ModelLike,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    kind: str | None = None,
    goal: str = "cost",
    events: int = EVENTS,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Policies:
    """The best interval of each aging component, with any `periods` or `min_age` that the model leaves out.

    Each component minimises its own costs plus the downtime cost that it causes, or with `goal="availability"` the
    system's unavailability. `kind` puts one kind of policy in the place of the model's; `"all"` ranks every kind.
    `events`, `seed` and `workers` serve the kinds that are simulated; four times the events halve the margins.
    """
    for flag, word, known in (("--goal", goal, GOALS), ("--kind", kind or ALL, (*KEYS, ALL))):
        if word not in known:
            raise ModelError(f"{flag}: there is no '{word}'{suggest(str(word), known)}")
    check_options(seed, workers)
    if not (isinstance(events, int | float) and LEAST_EVENTS <= events <= 1e12):
        raise ModelError(f"--events {events}: it must be between {LEAST_EVENTS:,} and 1e12")
    ready = prepare(model, scenario, set, at)
    plant = Plant(ready)
    if not plant.units:
        hint = "give one `motif: aging` with a `life` and `costs`; `decide` optimises any other number"
        raise ModelError(ready.problem(f"the system has no aging component, so there is no policy to find: {hint}"))
    simulator = Simulator(events, seed, workers, progress)
    planner = Planner(plant, goal, simulator)
    kinds: dict[str, Plan] = {}
    skipped: dict[str, str] = {}
    try:
        if kind == ALL:
            plan, kinds, skipped = _rank(planner)
        else:
            if kind and (lacking := _lacking(plant.units, kind)):
                raise ModelError(ready.problem(f"--kind {kind} {lacking}"))
            plan = planner.plan(_uniform(plant.units, kind))
    finally:
        simulator.tell(1, "")
    notes = (*plan.notes, *_notes(plant, plan, goal, kind))
    return Policies(
        ready.title, goal, ready.time_unit, ready.currency, ready.discount_rate, plan, notes, kinds, skipped
    )


def _uniform(units: Mapping[str, Unit], kind: str | None) -> dict[str, list[str]]:
    """That kind for every component that can take it, and its own for any other."""
    return {name: [kind if kind and not unit.why_not(kind) else unit.process.kind] for name, unit in units.items()}


def _lacking(units: Mapping[str, Unit], kind: str) -> str | None:
    """Why no component can take this kind."""
    missing = [unit.why_not(kind) for unit in units.values()]
    return f"needs a component with {missing[0]}" if all(missing) else None


def _same_repair(unit: Unit, kind: str) -> bool:
    """Whether a failure is dealt with under `kind` as it is under the unit's own policy."""
    own = unit.process.kind
    return (kind == "running_cost") == (own == "running_cost") and unit.restoration(kind) == unit.restoration(own)


def _rank(planner: Planner) -> tuple[Plan, dict[str, Plan], dict[str, str]]:
    units, plans, skipped = planner.plant.units, {}, {}
    for kind in KEYS:
        alone = kind == "opportunistic" and len(planner.plant.model.components) == 1
        if reason := _lacking(units, kind) or ("needs another component, whose stops it can share" if alone else None):
            skipped[kind] = reason
            continue
        kinds = _uniform(units, kind)
        comparable = all(_same_repair(units[name], kinds[name][0]) for name in units)
        try:
            plans[kind] = replace(planner.plan(kinds), comparable=comparable)
        except (NoOptimum, Unsupported) as failure:
            if isinstance(failure, NoOptimum) and comparable and "periods" not in KEYS[kind]:
                raise  # it would have ranked first
            skipped[kind] = f"fails: {failure.problems[0].message}"
    if len(units) > 1 and not planner.plant.entangled:
        choices = {name: _choices(unit) for name, unit in units.items()}
        plan = planner.plan(choices)
        if not any(each.comparable and not beats(plan.best.value, each.best.value) for each in _exact(plans)):
            plans[MIXED] = plan
    eligible = [plan for plan in plans.values() if plan.comparable] or [planner.plan(_uniform(units, None))]
    fewest = min(map(_free_repairs, eligible))
    eligible = [plan for plan in eligible if _free_repairs(plan) == fewest]
    best = eligible[0]
    for plan in eligible[1:]:  # a later kind is harder to run, so it must win by more than chance explains
        if beats(plan.best.value + (plan.best.margin or 0) + (best.best.margin or 0), best.best.value):
            best = plan
    return best, dict(sorted(plans.items(), key=lambda item: _place(item[1], best))), skipped


def _free_repairs(plan: Plan) -> int:
    """The components that cost nothing only because their hazard falls to zero past all credible ages."""
    advice = plan.components.values()
    return sum(each.best.policy.kind in MINIMAL_KINDS and not (each.planned or each.best.value) for each in advice)


def _place(plan: Plan, best: Plan) -> tuple[bool, bool, float]:
    return plan is not best, not plan.comparable, float(f"{plan.best.value:.7g}")


def _exact(plans: Mapping[str, Plan]) -> list[Plan]:
    return [plan for plan in plans.values() if plan.best.error is None]


def _choices(unit: Unit) -> list[str]:
    usable = [kind for kind in KEYS if not (unit.why_not(kind) or unit.simulated(kind)) and _same_repair(unit, kind)]
    return usable or [unit.process.kind]


def _notes(plant: Plant, plan: Plan, goal: str, kind: str | None) -> Iterator[str]:
    model, units, advice = plant.model, plant.units, plan.components
    policies = {name: each.best.policy for name, each in advice.items()}
    idle = "no policy costs anything" if goal == "cost" else "no policy changes the availability"
    minimal = [name for name in units if policies[name].kind in MINIMAL_KINDS]
    fading = [name for name in minimal if not np.any(units[name].life.last_hazard())]
    groups = {
        f"{idle}, so the other goal is used": [name for name in units if advice[name].goal != goal],
        f"{kind} needs more keys, so the model's own kind is kept": [
            name for name in units if kind not in (None, ALL) and policies[name].kind != kind
        ],
        "the model names no planned policy; try --kind age or --kind all": [
            name for name in units if kind is None and policies[name].kind == "run_to_failure"
        ],
        f"the search for periods ends at {MOST_PERIODS_TRIED:,}, and more may do a little better": [
            name
            for name in units
            if policies[name].periods == MOST_PERIODS_TRIED and not units[name].kept(policies[name].kind, "periods")
        ],
        "the hazard falls to zero at great ages, so minimal repair ends up free; check that the law holds there": [
            name for name in fading if not advice[name].planned and advice[name].best.value == 0
        ],
        "the hazard falls again at ages that under one life in a million reaches; those are left out": [
            name for name in fading if advice[name].run_to_failure is None
        ],
        "left to fail ever faster, it ends up always stopped; give the model a downtime_cost that reflects this": [
            name for name in units if advice[name].goal == "cost" and advice[name].best.availability == 0
        ],
        "costs.renewal is 0, so the renewal that ends the periods is free": [
            name
            for name in units
            if math.isfinite(policies[name].periods or math.inf) and units[name].pays and not units[name].costs[2].any()
        ],
    }
    yield from (f"{listing(names, 6)}: {text}." for text, names in groups.items() if names)
    if not model.downtime_cost and any(advice[name].goal == "cost" and unit.stops for name, unit in units.items()):
        yield "The model has no downtime_cost, so a stop costs only its work."
    if model.mission_time is not None:
        yield "Policies are priced in the long run, whatever the mission time."
    if any(policy.kind in SIMULATED_KINDS and policy.min_age is not None for policy in policies.values()):
        yield "A min_age is sought between 0 and the interval, unless the model gives it."
