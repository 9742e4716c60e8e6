"""Paths such as `types.pump.observation.missed`: finding the number at one, and changing what is there."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from bnmaint.errors import Problem, listing, suggest
from bnmaint.model import ranges
from bnmaint.model.aging import LAWS
from bnmaint.model.components import COMMON, Layer
from bnmaint.model.given import Incomplete
from bnmaint.model.motifs.library import Library
from bnmaint.model.motifs.scope import Scope
from bnmaint.model.motifs.settings import detached
from bnmaint.model.numbers import Numbers
from bnmaint.model.parts import SYSTEM, Gate, Instance
from bnmaint.model.plain import FORM_OF, RIVAL
from bnmaint.model.ranges import Range
from bnmaint.model.reading import Reader, fold
from bnmaint.model.structure import OPTIONS
from bnmaint.model.syntax import plain_number
from bnmaint.model.tree import Items, Keys, Overlay, Text, Tree, is_blank, items, keys, text

NAMED_SECTIONS = {
    "parameters": "parameter",
    "shared": "shared cause",
    "types": "type",
    "components": "component",
    "blocks": "block",
    "common_cause": "common-cause group",
    "decisions": "decision",
    "scenarios": "scenario",
}
TOP_NUMBERS = {"mission_time": ranges.TIME, "downtime_cost": ranges.AMOUNT, "discount_rate": ranges.RATE}
LABELS = ("name", "description", "currency")
TOP_KEYS = (
    *("bnmaint", *LABELS, "time_unit", "motifs", *NAMED_SECTIONS),
    *(SYSTEM, "demand", *TOP_NUMBERS, "uncertain", "schedule"),
)
_MOST_SEARCHED = 2000  # of each section, for the paths that end alike
_SLOTS_HINT = "is the shared cause '{0}'; name its number as shared.{0}.{1}"


class Located(NamedTuple):
    path: str
    range: Range
    value: float | None  # None for a number that was left out and has no default


class NoNumber(LookupError):
    """Its text says why the path names no number."""


@dataclass(frozen=True, eq=False)
class Owners:
    """All that can hold a number, used by the system or not."""

    instances: Mapping[str, Mapping[str, Instance | None]]  # by section, then by name
    counted: Mapping[str, Instance]  # what the copies of a component with a count are made from
    types: Mapping[str, Layer]
    gates: Mapping[str, Gate]
    library: Library
    time_unit: str
    parameters: Iterable[str]
    unused_types: frozenset[str]

    @cached_property
    def spellings(self) -> frozenset[str]:
        """The names of motifs' keys, of entries and of states. Two that differ only in case are not the same."""
        shapes = {id(each.shape): each.shape for named in self.instances.values() for each in named.values() if each}
        dotted = [key for shape in shapes.values() for key in (*shape.ranges, *shape.output.states)]
        dotted += [key for motif in self.library.values() for key in motif.parameters]
        return frozenset(part for key in dotted for part in key.split("."))

    def is_plain(self, section: str, name: str) -> bool:
        if section == "types":
            return name not in self.types or self.types[name].motif is None
        instance = self._instance(section, name)
        return section == "components" and (instance is None or instance.shape.motif in FORM_OF.values())

    def is_copy(self, name: str) -> bool:
        """Whether it is a copy that no path has changed."""
        original, copy = self.counted.get(name.rpartition("_")[0]), self.instances["components"].get(name)
        return original is not None and copy is not None and copy.path == original.path

    def locate(self, numbers: Numbers, path: str) -> Located:
        """The number at `path`, which may be inherited or left at a default."""
        section, _, rest = str(path).strip().partition(".")
        name, _, key = rest.partition(".")
        folded = ".".join(filter(None, (fold(section), name, ".".join(map(fold, key.split("."))))))
        for spelling in (str(path), folded):
            if spelling in numbers.index and not spelling.startswith("#"):
                i = numbers.index[spelling]
                return Located(spelling, numbers.ranges[i], float(numbers.values[i]))
            found = self._implied(numbers, spelling)
            if found is not None:
                return found
        known = [*self._paths_of(fold(section), name)] or [each for each in numbers.paths if each[0] != "#"]
        raise NoNumber(f"'{path}' names no number{self.completion(str(path)) or suggest(str(path), known)}")

    def completion(self, end: str) -> str:
        """The end of a message that offers the whole paths which finish with `end`; empty if there are none."""
        sections: dict[str, Iterable[str]] = {"types": self.types, **self.instances}
        paths = [f"parameters.{name}" for name in self.parameters]
        for section, names in sections.items():
            for name in dict.fromkeys(self._typed_name(section, each) for each in islice(names, _MOST_SEARCHED)):
                paths += self._paths_of(section, name)
        found = [path for path in paths if fold(path).endswith(f".{fold(end)}")]
        return f"; give the whole path{' of one' * (len(found) > 1)}: {listing(found, 6)}" if found else ""

    def _typed_name(self, section: str, name: str) -> str:
        return name.rpartition("_")[0] if section == "components" and self.is_copy(name) else name

    def _instance(self, section: str, name: str) -> Instance | None:
        original = self.counted.get(name) if section == "components" else None
        return original or self.instances.get(section, {}).get(name)

    def _scopes(self, layer: Layer) -> list[Scope]:
        return Scope(layer.motif, layer.given, self.library, self.time_unit).all if layer.motif else []

    def _paths_of(self, section: str, name: str) -> list[str]:
        instance, layer = self._instance(section, name), self.types.get(name) if section == "types" else None
        if layer is not None:
            own = [*layer.given.numbers, *(key for scope in self._scopes(layer) for key, _ in scope.ranges())]
        else:
            own = list(instance.shape.ranges) if instance else []
        return [f"{section}.{name}.{key}" for key in dict.fromkeys(own)]

    def _implied(self, numbers: Numbers, path: str) -> Located | None:
        if path in TOP_NUMBERS:
            return Located(path, TOP_NUMBERS[path], None if path == "mission_time" else 0.0)
        section, _, rest = path.partition(".")
        name, _, key = rest.partition(".")
        instance = self._instance(section, name)
        if instance is not None:
            found = _of_instance(instance, key, numbers)
        elif section == "types" and name in self.types:
            found = self._of_type(self.types[name], key, numbers)
        else:
            found = self._of_gate(path)
        return None if found is None else Located(path, *found)

    def _of_type(self, layer: Layer, key: str, numbers: Numbers) -> tuple[Range, float | None] | None:
        given = layer.given
        index = given.numbers.get(key, given.common.get(key))
        if index is not None:
            return numbers.ranges[index], float(numbers.values[index])
        if key in COMMON:
            return COMMON[key], 0.0 if key == "cost_rate" else None
        _refuse_shared(given.causes, key)
        for scope in self._scopes(layer):
            allowed = dict(scope.ranges()).get(key)
            if allowed is not None:
                try:
                    expr = scope.setting(key)
                except Incomplete:
                    expr = None
                env = {each: numbers.values[i] for each, i in given.numbers.items()}
                return allowed, None if expr is None else float(expr.evaluate(env))
        return None

    def _of_gate(self, path: str) -> tuple[Range, float | None] | None:
        holder, _, key = path.rpartition(".")
        for gate in self.gates.values() if key in OPTIONS else ():
            if gate.path == holder and gate.kind in OPTIONS[key][1]:
                return OPTIONS[key][0], getattr(gate, key)
        return None


