"""Polynomials as arrays, one for each state of the conditions that are still open, and their composition.

A condition is a shared cause, or the capacity of something that appears more than once. It is summed out as soon as
one polynomial holds all its uses. No step subtracts, so the smallest probabilities keep their digits.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

import numpy as np

MOST_TERMS = 1 << 23  # in one polynomial, over all states of its open conditions
MOST_WORK = 6_000_000_000  # products of two terms, in all
_SORTING = 30  # a product that has to be sorted counts as so many


class TooLarge(Exception):
    """Past a limit, which the message names."""


class Terms(NamedTuple):
    levels: np.ndarray  # the exponents, as whole numbers, ascending
    chances: np.ndarray  # an axis for each open condition, and last the levels
    uses: dict[int, int]  # by open condition, ascending: how many of its uses this polynomial holds


class Algebra:
    """Composes polynomials, knows the conditions, and counts the work."""

    def __init__(self) -> None:
        self._laws: list[Terms] = []
        self._uses: list[int] = []
        self._work = 0

    def condition(self, law: Terms, uses: int) -> int:
        """A new condition, whose states are the last axis of `law`."""
        self._laws.append(law)
        self._uses.append(uses)
        return len(self._laws) - 1

    def repeated(self, terms: Terms, uses: int) -> Terms:
        """What stands for `terms` in each of its uses: a sure capacity, given a new condition."""
        self.spend(len(terms.levels) ** 2)
        return Terms(terms.levels, np.eye(len(terms.levels)), {self.condition(terms, uses): 1})

    def settle(self, terms: Terms) -> Terms:
        """Sum out each condition whose uses are all here. Those that it hangs on take its place."""
        while done := [condition for condition, uses in terms.uses.items() if uses == self._uses[condition]]:
            condition = min(done, key=lambda each: len(self._laws[each].uses.keys() - terms.uses.keys()))
            law = self._laws[condition]
            chances, weights, uses = _align(
                terms, Terms(law.levels, law.chances[..., None], {**law.uses, condition: 0})
            )
            self.spend(_states(chances, weights) * len(terms.levels))
            axis = list(uses).index(condition)
            del uses[condition]
            terms = Terms(terms.levels, (chances * weights).sum(axis=axis), uses)
        return terms

    def spend(self, terms: int, passes: int = 1) -> None:
        if terms > MOST_TERMS:
            raise TooLarge(f"{MOST_TERMS:,} terms in one polynomial, over all states of what its members share")
        self._work += terms * passes
        if self._work > MOST_WORK:
            raise TooLarge(f"{MOST_WORK:,} products of terms")

    def pairs(self, left: Terms, right: Terms) -> tuple[np.ndarray, dict[int, int]]:
        """The probability of each pair of terms, `right`'s changing slowest, and the uses that they hold."""
        first, second, uses = _align(left, right)
        self.spend(_states(first, second) * len(left.levels) * len(right.levels), _SORTING)
        product = second[..., :, None] * first[..., None, :]
        return product.reshape(*product.shape[:-2], -1), uses

    def least(self, left: Terms, right: Terms) -> Terms:
        """Series. The least is x when one is x and the other no less."""
        first, second, uses = _align(left, right)
        levels = left.levels
        same = len(levels) == len(right.levels) and (levels == right.levels).all()
        if not same:
            levels = np.union1d(levels, right.levels)
        self.spend(_states(first, second) * len(levels), 8)
        if not same:
            first, second = _spread(first, left.levels, levels), _spread(second, right.levels, levels)
        chances = first * second[..., ::-1].cumsum(axis=-1)[..., ::-1]
        chances[..., :-1] += second[..., :-1] * first[..., :0:-1].cumsum(axis=-1)[..., ::-1]
        return Terms(levels, chances, uses) if same else _possible(Terms(levels, chances, uses))

    def add(self, left: Terms, right: Terms, ceiling: int) -> Terms:
        """Parallel. Sums of `ceiling` or more are one term."""
        if len(left.levels) < len(right.levels):
            left, right = right, left
        if len(left.levels) > 16 and left.levels.dtype != object:
            span = _span(left.levels, ceiling) + _span(right.levels, ceiling)
            if span <= min(8 * len(left.levels) * len(right.levels), MOST_TERMS) and right.levels[0] < ceiling:
                return self._shift_and_add(left, right, ceiling)
        chances, uses = self.pairs(left, right)
        return merge(np.minimum(np.add.outer(right.levels, left.levels).ravel(), ceiling), chances, uses)

    def _shift_and_add(self, left: Terms, right: Terms, ceiling: int) -> Terms:
        """`add` with a place for every whole number in the range, which needs no sorting."""
        first, second, uses = _align(left, right)
        below, others = (int(np.searchsorted(terms.levels, ceiling)) for terms in (left, right))
        low, width = int(left.levels[0]), _span(left.levels, ceiling)
        size = width + _span(right.levels, ceiling)
        self.spend(_states(first, second) * size, others)
        dense = first[..., :below]
        if width != below:
            dense = _spread(dense, left.levels[:below], np.arange(low, low + width))
        chances = np.zeros((*np.broadcast_shapes(first.shape[:-1], second.shape[:-1]), size))
        for i, shift in enumerate((right.levels[:others] - right.levels[0]).tolist()):
            if i:
                chances[..., shift : shift + width] += dense * second[..., i, None]
            else:
                np.multiply(dense, second[..., :1], out=chances[..., :width])
        low += int(right.levels[0])
        last = min(size - 1, max(ceiling - low, 0))
        chances[..., last] = chances[..., last:].sum(axis=-1) + first[..., below:].sum(axis=-1) * second.sum(axis=-1)
        if others < len(right.levels):
            chances[..., last] += dense.sum(axis=-1) * second[..., others]
        levels = np.arange(low, low + last + 1)
        levels[-1] = ceiling
        return _trimmed(Terms(levels, chances[..., : last + 1], uses))


