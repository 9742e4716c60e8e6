"""Every engine on one model, and whether they agree."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from bnmaint.engines.interface import Answer, Progress
from bnmaint.engines.simulation.options import Options
from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.shapes import Aging
from bnmaint.studies.engines import ENGINES, solve
from bnmaint.studies.joining import join
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.result import Result

RELATIVE_DIFFERENCE = 1e-8  # allowed between exact engines, in the unavailability
STANDARD_ERRORS = 4.0  # allowed to simulation
_ROUNDING = 1e-14  # of an availability
_SIMULATION = "simulation"
_JOINED = ("compiled", "pgmpy", "umgf")


@dataclass(frozen=True)
class Check:
    """One engine's part. A skipped engine has a `reason` and no `answer`."""

    seconds: float
    answer: Answer | None = None
    reason: str | None = None
    difference: float | None = None  # of its unavailability from the reference's
    deviation: float | None = None  # the difference: relative, or for simulation in standard errors
    agrees: bool | None = None

    @property
    def status(self) -> str:
        return "skipped" if self.answer is None else "ok"

    def content(self) -> dict[str, Any]:
        keys = ("availability", "unavailability", "method", "interval", "standard_error", "notes")
        figures = {key: getattr(self.answer, key, None) for key in keys}
        own = {key: getattr(self, key) for key in ("difference", "deviation", "agrees", "seconds", "reason")}
        return {"status": self.status, **figures, **own}


@dataclass(frozen=True)
class Crosscheck(Result):
    """`reference` is the exact engine that most others match, or simulation when it is the only one that ran."""

    view: ClassVar[str] = "crosscheck"

    title: str
    engines: Mapping[str, Check]
    reference: str
    notes: tuple[str, ...]

    @property
    def ran(self) -> list[str]:
        return [name for name, check in self.engines.items() if check.answer is not None]

    @property
    def dissenters(self) -> list[str]:
        return [name for name in self.ran if not self.engines[name].agrees]

    @property
    def agree(self) -> bool:
        """No engine contradicts another. With a single engine in `ran`, that proves nothing."""
        return not self.dissenters

    @property
    def satisfied(self) -> bool:
        return self.agree

    def _content(self) -> Mapping[str, Any]:
        engines = {name: check.content() for name, check in self.engines.items()}
        facts = {"agree": self.agree, "compared": len(self.ran), "reference": self.reference}
        return {**facts, "engines": engines, "notes": self.notes}

    def _records(self) -> list[dict[str, Any]]:
        return [{"engine": name, **check.content()} for name, check in self.engines.items()]


def crosscheck(
    model: ModelLike,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    tolerance: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Crosscheck:
    """Solve the model with all five engines, skipping with its reason any that cannot take it.

    They agree when the exact ones match to 1e-8 relative in the unavailability, and simulation lies within four
    standard errors. `tolerance` and the arguments after it are the simulation's.
    """
    ready = prepare(model, scenario, set, at)
    options = Options(tolerance, seed, workers, cluster, progress)
    runs = {}
    try:
        for i, engine in enumerate(ENGINES):
            options.report(i / len(ENGINES), engine)
            runs[engine] = _run(ready, engine, vars(options) if engine == _SIMULATION else {})
    finally:
        options.report(1.0)
    answers = {engine: run.answer for engine, run in runs.items() if run.answer is not None}
    if not answers:
        raise Unsupported(*(ready.problem(f"{engine}: {run.reason}") for engine, run in runs.items()))
    exact = {engine: answer for engine, answer in answers.items() if engine != _SIMULATION} or answers
    reference = max(exact, key=lambda name: sum(_match(exact[name], other) for other in exact.values()))
    checks = {engine: _judge(run, answers[reference]) for engine, run in runs.items()}
    return Crosscheck(ready.title, checks, reference, _limits(ready, answers))


def _run(model: Model, engine: str, options: Mapping[str, Any]) -> Check:
    start = time.perf_counter()
    try:
        answer = solve(model, engine, **options)
    except Unsupported as refusal:
        reason = "; ".join(": ".join(filter(None, (problem.key, problem.message))) for problem in refusal.problems)
        return Check(time.perf_counter() - start, reason=reason)
    return Check(time.perf_counter() - start, answer)


def _match(one: Answer, other: Answer) -> bool:
    """The availability is held to the same standard, since a small one is lost in the unavailability."""
    down = math.isclose(one.unavailability, other.unavailability, rel_tol=RELATIVE_DIFFERENCE, abs_tol=1e-300)
    return down and math.isclose(one.availability, other.availability, rel_tol=RELATIVE_DIFFERENCE, abs_tol=_ROUNDING)


def _judge(run: Check, reference: Answer) -> Check:
    answer = run.answer
    if answer is None:
        return run
    difference = answer.unavailability - reference.unavailability
    if answer.standard_error is None:
        scale, agrees = reference.unavailability, _match(answer, reference)
    else:
        scale = answer.standard_error
        allowed, gap = STANDARD_ERRORS * scale, answer.availability - reference.availability
        agrees = abs(difference) <= allowed and abs(gap) <= allowed + _ROUNDING
    deviation = difference / scale if scale else math.copysign(math.inf, difference) if difference else 0.0
    return Check(run.seconds, answer, None, difference, deviation, agrees)


def _limits(model: Model, answers: Mapping[str, Answer]) -> tuple[str, ...]:
    """Where agreement proves less than it seems to."""
    notes = []
    if any(engine in answers for engine in _JOINED):
        if join(model)[0] is not model:
            notes.append(
                "The network and UMGF engines take the model's chains and dependent blocks from the Markov engine, "
                "so only simulation checks those parts independently."
            )
        if any(isinstance(group.shape.process, Aging) for group in model.groups):
            notes.append("The network and UMGF engines share each policy's closed form, which simulation does not use.")
    return tuple(notes)
