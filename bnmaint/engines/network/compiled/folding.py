"""Gates whose members share nothing but conditions, in closed form: two members at a time, in a cheap order."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Sequence
from functools import partial, reduce

import numpy as np

from bnmaint.engines.network.compiled import limits
from bnmaint.engines.network.compiled.circuit import Circuit, Part, holdings
from bnmaint.engines.network.compiled.kernels import Kernel, Least, Shift
from bnmaint.engines.network.compiled.levels import DOWN_UP, Levels
from bnmaint.model.parts import Gate

Join = Callable[[Part, Part], Part]
Gather = Callable[[Sequence[Part]], Part]

_FEW_PAIRS = 16
_FEW_HOLDERS = 64
_FLIP, _AGREE = np.array([1, 0]), np.array([[1, 0], [0, 1]])


class Folder:
    def __init__(self, circuit: Circuit, ceiling: int) -> None:
        self._circuit, self._ceiling = circuit, ceiling
        self._known: dict[tuple[object, ...], tuple[Kernel, Levels]] = {}
        self._gathers: dict[str, Gather] = {
            "series": partial(_in_halves, self._least),
            "parallel": self._add_up,
            "xor": partial(_in_halves, partial(circuit.apply, circuit.table(_AGREE, 2), DOWN_UP)),
        }

    def takes(self, gate: Gate, members: Sequence[Part]) -> bool:
        return gate.kind != "network" and (gate.kind != "at_least" or all(each.levels == DOWN_UP for each in members))

    def fold(self, gate: Gate, members: Sequence[Part]) -> Part:
        if gate.kind == "not":
            return self._circuit.merge(members[0], _FLIP, DOWN_UP)
        if gate.kind == "at_least":
            return self._vote(gate.least, members)
        return self._eliminate(self._gathers[gate.kind], members)

    def condense(self, gate: Gate, members: Sequence[Part]) -> Sequence[Part]:
        """Fewer members that give the same gate, with no more conditions in any of them."""
        return self._by_scope(self._gathers[gate.kind], members) if gate.kind in self._gathers else members

    def _vote(self, least: int, members: Sequence[Part]) -> Part:
        """Count the members that are up, or those that are down, whichever settles it sooner."""
        circuit, failing = self._circuit, len(members) - least + 1
        enough = min(least, failing)
        if enough <= 1:
            return self._eliminate(self._gathers["series" if failing == 1 else "parallel"], members)
        one, counted = Levels.plain(2), circuit.table(_FLIP, 2)
        votes = [
            each._replace(levels=one) if enough == least else circuit.apply(counted, one, each) for each in members
        ]
        count = self._eliminate(partial(_in_halves, partial(self._sum, ceiling=enough)), votes)
        reached = np.arange(count.step.states) == enough
        return circuit.merge(count, 1 * (reached if enough == least else ~reached), DOWN_UP)

    def _by_scope(self, gather: Gather, parts: Sequence[Part]) -> Sequence[Part]:
        """Join the parts that have the same conditions, again and again as conditions close."""
        while len(parts) > 1:
            alike: dict[tuple[int, ...], list[Part]] = {}
            for part in parts:
                alike.setdefault(part.scope, []).append(part)
            if len(alike) == len(parts):
                break
            parts = [self._circuit.close(gather(each)) for each in alike.values()]
        return parts

    def _eliminate(self, gather: Gather, members: Sequence[Part]) -> Part:
        """Sum out each condition that ends in this gate, the cheapest first, by joining the parts that hold it."""
        circuit, members = self._circuit, self._by_scope(gather, members) if len(members) > 2 else members
        if len(members) <= 2:
            return circuit.close(gather(members))
        parts = dict(enumerate(members))
        holders: dict[int, set[int]] = {
            each: set() for each, uses in holdings(members).items() if uses == circuit.uses[each]
        }

        def enrol(number: int) -> None:
            for condition in parts[number].scope:
                if condition in holders:
                    holders[condition].add(number)

        def cost(condition: int) -> int:
            return len({each for number in holders[condition] for each in parts[number].scope})

        for number in parts:
            enrol(number)
        heap = sorted((cost(condition), condition) for condition in holders)
        while heap:
            stated, condition = heapq.heappop(heap)
            if not holders[condition]:
                continue
            if (actual := cost(condition)) > stated:
                heapq.heappush(heap, (actual, condition))
                continue
            numbers = sorted(holders[condition])
            chosen = [parts.pop(number) for number in numbers]
            for number, part in zip(numbers, chosen, strict=True):
                for each in part.scope:
                    holders.get(each, set()).discard(number)
            parts[numbers[0]] = joined = self._in_turn(gather, chosen)
            enrol(numbers[0])
            for each in joined.scope:
                if 0 < len(holders.get(each, ())) <= _FEW_HOLDERS:
                    heapq.heappush(heap, (cost(each), each))
        return self._in_turn(gather, list(parts.values()))

    def _in_turn(self, gather: Gather, parts: Sequence[Part]) -> Part:
        ordered = sorted(self._by_scope(gather, parts), key=lambda part: len(part.scope))
        return reduce(lambda total, part: self._circuit.close(gather((total, part))), ordered)

    def _add_up(self, parts: Sequence[Part]) -> Part:
        """Like parts in halves, which numpy does at once; then the smallest first, which keeps the sums short."""
        if len(parts) == 2:
            return self._sum(parts[0], parts[1], self._ceiling)
        add = partial(self._sum, ceiling=self._ceiling)
        alike: dict[Levels, list[Part]] = {}
        for part in parts:
            alike.setdefault(part.levels, []).append(part)
        totals = [_in_halves(add, each) for each in alike.values()]
        return reduce(add, sorted(totals, key=lambda part: part.levels.finite[-1]))

    def _least(self, left: Part, right: Part) -> Part:
        circuit, ceiling, key = self._circuit, self._ceiling, ("least", left.levels, right.levels)
        if key not in self._known:
            ours, theirs = left.levels.values(ceiling), right.levels.values(ceiling)
            if len(ours) * len(theirs) > _FEW_PAIRS:
                top = min(ours[-1], theirs[-1])
                ours, theirs = np.minimum(ours, top), np.minimum(theirs, top)
                levels = Levels.of(np.union1d(ours, theirs).tolist(), ceiling)
                values = levels.values(ceiling)
                left, right = (
                    circuit.merge(p, values.searchsorted(v), levels) for p, v in ((left, ours), (right, theirs))
                )
                return circuit.apply(
                    circuit.kernel((Least, len(values)), lambda: Least(len(values))), levels, left, right
                )
            self._known[key] = self._tabled(np.minimum.outer(ours, theirs), ceiling)
        return circuit.apply(*self._known[key], left, right)

    def _sum(self, left: Part, right: Part, ceiling: int) -> Part:
        if left.step.states < right.step.states:
            left, right = right, left
        key = ceiling, left.levels, right.levels
        if key in self._known:
            return self._circuit.apply(*self._known[key], left, right)
        ours, theirs, pairs = left.levels.finite, right.levels.finite, left.step.states * right.step.states
        unit = math.gcd(*(ours[:2] if isinstance(ours, range) else ours), *theirs) or 1
        size = min(ours[-1] + theirs[-1], ceiling - 1) // unit + 1
        if pairs <= _FEW_PAIRS or size > 2 * pairs:
            limits.require(pairs, limits.MOST_LEVELS, "levels in one sum of capacities")
            sums = np.add.outer(left.levels.values(ceiling), right.levels.values(ceiling))
            self._known[key] = self._tabled(np.minimum(sums, ceiling), ceiling)
        elif isinstance(ours, range):
            full = left.levels.full or right.levels.full or ours[-1] + theirs[-1] >= ceiling
            offsets = [each // unit for each in theirs] + [size] * right.levels.full
            shift = len(ours), max(ours.step // unit, 1), tuple(offsets), size, size + full
            kernel = self._circuit.kernel((Shift, *shift), lambda: Shift(*shift))
            self._known[key] = kernel, Levels(range(0, size * unit, unit), full)
        else:  # The levels are dense enough: give those in between the probability 0.
            grid = Levels(range(0, ours[-1] + 1, unit), left.levels.full)
            places = [each // unit for each in ours] + [len(grid.finite)] * grid.full
            return self._sum(self._circuit.merge(left, np.array(places), grid), right, ceiling)
        return self._circuit.apply(*self._known[key], left, right)

    def _tabled(self, results: np.ndarray, ceiling: int) -> tuple[Kernel, Levels]:
        values, targets = np.unique(results, return_inverse=True)
        return self._circuit.table(targets.reshape(results.shape), len(values)), Levels.of(values.tolist(), ceiling)


def _in_halves(join: Join, parts: Sequence[Part]) -> Part:
    while len(parts) > 1:
        parts = [*map(join, parts[::2], parts[1::2]), *parts[len(parts) & ~1 :]]
    return parts[0]
