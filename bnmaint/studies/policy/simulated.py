"""Policies that only simulation can price: a unit on its own where it is independent, and otherwise the whole plant."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from bnmaint.engines import simulation
from bnmaint.engines.interface import Progress
from bnmaint.engines.simulation import Price, Setting
from bnmaint.model.expressions import ONE, ZERO, number
from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM, Gate, Instance
from bnmaint.model.policies import MINIMAL_KINDS
from bnmaint.model.shapes import OUTPUT, Aging, Node, Shape, Table
from bnmaint.studies.policy import closed_form
from bnmaint.studies.policy.noisy_search import FULL, REPORT, Sample, curve_around, improve
from bnmaint.studies.policy.plant import Plant
from bnmaint.studies.policy.result import Advice, Priced, Totals
from bnmaint.studies.policy.units import SIMPLER, Figures, Policy, Stakes, Unit

EVENTS = 1_000_000
LEAST_EVENTS = 10_000
MOST_SIMULATED = 40  # components whose policies are searched by simulation
_MOST_ROUNDS = 4
_FREE_EVENTS = 40_000  # take about as long as setting a simulation up
_STREAMS = 3
_NO_END = 1e30
_LEFT_ALONE = Policy("running_cost")  # it never stops, and its cost needs no simulation

Changes = Sequence[Mapping[str, Policy | None]]


@dataclass(frozen=True)
class Simulator:
    events: int = EVENTS
    seed: int = 0
    workers: int | None = None
    progress: Progress | None = None

    def price(self, model: Model, settings: Sequence[Setting], rate: float, effort: float, stream: int) -> list[Price]:
        events = int(max(effort * self.events, min(self.events, _FREE_EVENTS)))
        seed = self.seed * _STREAMS + stream
        return simulation.price(model, settings, rate, events, seed, self.workers)

    def tell(self, share: float, text: str) -> None:
        if self.progress:
            self.progress(share, text)


def _setting(policy: Policy) -> dict[str, Any]:
    if policy == Policy(policy.kind) and policy.kind != "running_cost":
        return {"kind": "minimal_repair" if policy.kind in MINIMAL_KINDS else "run_to_failure", "interval": math.inf}
    return {"kind": policy.kind, **policy.numbers}


def closed_twin(unit: Unit, policy: Policy) -> Policy | None:
    """The policy with a closed form that does the same as this one, if there is one."""
    if not unit.simulated(policy.kind):
        return policy
    restoration = unit.restoration(policy.kind)
    if policy == Policy(policy.kind) and restoration in (0, 1):
        return Policy("age" if restoration else "minimal_repair")
    # On its own, a unit has no other's stop to share.
    simpler = policy.kind == "opportunistic" or (policy.kind == "modified_block" and policy.min_age == 0)
    return Policy(SIMPLER[policy.kind], policy.interval) if simpler and restoration == 1 else None


class Alone:
    """A unit simulated without the rest of the plant, once in each situation. Its weights stay exact."""

    def __init__(self, unit: Unit, simulator: Simulator) -> None:
        self.unit, self.simulator = unit, simulator
        model, component = unit.model, unit.component
        alone = replace(
            model,
            components={component.name: component},
            gates={SYSTEM: Gate(SYSTEM, "series", (component.name,))},
            demand=None,
            downtime_cost=0.0,
            common_causes={},
        )
        situations = np.ndindex(*map(len, component.shape.inputs.values()))
        self.models = {
            i: replace(
                alone, causes={c: _certain(model.causes[c], s) for c, s in zip(component.causes, states, strict=True)}
            )
            for i, states in enumerate(situations)
            if unit.conditions.situations[i] > 0
        }
        self._known: dict[tuple[Policy, float], tuple[Figures, Figures]] = {}

    def _run(
        self, policies: Sequence[Policy], rate: float, effort: float, stream: int
    ) -> list[tuple[Figures, Figures]]:
        """For each policy its figures, and the same by batch."""
        settings = [{self.unit.component.name: _setting(policy)} for policy in policies]
        effort, count = effort / math.sqrt(len(self.models)), len(self.unit.conditions.situations)
        runs = [self.simulator.price(model, settings, rate, effort, stream) for model in self.models.values()]
        spread = np.eye(count)[list(self.models)]
        found = []
        for prices in zip(*runs, strict=True):
            means = np.array([(each.cost_rate, each.unavailability, each.availability) for each in prices])
            cost, down = np.array([(each.cost_batches, each.unavailability_batches) for each in prices]).transpose(
                1, 2, 0
            )
            found.append((Figures(*means.T @ spread), Figures(cost @ spread, down @ spread, (1 - down) @ spread)))
        return found

    def _final(self, policy: Policy, rate: float) -> tuple[Figures, Figures]:
        if (policy, rate) not in self._known:
            self._known[policy, rate] = self._run([policy], rate, 2 * FULL, REPORT)[0]
        return self._known[policy, rate]

    def figures(self, policy: Policy, rate: float = 0.0) -> Figures:
        twin = closed_twin(self.unit, policy)
        return self.unit.figures(twin, rate) if twin else self._final(policy, rate)[0]

    def samples(self, stakes: Stakes, policies: Sequence[Policy], effort: float, stream: int) -> list[Sample]:
        return [_sample(stakes, *each) for each in self._run(policies, stakes.rate, effort, stream)]

    def priced(self, stakes: Stakes, policy: Policy) -> Priced:
        if twin := closed_twin(self.unit, policy):
            return closed_form.priced(stakes, twin)._replace(policy=policy)
        paid, lasting = self.figures(policy, self.unit.model.discount_rate), self.figures(policy)
        error = _sample(stakes, *self._final(policy, stakes.rate)).error()
        return closed_form.priced(stakes, policy, paid, lasting)._replace(error=error)

    def advise(self, stakes: Stakes, best: Policy, current: Priced | None) -> Advice:
        chosen = self.priced(stakes, best)
        flat, curve = curve_around(partial(self.samples, stakes), self.unit, best, chosen.value)
        return Advice(stakes.goal, chosen, self.priced(stakes, Policy(best.kind)), current, flat, curve)


def _sample(stakes: Stakes, means: Figures, batches: Figures) -> Sample:
    return Sample(float(stakes.value(means.cost, means.down)), stakes.value(batches.cost, batches.down))


def _certain(cause: Instance, state: int) -> Instance:
    states = cause.shape.output.states
    table = Table((ZERO, ONE), (np.arange(len(states)) == state).astype(int))
    return replace(cause, shape=Shape(cause.shape.motif, (), (Node(OUTPUT, states, (), table),)), numbers=())


class Together:
    """The whole plant simulated, where one unit's policy changes what another lives through.

    A unit's value is what the plant's would fall by if that unit never stopped.
    """

    def __init__(self, plant: Plant, goal: str, policies: Mapping[str, Policy], simulator: Simulator) -> None:
        self.plant, self.model, self.goal, self.simulator = plant, plant.model, goal, simulator
        self.policies = dict(policies)
        self._known: dict[object, tuple[Price, Price]] = {}

    def _run(self, changes: Changes, rate: float, effort: float, stream: int) -> list[Price]:
        """Changes to the policies held. None stands for a unit that never stops, and must be so in all of them."""
        plans = [{**self.policies, **each} for each in changes]
        steady = [name for name, policy in plans[0].items() if policy is None or policy == _LEFT_ALONE]
        settings = [{n: _setting(p) for n, p in plan.items() if p and n not in steady} for plan in plans]
        effort *= math.sqrt(np.clip(len(self.model.components) / 2, 1, 25))
        return self.simulator.price(_never_stopping(self.model, steady), settings, rate, effort, stream)

    def _sample(self, price: Price, goal: str) -> Sample:
        if goal == "cost":
            return Sample(price.cost_rate, price.cost_batches)
        return Sample(price.unavailability, price.unavailability_batches)

    def _samples(self, name: str, goal: str, policies: Sequence[Policy], effort: float, stream: int) -> list[Sample]:
        rate = self.model.discount_rate if goal == "cost" else 0.0
        prices = self._run([{name: policy} for policy in policies], rate, effort, stream)
        return [self._sample(price, goal) for price in prices]

    def _final(self, change: Mapping[str, Policy | None]) -> tuple[Price, Price]:
        """The discounted price, and that of the long run."""
        key, rate = tuple({**self.policies, **change}.values()), self.model.discount_rate
        if key not in self._known:
            [lasting] = self._run([change], 0.0, FULL, REPORT)
            self._known[key] = self._run([change], rate, FULL, REPORT)[0] if rate else lasting, lasting
        return self._known[key]

    def settle(self, goals: Mapping[str, str]) -> bool:
        """Improve each unit named in turn. False if some were still moving when the rounds ran out."""
        names, calm = list(goals), 0
        for turn in range(_MOST_ROUNDS * len(names)):
            name, first = names[turn % len(names)], turn < len(names)
            self.simulator.tell(min(turn / (2 * len(names)), 0.9), f"simulating the policies of {name}")
            price, before = partial(self._samples, name, goals[name]), self.policies[name]
            self.policies[name] = improve(price, self.plant.units[name], before, first)
            calm = calm + 1 if self.policies[name] == before else 1
            if calm >= len(names):
                return True
        return False

    def never(self, name: str) -> Policy | None:
        """Running to failure, where that has a long run which simulation can find."""
        unit, kind = self.plant.units[name], self.policies[name].kind
        return Policy(kind) if kind != "running_cost" and unit.restoration(kind) > 0 else None

    def advise(self, name: str, goal: str) -> Advice:
        unit, best = self.plant.units[name], self.policies[name]
        shown = list(dict.fromkeys(filter(None, (best, self.never(name), unit.current))))
        ideal, *runs = (self._final({name: policy}) for policy in (None, *shown))
        priced: dict[Policy | None, Priced] = {}
        for policy, (paid, lasting) in zip(shown, runs, strict=True):
            with_it, without = (self._sample(pair[goal != "cost"], goal) for pair in ((paid, lasting), ideal))
            own = sum(paid.component_costs[name])
            value = with_it.value - without.value + (unit.fixed if goal == "cost" else 0)
            caused, (up, down) = paid.cost_rate - ideal[0].cost_rate - own, lasting.components[name]
            priced[policy] = Priced(policy, value, own + unit.fixed, caused, up, down, with_it.error(without))
        flat, curve = curve_around(partial(self._samples, name, goal), unit, best, priced[best].value)
        return Advice(goal, priced[best], priced.get(self.never(name)), priced.get(unit.current), flat, curve)

    def totals(self, policies: Mapping[str, Policy | None]) -> Totals | None:
        """The plant under these policies, if there is one for each unit."""
        if not all(policies.values()):
            return None
        paid, lasting = self._final(policies)
        left = [self.plant.units[name] for name, policy in policies.items() if policy == _LEFT_ALONE]
        steady = sum(float(unit.figures(_LEFT_ALONE, self.model.discount_rate).cost[0]) for unit in left)
        cost = paid.cost_rate + self.plant.fixed + steady
        sample = self._sample(paid if self.goal == "cost" else lasting, self.goal)
        value = cost if self.goal == "cost" else sample.value
        return Totals(value, cost, lasting.availability, lasting.unavailability, sample.error())


def _never_stopping(model: Model, names: Sequence[str]) -> Model:
    components = dict(model.components)
    for name in names:
        shape = components[name].shape
        assert isinstance(shape.process, Aging)
        process = replace(shape.process, kind="running_cost", running_cost=None, policy={"interval": number(_NO_END)})
        components[name] = replace(components[name], shape=replace(shape, process=process))
    return replace(model, components=components) if names else model
