"""The renewal cycle of each closed-form policy, with everything in it counted for its present value.

A cost is paid when its stop starts, and stops are exponential in length. If a cycle's discounted run and stops last
L, the next cycle is worth 1 - rate * L of it. So rate times the present value of all cycles is the cycle's discounted
cost over L: the same ratio as without discounting.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from bnmaint.model.expressions import Env
from bnmaint.model.life import DISCOUNT_PIECES, LAST_DISCOUNT, Life
from bnmaint.model.policies import Counts, Numbers, check_periods, runs_within_horizon, starting_ages
from bnmaint.model.renewal import first_failure, renewal_function
from bnmaint.model.running_costs import running_cost_until
from bnmaint.model.shapes import Aging


class Discount(NamedTuple):
    """The continuous rate, and the share of the value of all that follows which each kind of stop takes away."""

    rate: float
    corrective_loss: Any
    preventive_loss: Any


def _run_to_failure(life: Life, numbers: Numbers, discount: Discount) -> Counts:
    return _age(life, {"interval": np.inf}, discount)


def _age(life: Life, numbers: Numbers, discount: Discount) -> Counts:
    interval, rate = numbers["interval"], discount.rate
    services = np.exp(-rate * interval) * life.survival(interval)
    return Counts(life.running_time(interval, rate), first_failure(life, interval, rate), services)


def _block(life: Life, numbers: Numbers, discount: Discount) -> Counts:
    rate, loss = discount.rate, discount.corrective_loss
    interval = np.minimum(numbers["interval"], LAST_DISCOUNT / rate)
    failures, end = renewal_function(life, interval, rate, 1 - loss), np.exp(-rate * interval)
    delayed = loss * renewal_function(life, interval, 0.0, 1 - loss) if np.any(loss) else 0.0
    return Counts((-np.expm1(-rate * interval) - loss * failures + end * delayed) / rate, failures, end * (1 - delayed))


def _series(fading: Any, terms: Any) -> Any:
    """The sum of exp(-k * fading) for k from 0 to `terms` - 1."""
    return np.where((fading > 0) & (terms > 0), np.expm1(-terms * fading) / np.expm1(-fading), terms)


def _period(life: Life, interval: Any, age: Any, factor: Any, discount: Discount) -> tuple[Any, Any, Any]:
    """Minimal repair from `age`, the hazard times `factor`: the run, the failures, and -log of the value left."""
    rate = discount.rate

    def area(one: Life, span: Any, start: Any, times: Any, loss: Any) -> np.ndarray:
        ages, weights = one.quadrature(span, 2 * DISCOUNT_PIECES, start)
        hazard = times * (one.cumulative_hazard(start + ages) - one.cumulative_hazard(start))
        return (weights * np.exp(-rate * ages) * _repairs(hazard, loss)).sum(axis=1)

    loss, before = discount.corrective_loss, life.cumulative_hazard(age)
    # Once repairs have taken long enough, what follows is worth nothing either.
    span = np.minimum(interval, LAST_DISCOUNT / rate)
    span = np.clip(life.age_at(before + np.divide(LAST_DISCOUNT, loss * factor)) - age, 0, span)
    hazard = factor * (life.cumulative_hazard(age + span) - before)
    failures = rate * life.each(area, span, age, factor, loss) + np.exp(-rate * span) * _repairs(hazard, loss)
    fading = rate * span + loss * hazard
    return (-np.expm1(-fading) - loss * failures) / rate, failures, fading


def _repairs(hazard: Any, loss: Any) -> Any:
    """The expected failures up to a cumulative hazard, each lessened by the stops before it."""
    return np.where(loss > 0, -np.expm1(-loss * hazard) / loss, hazard)


def _periods(life: Life, interval: Any, steps: Iterable[tuple[Any, Any, Any]], discount: Discount) -> Counts:
    """Each step is a starting age, a factor on the hazard, and the number of periods alike. The last stop renews."""
    run = failures = stops = last = 0.0
    value, stop = 1.0, -np.log1p(-discount.preventive_loss)
    for age, factor, repeats in steps:
        own_run, own_failures, fading = _period(life, interval, age, factor, discount)
        worth = value * _series(fading + stop, repeats)
        run, failures, stops = run + worth * own_run, failures + worth * own_failures, stops + worth * np.exp(-fading)
        last = value * np.exp(-repeats * fading - ((repeats - 1) * stop if repeats > 1 else 0))
        value = last * (1 - discount.preventive_loss)
        if np.max(value) < np.exp(-LAST_DISCOUNT):
            break
    return Counts(run, failures, stops - last, last)


def _minimal_repair(life: Life, numbers: Numbers, discount: Discount) -> Counts:
    run, failures, fading = _period(life, numbers["interval"], 0.0, 1.0, discount)
    return Counts(run, failures, np.exp(-fading))


def _overhaul(life: Life, numbers: Numbers, discount: Discount) -> Counts:
    periods, growth = numbers["periods"], np.float64(numbers["degradation"])
    if growth == 1:
        return _periods(life, numbers["interval"], [(0.0, 1.0, periods)], discount)
    check_periods("overhaul", periods)
    return _periods(life, numbers["interval"], ((0.0, growth**k, 1) for k in range(int(periods))), discount)


def _imperfect(life: Life, numbers: Numbers, discount: Discount) -> Counts:
    steps = ((age, 1.0, repeats) for age, repeats in starting_ages(numbers))
    return _periods(life, numbers["interval"], steps, discount)


# Of the policy's numbers, only the interval may be an array.
DISCOUNTED_COUNTS: dict[str, Callable[[Life, Numbers, Discount], Counts]] = {
    "run_to_failure": _run_to_failure,
    "age": _age,
    "block": _block,
    "minimal_repair": _minimal_repair,
    "overhaul": _overhaul,
    "imperfect": _imperfect,
}


def discounted_running_cost(process: Aging, env: Env, numbers: Numbers, discount: Discount) -> Counts:
    rate = discount.rate
    services, run, last = runs_within_horizon(numbers) if "horizon" in numbers else (1, numbers["interval"], 0.0)
    fading = rate * run - np.log1p(-discount.preventive_loss)
    worth, end = _series(fading, services), np.where(services > 0, np.exp(-services * fading), 1.0)
    running = -(worth * np.expm1(-rate * run) + end * np.expm1(-rate * last)) / rate
    cost = worth * running_cost_until(process, env, run, rate)
    if "horizon" in numbers:
        cost = cost + end * running_cost_until(process, env, last, rate)
    return Counts(running, services=worth * np.exp(-rate * run), running_cost=cost)
