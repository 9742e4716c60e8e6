"""The renewal function M: how many failures to expect when each failed unit is replaced by a new one.

M - F is found from its Laplace transform by Abate and Whitt's Euler method. The transform takes a singular hazard, a
long tail and a long interval alike, where a grid over time would need a step finer than each of them.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from bnmaint.errors import Unsupported
from bnmaint.model.life import DISCOUNT_PIECES, LAST_DISCOUNT, Life

MOST_TERMS = 1 << 15  # reached by a life that varies by under 1%, over some thousands of lives

_DAMPING = 25.0  # the method's error is exp(-25) of the result, and rounding is magnified by exp(25 / 2)
_AVERAGED = 20
_EULER = special.bdtrc(np.arange(_AVERAGED), _AVERAGED, 0.5)  # the weights of the last terms
_LEAST_TERMS = 24
_PERIODS_PER_PANEL = 2


def renewal_function(life: Life, interval: Any, discount_rate: float = 0.0, stop_factor: Any = 1.0) -> np.ndarray:
    """The expected failures in the running time `interval`, starting new, to about 1e-9.

    With discounting, each failure counts for its present value, and each earlier stop multiplies that by `stop_factor`.
    """
    with np.errstate(all="ignore"):
        if discount_rate:
            interval = np.minimum(interval, LAST_DISCOUNT / discount_rate)
        failed, early = life.distribution(interval), life.distribution(np.divide(interval, 2))
        # A second failure needs a life under half the interval. That bounds the rest, and a small M keeps its digits.
        most = np.minimum(failed**2 / life.survival(interval), 2 * early / (1 - early))
        matters = most > 1e-14 * failed
        terms = _terms_needed(life, np.where(matters, interval, 0))
        later = np.zeros(np.broadcast_shapes(terms.shape, np.shape(stop_factor)))
        for count in np.unique(terms[matters]):

            def solve(one: Life, span: np.ndarray, factor: np.ndarray, count: int = int(count)) -> np.ndarray:
                return _later_failures(one, span, factor, discount_rate, count)

            later += life.each(solve, interval, stop_factor, where=(terms == count) & matters)
        return first_failure(life, interval, discount_rate) + np.clip(later, 0, most)


def first_failure(life: Life, age: Any, discount_rate: float = 0.0) -> np.ndarray:
    """The probability of failing before that age, each failure counting for its present value."""
    if not discount_rate:
        return life.distribution(age)
    span = np.minimum(age, LAST_DISCOUNT / discount_rate)
    return life.each(lambda one, end: _first_failure(one, end, discount_rate), span)


def _first_failure(life: Life, span: np.ndarray, discount_rate: float) -> np.ndarray:
    ages, weights = life.quadrature(span, DISCOUNT_PIECES)
    area = (weights * np.exp(-discount_rate * ages) * life.distribution(ages)).sum(axis=1)
    return (np.exp(-discount_rate * span) * life.distribution(span))[:, 0] + discount_rate * area


def _terms_needed(life: Life, interval: Any) -> np.ndarray:
    """Enough terms to follow the ripples that a life of little spread leaves in M, until they have died away."""
    early, middle, late = (life.age_at(hazard) for hazard in (0.2, 0.7, 1.8))
    spread = (late - early) / (2 * middle)
    lives = interval / middle
    harmonics = 1.5 / (spread * np.sqrt(lives)) + 3 / (spread * lives)
    needed = np.nan_to_num(np.where(harmonics > 0.9, 2 * harmonics * np.maximum(lives, 0.5), 0), posinf=0)
    needed = np.where(lives < 0.5, np.minimum(needed, 4 * _LEAST_TERMS), needed)
    if (needed > MOST_TERMS).any():
        raise Unsupported(
            f"this life varies too little for its renewal function over so many lives (the limit is {MOST_TERMS:,} "
            "terms); shorten the interval, or use --engine simulation"
        )
    return np.ceil(_LEAST_TERMS * 2 ** (np.ceil(2 * np.log2(1 + needed / _LEAST_TERMS)) / 2))


def _later_failures(life: Life, span: np.ndarray, factor: np.ndarray, discount_rate: float, terms: int) -> np.ndarray:
    """The failures after the first. Lives are cut at twice the interval, which changes nothing within it."""
    shares = np.concatenate([np.ones(terms), _EULER])
    shares[0] = 0.5
    end = np.minimum(2 * span, life.age_at(LAST_DISCOUNT + 25 * (life.law == "lognormal")))
    periods = len(shares) * np.nanmax(end / (2 * span), initial=0)
    ages, weights = life.quadrature(end, int(periods / _PERIODS_PER_PANEL) + 1)
    real = _DAMPING / (2 * span)
    wave = (weights * np.exp(-life.cumulative_hazard(ages) - (real + discount_rate) * ages)).astype(complex)
    turn = np.exp(-1j * np.pi * ages / span)
    survival = np.empty((len(span), len(shares)), dtype=complex)
    for term in range(len(shares)):
        survival[:, term] = wave.sum(axis=1)
        wave *= turn
    points = real + 1j * np.pi * np.arange(len(shares)) / span
    rest = (points + discount_rate) * survival  # 1 less the transform of the density
    transform = factor * (1 - rest) ** 2 / (points * (1 - factor + factor * rest))
    return np.exp(_DAMPING / 2) / span[:, 0] * (transform.real @ (shares * (-1.0) ** np.arange(len(shares))))
