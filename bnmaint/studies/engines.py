"""Choosing an engine, and readying the model for it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import Any

from bnmaint.engines.interface import Answer, Method, Posteriors
from bnmaint.errors import ModelError, Unsupported, suggest
from bnmaint.model.model import Model
from bnmaint.model.readiness import require_ready
from bnmaint.model.shapes import Aging, Solved
from bnmaint.studies import joining

ENGINES = ("compiled", "pgmpy", "umgf", "markov", "simulation")
NETWORK_ENGINES = ("compiled", "pgmpy")
_HOMES = {"compiled": "network.compiled", "pgmpy": "network.reference"}


def engine_named(word: str, known: Sequence[str] = ENGINES) -> str:
    name = str(word).strip().lower()
    if name in known:
        return name
    if name in ENGINES:
        raise ModelError(f"the engine {name} cannot answer this; use {' or '.join(known)}")
    raise ModelError(f"unknown engine '{word}'{suggest(name, known)}")


def _module(engine: str) -> ModuleType:
    return import_module(f"bnmaint.engines.{_HOMES.get(engine, engine)}")


def solve(model: Model, engine: str = "compiled", **options: Any) -> Answer:
    """One engine's answer. `options` are those of the simulation, and the other engines have none."""
    engine = engine_named(engine)
    require_ready(model)
    if engine == "simulation":
        return _module(engine).evaluate(model, **options)
    if engine == "markov":
        return _module(engine).evaluate(model)
    joined, _ = joining.join(model)
    answer = joining.with_members(_module(engine).evaluate(joined), model, joined)
    return replace(answer, method=_method(answer.method, joined))


def solve_by_default(model: Model, **options: Any) -> tuple[str, Answer]:
    """The compiled engine's answer; or the simulation's, which says why, for life laws that no formula follows."""
    try:
        return "compiled", solve(model)
    except Unsupported as refusal:
        if not _has_laws_to_simulate(model):
            raise
        reason = re.split(r"[;:] (?:use|try|run) ", refusal.problems[0].message)[0]
    answer = solve(model, "simulation", **options)
    return "simulation", replace(answer, notes=(f"It is simulated, since {reason}.", *answer.notes))


def _has_laws_to_simulate(model: Model) -> bool:
    within = set(joining.dependent_members(model))
    for component in model.components.values():
        process = component.shape.process
        if isinstance(process, Aging):
            from bnmaint.model.policies import why_simulated

            if (
                component.name in within
                or model.mission_time is not None
                or why_simulated(process, model.env(component))
            ):
                return True
    return False


def infer(
    model: Model,
    engine: str = "compiled",
    nodes: Sequence[str] | None = None,
    given: Mapping[str, str] | None = None,
    do: Mapping[str, str] | None = None,
) -> Posteriors:
    """Posteriors by a network engine. Nodes bear their own names, not aliases; None asks for all of them."""
    module = _module(engine_named(engine, NETWORK_ENGINES))
    require_ready(model)
    joined, left = joining.join(model, do)
    joining.require_nodes(model, joined, [*(nodes or ()), *(given or ())])
    found = module.query(joined, nodes, dict(given or {}), left)
    notes = tuple(dict.fromkeys((*joining.notes(joined), *found.notes)))
    return replace(found, method=_method(found.method, joined), notes=notes)


def _method(method: Method, joined: Model) -> Method:
    """An answer is no more exact than the tables that went into it."""
    for process in (group.shape.process for group in joined.groups):
        if isinstance(process, Solved) and process.method != "exact":
            return "numerical"
    return method
