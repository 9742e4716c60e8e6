"""The arithmetic circuit. Like operations at one depth are the rows of one step, which numpy does at once.

A part of the structure is a law over its levels, given the conditions in its scope: shared causes, and repeated names
that no decision diagram takes. A condition is summed out as soon as one part holds all its uses.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from operator import add
from typing import NamedTuple, TypeVar

import numpy as np

from bnmaint.engines.network.compiled import limits
from bnmaint.engines.network.compiled.kernels import Constant, Kernel, Merge, Pair, SumOut
from bnmaint.engines.network.compiled.levels import DOWN_UP, Levels

Scope = tuple[int, ...]
K = TypeVar("K", bound=Kernel)


class Step:
    """Its array has the axes: states, then `sizes` (one for each condition), rows, samples. A leaf has no kernel."""

    __slots__ = ("cells", "depth", "index", "kernel", "places", "rows", "sizes", "source_rows", "sources", "states")

    def __init__(
        self, index: int, depth: int, kernel: Kernel | None, states: int, sizes: Scope, places: Sequence[Scope] = ()
    ) -> None:
        self.index, self.depth, self.kernel, self.states, self.sizes = index, depth, kernel, states, sizes
        self.places = places  # for each operand, where its conditions fall among those of all the operands
        self.cells = math.prod(sizes)
        self.rows = 0
        self.sources: list[int] = []  # the steps of the operands, row after row
        self.source_rows: list[int] = []


class Part(NamedTuple):
    """One row of a step."""

    step: Step
    row: int
    levels: Levels
    scope: Scope
    uses: tuple[int, ...]  # how many of the uses of each condition it holds


class Probe(NamedTuple):
    """Where to read a block's posterior: the states of a part that are `down`, or a gate that a diagram watches."""

    step: Step
    row: int
    down: np.ndarray | None = None  # None for the first state alone
    watched: int | None = None


