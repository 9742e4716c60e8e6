"""How available is it?"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from bnmaint.engines.interface import Method, Progress, UpDown
from bnmaint.model.model import Model
from bnmaint.studies.costs import CostSplit, cost_split
from bnmaint.studies.engines import engine_named, solve, solve_by_default
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.result import Result

if TYPE_CHECKING:
    from bnmaint.studies.explaining import Step


@dataclass(frozen=True, repr=False)
class Evaluation(Result):
    """A figure that the model or the engine does not have is None. Times and rates are in the model's unit."""

    view: ClassVar[str] = "evaluate"
    model: Model
    availability: float
    unavailability: float
    engine: str
    method: Method
    components: Mapping[str, UpDown]
    interval: tuple[float, float] | None = None
    standard_error: float | None = None
    failure_frequency: float | None = None
    costs: CostSplit | None = None
    mean_capacity: float | None = None
    mean_shortfall: float | None = None
    capacity_distribution: tuple[tuple[float, float], ...] | None = None
    notes: tuple[str, ...] = ()
    explanation: tuple[Step, ...] = ()

    @property
    def mean_up_time(self) -> float | None:
        return self._per_stop(self.availability)

    @property
    def mean_down_time(self) -> float | None:
        return self._per_stop(self.unavailability)

    def _per_stop(self, share: float) -> float | None:
        if self.failure_frequency is None:
            return None
        return share / self.failure_frequency if self.failure_frequency else math.inf if share else math.nan

    @property
    def cost_rate(self) -> float | None:
        return None if self.costs is None else self.costs.total

    @property
    def _capacity_rows(self) -> list[dict[str, float]]:
        return [{"capacity": level, "probability": share} for level, share in self.capacity_distribution or ()]

    def _content(self) -> dict[str, Any]:
        names = "interval standard_error failure_frequency mean_up_time mean_down_time cost_rate mean_capacity"
        optional = {
            **{name: getattr(self, name) for name in (*names.split(), "mean_shortfall")},
            "costs": self.costs and self.costs._asdict(),
            "capacity_distribution": self._capacity_rows or None,
            "mission_time": self.model.mission_time,
            "explanation": [step.content() for step in self.explanation] or None,
        }
        return {
            "availability": self.availability,
            "unavailability": self.unavailability,
            "engine": self.engine,
            "method": self.method,
            **{name: value for name, value in optional.items() if value is not None},
            "time_unit": self.model.time_unit,
            "components": {
                name: {"availability": up, "unavailability": down} for name, (up, down) in self.components.items()
            },
            "notes": self.notes,
        }

    def _records(self) -> list[dict[str, Any]]:
        figures = {"system": (self.availability, self.unavailability), **self.components}
        return [{"name": name, "availability": up, "unavailability": down} for name, (up, down) in figures.items()]


def evaluate(
    model: ModelLike,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    engine: str | None = None,
    tolerance: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    explain: bool = False,
    progress: Progress | None = None,
) -> Evaluation:
    """The system's availability, with the frequency, costs and capacities that the model has.

    `engine` is compiled, pgmpy, umgf, markov or simulation. By default it is the compiled one, unless life laws need
    the simulation, which the result then says. A simulation stops when the half-width of its 95% interval is within
    `tolerance`. With `explain`, the result also holds the derivation, step by step.
    """
    engine = None if engine is None else engine_named(engine)
    ready = prepare(model, scenario, set, at)
    options = {"tolerance": tolerance, "seed": seed, "workers": workers, "cluster": cluster, "progress": progress}
    engine, answer = (engine, solve(ready, engine, **options)) if engine else solve_by_default(ready, **options)
    idle = engine != "simulation" and (tolerance is not None or cluster is not None)
    unused = ("Nothing was simulated, so --tolerance and --cluster had no effect.",) * idle
    steps: tuple[Step, ...] = ()
    if explain:
        from bnmaint.studies.explaining import derivation

        steps = derivation(ready)
    return Evaluation(
        ready,
        answer.availability,
        answer.unavailability,
        engine,
        answer.method,
        answer.components,
        answer.interval,
        answer.standard_error,
        answer.failure_frequency,
        cost_split(ready, answer),
        answer.mean_capacity,
        answer.mean_shortfall,
        answer.capacity_distribution,
        answer.notes + unused,
        steps,
    )
