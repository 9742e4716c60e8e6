"""Adding one module to the circuit, by the cheapest method that is exact for it."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnmaint.engines.network.compiled import limits, meshes, sweeps
from bnmaint.engines.network.compiled.circuit import Circuit, Part, Probe, holdings
from bnmaint.engines.network.compiled.folding import Folder
from bnmaint.engines.network.compiled.kernels import DROPPED
from bnmaint.engines.network.compiled.levels import DOWN_UP
from bnmaint.engines.network.compiled.orders import Orders, structural_order
from bnmaint.engines.network.diagrams import Diagram, has_repeats
from bnmaint.engines.network.diagrams.modules import gates_below
from bnmaint.errors import Unsupported
from bnmaint.model.parts import HELPER_MARK, Gate

FEW_CELLS = 256  # so many combinations of conditions are cheaper to carry than to avoid
_MOST_MESH_CELLS = 1 << 16
_MOST_ORDERS_TRIED = 3


class Waiting(NamedTuple):
    """A module that shares too many conditions with the outside. It will be swept together with the gates above it."""

    name: str
    held: Mapping[int, int]


Member = Part | Waiting


class Modules:
    """`given` is the evidence on gates, and `watch` those whose posteriors are wanted.

    With `unrolled`, diagrams are swept, so that the whole circuit can run on logarithms.
    """

    def __init__(
        self, circuit: Circuit, ceiling: int, given: Mapping[str, bool], watch: Collection[str], unrolled: bool
    ) -> None:
        self._circuit, self._ceiling, self._given, self._watch = circuit, ceiling, given, watch
        self._unrolled = unrolled
        self._folder = Folder(circuit, ceiling)
        self._gates: dict[str, Gate] = {}  # those to be swept
        self._inputs: dict[str, Part] = {}

    def gate(self, gate: Gate, members: Sequence[Member]) -> Member:
        """A gate whose members share nothing but conditions."""
        parts = [member for member in members if isinstance(member, Part)]
        if len(parts) == len(members) and self._folder.takes(gate, parts):
            narrow = len(parts) == 2 and parts[0].scope == parts[1].scope
            if narrow or self._circuit.cells(self._left_open(parts)) <= FEW_CELLS:
                return self._observe(gate.name, self._folder.fold(gate, parts))
        if gate.kind != "network":
            members = [*(each for each in members if isinstance(each, Waiting)), *self._folder.condense(gate, parts)]
        self._gates[gate.name] = replace(gate, members=tuple(map(self._enter, members)))
        return self._wait_or_finish(gate.name, members)

    def mesh(self, gates: Mapping[str, Gate], members: Mapping[str, Member]) -> Member:
        """Two-state gates, the top last, among which `members` and gates repeat."""
        names = {name: self._enter(member) for name, member in members.items()}
        for name, gate in gates.items():
            self._gates[name] = replace(gate, members=tuple(names.get(each, each) for each in gate.members))
        return self._wait_or_finish(list(gates)[-1], list(members.values()))

    def finish(self, member: Member) -> Part:
        if isinstance(member, Part):
            return member
        gates = gates_below(self._gates, member.name, ())
        inputs = {name: self._inputs[name] for gate in gates.values() for name in gate.members if name not in gates}
        top = gates[member.name]
        if len(gates) == 1 and len(inputs) == len(top.members) and self._folder.takes(top, list(inputs.values())):
            return self._observe(top.name, self._folder.fold(top, list(inputs.values())))
        given = {name: self._given[name] for name in gates if name in self._given and name != top.name}
        watch = {name: None for name in gates if name in self._watch and name != top.name}
        binary = all(part.levels == DOWN_UP for part in inputs.values())
        cells = self._circuit.cells(holdings(inputs.values())) if binary and not self._unrolled else math.inf
        if cells > FEW_CELLS:
            try:
                moves = self._sweep(gates, inputs, given, watch, binary)
            except Unsupported:
                if cells > _MOST_MESH_CELLS:
                    raise
            else:
                return self._observe(top.name, sweeps.lay(self._circuit, moves, inputs, self._ceiling))
        return self._observe(top.name, meshes.lay(self._circuit, gates, inputs, given, watch))

    def _enter(self, member: Member) -> str:
        if isinstance(member, Waiting):
            return member.name
        name = f"{HELPER_MARK}{len(self._inputs)}"
        self._inputs[name] = member
        return name

    def _left_open(self, members: Sequence[Member]) -> dict[int, int]:
        held = holdings(member for member in members if isinstance(member, Part))
        for member in members:
            for condition, uses in member.held.items() if isinstance(member, Waiting) else ():
                held[condition] = held.get(condition, 0) + uses
        return self._circuit.left_open(held)

    def _wait_or_finish(self, name: str, members: Sequence[Member]) -> Member:
        waiting = Waiting(name, self._left_open(members))
        return waiting if self._circuit.cells(waiting.held) > FEW_CELLS else self.finish(waiting)

    def _sweep(
        self,
        gates: Mapping[str, Gate],
        inputs: Mapping[str, Part],
        given: Mapping[str, bool],
        watch: Collection[str],
        binary: bool,
    ) -> list[sweeps.Move]:
        top, orders = list(gates)[-1], Orders(self._circuit, gates, inputs, binary)
        base = Diagram(gates, top, inputs).inputs if binary and has_repeats(gates) else structural_order(gates)
        failures: list[Unsupported] = []
        for order in orders.from_base(base):
            bits = orders.open_bits(order)
            if bits.max() > math.log2(limits.MOST_CELLS) or len(failures) == _MOST_ORDERS_TRIED:
                continue
            try:
                if binary:
                    moves = sweeps.by_diagram(Diagram(gates, top, inputs, given, watch, order), self._ceiling)
                else:
                    moves = sweeps.by_tallies(gates, inputs, order, given, watch, self._ceiling)
                return sweeps.within_limits(moves, bits)
            except Unsupported as failure:
                failures.append(failure.with_traceback(None))
        raise failures[0] if failures else limits.TooLarge(f"{limits.MOST_CELLS:,} numbers held at once")

    def _observe(self, name: str, part: Part) -> Part:
        if name in self._given:
            states = np.arange(part.step.states)
            part = self._circuit.merge(part, np.where((states > 0) == self._given[name], states, DROPPED), part.levels)
        if name in self._watch:
            self._circuit.probes[name] = Probe(part.step, part.row)
        return part