class Circuit:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.probes: dict[str, Probe] = {}
        self.priors: list[Part] = []  # by condition
        self.sizes: list[int] = []
        self.uses: list[int] = []
        self._by_kind: dict[Hashable, Step] = {}
        self._kernels: dict[Hashable, Kernel] = {}
        self._sizes_of: dict[Scope, Scope] = {}
        self._work = self._stored = 0

    def leaves(self, states: int, sizes: Scope, rows: int) -> Step:
        step = Step(len(self.steps), 0, None, states, sizes)
        step.rows = rows
        self.steps.append(step)
        return step

    def condition(self, prior: Part, uses: int) -> int:
        self.priors.append(prior)
        self.sizes.append(prior.step.states)
        self.uses.append(uses)
        return len(self.priors) - 1

    def cells(self, scope: Iterable[int]) -> int:
        return math.prod(self.sizes[condition] for condition in scope)

    def kernel(self, key: Hashable, make: Callable[[], K]) -> K:
        """One kernel for each key, so that like operations fall into one step."""
        if key not in self._kernels:
            self._kernels[key] = make()
        return self._kernels[key]  # type: ignore[return-value]

    def table(self, targets: np.ndarray, states: int) -> Kernel:
        """The kernel that sends each state of one operand, or each pair of states of two, to its target."""
        key = states, targets.shape, targets.astype(np.int32).tobytes()
        if key not in self._kernels:
            self._stored += targets.size
            limits.require(self._stored, limits.MOST_STORED_CELLS, "cells in all its tables")
        return self.kernel(key, lambda: (Merge if targets.ndim == 1 else Pair)(targets, states))

    def certain(self, levels: Levels, state: int) -> Part:
        kernel = self.kernel((Constant, levels.states, state), lambda: Constant(np.eye(1, levels.states, state)[0]))
        return Part(*self._row(kernel, (), (), ()), levels, (), ())

    def use(self, condition: int) -> Part:
        """One use of a repeated name: a part that is in whatever state the condition is."""
        size = self.sizes[condition]
        limits.require(size**2, limits.MOST_TABLE_CELLS, "cells in one table")
        kernel = self.kernel((Constant, size), lambda: Constant(np.eye(size)))
        return Part(*self._row(kernel, (), (condition,), ()), self.priors[condition].levels, (condition,), (1,))

    def apply(self, kernel: Kernel, levels: Levels, *operands: Part) -> Part:
        first, last = operands[0], operands[-1]
        if len(operands) <= 2 and first.scope == last.scope:
            uses = first.uses if len(operands) == 1 else tuple(map(add, first.uses, last.uses))
            return Part(*self._row(kernel, operands, first.scope, None), levels, first.scope, uses)
        held = holdings(operands)
        scope = tuple(held)
        return Part(*self._row(kernel, operands, scope, scope), levels, scope, tuple(held.values()))

    def merge(self, part: Part, targets: np.ndarray, levels: Levels) -> Part:
        if len(targets) == levels.states and (targets == np.arange(len(targets))).all():
            return part._replace(levels=levels)
        return self.apply(self.table(targets, levels.states), levels, part)

    def up_or_down(self, part: Part) -> Part:
        return part if part.levels == DOWN_UP else self.merge(part, np.minimum(np.arange(part.step.states), 1), DOWN_UP)

    def close(self, part: Part) -> Part:
        """Sum out each condition that nothing else uses."""
        place = 0
        while place < len(part.scope):
            condition = part.scope[place]
            if part.uses[place] < self.uses[condition]:
                place += 1
                continue
            operands = part, self.priors[condition]
            held = holdings(operands)
            del held[condition]
            scope, place = tuple(held), 0
            kernel = self.kernel((SumOut, part.step.states), lambda: SumOut(part.step.states))  # noqa: B023
            part = Part(*self._row(kernel, operands, scope, (condition, *scope)), part.levels, scope, (*held.values(),))
        return part

    def left_open(self, held: Mapping[int, int]) -> dict[int, int]:
        """What `close` would leave of these uses."""
        left = dict(held)
        closing = [condition for condition, uses in left.items() if uses == self.uses[condition]]
        for condition in closing:
            del left[condition]
            prior = self.priors[condition]
            for other, uses in zip(prior.scope, prior.uses, strict=True):
                left[other] = left.get(other, 0) + uses
                if left[other] == self.uses[other]:
                    closing.append(other)
        return left

    def _row(self, kernel: Kernel, operands: Sequence[Part], scope: Scope, among: Scope | None) -> tuple[Step, int]:
        """`among` lists the conditions of all the operands, and is None if each has just those of the result."""
        sizes = self._sizes_of.get(scope)
        if sizes is None:
            sizes = self._sizes_of[scope] = tuple(self.sizes[condition] for condition in scope)
        places = None if among is None else tuple(tuple(map(among.index, each.scope)) for each in operands)
        depth = 0
        for operand in operands:
            depth = max(depth, operand.step.depth + 1)
        key = kernel, depth, sizes, places, among and self.sizes[among[0]]
        step = self._by_kind.get(key)
        if step is None:
            everywhere = [tuple(range(len(scope)))] * len(operands)
            step = self._by_kind[key] = Step(len(self.steps), depth, kernel, kernel.states, sizes, places or everywhere)
            limits.require(step.cells * step.states, limits.MOST_CELLS, "numbers held at once")
            self.steps.append(step)
        for operand in operands:
            step.sources.append(operand.step.index)
            step.source_rows.append(operand.row)
        step.rows += 1
        self._work += kernel.work * step.cells
        limits.require(self._work, limits.MOST_WORK, "multiplications")
        return step, step.rows - 1


def holdings(parts: Iterable[Part]) -> dict[int, int]:
    """The uses of each condition that the parts hold between them."""
    held: dict[int, int] = {}
    for part in parts:
        for condition, uses in zip(part.scope, part.uses, strict=True):
            held[condition] = held.get(condition, 0) + uses
    return held
