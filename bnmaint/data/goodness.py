"""Whether a fitted law agrees with its data: the Kolmogorov-Smirnov and χ² tests."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from bnmaint.data.fitting import Fitted, climb
from bnmaint.data.sample import Ages, Sample

RESAMPLES = 499
_MOST_FAILURES = 150  # in a resample. The distance times the root of their number has all but reached its limit.
_GRID = 12
_LEAST_EXPECTED = 5  # failures in a class of the χ² test
_MOST_CLASSES = 50


class ChiSquare(NamedTuple):
    statistic: float
    degrees: int
    p_value: float


class Watch(NamedTuple):
    """Groups of units, each watched from an age of entry to a last age, which may be infinite."""

    entries: np.ndarray
    limits: np.ndarray
    counts: np.ndarray


def ks_distance(fitted: Fitted, sample: Sample) -> float:
    """The greatest gap between the law and the Kaplan-Meier estimate, on either side of each failure."""
    youngest = sample.youngest
    start = fitted.log_survival(np.array([youngest])) if youngest else 0.0
    return _gap(np.exp(fitted.log_survival(sample.failures.ages) - start), sample.kaplan_meier(youngest))


def _gap(survival: np.ndarray, after: np.ndarray) -> float:
    survival = np.minimum(survival, 1)
    return float(max(np.abs(survival - after).max(), np.abs(survival - np.append(1, after[:-1])).max()))


def watch_of(
    time: np.ndarray, failed: np.ndarray, entry: np.ndarray, count: np.ndarray, random: np.random.Generator
) -> Watch:
    """How long each unit would have been watched. For one that failed, that is drawn from the survivors' law."""
    sample = Sample.of(time, failed, entry, count)
    limits = np.where(failed, np.inf, time)
    if sample.survivors.total:
        # At equal ages the failures come first.
        gone = Ages(np.nextafter(sample.failures.ages, 0), sample.failures.counts)
        still_watched = Sample(sample.survivors, gone, sample.entries).kaplan_meier()
        at_failure = np.append(1, still_watched)[np.searchsorted(sample.survivors.ages, time[failed])]
        places = np.searchsorted(-still_watched, -at_failure * random.random(len(at_failure)))
        limits[failed] = np.maximum(np.append(sample.survivors.ages, np.inf)[places], time[failed])
    entries, limits = _on_grid(entry, count), _on_grid(limits, count)
    (entry_ages, rows), (limit_ages, columns) = (np.unique(each, return_inverse=True) for each in (entries, limits))
    cells = np.bincount(rows * len(limit_ages) + columns, count * (limits > entries))
    rows, columns = np.divmod(np.flatnonzero(cells), len(limit_ages))
    return Watch(entry_ages[rows], limit_ages[columns], cells[cells > 0].astype(np.int64))


