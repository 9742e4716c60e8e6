"""Availability and reliability over time, starting new."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from bnmaint.data.files import FilePath
from bnmaint.engines.interface import Method, Progress
from bnmaint.engines.markov import timeline as markov
from bnmaint.errors import ModelError, Unsupported, suggest
from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM
from bnmaint.model.ranges import POSITIVE_TIME, TIME
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.result import Result
from bnmaint.studies.state_diagram import StateDiagram, state_diagram

ENGINES = ("markov", "simulation")
INTERVALS = 100  # of the range up to `until`
MOST_TIMES = 10_000
_MEAN_LIVES = 3  # in the default range, by which an exponential reliability is down to 5%
_ROUND = (1, 2, 3, 4, 5, 6, 8, 10)

Figures = tuple[float, ...]
Interval = tuple[float, float]


@dataclass(frozen=True, repr=False)
class Timeline(Result):
    """A figure for each of `times`. One that the engine could not give is None, and a note says why."""

    view: ClassVar[str] = "timeline"

    title: str
    time_unit: str
    engine: str
    method: Method
    times: Figures
    availability: Figures
    unavailability: Figures
    reliability: Figures | None  # the probability of never having been down
    unreliability: Figures | None
    mttf: float | None
    notes: tuple[str, ...]
    availability_intervals: tuple[Interval, ...] | None = None  # 95%, from simulation
    reliability_intervals: tuple[Interval, ...] | None = None
    mttf_interval: Interval | None = None
    regular: bool = False  # the times divide a range evenly
    diagram: StateDiagram | None = None

    def _columns(self) -> dict[str, Any]:
        names = ("availability", "unavailability", "reliability", "unreliability")
        return {name: getattr(self, name) or [None] * len(self.times) for name in names}

    def _content(self) -> Mapping[str, Any]:
        content = {"times": self.times, **self._columns(), "mttf": self.mttf, "time_unit": self.time_unit}
        for name in ("availability_intervals", "reliability_intervals", "mttf_interval") * (self.method == "simulated"):
            content[name] = getattr(self, name)
        if self.diagram is not None:
            content["diagram"] = self.diagram.to_dict()
        return {**content, "engine": self.engine, "method": self.method, "notes": self.notes}

    def _records(self) -> list[dict[str, Any]]:
        columns = {"time": self.times, **self._columns()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def timeline(
    model: ModelLike,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    times: str | float | Iterable[float | str] | None = None,
    until: Time = None,
    engine: str | None = None,
    diagram: FilePath | None = None,
    of: str | None = None,
    tolerance: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Timeline:
    """A(t), the probability of being up at t; R(t), that of never having been down; and the mean time to failure.

    Give `times`, or `until` for an even range. By default the range ends at the mission time, or else at about three
    times the mean time to failure. With no `engine`, what Markov chains cannot give is simulated, and the
    result says so. `diagram` names a file for the state diagram of the system, or of its part `of`.
    """
    ready = prepare(model, scenario, set, at)
    if engine not in (None, *ENGINES):
        raise ModelError(f"timeline has no engine '{engine}'{suggest(str(engine), ENGINES)}")
    if times is not None and until is not None:
        raise ModelError("give --times or --until, not both")
    if of is not None and diagram is None:
        raise ModelError("--of names the part that --diagram draws; add --diagram FILE")
    _require_policies(ready)
    states = None if diagram is None else state_diagram(ready, of or SYSTEM)
    chains = markov.Timeline(ready, progress)
    moments = _even(ready, chains, until) if times is None else _listed(ready, times)
    result, notes = None, tuple[str, ...]()
    if engine != "simulation":
        try:
            result = _by_chains(ready, chains, moments)
        except Unsupported as refusal:
            if engine is not None:
                raise
            reason = refusal.problems[0].message.removesuffix("; use --engine simulation")
            notes = (f"It was simulated, because {reason}.",)
    options = {"tolerance": tolerance, "seed": seed, "workers": workers, "progress": progress}
    result = result or _simulated(ready, moments, **options)
    if engine is None and result.reliability is None and not chains.formulas:
        with suppress(Unsupported):
            result = _completed(result, _simulated(ready, moments, **options))
    if states is not None:
        states.plot(diagram)
    return replace(result, notes=(*notes, *result.notes), regular=times is None, diagram=states)


def _require_policies(model: Model) -> None:
    """The times stand for the mission time, so only a policy's missing numbers are left to refuse."""
    from bnmaint.model.readiness import require_ready

    require_ready(replace(model, mission_time=model.mission_time or 1.0))


def _listed(model: Model, times: str | float | Iterable[float | str]) -> np.ndarray:
    if isinstance(times, str):
        if re.search(r"(^|[,\s])\d{1,3},0\d\d(?!\d)", times) and ";" not in times:
            raise ModelError(f"--times {times}: a comma separates the times, so write thousands without one")
        items: list[float | str] = [item.strip() for item in times.split(";" if ";" in times else ",") if item.strip()]
    else:
        items = [
            each if isinstance(each, str) else float(each)
            for each in (times if isinstance(times, Iterable) else [times])
        ]
    if not 0 < len(items) <= MOST_TIMES:
        raise ModelError(f"--times takes from 1 to {MOST_TIMES:,} times, such as 1,10,64, and has {len(items):,}")
    return np.array([model.read(item, TIME, "--times") for item in items], dtype=float)


def _even(model: Model, chains: markov.Timeline, until: Time) -> np.ndarray:
    end = model.mission_time if until is None else model.read(until, POSITIVE_TIME, "--until")
    if not end:
        life = None
        with suppress(Unsupported):
            life = chains.mttf
        if not life or math.isinf(life):
            life = markov.longest_stay(model)
        end = _rounded_up(_MEAN_LIVES * life) if life else 1000.0
    return np.array([float(f"{end * i / INTERVALS:.15g}") for i in range(INTERVALS)] + [end])


def _rounded_up(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return next(digit * power for digit in _ROUND if digit * power >= value * (1 - 1e-9))


def _by_chains(model: Model, chains: markov.Timeline, times: np.ndarray) -> Timeline:
    curves = chains.curves(times)
    up, down, lasting, failed = (None if curve is None else tuple(curve.tolist()) for curve in curves[:4])
    assert up is not None and down is not None
    figures = up, down, lasting, failed, curves.mttf, curves.notes
    return Timeline(model.title, model.time_unit, "markov", curves.method, tuple(times.tolist()), *figures)


def _completed(chained: Timeline, simulated: Timeline) -> Timeline:
    """The availability of the chains, with the reliability that only simulation gives."""
    *notes, left_out = chained.notes
    reason = left_out.partition(": ")[2].removesuffix(".").removesuffix("; use --engine simulation")
    sources = (
        f"Only the reliability and the mean time to failure were simulated, because {reason}. "
        f"The availability is {chained.method}, by the markov engine."
    )
    return replace(
        simulated,
        availability=chained.availability,
        unavailability=chained.unavailability,
        availability_intervals=None,
        notes=tuple(dict.fromkeys((sources, *notes, *simulated.notes))),
    )


def _simulated(model: Model, times: np.ndarray, **options: Any) -> Timeline:
    from bnmaint.engines import simulation

    curves = simulation.timeline(model, times.tolist(), **options)
    return Timeline(model.title, model.time_unit, "simulation", "simulated", **vars(curves))
