"""One component's passage from phase to phase."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from bnmaint.engines.simulation.kernel.draws import exponential, pick, uniform
from bnmaint.engines.simulation.kernel.jit import inlined, part, spliced
from bnmaint.engines.simulation.kernel.laws import age_at, hazard_until
from bnmaint.engines.simulation.kernel.records import AGING, BROKEN, DUE, EXPONENTIAL, FIXED, STEPS

_SLACK = 1e-9  # so that three intervals of 0.1 reach an age of 0.3


@inlined
def schedule(queue: np.ndarray, unit: int, time: float) -> None:
    """Replay the unit's matches up the tree. It wins ties, so a stop of no length ends before anything else happens."""
    at = np.uint64(len(queue) // 2 + unit)
    one = np.uint64(1)
    queue[at].time = time
    while at > one:
        rival = queue[at ^ one]
        unit += (rival.unit - unit) * (rival.time < time)
        time = min(time, rival.time)
        at >>= one
        queue[at].time, queue[at].unit = time, unit


@part
def _strain(unit: Any, process: Any) -> float:
    """What multiplies the hazard of the unit's life law."""
    return process.wear * unit.load * (process.degradation**unit.period if unit.period > 0 else 1.0)


@part
def _run_left(unit: Any, process: Any) -> float:
    """The running time to an aging unit's next stop. Sets `failing` when that is a failure."""
    planned = max(process.interval - (unit.age if process.by_age else unit.worked), 0.0)
    if unit.age + planned < process.min_age:
        planned += math.ceil((process.min_age - unit.age - planned) / process.interval - _SLACK) * process.interval
    law, first, second = process.law, process.first, process.second
    fatal = hazard_until(law, first, second, unit.age) + unit.work / _strain(unit, process)
    unit.failing = fatal < hazard_until(law, first, second, unit.age + planned)
    return max(age_at(law, first, second, fatal) - unit.age, 0.0) if unit.failing else planned


@part
def grow_older(unit: Any, process: Any, now: float) -> None:
    if now > unit.since:
        run = (now - unit.since) * unit.speed
        unit.since = now
        unit.age += run
        unit.worked += run
        if unit.worked > process.interval * (1 + _SLACK):  # it was passed over as too young
            unit.worked -= math.floor(unit.worked / process.interval) * process.interval


@part
def catch_up(unit: Any, phase: Any, process: Any, now: float) -> None:
    """Spend the time since the unit was last looked at, at the pace that it had."""
    if phase.kind == AGING:
        law, first, second = process.law, process.first, process.second
        before = hazard_until(law, first, second, unit.age)
        grow_older(unit, process, now)
        spent = (hazard_until(law, first, second, unit.age) - before) * _strain(unit, process)
        unit.work = max(unit.work - spent, 0.0)
    elif now > unit.since:
        unit.work = max(unit.work - (now - unit.since) * unit.speed * unit.load, 0.0)
        unit.since = now


@part
def due(unit: Any, phase: Any, process: Any) -> float:
    """When the phase will end, at the unit's present pace."""
    if unit.speed == 0:
        return math.inf
    left = _run_left(unit, process) if phase.kind == AGING else unit.work / unit.load
    return unit.since + left / unit.speed


@part
def _end_run(unit: Any, phase: Any, process: Any, now: float, why: int) -> tuple[int, int]:
    """Apply the work that ends an aging unit's run, and give the moves to its stop."""
    grow_older(unit, process, now)
    if why == BROKEN or (why == DUE and unit.failing):
        unit.age *= process.kept_by_repair
        return phase.first_move, phase.last_move
    unit.worked = 0.0
    unit.period += 1
    if unit.period < process.periods:
        unit.age *= process.kept_by_service
        return process.first_service, process.last_service
    unit.age = unit.period = 0.0
    return process.first_renewal, process.last_renewal


@spliced
def next_phase(machine: Any, unit: Any, why: int) -> int:
    phase = machine.phases[unit.phase]
    first, last = phase.first_move, phase.last_move
    if phase.kind == AGING:
        first, last = _end_run(unit, phase, machine.processes[unit.process], machine.clock[0].now, why)
    elif why == BROKEN:
        first, last = phase.first_break, phase.last_break
    elif last - first == 1:
        return machine.moves[first].target
    return pick(machine.moves, first, last, uniform(unit))


@spliced
def enter(machine: Any, which: int, target: int, now: float, shared: float) -> int:
    """Start a phase, and give its capacity. `shared`, when above 0, is the random length of a stop that it joins."""
    unit, phase, clock = machine.units[which], machine.phases[target], machine.clock[0]
    variate = exponential(unit)
    variate = shared if shared > 0 else variate
    unit.phase, unit.since, unit.variate = target, now, variate
    unit.corrective += phase.corrective * clock.worth
    unit.preventive += phase.preventive * clock.worth
    unit.downtime += (clock.counted - unit.down_since) * (machine.nodes[which].value == 0)
    unit.down_since = clock.counted
    if phase.kind == EXPONENTIAL:
        unit.work = variate * phase.mean
    elif phase.kind == STEPS:
        unit.work = np.floor(variate * phase.mean) + 1
    else:
        unit.work = phase.mean if phase.kind == FIXED else variate
    plain = unit.block < 0 and phase.kind != AGING
    schedule(machine.queue, which, now + unit.work if plain else due(unit, phase, machine.processes[unit.process]))
    return phase.capacity
