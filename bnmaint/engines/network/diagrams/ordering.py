"""Orders of the inputs, on which the size of a diagram depends. No rule suits every structure, so several compete."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from bnmaint.model.parts import Gate

_PULLS = 40

Members = Mapping[str, Sequence[str]]


def as_written(gates: Mapping[str, Gate], links: Mapping[str, Sequence[int]]) -> list[str]:
    """Depth first, with the links of each network in the order given."""
    members = {name: list(gate.members) for name, gate in gates.items()}
    for name, order in links.items():
        members[name] = [gates[name].members[link] for link in order] + members[name]
    return _depth_first(members)


def other_orders(gates: Mapping[str, Gate]) -> list[list[str]]:
    """The most promising first."""
    members = {name: gate.members for name, gate in gates.items()}
    uses = Counter(member for below in members.values() for member in below)
    weights: dict[str, float] = {}
    for name, below in members.items():
        weights[name] = sum(weights.get(member, 1.0) for member in below)
    shared_first = _depth_first(members, lambda name: (name not in members, -uses[name]))
    heavy_first = _depth_first(members, lambda name: -weights.get(name, 1.0))
    light_first = _depth_first(members, lambda name: weights.get(name, 1.0))
    orders = [shared_first, heavy_first, light_first, _pulled_together(members, heavy_first)]
    return sorted(orders, key=lambda order: _breadth(members, order))


def _depth_first(members: Members, key: Callable[[str], Any] | None = None) -> list[str]:
    seen: dict[str, None] = {}
    pending = [list(members)[-1]]
    while pending:
        name = pending.pop()
        if name not in seen:
            seen[name] = None
            below = members.get(name, ())
            pending.extend(reversed(sorted(below, key=key) if key else below))
    return [name for name in seen if name not in members]


def _pulled_together(members: Members, order: Sequence[str]) -> list[str]:
    """Each name moves to the centre of the gates that it touches: FORCE (Aloul, Markov and Sakallah, 2003)."""
    start: dict[str, float] = {name: level for level, name in enumerate(order)}
    for name, below in members.items():
        start[name] = sum(start[member] for member in below) / len(below)
    index = {name: i for i, name in enumerate(start)}
    touches = [(i, index[each]) for i, (name, below) in enumerate(members.items()) for each in (name, *below)]
    gate, name_index = np.array(touches).T
    sizes, degrees = np.bincount(gate), np.bincount(name_index)
    places = np.array(list(start.values()), dtype=float)
    for _ in range(_PULLS):
        centres = np.bincount(gate, places[name_index]) / sizes
        places[np.argsort(np.bincount(name_index, centres[gate]) / degrees, kind="stable")] = np.arange(len(places))
    return [order[i] for i in np.argsort(places[: len(order)])]


def _breadth(members: Members, order: Sequence[str]) -> float:
    """A guess at the logarithm of the size, from the bits that must be remembered across each level.

    Those are either the gates that are partly decided, or the decided names that an open gate still needs.
    """
    decided = {name: level for level, name in enumerate(order)}
    needed: dict[str, int] = {}
    changes = np.zeros((2, len(order)))
    for name, below in members.items():
        levels = [decided[member] for member in below]
        decided[name] = last = max(levels)
        changes[0, min(levels)] += 1
        changes[0, last] -= 1
        for member in below:
            needed[member] = max(needed.get(member, 0), last)
    changes[1] = np.bincount([decided[name] for name in needed], minlength=len(order))
    changes[1] -= np.bincount(list(needed.values()), minlength=len(order))
    return float(np.logaddexp2.reduce(changes.cumsum(axis=1).min(axis=0) / 2))
