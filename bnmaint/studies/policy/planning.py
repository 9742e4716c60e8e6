"""A policy for every aging component: each is optimised with the others held, until nothing moves."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from bnmaint.errors import Unsupported
from bnmaint.studies.policy import closed_form
from bnmaint.studies.policy.closed_form import NoOptimum
from bnmaint.studies.policy.noisy_search import improve, starting_policy
from bnmaint.studies.policy.plant import Plant
from bnmaint.studies.policy.result import Advice, Plan, Priced, Totals
from bnmaint.studies.policy.simulated import MOST_SIMULATED, Alone, Simulator, Together, closed_twin
from bnmaint.studies.policy.units import SIMPLER, Figures, Policy, Stakes, Unit

_MOST_ROUNDS = 60
_STILL = 1e-6  # an interval that changes by less than this share has not moved
_SHRINKING = 0.7  # while each round moves by less than this share of the last, all units may move at once
_SAME_WEIGHTS = 0.03  # a simulated search is not repeated for a smaller change
_UNSETTLED = "The policies were still moving when the rounds ran out; the last ones are shown."
_TOGETHER = (
    "The plant is simulated as a whole. A simulated component's cost rate is what the plant would save if it never "
    "stopped, so the components need not add up to the system."
)

Kinds = Mapping[str, Sequence[str]]  # for each component, the kinds among which it chooses


class Planner:
    def __init__(self, plant: Plant, goal: str, simulator: Simulator) -> None:
        self.plant, self.goal, self.simulator = plant, goal, simulator
        self._alone = {unit: Alone(unit, simulator) for unit in set(plant.units.values())}
        self._optima: dict[object, Policy | NoOptimum] = {}
        self._searched: dict[tuple[Unit, str], list[tuple[np.ndarray, Policy]]] = {}
        self._figures: dict[object, Figures] = {}

    def plan(self, kinds: Kinds) -> Plan:
        units = self.plant.units
        linked = self.plant.entangled | {name for name in units if "opportunistic" in kinds[name]}
        linked = linked if len(self.plant.model.components) > 1 else set()
        stakes = {name: Stakes(unit, unit.conditions.situations, self.goal) for name, unit in units.items()}
        policies, stakes, settled = self._settle(kinds, self._start(kinds, stakes))
        if linked and (joint := self._together(linked, policies, stakes)):
            return joint
        simulated = {name for name, unit in units.items() if unit.simulated(policies[name].kind)}
        if simulated:
            self._check_size(len({units[name] for name in simulated}))
            policies, stakes, settled = self._settle({n: [p.kind] for n, p in policies.items()}, policies, True)
        advice = self._advise(policies, stakes)
        never = {name: closed_form.unplanned(units[name], policy.kind) for name, policy in policies.items()}
        current = {name: policy for name, unit in units.items() if (policy := unit.current)}
        rows = [[getattr(each, row) for each in advice.values()] for row in ("best", "run_to_failure", "current")]
        if any(policy.kind == "opportunistic" for policy in current.values()) and len(self.plant.model.components) > 1:
            rows[2] = [None]
        best, *others = map(self._totals, (policies, never, current), rows)
        assert best is not None
        return Plan(advice, best, others[0], others[1], () if settled else (_UNSETTLED,))

    def _independent(self, policies: Mapping[str, Policy]) -> bool:
        """Whether each has a closed form, no unit being replaced during another's stop."""
        return all(
            closed_twin(self.plant.units[name], policy)
            and (policy.kind != "opportunistic" or policy.min_age is None or policy.min_age >= policy.interval)
            for name, policy in policies.items()
        )

    def _check_size(self, count: int) -> None:
        if count > MOST_SIMULATED:
            reason = f"{count:,} components need a search by simulation, and the limit is {MOST_SIMULATED}"
            raise Unsupported(self.plant.model.problem(f"{reason}; study a part of the plant with --scenario"))

    def _start(self, kinds: Kinds, stakes: Mapping[str, Stakes]) -> dict[str, Policy]:
        """The current policy, or else the best one if every stop of the unit were a stop of the system."""
        start = {}
        for name, unit in self.plant.units.items():
            found = unit.current or self._choose(stakes[name], kinds[name])
            start[name] = (
                found if isinstance(found, Policy) else Policy("run_to_failure" if unit.process.law else kinds[name][0])
            )
        return start

    def _closed_optimum(self, stakes: Stakes, kind: str) -> Policy | NoOptimum:
        key = stakes.unit, kind, stakes.goal, tuple(f"{weight:.8g}" for weight in stakes.telling)
        if key not in self._optima:
            try:
                simpler = closed_form.best_policy(stakes, SIMPLER.get(kind, kind))
                self._optima[key] = (
                    starting_policy(stakes.unit, simpler, kind) if stakes.unit.simulated(kind) else simpler
                )
            except NoOptimum as reason:
                self._optima[key] = reason
        return self._optima[key]

    def _choose(self, stakes: Stakes, kinds: Sequence[str], simulate: bool = False) -> Policy | NoOptimum:
        """The best among the kinds, the first winning a tie. Without `simulate`, a closed form stands in for each."""
        found = [self._closed_optimum(stakes, kind) for kind in kinds]
        policies = [each for each in found if isinstance(each, Policy)]
        if not policies:
            return found[0]
        # Repairs that come out free only past all credible ages are no rival to planned work.
        policies = [
            p for p in policies if math.isfinite(p.interval) or not closed_form.fades(stakes, p.kind)
        ] or policies
        best = policies[0]
        for policy in policies[1:]:
            best = policy if closed_form.beats(float(stakes.of(policy)), float(stakes.of(best))) else best
        if not (simulate and stakes.unit.simulated(best.kind)) or closed_twin(stakes.unit, best._replace(min_age=1)):
            return best
        known = self._searched.setdefault((stakes.unit, best.kind), [])
        for weights, policy in known:
            if np.allclose(weights, stakes.telling, _SAME_WEIGHTS, 0):
                return policy
        self.simulator.tell(min(len(self._searched) / (len(self._alone) + 1), 0.9), f"simulating {best.kind}")
        known.append((stakes.telling, improve(partial(self._alone[stakes.unit].samples, stakes), stakes.unit, best)))
        return known[-1][1]

    def _figures_of(self, policies: Mapping[str, Policy], rate: float, simulate: bool) -> dict[str, Figures]:
        found = {}
        for name, policy in policies.items():
            unit = self.plant.units[name]
            if (key := (unit, policy, rate, simulate)) not in self._figures:
                self._figures[key] = (self._alone[unit] if simulate else unit).figures(policy, rate)
            found[name] = self._figures[key]
        return found

    def _stakes(self, policies: Mapping[str, Policy], simulate: bool) -> dict[str, Stakes]:
        downs = {name: each.down for name, each in self._figures_of(policies, 0.0, simulate).items()}
        weights = self.plant.weights(downs)
        return {name: Stakes(unit, weights[name], self.goal) for name, unit in self.plant.units.items()}

    def _settle(
        self, kinds: Kinds, start: Mapping[str, Policy], simulate: bool = False
    ) -> tuple[dict[str, Policy], dict[str, Stakes], bool]:
        """All units move at once, which takes one pass over the plant. If they overshoot, they take turns."""
        policies, last, in_turn = dict(start), math.inf, False
        stakes = self._stakes(policies, simulate)
        for done in range(_MOST_ROUNDS):
            moved, refusals = 0.0, []
            for name in policies:
                found = self._choose(stakes[name], kinds[name], simulate)
                if isinstance(found, NoOptimum):
                    problem = self.plant.model.problem(str(found), self.plant.model.components[name])
                    refusals.append(problem)
                    continue
                step, policies[name] = _distance(found, policies[name]), found
                moved = max(moved, step)
                if in_turn and step > _STILL:
                    stakes = self._stakes(policies, simulate)
            stakes = self._stakes(policies, simulate)
            if moved <= _STILL:
                break
            in_turn, last = in_turn or (done > 2 and moved > _SHRINKING * last), moved
        if refusals:
            raise NoOptimum(*dict.fromkeys(refusals))
        return policies, stakes, moved <= _STILL

    def _advise(self, policies: Mapping[str, Policy], stakes: Mapping[str, Stakes]) -> dict[str, Advice]:
        alike: dict[object, Advice] = {}
        advice = {}
        for name, policy in policies.items():
            own, unit = stakes[name], self.plant.units[name]
            if (key := (unit, policy, tuple(f"{weight:.11g}" for weight in own.weights))) not in alike:
                alone, current = self._alone[unit], unit.current
                if current and current.kind == "opportunistic" and len(self.plant.model.components) > 1:
                    current = None  # its price depends on the others' stops
                advise = alone.advise if unit.simulated(policy.kind) else closed_form.advise
                alike[key] = advise(own, policy, current and alone.priced(own, current))
            advice[name] = alike[key]
        return advice

    def _totals(self, policies: Mapping[str, Policy], rows: Sequence[Priced | None]) -> Totals | None:
        priced = [row for row in rows if row]
        if len(priced) < len(rows):
            return None
        paid, lasting = (self._figures_of(policies, rate, True) for rate in (self.plant.model.discount_rate, 0.0))
        totals = self.plant.totals(self.goal, paid, lasting)
        if any(math.isinf(row.own_cost) for row in priced):
            totals = totals._replace(cost_rate=math.inf, value=math.inf if self.goal == "cost" else totals.value)
        # The units share their random numbers, so their errors may all lean one way.
        errors = [row.error for row in priced if row.error is not None]
        return totals._replace(error=sum(errors)) if errors else totals

    def _together(self, linked: set[str], policies: Mapping[str, Policy], stakes: Mapping[str, Stakes]) -> Plan | None:
        """None if sharing stops does not pay, so that the closed forms hold after all."""
        units = self.plant.units
        apart = {
            name: policy
            for name, policy in policies.items()
            if policy == Policy("running_cost")
            or not (name in linked or units[name].simulated(policy.kind) or stakes[name].telling.any())
        }
        goals = {name: stakes[name].goal for name in units if name not in apart}
        self._check_size(len(goals))
        starts = {name: starting_policy(units[name], policy, policy.kind) for name, policy in policies.items()}
        together = Together(self.plant, self.goal, starts, self.simulator)
        settled = together.settle(goals)
        shared_now = any(unit.current and unit.current.kind == "opportunistic" for unit in units.values())
        if not (self.plant.entangled or shared_now) and all(map(self._independent, (starts, together.policies))):
            return None
        known = self._advise(apart, stakes)
        advice = {name: known.get(name) or together.advise(name, goals[name]) for name in units}
        best, never = together.totals(together.policies), together.totals({n: together.never(n) for n in units})
        current = together.totals({name: unit.current for name, unit in units.items()})
        assert best is not None
        return Plan(advice, best, never, current, (_TOGETHER,) if settled else (_TOGETHER, _UNSETTLED))


def _distance(new: Policy, old: Policy) -> float:
    """How far a policy has moved: the logarithm of the ratio of intervals, or 1 for any other change."""
    if new == old:
        return 0.0
    if (new.kind, new.periods) != (old.kind, old.periods) or math.isinf(new.interval + old.interval):
        return 1.0
    return abs(math.log(new.interval / old.interval))
