"""Shared causes, types and components."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from bnmaint.errors import ModelError, listing
from bnmaint.model import aging, plain, ranges
from bnmaint.model.given import Context, Given, Incomplete
from bnmaint.model.motifs.definition import Motif
from bnmaint.model.motifs.instantiating import shape_of
from bnmaint.model.motifs.library import Library
from bnmaint.model.motifs.settings import SettingsReader
from bnmaint.model.parts import SYSTEM, UNLIMITED, Capacity, Instance
from bnmaint.model.reading import Skip, fold, skipping
from bnmaint.model.shapes import UP_DOWN, Shape
from bnmaint.model.tree import Keys, Overlay, Text, Tree

MOST_COMPONENTS = 2_000_000
MOST_TYPE_LEVELS = 100
COMMON = {"capacity": ranges.POSITIVE, "cost_rate": ranges.AMOUNT, "count": ranges.COUNT}
_OWN_KEYS = ("type", "motif", "description", *COMMON)
_TWO_STATES: tuple[Capacity, ...] = (UNLIMITED, Fraction(0))


class Layer(NamedTuple):
    """A type or a component, with all that it inherits."""

    motif: Motif | None
    given: Given
    description: str = ""


class Inventory:
    """Everything that is defined, whether or not the system uses it. None stands for one that could not be read."""

    def __init__(self, context: Context, library: Library) -> None:
        self.context, self.reader, self.ledger, self.library = context, context.reader, context.ledger, library
        self.causes: dict[str, Instance | None] = {}
        self.components: dict[str, Instance | None] = {}
        self.copies: dict[str, tuple[str, ...]] = {}  # of each component that has a count
        self.counted: dict[str, Instance] = {}  # what those copies are made from
        self.unused_types: list[str] = []
        self.types: dict[tuple[str, Motif | None], Layer | None] = {}
        self.doubts: dict[str, list[tuple[int, str, str]]] = {}  # warnings, for the components that turn out used
        self._settings = SettingsReader(context, library, self.causes)
        self._typed_types = Keys()
        self._allowed: dict[Motif | None, dict[str, None]] = {}
        self._motif_names: dict[str, Motif | None] = {}
        self._shapes: dict[Hashable, Shape] = {}
        self._idle: dict[int, list[tuple[str, str]]] = {}
        self._capacities: dict[Hashable, tuple[Capacity, ...]] = {}

    def read(self, shared: Keys, types: Keys, components: Keys) -> None:
        for name, node in shared.items():
            self.causes[str(name)] = None
            with skipping():
                self.causes[name] = self._cause(name, node)
        self._typed_types = types
        changed: dict[str, Tree] = {name: node for name, node in components.items() if type(node) is Overlay}
        for name, node in components.items():
            if type(node) is not Overlay:
                try:
                    self._component(name, node, components, changed)
                except Skip:
                    self.components.setdefault(str(name), None)
        for name, node in changed.items():
            self.reader.unknown("component", name, self.components, node.line, "components")
        self._read_unused_types()

    def claim(self, name: str, line: int, path: str, *others: Mapping[str, object]) -> str:
        """A name for a new node, which nothing else may bear."""
        plain_name = self.reader.new_name(name, line, path)
        if name == SYSTEM:
            raise self.reader.fault(line, path, f"'{SYSTEM}' names the whole; choose another name")
        if any(name in names for names in others):
            raise self.reader.fault(line, path, f"the name '{name}' is already taken; choose another")
        return plain_name

    def _cause(self, name: str, node: Tree) -> Instance:
        name, path, before = self.claim(name, node.line, "shared"), f"shared.{name}", len(self.reader.problems)
        named = _field(self.reader.mapping(node, path, "motif: environment, non_nominal: 0.15"), "motif")
        if named is None:
            raise self.reader.fault(node.line, path, "give a motif, as in {motif: environment, non_nominal: 0.15}")
        motif, given = self._settings.motif(named, path), Given()
        if motif.process:
            raise self.reader.fault(node.line, path, f"{motif.name} has times, and a shared cause holds for ever")
        typed = self.reader.fields(node, path, (*motif.layout, "motif", "description"))
        SettingsReader(self.context, self.library, None).read(typed, motif.layout, path, "", given)
        shape = self._shape(Layer(motif, given), node.line, path, before)
        numbers = tuple(given.numbers[key] for key in shape.keys)
        return Instance(
            name, shape, numbers, path=path, line=node.line, description=self.reader.label(typed, "description")
        )

    def _component(self, name: str, node: Tree, all_typed: Keys, changed: dict[str, Tree]) -> None:
        name = self.claim(name, node.line, "components", self.causes)
        path, before = f"components.{name}", len(self.reader.problems)
        typed = self.reader.mapping(node, path, "availability: 0.99")
        layer = self._layer(typed, path, self._motif(typed, path, ()), ())
        if "count" not in layer.given.common:
            self.components[name] = self._instance(name, layer, node.line, path, before)
            return
        names = self.copies[name] = tuple(self._copy_names(name, layer.given.common["count"], all_typed, changed))
        self.components.update(dict.fromkeys(names))
        own = {copy: changed.pop(copy) for copy in list(changed) if copy in self.components}
        model = self.counted[name] = self._instance(name, layer, node.line, path, before)
        for copy in names:
            if copy in own:
                self.components[copy] = self._changed_copy(copy, layer, own[copy])
            else:
                fields = model.numbers, model.causes, model.capacities, model.cost_rate
                self.components[copy] = Instance(copy, model.shape, *fields, path, model.line, model.description)
        if name in self.doubts:
            self.doubts.update(dict.fromkeys(names, self.doubts[name]))

    def _copy_names(self, name: str, index: int, all_typed: Keys, changed: Mapping[str, Tree]) -> Iterator[str]:
        count, line, path = int(self.ledger.pin(index)), self.ledger.lines[index], f"components.{name}.count"
        if len(self.components) + count > MOST_COMPONENTS:
            message = f"a count of {count:,} takes the model past the limit of {MOST_COMPONENTS:,} components"
            raise self.reader.fault(line, path, message)
        for i in range(1, count + 1):
            copy = f"{name}_{i}"
            if (copy in all_typed and copy not in changed) or copy in self.causes:
                raise self.reader.fault(line, path, f"the name of the copy '{copy}' is already taken; rename one")
            yield copy

    def _changed_copy(self, name: str, base: Layer, node: Tree) -> Instance:
        path, before = f"components.{name}", len(self.reader.problems)
        typed = self.reader.mapping(node, path)
        for key in ("type", "motif", "count"):
            if _field(typed, key) is not None:
                raise self.reader.fault(node.line, path, f"one copy cannot have its own {key}")
        return self._instance(name, self._over(base, typed, path), node.line, path, before)

    def _motif(self, typed: Keys, path: str, chain: tuple[str, ...]) -> Motif | None:
        named = _field(typed, "motif")
        if named is not None:
            return self._settings.motif(named, path)
        parent = self._parent(typed, path, chain)
        if parent is not None and parent not in self._motif_names:
            inner = f"types.{parent}"
            found = self._motif(self.reader.mapping(self._typed_types[parent], inner), inner, (*chain, parent))
            self._motif_names[parent] = found
        return None if parent is None else self._motif_names[parent]

    def _parent(self, typed: Keys, path: str, chain: tuple[str, ...]) -> str | None:
        named = _field(typed, "type")
        if named is None:
            return None
        parent = self.reader.word(named, f"{path}.type")
        if parent not in self._typed_types:
            if parent in self.library:
                raise self.reader.fault(named.line, path, f"'{parent}' is a motif, not a type; write motif: {parent}")
            raise self.reader.unknown("type", parent, self._typed_types, named.line, path)
        if parent in chain or len(chain) >= MOST_TYPE_LEVELS:
            message = f"types inherit in a loop, or past the limit of {MOST_TYPE_LEVELS}: {listing((*chain, parent))}"
            raise self.reader.fault(named.line, path, message)
        return parent

    def _layer(self, typed: Keys, path: str, motif: Motif | None, chain: tuple[str, ...]) -> Layer:
        parent = self._parent(typed, path, chain)
        return self._over(Layer(motif, Given()) if parent is None else self._type(parent, motif, chain), typed, path)

    def _type(self, name: str, motif: Motif | None, chain: tuple[str, ...]) -> Layer:
        if (name, motif) not in self.types:
            path, before = f"types.{name}", len(self.reader.problems)
            self.types[name, motif] = None
            layer = self._layer(self.reader.mapping(self._typed_types[name], path), path, motif, (*chain, name))
            if len(self.reader.problems) > before:
                layer.given.words["#faulty"] = True
            self.types[name, motif] = layer
        found = self.types[name, motif]
        if found is None:
            raise Skip
        return found

    def _over(self, base: Layer, typed: Keys, path: str) -> Layer:
        motif, given = base.motif, base.given.copy()
        if motif not in self._allowed:
            self._allowed[motif] = dict.fromkeys((*(motif.layout if motif else plain.FORM_OF), *_OWN_KEYS))
        if motif is None:
            self._refuse_lost_motif(typed, path)
        typed = self.reader.fields(typed, path, self._allowed[motif])
        for key, allowed in COMMON.items():
            if key in typed:
                given.common[key] = self.ledger.add(typed[key], f"{path}.{key}", allowed)
        if motif is None:
            plain.read_plain(self.context, typed, path, given)
        else:
            self._settings.read(typed, motif.layout, path, "", given)
        return Layer(motif, given, self.reader.label(typed, "description", path) or base.description)

    def _refuse_lost_motif(self, typed: Keys, path: str) -> None:
        strays = [key for key in typed if key not in self._allowed[None]]
        if strays and _field(typed, "motif") is None:
            fitting = [name for name, motif in self.library.items() if motif.slots and set(strays) <= {*motif.layout}]
            if fitting:
                message = f"'{strays[0]}' needs a motif; add `motif:` with one of {listing(fitting)}"
                raise self.reader.fault(typed[strays[0]].line, path, message)

    def _read_unused_types(self) -> None:
        read = {name for name, _ in self.types}
        for name, node in self._typed_types.items():
            with skipping():
                self.reader.new_name(name, node.line, "types")
                if name not in read:
                    self.unused_types.append(name)
                    typed = self.reader.mapping(node, f"types.{name}")
                    motif = self._motif(typed, f"types.{name}", (name,))
                    # One that leaves the motif to its components cannot be judged without them.
                    if motif is not None or any(
                        fold(key) in plain.FORM_OF for key in typed if type(typed[key]) is Text
                    ):
                        self._type(name, motif, ())

    def _shape(self, layer: Layer, line: int, path: str, before: int) -> Shape:
        faulty = layer.given.words.pop("#faulty", False) or len(self.reader.problems) > before
        key = layer.motif, layer.given.signature
        try:
            if key not in self._shapes:
                self._shapes[key] = (
                    shape_of(layer.motif, layer.given, self.library, self.ledger.time_unit)
                    if layer.motif
                    else plain.plain_shape(layer.given)
                )
            if not faulty:
                return self._shapes[key]
        except Incomplete as lack:
            if not faulty:
                self.reader.fault(line, path, str(lack))
        except ModelError as error:
            self.reader.add(*error.problems)
        raise Skip

    def _instance(self, name: str, layer: Layer, line: int, path: str, before: int) -> Instance:
        given, shape = layer.given, self._shape(layer, line, path, before)
        if layer.motif and shape.output.states != UP_DOWN:
            message = f"{shape.motif} is not a component's motif: its output does not have the states up and down"
            raise self.reader.fault(line, path, message)
        causes = tuple(map(given.causes.__getitem__, shape.inputs))
        if len(set(causes)) < len(causes):
            raise self.reader.fault(line, path, f"two slots name the same shared cause: {listing(causes)}")
        if layer.motif or shape.detail:
            self._doubt(name, layer.motif, given, shape)
        numbers = tuple(map(given.numbers.__getitem__, shape.keys))
        capacities, cost_rate = self._capacities_of(given, path), given.common.get("cost_rate")
        return Instance(name, shape, numbers, causes, capacities, cost_rate, path, line, layer.description)

    def _capacities_of(self, given: Given, path: str) -> tuple[Capacity, ...]:
        states, index = plain.plain_capacities(given) or _TWO_STATES, given.common.get("capacity")
        if index is None:
            return states
        if UNLIMITED not in states:
            raise self.reader.fault(self.ledger.lines[index], path, "its states give their own capacities; remove this")
        key = states, self.ledger.pin(index), self.ledger.typed.get(index)
        if key not in self._capacities:
            capacity = self.ledger.capacity(index)
            self._capacities[key] = tuple(capacity if each == UNLIMITED else each for each in states)
        return self._capacities[key]

    def _doubt(self, name: str, motif: Motif | None, given: Given, shape: Shape) -> None:
        if id(shape) not in self._idle:
            self._idle[id(shape)] = list(_idle_keys(motif, given) if motif else plain.idle_states(shape))
        if self._idle[id(shape)]:
            self.doubts[name] = [(*given.places[key], message) for key, message in self._idle[id(shape)]]


def _idle_keys(motif: Motif, given: Given) -> Iterator[tuple[str, str]]:
    for key, slot in motif.slots.items():
        if key in given.words and slot.acts_through and not any(each in given.numbers for each in slot.acts_through):
            yield key, f"this slot has no effect without {' or '.join(slot.acts_through)}"
    for key, parameter in motif.parameters.items():
        for each in aging.idle_policy_keys(given, key) if parameter.kind == "policy" else ():
            yield f"{key}.{each}", f"the policy {given.words.get(key, 'run_to_failure')} does not use this"


def _field(typed: Keys, key: str) -> Tree | None:
    found = typed.get(key)
    if found is None and not "".join(typed).islower():
        return next((node for each, node in typed.items() if fold(each) == key), None)
    return found
