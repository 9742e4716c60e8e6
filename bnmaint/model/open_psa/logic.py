"""Boolean formulas as gates. House events and constants are folded away, since a model has no constant gates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

from bnmaint.errors import ModelError
from bnmaint.model.open_psa.definitions import REFERENCES, Definition, refusal
from bnmaint.model.open_psa.elements import Element
from bnmaint.model.parts import HELPER_MARK, Gate

CONNECTIVES = ("and", "or", "not", "xor", "iff", "nand", "nor", "atleast", "cardinality", "imply", "null")

Event = str | bool  # the name of what is down when the event occurs, or whether a constant event does


class Logic:
    """`gates` grows members first. `events` says what each definition has become."""

    def __init__(self, meanings: Mapping[Element, Definition], file: str) -> None:
        self.gates: dict[str, Gate] = {}
        self.events: dict[Definition, Event] = {}
        self._meanings, self._file = meanings, file
        self._owner, self._line, self._numbers = "", 0, count()

    def define(self, gate: Definition) -> None:
        """Everything that the gate uses must be in `events`."""
        self._owner, self._line = gate.name, self.line_of(gate.element)
        event = self._formula(gate.element.only_child())
        if isinstance(event, str):
            whole = self.gates.pop(event) if event.startswith(gate.name + HELPER_MARK) else None
            kind, members, least = (whole.kind, whole.members, whole.least) if whole else ("series", (event,), 0)
            event = self.name_gate(gate, kind, members, least)
        self.events[gate] = event

    def name_gate(self, owner: Definition, kind: Any, members: tuple[str, ...], least: int = 0) -> str:
        name, line, label = owner.name, self.line_of(owner.element), owner.element.label
        self.gates[name] = Gate(
            name, kind, members, least, logic=True, path=f"blocks.{name}", line=line, description=label
        )
        return name

    def line_of(self, element: Element) -> int:
        return element.line if element.file == self._file else 0

    def constant(self, occurs: bool, about: str, owner: str) -> str:
        """A gate that is always down or always up: an event cannot differ from itself."""
        self._owner = owner
        never = self._helper("xor", [about, about])
        return self._helper("not", [never]) if occurs else never

    def _formula(self, element: Element) -> Event:
        tag = element.tag
        if tag in REFERENCES or tag == "constant":
            element.arguments(0)
            return element.truth() if tag == "constant" else self.events[self._meanings[element]]
        if tag not in CONNECTIVES:
            raise ModelError(refusal(element, "a Boolean formula", (*CONNECTIVES, *REFERENCES, "constant")))
        counts = {"not": (1,), "null": (1,), "imply": (2,)}.get(tag, ())
        events = list(map(self._formula, element.arguments(*counts)))
        if tag == "null":
            return events[0]
        if tag in ("and", "nand", "or", "nor", "not"):
            event = self._at_least(len(events) if tag.endswith("and") else 1, events)
            return self._not(event) if tag[0] == "n" else event
        if tag == "imply":
            return self._at_least(1, [self._not(events[0]), events[1]])
        if tag in ("xor", "iff"):  # both are associative, and each `iff` of a chain is a negated `xor`
            return self._odd([*events, tag == "iff" and len(events) % 2 == 0])
        if tag == "atleast" and "max" in element.attributes:
            element.refuse("<atleast> takes no max; use <cardinality>")
        least = element.whole("min")
        most = element.whole("max") if tag == "cardinality" else len(events)
        if least > min(most, len(events)):
            element.refuse(f"<{tag}> asks for at least {least} events where at most {min(most, len(events))} can count")
        return self._at_least(2, [self._at_least(least, events), self._not(self._at_least(most + 1, events))])

    def _at_least(self, least: int, events: Sequence[Event]) -> Event:
        least -= sum(event is True for event in events)
        names = [event for event in events if isinstance(event, str)]
        if not 0 < least <= len(names):
            return least <= 0
        if len(names) == 1:
            return names[0]
        if least in (1, len(names)):
            return self._helper("series" if least == 1 else "parallel", names)
        return self._helper("at_least", names, len(names) - least + 1)

    def _odd(self, events: Sequence[Event]) -> Event:
        names = [event for event in events if isinstance(event, str)]
        event: Event = self._helper("xor", names) if len(names) > 1 else names[0] if names else False
        return self._not(event) if sum(event is True for event in events) % 2 else event

    def _not(self, event: Event) -> Event:
        return self._helper("not", [event]) if isinstance(event, str) else not event

    def _helper(self, kind: Any, members: Sequence[str], least: int = 0) -> str:
        name = f"{self._owner}{HELPER_MARK}{next(self._numbers)}"
        self.gates[name] = Gate(name, kind, tuple(members), least, logic=True, line=self._line)
        return name
