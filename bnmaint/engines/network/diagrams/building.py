"""Running a program into a reduced, ordered binary decision diagram, within limits of memory and work."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bnmaint.engines.network.diagrams import kernels
from bnmaint.engines.network.diagrams.kernels import BOTTOM, FALSE, FRAME, NEXT_ROW, NODE_COUNT, TRUE
from bnmaint.engines.network.diagrams.program import Program
from bnmaint.engines.network.diagrams.running import UNFINISHED, run

MOST_NODES = 1 << 25
_MOST_CACHED = 1 << 22
_FIRST_SWEEP = 1 << 21  # below this many nodes, dead ones are cheaper to keep than to find
_UNBOUNDED = 1 << 60


class Nodes(NamedTuple):
    """A finished diagram. Its nodes are sorted by level, the deepest first, after the constant."""

    table: np.ndarray  # a row for each node, as in `kernels`
    starts: list[int]  # the nodes of a level run from starts[level + 1] to starts[level]
    roots: np.ndarray  # edges


class Builder:
    """Builds the diagrams of `roots`, which are references of the program, a number of steps at a time."""

    def __init__(self, program: Program, roots: Sequence[int]) -> None:
        self.order = program.order
        self.full = False
        self._swept_at = -1
        self._rows = np.array(program.rows, dtype=np.int32)
        self._roots = np.array(roots, dtype=np.int32)
        inputs = len(program.order)
        self._slots = np.zeros(program.slot_count, dtype=np.int32)
        self._slots[: inputs + 1] = 2 * np.arange(inputs + 1)
        self._stack = np.zeros(FRAME * (inputs + 1), dtype=np.int64)
        self._state = np.array([inputs + 1, 0], dtype=np.int64)
        self._cache = np.zeros(0, dtype=np.int32)
        first = np.zeros((inputs + 1, 4), dtype=np.int32)
        first[0, 0] = BOTTOM
        first[1:, 0], first[1:, 1], first[1:, 2] = np.arange(inputs), TRUE, FALSE
        self._house(first, min(1 << (4 * program.slot_count).bit_length(), MOST_NODES))

    @property
    def row_count(self) -> int:
        return len(self._rows) // 3

    @property
    def done(self) -> bool:
        return bool(self._state[NEXT_ROW] == self.row_count)

    def advance(self, steps: int) -> bool:
        """Whether the diagrams are finished after at most `steps` more steps. Sets `full` if they never will be."""
        while not self.full:
            tables = self._nodes, self._buckets, self._cache, self._stack, self._state
            taken = run(kernels.apply_rows, steps, self._rows, self._slots, *tables)
            if self.done or taken == UNFINISHED:
                break
            steps -= taken
            self._make_room()
        return self.done

    def finish(self) -> Nodes:
        roots = self._slots[self._roots >> 1] ^ (self._roots & 1)
        kept = self._reached(roots)
        kept = kept[np.argsort(-self._table[kept, 0], kind="stable")]
        table, roots = self._renumbered(kept, roots)
        starts = np.searchsorted(-table[:, 0], -np.arange(len(self.order) + 1), side="right")
        return Nodes(table, starts.tolist(), roots)

    @property
    def _table(self) -> np.ndarray:
        return self._nodes.reshape(-1, 4)[: self._state[NODE_COUNT]]

    def _make_room(self) -> None:
        capacity = len(self._nodes) // 4
        if capacity < min(_FIRST_SWEEP, MOST_NODES):
            self._house(self._table, min(4 * capacity, MOST_NODES))
            return
        row = int(self._state[NEXT_ROW])
        needed = np.zeros(len(self._slots), dtype=bool)
        needed[self._rows[3 * row :] >> 1] = needed[self._roots >> 1] = True
        kept = self._reached(self._slots[needed])
        table, self._slots[needed] = self._renumbered(kept, self._slots[needed])
        self._cache = np.zeros(0, dtype=np.int32)
        stuck = row == self._swept_at
        self._swept_at = row
        self.full = capacity == MOST_NODES and (stuck or len(kept) > 0.75 * capacity)
        if not self.full:
            self._house(table, min(2 * capacity, MOST_NODES))

    def _house(self, table: np.ndarray, capacity: int) -> None:
        self._nodes = np.empty(4 * capacity, dtype=np.int32)
        self._nodes[: table.size] = table.ravel()
        self._state[NODE_COUNT] = len(table)
        self._buckets = np.zeros(capacity, dtype=np.int32)
        run(kernels.fill_buckets, _UNBOUNDED, len(table), self._nodes, self._buckets)
        self._cache = np.zeros(4 * min(capacity, _MOST_CACHED), dtype=np.int32)

    def _reached(self, edges: np.ndarray) -> np.ndarray:
        marks = np.zeros(self._state[NODE_COUNT], dtype=np.uint8)
        marks[0] = marks[edges >> 1] = 1
        run(kernels.mark_reached, _UNBOUNDED, self._nodes, marks)
        return np.flatnonzero(marks)

    def _renumbered(self, kept: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        renamed = np.zeros(self._state[NODE_COUNT], dtype=np.int32)
        renamed[kept] = 2 * np.arange(len(kept), dtype=np.int32)
        table = self._table.take(kept, axis=0)
        for side in (1, 2):
            table[:, side] = renamed[table[:, side] >> 1] | (table[:, side] & 1)
        return table, renamed[edges >> 1] | (edges & 1)
