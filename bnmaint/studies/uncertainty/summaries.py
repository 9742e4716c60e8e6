"""Samples summed up."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from bnmaint.studies.uncertainty.solving import Outcomes

_TIE = 1e-12  # figures closer than this share differ by rounding alone
_MOST_BINS = 50


class Spread(NamedTuple):
    mean: float
    sd: float
    p05: float
    p50: float
    p95: float
    standard_error: float  # of the mean


class Histogram(NamedTuple):
    """Of the unavailability, its bins of equal width or, where it spans orders of magnitude, of equal ratio."""

    edges: tuple[float, ...]
    shares: tuple[float, ...]
    by_ratios: bool


class Contest(NamedTuple):
    """A scenario against the base, on the draws that are valid in both."""

    availability: Spread
    unavailability: Spread
    change: Spread  # of availability
    probability_better: float  # more available; a tie is neither better nor worse
    probability_worse: float
    cost_change: Spread | None
    probability_cheaper: float | None
    invalid: int


def spread(values: np.ndarray) -> Spread:
    scale = float(np.ptp(values))
    if scale == 0:
        only = float(values[0])
        return Spread(only, 0.0, only, only, only, 0.0)
    mean = float(values.mean())
    sd = scale * float(((values - mean) / scale).std(ddof=1))  # the square of 1e-200 would underflow
    low, median, high = np.quantile(values, (0.05, 0.5, 0.95)).tolist()
    return Spread(mean, sd, low, median, high, sd / math.sqrt(len(values)))


def spreads(up: np.ndarray, down: np.ndarray) -> tuple[Spread, Spread]:
    """Of availability and unavailability, both taking their scatter from the smaller, which has the digits."""
    both = spread(up), spread(down)
    small = min(both, key=lambda each: each.mean)
    of_up, of_down = (each._replace(sd=small.sd, standard_error=small.standard_error) for each in both)
    return of_up, of_down


def histogram(down: np.ndarray) -> Histogram:
    low, high = np.quantile(down, (0.001, 0.999)).tolist()
    if not high - low > _TIE * high:
        return Histogram((), (), False)
    by_ratios = low > 0 and high > 30 * low
    bins = min(_MOST_BINS, math.isqrt(len(down)))
    edges = (np.geomspace if by_ratios else np.linspace)(low, high, bins + 1)
    return Histogram(tuple(edges.tolist()), tuple((np.histogram(down, edges)[0] / len(down)).tolist()), by_ratios)


def contest(base: Outcomes, other: Outcomes, priced: bool) -> Contest:
    valid = ~np.isnan(base.down + other.down)
    by_down = base.down[valid].mean() < 0.5
    gain = _beyond_rounding(*((base.down, other.down) if by_down else (other.up, base.up)))[valid]
    extra = _beyond_rounding(other.cost, base.cost)[valid]
    return Contest(
        *spreads(other.up[valid], other.down[valid]),
        spread(gain),
        float(np.mean(gain > 0)),
        float(np.mean(gain < 0)),
        spread(extra) if priced else None,
        float(np.mean(extra < 0)) if priced else None,
        int((~valid).sum()),
    )


def _beyond_rounding(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    difference = first - second
    return np.where(abs(difference) > _TIE * abs(first), difference, 0.0)
