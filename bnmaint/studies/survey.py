"""Every question that a model can answer, asked in turn, for the report."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import bnmaint
from bnmaint.engines.interface import Progress
from bnmaint.errors import ModelError, Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM
from bnmaint.model.shapes import Aging
from bnmaint.studies.costs import has_costs
from bnmaint.studies.evaluate import Evaluation, evaluate
from bnmaint.studies.result import Result

SCHEDULE_ITERATIONS = 30  # a count, not a time, so that the report can be made again
MOST_COMPONENTS_CHECKED = 2000  # past it, the cross-check and the timeline are left to their own commands
_OF_DOWNTIME = ("query", "importance", "sensitivity")  # with nothing to say of a system that is never down


@dataclass(frozen=True)
class Survey:
    model: Model
    results: Mapping[str, Result]  # by command
    refusals: Mapping[str, str]  # why a question that suits the model has no answer


def survey(model: Model, seed: int = 0, workers: int | None = None, progress: Progress | None = None) -> Survey:
    results: dict[str, Result] = {}
    refusals: dict[str, ModelError] = {}
    questions = _questions(model, {"seed": seed, "workers": workers})
    for i, (name, ask) in enumerate(questions.items()):
        if progress:
            progress(i / len(questions), name)
        first = results.get("evaluate")
        if name in _OF_DOWNTIME and isinstance(first, Evaluation) and first.unavailability == 0:
            continue
        try:
            results[name] = ask()
        except ModelError as refusal:
            refusals[name] = refusal
    if progress:
        progress(1, "")
    if not results.keys() & {"evaluate", "policy", "schedule", "decide"}:
        raise refusals["evaluate"]
    return Survey(model, results, {name: refusal.problems[0].message for name, refusal in refusals.items()})


def _questions(model: Model, drawn: dict[str, Any]) -> dict[str, Callable[[], Result]]:
    processes = [group.shape.process for group in model.groups if group.shape.process]

    def headline() -> Evaluation:
        try:
            return evaluate(model, **drawn)
        except Unsupported:  # the result says which engine gave it
            return evaluate(model, engine="simulation", **drawn)

    def scenarios() -> Result:
        with suppress(Unsupported):
            exact = bnmaint.compare(model, **drawn)
            if not exact.skipped:
                return exact
        return bnmaint.compare(model, engine="simulation", **drawn)

    def bounded(study: Callable[..., Result]) -> Result:
        if len(model.components) > MOST_COMPONENTS_CHECKED:
            raise Unsupported(f"with over {MOST_COMPONENTS_CHECKED:,} components it takes long; run it as a command")
        return study(model, **drawn)

    suited: dict[str, tuple[object, Callable[[], Result]]] = {
        "evaluate": (True, headline),
        "compare": (model.scenarios, scenarios),
        "query": (True, lambda: bnmaint.query(model, given={SYSTEM: "down"})),
        "importance": (True, lambda: bnmaint.importance(model)),
        "sensitivity": (True, lambda: bnmaint.sensitivity(model)),
        "uncertainty": (model.uncertain, lambda: bnmaint.uncertainty(model, **drawn)),
        "timeline": (processes, lambda: bounded(bnmaint.timeline)),
        "decide": (model.decisions, lambda: _decide(model, drawn)),
        "policy": (
            any(isinstance(each, Aging) and each.kind != "run_to_failure" for each in processes),
            lambda: bnmaint.policy(model, **drawn),
        ),
        "schedule": (model.schedule, lambda: bnmaint.schedule(model, iterations=SCHEDULE_ITERATIONS, **drawn)),
        "crosscheck": (True, lambda: bounded(bnmaint.crosscheck)),
    }
    return {name: ask for name, (suits, ask) in suited.items() if suits}


def _decide(model: Model, drawn: dict[str, Any]) -> Result:
    priced = any(option.cost_rate for decision in model.decisions.values() for option in decision.options.values())
    return bnmaint.decide(model, goal="cost" if priced or has_costs(model) else "availability", **drawn)
