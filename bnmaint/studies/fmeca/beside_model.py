"""The items of a worksheet matched with a model's components, and given their importance."""

from __future__ import annotations

import re
from collections.abc import Mapping

from bnmaint.data.names import fold
from bnmaint.errors import listing, suggest
from bnmaint.model.model import Model
from bnmaint.studies.engines import infer
from bnmaint.studies.fmeca.ranks import ranks
from bnmaint.studies.fmeca.result import Item
from bnmaint.studies.fmeca.worksheet import Worksheet
from bnmaint.studies.importance import importance


def beside_model(
    worksheet: Worksheet, items: Mapping[str, Item], model: Model
) -> tuple[dict[str, Item], list[tuple[str, float]]]:
    """The items with their importance, and the components that no item stands for, most important first.

    An item that stands for several components takes the measures of the most important.
    """
    if not items:
        worksheet.table.require("item")
    parts = _parts(worksheet, items, model)
    if not any(parts.values()):
        fix = f"name them alike, or add a column 'model component'. Its components are: {listing(model.components)}"
        raise worksheet.table.origin.error(f"no item is a component or a block of the model; {fix}")
    found = importance(model).to_dict()["components"]
    measures = {name: (each["criticality"] or 0.0, each["birnbaum"] or 0.0) for name, each in found.items()}
    named = {name for names in parts.values() for name in names}
    measures |= {name: _of_block(model, name) for name in named - set(measures)}
    known = {item: max(measures[name] for name in names) for item, names in parts.items() if names}
    places = ranks([float(f"{share:.10g}") for share, _ in known.values()])
    items = dict(items)
    for (item, (share, birnbaum)), place in zip(known.items(), places, strict=True):
        items[item] = items[item]._replace(
            components=parts[item], birnbaum=birnbaum, importance=share, importance_rank=place
        )
    for name, gate in reversed(list(model.gates.items())):
        named.update(gate.members if name in named else ())
    unlisted = [(name, measures[name][0]) for name in found if name not in named]
    return items, sorted(unlisted, key=lambda pair: -pair[1])


def _parts(worksheet: Worksheet, items: Mapping[str, Item], model: Model) -> dict[str, tuple[str, ...]]:
    """For each item, what its `component` cells name; without any, what bears its name or is described by it."""
    owners = {**model.components, **{name: model.gates[name] for name in model.blocks}}
    called: dict[str, list[str]] = {}
    for label in (lambda each: each.name, lambda each: each.path.partition(".")[2], lambda each: each.description):
        taken = set(called)
        for name, owner in owners.items():
            if (key := fold(label(owner))) and key not in taken:
                called.setdefault(key, []).append(name)

    def meant(text: str) -> list[str]:
        return [text] if text in owners else called.get(fold(text), [])

    column, row_of = worksheet.columns.get("component"), {name: row for row, name in enumerate(worksheet.ids)}
    cells, parts = worksheet.texts("component"), {}
    for name, item in items.items():
        found = []
        for cell, row in {cells[row_of[mode]]: row_of[mode] for mode in item.modes}.items():
            for text in [cell] if meant(cell) else filter(None, map(str.strip, re.split("[,;+]", cell))):
                if column is not None and not meant(text) and text not in model.unused:
                    column.origin.warn(f"the model has no '{text}'{suggest(text, owners)}", int(column.lines[row]))
                found += meant(text)
        parts[name] = tuple(dict.fromkeys(found or meant(name)))
    return parts


def _of_block(model: Model, name: str) -> tuple[float, float]:
    now, if_up, if_down = (
        infer(model, "compiled", [], {}, do).system.down for do in ({}, {name: "up"}, {name: "down"})
    )
    return (now - if_up) / now if now else 0.0, if_down - if_up