def common_unit(capacities: Collection[Fraction]) -> Fraction:
    """The greatest unit of which each is a whole number."""
    numerator = math.gcd(*(each.numerator for each in capacities)) or 1
    return Fraction(numerator, math.lcm(*(each.denominator for each in capacities)))


def merge(levels: np.ndarray, chances: np.ndarray, uses: dict[int, int]) -> Terms:
    """Like terms as one, in ascending order, without those that cannot happen."""
    order = np.argsort(levels, kind="stable")
    levels = levels[order]
    starts = np.concatenate(([True], levels[1:] != levels[:-1])).nonzero()[0]
    return _possible(Terms(levels[starts], np.add.reduceat(chances[..., order], starts, axis=-1), uses))


def capped(terms: Terms, ceiling: int) -> Terms:
    if terms.levels[-1] <= ceiling:
        return terms
    return merge(np.minimum(terms.levels, ceiling), terms.chances, terms.uses)


def _possible(terms: Terms) -> Terms:
    kept = terms.chances.reshape(-1, len(terms.levels)).any(axis=0)
    return terms if kept.all() else Terms(terms.levels[kept], terms.chances[..., kept], terms.uses)


def _trimmed(terms: Terms) -> Terms:
    """Without the impossible terms at its ends, where a wide sum underflows."""
    levels, chances, uses = terms
    start, stop = 0, len(levels) - (not chances[..., -1].any())
    while not chances[..., start : start + 64].any():
        start += 64
    while not chances[..., max(stop - 64, 0) : stop].any():
        stop -= 64
    return Terms(levels[start:stop], chances[..., start:stop], uses)


def _span(levels: np.ndarray, ceiling: int) -> int:
    """How many whole numbers lie from the lowest level to the highest one under the ceiling."""
    return int(levels[-2 if levels[-1] >= ceiling and len(levels) > 1 else -1] - levels[0]) + 1


def _spread(chances: np.ndarray, levels: np.ndarray, onto: np.ndarray) -> np.ndarray:
    spread = np.zeros((*chances.shape[:-1], len(onto)))
    spread[..., np.searchsorted(onto, levels)] = chances
    return spread


def _states(first: np.ndarray, second: np.ndarray) -> int:
    return math.prod(map(max, first.shape[:-1], second.shape[:-1]))


def _align(left: Terms, right: Terms) -> tuple[np.ndarray, np.ndarray, dict[int, int]]:
    """Both arrays with an axis for each condition of either, and the uses that they hold together."""
    if not left.uses and not right.uses:
        return left.chances, right.chances, {}
    uses = {each: left.uses.get(each, 0) + right.uses.get(each, 0) for each in sorted({*left.uses, *right.uses})}
    if len(uses) > MOST_TERMS.bit_length():
        raise TooLarge(f"{MOST_TERMS.bit_length()} shared causes and repeated names open at once")
    first, second = (
        terms.chances[tuple(slice(None) if each in terms.uses else None for each in uses)] for terms in (left, right)
    )
    return first, second, uses
