"""The five life laws, over arrays of ages and of parameters, accurate in both tails.

Wear multiplies the hazard, so a worn unit's survival is R(t) ** wear. The normal law is truncated at zero: a negative
draw is drawn again. Its `mean` and `sd` are those before truncation, which moves the mean by under 0.15% while the
`sd` is under a third of it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import special

from bnmaint.model.expressions import Env

if TYPE_CHECKING:
    from bnmaint.model.shapes import Aging

_TINY = 1e-280
_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_SHORT_NORMAL_AGE = 1e-5  # in standard deviations; below it the difference of two logarithms has too few digits

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
# Quadrature panels end where the cumulative hazard has these values, and at these shares of the whole range.
_HAZARD_BREAKS = np.array([1e-15, 1e-10, 1e-6, 1e-3, 0.05, 0.5, 2, 6, 15, 40, 100, 250])
_RANGE_BREAKS = np.exp(-np.array([0, 1, 3, 7, 14, 24, 37.0]))
LAST_HAZARD = 700.0  # no unit outlives it, in floating point
LAST_DISCOUNT = 45.0  # discount rate times age, past which nothing has a present value
DISCOUNT_PIECES = 4  # panels that follow the discount, where the life is much the longer
_MOST_NODES = 1 << 19  # held in memory at once


def _normal_hazard(score: Any) -> Any:
    return np.exp(-0.5 * score**2 - _LOG_ROOT_TWO_PI - special.log_ndtr(-score))


def _normal_cumulative(age: Any, mean: Any, sd: Any) -> Any:
    difference = special.log_ndtr(mean / sd) - special.log_ndtr((mean - age) / sd)
    short = age < _SHORT_NORMAL_AGE * sd
    return np.where(short, age / sd * _normal_hazard((age / 2 - mean) / sd), difference) if short.any() else difference


def _normal_age(hazard: Any, mean: Any, sd: Any) -> Any:
    start = _normal_hazard(-mean / sd)
    linear = hazard / start
    short = hazard / _normal_hazard(linear / 2 - mean / sd) * sd
    usual = mean - sd * special.ndtri_exp(special.log_ndtr(mean / sd) - hazard)
    return np.where(linear < _SHORT_NORMAL_AGE, short, np.maximum(usual, 0))


def _normal_partial_mean(age: Any, mean: Any, sd: Any) -> Any:
    hazard = _normal_cumulative(age, mean, sd)
    survival = np.exp(-hazard)
    late = np.where(survival > 0, survival * _normal_hazard((age - mean) / sd), 0)
    usual = -mean * np.expm1(-hazard) + sd * (_normal_hazard(-mean / sd) - late)
    return np.where(age < _SHORT_NORMAL_AGE * sd, age * hazard / 2, usual)


def _gamma_tail(scaled: Any, shape: Any) -> Any:
    """The reciprocal of Legendre's continued fraction for the upper incomplete gamma function, far in the tail."""
    fraction = scaled + 81 - shape
    for term in range(40, 0, -1):
        fraction = scaled + 2 * term - 1 - shape - term * (term - shape) / fraction
    return fraction


def _gamma_cumulative(age: Any, shape: Any, scale: Any) -> Any:
    scaled, shape = np.broadcast_arrays(age / scale, shape)
    hazard = np.empty(scaled.shape)
    early = scaled < shape
    hazard[early] = -np.log1p(-special.gammainc(shape[early], scaled[early]))
    hazard[~early] = -np.log(special.gammaincc(shape[~early], scaled[~early]))
    far = (hazard > -np.log(_TINY)) & np.isfinite(scaled)
    if far.any():
        scaled, shape = scaled[far], shape[far]
        hazard[far] = scaled - shape * np.log(scaled) + special.gammaln(shape) + np.log(_gamma_tail(scaled, shape))
    return hazard


def _gamma_age(hazard: Any, shape: Any, scale: Any) -> Any:
    hazard, shape = np.broadcast_arrays(hazard, shape)
    scaled = np.empty(hazard.shape)
    early = hazard < 0.5
    scaled[early] = special.gammaincinv(shape[early], -np.expm1(-hazard[early]))
    scaled[~early] = special.gammainccinv(shape[~early], np.maximum(np.exp(-hazard[~early]), _TINY))
    far = (hazard > -np.log(_TINY)) & np.isfinite(hazard)
    for _ in range(8 if far.any() else 0):  # Newton's method, where the survival underflows
        guess, order = scaled[far], shape[far]
        scaled[far] += (hazard[far] - _gamma_cumulative(guess, order, 1.0)) * guess / _gamma_tail(guess, order)
    return np.where(np.isinf(hazard), np.inf, scaled) * scale


