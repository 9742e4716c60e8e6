"""What `schedule` answers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

import numpy as np

from bnmaint.data.files import FilePath, write_file
from bnmaint.engines.interface import Method
from bnmaint.model.model import Model
from bnmaint.studies.result import Result

if TYPE_CHECKING:
    from bnmaint.studies.schedule.limits import Failure
    from bnmaint.studies.schedule.searching.search import Gain

Ending = Literal["proof", "seconds", "iterations", "interrupt", "size"]


class Step(NamedTuple):
    time: float
    action: str
    component: str
    cost: float
    age_before: float
    age_after: float
    reliability_after: float


class Upkeep(NamedTuple):
    """Of one component, up to the end of the plan."""

    actions: int
    action_cost: float
    expected_repairs: float
    repair_cost: float


class Curve(NamedTuple):
    """The system's reliability. The time of an action comes twice, for before and after."""

    times: np.ndarray
    reliability: np.ndarray
    without_actions: np.ndarray


@dataclass(frozen=True)
class Effort:
    """How a search went."""

    ended_by: Ending
    iterations: int
    seconds: float
    actions_priced: int
    gains: tuple[Gain, ...]

    def content(self) -> dict[str, Any]:
        """The clock is left out unless it ended the search, so that a repeatable run prints the same."""
        content = {**asdict(self), "gains": [gain._asdict() for gain in self.gains]}
        if self.ended_by != "seconds":
            for each in (content, *content["gains"]):
                del each["seconds"]
        return content


@dataclass(frozen=True, eq=False, repr=False)
class Scheduled(Result):
    """A plan of preventive actions. One that loses the floor has a `failure`, and no costs."""

    view: ClassVar[str] = "schedule"

    model: Model
    method: str  # the search, or `plan` for a sequence that was given
    pricing: Method
    horizon: float
    min_reliability: float
    plan: tuple[Step, ...]
    curve: Curve
    components: Mapping[str, Upkeep] = field(default_factory=dict)
    cost: float | None = None
    action_cost: float | None = None
    repair_cost: float | None = None
    optimal: bool = False
    lower_bound: float | None = None
    failure: Failure | None = None
    dropped: tuple[str, ...] = ()  # the actions given that were left over at the horizon
    search: Effort | None = None
    notes: tuple[str, ...] = ()

    @property
    def feasible(self) -> bool:
        return self.failure is None

    @property
    def satisfied(self) -> bool:
        return self.feasible

    @property
    def sequence(self) -> list[str]:
        """The actions' names, as `plan=` takes them."""
        return [step.action for step in self.plan]

    def to_csv(self, file: FilePath | None = None) -> str:
        """The plan, a row for each action; also saved when a `file` is named."""
        text = import_module("bnmaint.views.schedule").as_csv(self)
        if file is not None:
            write_file(file, text.encode("utf-8" if text.isascii() else "utf-8-sig"), [self.model.source.file])
        return text

    def _records(self) -> list[dict[str, Any]]:
        return [step._asdict() for step in self.plan]

    def _content(self) -> Mapping[str, Any]:
        plain = ("feasible", "cost", "action_cost", "repair_cost", "optimal", "lower_bound", "method", "pricing")
        return {
            **{key: getattr(self, key) for key in (*plain, "horizon", "min_reliability", "dropped", "notes")},
            "time_unit": self.model.time_unit,
            "plan": self._records(),
            "failure": self.failure and asdict(self.failure),
            "components": {name: upkeep._asdict() for name, upkeep in self.components.items()},
            "search": self.search and self.search.content(),
            "curve": self.curve._asdict(),
        }