def _on_grid(ages: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Each age replaced by the mean of its neighbours, so that few distinct ones remain."""
    usual = np.isfinite(ages) & (ages > 0)
    tally = Ages.tally(ages[usual], counts[usual])
    if len(tally.ages) <= 2 * _GRID:
        return ages
    starts = tally.edges(_GRID)
    means = np.add.reduceat(tally.ages * tally.counts, starts) / np.add.reduceat(tally.counts, starts)
    return np.where(usual, means[np.searchsorted(tally.ages[starts], ages, "right") - 1], ages)


@np.errstate(all="ignore")
def ks_p_value(
    fitted: Fitted, sample: Sample, watch: Watch, random: np.random.Generator, resamples: int = RESAMPLES
) -> float:
    """By a parametric bootstrap: samples are drawn from the law under the same watch, and each is fitted again."""
    law = fitted.law
    drawn = _resample(fitted, watch, _MOST_FAILURES / sample.failures.total, random, resamples)
    if not drawn.failures.total:
        return np.nan
    best = climb(law, drawn, np.tile([fitted.location, fitted.spread][: law.size], (resamples, 1)), 25)
    location, spread = best.point[:, :1], best.point[:, 1:] if law.size > 1 else 0.0
    youngest = sample.youngest
    start = law.log_survival(youngest, location, spread) if youngest else 0.0
    survival = np.exp(law.log_survival(drawn.failures.ages, location, spread) - start)
    observed = ks_distance(fitted, sample) * np.sqrt(sample.failures.total)
    farther = []
    for row in np.flatnonzero(best.found).tolist():
        failures, *others = (part.rows(row) for part in drawn)
        count = int(failures.total)
        steps = Sample(Ages(failures.ages[:count], failures.counts[:count]), *others).kaplan_meier(youngest)
        farther.append(count > 0 and _gap(survival[row, :count], steps) * np.sqrt(count) >= observed * (1 - 1e-6))
    return (1 + sum(farther)) / (1 + len(farther)) if 2 * len(farther) > resamples else np.nan


def _resample(fitted: Fitted, watch: Watch, share: float, random: np.random.Generator, resamples: int) -> Sample:
    """A batch of samples, each of about that `share` of the units. Failures come first in their rows, in order."""
    counts = random.binomial(watch.counts, share) if share < 1 else watch.counts
    at_entry = np.where(watch.entries > 0, fitted.log_survival(watch.entries), 0.0)
    chance = np.where(np.isfinite(watch.limits), -np.expm1(fitted.log_survival(watch.limits) - at_entry), 1.0)
    chance = np.nan_to_num(chance, nan=1.0).clip(0, 1)
    if counts @ chance > 3 * _MOST_FAILURES:  # a law that fits badly may expect far more failures than there were
        counts = random.binomial(counts, _MOST_FAILURES / (counts @ chance))
    failed = random.binomial(counts, chance, (resamples, len(counts)))
    groups = np.repeat(np.tile(np.arange(len(counts)), resamples), failed.ravel())
    present = np.arange(failed.sum(axis=1).max()) < failed.sum(axis=1, keepdims=True)
    ages = np.full(present.shape, np.inf)
    ages[present] = fitted.age_at(at_entry[groups] + np.log1p(-chance[groups] * random.random(len(groups))))
    ages = np.where(present, np.sort(ages, axis=1), fitted.age_at(np.log(0.5)))
    limits = np.unique(watch.limits[np.isfinite(watch.limits)])
    survivors = (counts - failed) @ (watch.limits[:, None] == limits).astype(float)
    return Sample(Ages(ages, present * 1.0), Ages(limits, survivors), Ages.tally(watch.entries, counts))


@np.errstate(all="ignore")
def chi_square(fitted: Fitted, sample: Sample) -> ChiSquare | None:
    """In classes that expect equally many failures. None when there are too few failures to fill enough of them.

    A complete sample gets Pearson's test. Otherwise a class expects the hazard that the units met while in it
    (Akritas, 1988), and the total is not fixed in advance.
    """
    failures = sample.failures.total
    classes = int(min(failures / _LEAST_EXPECTED, 2 * failures**0.4, _MOST_CLASSES))
    if classes - fitted.law.size - sample.complete < 1:
        return None
    shares = np.arange(1, classes) / classes
    if sample.complete:
        edges, expected = fitted.age_at(np.log1p(-shares)), failures / classes
    else:
        ages = np.unique(np.concatenate([part.ages for part in sample]))
        hazard = np.append(0, -fitted.log_survival(ages))
        met = np.append(0, np.cumsum(sample.at_risk(ages) * np.diff(hazard)))
        edges, expected = fitted.age_at(-np.interp(shares * met[-1], met, hazard)), met[-1] / classes
    observed = np.bincount(np.searchsorted(edges, sample.failures.ages), sample.failures.counts, classes)
    statistic, degrees = (
        float(((observed - expected) ** 2).sum() / expected),
        classes - fitted.law.size - sample.complete,
    )
    return ChiSquare(statistic, degrees, float(special.chdtrc(degrees, statistic)))
