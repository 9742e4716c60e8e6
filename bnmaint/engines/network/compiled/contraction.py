"""Variable elimination on one motif's tables, for a batch of members and samples, with its backward pass."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from string import ascii_letters
from typing import NamedTuple

import numpy as np

from bnmaint.engines.network.compiled import limits

Names = tuple[str, ...]
Outline = tuple[Names, bool, bool]  # a factor's nodes, and whether it changes with the member, and with the sample
_BATCH_WEIGHT = 32  # what an axis of the batch counts for in choosing the order
_FEW_CELLS = 128


class Factor(NamedTuple):
    """The axes of `array` are `names`, then members and samples, each of length 1 if nothing changes along it."""

    names: Names
    array: np.ndarray

    def over(self, names: Names) -> np.ndarray:
        """The array with its axes in the order of `names`, and of length 1 for those that it lacks."""
        order = [self.names.index(name) for name in names if name in self.names]
        return self.array.transpose(*order, -2, -1)[
            tuple(slice(None) if name in self.names else None for name in names)
        ]


UNIT = Factor((), np.ones((1, 1)))


class Schedule(NamedTuple):
    steps: tuple[tuple[int, int, Names], ...]  # two factors, by their places, and the nodes of their product
    cells: int  # for one member and one sample


@lru_cache(maxsize=1024)
def schedule(outlines: tuple[Outline, ...], sizes: tuple[tuple[str, int], ...], keep: Names) -> Schedule:
    """Always sum out the node that makes the smallest table. Place 0 is UNIT; the factors follow, then the products."""
    size = dict(sizes)
    live = dict(enumerate(outlines, 1))
    holders: dict[str, set[int]] = {}
    for place, (names, _, _) in live.items():
        for name in names:
            holders.setdefault(name, set()).add(place)
    steps: list[tuple[int, int, Names]] = []

    def weight(*places: int) -> int:
        cells = math.prod(size[name] for name in {name for place in places for name in live[place][0]})
        return cells * _BATCH_WEIGHT ** sum(any(live[place][axis] for place in places) for axis in (1, 2))

    costs = {name: weight(*places) for name, places in holders.items() if name not in keep}

    def multiply(places: Sequence[int]) -> None:
        total, *others = sorted(places, key=weight)
        for other in others or [0]:
            left, right = live.pop(total), live.pop(other, ((), False, False))
            names = dict.fromkeys((*left[0], *right[0]))
            limits.require(math.prod(size[name] for name in names), limits.MOST_TABLE_CELLS, "cells in one table")
            limits.require(len(names), len(ascii_letters), "nodes in one table")
            product = len(outlines) + 1 + len(steps)
            for name in names:
                holders[name] = holders[name] - {total, other} | {product}
                if len(holders[name]) == 1 and name not in keep:
                    del holders[name], costs[name]
            left_over = tuple(name for name in names if name in holders)
            steps.append((total, other, left_over))
            live[product], total = (left_over, left[1] or right[1], left[2] or right[2]), product
        costs.update({name: weight(*holders[name]) for name in live[total][0] if name in costs})

    while costs:
        places = sorted(holders[min(costs, key=costs.__getitem__)])
        mixing = all(any(live[place][axis] for place in places) for axis in (1, 2))
        by_member = [place for place in live if live[place][1]] if mixing else []
        others = [place for place in live if not live[place][1]] if mixing else []
        apart = mixing and not any(live[place][2] for place in by_member)
        if apart and max(weight(*by_member), weight(*others)) <= _FEW_CELLS * _BATCH_WEIGHT:
            # All that changes with the member, times all that changes with the sample, is one product of matrices.
            multiply(by_member)
            multiply(others)
            places = list(live)
        multiply(places)
    if len(live) > 1:
        multiply(list(live))
    tables = [*(names for names, _, _ in outlines), *(names for _, _, names in steps)]
    return Schedule(tuple(steps), sum(math.prod(size[name] for name in names) for names in tables))


class Contraction:
    """The product of `factors`, summed over every node but those in `keep`."""

    def __init__(self, factors: Sequence[Factor], sizes: Mapping[str, int], keep: Names) -> None:
        outlines = tuple((names, array.shape[-2] > 1, array.shape[-1] > 1) for names, array in factors)
        self._steps = schedule(outlines, tuple(sizes.items()), keep).steps
        self._factors = [UNIT, *factors]
        for left, right, names in self._steps:
            self._factors.append(multiply(self._factors[left], self._factors[right], names))
        self.result = self._factors[-1]

    def adjoints(self, seed: Factor) -> list[Factor]:
        """The derivatives by each factor of the sum of the result times `seed`, member by member."""
        adjoints = {len(self._factors) - 1: multiply(seed, UNIT, self.result.names)}
        for left, right, _ in reversed(self._steps):
            adjoint = adjoints.pop(max(adjoints))
            for own, other in ((left, right), (right, left)):
                if own:
                    adjoints[own] = multiply(adjoint, self._factors[other], self._factors[own].names)
        return [adjoints[place] for place in sorted(adjoints)]


def multiply(left: Factor, right: Factor, names: Names) -> Factor:
    """Their product, summed over all but `names`. It lacks those of `names` that neither of them has."""
    subscripts, present = _subscripts(left.names, right.names, names)
    for members, samples in ((left, right), (right, left)):
        if (
            members.array.shape[-1]
            == samples.array.shape[-2]
            == 1
            < min(members.array.shape[-2], samples.array.shape[-1])
        ):
            summed = tuple(name for name in members.names if name not in names)
            if set(summed) == set(samples.names).difference(names):
                rows, columns = (_matrices(each, present, summed) for each in (members, samples))
                return Factor(present, rows.swapaxes(-1, -2) @ columns)
    return Factor(present, np.einsum(subscripts, left.array, right.array, order="C"))


def _matrices(factor: Factor, kept: Names, summed: Names) -> np.ndarray:
    """For each combination of `kept`, a matrix of the combinations of `summed` by the factor's one batch axis."""
    array = factor.over((*kept, *summed))
    return np.ascontiguousarray(array).reshape(*array.shape[: len(kept)], -1, max(array.shape[-2:]))


@lru_cache(maxsize=4096)
def _subscripts(left: Names, right: Names, names: Names) -> tuple[str, Names]:
    letters = dict(zip(dict.fromkeys((*left, *right)), ascii_letters, strict=False))
    present = tuple(name for name in names if name in letters)
    first, second, result = ("".join(letters[name] for name in each) + "..." for each in (left, right, present))
    return f"{first},{second}->{result}", present
