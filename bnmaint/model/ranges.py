"""The values that a number may take."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Range:
    """`time_power` is 1 for a time, -1 for a rate, 0 for a pure number, and None where any unit will do."""

    name: str
    wording: str
    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False
    whole: bool = False
    time_power: int | None = None

    def holds(self, value: Any) -> Any:
        """Whether a number, or each number of an array, is finite and within the range."""
        inside = (
            (value > self.low if self.above_low else value >= self.low) & (value <= self.high) & (abs(value) < math.inf)
        )
        return inside & (value % 1 == 0) if self.whole else inside


NUMBER = Range("number", "a finite number")
PURE_NUMBER = Range("pure_number", "a finite number", time_power=0)
PROBABILITY = Range("probability", "between 0 and 1", 0, 1, time_power=0)
FACTOR = Range("factor", "0 or more", 0, time_power=0)
POSITIVE_FACTOR = Range("positive_factor", "above 0", 0, above_low=True, time_power=0)
AMOUNT = Range("amount", "0 or more", 0)
POSITIVE = Range("positive", "above 0", 0, above_low=True)
TIME = Range("time", "a time of 0 or more", 0, time_power=1)
POSITIVE_TIME = Range("positive_time", "a time above 0", 0, above_low=True, time_power=1)
RATE = Range("rate", "a rate of 0 or more", 0, time_power=-1)
POSITIVE_RATE = Range("positive_rate", "a rate above 0", 0, above_low=True, time_power=-1)
COUNT = Range("count", "a whole number, 1 or more", 1, whole=True, time_power=0)
WHOLE = Range("whole", "a whole number, 0 or more", 0, whole=True, time_power=0)

RANGES = {
    each.name: each
    for each in (
        NUMBER,
        PROBABILITY,
        FACTOR,
        POSITIVE_FACTOR,
        AMOUNT,
        POSITIVE,
        TIME,
        POSITIVE_TIME,
        RATE,
        POSITIVE_RATE,
        COUNT,
        WHOLE,
    )
}
