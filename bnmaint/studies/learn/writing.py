"""Learned parameters as a model that loads, with what work orders cannot tell marked as assumed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from bnmaint.errors import ModelError, listing
from bnmaint.model.loading import load
from bnmaint.model.motifs.scope import Scope
from bnmaint.model.shapes import UP_DOWN
from bnmaint.studies.drafts import Draft
from bnmaint.studies.learn.counting import Estimate

NAME = "unit"


def draft(
    source: str, top: Scope, learned: Mapping[str, Estimate], given: Mapping[str, Any], motifs: list[str]
) -> tuple[Draft, dict[str, Any]]:
    """The model, and the values that were assumed to complete it. `given` holds the user's own, by key."""
    values = {key: each.value for key, each in learned.items()} | dict(given)
    assumed = dict(_stopgaps(top, values, lists=False))
    fault = None
    for stopgaps in (assumed, dict(_stopgaps(top, values, lists=True))):
        document = _document(top, values | stopgaps, {key: learned[key] for key in learned if key not in given})
        document = {"bnmaint": 1, **({"motifs": motifs} if motifs else {}), **document}
        try:
            load(document)
        except ModelError as error:
            fault = error
            continue
        remarks = [f"From {source}: each number is counted from the work orders, and has its posterior below."]
        remarks += [f"Given, not learned: {listing(given, 50)}."] * bool(given)
        remarks += [f"Assumed, since work orders do not tell; replace them: {listing(stopgaps, 50)}."] * bool(stopgaps)
        return Draft(document, remarks), stopgaps
    assert fault is not None
    raise ModelError("these parameters do not make a model; give what it lacks with --set KEY=VALUE", *fault.problems)


def _stopgaps(top: Scope, values: Mapping[str, Any], lists: bool) -> Iterator[tuple[str, Any]]:
    """A value for each key that has neither a default nor an estimate."""
    for scope in top.all:
        for name, parameter in scope.motif.parameters.items():
            key = scope.key(name)
            if parameter.kind == "each":
                needed = [inner for inner, each in parameter.each.items() if each.default is None]
                keys = (f"{key}.{entry.name}.{inner}" for entry in scope.entries(name, 0) for inner in needed)
                yield from ((each, 1) for each in keys if each not in values)
            elif any(each == key or each.startswith(f"{key}.") for each in values):
                continue
            elif parameter.kind == "number" and parameter.default is None:
                yield key, 1
            elif parameter.kind == "life":
                yield key, {"exponential": {"rate": 1}}
            elif parameter.kind == "list" and lists and not parameter.default_items:
                yield key, [0.5]


def _document(top: Scope, values: Mapping[str, Any], learned: Mapping[str, Estimate]) -> dict[str, Any]:
    keys: dict[str, Any] = {"motif": top.motif.name}
    for key, value in values.items():
        *groups, last = key.split(".")
        holder = keys
        for group in groups:
            holder = holder.setdefault(group, {})
            if not isinstance(holder, dict):
                raise ModelError(f"--set gives '{group}' one value, but it also holds {key}")
        holder[last] = value
    if set(top.motif.states) == set(UP_DOWN):
        section, parts = "types", {"components": {NAME: {"type": NAME}}, "system": NAME}
    else:
        section, parts = "shared", {"components": {"plant": {"availability": 1}}, "system": "plant"}
    uncertain = {f"{section}.{NAME}.{key}": each.posterior for key, each in learned.items()}
    return {section: {NAME: keys}, **parts, "uncertain": uncertain}
