"""Rewriting a structure so that more of its modules show."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from bnmaint.engines.network.diagrams.modules import find_modules, gates_below, has_repeats
from bnmaint.model.parts import HELPER_MARK, Gate

_DUAL: dict[str, Any] = {"series": "parallel", "parallel": "series"}
_MOST_ROUNDS = 12


def simplify(gates: Mapping[str, Gate], keep: Collection[str] = ()) -> dict[str, Gate]:
    """An equivalent two-state structure, members first and the top last.

    The top, the gates in `keep` and every component stay in it, under the top, with their meaning. Other gates may
    go, and new ones have helper names. Where no name repeats the gates come back as they are.
    """
    if not has_repeats(gates):
        return dict(gates)
    structure = _Structure(gates, keep)
    structure.coalesce()
    for _ in range(_MOST_ROUNDS):
        if not structure.factor():
            break
        structure.coalesce()
    structure.group_companions()
    structure.group_independents()
    return structure.gates


class _Structure:
    def __init__(self, gates: Mapping[str, Gate], keep: Collection[str]) -> None:
        self.gates = dict(gates)
        self._top = list(gates)[-1]
        self._fixed = {self._top, *keep, *(name for name, gate in gates.items() if gate.dependent)}
        self._names = (name for i in count() if (name := f"{self._top}{HELPER_MARK}s{i}") not in gates)

    def _uses(self) -> Counter[str]:
        return Counter(member for gate in self.gates.values() for member in gate.members)

    def _add(self, kind: Any, members: Sequence[str], least: int = 0) -> str:
        if len(members) == 1:
            return members[0]
        name = next(self._names)
        self.gates[name] = Gate(name, kind, tuple(members), least)
        return name

    def _rewrite(self, name: str, members: Sequence[str], kind: Any = None) -> None:
        gate = self.gates[name]
        self.gates[name] = replace(
            gate, members=tuple(members), kind=kind or gate.kind, least=0 if kind else gate.least
        )

    def _sort(self) -> None:
        self.gates = gates_below(self.gates, self._top, ())

    def _is_loose(self, name: str, kind: str, uses: Mapping[str, int]) -> bool:
        """Whether it is a gate of that kind which its one parent may take apart."""
        return uses[name] == 1 and name in self.gates and self.gates[name].kind == kind and name not in self._fixed

    def coalesce(self) -> None:
        """Merge a series into the series above it, and likewise parallels; drop gates that only repeat another."""
        uses = self._uses()
        alias: dict[str, str] = {}
        alike: dict[tuple[Any, ...], str] = {}
        for name, gate in list(self.gates.items()):
            members = [alias.get(member, member) for member in gate.members]
            kind: str = gate.kind
            if kind == "at_least" and gate.least in (1, len(members)):
                kind = "parallel" if gate.least == 1 else "series"
            if kind in _DUAL and not gate.dependent:
                opened = (self.gates[each].members if self._is_loose(each, kind, uses) else (each,) for each in members)
                members = list(dict.fromkeys(each for group in opened for each in group))
            if kind != gate.kind or tuple(members) != gate.members:
                self._rewrite(name, members, None if kind == gate.kind else kind)
            if kind == "network" or name in self._fixed:
                continue
            if kind in _DUAL and len(members) == 1:
                same, freed = members[0], 1
            else:
                same, freed = alike.setdefault((kind, self.gates[name].least, *sorted(members)), name), 0
            if same != name:
                alias[name] = same
                uses[same] += uses[name] - freed
        self._sort()

    def factor(self) -> bool:
        """Take a member that several branches share out of them: (p and a) or (p and b) is p and (a or b)."""
        uses = self._uses()
        before = len(self.gates)
        for name, gate in list(self.gates.items()):
            if gate.kind in _DUAL and not gate.dependent:
                self._factor_branches(name, uses)
            elif gate.kind == "at_least" and not gate.dependent:
                self._factor_vote(name, uses)
        if len(self.gates) == before:
            return False
        self._sort()
        return True

    def _factor_branches(self, name: str, uses: Mapping[str, int]) -> None:
        gate = self.gates[name]
        holders: dict[str, list[str]] = {}
        for branch in gate.members:
            if self._is_loose(branch, _DUAL[gate.kind], uses) and len(self.gates[branch].members) > 1:
                for member in self.gates[branch].members:
                    if uses[member] > 1:
                        holders.setdefault(member, []).append(branch)
        merged: dict[str, str] = {}
        for holding in sorted((each for each in holders.values() if len(each) > 1), key=len, reverse=True):
            branches = [branch for branch in holding if branch not in merged]
            if len(branches) > 1 and (parts := self._split(branches)):
                joined = self._add(_DUAL[gate.kind], [*parts[0], self._add(gate.kind, parts[1])])
                merged.update(dict.fromkeys(branches, joined))
        if merged:
            self._rewrite(name, list(dict.fromkeys(merged.get(member, member) for member in gate.members)))

    def _factor_vote(self, name: str, uses: Mapping[str, int]) -> None:
        gate = self.gates[name]
        for kind in _DUAL:
            if all(self._is_loose(each, kind, uses) for each in gate.members) and (parts := self._split(gate.members)):
                self._rewrite(name, [*parts[0], self._add("at_least", parts[1], gate.least)], kind)

    def _split(self, branches: Sequence[str]) -> tuple[list[str], list[str]] | None:
        """The members that all the branches have, and what is left of each. Every branch must have something left."""
        gates = [self.gates[branch] for branch in branches]
        common = set(gates[0].members).intersection(*(gate.members for gate in gates[1:]))
        rests = [[member for member in gate.members if member not in common] for gate in gates]
        if not common or not all(rests):
            return None
        return [each for each in gates[0].members if each in common], [self._add(gates[0].kind, rest) for rest in rests]

    def group_companions(self) -> None:
        """Give one gate to the names that only ever appear together, in gates of one kind."""
        parents: dict[str, list[str]] = {}
        for name, gate in self.gates.items():
            for member in gate.members:
                parents.setdefault(member, []).append(name)
        companions: dict[tuple[str, ...], list[str]] = {}
        for member, names in parents.items():
            if len(names) > 1:
                companions.setdefault(tuple(names), []).append(member)
        merged: dict[str, str] = {}
        for family, members in companions.items():
            kinds = {"dependent" if self.gates[name].dependent else self.gates[name].kind for name in family}
            if len(members) > 1 and len(kinds) == 1 and kinds <= _DUAL.keys():
                merged.update(dict.fromkeys(members, self._add(kinds.pop(), members)))
        for name in dict.fromkeys(name for member in merged for name in parents[member]):
            self._rewrite(name, list(dict.fromkeys(merged.get(each, each) for each in self.gates[name].members)))
        if merged:
            self._sort()

    def group_independents(self) -> None:
        """Give a gate of their own to the members of a series or a parallel that share nothing with the others."""
        uses, modules = self._uses(), find_modules(self.gates)
        for name, gate in list(self.gates.items()):
            if gate.kind not in _DUAL or gate.dependent:
                continue
            alone = {
                each: None for each in gate.members if uses[each] == 1 and (each in modules or each not in self.gates)
            }
            others = [each for each in gate.members if each not in alone]
            if name in modules and others:
                clusters = self._clusters(name, others, modules)
                if alone or len(clusters) > 1:
                    self._rewrite(name, [*alone, *(self._add(gate.kind, cluster) for cluster in clusters)])
            elif len(alone) > 1 and others:
                self._rewrite(name, [self._add(gate.kind, list(alone)), *others])
        self._sort()

    def _clusters(self, module: str, members: Sequence[str], modules: Collection[str]) -> list[list[str]]:
        """The members of a module in sets that share nothing with each other."""
        leader: dict[str, str] = {}

        def find(name: str) -> str:
            while (above := leader.get(name, name)) != name:
                leader[name] = name = leader.get(above, above)
            return name

        for name, gate in gates_below(self.gates, module, modules).items():
            for member in gate.members if name != module else ():
                leader[find(member)] = find(name)
        clusters: dict[str, list[str]] = {}
        for member in members:
            clusters.setdefault(find(member), []).append(member)
        return list(clusters.values())
