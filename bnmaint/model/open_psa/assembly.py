"""The tree under one top gate, put together as a model."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bnmaint.errors import ModelError, Problem
from bnmaint.model.expressions import Expr, number
from bnmaint.model.given import Given
from bnmaint.model.model import Model
from bnmaint.model.open_psa.definitions import BASIC_EVENT, EVENT_KINDS, GATE, HOUSE_EVENT, Definition
from bnmaint.model.open_psa.elements import Element
from bnmaint.model.open_psa.groups import group_events
from bnmaint.model.open_psa.logic import Logic
from bnmaint.model.open_psa.quantities import CLOCK, MISSION_TIME, Quantities, literal
from bnmaint.model.parts import SYSTEM, UNLIMITED, Gate, Instance
from bnmaint.model.plain import plain_shape
from bnmaint.model.ranges import PROBABILITY, RATE
from bnmaint.model.shapes import Shape

if TYPE_CHECKING:
    from bnmaint.model.open_psa.source import Source

HOUSE_EVENTS = "house_events"

_NEVER = Element("int", {"value": "0"}, [], "", 0)


def _shape(form: str, *keys: str) -> Shape:
    return plain_shape(Given(numbers=dict.fromkeys(keys, 0), words={"form": form}))


_BY_PROBABILITY, _BY_RATES = _shape("probability", "unavailability"), _shape("rates", "failure_rate", "repair_rate")


def assemble(source: Source) -> Model:
    return _Assembly(source).model()


class _Assembly:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._changes: Mapping[str, Any] = source.changes
        self._quantities = Quantities(source.definitions.meanings, source.changes, source.file)
        self._logic = Logic(source.definitions.meanings, source.file)
        self._events: dict[str, tuple[Shape, tuple[str, ...], Element, str]] = {}
        self._names = {each.name for each in source.definitions.of_kind(*EVENT_KINDS)} | {SYSTEM}
        self._warnings = list(source.definitions.warnings)

    def model(self) -> Model:
        source, quantities = self._source, self._quantities
        if MISSION_TIME in self._changes:
            quantities.clock(Element(CLOCK, {}, [], source.file, 0))
        self._define_all(source.definitions.in_order([source.top]))
        gates = self._gates_used()
        used = {member for gate in gates.values() for member in gate.members}
        numbers = quantities.numbers()
        components = {
            event: Instance(
                event,
                shape,
                tuple(numbers.index[path] for path in paths),
                capacities=(UNLIMITED, Fraction(0)),
                path=f"components.{event}",
                line=self._logic.line_of(element),
                description=label,
            )
            for event, (shape, paths, element, label) in self._events.items()
            if event in used
        }
        tree = next(
            (each for each in source.definitions.trees if source.top.scope[:1] == (each.required("name"),)), None
        )
        return Model(
            name=source.root.attributes.get("name") or (tree.required("name") if tree else Path(source.file).stem),
            description=source.root.label or (tree.label if tree else "") or source.top.element.label,
            currency="",
            time_unit="h",
            numbers=numbers,
            causes={},
            components=components,
            gates=gates,
            source=source,  # type: ignore[arg-type]
            mission_time=quantities.values.get(MISSION_TIME),
            uncertain=quantities.priors,
            unused=frozenset((self._names | self._events.keys()) - used - {SYSTEM}),
            warnings=(*self._warnings, *quantities.warnings),
        )

    def _define_all(self, definitions: list[Definition]) -> None:
        events = [each for each in definitions if each.kind == BASIC_EVENT]
        bare = [each for each in events if not (each.group or each.element.children)]
        if bare:
            advice = 'give it one in <define-basic-event>, or bring in the file that does with <include file="..."/>'
            raise ModelError(
                *[each.element.problem(f"the basic event '{each.name}' has no probability; {advice}") for each in bare]
            )
        groups = list(dict.fromkeys(each.group for each in events if each.group))
        known = self._source.definitions
        for parameter in known.in_order([each for owner in (*events, *groups) for each in known.uses.get(owner, ())]):
            self._quantities.define_parameter(parameter)
        for group in groups:
            self._define_group(group)
        for each in definitions:
            if each.kind == GATE:
                self._logic.define(each)
            elif each.kind == HOUSE_EVENT:
                self._logic.events[each] = self._changes.get(f"{HOUSE_EVENTS}.{each.name}", house_value(each))
            elif not each.group:
                self._define_event(each)

    def _define_event(self, event: Definition) -> None:
        owner, given = f"components.{event.name}", event.element.only_child()
        self._logic.events[event] = event.name
        shape, paths = _BY_PROBABILITY, [f"{owner}.unavailability"]
        if self._changes.keys().isdisjoint((*paths, f"{owner}.on_demand")) and self._has_constant_rates(given):
            shape, paths = _BY_RATES, [f"{owner}.{key}" for key in _BY_RATES.keys]
            rates = given.children[:1] if len(given.children) == 2 else given.children[1:3]
            for path, rate in zip(paths, [*rates, _NEVER], strict=False):
                self._quantities.argument(path, rate, RATE)
            self._quantities.check_units(given)
            self._quantities.clock(given.children[-1])
        else:
            self._quantities.define(paths[0], given, PROBABILITY, owner)
        self._events[event.name] = shape, tuple(paths), event.element, event.element.label

    def _has_constant_rates(self, law: Element) -> bool:
        """Whether the event starts new and is read at the mission time. It then keeps its rates, and has a timeline."""
        if law.tag not in ("exponential", "GLM"):
            return False
        *arguments, time = law.arguments(*(2, 4) if law.tag == "exponential" else (4,))
        starts_up = len(arguments) == 1 or (arguments[0].tag in ("float", "int") and literal(arguments[0]) == 0)
        return starts_up and time.tag == CLOCK and not any(map(self._varies_with_time, arguments))

    def _varies_with_time(self, element: Element) -> bool:
        if element.tag == "parameter":
            return f"parameters.{self._source.definitions.meanings[element].name}" in self._quantities.timed
        return element.tag == CLOCK or any(map(self._varies_with_time, element.children))

    def _define_group(self, group: Definition) -> None:
        brought_down_by: dict[Definition, list[str]] = {member: [] for member in group.members}
        for members, probability in group_events(group, self._quantities):
            event = self._add_group_event(group, members, probability)
            for member in members:
                brought_down_by[member].append(event)
        for member, events in brought_down_by.items():
            self._logic.events[member] = self._logic.name_gate(member, "series", tuple(events))

    def _add_group_event(self, group: Definition, members: tuple[Definition, ...], probability: Expr) -> str:
        event = f"[{' '.join(member.name for member in members)}]"
        if len(members) > 1 and group.element.required("model") == "beta-factor" and group.name not in self._names:
            event = group.name
        while event in self._names:
            event += "'"
        self._names.add(event)
        path = f"#components.{event}.unavailability"
        self._quantities.add(path, probability, group.element, PROBABILITY)
        label = (
            f"{members[0].name} alone" if len(members) == 1 else group.element.label or f"Common cause in {group.name}"
        )
        self._events[event] = _BY_PROBABILITY, (path,), group.element, label
        return event

    def _add_constant(self, occurs: bool) -> None:
        """A model needs a component, even where the tree has only house events and constants."""
        top = self._source.top
        event = f"[{top.name}]"
        path = f"#components.{event}.unavailability"
        self._quantities.add(path, number(float(occurs)), top.element, PROBABILITY)
        self._events[event] = _BY_PROBABILITY, (path,), top.element, "A constant"

    def _gates_used(self) -> dict[str, Gate]:
        top, logic = self._source.top, self._logic
        event = logic.events[top]
        if isinstance(event, bool):
            if not self._events:
                self._add_constant(event)
            message = f"the gate '{top.name}' {'always' if event else 'never'} occurs, whatever the basic events do"
            self._warnings.append(Problem(message, top.element.file, top.element.line))
            event = logic.name_gate(top, "series", (logic.constant(event, next(iter(self._events)), top.name),))
        used = {event}
        for gate in reversed(logic.gates.values()):
            if gate.name in used:
                used.update(gate.members)
        whole = Gate(SYSTEM, "series", (event,), logic=True, path=SYSTEM, line=logic.line_of(top.element))
        return {**{key: gate for key, gate in logic.gates.items() if key in used}, SYSTEM: whole}


def house_value(house: Definition) -> bool:
    given = house.element.arguments(0, 1)
    if given and given[0].tag not in ("constant", "bool"):
        given[0].refuse(f'a house event takes <constant value="true"/> or "false", not <{given[0].tag}>')
    return bool(given) and given[0].truth()
