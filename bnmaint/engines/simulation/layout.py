"""The structure and the demand, as the loop's records."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate

import numpy as np

from bnmaint.engines.simulation.kernel import records
from bnmaint.model.model import Model
from bnmaint.model.parts import UNLIMITED, Capacity, Gate

_KINDS = {
    "series": records.SERIES,
    "parallel": records.PARALLEL,
    "at_least": records.AT_LEAST,
    "network": records.NETWORK,
    "standby": records.STANDBY,
    "not": records.NOT,
    "xor": records.XOR,
}
_MOST_QUANTA = records.UNLIMITED // 4  # in all finite capacities together


class Scale:
    """Capacities as whole numbers of a quantum. Only those with more digits than 60 bits hold are rounded."""

    def __init__(self, model: Model) -> None:
        finite = [[c for c in each.capacities if 0 < c < UNLIMITED] for each in model.components.values()]
        total = sum(max(each) for each in finite if each)
        common = math.lcm(*{Fraction(capacity).denominator for each in finite for capacity in each})
        exact = total * common <= _MOST_QUANTA
        self.quantum = Fraction(1, common) if exact else Fraction(10) ** math.ceil(math.log10(total / _MOST_QUANTA))

    def each(self, capacities: Iterable[Capacity]) -> list[int]:
        return [records.UNLIMITED if c == UNLIMITED else math.ceil(c / self.quantum) for c in capacities]

    def levels(self, model: Model) -> np.ndarray:
        if model.demand is None:
            return np.array([(1, 1.0, 0.0), (0, 0.0, 0.0)], records.LEVEL)
        demand, chances = model.demand
        tails = list(accumulate(reversed(chances)))
        means = list(accumulate(float(level) * p for level, p in zip(demand[::-1], chances[::-1], strict=True)))
        rows = [
            (min(math.ceil(level / self.quantum), records.UNLIMITED), tail / tails[-1], mean / tails[-1])
            for level, tail, mean in zip(demand, tails[::-1], means[::-1], strict=True)
        ]
        return np.array([*rows, (0, 0.0, 0.0)], records.LEVEL)


class Layout:
    """`blocks` gives each outermost dependent gate's nodes by name, parents first."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.place = {name: i for i, name in enumerate((*model.components, *model.gates))}
        self.units = np.zeros(len(model.components), records.UNIT)
        self.units["block"] = self.units["crew"] = records.NONE
        self.nodes = np.zeros(len(self.place), records.NODE)
        self.lists: list[int] = []
        self.arcs: list[tuple[int, int, int]] = []
        self.junctions: list[int] = []
        self.blocks: dict[str, list[str]] = {}
        parents: list[list[int]] = [[] for _ in self.place]
        for name, gate in model.gates.items():
            self._add_gate(gate)
            for member in gate.members:
                parents[self.place[member]].append(self.place[name])
        self.nodes["first_parent"], self.nodes["last_parent"] = zip(*map(self._list, parents), strict=True)
        inside: set[str] = set()
        for name, gate in reversed(list(model.gates.items())):
            if gate.dependent and name not in inside:
                inside.update(self._add_block(gate))

    def _list(self, numbers: Iterable[int]) -> tuple[int, int]:
        first = len(self.lists)
        self.lists.extend(numbers)
        return first, len(self.lists)

    def _add_gate(self, gate: Gate) -> None:
        node, size = self.nodes[self.place[gate.name]], len(gate.members)
        node["kind"], node["size"], node["logic"] = _KINDS[gate.kind], size, gate.logic
        node["least"] = {"series": size, "parallel": 1}.get(gate.kind, gate.least)
        node["first_member"] = self._list(self.place[member] for member in gate.members)[0]
        if gate.dependent:
            node["switch"], node["dormant"], node["load_sharing"] = gate.switch, gate.dormant, gate.load_sharing
            node["crews"] = gate.repair_crews or 0
        if gate.kind == "network":
            ends = dict.fromkeys([*gate.terminals, *(end for link in gate.links for end in link)])
            junction = {end: i for i, end in enumerate(ends, len(self.junctions))}
            node["first_arc"], node["first_junction"] = len(self.arcs), len(self.junctions)
            self.junctions += [records.NONE] * len(ends)
            node["last_junction"] = len(self.junctions)
            for link in gate.links:
                for tail, head in (link, link[::-1]):
                    self.arcs.append((junction[head], self.junctions[junction[tail]], 0))
                    self.junctions[junction[tail]] = len(self.arcs) - 1

    def _add_block(self, top: Gate) -> list[str]:
        gates, place = self.model.gates, self.place
        found, waiting = {top.name}, [top.name]
        while waiting:
            new = set(gates[waiting.pop()].members) - found
            found |= new
            waiting += [name for name in new if name in gates]
        names = self.blocks[top.name] = sorted(found, key=place.__getitem__, reverse=True)
        below: dict[str, list[int]] = {}
        for name in reversed(names):
            members = gates[name].members if name in gates else ()
            below[name] = list(dict.fromkeys(unit for member in members for unit in below[member])) or [place[name]]
        for name in names:
            node = self.nodes[place[name]]
            node["first_below"], node["last_below"] = self._list(below[name])
            if node["crews"]:  # inner gates come later, so that a component calls on the nearest crews
                self.units["crew"][below[name]] = place[name]
        self.units["block"][below[top.name]] = place[top.name]
        node = self.nodes[place[top.name]]
        node["crews_alone"] = not any(gates[n].kind == "standby" or gates[n].load_sharing for n in names if n in gates)
        node["first_inside"], node["last_inside"] = self._list(place[name] for name in names)
        return names
