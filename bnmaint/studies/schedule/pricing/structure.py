"""The system's unreliability as one decision diagram, over failures, standing conditions and dependent blocks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from bnmaint.engines.umgf.terms import TooLarge
from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM
from bnmaint.studies.schedule.pricing.dependent import BlockSteps, shifts_load
from bnmaint.studies.schedule.pricing.diagram import Diagram
from bnmaint.studies.schedule.pricing.folds import Folds
from bnmaint.studies.schedule.pricing.units import Units

MOST_BLOCK_CONDITIONS = 256


class Structure:
    """A component under each of its wears is an event of its own: only one of them lies on any path."""

    def __init__(self, model: Model, units: Units) -> None:
        self._model, self._units = model, units
        self._folds = Folds(model)
        self.diagram = Diagram()
        self.index = {name: i for i, name in enumerate(units.lived)}
        self.blocks = BlockSteps(model, self._folds, self.index)
        self.exposures: list[tuple[int, int, float]] = []  # component, event, wear
        self.fixed_events: dict[str, list[int]] = {}  # with none of them, the component is at its best
        self._causes: dict[str, int] = {}
        self._built: dict[str, int] = {}
        self._build()
        self.ends = self._folds.shortfalls()
        self.nodes = self.diagram.listing(self._built[SYSTEM], len(self.ends))

    def _build(self) -> None:
        """Depth first, so that each event is tested near those that it works with."""
        waiting = [SYSTEM]
        while waiting:
            name = waiting[-1]
            gate = self._model.gates.get(name)
            members = self._folds.of_gate[name].members if gate and not shifts_load(gate) else []
            missing = [member for member in members if member not in self._built]
            if missing:
                waiting += reversed(missing)
            elif waiting.pop() not in self._built:
                try:
                    self._built[name] = self._part(name)
                except TooLarge as limit:
                    reason = f"this part of the structure passes a schedule's limit of {limit}"
                    raise Unsupported(self._model.problem(reason, gate or self._model.components[name])) from None

    def _part(self, name: str) -> int:
        if name in self._units.lived:
            return self._lived(name)
        if name in self._units.fixed:
            return self._fixed(name)
        if shifts_load(self._model.gates[name]):
            return self._dependent(name)
        fold = self._folds.of_gate[name]
        after = [~level for level in range(len(self._folds.levels[name]))]
        for member, table in zip(fold.members[::-1], fold.tables[::-1], strict=True):
            after = [self.diagram.select(self._built[member], [after[i] for i in row]) for row in table.tolist()]
        return after[0]

    def _by_cause(self, name: str, case: Callable[[tuple[int, ...]], int]) -> int:
        """The diagram that is `case(states)` for each combination of a component's shared causes."""
        causes = self._model.components[name].causes
        for cause in causes:
            if cause not in self._causes:
                self._causes[cause] = self.diagram.choice(self._units.causes[cause]).node
        return self._nest([(self._causes[cause], len(self._units.causes[cause])) for cause in causes], case)

    def _nest(
        self, selectors: Sequence[tuple[int, int]], case: Callable[[tuple[int, ...]], int], chosen: tuple[int, ...] = ()
    ) -> int:
        if len(chosen) == len(selectors):
            return case(chosen)
        node, count = selectors[len(chosen)]
        return self.diagram.select(node, [self._nest(selectors, case, (*chosen, k)) for k in range(count)])

    def _draw(self, law: np.ndarray, events: list[int]) -> int:
        possible = np.flatnonzero(law).tolist() or [0]
        choice = self.diagram.choice(law[possible])
        events += choice.events
        return self.diagram.select(choice.node, [~k for k in possible])

    def _fixed(self, name: str) -> int:
        law, levels = self._units.fixed[name], self._folds.of_state[name]
        events = self.fixed_events[name] = []
        return self._by_cause(name, lambda states: self._draw(np.bincount(levels, law[states]), events))

    def _wear(self, name: str) -> int:
        """The diagram whose ends are the component's wears."""
        unit = self._units.lived[name]
        return ~0 if len(unit.wears) == 1 else self._by_cause(name, lambda states: self._draw(unit.law[states], []))

    def _lived(self, name: str) -> int:
        selector, (up, down), branches = self._wear(name), self._folds.of_state[name], []
        for wear in self._units.lived[name].wears.tolist():
            failed = self.diagram.choice([0.0, 1.0])
            self.exposures.append((self.index[name], failed.events[0], wear))
            branches.append(self.diagram.select(failed.node, [~down, ~up]))
        return self.diagram.select(selector, branches)

    def _dependent(self, name: str) -> int:
        members = self.blocks.components(name)
        wears = [self._units.lived[member].wears.tolist() for member in members]
        selectors = [(self._wear(member), len(own)) for member, own in zip(members, wears, strict=True)]
        # Members that feel one cause have their wears together, so most combinations cannot happen.
        cases: list[tuple[int, ...]] = [()]
        selector = ~0
        for node, count in selectors:
            pairs = list(product(range(len(cases)), range(count)))
            rows = [self.diagram.select(node, [~(i * count + k) for k in range(count)]) for i in range(len(cases))]
            selector = self.diagram.select(selector, rows)
            reached = self.diagram.ends(selector)
            if len(reached) > MOST_BLOCK_CONDITIONS:
                raise TooLarge(f"{MOST_BLOCK_CONDITIONS} combinations of wear in one dependent block")
            places = {end: i for i, end in enumerate(reached)}
            selector = self.diagram.select(selector, [~places.get(end, 0) for end in range(len(pairs))])
            cases = [(*cases[pairs[end][0]], pairs[end][1]) for end in reached]
        branches = []
        for case in cases:
            outcome = self.diagram.choice(np.ones(len(self._folds.levels[name])))
            self.blocks.add(
                name, {m: own[k] for m, own, k in zip(members, wears, case, strict=True)}, outcome.events.start
            )
            branches.append(outcome.node)
        return self.diagram.select(selector, branches)
