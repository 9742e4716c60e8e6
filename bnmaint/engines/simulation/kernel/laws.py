"""The cumulative hazard of each life law, and its inverse, in scalar arithmetic that numba can cache.

The two parameters are shape and scale, the rate twice, mu and sigma, or mean and sd. A normal life is above zero.
"""

from __future__ import annotations

import math

from bnmaint.engines.simulation.kernel.jit import shared
from bnmaint.engines.simulation.kernel.records import CONSTANT, GAMMA, LOGNORMAL, WEIBULL

_ROOT_HALF = math.sqrt(0.5)
_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_LOG_TWO = math.log(2)
_LEAST_LOG = -700.0


@shared
def _score_hazard(score: float) -> float:
    """-log P(Z > score), for a standard normal Z."""
    if score < 0:
        return -math.log1p(-0.5 * math.erfc(-score * _ROOT_HALF))
    if score < 35:
        return -math.log(0.5 * math.erfc(score * _ROOT_HALF))
    small = 1 / (score * score)
    return 0.5 / small + math.log(score) + _LOG_ROOT_TWO_PI - math.log1p(small * (small * (3 - 15 * small) - 1))


@shared
def _score_at(hazard: float) -> float:
    """Newton's method in the nearer tail, from Abramowitz and Stegun's 26.2.22."""
    tail = hazard if hazard > _LOG_TWO else -math.log(-math.expm1(-hazard))
    root = math.sqrt(2 * tail)
    score = root - (2.30753 + 0.27061 * root) / (1 + root * (0.99229 + 0.04481 * root))
    step = 1.0
    while abs(step) > 1e-6:
        here = _score_hazard(score)
        rate = math.exp(here - 0.5 * score * score - _LOG_ROOT_TWO_PI) if score < 1e3 else score
        step = (here - tail) / rate / (1 + abs(score))
        score -= step * (1 + abs(score))
    return score if hazard > _LOG_TWO else -score


@shared
def _gamma_hazard(shape: float, age: float) -> tuple[float, float]:
    """At scale 1: the cumulative hazard, and the age times the hazard."""
    log_density = shape * math.log(age) - age - math.lgamma(shape)
    if age < shape + 1:  # the series of the distribution
        term = total = 1 / shape
        order = shape
        while term > 1e-16 * total:
            order += 1
            term *= age / order
            total += term
        hazard = -math.log1p(-min(total * math.exp(log_density), 1 - 1e-16))
        return hazard, math.exp(log_density + hazard)
    fraction = upper = denominator = age + 1 - shape  # the continued fraction of the survival, by Lentz's method
    lower, order, change = 0.0, 0.0, 0.0
    while abs(change - 1) > 1e-15 and order < 1e6:
        order += 1
        denominator += 2
        lower = 1 / (denominator - order * (order - shape) * lower)
        upper = denominator - order * (order - shape) / upper
        change = upper * lower
        fraction *= change
    return math.log(fraction) - log_density, fraction


@shared
def _gamma_age(shape: float, hazard: float) -> float:
    """Newton's method on logarithms, from the greater of the early asymptote and Wilson and Hilferty's cube."""
    log_age = (math.log(-math.expm1(-hazard)) + math.lgamma(shape + 1)) / shape
    if log_age < _LEAST_LOG:
        return 0.0
    root = 1 - 1 / (9 * shape) + _score_at(hazard) / math.sqrt(9 * shape)
    if root > 0:
        log_age = max(log_age, math.log(shape) + 3 * math.log(root))
    for _ in range(100):
        here, slope = _gamma_hazard(shape, math.exp(log_age))
        step = min(max(math.log(here / hazard) * here / slope, -3.0), 3.0) if here > 0 else -1 / math.sqrt(shape)
        log_age -= step
        if abs(step) < 1e-7:
            break
    return math.exp(log_age)


@shared
def hazard_until(law: int, first: float, second: float, age: float) -> float:
    if age <= 0 or age == math.inf:
        return age
    if law == WEIBULL:
        return (age / second) ** first
    if law == CONSTANT:
        return age * first
    if law == GAMMA:
        return _gamma_hazard(first, age / second)[0]
    if law == LOGNORMAL:
        return _score_hazard((math.log(age) - first) / second)
    return _score_hazard((age - first) / second) - _score_hazard(-first / second)


@shared
def age_at(law: int, first: float, second: float, hazard: float) -> float:
    if hazard <= 0 or hazard == math.inf:
        return hazard
    if law == WEIBULL:
        return second * hazard ** (1 / first)
    if law == CONSTANT:
        return hazard / first if first > 0 else math.inf
    if law == GAMMA:
        return second * _gamma_age(first, hazard)
    if law == LOGNORMAL:
        return math.exp(first + second * _score_at(hazard))
    return max(first + second * _score_at(hazard + _score_hazard(-first / second)), 0.0)
