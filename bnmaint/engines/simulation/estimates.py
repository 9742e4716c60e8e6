"""From weighted replications in strata to means and their 95% intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from bnmaint.engines.simulation.kernel import records
from bnmaint.engines.simulation.strata import Stratum

NORMAL_QUANTILE = 1.959963984540054
_ROUNDING = 1e-13  # in a sum of spells that fill a whole run
_LEAST_SHAPE, _NEARLY_NORMAL = 1e-3, 1e10


@dataclass(frozen=True)
class Sums:
    """All that is kept of any number of replications, with weights w and a value y in each column."""

    count: int
    events: float
    moments: np.ndarray  # Σw, Σw², and by column Σwy, Σw²y, Σw²y², stacked
    components: np.ndarray

    @classmethod
    def of(cls, rows: np.ndarray, totals: np.ndarray, length: float) -> Sums:
        weights, values = rows[:, records.WEIGHT], rows / length
        ones, squares = np.ones(rows.shape[1]), weights * weights
        with np.errstate(invalid="ignore"):  # an endless life
            moments = [weights.sum() * ones, squares.sum() * ones, np.einsum("r,rc->c", weights, values)]
            moments += [np.einsum("r,rc->c", squares, values), np.einsum("r,rc,rc->c", squares, values, values)]
        return cls(len(rows), float(rows[:, records.EVENTS].sum()), np.array(moments), totals / length)

    def __add__(self, other: Sums) -> Sums:
        moments, components = self.moments + other.moments, self.components + other.components
        return Sums(self.count + other.count, self.events + other.events, moments, components)


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    @property
    def reach(self) -> float:
        """The longer side of the interval."""
        return max(self.value - self.low, self.high - self.value)

    @property
    def complement(self) -> Estimate:
        return Estimate(1 - self.value, 1 - self.high, 1 - self.low)

    @property
    def opposite_interval(self) -> tuple[float, float]:
        """That of the complement, rounded outwards so that it keeps a width when it is within 1e-16 of 1."""
        low, high = 1 - self.high, 1 - self.low
        return (low, high) if low < high else (math.nextafter(low, 0), math.nextafter(high, 1))

    @property
    def rarer(self) -> float:
        return min(self.value, 1 - self.value)


class Pooled:
    """The strata together. Dividing by the sum of the weights keeps a probability and its complement summing to 1."""

    @np.errstate(invalid="ignore")
    def __init__(self, strata: Sequence[Stratum], sums: Sequence[Sums]) -> None:
        self.strata = strata
        self.counts = np.array([each.count for each in sums], dtype=float)
        self.events = sum(each.events for each in sums)
        self.shares = np.array([stratum.chance for stratum in strata]) / self.counts  # of one replication
        weights, squares, values, mixed, values_squared = np.stack([each.moments for each in sums], axis=1)
        self.shares /= (self.shares * weights[:, 0]).sum()
        self.means = (self.shares[:, None] * values).sum(axis=0) / (self.shares[:, None] * weights).sum(axis=0)
        self.components = np.einsum("s,scf->cf", self.shares, np.array([each.components for each in sums]))
        counts = self.counts[:, None]
        spread = values_squared - 2 * self.means * mixed + self.means**2 * squares
        spread -= (values - self.means * weights) ** 2 / counts
        # Of the mean, by stratum and column.
        self.variances = np.maximum(spread, 0) * self.shares[:, None] ** 2 * counts / np.maximum(counts - 1, 1)

    def _variance(self, column: int) -> float:
        """Widened as Student's law widens an interval, with Welch and Satterthwaite's degrees of freedom."""
        parts = self.variances[:, column]
        if not parts.sum() > 0:
            return 0.0
        freedom = 1 / ((parts / parts.sum()) ** 2 / np.maximum(self.counts - 1, 1)).sum()
        return float(parts.sum() * (special.stdtrit(freedom, 0.975) / NORMAL_QUANTILE) ** 2)

    def mean(self, column: int) -> Estimate:
        value, reach = float(self.means[column]), NORMAL_QUANTILE * self._variance(column) ** 0.5
        return Estimate(value, value - reach, value + reach)

    def _chance(self, column: int) -> float:
        value = float(self.means[column])
        return 1.0 if value > 1 - _ROUNDING else max(value, 0.0)

    def unseen(self, column: int, coherent: bool) -> np.ndarray:
        """By stratum, what one more long outage would add. With no spell seen to go by, it may fill a replication."""
        value = self._chance(column)
        blind = value >= 1 or (value <= 0 and (not coherent or self.strata[0].drawn > 0))
        return self.shares * [(1.0 if blind else each.outage) * (2 if each.drawn else 1) for each in self.strata]

    def probability(self, column: int, coherent: bool = True) -> Estimate:
        """Fay and Feuer's interval for a sum of rare weighted events, on the rarer of the two outcomes.

        It tends to the normal interval as outages grow many, and to a Poisson bound when there is none.
        """
        value = self._chance(column)
        rarer, variance = min(value, 1 - value), self._variance(column)
        unseen = float(self.unseen(column, coherent).max())
        low, high = _quantile(rarer, variance, 0.025), _quantile(rarer + unseen, variance + unseen**2, 0.975)
        estimate = Estimate(rarer, min(low, rarer), min(high, 1.0))
        return estimate if value <= 0.5 else estimate.complement


def _quantile(mean: float, variance: float, level: float) -> float:
    """Of the gamma law with that mean and variance."""
    if mean**2 >= _NEARLY_NORMAL * variance:
        return float(mean + special.ndtri(level) * variance**0.5)
    shape = max(mean**2 / variance, _LEAST_SHAPE)
    return float(special.gammaincinv(shape, level) * mean / shape)
