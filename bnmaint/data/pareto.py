"""Pareto tables with ABC classes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

CLASS_ENDS = (0.8, 0.95)
_ROUNDING = 1e-12


class Rank(NamedTuple):
    name: str
    value: float
    share: float
    cumulative: float
    group: str  # A, B or C


def pareto(names: Sequence[str], values: np.ndarray) -> list[Rank]:
    """The greatest first, and equals in order of name. Those with no value are left out."""
    known = sorted(np.flatnonzero(np.isfinite(values)).tolist(), key=lambda i: names[i].casefold())
    order = np.array(known, int)[np.argsort(-np.round(values[known], 9), kind="stable")]
    running = np.cumsum(values[order])
    if not len(order) or not running[-1] > 0:
        return []
    cumulative = running / running[-1]
    groups = np.searchsorted(CLASS_ENDS, cumulative - _ROUNDING)
    groups[0] = 0
    columns = order, values[order], values[order] / running[-1], cumulative, groups
    return [
        Rank(names[i], value, share, so_far, "ABC"[group])
        for i, value, share, so_far, group in zip(*(each.tolist() for each in columns), strict=True)
    ]
