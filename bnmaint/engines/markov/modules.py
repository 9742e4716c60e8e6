"""The system's chain from its components': all at once where that fits, otherwise module by module."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from bnmaint.engines.markov import structure
from bnmaint.engines.markov.chains import MOST_STATES
from bnmaint.engines.markov.parts import MOST_CONDITIONS, Joiner, Part, laid
from bnmaint.engines.markov.structure import Tally
from bnmaint.model.parts import Gate

_MOST_CELLS_WHOLE = 1 << 22


class Layout:
    """The gates under `top`. `lumps` has, for each gate, its groups of identical members that nothing else uses."""

    def __init__(self, gates: Mapping[str, Gate], top: str, kinds: Mapping[str, Hashable]) -> None:
        inner, self.leaves = structure.below(gates, [top])
        self.top, self.gates = top, {name: gates[name] for name in inner}
        self.uses = Counter(member for gate in self.gates.values() for member in gate.members)
        self.lumps: dict[str, list[list[str]]] = {}
        for name, gate in self.gates.items():
            alike = defaultdict(list)
            for member in gate.members if gate.kind in structure.SYMMETRIC else ():
                if member not in self.gates and self.uses[member] == 1:
                    alike[kinds[member]].append(member)
            self.lumps[name] = list(alike.values())
        lumped = {member for groups in self.lumps.values() for group in groups for member in group}
        self.single = [name for name in self.leaves if name not in lumped]

    def modules(self) -> set[str]:
        """The gates under which no name is used from outside, by the dates of a walk (Dutuit and Rauzy)."""
        first, last, left = dict[str, int](), dict[str, int](), dict[str, int]()
        waiting, date = [(self.top, False)], 0
        while waiting:
            (name, leaving), date = waiting.pop(), date + 1
            last[name] = date
            if leaving:
                left[name] = date
            elif first.setdefault(name, date) == date and name in self.gates:
                waiting += [(name, True), *((member, False) for member in self.gates[name].members)]
        found = set()
        for name, gate in self.gates.items():
            earliest, latest = min(first[each] for each in gate.members), max(last[each] for each in gate.members)
            if first[name] < earliest and latest < left[name]:
                found.add(name)
            first[name], last[name] = min(first[name], earliest), max(last[name], latest)
        return found


def read_levels(
    gates: Sequence[Gate], names: Sequence[str], owners: Sequence[str], states: Sequence[Tally], wanted: Sequence[str]
) -> dict[str, np.ndarray]:
    """The levels of `wanted` on a joint chain.

    Its first parts are `names`. Each of the others is some members of the gate that `owners` gives.
    """
    sizes, tallies = [len(each.level) for each in states], defaultdict(list)
    levels = {name: structure.along(states[axis].level, axis, sizes) for axis, name in enumerate(names)}
    for axis, owner in enumerate(owners, len(names)):
        tallies[owner].append(laid(states[axis], axis, sizes))
    last_reader = {member: gate.name for gate in gates for member in gate.members} | dict.fromkeys(wanted, "")
    for gate in gates:
        levels[gate.name] = structure.gate_level(gate, levels, tallies[gate.name])
        for member in gate.members:
            if last_reader[member] == gate.name:
                levels.pop(member, None)
    return levels


class Assembly:
    """`whole` tells whether `system` came from one joint chain."""

    def __init__(self, gates: Mapping[str, Gate], top: str, parts: Mapping[str, Part], joiner: Joiner) -> None:
        self.layout, self.joiner = Layout(gates, top, parts), joiner
        self.parts = {name: parts[name] for name in self.layout.single}
        self.groups = {
            name: [joiner.lumped(gates[name], parts[group[0]], len(group)) for group in groups]
            for name, groups in self.layout.lumps.items()
        }
        self.whole = self._fits([*self.parts.values(), *(part for own in self.groups.values() for part in own)])
        if self.whole:
            joiner.largest = 1
        self.system = self._joint(list(self.layout.gates), list(self.parts), top) if self.whole else self._by_modules()

    def _fits(self, parts: Sequence[Part]) -> bool:
        if sum(part.size > 1 for part in parts) > MOST_STATES.bit_length():
            return False
        states = math.prod(part.size for part in parts)
        conditions = self.joiner.conditions({cause for part in parts for cause in part.causes})
        cells = states * conditions * parts[0].law.shape[1]
        return states <= MOST_STATES and conditions <= MOST_CONDITIONS and cells <= _MOST_CELLS_WHOLE

    def _joint(self, gates: Sequence[str], names: Sequence[str], top: str | tuple[Gate, list[str]]) -> Part:
        """The joint chain under a gate, or under some members of one, reduced to its level or to their tally."""
        owners = [name for name in gates for _ in self.groups[name]]
        parts = [*(self.parts[name] for name in names), *(part for name in gates for part in self.groups[name])]
        self.joiner.check(parts)
        inner = [self.layout.gates[name] for name in gates]
        wanted = [top] if isinstance(top, str) else top[1]
        levels = read_levels(inner, names, owners, [part.states for part in parts], wanted)
        states = Tally(0, levels[top]) if isinstance(top, str) else structure.total_tally(top[0], levels, wanted, ())
        return self.joiner.join(parts, states)

    def _by_modules(self) -> Part:
        layout, joiner, modules = self.layout, self.joiner, self.layout.modules()
        for name, gate in layout.gates.items():
            if gate.kind not in structure.SYMMETRIC:
                if name in modules:
                    inner, names = structure.below(layout.gates, gate.members, self.parts)
                    self.parts[name] = self._joint([*inner, name], self._apart(names), name)
                continue
            free = {member: None for member in gate.members if member in modules and layout.uses[member] == 1}
            own = [*self.groups[name], *(joiner.lumped(gate, self.parts.pop(member), 1) for member in free)]
            layout.gates[name] = gate = replace(gate, members=tuple(each for each in gate.members if each not in free))
            if name in modules:
                self.parts[name] = self._module(gate, own)
            else:
                self.groups[name] = [joiner.fold(gate, own)] if own else []
        return self.parts[layout.top]

    def _module(self, gate: Gate, own: list[Part]) -> Part:
        """Members that share a name are taken together in one joint chain, and the groups are then added one by one."""
        gates = self.layout.gates
        bound = [member for member in gate.members if member in self.parts or member in gates]
        under = {member: structure.below(gates, [member], self.parts) for member in bound}
        for group in structure.entangled({member: [*inner, *names] for member, (inner, names) in under.items()}):
            inner, names = structure.below(gates, group, self.parts)
            own.append(self._joint(inner, self._apart(names), (gate, [each for each in bound if each in group])))
        total = self.joiner.fold(gate, own)
        return self.joiner.join([total], Tally(0, structure.finish(gate, total.states)))

    def _apart(self, names: Sequence[str]) -> list[str]:
        """Those that are parts of their own, and not counted in a gate's tally."""
        return [name for name in names if name in self.parts]
