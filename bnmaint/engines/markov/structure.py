"""The structure, read on every state of a joint chain at once. Arrays broadcast, with an axis for each part."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from bnmaint.engines.markov.chains import TooLarge
from bnmaint.model.parts import UNLIMITED, Capacity, Gate

SYMMETRIC = ("series", "parallel", "at_least", "xor")
MOST_SIDES = 50_000  # sets of a network's points tried in the search for its cuts


class Scale:
    """Capacities as whole numbers of one unit, so that they add and compare as the decimals typed."""

    def __init__(self, capacities: Iterable[Capacity], terms: int) -> None:
        finite = {Fraction(each) for each in capacities if each < UNLIMITED}
        self.per_unit = math.lcm(*(each.denominator for each in finite))
        self.kind: Any = float if max(finite, default=0) * self.per_unit * terms < 2**53 else object

    def levels(self, capacities: Iterable[Capacity]) -> np.ndarray:
        """Rounded up, as suits a demand."""
        whole = [math.ceil(each * self.per_unit) if each < UNLIMITED else UNLIMITED for each in capacities]
        return np.array(whole, dtype=self.kind)

    def capacity(self, level: Any) -> Capacity:
        return Fraction(int(level), self.per_unit) if level < UNLIMITED else UNLIMITED


class Tally(NamedTuple):
    """All that a gate needs to know of some of its members."""

    number: Any  # how many are up, for `at_least`; how many are down, for `xor`
    level: Any


def unlimited_if(up: Any, like: np.ndarray) -> np.ndarray:
    return np.where(up, UNLIMITED, 0).astype(like.dtype)


def tally(gate: Gate, level: np.ndarray, copies: Any = 1) -> Tally:
    """Of `copies` members at that level. None at all changes nothing."""
    up = level > 0
    level = unlimited_if(up, level) if gate.logic else level
    if gate.kind == "series":
        return Tally(0, np.where(copies > 0, level, UNLIMITED))
    if gate.kind == "xor":
        return Tally(~up * copies % 2, np.zeros_like(level))
    total = np.where(copies > 0, level, 0) * np.maximum(copies, 1)
    return Tally(np.minimum(up * copies, gate.least) if gate.kind == "at_least" else 0, total)


def combine(gate: Gate, left: Tally, right: Tally) -> Tally:
    if gate.kind == "series":
        return Tally(0, np.minimum(left.level, right.level))
    number = left.number + right.number
    return Tally(number % 2 if gate.kind == "xor" else np.minimum(number, gate.least), left.level + right.level)


def finish(gate: Gate, total: Tally) -> np.ndarray:
    level = np.asarray(total.level)
    if gate.kind == "xor":
        return unlimited_if(total.number == 0, level)
    return np.where(total.number >= gate.least, level, 0) if gate.kind == "at_least" else level


def total_tally(gate: Gate, levels: Mapping[str, np.ndarray], members: Iterable[str], more: Sequence[Tally]) -> Tally:
    tallies = [*more, *(tally(gate, levels[member]) for member in members)]
    return reduce(lambda left, right: combine(gate, left, right), tallies)


def gate_level(gate: Gate, levels: Mapping[str, np.ndarray], tallies: Sequence[Tally] = ()) -> np.ndarray:
    """The gate's capacity. A member that is not in `levels` is counted in one of the `tallies`."""
    if gate.kind == "not":
        return unlimited_if(levels[gate.members[0]] == 0, levels[gate.members[0]])
    if gate.kind == "network":
        cuts = (sum(levels[gate.members[link]] for link in cut) for cut in _cuts(gate))
        flow = np.asarray(reduce(np.minimum, cuts))
        return unlimited_if(flow > 0, flow) if gate.logic else flow
    return finish(gate, total_tally(gate, levels, [each for each in gate.members if each in levels], tallies))


def _cuts(gate: Gate) -> Iterator[list[int]]:
    """The links across each minimal cut: the greatest flow is the least of their sums."""
    neighbours: dict[str, set[str]] = defaultdict(set)
    for one, other in gate.links:
        neighbours[one].add(other)
        neighbours[other].add(one)
    source, sink = gate.terminals

    def far_side(near: frozenset[str]) -> frozenset[str]:
        found, waiting = {sink}, [sink]
        while waiting:
            new = neighbours[waiting.pop()] - near - found
            found |= new
            waiting += new
        return frozenset(found)

    points = frozenset(neighbours)
    sides = [far_side(frozenset([source]))]
    seen = set(sides)
    while sides:
        far = sides.pop()
        yield [i for i, (one, other) in enumerate(gate.links) if (one in far) != (other in far)]
        new = {far_side(points - far | {point}) for point in far - {sink} if neighbours[point] - far} - seen
        seen |= new
        sides += new
        if len(seen) > MOST_SIDES:
            raise TooLarge(f"more than {MOST_SIDES:,} cuts of a network")


def along(values: Any, axis: int, sizes: Sequence[int]) -> np.ndarray:
    """`values` laid along one part's axis. A part with a single state takes no axis."""
    shape = [size if i == axis else 1 for i, size in enumerate(sizes) if size > 1] or [1]
    return np.broadcast_to(values, sizes[axis]).reshape(shape)


def spread(values: Any, sizes: Sequence[int]) -> np.ndarray:
    """`values` for every joint state, the last part's state changing fastest."""
    return np.broadcast_to(values, [size for size in sizes if size > 1] or [1]).ravel()


def below(gates: Mapping[str, Gate], tops: Iterable[str], stop: Any = ()) -> tuple[list[str], list[str]]:
    """The gates at and under `tops`, members first, and the other names there. A name in `stop` is not opened."""
    inner, leaves, seen = [], [], set()
    waiting = [(name, False) for name in reversed(list(tops))]
    while waiting:
        name, done = waiting.pop()
        if done:
            inner.append(name)
        elif name not in seen:
            seen.add(name)
            if name in gates and name not in stop:
                waiting += [(name, True), *((member, False) for member in reversed(gates[name].members))]
            else:
                leaves.append(name)
    return inner, leaves


def entangled(leaves: Mapping[str, Iterable[str]]) -> list[list[str]]:
    """The names in groups, two being in one group when they have a leaf in common."""
    groups = {name: [name] for name in leaves}
    owners: dict[str, str] = {}
    for name, own in leaves.items():
        for leaf in own:
            small, large = sorted((groups[name], groups[owners.setdefault(leaf, name)]), key=len)
            if small is not large:
                large += small
                groups.update(dict.fromkeys(small, large))
    return list({id(group): group for group in groups.values()}.values())
