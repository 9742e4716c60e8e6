"""A Bayesian network as plain arrays, before any library sees it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bnmaint.errors import Unsupported

MOST_NODES = 30_000
MOST_CELLS = 1 << 25  # of all tables together, and of one that inference makes


class Variable(NamedTuple):
    """`table` has an axis for each parent, and a last one for the states."""

    name: str
    states: tuple[str, ...]
    parents: tuple[str, ...]
    table: np.ndarray


def certain(name: str, states: tuple[str, ...], state: int) -> Variable:
    return Variable(name, states, (), np.eye(1, len(states), state)[0])


def too_large(reason: str) -> Unsupported:
    return Unsupported(f"the model is too large for pgmpy: {reason}; the compiled engine has no such limit")


class Network(dict[str, Variable]):
    """By name, parents first."""

    cells = 0

    def reserve(self, cells: int) -> None:
        if self.cells + cells > MOST_CELLS:
            raise too_large(f"its tables pass the limit of {MOST_CELLS:,} cells")
        if len(self) >= MOST_NODES:
            raise too_large(f"its network passes the limit of {MOST_NODES:,} nodes")

    def add(self, variable: Variable) -> None:
        self.reserve(variable.table.size)
        self.cells += variable.table.size
        self[variable.name] = variable

    def ancestry(self, names: Iterable[str]) -> list[Variable]:
        """These variables and all that they hang on, parents first."""
        found: dict[str, None] = {}
        waiting = [(name, False) for name in names]
        while waiting:
            name, ready = waiting.pop()
            if ready:
                found[name] = None
            elif name not in found:
                waiting += [(name, True), *((parent, False) for parent in self[name].parents)]
        return [self[name] for name in found]
