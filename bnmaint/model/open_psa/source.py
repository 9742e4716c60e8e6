"""Reading a file, choosing its top gate, and changing its values."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bnmaint.data.files import FilePath
from bnmaint.errors import ModelError, Problem, listing, suggest
from bnmaint.model.model import Model
from bnmaint.model.open_psa.assembly import HOUSE_EVENTS, assemble
from bnmaint.model.open_psa.definitions import GATE, HOUSE_EVENT, Definition, Definitions
from bnmaint.model.open_psa.elements import Element, read_document
from bnmaint.model.open_psa.quantities import MISSION_TIME
from bnmaint.model.ranges import PROBABILITY, TIME

_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def read(path: FilePath, top_gate: str | None = None, mission_time: float | None = None) -> Model:
    """The tree under `top_gate`, which may be left out where the file has one top. Times are in hours."""
    file = os.fspath(path)
    root, text, inputs = read_document(file)
    definitions = Definitions(root)
    changes = {} if mission_time is None else {MISSION_TIME: mission_time}
    return Source(file, text, inputs, root, definitions, _top(root, definitions, top_gate), changes).model()


def _top(root: Element, definitions: Definitions, wanted: str | None) -> Definition:
    gates = definitions.of_kind(GATE)
    if not gates:
        root.refuse("the file defines no gate; a fault tree needs at least one <define-gate>")
    definitions.in_order(gates)
    if wanted is not None:
        found = next((gate for gate in gates if gate.name == wanted), None) or definitions.find(GATE, wanted)
        if found is None or found.kind != GATE:
            hint = suggest(wanted, (gate.name for gate in gates))
            raise ModelError(Problem(f"there is no gate '{wanted}'{hint}", root.file, key="--top-gate"))
        return found
    used = {each for gate in gates for each in definitions.uses.get(gate, ())}
    tops = [gate for gate in gates if gate not in used]
    if len(tops) > 1:
        names = listing((gate.name for gate in tops), 20)
        tops[1].element.refuse(f"the file has {len(tops):,} top gates: {names}. Choose one with --top-gate NAME")
    return tops[0]


@dataclass(frozen=True, eq=False, repr=False)
class Source:
    """A file as it was read, and the values that have been set since."""

    file: str
    text: str
    inputs: set[Path]
    root: Element
    definitions: Definitions
    top: Definition
    changes: Mapping[str, Any] = field(default_factory=dict)

    def model(self) -> Model:
        try:
            return assemble(self)
        except RecursionError:
            raise ModelError(
                Problem("an expression is nested too deeply; give its parts parameters", self.file)
            ) from None

    def variant(self, model: Model, scenario: str | None, changes: Mapping[str, Any], at: float | str | None) -> Model:
        """`Model.variant`. A value that is set takes the place of the whole expression, a deviate included."""
        if scenario not in (None, "base"):
            raise ModelError(
                Problem(f"there is no scenario '{scenario}': an Open-PSA file has none; use --set", self.file)
            )
        new = {path: self._read_change(model, path, value) for path, value in changes.items()}
        if at is not None:
            new[MISSION_TIME] = model.read(at, TIME, "--at")
        if not new:
            return model
        changed = replace(self, changes={**self.changes, **new}).model()
        for path in new.keys() - changed.numbers.index.keys() - self._house_events():
            raise ModelError(Problem("has no effect, since what uses it is set too; set only one", self.file, key=path))
        return changed

    def value(self, model: Model, path: str) -> float:
        """`Model.value`."""
        if path not in model.numbers.index or path.startswith("#"):
            known = [*(each for each in model.numbers.paths if not each.startswith("#")), *self._house_events()]
            raise ModelError(Problem(f"the tree has no number '{path}'{suggest(path, known)}", self.file))
        return float(model.numbers.values[model.numbers.index[path]])

    def _house_events(self) -> set[str]:
        return {f"{HOUSE_EVENTS}.{each.name}" for each in self.definitions.of_kind(HOUSE_EVENT)}

    def _read_change(self, model: Model, path: str, value: Any) -> float | bool:
        if path.startswith(HOUSE_EVENTS) and path in self._house_events():
            if str(value).lower() not in _TRUTH:
                raise ModelError(Problem(f"a house event is true or false, not '{value}'", self.file, key=path))
            return _TRUTH[str(value).lower()]
        owner, _, key = path.rpartition(".")
        if key == "unavailability" and f"{owner}.failure_rate" in model.numbers.index:
            return model.read(value, PROBABILITY, path)
        if path == MISSION_TIME:
            return model.read(value, TIME, path)
        self.value(model, path)
        return model.read(value, model.numbers.ranges[model.numbers.index[path]], path)
