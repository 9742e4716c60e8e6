"""Markov chains as arrays, and the limits on their size."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

MOST_STATES = 1 << 20
# The rate that ends a stop of no length. No step subtracts, so the limit is met to every digit.
INSTANT = 1e36
_FLEETING = 1e24
_CELLS_AT_ONCE = 1 << 23


class TooLarge(Exception):
    """A chain past a limit. The message completes "... needs"."""


@dataclass(frozen=True, eq=False)
class Chains:
    """Chains over the same states and moves, one for each row of `rates` and `start`.

    With `steps`, a rate is the probability of the move in one time unit. No move leads from a state to itself.
    """

    sources: np.ndarray
    targets: np.ndarray
    rates: np.ndarray  # rows by moves
    start: np.ndarray  # rows by states
    steps: bool = False

    @property
    def rows(self) -> int:
        return len(self.start)

    @property
    def size(self) -> int:
        return self.start.shape[1]

    @cached_property
    def outflow(self) -> np.ndarray:
        return gather(self.rates, self.sources, self.size)

    @property
    def fleeting(self) -> np.ndarray:
        """The states that are left at once, by rows."""
        return self.outflow > _FLEETING

    def take(self, rows: slice | np.ndarray) -> Chains:
        return replace(self, rates=self.rates[rows], start=self.start[rows])

    def in_batches(self, cells_each: int) -> Iterator[tuple[slice, Chains]]:
        for rows in batches(self.rows, cells_each):
            yield rows, self.take(rows)

    def dense(self) -> np.ndarray:
        """The rates as rows by sources by targets."""
        pairs = self.sources.astype(np.int64) * self.size + self.targets
        return gather(self.rates, pairs, self.size**2).reshape(-1, self.size, self.size)


@dataclass(frozen=True, eq=False)
class Process:
    """The chains of a component or a dependent block, with what each state means."""

    chains: Chains
    outputs: np.ndarray  # for each state, the state of the output node
    describe: Callable[[int], str]
    costs: np.ndarray | None = None  # rows by states by (corrective, preventive), per time unit


def batches(rows: int, cells_each: int) -> Iterator[slice]:
    """The rows, as many at a time as keep memory small."""
    step = max(_CELLS_AT_ONCE // max(cells_each, 1), 1)
    return (slice(first, first + step) for first in range(0, rows, step))


def gather(values: np.ndarray, labels: np.ndarray, count: int) -> np.ndarray:
    """The sums of `values` along the last axis, by label."""
    lead = values.shape[:-1]
    rows = int(np.prod(lead, dtype=np.int64))
    places = labels if rows == 1 else (np.arange(rows)[:, None] * count + labels).ravel()
    return np.bincount(places, values.ravel(), rows * count).reshape(*lead, count).astype(float, copy=False)
