"""The format's built-in laws and random deviates: the names and ranges of their arguments, and their values."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

from bnmaint.model import ranges
from bnmaint.model.expressions import ONE, ZERO, Expr, apply, number, product, total
from bnmaint.model.open_psa.operations import Call
from bnmaint.model.parts import Prior
from bnmaint.model.ranges import Range

_ERROR_FACTOR = Range("error_factor", "1 or more", 1, time_power=0)
_CONFIDENCE = Range("confidence", "above 0.5 and below 1", 0.5, math.nextafter(1, 0), above_low=True, time_power=0)


class Law(NamedTuple):
    """`value` is a probability, or the mean of a deviate. `prior` takes the arguments' values by name."""

    arguments: Mapping[str, Range]
    value: Callable[..., Expr]
    prior: Callable[..., Prior] | None = None
    ordered: tuple[str, str] | None = None  # the first may not exceed the second


def _failed_after(hazard: Expr) -> Expr:
    return apply("neg", apply("expm1", apply("neg", hazard)))


def _repairable(on_demand: Expr, rate: Expr, repair_rate: Expr, time: Expr) -> Expr:
    decay = product([total([rate, repair_rate]), time])
    since = product([rate, time, Call("mean_decay", (decay,))])
    return total([product([on_demand, apply("exp", apply("neg", decay))]), since])


def _weibull(scale: Expr, shape: Expr, shift: Expr, time: Expr) -> Expr:
    failed = _failed_after(apply("**", apply("/", apply("-", time, shift), scale), shape))
    return Call("ite", (Call("gt", (time, shift)), failed, ZERO))


def _lognormal(median: float, sigma: float) -> Prior:
    return Prior(
        "lognormal", {"median": median, "error_factor": math.exp(min(sigma * NormalDist().inv_cdf(0.95), 700))}
    )


def _lognormal_by_mean(mean: float, error_factor: float, level: float = 0.95) -> Prior:
    sigma = math.log(error_factor) / NormalDist().inv_cdf(level)
    return _lognormal(mean * math.exp(-(sigma**2) / 2), sigma)


def _tested(*arguments: Expr) -> Expr:
    return Call("periodic_test", arguments)


def _named(law: str) -> Callable[..., Prior]:
    return lambda **parameters: Prior(law, parameters)


_HALF = number(0.5)
_RATE, _REPAIR, _TIME = {"failure_rate": ranges.RATE}, {"repair_rate": ranges.RATE}, {"time": ranges.TIME}
_TESTS = {"interval": ranges.POSITIVE_TIME, "first_test": ranges.TIME}
_GLM = Law({"on_demand": ranges.PROBABILITY, **_RATE, **_REPAIR, **_TIME}, _repairable)
_FULL_TEST = {
    **_RATE,
    "test_failure_rate": ranges.RATE,
    **_REPAIR,
    **_TESTS,
    "failure_by_test": ranges.PROBABILITY,
    "test_duration": ranges.TIME,
    "available_in_test": ranges.PROBABILITY,
    "coverage": ranges.PROBABILITY,
    "bad_restart": ranges.PROBABILITY,
    **_TIME,
}

# By tag, a law for each number of arguments.
LAWS: dict[str, tuple[Law, ...]] = {
    "exponential": (Law({**_RATE, **_TIME}, lambda rate, time: _failed_after(product([rate, time]))), _GLM),
    "GLM": (_GLM,),
    "Weibull": (
        Law({"scale": ranges.POSITIVE_TIME, "shape": ranges.POSITIVE_FACTOR, "shift": ranges.TIME, **_TIME}, _weibull),
    ),
    "periodic-test": (
        Law({**_RATE, **_TESTS, **_TIME}, _tested),
        Law({**_RATE, **_REPAIR, **_TESTS, **_TIME}, _tested),
        Law(_FULL_TEST, _tested, ordered=("test_duration", "interval")),
    ),
    "uniform-deviate": (
        Law(
            {"low": ranges.NUMBER, "high": ranges.NUMBER},
            lambda low, high: product([_HALF, total([low, high])]),
            _named("uniform"),
            ("low", "high"),
        ),
    ),
    "normal-deviate": (Law({"mean": ranges.NUMBER, "sd": ranges.AMOUNT}, lambda mean, _: mean, _named("normal")),),
    "lognormal-deviate": (
        Law(
            {"mu": ranges.NUMBER, "sigma": ranges.AMOUNT},
            lambda mu, sigma: apply("exp", total([mu, product([_HALF, sigma, sigma])])),
            lambda mu, sigma: _lognormal(math.exp(min(mu, 700)), sigma),
        ),
        Law(
            {"mean": ranges.POSITIVE, "error_factor": _ERROR_FACTOR, "level": _CONFIDENCE},
            lambda mean, *_: mean,
            _lognormal_by_mean,
        ),
    ),
    "gamma-deviate": (
        Law({"shape": ranges.POSITIVE, "scale": ranges.POSITIVE}, lambda *both: product(both), _named("gamma")),
    ),
    "beta-deviate": (
        Law({"a": ranges.POSITIVE, "b": ranges.POSITIVE}, lambda a, b: apply("/", a, total([a, b])), _named("beta")),
    ),
}


def histogram_shares(bounds: list[Expr]) -> list[Expr]:
    """Each bin's value is drawn with a probability in proportion to the bin's width."""
    scale = apply("/", ONE, apply("-", bounds[-1], bounds[0]))
    return [product([apply("-", high, low), scale]) for low, high in pairwise(bounds)]
