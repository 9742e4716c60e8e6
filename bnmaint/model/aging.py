"""The keys of a life law and of a replacement policy."""

from __future__ import annotations

from collections.abc import Mapping

from bnmaint.model import ranges
from bnmaint.model.expressions import Expr, name
from bnmaint.model.given import Context, Given, Incomplete
from bnmaint.model.ranges import Range
from bnmaint.model.reading import skipping
from bnmaint.model.tree import Keys, Text, Tree, is_blank, keys

LAWS: dict[str, dict[str, Range]] = {
    "weibull": {"shape": ranges.POSITIVE_FACTOR, "scale": ranges.POSITIVE_TIME},
    "exponential": {"rate": ranges.POSITIVE_RATE},
    "lognormal": {"mu": ranges.PURE_NUMBER, "sigma": ranges.POSITIVE_FACTOR},
    "gamma": {"shape": ranges.POSITIVE_FACTOR, "scale": ranges.POSITIVE_TIME},
    "normal": {"mean": ranges.POSITIVE_TIME, "sd": ranges.POSITIVE_TIME},
}
POLICY_NUMBERS = {
    "interval": ranges.POSITIVE_TIME,
    "periods": ranges.COUNT,
    "degradation": ranges.POSITIVE_FACTOR,
    "restoration": ranges.PROBABILITY,
    "min_age": ranges.TIME,
    "horizon": ranges.POSITIVE_TIME,
    "interventions": ranges.WHOLE,
    "corrective_restoration": ranges.PROBABILITY,
}
FIT_KEYS = ("file", "law", "sheet", "decimal", "time", "event", "censored", "failure", "entry", "count")
_NOT_OPTIMISED = ("degradation", "restoration")


def policy_keys() -> Mapping[str, tuple[str, ...]]:
    from bnmaint.model.policies import KEYS

    return KEYS


def read_life(context: Context, node: Tree, path: str, key: str, given: Given) -> None:
    laws = context.reader.fields(node, path, (*LAWS, "fit"))
    if len(laws) > 1:
        raise context.reader.fault(node.line, path, f"give one law, not {' and '.join(laws)}")
    for law, numbers in laws.items():
        if given.words.get(key) != law:
            given.drop(key)
        if law == "fit":
            _read_fit(context, numbers, f"{path}.fit", key, given)
            return
        given.words[key] = str(law)
        for each, value in context.reader.fields(numbers, f"{path}.{law}", LAWS[law]).items():
            given.numbers[f"{key}.{law}.{each}"] = context.ledger.add(value, f"{path}.{law}.{each}", LAWS[law][each])


def _read_fit(context: Context, node: Tree, path: str, key: str, given: Given) -> None:
    reader, unit = context.reader, context.ledger.time_unit
    asked = reader.fields(node, path, FIT_KEYS, ("file", "law"))
    file, law = context.file(asked["file"], path), reader.choice(asked["law"], f"{path}.law", "law", LAWS)
    columns = {str(each): str(reader.word(value, path)) for each, value in asked.items() if each not in ("file", "law")}

    def fit() -> dict[str, float]:
        from bnmaint.data.for_models import fitted_life

        return fitted_life(file, law, unit, **columns)

    fitted = context.once(("fit", file, law, unit, *columns.items()), fit, node.line, path)
    given.words[key] = law
    for each, allowed in LAWS[law].items():
        given.numbers[f"{key}.{law}.{each}"] = context.ledger.enter(f"#{path}.{each}", fitted[each], allowed, node.line)


def read_policy(context: Context, node: Tree, path: str, key: str, given: Given) -> None:
    reader = context.reader
    if isinstance(node, Text) and not is_blank(node):
        node = keys({"kind": node}, node.line)
    typed: Keys = reader.fields(node, path, ("kind", *POLICY_NUMBERS, "running_cost"))
    for each, value in typed.items():
        given.places[f"{key}.{each}"] = value.line, f"{path}.{each}"
        with skipping():
            if each == "kind":
                given.words[key] = reader.choice(value, f"{path}.kind", "kind of policy", policy_keys())
            elif each == "running_cost":
                given.words[f"{key}.{each}"] = _running_cost(context, value, f"{path}.{each}", given)
            else:
                given.numbers[f"{key}.{each}"] = context.ledger.add(value, f"{path}.{each}", POLICY_NUMBERS[each])


def _running_cost(context: Context, node: Tree, path: str, given: Given) -> Expr:
    def meaning(used: str) -> Expr:
        if used == "age":
            return name(used)
        if f"parameters.{used}" in context.ledger.index:
            given.numbers[f"parameters.{used}"] = context.ledger.index[f"parameters.{used}"]
        return name(f"parameters.{used}")

    return context.ledger.formula(node, path, free=("age",)).expr.substitute(meaning)


def life_of(given: Given, key: str, kind: str) -> tuple[str | None, dict[str, Expr]]:
    law = given.words.get(key)
    if law is None:
        if kind != "running_cost":
            raise Incomplete(f"give {key}, as in {key}: {{weibull: {{shape: 2, scale: 1000}}}}")
        return None, {}
    missing = [each for each in LAWS[law] if f"{key}.{law}.{each}" not in given.numbers]
    if missing:
        raise Incomplete(f"give {' and '.join(missing)} in {key}.{law}")
    return law, {each: name(f"{key}.{law}.{each}") for each in LAWS[law]}


def policy_of(given: Given, key: str) -> tuple[str, dict[str, Expr], Expr | None]:
    """The kind, its numbers, and the running cost."""
    numbers = {each: name(f"{key}.{each}") for each in POLICY_NUMBERS if f"{key}.{each}" in given.numbers}
    if key not in given.words and "interval" in numbers:
        raise Incomplete(f"{key} has an interval and no kind; add one, as in kind: age")
    kind, running_cost = given.words.get(key, "run_to_failure"), given.words.get(f"{key}.running_cost")
    missing = [each for each in policy_keys()[kind] if each in _NOT_OPTIMISED and each not in numbers]
    if missing or (kind == "running_cost" and running_cost is None):
        raise Incomplete(f"the policy {kind} needs {key}.{missing[0] if missing else kind}")
    if kind == "running_cost" and "interventions" in numbers and "horizon" not in numbers:
        raise Incomplete(f"{key}.interventions needs a horizon to spread them over")
    return kind, numbers, running_cost


def idle_policy_keys(given: Given, key: str) -> list[str]:
    """The keys that were given, and that this kind of policy does not use."""
    kind = given.words.get(key, "run_to_failure")
    extra = ("horizon", "interventions", "running_cost") if kind == "running_cost" else ("corrective_restoration",)
    used = (*policy_keys()[kind], *extra)
    return [each for each in (*POLICY_NUMBERS, "running_cost") if f"{key}.{each}" in given.places and each not in used]
