"""Rough time scales of a process. They set the warm-up and the length of a run, and never enter an estimate."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from bnmaint.engines.simulation.kernel import records
from bnmaint.engines.simulation.kernel.laws import age_at, hazard_until
from bnmaint.engines.simulation.processes import Moves, Process, Wear
from bnmaint.errors import Unsupported

MOST_STATES = 1000
FORGETTING = 14.0  # relaxation times, after which a millionth of the start is left

_HAZARDS = np.geomspace(1e-4, 60, 48)
_SHARES = _HAZARDS * np.exp(-_HAZARDS) / (_HAZARDS * np.exp(-_HAZARDS)).sum()  # of all lives, at each
_LONG_LIVES = 1e-4  # the share of the running time in lives that may outlast the warm-up
_MOST_STEPS = 10_000


class Pacing(NamedTuple):
    settle: float  # the time that it takes to forget the start
    spread: float  # above any period that it has
    pace: float  # events per time unit
    longest: float  # the mean spell below full capacity, at its worst


def pacing(process: Process, graded: bool, long_run: bool) -> Pacing:
    """With `graded`, any loss of capacity may stop the system, and otherwise only the loss of all of it."""
    phases = process.phases
    if process.settled:
        pace = sum(chance / phases[phase].mean for phase, chance in process.start)
        return Pacing(0.0, 0.0, pace, min(phase.mean for phase in phases) if pace else 0.0)
    if phases[0].kind == records.AGING:
        life = _lives(process.wear._replace(interval=math.inf))[0]  # the same under any policy
        return _of_aging(process) if long_run else Pacing(0.0, 0.0, 2 / life, 0.0)
    if not long_run:
        return Pacing(0.0, 0.0, 2 / (sum(phase.mean for phase in phases) or 1.0), 0.0)
    if phases[0].kind == records.FIXED:
        period = sum(phase.mean for phase in phases)
        stop = max((phase.mean for phase in phases if not phase.capacity), default=0.0)
        return Pacing(FORGETTING * stop, 2 * period, len(phases) / period, stop)
    if len(phases) == 2 and phases[0].kind == records.EXPONENTIAL and 0 < sum(p.mean for p in phases) < math.inf:
        low, high = sorted(phases, key=lambda phase: phase.capacity)
        cycle = low.mean + high.mean
        return Pacing(FORGETTING * low.mean * high.mean / cycle, 0.0, 2 / cycle, low.mean)
    return _of_chain(process, graded)


def _of_chain(process: Process, graded: bool) -> Pacing:
    """Square the matrix of one short step until the odds from the start no longer move."""
    phases, stepping = process.phases, process.phases[0].kind == records.STEPS
    if len(phases) > MOST_STATES:
        raise Unsupported(f"a chain of {len(phases):,} states is over simulation's limit of {MOST_STATES:,}")
    means = np.array([phase.mean for phase in phases]) + 0.5 * stepping
    shortest = means[means > 0].min(initial=math.inf)
    if shortest == math.inf:
        return Pacing(0.0, 0.0, 0.0, 0.0)
    means = np.maximum(means, 1e-3 * shortest)
    jumps = np.array([_vector(phase.moves, len(phases)) for phase in phases])
    tick = means.min() / 2
    step = jumps * (tick / means)[:, None] + np.diag(1 - tick / means)
    start, history = _vector(process.start, len(phases)), []
    for _ in range(200):
        history.append(start @ step)
        step, before = step @ step, step
        step /= step.sum(axis=1, keepdims=True)
        if (abs(step - before) <= 1e-9 * before + 1e-100).all():
            break
    odds = history[-1] * (history[-1] > 1e-100)
    doublings = int((abs(np.array(history) - odds) <= 1e-6 * odds + 1e-12).all(axis=1).argmax())
    settle = tick * 2.0**doublings
    capacities = np.array([phase.capacity for phase in phases])
    low = (odds > 0) & (capacities < (capacities.max() if graded else 1))
    spread = max(2.0 * len(phases), settle / 8) if stepping else 0.0
    return Pacing(settle, spread, float((odds / means).sum()), _longest_spell(jumps[low][:, low], means[low]))


def _vector(moves: Moves, size: int) -> np.ndarray:
    vector = np.zeros(size)
    for phase, weight in moves:
        vector[phase] += weight
    return vector / (vector.sum() or 1.0)


def _longest_spell(jumps: np.ndarray, means: np.ndarray) -> float:
    if np.isinf(means).any():
        return math.inf
    return float(np.linalg.solve(np.eye(len(means)) * (1 + 1e-12) - jumps, means).max(initial=0.0))


def _hazard(wear: Wear, age: float) -> float:
    return wear.wear * hazard_until(wear.law, wear.first, wear.second, age)


def _age(wear: Wear, hazard: float) -> float:
    return age_at(wear.law, wear.first, wear.second, hazard / wear.wear) if wear.wear else math.inf


def _lives(wear: Wear) -> tuple[float, float]:
    """The mean run from new, and the length of a very long one."""
    runs = np.minimum([_age(wear, hazard) for hazard in _HAZARDS.tolist()], wear.interval + wear.min_age)
    times = np.cumsum(runs * _SHARES)
    return float(times[-1]), float(runs[np.searchsorted(times, times[-1] * (1 - _LONG_LIVES))])


def _minimal_failures(wear: Wear) -> float:
    """In a whole cycle, were each repair to leave the age as it was."""
    age, failures, periods = 0.0, 0.0, int(min(wear.periods, _MOST_STEPS))
    for period in range(periods):
        failures += (_hazard(wear, age + wear.interval) - _hazard(wear, age)) * wear.degradation**period
        age = wear.kept_by_service * (age + wear.interval)
    return failures * wear.periods / periods


def _of_aging(process: Process) -> Pacing:
    wear = process.wear
    repair, service = (
        max(process.phases[i].mean for i, _ in moves) for moves in (process.phases[0].moves, process.service)
    )
    stop = max(repair, service if min(wear.interval, wear.opportunity_age) < math.inf else 0.0)
    run, long_run = _lives(wear)
    if run == math.inf:
        return Pacing(0.0, 0.0, 0.0, 0.0)
    settle = long_run + FORGETTING * stop + 4 * run
    if wear.kept_by_repair == 1 and wear.interval == math.inf:
        raise Unsupported("it is repaired minimally and never renewed, so it has no long run; give a mission time")
    if 0 < wear.kept_by_repair < 1:  # the age climbs until a repair removes what a run adds
        age = gap = 0.0
        for _ in range(min(int(FORGETTING / (1 - wear.kept_by_repair)), _MOST_STEPS)):
            gap = min(_age(wear, _hazard(wear, age) + 1) - age, wear.interval)
            age, settle = wear.kept_by_repair * (age + gap), settle + gap + repair
        run = min(run, gap)
    if wear.interval == math.inf or (wear.by_age and wear.kept_by_repair == 0):
        return Pacing(settle, 2 * (run + stop), 2 / (run + stop), stop)
    running = wear.periods * (wear.interval + wear.min_age)
    try:
        failures = _minimal_failures(wear)
    except OverflowError:  # no matter, unless repairs really are minimal
        failures = math.inf
    if wear.kept_by_repair < 1:
        failures = min(failures, running / run * max(wear.degradation, 1.0) ** (wear.periods - 1))
    cycle = running + wear.periods * service + failures * repair
    if not cycle < math.inf:
        raise OverflowError
    return Pacing(settle + cycle, 2 * cycle, 2 * (failures + wear.periods) / cycle, stop)