def _of_instance(instance: Instance, key: str, numbers: Numbers) -> tuple[Range, float | None] | None:
    shape = instance.shape
    if key in shape.ranges:
        env = {each: numbers.values[i] for each, i in zip(shape.keys, instance.numbers, strict=True)}
        return shape.ranges[key], float(shape.settings[key].evaluate(env)) if key in shape.settings else None
    _refuse_shared(dict(zip(shape.inputs, instance.causes, strict=True)), key)
    if key == "cost_rate" and instance.capacities:
        return COMMON[key], 0.0 if instance.cost_rate is None else float(numbers.values[instance.cost_rate])
    if key == "capacity" and instance.capacities and not shape.detail:
        capacity = float(instance.capacities[0])
        return COMMON[key], capacity if COMMON[key].holds(capacity) else None
    return None


def _refuse_shared(causes: Mapping[str, str], key: str) -> None:
    slot, _, inner = key.partition(".")
    if slot in causes and inner:
        raise NoNumber(f"its {slot} {_SLOTS_HINT.format(causes[slot], inner)}")


def changed(reader: Reader, document: Keys, changes: Mapping[str, Tree], owners: Owners) -> Keys:
    """A copy of `document` with each path set. What it shares with the original is never written to."""
    root = keys(document, document.line)
    fresh: dict[int, Tree] = {id(root): root}
    for path, value in changes.items():
        parts = [part.strip() for part in path.split(".")]
        line = getattr(path, "line", value.line)
        if not all(parts):
            reader.fault(line, "", f"'{path}' is not a path; join its keys with single dots")
        elif fold(parts[0]) not in TOP_KEYS and (whole := owners.completion(".".join(parts))):
            reader.misname(Problem(f"unknown path '{path}'{whole}", reader.file, line))
        elif len(parts) == 1 and fold(parts[0]) in NAMED_SECTIONS:
            reader.fault(line, path, f"this would replace the whole section; set a path in it, as in {path}.NAME.KEY")
        else:
            _Change(reader, owners, str(path), value, line, fresh).apply(root, [fold(parts[0]), *parts[1:]])
    return root


