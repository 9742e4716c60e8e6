"""An order of rows that rounding does not disturb."""

from __future__ import annotations

import numpy as np


def falling(*keys: np.ndarray) -> list[int]:
    """The rows by the first key, greatest first, then by the next. Those that differ by rounding keep their order."""
    rounded = [np.ldexp(fraction.round(10), exponent) for fraction, exponent in map(np.frexp, keys)]
    return np.lexsort([-key for key in reversed(rounded)]).tolist()
