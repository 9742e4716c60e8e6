"""Where a condition starts to hold along one number, for many numbers at once."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal

import numpy as np

# Takes values with a row for each search, and says of each value whether the condition holds.
Condition = Callable[[np.ndarray], np.ndarray]

_MOST_ROUNDS = 40
_SHARES = np.arange(1, 8) / 8


def narrow(
    holds: Condition, outside: np.ndarray, inside: np.ndarray, precision: float | np.ndarray, whole: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """For each search, the two values about the first point after `outside` at which the condition holds.

    It holds at `inside`, and at the second value returned. The two differ by `precision` at most.
    """
    rows = np.arange(len(inside))
    for _ in range(_MOST_ROUNDS):
        gap = inside - outside
        if np.all(np.abs(gap) <= (1 if whole else np.maximum(precision, 4 * np.spacing(np.abs(inside))))):
            break
        between = outside[:, None] + gap[:, None] * _SHARES
        between = between.round() if whole else between
        first = np.column_stack([holds(between), np.ones(len(rows), dtype=bool)]).argmax(axis=1)
        values = np.column_stack([outside, between, inside])
        outside, inside = values[rows, first], values[rows, first + 1]
    return outside, inside


def most_unavailability(availability: float) -> float:
    """The unavailability that still meets `availability` as typed, with room for the rounding of 1 - 0.99."""
    room = float(1 - Decimal(repr(float(availability))))
    return room + min(4e-16, 1e-6 * room)