class _Law(NamedTuple):
    """Each function takes the parameters last, in the order of `keys`."""

    keys: tuple[str, ...]
    cumulative_hazard: Callable[..., Any]
    age_at: Callable[..., Any]
    partial_mean: Callable[..., Any]  # E[life; life <= age]
    last_hazard: Callable[..., Any]  # the hazard's limit at great ages
    worn: Callable[..., tuple[Any, ...]] | None = None  # the parameters under wear, where the law stays the same


_LAWS = {
    "weibull": _Law(
        ("shape", "scale"),
        lambda age, shape, scale: (age / scale) ** shape,
        lambda hazard, shape, scale: scale * hazard ** (1 / shape),
        lambda age, shape, scale: (
            scale * special.gamma(1 + 1 / shape) * special.gammainc(1 + 1 / shape, (age / scale) ** shape)
        ),
        lambda shape, scale: np.inf ** (shape - 1) / scale,
        lambda wear, shape, scale: (shape, scale * wear ** (-1 / shape)),
    ),
    "exponential": _Law(
        ("rate",),
        lambda age, rate: age * rate,
        lambda hazard, rate: hazard / rate,
        lambda age, rate: special.gammainc(2, age * rate) / rate,
        lambda rate: rate,
        lambda wear, rate: (rate * wear,),
    ),
    "lognormal": _Law(
        ("mu", "sigma"),
        lambda age, mu, sigma: -special.log_ndtr((mu - np.log(age)) / sigma),
        lambda hazard, mu, sigma: np.exp(mu - sigma * special.ndtri_exp(-hazard)),
        lambda age, mu, sigma: np.exp(mu + sigma**2 / 2 + special.log_ndtr((np.log(age) - mu) / sigma - sigma)),
        lambda mu, sigma: 0 * (mu + sigma),
    ),
    "gamma": _Law(
        ("shape", "scale"),
        _gamma_cumulative,
        _gamma_age,
        lambda age, shape, scale: shape * scale * special.gammainc(shape + 1, age / scale),
        lambda shape, scale: 1 / scale + 0 * shape,
    ),
    "normal": _Law(
        ("mean", "sd"), _normal_cumulative, _normal_age, _normal_partial_mean, lambda mean, sd: np.inf + mean + sd
    ),
}


def _floats(value: Any) -> np.ndarray:
    return np.asarray(value, dtype=float)


