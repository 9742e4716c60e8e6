"""The whole model as variables: causes, components, and gates broken into small tables."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from bnmaint.engines.network.reference.instances import Unrolled, unroll_instance
from bnmaint.engines.network.reference.tallies import tally
from bnmaint.engines.network.reference.variables import MOST_NODES, Network, Variable, certain, too_large
from bnmaint.model.model import Model
from bnmaint.model.parts import HELPER_MARK, SYSTEM, UNLIMITED, Gate
from bnmaint.model.shapes import UP_DOWN

_MOST_COMBINATIONS = 16  # of the parents of one piece of a gate, unless two alone have more


class Signal(NamedTuple):
    """A variable, and the capacity that each of its states stands for."""

    variable: str
    capacities: tuple[float, ...]


@dataclass(frozen=True)
class WholeNetwork:
    variables: Network
    components: Mapping[str, Unrolled]
    capacity: Signal | None  # of the system, in full, where that was asked for
    step: Fraction  # the capacity that 1 stands for in a signal


def unroll(model: Model, do: Mapping[str, str] | None = None, full_capacity: bool = False) -> WholeNetwork:
    """Capacities are followed as far as the demand needs, or with `full_capacity` all the way."""
    if sum(len(group.members) * len(group.shape.nodes) for group in model.groups) > MOST_NODES:
        raise too_large(f"its network passes the limit of {MOST_NODES:,} nodes")
    return _Unrolling(model, do or {}, full_capacity and model.has_capacities).whole()


class _Unrolling:
    def __init__(self, model: Model, do: Mapping[str, str], full: bool) -> None:
        self.model, self.do, self.full = model, do, full
        self.network = Network()
        self.signals: dict[str, Signal] = {}
        levels = model.demand.levels if model.demand else (Fraction(0),)
        self.measured = full or (model.has_capacities and levels[-1] > 0)
        finite = [Fraction(c) for each in model.components.values() for c in each.capacities if c != UNLIMITED]
        self.step = Fraction(1, math.lcm(*(each.denominator for each in finite)))
        if self.measured and sum(finite) / self.step > 2**52:
            raise too_large("its capacities have too many digits to be added exactly")
        self.ceiling = math.inf if full else float(math.ceil(levels[-1] / self.step)) if self.measured else 1.0

    def whole(self) -> WholeNetwork:
        components = {}
        for instance in (*self.model.causes.values(), *self.model.components.values()):
            unrolled = unroll_instance(self.model, instance, self.do)
            for variable in unrolled.variables:
                self.network.add(variable)
            if instance.name in self.model.components:
                components[instance.name] = unrolled
                steps = [each / self.step if self.measured else each > 0 for each in instance.capacities]
                self.signals[instance.name] = Signal(unrolled.output, tuple(min(float(c), self.ceiling) for c in steps))
        for gate in self.model.gates.values():
            self._gate(gate)
        return WholeNetwork(self.network, components, self.signals[SYSTEM] if self.full else None, self.step)

    def _gate(self, gate: Gate) -> None:
        members = [self.signals[member] for member in gate.members]
        if gate.logic:
            members = [Signal(name, tuple(self.ceiling if c else 0.0 for c in levels)) for name, levels in members]
        parents, outcomes = self._pieces(gate, members)
        full = self.ceiling if gate.logic else float(outcomes.max())
        against_demand = gate.name == SYSTEM and self.model.demand is not None
        if not against_demand and set(outcomes.ravel().tolist()) <= {0.0, full} and full > 0:
            self._add(gate.name, UP_DOWN, parents, (outcomes == 0) * 1)
            self.signals[gate.name] = Signal(gate.name, (full, 0.0))
            return
        levels = sorted({0.0, full or self.ceiling, *outcomes.ravel().tolist()}, reverse=True)
        carrier = f"{gate.name}{HELPER_MARK}capacity"
        states = tuple("unlimited" if math.isinf(each) else f"{float(each * self.step):.15g}" for each in levels)
        states = states if self.measured else UP_DOWN
        self._add(carrier, states, parents, np.searchsorted(-np.array(levels), -outcomes))
        if gate.name in self.do:
            self.network[carrier] = certain(carrier, states, 0 if self.do[gate.name] == "up" else len(levels) - 1)
        self.signals[gate.name] = Signal(carrier, tuple(levels))
        if not gate.helper:
            table = np.array([self._meets(each) if against_demand else (each > 0, each == 0) for each in levels], float)
            self._put(Variable(gate.name, UP_DOWN, (carrier,), table))

    def _meets(self, capacity: float) -> tuple[float, float]:
        assert self.model.demand is not None
        levels, shares = self.model.demand
        delivered = UNLIMITED if capacity == self.ceiling else int(capacity) * self.step
        met = bisect_right(levels, delivered)
        return math.fsum(shares[:met]), math.fsum(shares[met:])

    def _pieces(self, gate: Gate, members: Sequence[Signal]) -> tuple[tuple[str, ...], np.ndarray]:
        """Add the helpers that the gate needs, and give its own parents and its capacity for each combination."""
        rule = tally(gate, self.ceiling)
        ordered = [members[i] for i in rule.order]
        states: list[Hashable] = [rule.start]
        before: tuple[str, ...] = ()
        place = 0
        while True:
            sizes, first = {name: len(states) for name in before}, place
            while place < len(ordered):
                wider = {**sizes, ordered[place].variable: len(ordered[place].capacities)}
                if place > first and math.prod(wider.values()) > _MOST_COMBINATIONS:
                    break
                sizes, place = wider, place + 1
            self.network.reserve(math.prod(sizes.values()) * len(states))
            reached = []
            for held in (dict(zip(sizes, each, strict=True)) for each in product(*map(range, sizes.values()))):
                state = states[held[before[0]] if before else 0]
                for i in range(first, place):
                    state = rule.step(state, i, ordered[i].capacities[held[ordered[i].variable]])
                reached.append(state)
            if place == len(ordered):
                return tuple(sizes), np.reshape([rule.capacity(state) for state in reached], [*sizes.values()])
            numbered = {state: i for i, state in enumerate(dict.fromkeys(reached))}
            states, before = list(numbered), (f"{gate.name}{HELPER_MARK}after{place}",)
            if len(states) == 1:  # a file format may insist on two states
                states *= 2
            chosen = np.reshape([numbered[state] for state in reached], [*sizes.values()])
            self._add(before[0], tuple(f"s{i}" for i in range(len(states))), tuple(sizes), chosen)

    def _add(self, name: str, states: tuple[str, ...], parents: tuple[str, ...], chosen: np.ndarray) -> None:
        self.network.reserve(chosen.size * len(states))
        self._put(Variable(name, states, parents, (chosen[..., None] == np.arange(len(states))) * 1.0))

    def _put(self, variable: Variable) -> None:
        name, states = variable.name, variable.states
        self.network.add(certain(name, states, states.index(self.do[name])) if name in self.do else variable)
