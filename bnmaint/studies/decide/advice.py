"""What `decide` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from bnmaint.engines.interface import Method
from bnmaint.model.model import Model
from bnmaint.studies.decide.goal import TIE, Goal
from bnmaint.studies.decide.information import Information, Test
from bnmaint.studies.decide.odds import Chance, Odds
from bnmaint.studies.decide.plans import Plan, Priced, Space
from bnmaint.studies.decide.reversing import Reversal, Robustness
from bnmaint.studies.result import Result

MOST_PLANS_LISTED = 1_000


class Margin(NamedTuple):
    """What the best plan gains over the runner-up."""

    cost_rate: float
    availability: float


@dataclass(frozen=True, repr=False)
class Advice(Result):
    """`ranked` holds each valid combination that was priced, best first; the first `feasible` meet the constraints."""

    view = "decide"

    model: Model
    goal: Goal
    space: Space
    ranked: Priced
    feasible: int
    pareto: tuple[Plan, ...]
    exhaustive: bool  # every combination of the options was priced
    robustness: Robustness | None
    flat_ranges: Mapping[str, tuple[float, float]]
    curve: tuple[Plan, ...]  # the first plan along the range of its dial, where it has one alone
    information: Mapping[str, Information]
    test: Test | None
    odds: Odds | None
    notes: tuple[str, ...]

    @property
    def satisfied(self) -> bool:
        return self.feasible > 0

    @property
    def best(self) -> Plan | None:
        return self.ranked.plan(self.space, 0) if self.feasible else None

    @property
    def runner_up(self) -> Plan | None:
        return self.ranked.plan(self.space, 1) if self.feasible > 1 else None

    @property
    def margin(self) -> Margin | None:
        best, second = self.best, self.runner_up
        if best is None or second is None:
            return None
        pairs = (second.cost_rate, best.cost_rate), (second.unavailability, best.unavailability)
        return Margin(*(more - less if abs(more - less) > TIE * abs(less) else 0.0 for more, less in pairs))

    @property
    def reversals(self) -> tuple[Reversal, ...]:
        return self.robustness.reversals if self.robustness else ()

    @property
    def value_of_information(self) -> dict[str, float]:
        return {name: each.perfect.value for name, each in self.information.items()}

    @property
    def method(self) -> Method:
        return "numerical" if self.space.dials else self.ranked.figures.method

    def plans(self, most: int | None = None) -> list[Plan]:
        """From the best down."""
        return [self.ranked.plan(self.space, row) for row in range(len(self.ranked.plans))[:most]]

    def _content(self) -> Mapping[str, Any]:
        best, second, margin, lessons = self.best, self.runner_up, self.margin, self.information.items()
        listed = enumerate(self.plans(MOST_PLANS_LISTED))
        content = {
            "best": best and best.content(),
            "runner_up": second and second.content(),
            "margin": margin and margin._asdict(),
            "reversals": [each._asdict() for each in self.reversals],
            "flat_ranges": self.flat_ranges,
            "pareto": [plan.content() for plan in self.pareto],
            "plans": [{**plan.content(), "feasible": row < self.feasible} for row, plan in listed],
            "value_of_information": self.value_of_information,
            "knowing": {name: each.perfect.content() for name, each in lessons},
            "goal": asdict(self.goal),
            "combinations": self.space.combinations,
            "priced": len(self.ranked.plans),
            "proved": self.exhaustive,
            "method": self.method,
            "notes": self.notes,
        }
        if self.test:
            content["value_of_test"] = {name: each.test.value for name, each in lessons if each.test}
            content["testing"] = {name: each.test.content() for name, each in lessons if each.test}
        if self.odds:
            odds = {key: x._asdict() if isinstance(x, Chance) else x for key, x in self.odds._asdict().items()}
            content["odds"] = {**odds, "plans": [each._asdict() for each in self.odds.plans[:MOST_PLANS_LISTED]]}
        return content

    def _records(self) -> list[dict[str, Any]]:
        rows = []
        for row, plan in enumerate(self.plans()):
            figures = {"cost_rate": plan.cost_rate, "availability": plan.availability, "feasible": row < self.feasible}
            figures |= {f"{kind}_cost": cost for kind, cost in plan.costs._asdict().items()}
            rows.append(
                {f"{name} (choice)" if name in figures else name: x for name, x in plan.choices.items()} | figures
            )
        return rows
