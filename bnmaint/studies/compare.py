"""What if we change this? Each scenario beside the model as written."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

from bnmaint.engines.interface import Method, Progress
from bnmaint.errors import ModelError, Unsupported
from bnmaint.model.choices import BASE
from bnmaint.model.model import Model
from bnmaint.studies.evaluate import Evaluation, evaluate
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.query import Diagnosis
from bnmaint.studies.result import Result


class Outcome(NamedTuple):
    availability: float
    unavailability: float
    change: float  # of availability, from the base
    method: Method
    cost_rate: float | None
    interval: tuple[float, float] | None
    mission_time: float | None
    description: str


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    view: ClassVar[str] = "compare"
    model: Model
    engine: str
    scenarios: Mapping[str, Outcome]
    skipped: Mapping[str, str]  # the scenarios that the engine cannot take, each with the reason
    notes: tuple[str, ...] = ()

    @property
    def method(self) -> Method:
        """That of the least exact scenario."""
        order: tuple[Method, ...] = ("exact", "numerical", "simulated")
        return max((each.method for each in self.scenarios.values()), key=order.index)

    @property
    def most_available(self) -> str:
        return min(self.scenarios, key=lambda name: self.scenarios[name].unavailability)

    @property
    def cheapest(self) -> str | None:
        priced = {name: each.cost_rate for name, each in self.scenarios.items() if each.cost_rate is not None}
        return min(priced, key=priced.__getitem__) if len(priced) == len(self.scenarios) else None

    def _content(self) -> dict[str, Any]:
        scenarios = {
            name: {key: value for key, value in each._asdict().items() if value is not None}
            for name, each in self.scenarios.items()
        }
        blank = dict.fromkeys(("availability", "unavailability", "change"))
        scenarios |= {name: {**blank, "reason": reason} for name, reason in self.skipped.items()}
        return {"scenarios": scenarios, "engine": self.engine, "method": self.method, "notes": self.notes}

    def _records(self) -> list[dict[str, Any]]:
        return [{"scenario": name, **each} for name, each in self._content()["scenarios"].items()]


def compare(
    model: ModelLike,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    engine: str | None = None,
    tolerance: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Every scenario, or the one named, beside `base`, which is the model as written.

    `set` and `at` change the model first. A scenario that sets the same path keeps its own value.
    """
    ready = prepare(model, None, set, at)
    names = [BASE, *(ready.scenarios if scenario is None else [scenario] * (scenario != BASE))]
    found: dict[str, Evaluation] = {}
    skipped: dict[str, str] = {}
    for i, name in enumerate(names):
        if progress:
            progress(i / len(names), name)
        try:
            found[name] = evaluate(ready, scenario=name, engine=engine, tolerance=tolerance, seed=seed, workers=workers)
        except ModelError as error:
            if name not in ready.scenarios:
                raise
            if isinstance(error, Unsupported) and scenario is None:
                skipped[name] = error.problems[0].message
                continue
            named = (replace(each, message=f"in scenario {name}: {each.message}") for each in error.problems)
            raise type(error)(*named) from None
    if progress:
        progress(1, "")
    outcomes = {name: _outcome(each, found[BASE], ready, name) for name, each in found.items()}
    # The simulation's notes differ by scenario, in their counts of events; its intervals are in the table.
    notes = tuple({note: None for each in found.values() if each.method != "simulated" for note in each.notes})
    return Comparison(ready, " and ".join({each.engine: None for each in found.values()}), outcomes, skipped, notes)


def gain(found: Evaluation | Diagnosis, base: Evaluation | Diagnosis) -> float:
    """Of availability. The difference of the smaller probabilities keeps more digits."""
    rarely_down = base.unavailability + found.unavailability < 1
    return base.unavailability - found.unavailability if rarely_down else found.availability - base.availability


def _outcome(found: Evaluation, base: Evaluation, model: Model, name: str) -> Outcome:
    change = gain(found, base)
    description = model.scenarios[name].description if name in model.scenarios else ""
    figures = found.method, found.cost_rate, found.interval, found.model.mission_time
    return Outcome(found.availability, found.unavailability, change, *figures, description)
