"""A network as a chain of decisions on its links, by the frontier method.

The links are taken one by one. All that matters of those already taken is how they join the junctions that still have
links to come, the frontier, to each other and to the two terminals.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence

import numpy as np

from bnmaint.errors import Unsupported
from bnmaint.model.parts import Gate

MOST_STATES = 12_000_000
JOINED, CUT = -1, -2  # the outcomes that end the chain

Neighbours = dict[str, list[str]]


def link_order(gate: Gate) -> list[int]:
    """The links that can matter, in an order that keeps the frontier narrow."""
    neighbours: Neighbours = {end: [] for end in gate.terminals}
    for one, other in gate.links:
        if one != other:
            neighbours.setdefault(one, []).append(other)
            neighbours.setdefault(other, []).append(one)
    source, target = gate.terminals
    from_source = _breadth_first(neighbours, source)
    if target not in from_source:
        return []
    far = from_source[-1]
    starts = dict.fromkeys((source, target, far, _breadth_first(neighbours, far)[-1]))
    walks = [walk(neighbours, start) for start in starts for walk in (_breadth_first, _narrowest_first)]
    return min((_links_along(gate, walk) for walk in walks), key=lambda order: _cost(gate, order))


def _breadth_first(neighbours: Neighbours, start: str) -> list[str]:
    walk, seen = [start], {start}
    for junction in walk:
        for other in neighbours[junction]:
            if other not in seen:
                seen.add(other)
                walk.append(other)
    return walk


def _narrowest_first(neighbours: Neighbours, start: str) -> list[str]:
    """Always the junction that widens the frontier least; among equals, the one met last."""
    ahead = {junction: set(others) for junction, others in neighbours.items()}
    closes = dict.fromkeys(neighbours, 0)
    walk: dict[str, None] = {}
    heap = [(0, 0, start)]
    clock = 0
    while heap:
        junction = heapq.heappop(heap)[2]
        if junction in walk:
            continue
        walk[junction] = None
        others = list(dict.fromkeys(neighbours[junction]))
        for other in others:
            ahead[other].discard(junction)
        for other in (junction, *others):
            if other in walk and len(ahead[other]) == 1:
                (last,) = ahead[other]
                closes[last] += 1
                others.append(last)
        for other in others:
            if other not in walk:
                clock -= 1
                heapq.heappush(heap, (bool(ahead[other]) - closes[other], clock, other))
    return list(walk)


def _links_along(gate: Gate, walk: Sequence[str]) -> list[int]:
    place = {junction: i for i, junction in enumerate(walk)}
    ends = {i: (place[one], place[other]) for i, (one, other) in enumerate(gate.links) if one in place and one != other}
    return sorted(ends, key=lambda link: (max(ends[link]), min(ends[link])))


def _cost(gate: Gate, order: Sequence[int]) -> float:
    last = {end: link for link in order for end in gate.links[link]}
    frontier: set[str] = set()
    cost = 0.0
    for link in order:
        frontier.update(gate.links[link])
        frontier.difference_update([end for end in gate.links[link] if last[end] == link])
        cost += 3.0 ** min(len(frontier), 500)
    return cost


def decisions(gate: Gate, order: Sequence[int]) -> Iterator[np.ndarray]:
    """For each link, where each state goes with the link up (row 0) and down: a state of the next link, or an outcome.

    A state gives each seat of the frontier the lowest seat joined to it. Seats 0 and 1 stand for the terminals.
    """
    last = {end: link for link in order for end in gate.links[link]}
    seats: dict[str, int] = {}
    free: list[int] = []
    met: set[int] = set()
    states = np.array([[0, 1]], dtype=np.int16)
    total = 0
    for link in order:
        for end in gate.links[link]:
            if end not in seats:
                if not free:
                    free.append(states.shape[1])
                    states = np.column_stack([states, np.full(len(states), free[0], dtype=np.int16)])
                seats[end] = free.pop()
                if end in gate.terminals:
                    states[:, seats[end]] = gate.terminals.index(end)
                    met.add(gate.terminals.index(end))
        ends = states[:, [seats[end] for end in gate.links[link]]]
        lower, higher = ends.min(axis=1, keepdims=True), ends.max(axis=1, keepdims=True)
        states = np.concatenate([np.where(states == higher, lower, states), states])
        outcome = np.where(states[:, 1] == 0, JOINED, 0)
        for end in gate.links[link]:
            if last[end] == link:
                free.append(seats.pop(end))
                _vacate(states, free[-1])
        for terminal in met:
            outcome[(outcome == 0) & ~(states[:, 2:] == terminal).any(axis=1)] = CUT
        going_on = outcome == 0
        states, outcome[going_on] = _distinct(states[going_on])
        total += len(states)
        if total > MOST_STATES or states.size > 2 * MOST_STATES:
            raise Unsupported(f"the network is too densely meshed: it passes the limit of {MOST_STATES:,} states")
        yield outcome.reshape(2, -1)


def _vacate(states: np.ndarray, seat: int) -> None:
    led = states == seat
    led[:, seat] = False
    np.copyto(states, led.argmax(axis=1).astype(np.int16)[:, None], where=led)
    states[:, seat] = seat


def _distinct(states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    width = states.shape[1]
    if width <= 20:  # a seat's label is at most its number, so 20 seats fit in 20! < 2**63
        keys = states @ np.cumprod([1, *range(1, width)])
    else:
        keys = np.ascontiguousarray(states).view(f"V{2 * width}").ravel()
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return states[first], inverse
