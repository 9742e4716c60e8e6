"""Ranks in which equals share a place."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any


def ranks(values: Sequence[Any]) -> list[int]:
    """For each value, 1 + the number of greater ones."""
    counts, place, places = Counter(values), 1, {}
    for value in sorted(counts, reverse=True):
        places[value], place = place, place + counts[value]
    return [places[value] for value in values]
