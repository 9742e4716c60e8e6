"""What the simulation gives besides an `Answer`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bnmaint.engines.interface import Costs, UpDown

# By aging component, the policy's keys that replace the model's: `kind`, `interval`, `min_age`, `periods`...
Setting = Mapping[str, Mapping[str, Any]]
Interval = tuple[float, float]  # 95%


@dataclass(frozen=True)
class Curves:
    """A figure for each of `times`, starting new."""

    times: tuple[float, ...]
    availability: tuple[float, ...]
    unavailability: tuple[float, ...]
    reliability: tuple[float, ...]
    unreliability: tuple[float, ...]
    availability_intervals: tuple[Interval, ...]
    reliability_intervals: tuple[Interval, ...]
    mttf: float | None  # infinite when the system may never fail, and None when its failures are too rare to simulate
    mttf_interval: Interval | None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Price:
    """One setting, per time unit. With discounting, each figure is the rate times a present value, starting new."""

    cost_rate: float  # interventions and downtime; fixed costs are the study's to add
    availability: float
    unavailability: float
    costs: Costs  # of all interventions
    components: Mapping[str, UpDown]
    component_costs: Mapping[str, Costs]
    # The same figures from independent batches. Batch i has the same random numbers under every setting.
    cost_batches: np.ndarray
    unavailability_batches: np.ndarray

    def cost_error(self, against: Price | None = None) -> float:
        """The standard error of `cost_rate`, or of its difference from another setting's."""
        return _standard_error(self.cost_batches - (0 if against is None else against.cost_batches))

    def availability_error(self, against: Price | None = None) -> float:
        """The standard error of `availability`, or of its difference from another setting's."""
        return _standard_error(self.unavailability_batches - (0 if against is None else against.unavailability_batches))


def _standard_error(batches: np.ndarray) -> float:
    return float(batches.std(ddof=1) / np.sqrt(len(batches)))
