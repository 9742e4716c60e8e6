"""Gates turned into a straight line of if-then-else rows, for one order of the inputs."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from bnmaint.engines.network.diagrams import frontier
from bnmaint.engines.network.diagrams.kernels import FALSE, TRUE
from bnmaint.errors import Unsupported
from bnmaint.model.parts import Gate

MOST_ROWS = 16_000_000


class Program:
    """A reference is twice a slot, plus 1 to negate it. Slot 0 is true; the inputs follow, and then the rows."""

    def __init__(self, gates: Mapping[str, Gate], order: Sequence[str], links: Mapping[str, Sequence[int]]) -> None:
        self.order = tuple(order)
        self.rows = array("i")
        self.references = {name: 2 * (level + 1) for level, name in enumerate(order)}
        levels = {name: level for level, name in enumerate(order)}
        for name, gate in gates.items():
            # From the bottom up, so that each member is laid on top of what is built and does not run through it.
            members = [self.references[each] for each in sorted(gate.members, key=levels.__getitem__, reverse=True)]
            levels[name] = min(levels[member] for member in gate.members)
            self.references[name] = self._network(gate, links[name]) if name in links else self._gate(gate, members)

    @property
    def slot_count(self) -> int:
        return 1 + len(self.order) + len(self.rows) // 3

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        if (then, otherwise) == (TRUE, FALSE):
            return condition
        self.rows.extend((condition, then, otherwise))
        return 2 * (self.slot_count - 1)

    def all_of(self, members: Iterable[int]) -> int:
        result = TRUE
        for member in members:
            result = self.choose(member, result, FALSE)
        return result

    def _gate(self, gate: Gate, members: Sequence[int]) -> int:
        if gate.kind == "series":
            return self.all_of(members)
        if gate.kind in ("parallel", "standby"):
            return self.all_of(member ^ 1 for member in members) ^ 1
        if gate.kind == "not":
            return members[0] ^ 1
        if gate.kind == "at_least":
            return self._at_least(gate.least, members)
        even = TRUE
        for member in members:
            even = self.choose(member, even, even ^ 1)
        return even

    def _at_least(self, least: int, members: Sequence[int]) -> int:
        self._make_room(least * (len(members) - least + 1))
        enough = [TRUE] + [FALSE] * least  # by the number needed among the members seen
        for seen, member in enumerate(members, 1):
            for needed in range(min(least, seen), max(least - (len(members) - seen), 1) - 1, -1):
                enough[needed] = self.choose(member, enough[needed - 1], enough[needed])
        return enough[least]

    def _network(self, gate: Gate, order: Sequence[int]) -> int:
        if gate.terminals[0] == gate.terminals[1]:
            return TRUE
        outcomes = np.array([FALSE, TRUE])  # at frontier.CUT and frontier.JOINED
        following = outcomes
        for link, moves in reversed(list(zip(order, frontier.decisions(gate, order), strict=True))):
            count = moves.shape[1]
            self._make_room(count)
            rows = np.column_stack([np.full(count, self.references[gate.members[link]]), following[moves].T])
            following = np.concatenate([2 * (self.slot_count + np.arange(count)), outcomes])
            self.rows.frombytes(rows.astype(np.intc).tobytes())
        return int(following[0])

    def _make_room(self, rows: int) -> None:
        if self.slot_count + rows > MOST_ROWS:
            raise Unsupported(f"the structure passes the limit of {MOST_ROWS:,} decisions in one decision diagram")
