"""A motif or a plain form, made concrete: a small network whose tables are formulas over the numbers typed.

All components that give the same keys share one shape, so engines work on them in one batch.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bnmaint.model.expressions import Env, Expr
from bnmaint.model.ranges import Range

OUTPUT = ""
UP_DOWN = ("up", "down")


@dataclass(frozen=True, eq=False)
class Table:
    """`layout` has an axis for each parent (then, in a node's table, one for its states) and points into `cells`."""

    cells: tuple[Expr, ...]
    layout: np.ndarray

    def evaluate(self, env: Env) -> np.ndarray:
        """The numbers, with the axes of the arrays in `env` that it uses first, and those of `layout` last."""
        memo: dict[int, Any] = {}
        values = np.broadcast_arrays(*[cell.evaluate(env, memo) for cell in self.cells])
        return np.stack(values, axis=-1)[..., self.layout]


@dataclass(frozen=True, eq=False)
class Node:
    """`name` is local: `OUTPUT`, `environment`, `logistics.spare`. A parent is a node or an input of the shape.

    Only the output of a shape with a process has no table.
    """

    name: str
    states: tuple[str, ...]
    parents: tuple[str, ...] = ()
    table: Table | None = None
    per_cycle: bool = False  # drawn afresh for each intervention; otherwise a standing condition
    idle: bool = False  # of a slot left out, and certain: not worth showing
    good: str | None = None  # its state once the cause is removed; None when the motif names none
    description: str = ""


class Means(NamedTuple):
    """One cycle, for each combination of the output's parents. The arrays broadcast together, parents' axes last."""

    run: np.ndarray
    stop: np.ndarray
    stops: np.ndarray  # how many stops it holds, those of no length included
    corrective_cost: np.ndarray
    preventive_cost: np.ndarray


@dataclass(frozen=True, eq=False)
class Cycle:
    """An intervention of mean length `stop`, then a run. Each table is over the output's parents."""

    run: Table
    stop: Table
    corrective_cost: Table
    preventive_cost: Table
    start: Mapping[str, str]  # the first run of a mission is that of a cycle with these nodes forced

    def means(self, env: Env) -> Means:
        costs = self.corrective_cost.evaluate(env), self.preventive_cost.evaluate(env)
        return Means(self.run.evaluate(env), self.stop.evaluate(env), np.ones(self.run.layout.shape), *costs)


@dataclass(frozen=True, eq=False)
class Aging:
    """A life law under a replacement policy. Each table is over the output's parents."""

    law: str | None  # None under the policy `running_cost` alone
    life: Mapping[str, Expr]  # the law's parameters
    kind: str
    policy: Mapping[str, Expr]  # the policy's numbers that were given
    running_cost: Expr | None  # over the shape's keys and `age`
    wear: Table  # multiplies the hazard; hangs on standing conditions alone
    corrective_time: Table  # the logistic delay included
    preventive_time: Table
    corrective_cost: Table
    preventive_cost: Table
    renewal_cost: Table
    corrective_restoration: Expr | None  # the share of the age that corrective work removes, if not the policy's own

    def means(self, env: Env) -> Means:
        """The policy's renewal cycle in closed form. Raises Unsupported where only simulation can price it."""
        from bnmaint.model.policies import cycle_means

        return cycle_means(self, env)


@dataclass(frozen=True, eq=False)
class Chain:
    """A Markov chain over the output's states. Each rate is a table over the output's parents, which are standing."""

    rates: Mapping[tuple[int, int], Table]  # by (from, to); with `steps`, the probability for one time unit
    steps: bool = False
    start: int = 0
    two_state: bool = False  # up and down, starting up, in continuous time: rates (0, 1) and (1, 0) both exist


class Solution(NamedTuple):
    """What a `Solved` process gives for each combination of the output's parents; those axes follow the batch's."""

    table: np.ndarray  # P(output | parents), the states on the last axis
    stops: np.ndarray | None  # the frequency of going down, where it is known
    corrective_cost: np.ndarray  # per time unit
    preventive_cost: np.ndarray


@dataclass(frozen=True, eq=False)
class Solved:
    """An output whose table another engine supplies. A study puts it in the place of a chain or a dependent block."""

    solve: Callable[[Env], Solution]  # takes real arrays only
    method: str  # exact or numerical
    note: str = ""


class Check(NamedTuple):
    """A bound on a formula. In `message`, `{value}` stands for the formula's value."""

    expr: Expr
    low: float
    high: float
    key: str
    message: str


@dataclass(frozen=True, eq=False)
class Shape:
    """The output of a component has the states up and down, unless `detail` names a node for its finer states.

    Then users see the output as two nodes: `C`, up when the state's capacity is above zero, and `C.<detail>`.
    """

    motif: str  # or, for a plain form: probability, rates, levels, markov
    keys: tuple[str, ...]  # the names that formulas use, besides `mission_time`
    nodes: tuple[Node, ...]  # parents first; the output may have children
    inputs: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # slots that name a shared cause: their states
    process: Cycle | Aging | Chain | Solved | None = None
    detail: str | None = None
    settings: Mapping[str, Expr] = field(default_factory=dict)  # every parameter, those left at a default included
    ranges: Mapping[str, Range] = field(default_factory=dict)  # of every parameter, those left out included
    checks: tuple[Check, ...] = ()
    tied: tuple[str, ...] = ()  # keys that must sum to 1 with others
    absolute: bool = False  # the nodes bear their full names, as in a block that stands for its members

    @cached_property
    def by_name(self) -> Mapping[str, Node]:
        return {node.name: node for node in self.nodes}

    @property
    def output(self) -> Node:
        return self.by_name[OUTPUT]

    def states(self, name: str) -> tuple[str, ...]:
        """The states of a node or an input."""
        return self.inputs[name] if name in self.inputs else self.by_name[name].states
