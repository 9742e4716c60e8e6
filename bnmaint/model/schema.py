"""The JSON Schema of a model file, made from the tables that the reader itself uses."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from bnmaint.model import aging, plain, ranges
from bnmaint.model.choices import PRIORS
from bnmaint.model.components import COMMON
from bnmaint.model.motifs.definition import Motif, Parameter, Slot
from bnmaint.model.motifs.library import Library
from bnmaint.model.paths import TOP_NUMBERS
from bnmaint.model.ranges import Range
from bnmaint.model.structure import OPTIONS
from bnmaint.model.units import HOURS_IN
from bnmaint.model.version import FORMAT

Schema = dict[str, Any]
# An editor's YAML parser may take a name such as 010 or NO for a number or a boolean.
_NAME: Schema = {"type": ["string", "number", "boolean"]}
_TEXT: Schema = {"type": ["string", "number", "boolean", "null"]}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _number(allowed: Range, description: str = "") -> Schema:
    """A string may be a percentage, a number with a unit, or a formula."""
    schema: Schema = {"type": ["integer" if allowed.whole else "number", "string"]}
    if allowed.low > -math.inf:
        schema["exclusiveMinimum" if allowed.above_low else "minimum"] = allowed.low
    if allowed.high < math.inf:
        schema["maximum"] = allowed.high
    return {**schema, "description": description} if description else schema


def _numbers(table: Mapping[str, Range | None]) -> Schema:
    return {key: _number(allowed or ranges.NUMBER) for key, allowed in table.items()}


def _fields(properties: Mapping[str, Any], required: Iterable[str] = ()) -> Schema:
    schema = {"type": ["object", "null"], "properties": dict(properties), "additionalProperties": False}
    return {**schema, "required": list(required)} if required else schema


def _named(each: Schema, description: str = "") -> Schema:
    return {
        "type": ["object", "null"],
        "additionalProperties": each,
        **({"description": description} if description else {}),
    }


def _list(each: Schema) -> Schema:
    return {"type": "array", "items": each, "minItems": 1}


def _parameter(parameter: Parameter) -> Schema:
    if parameter.kind in ("life", "policy"):
        return _ref(parameter.kind)
    if parameter.kind == "each":
        return _named(_fields(_layout(parameter.each)), parameter.description)
    number = _number(parameter.range, parameter.description)
    if parameter.kind == "list":
        return {
            "anyOf": [{"type": "array", "items": number}, number, _named(number)],
            "description": parameter.description,
        }
    default = parameter.default and parameter.default.constant
    return number if default is None else {**number, "default": default}


def _layout(layout: Mapping[str, Any]) -> Schema:
    def one(meaning: Any) -> Schema:
        if isinstance(meaning, Slot):
            keys = {"if": {"type": "object", "required": ["motif"]}, "then": _ref("instance")}
            own = {**keys, "else": _ref(f"motif.{meaning.motif}")}
            return {"if": _NAME, "else": own} if meaning.shared else own
        return _parameter(meaning) if isinstance(meaning, Parameter) else _fields(_layout(meaning))

    return {key: one(meaning) for key, meaning in layout.items()}


def _own_keys(library: Library) -> Schema:
    motif = {"anyOf": [{"enum": list(library)}, _NAME], "description": "A built-in motif, or one of your own"}
    return {"type": _NAME, "motif": motif, "description": _TEXT, **_numbers(COMMON)}


def _motif(motif: Motif, library: Library) -> Schema:
    own = _own_keys(library)
    kept = own if set(motif.states) == {"up", "down"} else {key: own[key] for key in ("motif", "description")}
    return {**_fields({**kept, **_layout(motif.layout)}), "description": motif.description}


def _instance(library: Library) -> Schema:
    """A motif that the schema does not know, or one that comes from a type, may have any keys."""
    known = [
        {"if": {"properties": {"motif": {"const": name}}, "required": ["motif"]}, "then": _ref(f"motif.{name}")}
        for name in library
    ]
    inherited = [_ref(f"motif.{name}") for name, motif in library.items() if set(motif.states) == {"up", "down"}]
    typed = {"if": {"required": ["type"]}, "then": {"anyOf": [_ref("plain"), *inherited, {}]}, "else": _ref("plain")}
    return {
        "type": ["object", "null"],
        "properties": _own_keys(library),
        "if": {"type": "object", "required": ["motif"]},
        "then": {"allOf": known},
        "else": typed,
    }


def _plain(library: Library) -> Schema:
    chain = {
        "states": _named(_NAME, "up, down or a capacity, for each state"),
        "rates": _named(_named(_number(ranges.RATE))),
        "steps": _named(_named(_number(ranges.PROBABILITY))),
        "start": _NAME,
    }
    levels = _named(_number(ranges.PROBABILITY), "The probability of each capacity")
    return _fields({**_own_keys(library), **_numbers(plain.NUMBERS), "levels": levels, "markov": _fields(chain)})


def _structure() -> Schema:
    members = {"anyOf": [_list(_ref("structure")), _NAME]}
    link = {"type": "array", "items": [_NAME, _NAME, _ref("structure")], "minItems": 3, "maxItems": 3}
    forms = {
        **dict.fromkeys(("series", "parallel", "standby", "of", "or", "and", "xor"), members),
        "at_least": _number(ranges.COUNT),
        "network": _fields({"from": _NAME, "to": _NAME, "links": _list(link)}, ("from", "to", "links")),
        **{key: {"anyOf": [_ref("structure"), members]} for key in ("fails_if", "not")},
    }
    options = {key: _number(allowed) for key, (allowed, _) in OPTIONS.items()}
    return {"if": _NAME, "else": {**_fields({**forms, **options, "description": _TEXT}), "type": "object"}}


def _choices() -> Schema:
    change = {"set": {"type": ["object", "null"]}, "system": _ref("structure"), "description": _TEXT}
    number = _number(ranges.NUMBER)
    varied = _fields({"vary": {"type": "string"}, "from": number, "to": number, "description": _TEXT}, ("from", "to"))
    options = {**_named(_fields({**change, "cost_rate": number})), "properties": {"description": _TEXT}}
    action = {"component": _NAME, "restoration": _number(ranges.PROBABILITY), "cost": _number(ranges.AMOUNT)}
    schedule = {
        "horizon": _number(ranges.POSITIVE_TIME),
        "min_reliability": _number(ranges.PROBABILITY),
        "actions": _named(_fields({**action, "description": _TEXT}, action)),
    }
    priors = _fields({law: _fields(_numbers(keys), keys) for law, keys in PRIORS.items()})
    return {
        "scenarios": _named(_fields(change), "Alternatives to the model as written"),
        "decisions": _named({"if": {"required": ["vary"]}, "then": varied, "else": options}, "The choices open"),
        "uncertain": _named({**priors, "minProperties": 1, "maxProperties": 1}, "A law for each uncertain path"),
        "schedule": _fields(schedule, schedule),
    }


def model_schema(library: Library) -> Schema:
    kinds = {"enum": list(aging.policy_keys())}
    policy = _fields({"kind": kinds, **_numbers(aging.POLICY_NUMBERS), "running_cost": _number(ranges.NUMBER)})
    fit = _fields({**dict.fromkeys(aging.FIT_KEYS, _NAME), "law": {"enum": list(aging.LAWS)}}, ("file", "law"))
    group = {"members": _list(_NAME), "beta": _number(ranges.PROBABILITY)}
    demand_file = _fields(dict.fromkeys(("file", "column", "sheet", "decimal"), _NAME), ["file"])
    top = {
        "bnmaint": {"const": FORMAT, "description": "The format's version"},
        **dict.fromkeys(("name", "description", "currency"), _TEXT),
        "time_unit": {"anyOf": [{"enum": list(HOURS_IN)}, {"type": "string"}], "default": "h"},
        "parameters": _named(_number(ranges.NUMBER), "Named numbers, for any formula"),
        "motifs": {"anyOf": [_list(_NAME), _NAME], "description": "Files or folders with your own motifs"},
        "shared": _named({"allOf": [_ref("instance")], "required": ["motif"]}, "Causes that components share"),
        "types": _named(_ref("instance"), "Templates of components"),
        "components": _named(_ref("instance"), "The parts"),
        "blocks": _named(_ref("structure"), "Named parts of the structure"),
        "system": _ref("structure"),
        "demand": {"anyOf": [_number(ranges.AMOUNT), demand_file, _named(_number(ranges.PROBABILITY))]},
        **_numbers(TOP_NUMBERS),
        "common_cause": _named(_fields({**group, "description": _TEXT}, group)),
        **_choices(),
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": f"bnmaint model, format {FORMAT}",
        **_fields(top, ("components", "system")),
        "type": "object",
        "definitions": {
            "instance": _instance(library),
            "plain": _plain(library),
            "structure": _structure(),
            "life": _fields({**{law: _fields(_numbers(keys)) for law, keys in aging.LAWS.items()}, "fit": fit}),
            "policy": {"if": {"type": "string"}, "then": kinds, "else": policy},
            **{f"motif.{name}": _motif(motif, library) for name, motif in library.items()},
        },
    }
