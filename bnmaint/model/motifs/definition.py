"""A motif as its file defines it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from bnmaint.model.expressions import Expr
from bnmaint.model.ranges import NUMBER, Range


@dataclass(frozen=True)
class Parameter:
    """`name` may hold dots, for a key in a group: `availability.total`."""

    name: str
    kind: Literal["number", "list", "each", "life", "policy"] = "number"
    range: Range = NUMBER
    default: Expr | None = None  # over the motif's other numbers; None when it must be given
    default_items: tuple[float, ...] = ()  # of a list
    each: Mapping[str, Parameter] = field(default_factory=dict)  # the keys of each named entry
    description: str = ""
    line: int = 0


class Slot(NamedTuple):
    """A place for another motif. One that replaces `motif` must have the same output states."""

    motif: str
    shared: bool = True  # it may name a shared cause
    acts_through: tuple[str, ...] = ()  # with none of these parameters given, it has no effect
    description: str = ""
    line: int = 0


class Input(NamedTuple):
    """A node (when it has `states`) or a number of the motif whose slot this one fills: the first that exists."""

    sources: tuple[str, ...]
    states: tuple[str, ...] = ()
    default: str | Expr | None = None
    line: int = 0


class Row(NamedTuple):
    """`when` gives the states that match, by node. In `then`, None stands for `rest`."""

    when: Mapping[str, tuple[str, ...]]
    then: Mapping[str, Expr | None]
    line: int = 0


class Case(NamedTuple):
    """One row of a named value."""

    when: Mapping[str, tuple[str, ...]]
    then: Expr
    line: int = 0


class Steps(NamedTuple):
    """A table that each entry of the parameter `of` applies in turn to the node's state so far."""

    of: str
    rows: tuple[Row, ...]


@dataclass(frozen=True)
class NodeDefinition:
    name: str
    states: tuple[str, ...]
    rows: tuple[Row, ...]
    parents: tuple[str, ...] = ()
    outcomes: tuple[Row, ...] = ()  # what a work order records, where that is finer than the states
    for_each: str | None = None  # one such node for each entry of this parameter, under the entry's name
    steps: Steps | None = None
    export: bool = False  # named as a node of the host, not of the slot
    good: str | None = None
    description: str = ""
    line: int = 0


class Rule(NamedTuple):
    """A bound on a formula of the parameters."""

    value: Expr
    low: float
    high: float
    message: str
    line: int = 0


class Process(NamedTuple):
    """An output that is up or down over time, in place of a table."""

    kind: str  # cycle, aging or rates
    formulas: Mapping[str, Expr]
    each_cycle: tuple[str, ...] = ()
    start: Mapping[str, str] = {}
    line: int = 0


@dataclass(frozen=True, eq=False)
class Motif:
    name: str
    description: str
    parameters: Mapping[str, Parameter]
    slots: Mapping[str, Slot]
    inputs: Mapping[str, Input]
    values: Mapping[str, tuple[Case, ...]]
    nodes: Mapping[str, NodeDefinition]
    rules: tuple[Rule, ...]
    output: str | None  # None with a process
    process: Process | None
    file: str = ""
    line: int = 0
    extends: str | None = None
    shapes: dict[Any, Any] = field(default_factory=dict, repr=False)  # those made so far, by the keys given

    @property
    def states(self) -> tuple[str, ...]:
        return ("up", "down") if self.output is None else self.nodes[self.output].states

    @cached_property
    def layout(self) -> dict[str, Any]:
        """The keys that an instance takes, nested as they are typed, down to a Parameter or a Slot."""
        top: dict[str, Any] = dict(self.slots)
        for parameter in self.parameters.values():
            *groups, last = parameter.name.split(".")
            holder = top
            for group in groups:
                holder = holder.setdefault(group, {})
            holder[last] = parameter
        return top
