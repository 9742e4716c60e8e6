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
        self._known: dict[tuple[str, int], Condition] = {}
        # For each name, every capacity that it can have and perhaps more, scaled to integers and cut off at the peak.
        self._values: dict[str, list[int]] = {}
        for name, component in model.components.items():
            self._add_component(name, component.capacities)
        for name, gate in model.gates.items():
            self._values[name] = self._values_of(gate)

    def finish(self) -> dict[str, Gate]:
        levels = self._demands[::-1]
        lower = [*self._ladder(DEMAND, levels), False]
        met = [
            self._any([below, self._meets(SYSTEM, self._scaled(level))])
            for level, below in zip(levels, lower, strict=True)
        ]
        top = self._all(met)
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

    def _ladder(self, owner: str, levels: Sequence[Any]) -> list[str]:
        """For each of the levels but the worst, which comes first: what is up when the owner is at it or better."""
        reaching: list[str] = []
        before = None
        for level in levels[1:] if self._paths else levels[-2::-1]:
            step = f"{owner}{HELPER_MARK}step{len(reaching)}"
            self.steps[step] = Step(owner, level, before)
            reaching.append(
                self._add("series" if self._paths else "parallel", [step, reaching[-1]]) if before else step
            )
            before = step
        return reaching if self._paths else reaching[::-1]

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

    def _cuts(self, network: Gate) -> list[list[str]]:
        links = {str(i): member for i, member in enumerate(network.members)}
        family = minimal_sets({SYSTEM: replace(network, members=tuple(links))})
        cuts = family.likeliest(dict.fromkeys(links, 1.0), MOST_NETWORK_CUTS + 1)
        if len(cuts) > MOST_NETWORK_CUTS:
            self._refuse(f"{MOST_NETWORK_CUTS:,} cuts of one network that carries a flow")
        return [[links[link] for link in sorted(cut, key=int)] for cut in cuts]

    def _sum_meets(self, members: Sequence[str], need: int) -> Condition:
        tails = self._tails(members)

        def left(tail: list[int], amount: int) -> int:
            """The least that the tail can give of at least `amount`; past the peak if it cannot."""
            rank = bisect_left(tail, amount)
            return tail[rank] if rank < len(tail) else self._peak + 1

        needs = [{need}]
        for member, tail in zip(members, tails[1:], strict=True):
            asked = {left(tail, each - value) for each in needs[-1] for value in self._values[member]}
            needs.append(asked - {0, self._peak + 1})
        certain: dict[int, Condition] = {0: True, self._peak + 1: False}
        later = {need: need <= 0, **certain}
        for i in reversed(range(len(members))):
            now = dict(certain)
            for each in needs[i]:
                least: dict[int, int] = {}  # for what is left to the tail, the least value that leaves it
                for value in self._values[members[i]]:
                    least.setdefault(left(tails[i + 1], each - value), value)
                ways = []
                for rest, value in least.items():
                    ways.append(self._all([self._meets(members[i], value), later[rest]]))
                now[each] = self._any(ways[::-1])
            later = now
        return later[need]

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
