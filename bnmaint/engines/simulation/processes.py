"""Each kind of component, under one set of standing conditions, as phases and the moves between them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from bnmaint.engines.simulation.kernel import records

Moves = tuple[tuple[int, float], ...]  # phases, and weights in proportion to their chances


class Phase(NamedTuple):
    kind: int
    capacity: int
    mean: float  # infinite where it never ends
    moves: Moves = ()
    breaks: Moves = ()
    corrective: float = 0.0
    preventive: float = 0.0


class Wear(NamedTuple):
    """A life law and a policy. Every kind of policy is a setting of these numbers."""

    law: int = records.CONSTANT
    by_age: int = 0  # the interval is one of effective age, and otherwise of running time since the last planned stop
    first: float = 0.0
    second: float = 0.0
    wear: float = 1.0
    interval: float = math.inf
    periods: float = 1.0
    degradation: float = 1.0
    kept_by_service: float = 0.0  # shares of the age
    kept_by_repair: float = 0.0
    min_age: float = 0.0
    opportunity_age: float = math.inf


class Process(NamedTuple):
    phases: tuple[Phase, ...]
    start: Moves
    wear: Wear = Wear()
    service: Moves = ()
    renewal: Moves = ()
    settled: bool = False  # it starts in its long-run state


def _to(phase: int) -> Moves:
    return ((phase, 1.0),)


def _possible(moves: Iterable[tuple[int, float]]) -> Moves:
    return tuple(move for move in moves if move[1] > 0)


def constant(capacity: int) -> Process:
    return Process((Phase(records.EXPONENTIAL, capacity, math.inf),), _to(0), settled=True)


def lent(chances: Sequence[float], capacities: Sequence[int], spell: float) -> Process:
    """A state drawn afresh after each `spell` on average. Draws that would repeat the likeliest state are skipped."""
    draw = _possible(enumerate(chances))
    likeliest = max(draw, key=lambda move: move[1])[0]
    away = tuple(move for move in draw if move[0] != likeliest)
    if not away:
        return constant(capacities[likeliest])
    phases = [Phase(records.EXPONENTIAL, capacity, spell, draw) for capacity in capacities]
    phases[likeliest] = Phase(records.EXPONENTIAL, capacities[likeliest], spell / sum(p for _, p in away), away)
    return Process(tuple(phases), draw, settled=True)


def chain(rates: Mapping[tuple[int, int], float], capacities: Sequence[int], start: int, steps: bool) -> Process:
    exits: list[list[tuple[int, float]]] = [[] for _ in capacities]
    for (origin, target), rate in rates.items():
        if rate > 0 and origin != target:
            exits[origin].append((target, rate))
    breaks = _to(capacities.index(0)) if 0 in capacities else ()
    phases = []
    for capacity, moves in zip(capacities, exits, strict=True):
        rate = sum(rate for _, rate in moves)
        if steps and rate > 0:  # a geometric stay is an exponential one, rounded up
            rate = -math.log1p(-rate) if rate < 1 else math.inf
        kind = records.STEPS if steps else records.EXPONENTIAL
        phases.append(Phase(kind, capacity, 1 / rate if rate > 0 else math.inf, tuple(moves), breaks))
    return Process(tuple(phases), _to(start))


def _merged(chances: Sequence[float], *columns: Sequence[float]) -> dict[tuple[float, ...], float]:
    """The distinct rows of `columns` that can be drawn, with their chances."""
    rows: dict[tuple[float, ...], float] = {}
    for chance, *row in zip(chances, *columns, strict=True):
        if chance > 0:
            rows[tuple(row)] = rows.get(tuple(row), 0.0) + chance
    return rows


def cycle(chances: Sequence[float], first: Sequence[float], columns: Sequence[list[float]], capacity: int) -> Process:
    """`columns` are the run, the stop and the two costs of each kind of cycle; `first` the odds of the first run."""
    cycles, starts = _merged(chances, *columns), _merged(first, columns[0])
    runs = {run: len(cycles) + i for i, run in enumerate(dict.fromkeys(row[0] for row in (*cycles, *starts)))}
    draw = tuple(enumerate(cycles.values()))
    phases = [Phase(records.EXPONENTIAL, 0, stop, _to(runs[run]), (), cf, cp) for run, stop, cf, cp in cycles]
    phases += [Phase(records.EXPONENTIAL, capacity, run, draw, draw) for run in runs]
    return Process(tuple(phases), tuple((runs[row[0]], chance) for row, chance in starts.items()))


def _stops(phases: list[Phase], rows: Mapping[tuple[float, ...], float], then: int) -> Moves:
    """Add a stop for each row of a time and two costs, and give the moves to them."""
    moves = tuple(enumerate(rows.values(), len(phases)))
    phases += [Phase(records.EXPONENTIAL, 0, time, _to(then), (), cf, cp) for time, cf, cp in rows]
    return moves


def aging(wear: Wear, chances: Sequence[float], columns: Sequence[list[float]], capacity: int) -> Process:
    """`columns` are the corrective and preventive times, then the corrective, preventive and renewal costs."""
    repair_time, service_time, repair_cost, service_cost, renewal_cost = columns
    free = [0.0] * len(chances)
    phases = [Phase(records.AGING, capacity, math.inf)]
    repair = _stops(phases, _merged(chances, repair_time, repair_cost, free), 0)
    service = _stops(phases, _merged(chances, service_time, free, service_cost), 0)
    renewal = _stops(phases, _merged(chances, service_time, free, renewal_cost), 0)
    phases[0] = phases[0]._replace(moves=repair, breaks=repair)
    return Process(tuple(phases), _to(0), wear, service, renewal)


def serviced(
    runs: Sequence[tuple[float, float, bool]], chances: Sequence[float], columns: Sequence[list[float]], capacity: int
) -> Process:
    """A unit that never fails. It repeats `runs`, each a length, a running cost, and whether a service follows."""
    rows = _merged(chances, columns[1], [0.0] * len(chances), columns[3])
    phases = [Phase(records.FIXED, capacity, length, corrective=cost) for length, cost, _ in runs]
    for i, (_, _, stopping) in enumerate(runs):
        following = (i + 1) % len(runs)
        moves = _stops(phases, rows, following) if stopping else _to(following)
        phases[i] = phases[i]._replace(moves=moves, breaks=moves if stopping else ())
    return Process(tuple(phases), _to(0))
