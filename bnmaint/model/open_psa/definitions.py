"""What a file defines, and which definition each name in it means."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from bnmaint.errors import ModelError, Problem, suggest
from bnmaint.model.open_psa.elements import Element
from bnmaint.model.parts import SYSTEM

GATE, BASIC_EVENT, HOUSE_EVENT, PARAMETER, GROUP = "gate", "basic-event", "house-event", "parameter", "CCF-group"
EVENT_KINDS = (GATE, BASIC_EVENT, HOUSE_EVENT)
REFERENCES = frozenset(("event", *EVENT_KINDS))

_KINDS = {f"define-{kind}": kind for kind in (*EVENT_KINDS, PARAMETER, GROUP)}
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_UNSUPPORTED = {
    tag: what
    for what, tags in {
        "event trees": "define-event-tree define-rule test-initiating-event test-functional-event",
        "initiating events": "define-initiating-event define-initiating-event-group",
        "consequences": "define-consequence define-consequence-group",
        "alignments": "define-alignment",
        "substitutions": "define-substitution",
        "external functions": "define-extern-library define-extern-function extern-function",
    }.items()
    for tag in tags.split()
}


@dataclass(slots=True, eq=False)
class Definition:
    """`name` is what users type: the name of a public thing, and the path of a private one with `/` for its dots."""

    kind: str
    name: str
    element: Element
    scope: tuple[str, ...]
    group: Definition | None = None  # the common-cause group of a basic event
    members: list[Definition] = field(default_factory=list)  # of a group


def refusal(element: Element, expected: str, known: tuple[str, ...]) -> Problem:
    """Why an element cannot stand where it does."""
    if element.tag in _UNSUPPORTED:
        return element.problem(
            f"<{element.tag}>: {_UNSUPPORTED[element.tag]} are not supported; keep only the fault trees and their data"
        )
    return element.problem(f"<{element.tag}> is not {expected}{suggest(element.tag, known)}")


class Definitions:
    """Events of every kind share one space of names, and parameters and groups have one each."""

    def __init__(self, root: Element) -> None:
        self.warnings: list[Problem] = []
        self.trees: list[Element] = []
        self.meanings: dict[Element, Definition] = {}  # of each reference
        self.uses: dict[Definition, list[Definition]] = {}  # the events of a gate; the parameters of anything else
        self._problems: list[Problem] = []
        self._public: dict[tuple[str, str], Definition] = {}
        self._by_path: dict[tuple[str, str], Definition] = {}
        self._all: dict[Definition, None] = {}
        self._collect(root, (), False)
        self._raise_problems()
        for group in self.of_kind(GROUP):
            self._enrol(group)
        for definition in list(self._all):
            for reference in _references(definition):
                self._link(definition, reference)
        self._raise_problems()
        self._spell()

    def of_kind(self, *kinds: str) -> list[Definition]:
        return [each for each in self._all if each.kind in kinds]

    def find(self, kind: str, name: str, scope: tuple[str, ...] = ()) -> Definition | None:
        """A path from the container in which the name is written comes first, then a public name or a full path.

        An event of another kind does not hide one of the kind asked for.
        """
        space = _space(kind)
        nearest = self._by_path.get((space, ".".join((*scope, name)))) or self._public.get((space, name))
        if nearest and kind in (nearest.kind, "event"):
            return nearest
        outer = (self._by_path.get((space, ".".join((*scope[:depth], name)))) for depth in reversed(range(len(scope))))
        found = [each for each in (nearest, self._public.get((space, name)), *outer) if each]
        return next((each for each in found if each.kind == kind), found[0] if found else None)

    def in_order(self, tops: list[Definition]) -> list[Definition]:
        """The gates and the events under them, or else parameters, each after those that it uses. Refuses a loop."""
        done: dict[Definition, None] = {}
        for top in tops:
            path = {top: iter(self.uses.get(top, ()))}
            while path and top not in done:
                last = next(reversed(path))
                for used in path[last]:
                    if used in path:
                        loop = [each.name for each in list(path)[list(path).index(used) :]]
                        shown = " -> ".join([*loop[:10], *["..."] * (len(loop) > 10), used.name])
                        last.element.refuse(f"the {used.kind} '{used.name}' depends on itself: {shown}; break the loop")
                    if used not in done:
                        path[used] = iter(() if used.kind == BASIC_EVENT else self.uses.get(used, ()))
                        break
                else:
                    done[path.popitem()[0]] = None
        return list(done)

    def _raise_problems(self) -> None:
        if self._problems:
            raise ModelError(*self._problems)

    def _collect(self, container: Element, scope: tuple[str, ...], private: bool) -> None:
        for element in container.children:
            if element.tag in _KINDS:
                self._define(_KINDS[element.tag], element, scope, _is_private(element, private))
            elif element.tag == "model-data":
                self._collect(element, scope, private)
            elif element.tag in _CONTAINERS:
                self.trees += [] if scope else [element]
                self._collect(element, (*scope, element.required("name")), _is_private(element, private))
            else:
                self._problems.append(refusal(element, "a definition", (*_KINDS, *_CONTAINERS)))

    def _define(self, kind: str, element: Element, scope: tuple[str, ...], private: bool) -> Definition:
        name = element.required("name")
        private = private and bool(scope)
        path = ".".join((*scope, name))
        definition = Definition(kind, path if private else name, element, scope)
        space = _space(kind)
        earlier = self._by_path.get((space, path)) if scope else None
        earlier = earlier or (None if private else self._public.get((space, name)))
        if earlier:
            place = f"{earlier.element.file}:{earlier.element.line}"
            if earlier.kind != kind:
                element.refuse(f"'{name}' is already a {earlier.kind}, at {place}; two events cannot share a name")
            self.warnings.append(
                element.problem(f"'{name}' is defined again, so its definition at {place} is not used")
            )
            del self._all[earlier]
            for table, key in ((self._public, name), (self._by_path, ".".join((*earlier.scope, name)))):
                if table.get((space, key)) is earlier:
                    table[space, key] = definition
        self._all[definition] = None
        if scope:
            self._by_path[space, path] = definition
        if not private:
            self._public[space, name] = definition
        if kind == GROUP and private:
            element.attributes["role"] = "private"
        return definition

    def _enrol(self, group: Definition) -> None:
        """A group defines its members, unless the file does so elsewhere."""
        for listed in (each for part in group.element.children if part.tag == "members" for each in part.children):
            if listed.tag not in (BASIC_EVENT, "event"):
                listed.refuse(f"the members of a group are <basic-event> elements, not <{listed.tag}>")
            listed.arguments(0)
            member = self.find(BASIC_EVENT, listed.required("name"), group.scope)
            member = member or self._define(BASIC_EVENT, listed, group.scope, _is_private(group.element, False))
            if member.kind != BASIC_EVENT:
                listed.refuse(f"'{member.name}' is a {member.kind}; the members of a group are basic events")
            if member.group:
                listed.refuse(f"'{member.name}' is already a member of the group '{member.group.name}'")
            if member.element.children:
                message = f"'{member.name}' takes the distribution of its group '{group.name}', not this probability"
                self.warnings.append(member.element.problem(message))
            member.group = group
            group.members.append(member)

    def _link(self, owner: Definition, reference: Element) -> None:
        name = reference.required("name")
        kind = reference.attributes.get("type", "event") if reference.tag == "event" else reference.tag
        if kind != PARAMETER and kind not in REFERENCES:
            reference.refuse(f"'{kind}' is not a type of event{suggest(kind, EVENT_KINDS)}")
        found = self.find(kind, name, owner.scope)
        if found is None and kind == BASIC_EVENT:  # allowed, until its probability is needed
            found = self._define(kind, Element(kind, {"name": name}, [], reference.file, reference.line), (), False)
        if found is None:
            hint = self.hint(kind, name) if len(self._problems) < 10 else ""
            self._problems.append(reference.problem(f"the {kind} '{name}' is not defined{hint}"))
        elif kind not in (found.kind, "event"):
            self._problems.append(reference.problem(f"'{name}' is a {found.kind}, not a {kind}"))
        else:
            self.meanings[reference] = found
            self.uses.setdefault(owner, []).append(found)

    def hint(self, kind: str, name: str) -> str:
        """The end of a message about a name that means nothing."""
        alike = [each for each in self._all if _space(each.kind) == _space(kind)]
        hidden = next((each for each in alike if each.name.endswith(f".{name}")), None)
        if hidden:
            return f" here: it is private to its container; write '{hidden.name}'"
        return suggest(name, (each.name for each in alike if kind in (each.kind, "event")))

    def _spell(self) -> None:
        """A model's names hold no dot, and `system` is the whole."""
        taken = {(_space(each.kind), each.name) for each in self._all}
        for each in self._all:
            if "." in each.name or (each.name == SYSTEM and each.kind in EVENT_KINDS):
                each.name = each.name.replace(".", "/") if "." in each.name else "/".join((*each.scope, SYSTEM))
                while (_space(each.kind), each.name) in taken:
                    each.name += "'"
                taken.add((_space(each.kind), each.name))


def _space(kind: str) -> str:
    return "event" if kind in REFERENCES else kind


def _is_private(element: Element, inherited: bool) -> bool:
    role = element.attributes.get("role")
    if role not in (None, "private", "public"):
        element.refuse(f"role must be private or public, not '{role}'")
    return inherited if role is None else role == "private"


def _references(definition: Definition) -> Iterator[Element]:
    tags = REFERENCES if definition.kind == GATE else (PARAMETER,)
    pending = definition.element.children[::-1]
    while pending:
        element = pending.pop()
        if element.tag in tags:
            yield element
        elif element.tag in _UNSUPPORTED:
            raise ModelError(refusal(element, "", ()))
        pending += element.children[::-1]
