"""What a gate must remember of the members that it has seen, for many histories at once: one row for each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from bnmaint.engines.network.compiled import limits
from bnmaint.model.parts import Gate


def is_logical(gate: Gate) -> bool:
    """Whether it asks only if its members are up, and is unlimited when it is up itself."""
    return gate.logic or gate.kind in ("not", "xor")


class Tally:
    """Members may come in any order. `memory` is histories by columns, and holds capacities up to the ceiling."""

    memory: np.ndarray

    def __init__(self, gate: Gate, ceiling: int) -> None:
        self.gate, self.ceiling, self.left = gate, ceiling, len(gate.members)

    def see(self, place: int, capacity: np.ndarray) -> None:
        """Take in the member at that place in the gate's list."""
        if is_logical(self.gate):
            capacity = np.minimum(capacity, 1) * self.ceiling
        first = self.left == len(self.gate.members)
        self.left -= 1
        self._see(place, capacity[:, None], first)

    def capacity(self) -> np.ndarray:
        """The gate's own, once it has seen all its members."""
        return self.ceiling - self.memory[:, 0] if self.gate.kind == "not" else self.memory[:, 0]

    def _see(self, place: int, capacity: np.ndarray, first: bool) -> None:
        if first:
            self.memory = capacity
        elif self.gate.kind == "series":
            self.memory = np.minimum(self.memory, capacity)
        elif self.gate.kind == "xor":
            self.memory = self.ceiling - abs(self.memory - capacity)
        else:
            self.memory = np.minimum(self.memory + capacity, self.ceiling)


class _Vote(Tally):
    """Remembers the capacity and the number up; both are forgotten once too few are left to come."""

    def _see(self, place: int, capacity: np.ndarray, first: bool) -> None:
        memory = np.hstack([capacity, np.minimum(capacity, 1)]) + (0 if first else self.memory)
        memory = np.minimum(memory, np.array([self.ceiling, self.gate.least], dtype=memory.dtype))
        memory[memory[:, 1] + self.left < self.gate.least] = 0
        self.memory = memory


class _Cuts(Tally):
    """The maximum flow is the least cut. For each way to put the open junctions on the two sides, the least so far."""

    def __init__(self, gate: Gate, ceiling: int, greatest: Sequence[int]) -> None:
        super().__init__(gate, ceiling)
        self._greatest = greatest
        self._open: list[str] = []
        self._links = Counter(end for link in gate.links for end in link)  # those still to come
        self._room: Counter[str] = Counter()  # the most that they can carry
        for link, most in zip(gate.links, greatest, strict=True):
            for end in link:
                self._room[end] += most

    def _see(self, place: int, capacity: np.ndarray, first: bool) -> None:
        terminals, link = self.gate.terminals, self.gate.links[place]
        if first:
            self.memory = 0 * capacity + (self.ceiling if terminals[0] == terminals[1] else 0)
        cuts = self.memory.reshape(-1, *[2] * len(self._open))
        for end in link:
            self._links[end] -= 1
            self._room[end] -= self._greatest[place]
            if end not in terminals and end not in self._open:
                limits.require(2 * cuts.size, limits.MOST_STORED_CELLS, "cells in the cuts of one network")
                self._open.append(end)
                cuts = np.stack([cuts, cuts], axis=-1)
        crossing = np.not_equal(*map(self._side, link)) * capacity.reshape(-1, *[1] * len(self._open))
        cuts = np.minimum(cuts + crossing, self.ceiling)
        for end in [each for each in self._open if not self._links[each]]:
            cuts = cuts.min(axis=1 + self._open.index(end))
            self._open.remove(end)
        # A cut that a neighbouring one beats, whatever comes, may as well be as low as that: histories then merge.
        for axis, end in enumerate(self._open, 1):
            cuts = np.minimum(cuts, np.flip(cuts, axis) + min(self._room[end], self.ceiling))
        self.memory = cuts.reshape(len(cuts), -1)

    def _side(self, end: str) -> np.ndarray:
        if end in self.gate.terminals:
            return np.array(self.gate.terminals.index(end))
        return np.arange(2).reshape([2 if each == end else 1 for each in self._open])


def tally(gate: Gate, ceiling: int, greatest: Sequence[int]) -> Tally:
    """`greatest` bounds the capacity of each member."""
    if gate.kind == "network":
        return _Cuts(gate, ceiling, [ceiling] * len(greatest) if gate.logic else greatest)
    return (_Vote if gate.kind == "at_least" else Tally)(gate, ceiling)
