"""Lifetimes as a likelihood needs them: the ages of failure, of survival and of entry, each with its count."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from bnmaint.data.laws import Law

_BINS = 50


class Ages(NamedTuple):
    """Distinct ages in ascending order, and how many units have each. In a batch, each has a row for each sample."""

    ages: np.ndarray
    counts: np.ndarray

    @classmethod
    def tally(cls, ages: np.ndarray, counts: np.ndarray) -> Ages:
        kept = (counts > 0) & (ages > 0)
        distinct, places = np.unique(ages[kept], return_inverse=True)
        return cls(distinct, np.bincount(places, counts[kept], len(distinct)))

    @property
    def total(self) -> float:
        return float(self.counts.sum())

    def beyond(self, ages: np.ndarray) -> np.ndarray:
        """How many have each of `ages`, or a greater one."""
        return np.append(np.cumsum(self.counts[::-1])[::-1], 0)[np.searchsorted(self.ages, ages)]

    def edges(self, bins: int) -> np.ndarray:
        """The places where runs of neighbouring ages start, none of them wide or crowded."""
        shares = np.arange(bins) / bins
        by_width = np.searchsorted(self.ages, self.ages[0] * (self.ages[-1] / self.ages[0]) ** shares)
        return np.union1d(by_width, np.searchsorted(np.cumsum(self.counts), shares * self.total))

    def condensed(self) -> Ages:
        """At most 200 ages: each run of neighbours becomes two, with the same mean and variance of the logarithm."""
        if len(self.ages) <= 4 * _BINS:
            return self
        starts, logarithms = self.edges(_BINS), np.log(self.ages)
        counts = np.add.reduceat(self.counts, starts)
        mean = np.add.reduceat(self.counts * logarithms, starts) / counts
        gaps = logarithms - np.repeat(mean, np.diff(starts, append=len(self.ages)))
        scatter = np.sqrt(np.add.reduceat(self.counts * gaps**2, starts) / counts)
        return Ages.tally(np.exp(np.concatenate([mean - scatter, mean + scatter])), np.tile(counts / 2, 2))

    def rows(self, rows: np.ndarray | int) -> Ages:
        return Ages(*(each[rows] if each.ndim == 2 else each for each in self))


class Sample(NamedTuple):
    failures: Ages
    survivors: Ages
    entries: Ages  # of the units that were not new when first watched

    @classmethod
    def of(cls, time: np.ndarray, failed: np.ndarray, entry: np.ndarray, count: np.ndarray) -> Sample:
        return cls(Ages.tally(time, count * failed), Ages.tally(time, count * ~failed), Ages.tally(entry, count))

    @property
    def complete(self) -> bool:
        return not (self.survivors.total or self.entries.total)

    @property
    def youngest(self) -> float:
        """The age from which enough units were watched for Kaplan-Meier: one failure among a few would swamp it."""
        ages = np.append(0.0, self.entries.ages)
        watched = self.at_risk(np.nextafter(ages, np.inf))
        enough = min(np.sqrt(self.failures.total + self.survivors.total), watched.max())
        early = ages < self.failures.ages[len(self.failures.ages) // 2]
        return float(ages[np.argmax(watched >= min(enough, watched[early].max()))])

    def at_risk(self, ages: np.ndarray) -> np.ndarray:
        """How many units were being watched just before each of `ages`."""
        return self.failures.beyond(ages) + self.survivors.beyond(ages) - self.entries.beyond(ages)

    def condensed(self) -> Sample:
        return Sample(*(each.condensed() for each in self))

    def log_likelihood(self, law: Law, points: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """At each row of `points`: a location, then a spread if the law has one. `rows` picks from a batch."""
        location, spread = points[:, :1], points[:, 1:] if law.size > 1 else 0.0
        total = np.zeros(len(points))
        terms = (law.log_density, law.log_survival, law.log_survival)
        for part, term, sign in zip(self, terms, (1, 1, -1), strict=True):
            ages, counts = part.rows(rows)
            if ages.size:
                total += sign * np.where(counts > 0, counts * term(ages, location, spread), 0).sum(axis=1)
        return np.where(np.isfinite(total), total, -np.inf)

    def kaplan_meier(self, start: float = 0.0) -> np.ndarray:
        """Of the units that reach the age `start`, the share that survives each age of failure."""
        ages, failed = self.failures
        return np.cumprod(1 - (ages > start) * failed / np.maximum(self.at_risk(ages), failed))
