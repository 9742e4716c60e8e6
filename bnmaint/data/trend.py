"""Whether failures come ever faster or ever slower: two trend tests, and the Crow-AMSAA power law."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from bnmaint.data.newton import maximise

LEVEL = 0.05
_LEAST_RUNS = 4


class Test(NamedTuple):
    """`statistic` is standard normal without a trend, and positive when failures come ever faster."""

    statistic: np.ndarray
    p_value: np.ndarray


class PowerLaw(NamedTuple):
    """A unit expects (t / scale) ** shape failures in its first t hours of running."""

    shape: np.ndarray
    scale: np.ndarray
    shape_interval: np.ndarray


def _with_sum(by_unit: np.ndarray) -> np.ndarray:
    return np.append(by_unit, by_unit.sum())


@np.errstate(all="ignore")
def _test(score: np.ndarray, variance: np.ndarray, enough: np.ndarray) -> Test:
    statistic = np.where(enough & (variance > 0), score / np.sqrt(variance), np.nan)
    return Test(statistic, 2 * special.ndtr(-np.abs(statistic)))


@np.errstate(all="ignore")
def lewis_robinson(units: np.ndarray, lengths: np.ndarray, count: int) -> Test:
    """Whether the lengths of whole runs hang on their order, whatever their law: by unit, and last for all together.

    The runs are in order of unit and time.
    """
    runs = np.bincount(units, minlength=count)
    place = np.arange(len(units)) - (np.cumsum(runs) - runs / 2 - 0.5)[units]
    shares = np.nan_to_num(lengths / (np.bincount(units, lengths, count) / runs)[units] - 1)
    shares[np.abs(shares) < 1e-9] = 0
    score = -np.bincount(units, place * shares, count)
    variance = np.bincount(units, shares**2, count) * runs * (runs + 1) / 12
    free = _with_sum(np.maximum(runs - 1, 0))
    return _test(_with_sum(score), _with_sum(variance), free >= _LEAST_RUNS - 1)


@np.errstate(all="ignore")
def laplace(units: np.ndarray, clock: np.ndarray, running: np.ndarray) -> Test:
    """Whether failures are spread evenly over the running time, as a constant rate would have them."""
    within = (clock > 0) & (clock < running[units])
    units, clock = units[within], clock[within]
    failures = np.bincount(units, minlength=len(running))
    score = np.bincount(units, clock - running[units] / 2, len(running))
    return _test(_with_sum(score), _with_sum(failures * running**2 / 12), _with_sum(failures) >= _LEAST_RUNS - 1)


@np.errstate(all="ignore")
def crow_amsaa(units: np.ndarray, clock: np.ndarray, running: np.ndarray, confidence: float) -> PowerLaw:
    """By maximum likelihood: by unit, and last one law for all. Failures at the very start tell nothing of it."""
    units, clock = units[clock > 0], clock[clock > 0]
    failures = _with_sum(np.bincount(units, minlength=len(running)))
    logarithms = _with_sum(np.bincount(units, np.log(running[units] / clock), len(running)))
    shape = np.where((failures >= 2) & (logarithms > 0), failures / logarithms, np.nan)
    scale = np.append(running, np.nan) / failures ** (1 / shape)
    if np.isfinite(shape[-1]):
        shape[-1], scale[-1] = _common_law(clock, running[running > 0], shape[-1])
    distinct, places = np.unique(failures, return_inverse=True)
    factors = special.gammaincinv(distinct[:, None], [(1 - confidence) / 2, (1 + confidence) / 2]) / distinct[:, None]
    return PowerLaw(shape, scale, shape[:, None] * factors[places])


def _common_law(clock: np.ndarray, running: np.ndarray, guess: float) -> tuple[float, float]:
    longest = running.max()
    mean = np.log(clock / longest).mean()

    def exposure(shape: np.ndarray) -> np.ndarray:
        return ((running / longest) ** shape[:, None]).sum(axis=1)

    def objective(points: np.ndarray, _: np.ndarray) -> np.ndarray:
        return points[:, 0] + np.exp(points[:, 0]) * mean - np.log(exposure(np.exp(points[:, 0])))

    shape = np.exp(maximise(objective, np.log([[guess]])).point[0])
    return float(shape[0]), float(longest * (exposure(shape)[0] / len(clock)) ** (1 / shape[0]))


def verdict(statistic: float, p_value: float) -> str | None:
    """None when there are too few runs to tell."""
    if np.isnan(p_value):
        return None
    return "none" if p_value >= LEVEL else "worsening" if statistic > 0 else "improving"
