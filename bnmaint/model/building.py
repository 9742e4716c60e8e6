"""From a document to a checked model."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from pathlib import Path

from bnmaint.model import sharing
from bnmaint.model.choices import ChoicesReader
from bnmaint.model.common_cause import read_common_causes
from bnmaint.model.components import Inventory
from bnmaint.model.demand import read_demand
from bnmaint.model.given import Context
from bnmaint.model.ledger import Ledger
from bnmaint.model.model import Model, by_shape
from bnmaint.model.motifs.library import Library, built_in, motif_files, read_library
from bnmaint.model.numbers import Numbers
from bnmaint.model.parts import HELPER_MARK, SYSTEM, Instance
from bnmaint.model.paths import LABELS, TOP_KEYS, TOP_NUMBERS, Owners
from bnmaint.model.reading import Reader, Skip, kind_of, skipping
from bnmaint.model.source import Source
from bnmaint.model.structure import Structure, StructureReader
from bnmaint.model.tree import Keys, Text, Tree, is_blank
from bnmaint.model.units import HOURS_IN, unit_symbol
from bnmaint.model.validity import faulty_tables
from bnmaint.model.version import check_version


def as_document(reader: Reader, root: Tree) -> Keys:
    if isinstance(root, Keys) and "motif" in root and SYSTEM not in root:
        reader.fault(root.line, "", "this is a motif, not a model; name its file under `motifs` in a model")
    elif not root or is_blank(root):
        reader.fault(0, "", "the file is empty, with no model in it; `bnmaint new FILE` writes one to start from")
    elif not isinstance(root, Keys):
        reader.fault(root.line, "", f"a model is a mapping with `components` and `system`, not {kind_of(root)}")
    else:
        return root
    reader.finish()
    raise AssertionError


def build(reader: Reader, source: Source, strict: bool) -> Model:
    """The model, though `reader` may be left with problems in its choices. A variant is not `strict`."""
    check_version(reader, source.document)
    return _Building(reader, source, strict).model()


class _Building:
    def __init__(self, reader: Reader, source: Source, strict: bool) -> None:
        self.reader, self.source, self.strict = reader, source, strict
        self.top = reader.fields(source.document, "", TOP_KEYS)
        self.ledger = Ledger(reader, self._time_unit())
        self.context = Context(reader, self.ledger, source)

    def _given(self, key: str) -> Tree | None:
        node = self.top.get(key)
        return None if node is None or is_blank(node) else node

    def _section(self, key: str) -> Keys:
        return self.reader.section(self.top.get(key), key)

    def _time_unit(self) -> str:
        node = self._given("time_unit")
        with skipping():
            if node is not None:
                word = self.reader.word(node, "time_unit")
                return unit_symbol(word) or self.reader.choice(word, "time_unit", "unit", HOURS_IN)
        return "h"

    def _library(self) -> Library:
        node = self._given("motifs")
        if node is None:
            return built_in()
        try:
            places = [self.context.file(each, "motifs") for each in self.reader.words(node, "motifs")]
            found = [
                self.context.once(("folder", each), partial(motif_files, each), node.line, "motifs") for each in places
            ]
            files = tuple(file for some in found for file in some)
            self.source.inputs.update(files)
            return self.context.once(("motifs", files), lambda: read_library(files, built_in()), node.line, "motifs")
        except Skip:
            self.reader.finish()
            raise

    def _top_number(self, key: str) -> float | None:
        node = self._given(key)
        return None if node is None else self.ledger.values[self.ledger.add(node, key, TOP_NUMBERS[key])]

    def _doubt_discount(self) -> None:
        node, unit = self._given("discount_rate"), self.ledger.time_unit
        if isinstance(node, Text) and node.endswith("%") and unit != "y":
            self.reader.warn(
                node.line, "discount_rate", f"this is {node} per {unit}; for a yearly rate write {node} /y"
            )

    def _structure(self, inventory: Inventory) -> tuple[Structure, StructureReader]:
        system, reading = self._given(SYSTEM), StructureReader(inventory, self._section("common_cause"))
        if system is None and "null" in (*inventory.components, *self._section("blocks")):  # a name like any other
            system = self.top.get(SYSTEM)
        if system is None:
            if not self.reader.misnamed:
                example = f"system: {{series: [{', '.join([*inventory.components][:3] or ['pump', 'valve'])}]}}"
                self.reader.fault(self.top.line, "", f"the model has no `system`; add one, as in {example}")
            return Structure({}, set()), reading
        return reading.read(self._section("blocks"), system), reading

    def model(self) -> Model:
        reader, ledger = self.reader, self.ledger
        ledger.read_parameters(self._section("parameters"))
        mission_time, downtime_cost, discount_rate = map(self._top_number, TOP_NUMBERS)
        self._doubt_discount()
        inventory = Inventory(self.context, self._library())
        inventory.read(self._section("shared"), self._section("types"), self._section("components"))
        common_causes = read_common_causes(inventory, self._section("common_cause"), mission_time)
        structure, reading = self._structure(inventory)
        demand = None
        with skipping():
            demand = None if (node := self._given("demand")) is None else read_demand(self.context, node)
        components = {name: each for name, each in inventory.components.items() if each and name in structure.used}
        felt = {cause for each in components.values() for cause in each.causes}
        causes = {name: each for name, each in inventory.causes.items() if each and name in felt}
        sound = not reader.problems
        numbers = self._check_tables(inventory)
        if sound:
            sharing.refuse_double_capacity(reader, structure.gates, components)
            sharing.refuse_unsound_dependence(reader, structure.gates, components)
        owners = Owners(
            {"components": inventory.components, "shared": inventory.causes},
            inventory.counted,
            {name: layer for (name, _), layer in inventory.types.items() if layer},
            reading.gates,
            inventory.library,
            ledger.time_unit,
            ledger.parameters,
            frozenset(inventory.unused_types),
        )
        choices = ChoicesReader(inventory, owners, numbers if sound else None, self.strict)
        scenarios, decisions = (
            choices.scenarios(self._section("scenarios")),
            choices.decisions(self._section("decisions")),
        )
        if sound and decisions:  # an option's price may be uncertain too
            choices.numbers = ledger.freeze()
        uncertain, schedule = choices.uncertain(self._section("uncertain")), None
        with skipping():
            schedule = None if (node := self._given("schedule")) is None else choices.schedule(node)
        name, description, currency = (reader.label(self.top, key) for key in LABELS)
        if not sound:
            reader.finish()
        for component in inventory.doubts.keys() & components.keys():
            for doubt in inventory.doubts[component]:
                reader.warn(*doubt)
        defined = {
            *inventory.components,
            *inventory.causes,
            *(name for name in reading.gates if HELPER_MARK not in name),
        }
        model = Model(
            name or Path(self.source.file).stem or "Model",
            description,
            currency,
            ledger.time_unit,
            numbers if len(numbers.paths) == len(ledger.values) else ledger.freeze(),
            causes,
            components,
            structure.gates,
            replace(self.source, owners=owners),
            demand,
            mission_time,
            downtime_cost or 0.0,
            discount_rate or 0.0,
            {name: group for name, group in common_causes.items() if name in causes},
            scenarios,
            decisions,
            uncertain,
            schedule,
            frozenset(defined - components.keys() - causes.keys() - structure.gates.keys()),
        )
        if demand and not model.has_capacities and not any(each.shape.detail for each in components.values()):
            reader.warn(self.top["demand"].line, "demand", "no component has a capacity, so the demand has no effect")
        return replace(model, warnings=tuple(sorted(reader.warnings, key=lambda problem: (problem.line, problem.key))))

    def _check_tables(self, inventory: Inventory) -> Numbers:
        copies = {name for names in inventory.copies.values() for name in names[1:]}
        instances: list[Instance] = [
            each
            for each in (*inventory.causes.values(), *inventory.components.values())
            if each and (each.shape.checks or each.shape.tied)
            if each.name not in copies or each.path.endswith(f".{each.name}")
        ]
        groups = by_shape(instances)
        for group in groups:
            columns = [group.shape.keys.index(key) for key in group.shape.tied]
            self.ledger.tied.update(group.indices[:, columns].ravel().tolist())
        numbers = self.ledger.freeze()
        if any(map(math.isnan, self.ledger.values)):
            groups = by_shape(each for each in instances if not math.isnan(numbers.values[list(each.numbers)].sum()))
        self.reader.add(*faulty_tables(groups, numbers, self.reader.file))
        return numbers
