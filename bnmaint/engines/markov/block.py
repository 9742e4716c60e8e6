"""A dependent block laid out: its units, who governs each, and the joint states that the rest of the model sees."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnmaint.engines.markov import structure
from bnmaint.engines.markov.chains import TooLarge
from bnmaint.engines.markov.sources import ComponentSource, component_source, why_not_markov
from bnmaint.engines.markov.structure import Scale, Tally
from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import Gate, Instance

MOST_MEMBERS = 200
MOST_AXES = 30  # numpy broadcasts no more
MOST_JOINT_STATES = 1 << 14
_MOST_CHOICES = 1 << 21  # joint states times the choices of running members


class Place(NamedTuple):
    """What governs a component: each standby or load-sharing gate above it, with the member that holds it."""

    paces: tuple[tuple[str, str], ...] = ()
    crew: str | None = None


@dataclass(frozen=True, eq=False)
class Unit:
    """One component, or several two-state ones that nothing tells apart, of which only the number down is kept."""

    members: tuple[Instance, ...]
    source: ComponentSource
    place: Place
    allowed: tuple[int, ...] | None  # the states of its output that an intervention leaves it

    @property
    def first(self) -> Instance:
        return self.members[0]

    @property
    def copies(self) -> int:
        return len(self.members)

    @property
    def size(self) -> int:
        return len(self.first.capacities) if self.copies == 1 else self.copies + 1


class Block:
    """A sight is one combination of the units' states, numbered with the last unit changing fastest.

    A joint state is a sight and a capacity, since a standby block's capacity also hangs on which member runs.
    """

    def __init__(
        self,
        model: Model,
        name: str,
        changed: Mapping[str, Instance],
        allowed: Mapping[str, tuple[int, ...]],
        held: Mapping[str, bool],
    ) -> None:
        """`changed` replaces some components, `allowed` limits their states, and `held` keeps gates up or down."""
        self.model, self.gate, self.held = model, model.gates[name], held
        inner, self.names = structure.below(model.gates, [name])
        if len(self.names) > MOST_MEMBERS:
            raise TooLarge(f"{len(self.names):,} components in one chain, and the limit is {MOST_MEMBERS}")
        self.gates = {each: model.gates[each] for each in inner}
        self.standbys = [gate for gate in self.gates.values() if gate.kind == "standby"]
        self.units = self._units({each: changed.get(each, model.components[each]) for each in self.names}, allowed)
        self.unit_of = {member.name: i for i, unit in enumerate(self.units) for member in unit.members}
        self.sizes = [unit.size for unit in self.units]
        self.strides = [math.prod(self.sizes[i + 1 :]) for i in range(len(self.sizes))]
        # Which member runs changes nothing outside the block unless there are capacities.
        self.choices = [len(gate.members) if model.has_capacities else 1 for gate in self.standbys]
        if math.prod(self.sizes) > MOST_JOINT_STATES or math.prod(self.sizes + self.choices) > _MOST_CHOICES:
            count = math.prod(self.sizes) * (
                1 if math.prod(self.sizes) > MOST_JOINT_STATES else math.prod(self.choices)
            )
            raise TooLarge(f"a table of {count:,} joint states of its members, and the limit is {MOST_JOINT_STATES:,}")
        self._read_structure()

    def _places(self) -> dict[str, Place]:
        places = {self.gate.name: Place()}
        for gate in reversed(self.gates.values()):
            above = Place() if gate.name in self.held else places[gate.name]
            for member in gate.members:
                paced = ((gate.name, member),) if gate.kind == "standby" or gate.load_sharing else ()
                place = Place(above.paces + paced, above.crew if gate.repair_crews is None else gate.name)
                if places.setdefault(member, place) != place:
                    reason = (
                        f"'{member}' lies in two members of this block, so it would be idle, loaded or repaired in "
                        "two ways at once; put it in series with the block"
                    )
                    raise Unsupported(self.model.problem(reason, self.gate))
        return places

    def _units(self, components: Mapping[str, Instance], allowed: Mapping[str, tuple[int, ...]]) -> list[Unit]:
        places, alike = self._places(), defaultdict(list)
        uses = Counter(member for gate in self.gates.values() for member in gate.members)
        parent = {member: gate for gate in self.gates.values() for member in gate.members}
        sources = {id(each.shape): self._source(each) for each in components.values()}
        for name, component in components.items():
            source, gate = sources[id(component.shape)], parent[name]
            exchangeable = (
                uses[name] == 1
                and name not in allowed
                and gate.kind in structure.SYMMETRIC
                and all(self.gates[above].kind != "standby" for above, _ in places[name].paces)
                and [capacity > 0 for capacity in component.capacities] == [True, False]
                and not component.shape.detail
                and set(source.conditions) <= set(component.shape.inputs)
            )
            key = (gate.name, id(component.shape), component.numbers, component.causes, component.capacities)
            alike[key if exchangeable else name].append(component)
        return [
            Unit(tuple(same), sources[id(same[0].shape)], places[same[0].name], allowed.get(same[0].name))
            for same in alike.values()
        ]

    def _source(self, component: Instance) -> ComponentSource:
        reason = why_not_markov(component.shape)
        if reason:
            reason = f"'{component.name}' is in a dependent block, but {reason}; use --engine simulation"
            raise Unsupported(self.model.problem(reason, component))
        source = component_source(component.shape)
        if source.steps or not source.timed:
            lack = "moves in steps; give it `rates`" if source.steps else "has no times; give it `mttf` and `mttr`"
            raise Unsupported(self.model.problem(f"'{component.name}' is in a dependent block, but {lack}", component))
        return source

    def _read_structure(self) -> None:
        """`ups` counts, for each gate and unit and each sight, how many are up."""
        scale = Scale((each for unit in self.units for each in unit.first.capacities), len(self.names))
        sizes, sights = self.sizes + self.choices, math.prod(self.sizes)
        if len(sizes) > MOST_AXES:
            reason = f"the block holds over the limit of {MOST_AXES} kinds of unit and standby blocks"
            raise Unsupported(self.model.problem(f"{reason}; use --engine simulation", self.gate))
        levels, tallies, ups = {}, defaultdict(list), {}
        for axis, unit in enumerate(self.units):
            own, name = scale.levels(unit.first.capacities), unit.first.name
            if unit.copies == 1:
                levels[name] = structure.along(own, axis, sizes)
                ups[name] = levels[name] > 0
                continue
            gate = next(gate for gate in self.gates.values() if name in gate.members)
            down = structure.along(np.arange(unit.size), axis, sizes)
            ups[name] = unit.copies - down
            both = structure.tally(gate, own[:1], ups[name]), structure.tally(gate, own[1:], down)
            tallies[gate.name].append(structure.combine(gate, *both))
        for name, gate in self.gates.items():
            level = self._level(gate, levels, tallies[name], sizes)
            if name in self.held:
                level = np.where(level > 0, level, level.max() or math.inf) if self.held[name] else np.zeros(1)
            levels[name] = np.asarray(level, dtype=scale.kind)
            ups[name] = levels[name] > 0
        self.ups = {name: structure.spread(up, sizes).reshape(sights, -1)[:, 0].tolist() for name, up in ups.items()}
        distinct, ranks = np.unique(structure.spread(levels[self.gate.name], sizes), return_inverse=True)
        ranks = ranks.reshape(sights, -1)
        pairs, joint = np.unique(np.arange(sights)[:, None] * len(distinct) + ranks, return_inverse=True)
        self.joint_state = joint.reshape(sights, *self.choices)
        self.sights = pairs // len(distinct)
        capacities = [scale.capacity(level) for level in distinct]
        self.capacities = tuple(capacities[rank] for rank in pairs % len(distinct))

    def _level(self, gate: Gate, levels: dict[str, np.ndarray], tallies: list[Tally], sizes: list[int]) -> np.ndarray:
        if gate.kind != "standby":
            return structure.gate_level(gate, levels, tallies)
        axis = len(self.units) + self.standbys.index(gate)
        running = structure.along(np.arange(sizes[axis]), axis, sizes)
        level = levels[gate.members[-1]]
        for member in reversed(gate.members[:-1]):  # stands in where the chosen member is down, which never lasts
            level = np.where(levels[member] > 0, levels[member], level)
        for i, member in enumerate(gate.members):
            level = np.where((running == i) & (levels[member] > 0), levels[member], level)
        return level

    def states_of(self, unit: int) -> np.ndarray:
        """For each joint state, the state of a unit's output, or the number of its copies that are down."""
        return self.sights // self.strides[unit] % self.sizes[unit]
