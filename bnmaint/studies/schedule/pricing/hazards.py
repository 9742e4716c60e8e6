"""Cumulative hazards, compiled."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba import njit

from bnmaint.studies.schedule.pricing.layout import FIRST, GAMMA, LAW, LOGNORMAL, SECOND, WEIBULL

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
compiled: Any = njit(cache=True, nogil=True, **_OPTIONS)
# Called from compiled code alone, which holds it in its own cache. Having no wrapper for Python, it compiles sooner.
# Numba does not see a change to such a function in another file: delete the caller's `__pycache__` after one.
_INNER_OPTIONS: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
inner: Any = njit(**_INNER_OPTIONS)
GREATEST = 1e250  # of a hazard, so that a difference of two is a number


@inner
def _normal_hazard(score: float) -> float:
    """-log P(Z > score), for a standard normal Z."""
    if score < 0:
        return -math.log1p(-0.5 * math.erfc(-score / math.sqrt(2.0)))
    if score < 30:
        return -math.log(0.5 * math.erfc(score / math.sqrt(2.0)))
    small = 1 / (score * score)
    series = small * (small * (3 - small * (15 - 105 * small)) - 1)
    return 0.5 * score * score + math.log(score * math.sqrt(2 * math.pi)) - math.log1p(series)


@inner
def _gamma_hazard(shape: float, scaled: float) -> float:
    """By the power series below the bulk of the law, and by Legendre's continued fraction above it."""
    front = shape * math.log(scaled) - scaled - math.lgamma(shape)
    if scaled < shape + 1:
        order, term = shape, 1 / shape
        total = term
        while term > 1e-17 * total:
            order += 1
            term *= scaled / order
            total += term
        return -math.log1p(-total * math.exp(front))
    fraction = scaled + 1 - shape
    ahead, behind, change, k = fraction, 0.0, 0.0, 0.0
    while abs(change - 1) > 1e-15 and k < 1e5:
        k += 1
        top, bottom = k * (shape - k), scaled + 2 * k + 1 - shape
        ahead, behind = bottom + top / ahead, 1 / (bottom + top * behind)
        change = ahead * behind
        fraction *= change
    return math.log(fraction) - front


@inner
def _hazard(law: float, first: float, second: float, age: float) -> float:
    if age <= 0:
        return 0.0
    if law == WEIBULL:
        return min((age / second) ** first, GREATEST)
    if law == GAMMA:
        return _gamma_hazard(first, age / second)
    if law == LOGNORMAL:
        return _normal_hazard((math.log(age) - first) / second)
    return _normal_hazard((age - first) / second) - _normal_hazard(-first / second)


@njit(inline="always")
def cumulative_hazard(lives: np.ndarray, component: int, age: float) -> float:
    return _hazard(lives[component, LAW], lives[component, FIRST], lives[component, SECOND], age)
