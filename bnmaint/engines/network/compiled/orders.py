"""Orders in which to sweep the inputs of some gates, so that few conditions and few gates are open at a time."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from bnmaint.engines.network.compiled.circuit import Circuit, Part, holdings
from bnmaint.engines.network.diagrams.frontier import link_order
from bnmaint.model.parts import Gate

_CAPACITY_BITS, _JUNCTION_BITS = 3.0, 1.5  # rough sizes of what an open gate or an open junction must remember


def structural_order(gates: Mapping[str, Gate]) -> list[str]:
    """Depth first from the last gate; within a gate, the gates before the inputs, and links along the network."""
    seen: dict[str, None] = {}
    pending = [list(gates)[-1]]
    while pending:
        name = pending.pop()
        if name in gates and name not in seen:
            gate = gates[name]
            if gate.kind == "network":
                members = [*(gate.members[link] for link in link_order(gate)), *gate.members]
            else:
                members = sorted(gate.members, key=lambda member: member not in gates)
            pending.extend(reversed(members))
        seen[name] = None
    return [name for name in seen if name not in gates]


class Orders:
    def __init__(self, circuit: Circuit, gates: Mapping[str, Gate], inputs: Mapping[str, Part], binary: bool) -> None:
        self._circuit, self._gates, self._inputs, self._binary = circuit, gates, inputs, binary
        self._holders: dict[int, list[str]] = {}
        for name, part in inputs.items():
            for condition in part.scope:
                self._holders.setdefault(condition, []).append(name)
        held = holdings(inputs.values())
        self._closing = {condition for condition, uses in held.items() if uses == circuit.uses[condition]}

    def from_base(self, base: Sequence[str]) -> list[list[str]]:
        """`base`, and variants that keep together the inputs which feel a condition; the most promising first."""
        breadths = {1 << (len(self._holders[condition]) - 1).bit_length() for condition in self._closing}
        variants = dict.fromkeys(tuple(self._drawn_together(base, breadth)) for breadth in (0, *sorted(breadths)))
        return [list(order) for order in sorted(variants, key=self._cost)]

    def open_bits(self, order: Sequence[str]) -> np.ndarray:
        """At each input, log2 of the number of combinations of the conditions that are open."""
        return _coverage(len(order), self._condition_spans({name: i for i, name in enumerate(order)}))

    def _drawn_together(self, base: Sequence[str], breadth: int) -> Iterable[str]:
        """An input draws after it the others that feel its conditions, if they are at most `breadth`."""
        place = {name: i for i, name in enumerate(base)}
        waiting = {condition for condition in self._closing if len(self._holders[condition]) <= breadth}
        heap = [(math.inf, 0, i) for i in range(len(base))]
        taken: dict[str, None] = {}
        while heap:
            name = base[heapq.heappop(heap)[2]]
            taken[name] = None
            for condition in waiting.intersection(self._inputs[name].scope):
                waiting.remove(condition)
                for holder in self._holders[condition]:
                    heapq.heappush(heap, (len(self._holders[condition]), len(taken), place[holder]))
        return taken

    def _condition_spans(self, place: Mapping[str, int]) -> list[tuple[int, int, float]]:
        spans = []
        for condition, holders in self._holders.items():
            places = [place[name] for name in holders]
            end = max(places) + 1 if condition in self._closing else len(self._inputs)
            spans.append((min(places), end, math.log2(self._circuit.sizes[condition])))
        return spans

    def _cost(self, order: Sequence[str]) -> float:
        place = {name: i for i, name in enumerate(order)}
        spans = self._condition_spans(place)
        for name, gate in self._gates.items():
            places = [place[member] for member in gate.members]
            place[name] = max(places)
            bits = math.log2(gate.least + 1) + (1.0 if self._binary else _CAPACITY_BITS)
            spans.append((min(places), max(places), bits))
            junctions: dict[str, list[int]] = {}
            for link, when in zip(gate.links, places, strict=False):
                for end in link:
                    junctions.setdefault(end, []).append(when)
            spans.extend((min(each), max(each), _JUNCTION_BITS) for each in junctions.values())
        return float(np.logaddexp2.reduce(_coverage(len(order), spans)))


def _coverage(length: int, spans: Iterable[tuple[int, int, float]]) -> np.ndarray:
    changes = [0.0] * (length + 1)
    for start, end, amount in spans:
        changes[start] += amount
        changes[end] -= amount
    return np.cumsum(changes[:-1])
