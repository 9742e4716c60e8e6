"""Replications of the whole system, event by event."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from bnmaint.engines.simulation.kernel import records as r
from bnmaint.engines.simulation.kernel.dependence import call_or_release_crew, pace_block, pace_queue
from bnmaint.engines.simulation.kernel.draws import draw_conditions, pick, substream, uniform
from bnmaint.engines.simulation.kernel.jit import entry, inlined, part, sources_digest, spliced
from bnmaint.engines.simulation.kernel.structure import mark_dirty, propagate, set_value
from bnmaint.engines.simulation.kernel.units import enter, next_phase

_DRAWS_IN_OFFSET = 6  # their sum is smooth enough to leave no trace of a period shorter than each


@spliced
def _reset(machine: Any, variables: np.ndarray, seed: Any, warm_up: bool, row: np.ndarray) -> float:
    """Make everything new, and give the earliest start.

    To warm up, each component starts at a random time before 0, as long ago as it needs to forget that it was new.
    """
    nodes, units, clock = machine.nodes, machine.units, machine.clock[0]
    earliest = 0.0
    for which in range(len(units), len(nodes)):
        gate = nodes[which]
        gate.stream, gate.running, gate.breaking = substream(seed, which), r.NONE, r.NONE
        gate.busy = gate.calls = 0
        mark_dirty(nodes, clock, which)
    for which in range(len(units)):
        unit = units[which]
        unit.stream, unit.process = substream(seed, which), variables[len(variables) - len(units) + which].state
        process = machine.processes[unit.process]
        unit.phase = pick(machine.moves, process.first_start, process.last_start, uniform(unit))
        unit.age = unit.worked = unit.period = unit.since = 0.0
        unit.down_since = unit.downtime = unit.corrective = unit.preventive = 0.0
        unit.speed = unit.load = 1.0
        unit.ticket = unit.served = 0
        if warm_up:
            unit.since = -max(process.settle, unit.settle)
            for _ in range(_DRAWS_IN_OFFSET):
                unit.since -= max(process.spread, unit.spread) * uniform(unit)
            if machine.phases[unit.phase].kind == r.STEPS:
                unit.since = np.floor(unit.since)
        earliest = min(earliest, unit.since)
        row[r.PACE] += process.pace
        row[r.LONGEST] = max(row[r.LONGEST], process.longest)
    return earliest


@part
def _set_back(units: np.ndarray, queue: np.ndarray, shift: float) -> None:
    for at in range(len(queue)):
        queue[at].time -= shift
    for at in range(len(units)):
        units[at].since -= shift
        units[at].down_since -= shift


@inlined
def _tell_time(clock: Any, now: float, discount_rate: float) -> None:
    clock.now = clock.counted = now
    if discount_rate:
        clock.counted = -math.expm1(-discount_rate * now) / discount_rate
        clock.worth = 1 - discount_rate * clock.counted


@spliced
def _first_level_above(levels: np.ndarray, capacity: int) -> int:
    low, high = 0, len(levels) - 1
    while low < high:
        middle = (low + high) >> 1
        if levels[middle].capacity > capacity:
            high = middle
        else:
            low = middle + 1
    return low


@part
def _open_books(units: np.ndarray, row: np.ndarray, now: float) -> None:
    """Forget the warm-up."""
    for column in range(r.DOWN, r.MARKS):
        row[column] = 0.0
    for which in range(len(units)):
        unit = units[which]
        unit.down_since, unit.downtime, unit.corrective, unit.preventive = now, 0.0, 0.0, 0.0


@part
def _close_books(units: Any, nodes: Any, now: float, row: np.ndarray, totals: np.ndarray, at_end: bool) -> None:
    for which in range(len(units)):
        unit, down = units[which], nodes[which].value == 0
        totals[which, 0] += row[r.WEIGHT] * (1.0 * down if at_end else unit.downtime + down * (now - unit.down_since))
        totals[which, 1] += row[r.WEIGHT] * unit.corrective
        totals[which, 2] += row[r.WEIGHT] * unit.preventive
        row[r.CORRECTIVE] += unit.corrective
        row[r.PREVENTIVE] += unit.preventive


@spliced
def _may_join_stop(unit: Any, phase: Any, process: Any, now: float) -> bool:
    running = phase.kind == r.AGING and unit.since <= now
    return running and unit.age + (now - unit.since) * unit.speed > process.opportunity_age


def _build(digest: int) -> Callable[..., bool]:
    @entry
    def simulate(
        machine: r.Machine,
        standing: r.Standing,
        rules: r.Rules,
        levels: np.ndarray,
        fixed: np.ndarray,
        marks: np.ndarray,
        seeds: np.ndarray,
        rows: np.ndarray,
        totals: np.ndarray,
    ) -> bool:
        """Fill a row for each seed, and add up each component's downtime and costs. False when events run out.

        The first events start each component. After them come, in this order: a component that a failed changeover
        breaks, those that join a stop of the system, and the earliest event or mark. Each passes through the same
        lines, which keeps the compiled code small.
        """
        units, nodes, lists, queue, clock = machine.units, machine.nodes, machine.lists, machine.queue, machine.clock[0]
        count, top = len(units), nodes[len(nodes) - 1]
        for replication in range(len(seeds)):
            row = rows[replication]
            row[r.WEIGHT] = draw_conditions(standing, fixed, substream(seeds[replication], -1))
            now = _reset(machine, standing.variables, seeds[replication], rules.warm_up, row)
            _tell_time(clock, now, rules.discount_rate)
            # `missed` is the chance that the demand exceeds the capacity `held`, which dates from `since`.
            held, since, missed, worst, supplied, shortfall = r.NONE, clock.counted, 0.0, 0.0, 0.0, 0.0
            which, broken, chance, shared = r.NONE, r.NONE, rules.last_opportunist, 0.0
            events, mark, origin = 0, 0, 0.0
            while mark < len(marks):
                why, observing = r.DUE, False
                if events < count:
                    which = events
                elif broken >= 0:
                    which, why = broken, r.BROKEN
                elif chance < rules.last_opportunist:
                    which, why = lists[chance], r.OPPORTUNITY
                    chance += 1
                    unit = units[which]
                    if not _may_join_stop(unit, machine.phases[unit.phase], machine.processes[unit.process], now):
                        continue
                else:
                    which, now = queue[1].unit, queue[1].time
                    if now > marks[mark] - origin or now == math.inf:
                        now, observing = marks[mark] - origin, True
                    elif abs(now) > rules.far:
                        shift = np.floor(now)
                        _set_back(units, queue, shift)
                        now, since, origin = now - shift, since - shift, origin + shift
                    _tell_time(clock, now, rules.discount_rate)

                unit = units[which]
                if not observing:
                    events += 1
                    if events > rules.most_events:
                        return digest < 0  # False; naming the digest makes it part of the cache's key
                    starting = events <= count
                    target = unit.phase if starting else next_phase(machine, unit, why)
                    value = enter(
                        machine, which, target, unit.since if starting else now, shared * (why == r.OPPORTUNITY)
                    )
                    set_value(nodes, lists, clock, which, value)
                    if unit.crew >= 0:
                        call_or_release_crew(unit, machine.phases[target], nodes[unit.crew], clock)
                    if events < count:
                        continue
                    broken = propagate(machine)
                    if broken >= 0:
                        continue
                    if unit.block >= 0 and nodes[unit.block].crews_alone and not starting:
                        pace_queue(machine, which)
                    elif unit.block >= 0 or starting:
                        first, last = (count, len(nodes)) if starting else (unit.block, unit.block + 1)
                        for block in range(first, last):
                            if nodes[block].last_inside:
                                pace_block(machine, nodes[block])
                    # Chains that step at the same moment all move before the system is judged.
                    stepping = machine.phases[target].kind == r.STEPS and queue[1].time == now and not starting
                    if top.value == held or stepping:
                        continue

                span, since = clock.counted - since, clock.counted
                row[r.DOWN] += missed * span
                row[r.CAPACITY] += supplied * span
                row[r.SHORTFALL] += shortfall * span
                row[r.LIFE] += (1 - worst) * span
                held, level = top.value, levels[_first_level_above(levels, top.value)]
                supplied = (held & (r.UNLIMITED - 1)) * rules.quantum
                shortfall = level.mean - supplied * level.chance
                row[r.ENDLESS] += held >> r.UNLIMITED_BIT
                row[r.STOPS] += max(level.chance - missed, 0.0) * clock.worth
                if rules.first_opportunist < rules.last_opportunist and level.chance > missed:
                    chance, shared = rules.first_opportunist, unit.variate
                missed = level.chance
                worst = max(worst, missed)
                if observing:
                    row[r.MARKS + 2 * mark], row[r.MARKS + 2 * mark + 1] = missed, worst
                    if mark == 0 and rules.measure == r.WINDOW and not rules.discount_rate:
                        _open_books(units, row, now)
                    mark += 1
                if rules.measure == r.FIRST_FAILURE and worst >= 1:
                    break
            row[r.EVENTS] = events
            if rules.measure == r.MISSION:
                row[r.DOWN], row[r.CAPACITY], row[r.SHORTFALL] = missed, supplied, shortfall
            _close_books(units, nodes, clock.counted, row, totals, rules.measure == r.MISSION)
        return True

    return simulate


simulate = _build(sources_digest())