def _drop_rivals(holder: Keys, key: str, above: str, plain: bool) -> None:
    """A new key replaces another way to say the same: a rate its mean time, a life law another."""
    for other in list(holder):
        if (above == "life" and fold(key) in (*LAWS, "fit")) or (plain and fold(other) == RIVAL.get(fold(key))):
            del holder[other]


class _Change:
    def __init__(
        self, reader: Reader, owners: Owners, path: str, value: Tree, line: int, fresh: dict[int, Tree]
    ) -> None:
        self.reader, self.owners, self.fresh = reader, owners, fresh
        self.path, self.value, self.line = path, value, line

    def apply(self, holder: Tree, parts: list[str]) -> None:
        section, depth, above, plain = parts[0], 0, "", False
        while True:
            assert not isinstance(holder, Text)
            named = depth == 1 and section in NAMED_SECTIONS
            key = self._position(holder, parts) if isinstance(holder, Items) else self._key(holder, parts, above, named)
            if key is None:
                return
            new = isinstance(holder, Keys) and key not in holder
            # A component that is new may be a copy, which only its count can tell.
            whole = not parts and (isinstance(self.value, Keys) or section == "blocks")
            if named and new and not whole and not (section == "components" and parts):
                self.reader.unknown(NAMED_SECTIONS[section], str(key), map(str, holder), self.line, self.path)
                return
            if named and section == "components" and not parts and isinstance(self.value, Keys):
                self.value = self._for_component(self.value, holder, str(key))
            if named:
                plain = self.owners.is_plain(section, str(key))
            elif new and isinstance(holder, Keys):
                _drop_rivals(holder, str(key), above, plain)
            child = self.value if not parts else self._own(None if new else holder[key], key)  # type: ignore[index]
            holder[key] = child  # type: ignore[index]
            if not parts:
                return
            holder, depth, above = child, depth + 1, "" if named else fold(str(key))

    def _for_component(self, value: Keys, components: Tree, name: str) -> Keys:
        """The keys for one copy go over those of its original."""
        before = components.get(name) if isinstance(components, Keys) else None
        copy = self.owners.is_copy(name) if before is None else type(before) is Overlay
        return keys(value, value.line, Overlay) if copy else value

    def _position(self, holder: Items, parts: list[str]) -> int | None:
        part, places = parts.pop(0), [str(i) for i in range(len(holder))]
        if part in places:
            return int(part)
        self.reader.unknown("position", part, places, self.line, self.path)
        return None

    def _key(self, holder: Keys, parts: list[str], above: str, named: bool) -> str:
        # A level is a decimal, whose point is no separator.
        if above in ("levels", "demand") and parts[0][0].isdigit():
            parts[:] = [".".join(parts)]
        part = parts.pop(0)
        if part in holder or named:
            return text(part, self.line)
        level = plain_number(part) if above in ("levels", "demand") else None
        alike = (key for key in holder if (self._same(key, part) if level is None else plain_number(key) == level))
        return next(alike, text(part, self.line))

    def _same(self, key: str, part: str) -> bool:
        return fold(key) == fold(part) and not {key, part} <= self.owners.spellings

    def _own(self, child: Tree | None, key: str | int) -> Tree:
        """A container at `key` that is this copy's own."""
        if child is not None and id(child) in self.fresh:
            return child
        made: Tree
        if isinstance(child, Keys):
            made = keys(child, child.line, type(child))
        elif isinstance(child, Items):
            made = items(child, child.line)
        else:
            made = keys(line=self.line, kind=Overlay)
            if child is not None and fold(str(key)) == "policy" and not is_blank(child):
                made["kind"] = child
            elif child is not None and child[:1].isalpha() and self.path.startswith(("types.", "components.")):
                self.reader.warn(self.line, self.path, detached(child))
        self.fresh[id(made)] = made
        return made
