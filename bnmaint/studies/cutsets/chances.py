"""The probabilities of events, alone and together."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import product

from bnmaint.engines.network.cuts import DEMAND
from bnmaint.errors import ModelError, Unsupported
from bnmaint.model.parts import Capacity
from bnmaint.model.shapes import UP_DOWN
from bnmaint.studies.cutsets.events import Events
from bnmaint.studies.engines import infer, solve

_ENGINE = "compiled"


class Chances:
    """`alone` has each event's probability; that of a step is given the step before, so that products are right."""

    def __init__(self, events: Events) -> None:
        self._events, self._model = events, events.model
        self._state = UP_DOWN[not events.paths]
        answer = solve(self._model, _ENGINE)
        self.unavailability, self.method = answer.unavailability, answer.method
        self._whole = {name: getattr(figures, self._state) for name, figures in answer.components.items()}
        self._add_groups()
        self._add_steps()
        self.alone = dict(self._whole)
        for name, step in events.steps.items():
            if step.after and self._whole[step.after]:
                self.alone[name] = min(self._whole[name] / self._whole[step.after], 1.0)
        self._ties = self._find_ties()
        self.are_linked = bool(self._ties)
        self._joint: dict[frozenset[str], float] = {}

    def together(self, events: Iterable[str]) -> float:
        """Exact where components share a cause or a dependent block too."""
        deepest = sorted(self._events.deepest(events))
        ties = {each: self._ties.get(self._owner(each), ()) for each in deepest}
        shared = {tie for tie, count in Counter(tie for each in ties.values() for tie in each).items() if count > 1}
        linked = frozenset(each for each in deepest if not shared.isdisjoint(ties[each]))
        if linked not in self._joint:
            self._joint[linked] = self._observed(sorted(linked)) if linked else 1.0
        return math.prod((self._whole[each] for each in deepest if each not in linked), start=self._joint[linked])

    def notes(self, ranked_among: int) -> list[str]:
        if not self.are_linked:
            return []
        note = "Some components depend on each other. The probabilities allow for that, and are not plain products."
        among = f" The sets listed are the likeliest of the {ranked_among:,} that lead when that dependence is ignored."
        return [note + among if ranked_among else note]

    def _owner(self, event: str) -> str:
        return self._events.steps[event].owner if event in self._events.steps else event

    def _add_groups(self) -> None:
        groups = [name for name in self._model.common_causes if name in self._model.causes]
        if groups:
            members = self._events.own_shares
            common = infer(self._model, _ENGINE, groups, {}, {}).nodes
            own = infer(self._model, _ENGINE, list(members.values()), {}, dict.fromkeys(groups, "up")).nodes
            self._whole.update({name: common[name][self._state] for name in groups})
            self._whole.update({event: own[member][self._state] for event, member in members.items()})

    def _add_steps(self) -> None:
        steps, demand = self._events.steps, self._model.demand
        nodes = {self._states_of(name)[0] for name, step in steps.items() if step.owner != DEMAND}
        shares = infer(self._model, _ENGINE, sorted(nodes), {}, {}).nodes if nodes else {}
        levels: list[tuple[Capacity, float]] = list(zip(*demand, strict=True)) if demand else []
        reached, total = {}, 0.0
        for level, probability in levels if self._events.paths else levels[::-1]:
            reached[level] = total = total + probability
        for name, step in steps.items():
            if step.owner == DEMAND:
                self._whole[name] = reached[step.level]
            else:
                node, states = self._states_of(name)
                self._whole[name] = sum(shares[node][state] for state in states)

    def _states_of(self, event: str) -> tuple[str, list[str]]:
        """The node of a component's event, and the states in which the event occurs."""
        if event not in self._events.steps:
            return event, [self._state]
        step = self._events.steps[event]
        component = self._model.components[step.owner]
        by_state = zip(component.shape.output.states, component.capacities, strict=True)
        states = [
            state for state, level in by_state if (level >= step.level if self._events.paths else level <= step.level)
        ]
        return f"{step.owner}.{component.shape.detail}", states

    def _find_ties(self) -> Mapping[str, tuple[str, ...]]:
        """For each component that has any, the causes and the dependent block that it shares with another."""
        model = self._model
        block: dict[str, str] = {}
        for name, gate in reversed(list(model.gates.items())):
            if gate.dependent or name in block:
                block.update(dict.fromkeys(gate.members, block.get(name, name)))
        ties = {
            name: [tie for tie in (*component.causes, block.get(name)) if tie and tie not in model.common_causes]
            for name, component in model.components.items()
        }
        # What one member of a block feels acts on the others through the block.
        felt: dict[str, set[str]] = {}
        for name in ties.keys() & block.keys():
            felt.setdefault(block[name], set()).update(ties[name])
        ties.update({name: list(felt[block[name]]) for name in ties.keys() & block.keys()})
        counts = Counter(tie for each in ties.values() for tie in each)
        return {
            name: shared for name, each in ties.items() if (shared := tuple(tie for tie in each if counts[tie] > 1))
        }

    def _observed(self, events: list[str]) -> float:
        nodes, states = zip(*map(self._states_of, events), strict=True)
        return sum(self._evidence(dict(zip(nodes, each, strict=True))) for each in product(*states))

    def _evidence(self, given: Mapping[str, str]) -> float:
        try:
            return infer(self._model, _ENGINE, [], given, {}).evidence_probability
        except Unsupported:
            raise
        except ModelError:  # the events exclude each other
            return 0.0
