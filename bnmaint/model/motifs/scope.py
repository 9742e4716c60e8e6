"""What the names in a motif stand for, in one component."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from bnmaint.errors import ModelError, Problem, suggest
from bnmaint.model import aging
from bnmaint.model.expressions import ZERO, Expr, apply, name, number, total
from bnmaint.model.given import Given, Incomplete
from bnmaint.model.motifs.definition import Case, Input, Motif, Parameter
from bnmaint.model.motifs.library import Library
from bnmaint.model.ranges import Range
from bnmaint.model.shapes import OUTPUT
from bnmaint.model.syntax import HOUR, LIST_FUNCTIONS
from bnmaint.model.units import HOURS_IN

MOST_SLOTS = 1000
MOST_TERMS = 100_000  # of one formula, once its named values are written out
States = Mapping[str, str]


class Link(NamedTuple):
    """A node of the shape, or an input of it. With no name, it is missing, and stands at its one state."""

    name: str | None
    states: tuple[str, ...]


class Entry(NamedTuple):
    """One of the named entries of a parameter."""

    parameter: Parameter
    name: str


class Scope:
    """A motif in its place: the whole component, or the slot `place` of a `host`."""

    def __init__(
        self, motif: Motif, given: Given, library: Library, time_unit: str, host: Scope | None = None, place: str = ""
    ) -> None:
        self.motif, self.given, self.time_unit, self.host, self.place = motif, given, time_unit, host, place
        self.all: list[Scope] = host.all if host else []
        self.all.append(self)
        if len(self.all) > MOST_SLOTS:
            raise self.error(motif.line, f"the slots within slots are over the limit of {MOST_SLOTS:,}")
        self.left_out = host is not None and place not in given.words
        self.shared: dict[str, Link] = {}
        self.slots: dict[str, Scope] = {}
        for slot, usual in motif.slots.items():
            key = self.key(slot)
            if key in given.causes:
                self.shared[slot] = Link(key, given.words[key])
            else:
                filler = given.words.get(key) or library[usual.motif]
                self.slots[slot] = Scope(filler, given, library, time_unit, self, key)
        self._known: dict[tuple[str | None, ...], Expr] = {}
        self._parents: dict[str, list[str]] = {}
        self._open: list[str] = []

    def key(self, local: str) -> str:
        return f"{self.place}.{local}" if self.place else local

    def error(self, line: int, message: str) -> ModelError:
        return ModelError(Problem(message, self.motif.file, line, f"motif {self.motif.name}"))

    def entries(self, parameter: str, line: int) -> list[Entry]:
        found = self.motif.parameters.get(parameter)
        if found is None or found.kind != "each":
            raise self.error(line, f"'{parameter}' is not a parameter with `each`")
        return [Entry(found, each) for each in self.given.words.get(self.key(parameter), ())]

    def node_name(self, local: str, entry: Entry | None = None) -> str:
        node = self.motif.nodes[local]
        if local == self.motif.output:
            return self.place or OUTPUT
        if entry is not None and node.for_each:
            first = next(other for other in self.motif.nodes.values() if other.for_each == node.for_each)
            local = entry.name if first is node else f"{entry.name}.{local}"
        return (self.host if node.export and self.host else self).key(local)

    def link(self, word: str, line: int, entry: Entry | None = None) -> Link:
        found = self._own_link(word, entry)
        if found is None and word in self.motif.inputs and self.motif.inputs[word].states:
            found = self._input_link(word, self.motif.inputs[word])
        if found is None and self.host is not None:
            found = self.host._own_link(word)
        if found is not None:
            return found
        if word.partition(".")[0] in self.shared:
            raise self.error(line, f"'{word}' is inside a shared cause, of which a motif sees only the output")
        inputs = [each for each, meaning in self.motif.inputs.items() if meaning.states]
        raise self.error(line, f"unknown node '{word}'{suggest(word, [*self.motif.nodes, *self.motif.slots, *inputs])}")

    def _own_link(self, word: str, entry: Entry | None = None) -> Link | None:
        node = self.motif.nodes.get(word)
        if node is not None:
            reachable = not node.for_each or (entry is not None and entry.parameter.name == node.for_each)
            return Link(self.node_name(word, entry), node.states) if reachable else None
        first, _, inner = word.partition(".")
        if first in self.slots:
            return self.slots[first]._own_link(inner or self.slots[first].motif.output or "")
        for slot in self.slots.values():
            if word in slot.motif.nodes and slot.motif.nodes[word].export:
                return slot._own_link(word)
        return self.shared.get(word)

    def _input_link(self, word: str, wanted: Input) -> Link:
        for source in wanted.sources:
            found = (self.host or self)._own_link(source)
            if found is not None:
                if set(found.states) != set(wanted.states):
                    raise self.error(wanted.line, f"'{source}' must have the states {', '.join(wanted.states)}")
                return found
        if not isinstance(wanted.default, str):
            raise self.error(wanted.line, f"the input '{word}' finds no node {wanted.sources[0]}, and has no default")
        return Link(None, (wanted.default, *(state for state in wanted.states if state != wanted.default)))

    def matches(self, when: Mapping[str, tuple[str, ...]], states: States, line: int, entry: Entry | None) -> bool:
        found = True
        for word, wanted in when.items():
            link = self.link(word, line, entry)
            for state in wanted:
                if state not in link.states:
                    raise self.error(line, f"{word} has no state '{state}'{suggest(state, link.states)}")
            found &= (link.states[0] if link.name is None else states[link.name]) in wanted
        return found

    def parents(self, expr: Expr) -> list[str]:
        """The nodes, as this motif names them, on which the named values in `expr` hang."""
        found = [word for used in expr.names() if used in self.motif.values for word in self._value_parents(used)]
        return list(dict.fromkeys(found))

    def _value_parents(self, value: str) -> list[str]:
        if value not in self._parents:
            cases = self.motif.values[value]
            self._enter(value, cases[0].line)
            found = [word for case in cases for word in (*case.when, *self.parents(case.then))]
            self._parents[value] = list(dict.fromkeys(found))
            self._open.pop()
        return self._parents[value]

    def _enter(self, word: str, line: int) -> None:
        if word in self._open:
            loop = " -> ".join([*self._open[self._open.index(word) :], word])
            raise self.error(line, f"these define each other in a loop: {loop}")
        self._open.append(word)

    def resolve(self, expr: Expr, line: int, states: States | None = None, entry: Entry | None = None) -> Expr:
        """`expr` over the keys that were given, with the nodes at `states`."""
        if expr.op == "number":
            return expr
        if expr.op == "name":
            return self._name(expr.args[0], line, states or {}, entry)
        if expr.op not in LIST_FUNCTIONS:
            return apply(expr.op, *[self.resolve(arg, line, states, entry) for arg in expr.args])
        listed = self.motif.parameters.get(expr.args[0].args[0]) if expr.args[0].op == "name" else None
        if listed is None or listed.kind != "list":
            raise self.error(line, f"{expr.op} takes the name of a parameter that is a list")
        terms = list(self._items(listed).values())
        if expr.op == "count":
            return number(len(terms))
        return apply("/", total(terms), number(len(terms) if expr.op == "mean" else 1)) if terms else ZERO

    def _items(self, parameter: Parameter) -> dict[str, Expr]:
        key, defaults = self.key(parameter.name), parameter.default_items
        places = {f"{key}.{i}": i for i in range(self.given.words.get(key, len(defaults)))}
        return {each: name(each) if each in self.given.numbers else number(defaults[i]) for each, i in places.items()}

    def _name(self, word: str, line: int, states: States, entry: Entry | None) -> Expr:
        if entry is not None and word in entry.parameter.each:
            return self._setting(entry.parameter.each[word], f"{entry.parameter.name}.{entry.name}.{word}", entry)
        if word == HOUR:
            return number(1 / HOURS_IN[self.time_unit])
        if word in self.motif.values:
            return self._value(word, self.motif.values[word], line, states)
        parameter, wanted = self.motif.parameters.get(word), self.motif.inputs.get(word)
        if parameter is not None and parameter.kind == "number":
            return self._setting(parameter, word, None)
        if wanted is not None and not wanted.states:
            return self._input_number(word, wanted)
        found = self._slot_number(word) if "." in word and parameter is None else None
        if found is not None:
            return found
        if parameter is not None:
            raise self.error(line, f"'{word}' is not one number; a list goes in mean(), sum() or count()")
        known = [*self.motif.parameters, *self.motif.values, *(entry.parameter.each if entry else ())]
        raise self.error(line, f"unknown parameter '{word}'{suggest(word, known)}")

    def _setting(self, parameter: Parameter, local: str, entry: Entry | None) -> Expr:
        key = self.key(local)
        if key in self.given.numbers:
            return name(key)
        if parameter.default is None:
            meaning = (
                f" ({parameter.description[0].lower()}{parameter.description[1:]})" if parameter.description else ""
            )
            raise Incomplete(f"give {key}{meaning}, which has no default")
        if (local,) not in self._known:
            self._enter(local, parameter.line)
            self._known[local,] = self._bounded(self.resolve(parameter.default, parameter.line, None, entry))
            self._open.pop()
        return self._known[local,]

    def _value(self, word: str, cases: tuple[Case, ...], line: int, states: States) -> Expr:
        links = {parent: self.link(parent, cases[0].line) for parent in self._value_parents(word)}
        if any(link.name is not None and link.name not in states for link in links.values()):
            raise self.error(line, f"'{word}' depends on a node's state, so only a table or a process can use it")
        known = (word, None, *(states[link.name] for link in links.values() if link.name is not None))
        if known not in self._known:
            matching = [case for case in cases if self.matches(case.when, states, case.line, None)]
            if not matching:
                raise self.error(cases[0].line, f"no row of '{word}' covers {spelled(links, states)}; add one")
            self._enter(word, line)
            self._known[known] = self._bounded(self.resolve(matching[0].then, matching[0].line, states))
            self._open.pop()
        return self._known[known]

    def _input_number(self, word: str, wanted: Input) -> Expr:
        self._enter(word, wanted.line)
        found = next(filter(None, map((self.host or self)._slot_number, wanted.sources)), None)
        if found is None and not isinstance(wanted.default, Expr):
            raise self.error(wanted.line, f"the input '{word}' finds no {wanted.sources[0]}, and has no default")
        if found is None and isinstance(wanted.default, Expr):
            found = self.resolve(wanted.default, wanted.line)
        self._open.pop()
        assert found is not None
        return found

    def _slot_number(self, word: str) -> Expr | None:
        """A parameter or a value of this motif, or of one in its slots."""
        if word in self.motif.parameters or word in self.motif.values:
            return self._name(word, self.motif.line, {}, None)
        first, _, inner = word.partition(".")
        return self.slots[first]._slot_number(inner) if first in self.slots else None

    def _bounded(self, expr: Expr) -> Expr:
        def size(each: Expr) -> int:
            if each.op in ("number", "name"):
                return 1
            if id(each) not in sizes:
                sizes[id(each)] = sum(map(size, each.args))
            return sizes[id(each)]

        sizes: dict[int, int] = {}
        if size(expr) > MOST_TERMS:
            raise self.error(self.motif.line, f"a formula written out is over the limit of {MOST_TERMS:,} terms")
        return expr

    def ranges(self) -> Iterator[tuple[str, Range]]:
        """Every number that this motif takes, given or not."""
        for local, parameter in self.motif.parameters.items():
            key = self.key(local)
            if parameter.kind == "number":
                yield key, parameter.range
            elif parameter.kind == "list":
                yield from ((each, parameter.range) for each in self._items(parameter))
            elif parameter.kind == "each":
                for entry in self.entries(local, parameter.line):
                    yield from ((f"{key}.{entry.name}.{each}", one.range) for each, one in parameter.each.items())
            elif parameter.kind == "policy":
                yield from ((f"{key}.{each}", allowed) for each, allowed in aging.POLICY_NUMBERS.items())
            elif law := self.given.words.get(key):
                yield from ((f"{key}.{law}.{each}", allowed) for each, allowed in aging.LAWS[law].items())

    def setting(self, key: str) -> Expr | None:
        """The number at one of the keys of `ranges`; None for one that may be left out, and is."""
        if key in self.given.numbers:
            return name(key)
        local = key.removeprefix(self.key(""))
        if local in self.motif.parameters:
            return self._setting(self.motif.parameters[local], local, None)
        holder = next(each for word, each in self.motif.parameters.items() if local.startswith(f"{word}."))
        if holder.kind == "each":
            entry, each = local.removeprefix(f"{holder.name}.").split(".")
            return self._setting(holder.each[each], local, Entry(holder, entry))
        return self._items(holder)[key] if holder.kind == "list" else None


def spelled(links: Mapping[str, Link], states: States) -> str:
    named = (f"{word} = {link.states[0] if link.name is None else states[link.name]}" for word, link in links.items())
    return ", ".join(named) or "every case"
