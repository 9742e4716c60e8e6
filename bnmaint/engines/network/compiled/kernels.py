"""The operations of the circuit. They only add and multiply, so that they keep digits and also run on logarithms.

The first axis of every array is the states; the others broadcast. `backward` takes the derivative of the answer by
the result, its adjoint, and gives the adjoints of the operands.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

DROPPED = -1  # a target that the evidence rules out
_FEW = 16  # up to this many terms, a loop over them beats a sorted sum


class Ring(NamedTuple):
    """The arithmetic of one pass."""

    times: np.ufunc
    plus: np.ufunc
    zero: float

    def lift(self, probabilities: np.ndarray) -> np.ndarray:
        if self is PLAIN:
            return probabilities
        with np.errstate(divide="ignore"):
            return np.log(probabilities)

    def ratio(self, part: np.ndarray, whole: np.ndarray) -> np.ndarray:
        """As a plain number; NaN where both are zero."""
        with np.errstate(all="ignore"):
            return part / whole if self is PLAIN else np.exp(part - whole)

    def zeros(self, states: int, *like: np.ndarray) -> np.ndarray:
        return np.full((states, *np.broadcast_shapes(*(each.shape[1:] for each in like))), self.zero)

    def add_product(self, total: np.ndarray, left: np.ndarray, right: np.ndarray) -> None:
        self.plus(total, self.times(left, right), out=total)

    def dot(self, left: np.ndarray, right: np.ndarray, axis: Any = 0) -> np.ndarray:
        return self.plus.reduce(self.times(left, right), axis=axis)

    def tails(self, law: np.ndarray) -> np.ndarray:
        """For each state, the sum over it and those above."""
        return self.plus.accumulate(law[::-1])[::-1]


PLAIN = Ring(np.multiply, np.add, 0.0)
LOGARITHMS = Ring(np.add, np.logaddexp, -np.inf)


class Kernel(ABC):
    states: int  # of the result
    work: int  # multiplications for one cell
    scratch = 0  # numbers held for one cell, besides the operands and the result

    @abstractmethod
    def forward(self, ring: Ring, *operands: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def backward(self, ring: Ring, adjoint: np.ndarray, *operands: np.ndarray) -> Sequence[np.ndarray]: ...

    def slopes(self, adjoint: np.ndarray, *operands: np.ndarray) -> Sequence[np.ndarray]:
        """As `backward`, where nothing is observed and only the differences between states matter."""
        return self.backward(PLAIN, adjoint, *operands)


class Constant(Kernel):
    def __init__(self, law: np.ndarray) -> None:
        self.states, self.work, self._law = len(law), 0, law[..., None, None]

    def forward(self, ring: Ring, *operands: np.ndarray) -> np.ndarray:
        return ring.lift(self._law)

    def backward(self, ring: Ring, adjoint: np.ndarray, *operands: np.ndarray) -> Sequence[np.ndarray]:
        return ()


class Merge(Kernel):
    """Each state becomes its target."""

    def __init__(self, targets: np.ndarray, states: int) -> None:
        self.states, self.work, self._targets = states, len(targets), targets.astype(np.int32)
        self._dropped = np.flatnonzero(targets == DROPPED)
        self._order = np.argsort(self._targets, kind="stable")[len(self._dropped) :].astype(np.int32)
        ordered = self._targets[self._order]
        self._starts = np.flatnonzero(np.diff(ordered, prepend=DROPPED)).astype(np.int32)
        self._reached = ordered[self._starts]

    def forward(self, ring: Ring, *operands: np.ndarray) -> np.ndarray:
        (law,) = operands
        merged = ring.zeros(self.states, law)
        if law[0].size > len(law):
            for state, target in zip(self._order.tolist(), self._targets[self._order].tolist(), strict=True):
                ring.plus(merged[target], law[state], out=merged[target])
        elif len(self._order):
            merged[self._reached] = ring.plus.reduceat(law[self._order], self._starts)
        return merged

    def backward(self, ring: Ring, adjoint: np.ndarray, *operands: np.ndarray) -> Sequence[np.ndarray]:
        spread = adjoint[self._targets]
        spread[self._dropped] = ring.zero
        return [spread]


class Pair(Kernel):
    """Each pair of states of two independent operands becomes its target in `table`."""

    def __init__(self, table: np.ndarray, states: int) -> None:
        self.states, self.work = states, table.size
        self._terms = None
        if table.size <= _FEW:
            self._terms = [(i, j, int(target)) for (i, j), target in np.ndenumerate(table) if target != DROPPED]
        else:
            self._merge, self.scratch = Merge(table.ravel(), states), 2 * table.size

    def forward(self, ring: Ring, *operands: np.ndarray) -> np.ndarray:
        left, right = operands
        if self._terms is None:
            pairs = ring.times(left[:, None], right)
            return self._merge.forward(ring, pairs.reshape(-1, *pairs.shape[2:]))
        return _sums_of_products(ring, self.states, left, right, self._terms)

    def backward(self, ring: Ring, adjoint: np.ndarray, *operands: np.ndarray) -> Sequence[np.ndarray]:
        left, right = operands
        if self._terms is None:
            pairs = self._merge.backward(ring, adjoint)[0].reshape(len(left), len(right), *adjoint.shape[1:])
            return ring.dot(pairs, right, axis=1), ring.dot(pairs, left[:, None])
        return (
            _sums_of_products(ring, len(left), adjoint, right, [(target, j, i) for i, j, target in self._terms]),
            _sums_of_products(ring, len(right), adjoint, left, [(target, i, j) for i, j, target in self._terms]),
        )


def _sums_of_products(
    ring: Ring, states: int, left: np.ndarray, right: np.ndarray, terms: Sequence[tuple[int, int, int]]
) -> np.ndarray:
    sums = np.empty((states, *np.broadcast_shapes(left.shape[1:], right.shape[1:])))
    empty = set(range(states))
    for i, j, target in terms:
        if target in empty:
            empty.remove(target)
            ring.times(left[i], right[j], out=sums[target])
        else:
            ring.add_product(sums[target], left[i], right[j])
    for target in empty:
        sums[target] = ring.zero
    return sums


class Shift(Kernel):
    """A sum on a regular grid, which needs no table: each state of the right operand shifts the left one.

    The left operand has `count` levels, `stride` apart, and the right one has `offsets`. Any state beyond those is at
    the ceiling, as is a sum that reaches `size`; that is the last of `states`, when they are more than `size`.
    """

    def __init__(self, count: int, stride: int, offsets: Sequence[int], size: int, states: int) -> None:
        self.states, self.work = states, (count + 1) * len(offsets)
        self._saturates = states > size
        self._moves = []
        for offset in offsets:
            kept = min(count, max(-((offset - size) // stride), 0))
            self._moves.append((kept, slice(offset, offset + kept * stride, stride)))

    def forward(self, ring: Ring, *operands: np.ndarray) -> np.ndarray:
        left, right = operands
        total = ring.zeros(self.states, left, right)
        tails = ring.tails(left) if self._saturates else left
        for (kept, place), chance in zip(self._moves, right, strict=True):
            ring.add_product(total[place], left[:kept], chance)
            if kept < len(left):
                ring.add_product(total[-1], tails[kept], chance)
        return total

    def backward(self, ring: Ring, adjoint: np.ndarray, *operands: np.ndarray) -> Sequence[np.ndarray]:
        left, right = operands
        of_left, of_right = ring.zeros(len(left), adjoint), ring.zeros(len(right), adjoint)
        tails, saturating = ring.tails(left), ring.zeros(len(left), right)
        for state, (kept, place) in enumerate(self._moves):
            if kept:
                ring.add_product(of_left[:kept], adjoint[place], right[state])
                of_right[state] = ring.dot(adjoint[place], left[:kept])
            if kept < len(left):
                ring.plus(saturating[kept], right[state], out=saturating[kept])
                ring.add_product(of_right[state], adjoint[-1], tails[kept])
        ring.add_product(of_left, adjoint[-1], ring.plus.accumulate(saturating))
        return of_left, of_right


class Least(Kernel):
    """The smaller of two operands that have the same levels."""

    def __init__(self, states: int) -> None:
        self.states, self.work = states, 4 * states

    def forward(self, ring: Ring, *operands: np.ndarray) -> np.ndarray:
        left, right = operands
        least = ring.times(left, ring.tails(right))
        ring.add_product(least[:-1], right[:-1], ring.tails(left)[1:])
        return least

    def backward(self, ring: Ring, adjoint: np.ndarray, *operands: np.ndarray) -> Sequence[np.ndarray]:
        adjoints = []
        for other in operands[::-1]:
            own = ring.times(adjoint, ring.tails(other))
            ring.plus(own[1:], ring.plus.accumulate(ring.times(adjoint, other))[:-1], out=own[1:])
            adjoints.append(own)
        return adjoints


class SumOut(Kernel):
    """The mean of a law over the condition on its second axis, whose own law is the second operand."""

    def __init__(self, states: int) -> None:
        self.states = self.work = states

    def forward(self, ring: Ring, *operands: np.ndarray) -> np.ndarray:
        law, prior = operands
        return ring.dot(law, prior.swapaxes(0, 1), axis=1)

    def backward(self, ring: Ring, adjoint: np.ndarray, *operands: np.ndarray) -> Sequence[np.ndarray]:
        law, prior = operands
        return ring.times(adjoint[:, None], prior.swapaxes(0, 1)), ring.dot(adjoint[:, None], law)[:, None]
