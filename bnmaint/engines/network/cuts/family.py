"""A family of sets of events, as a graph in which they share their parts."""

from __future__ import annotations

import heapq
import math
from array import array
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from bnmaint.errors import Unsupported

NO_SETS, EMPTY_SET = 0, 1
MOST_SETS = 1e300
_IMPOSSIBLE = 1e5  # stands for -log(0), so that costs can be subtracted


class Family:
    """Each node is a family. The first are NO_SETS, EMPTY_SET, and one for each event alone.

    Any other has the sets of its `other`, and every union of a set of its `part` with a set of its `rest`. No set
    arises twice, and a node comes after those that it uses.
    """

    def __init__(self, events: Sequence[str]) -> None:
        self.events = events
        self.first = 2 + len(events)
        self.root = NO_SETS
        self._rows = array("i")

    def __len__(self) -> int:
        return self.first + len(self._rows) // 3

    def add(self, part: int, rest: int, other: int) -> int:
        if NO_SETS in (part, rest):
            return other
        if (rest, other) == (EMPTY_SET, NO_SETS):
            return part
        self._rows.extend((part, rest, other))
        return len(self) - 1

    def extend(self, rows: np.ndarray) -> None:
        self._rows.frombytes(rows.astype(np.intc).tobytes())

    def any_of(self, parts: Sequence[int]) -> int:
        """The sets of all the parts. The tree is balanced, so that a set is reached in few steps."""
        if len(parts) == 1:
            return parts[0]
        return self.add(self.any_of(parts[::2]), EMPTY_SET, self.any_of(parts[1::2]))

    def all_of(self, parts: Sequence[int]) -> int:
        if len(parts) == 1:
            return parts[0]
        return self.add(self.all_of(parts[::2]), self.all_of(parts[1::2]), NO_SETS)

    def _nodes(self) -> Iterator[tuple[int, int, int]]:
        return zip(self._rows[::3], self._rows[1::3], self._rows[2::3], strict=True)

    def by_order(self, uncounted: Container[str] = ()) -> dict[int, int]:
        """How many sets have each number of events, those in `uncounted` apart."""
        if self.root == NO_SETS:
            return {}
        counts = array("d", [0, *[1] * (self.first - 1)])
        for part, rest, other in self._nodes():
            counts.append(counts[part] * counts[rest] + counts[other])
        if max(counts) > MOST_SETS:
            raise Unsupported(f"the number of sets passes the limit of {MOST_SETS:g}; ask about one part of the system")
        # The counts of a node, from its lowest order up, are the digits of one integer: products then convolve them.
        bits = int(2 * max(counts)).bit_length()
        lowest = array("i", [0, 0, *(event not in uncounted for event in self.events)])
        digits = [0, *[1] * (self.first - 1)]
        for part, rest, other in self._nodes():
            joined, order = digits[part] * digits[rest], lowest[part] + lowest[rest]
            gap = lowest[other] - order if other else 0
            digits.append(
                joined + (digits[other] << bits * gap) if gap >= 0 else (joined << bits * -gap) + digits[other]
            )
            lowest.append(order + min(gap, 0))
        whole = digits[self.root]
        found = [whole >> shift & (1 << bits) - 1 for shift in range(0, whole.bit_length(), bits)]
        return {order: count for order, count in enumerate(found, lowest[self.root]) if count}

    def likeliest(self, probabilities: Mapping[str, float], most: int) -> list[list[str]]:
        """The sets whose events have the greatest products of probabilities, in falling order.

        The best way to finish from each node is known. So each set is found in one walk, which leaves the turnings
        that it passed on a heap.
        """
        costs = array("d", [math.inf, 0])
        costs.extend(-math.log(p) if (p := probabilities[event]) > 0 else _IMPOSSIBLE for event in self.events)
        for part, rest, other in self._nodes():
            costs.append(min(costs[part] + costs[rest], costs[other]))
        # `waiting` and `chosen` are linked lists, which the turnings share.
        heap: list[tuple[float, int, Any, Any]] = [(costs[self.root], 0, (self.root, None), None)] if self.root else []
        found: list[list[str]] = []
        turnings = 0
        while heap and len(found) < most:
            cost, _, waiting, chosen = heapq.heappop(heap)
            while waiting:
                node, waiting = waiting
                if node < self.first:
                    chosen = chosen if node == EMPTY_SET else (self.events[node - 2], chosen)
                    continue
                part, rest, other = self._rows[3 * (node - self.first) : 3 * (node - self.first) + 3]
                extra = costs[other] - (costs[part] + costs[rest])
                best, second = (part, (rest, waiting)), (other, waiting)
                waiting, turning = (best, second) if extra >= 0 else (second, best)
                if other:
                    turnings += 1
                    heapq.heappush(heap, (cost + abs(extra), turnings, turning, chosen))
            found.append(list(_unlinked(chosen)))
            if len(heap) > 4 * most + 1000:
                heap = heapq.nsmallest(most, heap)
        return found


def _unlinked(link: Any) -> Iterator[str]:
    while link:
        event, link = link
        yield event