@dataclass(frozen=True, eq=False)
class Life:
    """A life law, as in `Life("weibull", {"shape": 2, "scale": 1000}, wear=1.5)`.

    The parameters, the wear and the arguments of every method are real numbers or arrays that broadcast together.
    """

    law: str
    parameters: Mapping[str, Any]
    wear: Any = 1.0

    @classmethod
    def of(cls, process: Aging, env: Env) -> Life:
        """The life of an aging component: the axes of the arrays in `env` first, then the output's parents'."""
        parameters = {key: over_parents(process, expr.evaluate(env)) for key, expr in process.life.items()}
        return cls(process.law or "", parameters, process.wear.evaluate(env))

    @property
    def _law(self) -> _Law:
        return _LAWS[self.law]

    @property
    def _numbers(self) -> list[np.ndarray]:
        return [_floats(self.parameters[key]) for key in self._law.keys]

    @np.errstate(all="ignore")
    def cumulative_hazard(self, age: Any) -> np.ndarray:
        return self.wear * self._law.cumulative_hazard(_floats(age), *self._numbers)

    @np.errstate(all="ignore")
    def age_at(self, hazard: Any) -> np.ndarray:
        """The age at which the cumulative hazard has that value."""
        return self._law.age_at(_floats(hazard) / self.wear, *self._numbers)

    def survival(self, age: Any) -> np.ndarray:
        return np.exp(-self.cumulative_hazard(age))

    def distribution(self, age: Any) -> np.ndarray:
        return -np.expm1(-self.cumulative_hazard(age))

    def last_hazard(self) -> np.ndarray:
        """The limit of the hazard at great ages: 0, a constant, or infinite."""
        return self.wear * self._law.last_hazard(*self._numbers)

    def mean(self) -> np.ndarray:
        return self.running_time(np.inf)

    @np.errstate(all="ignore")
    def running_time(self, age: Any, discount_rate: float = 0.0) -> np.ndarray:
        """The integral of the survival from 0 to `age`, each moment discounted: the mean of min(life, age)."""
        age, law = _floats(age), self._law
        if discount_rate:
            return self.each(lambda life, ages: life._integrate(ages, discount_rate), age)
        numbers = law.worn(self.wear, *self._numbers) if law.worn else self._numbers
        survival = np.exp(-law.cumulative_hazard(age, *numbers))
        closed = law.partial_mean(age, *numbers) + np.where(survival > 0, age * survival, 0)
        if law.worn:
            return closed
        worn = _floats(self.wear) != 1
        return np.where(worn, self.each(Life._integrate, age, where=worn) if worn.any() else 0, closed)

    def _integrate(self, age: np.ndarray, discount_rate: float = 0.0) -> np.ndarray:
        end = np.minimum(age, self.age_at(LAST_HAZARD))
        if discount_rate:
            end = np.minimum(end, LAST_DISCOUNT / discount_rate)
        ages, weights = self.quadrature(end, DISCOUNT_PIECES if discount_rate else 1)
        return (weights * np.exp(-self.cumulative_hazard(ages) - discount_rate * ages)).sum(axis=1)

    @np.errstate(all="ignore")
    def quadrature(self, span: np.ndarray, pieces: int = 1, start: Any = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """Times from 0 to `span` and their weights, for integrals that involve the law at the age `start` + time.

        Every array is a column, as within `each`; the nodes lie along the rows. Gauss and Legendre's rule is applied
        in the logarithm of the time, which takes a singular hazard and a long tail alike. No panel is longer than
        `span` / `pieces`.
        """
        ages = self.age_at(_HAZARD_BREAKS + self.cumulative_hazard(start)) - start
        span = np.maximum(span, _TINY) + 0 * ages[:, :1].clip(0, 1)
        bulk = np.minimum(span, np.maximum(ages[:, [np.searchsorted(_HAZARD_BREAKS, 15)]], _TINY))
        shares = np.concatenate([_RANGE_BREAKS, np.arange(1, pieces) / pieces])
        first = bulk * _RANGE_BREAKS[-1]
        edges = np.log(np.sort(np.clip(np.hstack([ages, span * shares, bulk * _RANGE_BREAKS[3:]]), first, span)))
        edges = edges[:, np.r_[True, (np.diff(edges) > 0).any(axis=0)]] if np.isfinite(edges).all() else edges
        half = np.diff(edges)[..., None] / 2
        times = np.exp(edges[:, :-1, None] + half * (1 + _NODES))
        return times.reshape(len(span), -1), (times * half * _WEIGHTS).reshape(len(span), -1)

    def each(self, solve: Callable[..., np.ndarray], *arrays: Any, where: Any = True) -> np.ndarray:
        """`solve(life, *arrays)` once for each distinct case, in batches of columns; 0 outside `where`."""
        *columns, wanted = np.broadcast_arrays(self.wear, *self._numbers, *arrays, where)
        cases, back = np.unique(np.stack([each[wanted] for each in columns], axis=1), axis=0, return_inverse=True)
        count, size = len(self._law.keys), _MOST_NODES // 1024
        answers = np.empty(len(cases))
        for first in range(0, len(cases), size):
            wear, *rest = cases[first : first + size].T[..., None].astype(float)
            life = Life(self.law, dict(zip(self._law.keys, rest[:count], strict=True)), wear)
            answers[first : first + size] = solve(life, *rest[count:])
        result = np.zeros(wanted.shape)
        result[wanted] = answers[back.ravel()]
        return result


def over_parents(process: Aging, value: Any) -> np.ndarray:
    """`value` with an axis of length 1 for each of the output's parents, to broadcast with the process's tables."""
    return _floats(value)[(..., *[None] * process.wear.layout.ndim)]
