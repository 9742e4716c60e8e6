"""Blocks and the system, as gates."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from bnmaint.model import ranges
from bnmaint.model.components import Inventory
from bnmaint.model.parts import HELPER_MARK, SYSTEM, Gate
from bnmaint.model.reading import Skip, kind_of, skipping
from bnmaint.model.tree import Items, Keys, Text, Tree, is_blank

MOST_DEPTH = 1000
MOST_MEMBERS = 10_000_000
FORMS = ("series", "parallel", "at_least", "network", "fails_if", "standby")
FAULT_FORMS = ("or", "and", "at_least", "xor", "not")
# Each further key, its range, and the forms that take it.
OPTIONS = {
    "switch": (ranges.PROBABILITY, ("standby",)),
    "dormant": (ranges.FACTOR, ("standby",)),
    "load_sharing": (ranges.PURE_NUMBER, ("parallel", "at_least")),
    "repair_crews": (ranges.COUNT, FORMS),
}
_KEYS = dict.fromkeys((*FORMS, "of", *OPTIONS, "description", *FAULT_FORMS))
_TURNED = {"or": "series", "and": "parallel"}


class _Job(NamedTuple):
    name: str
    node: Tree
    path: str
    owner: str
    fault: bool  # it is an operand of a fault tree


@dataclass
class Structure:
    gates: dict[str, Gate]  # those that the system uses, members first
    used: set[str]  # components


class StructureReader:
    """It keeps a list of jobs in place of recursion, so that depth costs no stack."""

    def __init__(self, inventory: Inventory, taken: Mapping[str, object]) -> None:
        self.inventory, self.reader, self.ledger, self.taken = inventory, inventory.reader, inventory.ledger, taken
        self.blocks = Keys()
        self.gates: dict[str, Gate] = {}
        self._jobs: list[_Job] = []
        self._inline: dict[tuple[int, bool], str] = {}  # a YAML alias is read once, however often it is used
        self._members = 0

    def read(self, blocks: Keys, system: Tree) -> Structure:
        self.blocks, inventory = blocks, self.inventory
        for name, node in blocks.items():
            with skipping():
                others = inventory.components, inventory.copies, inventory.causes, self.taken
                name = inventory.claim(name, node.line, "blocks", *others)
                self._jobs.append(_Job(name, node, f"blocks.{name}", name, False))
        self._jobs.append(_Job(SYSTEM, system, SYSTEM, SYSTEM, False))
        for job in self._jobs:
            try:
                self.gates[job.name] = self._gate(job)
            except Skip:
                self.gates[job.name] = Gate(job.name, "series", ())
        if self.gates[SYSTEM].dependent:
            self._wrap_system()
        order, used = self._walk([SYSTEM])
        self._walk([name for name in self.gates if name not in order], order)
        return Structure({name: self.gates[name] for name in order}, used)

    def _wrap_system(self) -> None:
        inner = replace(self.gates[SYSTEM], name=f"{SYSTEM}{HELPER_MARK}0")
        self.gates[inner.name] = inner
        self.gates[SYSTEM] = Gate(SYSTEM, "series", (inner.name,), path=SYSTEM, line=inner.line)

    def _gate(self, job: _Job) -> Gate:
        node, path = job.node, job.path
        if isinstance(node, Text) and (not is_blank(node) or node in self.inventory.components or node in self.blocks):
            return Gate(job.name, "series", self._single(node, path, job), path=path, line=node.line)
        if not isinstance(node, Keys):
            example = "a name, or {series: [a, b]}, or {parallel: [a, b]}"
            raise self.reader.fault(node.line, path, f"this takes a structure, not {kind_of(node)}: {example}")
        before = len(self.reader.problems)
        typed = self.reader.fields(node, path, _KEYS)
        forms = [key for key in typed if key in FORMS or key in FAULT_FORMS]
        if len(forms) != 1:
            if len(self.reader.problems) > before:
                raise Skip
            said = f", not {' and '.join(forms)}; nest one in the other" if forms else ""
            raise self.reader.fault(node.line, path, f"give one of {', '.join(FORMS)}{said}")
        form = forms[0]
        if form not in FORMS and not job.fault:
            advice = "write series or parallel, or put it under fails_if"
            raise self.reader.fault(typed[form].line, path, f"'{form}' is a gate of a fault tree; {advice}")
        if ("of" in typed) != (form == "at_least"):
            raise self.reader.fault(node.line, path, "at_least and of go together, as in {at_least: 2, of: [a, b, c]}")
        fields = {**self._form(form, typed, job), **self._options(form, typed, job)}
        description = self.reader.label(typed, "description", path)
        return Gate(job.name, path=path, line=node.line, description=description, **fields)

    def _form(self, form: str, typed: Keys, job: _Job) -> dict[str, Any]:
        path = f"{job.path}.{form}"
        logic = job.fault and form in FAULT_FORMS
        if form == "network":
            return self._network(typed[form], path, job)
        if form in ("fails_if", "not"):
            node = typed[form]
            node = node[0] if isinstance(node, Items) and len(node) == 1 else node
            members = self._single(node, path, job._replace(fault=True))
            return {"kind": "not" if form == "not" else "series", "members": members, "logic": True}
        if form != "at_least":
            members = self._list(typed[form], path, job._replace(fault=logic))
            return {"kind": _TURNED.get(form, str(form)), "members": members, "logic": logic}
        members = self._list(typed["of"], f"{job.path}.of", job)
        least = int(self.ledger.fixed(typed[form], path, ranges.COUNT))
        if least > len(members):
            message = f"at_least is {least}, but there are only {len(members)} members; lower it, or add members"
            raise self.reader.fault(typed[form].line, path, message)
        return {
            "kind": "at_least",
            "members": members,
            "least": len(members) - least + 1 if logic else least,
            "logic": logic,
        }

    def _options(self, form: str, typed: Keys, job: _Job) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key in typed if len(typed) > 1 else ():
            if key in OPTIONS:
                allowed, forms = OPTIONS[key]
                if form not in forms or (job.fault and form in FAULT_FORMS):
                    message = f"'{key}' goes on a block that is {' or '.join(forms)}"
                    raise self.reader.fault(typed[key].line, job.path, message)
                index = self.ledger.add(typed[key], f"{job.path}.{key}", allowed)
                value = self.ledger.values[index]
                if allowed.whole or (key == "load_sharing" and value == 0):  # these decide which chain is built
                    self.ledger.pin(index)
                found[str(key)] = int(value) if allowed.whole else value
        return found

    def _network(self, node: Tree, path: str, job: _Job) -> dict[str, Any]:
        typed = self.reader.fields(node, path, ("from", "to", "links"), ("from", "to", "links"))
        start, end = (str(self.reader.word(typed[key], f"{path}.{key}")) for key in ("from", "to"))
        links: list[tuple[str, str]] = []
        members: list[str] = []
        for i, link in enumerate(self.reader.sequence(typed["links"], f"{path}.links")):
            inner = f"{path}.links.{i}"
            if not isinstance(link, Items) or len(link) != 3:
                raise self.reader.fault(link.line, inner, "a link is a list of three: [one end, the other, component]")
            ends = str(self.reader.word(link[0], inner)), str(self.reader.word(link[1], inner))
            if ends[0] == ends[1]:
                raise self.reader.fault(link.line, inner, f"the link joins '{ends[0]}' to itself")
            named = self._member(link[2], f"{inner}.2", job._replace(fault=False))
            members += named
            links += [ends] * len(named)
        self._require_joined(start, end, links, typed, path)
        return {"kind": "network", "members": tuple(members), "links": tuple(links), "terminals": (start, end)}

    def _require_joined(self, start: str, end: str, links: list[tuple[str, str]], typed: Keys, path: str) -> None:
        neighbours: dict[str, list[str]] = {}
        for one, other in links:
            neighbours.setdefault(one, []).append(other)
            neighbours.setdefault(other, []).append(one)
        for key, point in (("from", start), ("to", end)):
            if point not in neighbours:
                raise self.reader.unknown("end of a link", point, neighbours, typed[key].line, f"{path}.{key}")
        if start == end:
            raise self.reader.fault(typed["to"].line, path, "from and to must differ")
        reached, waiting = {start}, [start]
        for point in waiting:
            fresh = set(neighbours[point]) - reached
            reached |= fresh
            waiting += fresh
        if end not in reached:
            raise self.reader.fault(typed.line, path, f"no links join '{start}' to '{end}'; check their ends' names")
        for point, others in neighbours.items():
            if point not in (start, end) and len(set(others)) == 1:
                self.reader.warn(typed["links"].line, path, f"'{point}' is a dead end, so its link has no effect")

    def _list(self, node: Tree, path: str, job: _Job) -> tuple[str, ...]:
        if isinstance(node, Text) and node in self.inventory.copies:
            return self._member(node, path, job)
        listed = self.reader.sequence(node, path)
        if not listed:
            raise self.reader.fault(node.line, path, "the list is empty; name one member or more")
        members: list[str] = []
        for i, each in enumerate(listed):
            members += self._member(each, path if type(each) is Text else f"{path}.{i}", job)
        return tuple(members)

    def _single(self, node: Tree, path: str, job: _Job) -> tuple[str, ...]:
        members = self._member(node, path, job)
        if len(members) > 1:
            advice = f"say how they combine, as in {{{'or' if job.fault else 'series'}: [{node}]}}, or name one"
            raise self.reader.fault(node.line, path, f"'{node}' stands for {len(members):,} copies; {advice}")
        return members

    def _member(self, node: Tree, path: str, job: _Job) -> tuple[str, ...]:
        inventory = self.inventory
        if not isinstance(node, Text):
            key = id(node), job.fault
            if key not in self._inline:
                self._inline[key] = f"{job.owner}{HELPER_MARK}{len(self._inline) + 1}"
                self._jobs.append(_Job(self._inline[key], node, path, job.owner, job.fault))
            found: tuple[str, ...] = (self._inline[key],)
        else:
            found = inventory.copies.get(node) or (str(node),)
            if found[0] not in inventory.components and node not in self.blocks:
                self._refuse_name(node, path)
        self._members += len(found)
        if self._members > MOST_MEMBERS:
            self.reader.fault(node.line, path, f"the structure lists over the limit of {MOST_MEMBERS:,} members")
            self.reader.finish()
        return found

    def _refuse_name(self, node: Text, path: str) -> None:
        inventory = self.inventory
        if node in inventory.causes or node in self.taken:
            self.reader.fault(node.line, path, f"'{node}' is a shared cause, not a component or a block")
        elif node == SYSTEM:
            self.reader.fault(node.line, path, f"'{SYSTEM}' cannot be a part of itself")
        elif inventory.components.get(node.rpartition("_")[0], True) is not None:  # else its count is at fault
            known = [*inventory.copies, *self.blocks, *inventory.components]
            self.reader.unknown("component or block", node, known, node.line, path)

    def _walk(self, tops: list[str], done: Mapping[str, int] | None = None) -> tuple[dict[str, int], set[str]]:
        """The depth of each gate under `tops`, members first, and the components there. Refuses loops."""
        depths, used = dict(done or {}), set()
        for top in tops:
            trail = {} if top in depths else {top: iter(self.gates[top].members)}
            names = list(trail)
            while names:
                for member in trail[names[-1]]:
                    if member not in self.gates:
                        used.add(member)
                    elif member in trail:
                        self._refuse_loop([*names[names.index(member) :], member])
                    elif member not in depths:
                        trail[member] = iter(self.gates[member].members)
                        names.append(member)
                        break
                else:
                    gate = self.gates[names.pop()]
                    del trail[gate.name]
                    depths[gate.name] = 1 + max((depths.get(member, 0) for member in gate.members), default=0)
                    if depths[gate.name] > MOST_DEPTH + 1:
                        self.reader.fault(
                            gate.line, gate.path, f"the structure is past the limit of {MOST_DEPTH:,} deep"
                        )
                        self.reader.finish()
        return depths, used

    def _refuse_loop(self, loop: list[str]) -> None:
        named = [name for name in loop if HELPER_MARK not in name]
        gate = self.gates[loop[0]]
        shown = " -> ".join(named if len(named) <= 12 else [*named[:10], "...", named[-1]])
        self.reader.fault(gate.line, gate.path, f"a block holds itself, in a loop: {shown}")
