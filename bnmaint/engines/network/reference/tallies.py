"""Each gate as a tally that reads its members one by one, so that no table needs them all at once.

Capacities are whole numbers held as floats, and none is told apart from `ceiling` above it. With a ceiling of 1, a
capacity is just up or down.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from bnmaint.engines.network.reference.variables import too_large
from bnmaint.model.parts import Gate

MOST_FRONTIER = 12  # ends of links that are open at once


class Tally(NamedTuple):
    order: Sequence[int]  # in which it reads the members
    start: Hashable
    step: Callable[[Any, int, float], Hashable]  # from the state so far, a member's place in `order`, and its capacity
    capacity: Callable[[Any], float]


def tally(gate: Gate, ceiling: float) -> Tally:
    order = range(len(gate.members))
    if gate.kind == "series":
        return Tally(order, ceiling, lambda least, _, capacity: min(least, capacity), float)
    if gate.kind in ("parallel", "standby"):
        return Tally(order, 0.0, lambda together, _, capacity: min(together + capacity, ceiling), float)
    if gate.kind in ("not", "xor"):
        odd_is_up = gate.kind == "not"
        return Tally(
            order,
            False,
            lambda odd, _, capacity: odd ^ (not capacity),
            lambda odd: ceiling if odd == odd_is_up else 0.0,
        )
    return _vote(gate, ceiling) if gate.kind == "at_least" else _least_cut(gate, ceiling)


def _vote(gate: Gate, ceiling: float) -> Tally:
    def step(state: tuple[int, float], place: int, capacity: float) -> tuple[int, float]:
        wanting = max(state[0] - (capacity > 0), 0)
        if wanting >= len(gate.members) - place:
            return len(gate.members) + 1, 0.0  # lost, whatever comes next
        return wanting, min(state[1] + capacity, ceiling)

    return Tally(range(len(gate.members)), (gate.least, 0.0), step, lambda state: state[1])


def _least_cut(gate: Gate, ceiling: float) -> Tally:
    """The greatest flow is the least cut. The state is the least cut so far, by the sides of the open ends."""
    order = _sweep(gate)
    last = {end: place for place, i in enumerate(order) for end in gate.links[i]}
    fixed = {gate.terminals[0]: 0, gate.terminals[1]: 1}
    frontier: list[str] = []
    plans = []
    for place, i in enumerate(order):
        before = len(frontier)
        frontier += [end for end in gate.links[i] if end not in fixed and end not in frontier]
        if len(frontier) > MOST_FRONTIER:
            raise too_large(f"a network is over the limit of {MOST_FRONTIER} junctions wide")
        sides = np.indices((2,) * len(frontier))
        one, other = (fixed[end] if end in fixed else sides[frontier.index(end)] for end in gate.links[i])
        crossed = np.broadcast_to(one != other, (2,) * len(frontier))
        closed = tuple(axis for axis, end in enumerate(frontier) if last[end] == place)
        plans.append(((2,) * before + (1,) * (len(frontier) - before), crossed, closed))
        frontier = [end for end in frontier if last[end] > place]

    def step(state: bytes, place: int, capacity: float) -> bytes:
        shape, crossed, closed = plans[place]
        cuts = np.frombuffer(state).reshape(shape) + np.where(crossed, capacity, 0.0)
        return np.minimum(cuts.min(axis=closed), ceiling).tobytes()

    return Tally(order, np.zeros(1).tobytes(), step, lambda state: float(np.frombuffer(state)[0]))


def _sweep(gate: Gate) -> list[int]:
    """The links, outwards from the source."""
    neighbours: dict[str, list[str]] = {}
    for one, other in gate.links:
        neighbours.setdefault(one, []).append(other)
        neighbours.setdefault(other, []).append(one)
    rank: dict[str, int] = {}
    for root in (gate.terminals[0], *neighbours):
        waiting = [root]
        for end in waiting:
            if end not in rank:
                rank[end] = len(rank)
                waiting += neighbours[end]
    return sorted(range(len(gate.links)), key=lambda i: sorted(rank[end] for end in gate.links[i]))
