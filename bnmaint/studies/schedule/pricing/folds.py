"""Each gate as tables that take its members' capacities one at a time, in whole numbers of one unit."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from bnmaint.engines.umgf.flow import Sweep
from bnmaint.engines.umgf.structure import is_logical
from bnmaint.engines.umgf.terms import TooLarge, common_unit
from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM, UNLIMITED, Capacity, Gate

MOST_CELLS = 2_000_000  # of all tables


class Grain(NamedTuple):
    """What matters of a capacity: nothing above `ceiling`, and with `steps`, only which of them it reaches."""

    ceiling: int
    steps: tuple[int, ...] | None = None

    def round(self, level: int) -> int:
        if self.steps is None:
            return min(level, self.ceiling)
        reached = bisect_right(self.steps, level)
        return self.steps[reached - 1] if reached else 0


class Fold(NamedTuple):
    """`tables[k][state, level]` is the state after `members[k]`. The first state is 0, and the last is a level."""

    members: list[str]
    tables: list[np.ndarray]


class Folds:
    """The levels that each component and gate may have, ascending. Everywhere else a level is an index into those."""

    def __init__(self, model: Model) -> None:
        finite = [Fraction(each) for part in model.components.values() for each in part.capacities if each < UNLIMITED]
        self._unit = common_unit(finite)
        self._cells = 0
        demand = zip(*model.demand, strict=True) if model.demand else [(self._unit, 1.0)]
        self._needs = [(math.ceil(level / self._unit), chance) for level, chance in demand]
        steps = tuple(sorted({need for need, _ in self._needs if need})) or (1,)
        grains = _grains(model, Grain(steps[-1], steps))
        self.levels: dict[str, list[int]] = {}
        self.of_state: dict[str, list[int]] = {}  # of a component: the level of each state of its output
        self.of_gate: dict[str, Fold] = {}
        for name, component in model.components.items():
            self.of_state[name] = self._settle(name, [self._whole(each, grains[name]) for each in component.capacities])
        for name, gate in model.gates.items():
            try:
                self._fold(gate, grains[name])
            except TooLarge as limit:
                raise Unsupported(model.problem(f"this block passes a schedule's limit of {limit}", gate)) from None

    def shortfalls(self) -> list[float]:
        """For each of the system's levels, the probability that the demand is greater."""
        needs, chances = zip(*sorted(self._needs), strict=True)
        above = [*np.cumsum(chances[::-1])[::-1].tolist(), 0.0]
        return [above[bisect_right(needs, level)] for level in self.levels[SYSTEM]]

    def _whole(self, capacity: Capacity, grain: Grain) -> int:
        return grain.round(int(capacity / self._unit)) if capacity < UNLIMITED else grain.ceiling

    def _settle(self, name: str, outcomes: Sequence[int]) -> list[int]:
        self.levels[name] = sorted(set(outcomes))
        places = {level: i for i, level in enumerate(self.levels[name])}
        return [places[level] for level in outcomes]

    def _fold(self, gate: Gate, grain: Grain) -> None:
        levels = [self.levels[member] for member in gate.members]
        logical = is_logical(gate)
        if logical:
            levels = [[min(level, 1) for level in each] for each in levels]
        ceiling = 1 if logical else grain.ceiling
        order, tables, outcomes = (self._flow if gate.kind == "network" else self._chain)(gate, levels, ceiling)
        places = self._settle(
            gate.name, [grain.round(level * grain.ceiling if logical else level) for level in outcomes]
        )
        tables[-1] = np.array(places)[tables[-1]]
        self.of_gate[gate.name] = Fold([gate.members[i] for i in order], tables)

    def _chain(
        self, gate: Gate, levels: list[list[int]], ceiling: int
    ) -> tuple[Sequence[int], list[np.ndarray], list[int]]:
        start, step, finish = _rule(gate, ceiling)
        states, tables = [start], []
        for own in levels:
            self._spend(len(states) * len(own))
            found: dict[Any, int] = {}
            tables.append(np.array([[found.setdefault(step(each, x), len(found)) for x in own] for each in states]))
            states = list(found)
        return range(len(levels)), tables, [finish(state) for state in states]

    def _flow(
        self, gate: Gate, levels: list[list[int]], ceiling: int
    ) -> tuple[Sequence[int], list[np.ndarray], list[int]]:
        sweep = Sweep(gate.links, gate.terminals, [own[-1] for own in levels], ceiling)
        tables = []
        for i in sweep.order:
            self._spend(len(sweep.cuts) * len(levels[i]))
            sweep.take(i, levels[i])
            kept, places = np.unique(sweep.first_alike(), return_inverse=True)
            sweep.keep(kept)
            tables.append(places.reshape(len(levels[i]), -1).T)
        return sweep.order, tables, sweep.cuts.tolist()

    def _spend(self, cells: int) -> None:
        self._cells += cells
        if self._cells > MOST_CELLS:
            raise TooLarge(f"{MOST_CELLS:,} combinations of capacities; round the capacities, or simplify the block")


def _rule(gate: Gate, ceiling: int) -> tuple[Any, Callable[[Any, int], Any], Callable[[Any], int]]:
    """The state before any member, the state after one more, and the capacity of a last state."""
    if gate.kind == "series":
        return ceiling, min, int
    if gate.kind == "standby":
        return 0, lambda running, level: running or min(level, ceiling), int
    if gate.kind == "not":
        return 0, lambda _, level: 1 - level, int
    if gate.kind == "xor":
        return 1, lambda up, level: int(up == level), int
    least = gate.least if gate.kind == "at_least" else 0
    return (
        (0, 0),
        lambda tally, level: (min(tally[0] + (level > 0), least), min(tally[1] + level, ceiling)),
        lambda tally: tally[1] if tally[0] == least else 0,
    )


def _grains(model: Model, top: Grain) -> dict[str, Grain]:
    grains = {SYSTEM: top}
    for name, gate in reversed(list(model.gates.items())):
        if gate.dependent:  # a member that is up counts there, however little it delivers
            grains[name] = Grain(grains[name].ceiling)
        grain = grains[name]
        asked = Grain(1) if is_logical(gate) else grain if gate.kind == "series" else Grain(grain.ceiling)
        for member in gate.members:
            known = grains.setdefault(member, asked)
            if known != asked:
                grains[member] = Grain(max(known.ceiling, asked.ceiling))
    return grains
