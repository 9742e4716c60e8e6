"""Meeting a demand, as a two-state structure over the steps between levels.

A component with several levels gets one input for each step. A cut set that needs it low holds every step down to that
level, so a set that asks less of it is a subset, and minimal sets are minimal in their levels too. Path sets hold the
steps up from zero. A demand with several levels is such a component, whose best level is its lowest.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any, NamedTuple

from bnmaint.engines.network.cuts.minimal import minimal_sets
from bnmaint.engines.network.diagrams.modules import gates_below
from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import HELPER_MARK, SYSTEM, UNLIMITED, Capacity, Gate

DEMAND = f"{HELPER_MARK}demand"
MOST_SUMS = 20_000_000
MOST_GATES = 400_000
MOST_NETWORK_CUTS = 5_000

Condition = str | bool  # what is up when it holds, or a certainty


class Step(NamedTuple):
    """The event that `owner`, a component or DEMAND, is at `level` or worse; in a path set, at `level` or better."""

    owner: str
    level: Capacity
    after: str | None  # the step before, which every set that has this one has too


def meeting_demand(model: Model, paths: bool) -> tuple[dict[str, Gate], dict[str, Step]]:
    """The gates, and the meaning of those of their inputs that are not plainly a component."""
    structure = _Structure(model, paths)
    return structure.finish(), structure.steps


class _Structure:
    def __init__(self, model: Model, paths: bool) -> None:
        assert model.demand is not None
        self.steps: dict[str, Step] = {}
        self._model, self._paths, self._demands = model, paths, model.demand.levels
        self._gates = dict(model.gates)
        kinds = {id(each.capacities): each.capacities for each in model.components.values()}
        finite = {level for levels in (*kinds.values(), self._demands) for level in levels if level != UNLIMITED}
        self._scale = math.lcm(*(level.as_integer_ratio()[1] for level in finite))
        self._peak = max(int(self._demands[-1] * self._scale), 1)
        self._sums = 0
        self._sums_known: dict[tuple[str, ...], tuple[list[list[int]], list[dict[int, Condition]]]] = {}
        self._known: dict[tuple[str, int], Condition] = {}
        # For each name, every capacity that it can have and perhaps more, scaled to integers and cut off at the peak.
        self._values: dict[str, list[int]] = {}
        for name, component in model.components.items():
            self._add_component(name, component.capacities)
        for name, gate in model.gates.items():
            self._values[name] = self._values_of(gate)

    def finish(self) -> dict[str, Gate]:
        # Each step of the demand chooses between meeting the level before it and asking the next step.
        levels = self._demands[::-1] if self._paths else self._demands
        top = self._meets(SYSTEM, self._scaled(levels[-1]))
        for step, before in zip(self._add_steps(DEMAND, levels[1:])[::-1], levels[-2::-1], strict=True):
            negated = self._add("not", [step])
            taken, not_taken = (step, negated) if self._paths else (negated, step)
            top = self._any(
                [self._all([taken, top]), self._all([not_taken, self._meets(SYSTEM, self._scaled(before))])]
            )
        if isinstance(top, bool):
            always = self._add("xor", [SYSTEM, SYSTEM])
            top = always if top else self._add("not", [always])
        return gates_below(self._gates, self._add("series", [top]), ())

    def _scaled(self, level: Capacity) -> int:
        return self._peak if level == UNLIMITED else min(int(level * self._scale), self._peak)

    def _add_component(self, name: str, capacities: Sequence[Capacity]) -> None:
        levels = sorted({0, *capacities})
        reaching = self._ladder(name, levels) if len(levels) > 2 else [name]
        if len(levels) > 2:
            self._gates[name] = Gate(name, "series", (reaching[0],))
        for level, condition in zip(levels[1:], reaching, strict=False):
            self._known.setdefault((name, self._scaled(level)), condition)
        self._values[name] = sorted(set(map(self._scaled, levels)))

    def _ladder(self, name: str, levels: Sequence[Capacity]) -> list[str]:
        """For each of the levels above 0: what is up when the component is at it or higher."""
        kind = "series" if self._paths else "parallel"
        steps = self._add_steps(name, levels[1:] if self._paths else levels[-2::-1])
        reaching = list(accumulate(steps, lambda before, step: self._add(kind, [step, before])))
        return reaching if self._paths else reaching[::-1]

    def _add_steps(self, owner: str, levels: Sequence[Capacity]) -> list[str]:
        names = [f"{owner}{HELPER_MARK}step{i}" for i in range(len(levels))]
        for name, level, before in zip(names, levels, [None, *names], strict=False):
            self.steps[name] = Step(owner, level, before)
        return names

    def _values_of(self, gate: Gate) -> list[int]:
        if gate.logic:
            return [0, self._peak]
        each = [self._values[member] for member in gate.members]
        if gate.kind not in ("series", "standby"):
            return self._tails(gate.members)[0]
        values = sorted(set().union(*each))
        if gate.kind == "standby" and len(values) > 2:
            reason = "its capacity depends on which member runs, not on which are down. Give them one capacity"
            raise Unsupported(self._model.problem(f"this standby block has no cut sets under a demand: {reason}", gate))
        most = min(member[-1] for member in each) if gate.kind == "series" else self._peak
        return [value for value in values if value <= most]

    def _tails(self, members: Sequence[str]) -> list[list[int]]:
        """The values of the sum from each member to the last, and of none."""
        tails = [[0]]
        for member in reversed(members):
            self._sums += len(tails[-1]) * len(self._values[member])
            if self._sums > MOST_SUMS:
                self._refuse(f"{MOST_SUMS:,} sums of capacities")
            tails.append(sorted({min(one + other, self._peak) for one in self._values[member] for other in tails[-1]}))
        return tails[::-1]

    def _meets(self, name: str, need: int) -> Condition:
        values = self._values[name]
        rank = bisect_left(values, need)
        if rank in (0, len(values)):
            return rank == 0
        key = name, values[rank]
        if key not in self._known:
            self._known[key] = name if rank == 1 else self._gate_meets(self._model.gates[name], values[rank])
        return self._known[key]

    def _gate_meets(self, gate: Gate, need: int) -> Condition:
        if gate.kind == "series":
            return self._all([self._meets(member, need) for member in gate.members])
        if gate.kind == "network":  # the greatest flow is the least cut
            return self._all([self._sum_meets(cut, need) for cut in self._cuts(gate)])
        return self._all([self._sum_meets(gate.members, need), gate.kind == "parallel" or gate.name])

    def _cuts(self, network: Gate) -> list[tuple[str, ...]]:
        links = {str(i): member for i, member in enumerate(network.members)}
        family = minimal_sets({SYSTEM: replace(network, members=tuple(links))})
        cuts = family.likeliest(dict.fromkeys(links, 1.0), MOST_NETWORK_CUTS + 1)
        if len(cuts) > MOST_NETWORK_CUTS:
            self._refuse(f"{MOST_NETWORK_CUTS:,} cuts of one network that carries a flow")
        return [tuple(links[link] for link in sorted(cut, key=int)) for cut in cuts]

    def _sum_meets(self, members: tuple[str, ...], need: int) -> Condition:
        if members not in self._sums_known:
            certain: dict[int, Condition] = {0: True, self._peak + 1: False}
            self._sums_known[members] = self._tails(members), [dict(certain) for _ in range(len(members) + 1)]
        tails, known = self._sums_known[members]

        def left(i: int, amount: int) -> int:
            """The least that the members from `i` on can give of at least `amount`; past the peak if they cannot."""
            rank = bisect_left(tails[i], amount)
            return tails[i][rank] if rank < len(tails[i]) else self._peak + 1

        # Forward to find what is asked of each tail and is not yet known, then back to build it.
        asked = [{left(0, need)}.difference(known[0])]
        for i, member in enumerate(members[:-1], 1):
            asked.append(
                {left(i, each - value) for each in asked[-1] for value in self._values[member]}.difference(known[i])
            )
        for i in reversed(range(len(members))):
            for each in sorted(asked[i]):
                least: dict[int, int] = {}  # for what is left to the tail, the least value that leaves it
                for value in self._values[members[i]]:
                    least.setdefault(left(i + 1, each - value), value)
                ways = []
                for rest, value in least.items():
                    if known[i + 1][rest] is not False:
                        ways.append(self._all([self._meets(members[i], value), known[i + 1][rest]]))
                known[i][each] = self._any(ways[::-1])
        return known[0][left(0, need)]

    def _all(self, conditions: Iterable[Condition]) -> Condition:
        return self._combine("series", conditions, False)

    def _any(self, conditions: Iterable[Condition]) -> Condition:
        return self._combine("parallel", conditions, True)

    def _combine(self, kind: str, conditions: Iterable[Condition], decisive: bool) -> Condition:
        distinct = dict.fromkeys(conditions)
        names = [each for each in distinct if isinstance(each, str)]
        if decisive in distinct or not names:
            return decisive if decisive in distinct else not decisive
        return names[0] if len(names) == 1 else self._add(kind, names)

    def _add(self, kind: Any, members: Sequence[str]) -> str:
        if len(self._gates) > MOST_GATES + len(self._model.gates):
            self._refuse(f"{MOST_GATES:,} comparisons of a capacity with a demand")
        name = f"{SYSTEM}{HELPER_MARK}meets{len(self._gates)}"
        self._gates[name] = Gate(name, kind, tuple(members))
        return name

    def _refuse(self, limit: str) -> None:
        advice = "Ask about one level of demand, with --set demand=LEVEL, or round the capacities"
        raise Unsupported(self._model.problem(f"the minimal sets pass the limit of {limit}. {advice}"))
