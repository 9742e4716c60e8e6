"""Solved chains, reduced to the levels that matter outside them, and the joint chain of several.

Given the shared causes, parts move independently. The law of their joint chain is then the product of their own laws,
and each of its moves is the move of one part while the others stay put.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from bnmaint.engines.markov import structure
from bnmaint.engines.markov.chains import MOST_STATES, TooLarge, batches, gather
from bnmaint.engines.markov.structure import Tally
from bnmaint.model.parts import Gate

MOST_CONDITIONS = 1 << 14
_MOST_CELLS = 1 << 30  # joint states times conditions times moments, in one join
_MOST_HELD = 1 << 26
_MOST_MOVES = 1 << 26  # of joint chains, in all, whose flows are followed


class Flows(NamedTuple):
    """The long-run frequency of each move."""

    sources: np.ndarray
    targets: np.ndarray
    values: np.ndarray  # conditions by moves


@dataclass(frozen=True, eq=False)
class Part:
    """A condition is a combination of the states of `causes`, the last changing fastest."""

    states: Tally
    causes: Mapping[str, int]  # how many components within it feel each
    law: np.ndarray  # conditions by times by states
    flows: Flows | None = None

    @property
    def size(self) -> int:
        return self.law.shape[2]


class Joiner:
    """Joins parts, and averages over a shared cause as soon as one part holds all the components that feel it."""

    def __init__(self, laws: Mapping[str, np.ndarray], felt: Mapping[str, int]) -> None:
        self.laws, self.felt = laws, felt
        self.largest = 1
        self._moves = 0

    def conditions(self, causes: Iterable[str]) -> int:
        return math.prod(len(self.laws[cause]) for cause in causes)

    def weights(self, causes: Iterable[str]) -> np.ndarray:
        return reduce(np.multiply.outer, [self.laws[cause] for cause in causes], np.ones(1)).ravel()

    def rows(self, causes: Sequence[str], among: Iterable[str]) -> np.ndarray:
        """For each condition of `causes`, the condition of some of them."""
        every = np.arange(self.conditions(causes))
        found = np.zeros_like(every)
        for cause in among:
            count = len(self.laws[cause])
            found = found * count + every // self.conditions(causes[causes.index(cause) + 1 :]) % count
        return found

    def check(self, parts: Sequence[Part], spare: int = 1) -> None:
        """Refuse a joint chain that is too large."""
        states = math.prod(part.size for part in parts)
        conditions = self.conditions({cause for part in parts for cause in part.causes})
        if states > MOST_STATES * spare:
            raise TooLarge(f"a joint chain of {count_of(states)} states, and the limit is {MOST_STATES:,}")
        if conditions > MOST_CONDITIONS or states * conditions * parts[0].law.shape[1] > _MOST_CELLS:
            raise TooLarge(f"a chain of {states:,} states under each of {count_of(conditions)} standing conditions")

    def join(self, parts: Sequence[Part], states: Tally) -> Part:
        """The joint chain, with the states that have the same tally merged. `states` has an axis for each part."""
        sizes = [part.size for part in parts]
        levels, labels = np.unique(structure.spread(states.level, sizes), return_inverse=True)
        numbers = np.zeros(len(levels), dtype=np.intp)
        if np.any(states.number):
            keys = structure.spread(states.number, sizes) * len(levels) + labels
            keys, labels = np.unique(keys, return_inverse=True)
            numbers, levels = keys // len(levels), levels[keys % len(levels)]
        causes: Counter[str] = Counter()
        for part in parts:
            causes.update(part.causes)
        rows = [self.rows(list(causes), part.causes) for part in parts]
        conditions, times = len(rows[0]), parts[0].law.shape[1]
        if conditions * times * len(levels) > _MOST_HELD:
            raise TooLarge(f"{len(levels):,} capacities at {conditions * times:,} moments and standing conditions")
        laws = [part.law[own].reshape(-1, part.size) for part, own in zip(parts, rows, strict=True)]
        pieces = [
            gather(_product([law[some] for law in laws]), labels, len(levels))
            for some in batches(conditions * times, len(labels))
        ]
        self.largest = max(self.largest, len(labels))
        law = np.concatenate(pieces).reshape(conditions, times, -1)
        return self.settle(Part(Tally(numbers, levels), causes, law, self._flows(parts, rows, laws, labels)))

    def _flows(
        self, parts: Sequence[Part], rows: list[np.ndarray], laws: list[np.ndarray], labels: np.ndarray
    ) -> Flows | None:
        moving = [part.flows for part in parts if part.flows is not None]
        if len(moving) < len(parts):
            return None
        conditions, count = len(rows[0]), int(labels.max()) + 1
        moves = sum(len(flows.sources) * len(labels) // part.size for flows, part in zip(moving, parts, strict=True))
        self._moves += conditions * moves
        if self._moves > _MOST_MOVES:
            return None
        pairs, values, one = [], [], np.ones((conditions, 1))
        for i, (part, flows) in enumerate(zip(parts, moving, strict=True)):
            before, after = _product([one, *laws[:i]]), _product([one, *laws[i + 1 :]])
            grid = labels.reshape(before.shape[1], part.size, after.shape[1])
            left, entered = grid[:, flows.sources], grid[:, flows.targets]
            early, move, late = changing = np.nonzero(left != entered)
            own, back = np.unique(left[changing] * count + entered[changing], return_inverse=True)
            pairs.append(own)
            values.append(gather(before[:, early] * flows.values[rows[i]][:, move] * after[:, late], back, len(own)))
        distinct, back = np.unique(np.concatenate(pairs), return_inverse=True)
        return Flows(distinct // count, distinct % count, gather(np.hstack(values), back, len(distinct)))

    def settle(self, part: Part) -> Part:
        done = [cause for cause, count in part.causes.items() if count == self.felt[cause]]
        if not done:
            return part
        left = {cause: count for cause, count in part.causes.items() if cause not in done}
        weights, rows = self.weights(done)[self.rows(list(part.causes), done)], self.rows(list(part.causes), left)

        def averaged(values: np.ndarray) -> np.ndarray:
            return gather(values.T * weights, rows, self.conditions(left)).T

        flows = part.flows and part.flows._replace(values=averaged(part.flows.values))
        return Part(part.states, left, averaged(part.law), flows)

    def pair(self, gate: Gate, left: Part, right: Part) -> Part:
        """Two groups of a gate's members as one."""
        self.check([left, right], spare=4)
        sizes = [left.size, right.size]
        return self.join(
            [left, right], structure.combine(gate, laid(left.states, 0, sizes), laid(right.states, 1, sizes))
        )

    def fold(self, gate: Gate, parts: Sequence[Part]) -> Part:
        """Those that feel the same causes are taken together, so that each cause is soon done with."""

        def order(part: Part) -> list[tuple[int, str]]:
            return sorted((-self.felt[cause], cause) for cause in part.causes)

        return reduce(lambda left, right: self.pair(gate, left, right), sorted(parts, key=order))

    def lumped(self, gate: Gate, part: Part, copies: int) -> Part:
        """Identical members of a gate as one part, which keeps their tally and not which is which."""
        power, taken = replace(part, states=structure.tally(gate, part.states.level)), []
        while copies > 1 and power.size <= 128:
            taken += [power] * (copies % 2)
            power, copies = self.pair(gate, power, power), copies // 2
        return self.fold(gate, [*taken, *[power] * copies])


def laid(states: Tally, axis: int, sizes: Sequence[int]) -> Tally:
    return Tally(*(structure.along(values, axis, sizes) for values in states))


def count_of(count: int) -> str:
    return f"{count:,}" if count < 10**12 else f"about 1e{math.log10(count):.0f}"


def _product(laws: Sequence[np.ndarray]) -> np.ndarray:
    return reduce(lambda left, right: (left[:, :, None] * right[:, None, :]).reshape(len(left), -1), laws)
