"""A decision diagram over independent yes-or-no events, whose ends are levels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bnmaint.engines.umgf.terms import TooLarge

MOST_NODES = 1_000_000  # met while building
_LAST = 1 << 30


class Choice(NamedTuple):
    """One outcome among several. Event k, given that none before it happened, is the outcome k."""

    events: range
    node: int  # its ends are the outcomes


class Diagram:
    """A node is an index, and the end for level k is `~k`. Events are tested in the order of their making."""

    def __init__(self) -> None:
        self.chances: list[float] = []
        self._nodes: list[tuple[int, int, int]] = []  # the event, then the node if it happens and if not
        self._known: dict[tuple[int, int, int], int] = {}
        self._work = 0

    def choice(self, law: Sequence[float] | np.ndarray) -> Choice:
        """New events for an outcome with that law."""
        left = np.cumsum(law[::-1])[::-1]
        events = range(len(self.chances), len(self.chances) + len(law) - 1)
        self.chances += [float(law[k] / left[k]) if left[k] > 0 else 0.0 for k in range(len(events))]
        node = ~len(events)
        for k in reversed(range(len(events))):
            node = self._node(events[k], ~k, node)
        return Choice(events, node)

    def select(self, selector: int, branches: Sequence[int]) -> int:
        """The diagram that is `branches[k]` wherever `selector` ends in k."""
        done: dict[tuple[int, ...], int] = {}
        goal = (selector, *branches)
        waiting = [goal]
        while waiting:
            case = waiting[-1]
            if case[0] < 0 or len(set(case[1:])) == 1:
                done[waiting.pop()] = case[1 + ~case[0] if case[0] < 0 else 1]
                continue
            event = min(map(self._event, case))
            sides = [tuple(self._after(node, event, side) for node in case) for side in (1, 2)]
            missing = [side for side in sides if side not in done]
            if missing:
                waiting += missing
                self._spend(1 + len(case) // 8)
            else:
                done[waiting.pop()] = self._node(event, done[sides[0]], done[sides[1]])
        return done[goal]

    def ends(self, root: int) -> list[int]:
        """The levels that `root` may end in, ascending."""
        return [~node for node in reversed(self._under(root)) if node < 0]

    def listing(self, root: int, ends: int) -> np.ndarray:
        """The nodes under `root`, which is the last. They name each other by place: events, then `ends`, then nodes."""
        used = [node for node in self._under(root) if node >= 0]
        places = {node: i for i, node in enumerate([*(~k for k in range(ends)), *used], len(self.chances))}
        rows = [(event, places[yes], places[no]) for event, yes, no in map(self._nodes.__getitem__, used)]
        return np.array(rows or [(places[root],) * 3], dtype=np.uint32)

    def _under(self, root: int) -> list[int]:
        found, waiting = set(), [root]
        while waiting:
            node = waiting.pop()
            if node not in found:
                found.add(node)
                waiting += self._nodes[node][1:] if node >= 0 else ()
        return sorted(found)

    def _event(self, node: int) -> int:
        return self._nodes[node][0] if node >= 0 else _LAST

    def _after(self, node: int, event: int, side: int) -> int:
        return self._nodes[node][side] if self._event(node) == event else node

    def _node(self, event: int, yes: int, no: int) -> int:
        if yes == no:
            return yes
        node = self._known.setdefault((event, yes, no), len(self._nodes))
        if node == len(self._nodes):
            self._nodes.append((event, yes, no))
        return node

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > MOST_NODES:
            raise TooLarge(f"{MOST_NODES:,} nodes in its decision diagram")
