"""The checked, immutable model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bnmaint.errors import ModelError, Problem, listing, suggest
from bnmaint.model.numbers import Numbers
from bnmaint.model.parts import (
    HELPER_MARK,
    UNLIMITED,
    Change,
    CommonCause,
    Decision,
    Demand,
    Gate,
    Group,
    Instance,
    Prior,
    Schedule,
)
from bnmaint.model.ranges import Range
from bnmaint.model.shapes import OUTPUT, UP_DOWN

if TYPE_CHECKING:
    from bnmaint.model.source import Source

_MOST_SEARCHED = 2000  # components, for the nodes that end alike


class NodeRef(NamedTuple):
    """A node that users can name.

    `owner` is a component, a shared cause, or a gate. `local` is the node within its shape: OUTPUT for a gate, and for
    both nodes of a component with finer states, of which `C` is `coarse` and has the states up and down.
    """

    name: str
    states: tuple[str, ...]
    owner: Instance | Gate
    local: str = OUTPUT
    coarse: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A system and the choices open to its owner. Made by `bnmaint.load`."""

    name: str
    description: str
    currency: str
    time_unit: str
    numbers: Numbers
    causes: Mapping[str, Instance]  # those that a counted component feels
    components: Mapping[str, Instance]  # those that the system uses
    gates: Mapping[str, Gate]  # those that the system uses, members first; the last is SYSTEM, never a dependent one
    source: Source
    demand: Demand | None = None  # with one, SYSTEM is up when its capacity meets the demand
    mission_time: float | None = None
    downtime_cost: float = 0.0
    discount_rate: float = 0.0
    common_causes: Mapping[str, CommonCause] = field(default_factory=dict)
    scenarios: Mapping[str, Change] = field(default_factory=dict)
    decisions: Mapping[str, Decision] = field(default_factory=dict)
    uncertain: Mapping[str, Prior] = field(default_factory=dict)
    schedule: Schedule | None = None
    unused: frozenset[str] = frozenset()  # components, blocks and causes that are defined and not counted
    warnings: tuple[Problem, ...] = ()
    scenario: str | None = None  # the scenario that has been applied

    def __repr__(self) -> str:
        return f"<bnmaint.Model {self.title!r}: {len(self.components):,} components>"

    def _repr_html_(self) -> str:
        return import_module("bnmaint.views.notebook").model_html(self)

    @property
    def title(self) -> str:
        return f"{self.name}, scenario {self.scenario}" if self.scenario else self.name

    def variant(
        self, scenario: str | None = None, set: Mapping[str, Any] | None = None, at: float | str | None = None
    ) -> Model:
        """The model after a scenario, then the changes in `set` (by path), then a new mission time."""
        from bnmaint.model.loading import variant

        return variant(self, scenario, set or {}, at)

    def pinned(self, paths: Iterable[str]) -> Model:
        """The same model, in which each path is a number of its own even if it was inherited or left at a default."""
        missing = [path for path in paths if path not in self.numbers.index]
        return self.variant(set={path: self.value(path) for path in missing}) if missing else self

    def value(self, path: str) -> float:
        """The number at `path`, which may be inherited or a default. Refuses a path that names no number."""
        from bnmaint.model.loading import value_at

        return value_at(self, path)

    def read(self, text: float | str, allowed: Range, label: str) -> float:
        """A number given beside the model, such as `2 y` for the option that `label` names."""
        from bnmaint.model.loading import read_number

        return read_number(self, text, allowed, label)

    def problem(self, message: str, about: Instance | Gate | None = None) -> Problem:
        """`message` with its place in the file."""
        return Problem(message, self.source.file, about.line if about else 0, about.path if about else "")

    def env(self, instance: Instance) -> dict[str, float]:
        """The numbers that one instance's formulas use."""
        env = dict(zip(instance.shape.keys, self.numbers.values[list(instance.numbers)].tolist(), strict=True))
        return env if self.mission_time is None else {**env, "mission_time": self.mission_time}

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        """The components, by shape."""
        return by_shape(self.components.values())

    @cached_property
    def cause_groups(self) -> tuple[Group, ...]:
        return by_shape(self.causes.values())

    @cached_property
    def has_capacities(self) -> bool:
        kinds = {id(component.capacities): component.capacities for component in self.components.values()}
        return any(0 < capacity < UNLIMITED for capacities in kinds.values() for capacity in capacities)

    def node(self, name: str) -> NodeRef:
        """The node of that name. `C.environment` gives the shared cause where C's slot names one."""
        first, _, local = name.partition(".")
        gate = self.gates.get(name)
        if gate is not None and not gate.helper:
            return NodeRef(name, UP_DOWN, gate)
        if name in self._absolute_nodes:
            return self._absolute_nodes[name]
        owner = self.components.get(first) or self.causes.get(first)
        if owner is not None:
            slot, _, inner = local.partition(".")
            if slot in owner.shape.inputs:
                return self.node(".".join(filter(None, (owner.node_name(slot), inner))))
            known = {ref.name: ref for ref in _nodes_of(owner)}
            if name in known:
                return known[name]
            hint = self._ending_in(local, [owner]) or suggest(
                name, [*known, *(f"{first}.{slot}" for slot in owner.shape.inputs)]
            )
        elif first in self.unused:
            hint = f": the system does not use '{first}', so it is not counted."
        else:
            owners = islice(chain(self.causes.values(), self.components.values()), _MOST_SEARCHED)
            hint = self._ending_in(name, owners) or suggest(first, [*self.causes, *self.components, *self.blocks])
        raise ModelError(self.problem(f"there is no node '{name}'{hint}"))

    def _ending_in(self, end: str, owners: Iterable[Instance]) -> str:
        """The end of a message that offers the nodes whose names finish with `end`; empty if there are none."""
        names = (f"{owner.name}.{local}" for owner in owners for local in (*owner.shape.inputs, *owner.shape.by_name))
        found = [name for name in names if name.endswith(f".{end}") and HELPER_MARK not in name]
        return f"; give the whole name{' of one' * (len(found) > 1)}: {listing(found, 6)}" if found else ""

    @cached_property
    def _absolute_nodes(self) -> dict[str, NodeRef]:
        owners = [owner for group in self.groups if group.shape.absolute for owner in group.members]
        return {ref.name: ref for owner in owners for ref in _nodes_of(owner)}

    @property
    def blocks(self) -> list[str]:
        """The named blocks, and SYSTEM last."""
        return [name for name, gate in self.gates.items() if not gate.helper]

    def nodes(self) -> list[NodeRef]:
        """Every node that users can name: causes, components, then blocks."""
        refs = [ref for owner in (*self.causes.values(), *self.components.values()) for ref in _nodes_of(owner)]
        return refs + [NodeRef(name, UP_DOWN, self.gates[name]) for name in self.blocks]


def _nodes_of(owner: Instance) -> list[NodeRef]:
    refs = []
    for node in owner.shape.nodes:
        if node.name == OUTPUT and owner.shape.detail:
            refs.append(NodeRef(owner.name, UP_DOWN, owner, coarse=True))
            refs.append(NodeRef(f"{owner.name}.{owner.shape.detail}", node.states, owner))
        else:
            refs.append(NodeRef(owner.node_name(node.name), node.states, owner, node.name))
    return [ref for ref in refs if HELPER_MARK not in ref.name]


def by_shape(instances: Iterable[Instance]) -> tuple[Group, ...]:
    members: dict[int, list[Instance]] = {}
    for instance in instances:
        members.setdefault(id(instance.shape), []).append(instance)
    return tuple(
        Group(alike[0].shape, tuple(alike), np.array([each.numbers for each in alike], dtype=np.intp))
        for alike in members.values()
    )
