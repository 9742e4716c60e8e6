"""The renewal cycle of each replacement policy that has a closed form. Intervals are in running time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from bnmaint.errors import ModelError, Unsupported
from bnmaint.model.expressions import Env
from bnmaint.model.life import Life, over_parents
from bnmaint.model.renewal import renewal_function
from bnmaint.model.running_costs import running_cost_until
from bnmaint.model.shapes import Aging, Means

SIMULATED_KINDS = ("modified_block", "opportunistic")
MINIMAL_KINDS = ("minimal_repair", "overhaul", "imperfect")  # a failure is repaired, and leaves the age as it was
MOST_PERIODS = 10_000  # of `imperfect`, which is summed period by period

Numbers = Mapping[str, Any]


class Counts(NamedTuple):
    """What one renewal cycle holds, on average."""

    run: Any
    failures: Any = 0.0
    services: Any = 0.0  # planned stops at the preventive cost
    renewals: Any = 0.0  # planned stops at the renewal cost
    running_cost: Any = 0.0


def _run_to_failure(life: Life, numbers: Numbers) -> Counts:
    return Counts(life.mean(), 1.0)


def _age(life: Life, numbers: Numbers) -> Counts:
    interval = numbers["interval"]
    return Counts(life.running_time(interval), life.distribution(interval), life.survival(interval))


def _block(life: Life, numbers: Numbers) -> Counts:
    return Counts(numbers["interval"], renewal_function(life, numbers["interval"]), 1.0)


def _minimal_repair(life: Life, numbers: Numbers) -> Counts:
    return Counts(numbers["interval"], life.cumulative_hazard(numbers["interval"]), 1.0)


def _overhaul(life: Life, numbers: Numbers) -> Counts:
    interval, periods, growth = numbers["interval"], numbers["periods"], np.log(numbers["degradation"])
    series = np.where((growth == 0) | (periods == 1), periods, np.expm1(periods * growth) / np.expm1(growth))
    return Counts(periods * interval, life.cumulative_hazard(interval) * series, periods - 1, 1.0)


def _imperfect(life: Life, numbers: Numbers) -> Counts:
    interval, periods, failures = numbers["interval"], numbers["periods"], np.zeros(())
    for period, age in enumerate(starting_ages(numbers)):
        within = life.cumulative_hazard(age + interval) - life.cumulative_hazard(age)
        failures = failures + np.where(period < periods, within, 0)
    return Counts(periods * interval, failures, periods - 1, 1.0)


def starting_ages(numbers: Numbers) -> Iterator[Any]:
    """The effective age at the start of each period of the policy `imperfect`."""
    most = int(np.max(numbers["periods"]))
    if most > MOST_PERIODS:
        raise Unsupported(f"the policy imperfect has {most:,} periods, and the limit is {MOST_PERIODS:,}")
    age = 0.0
    for _ in range(most):
        yield age
        age = (1 - numbers["restoration"]) * (age + numbers["interval"])


_COUNTS: dict[str, Callable[[Life, Numbers], Counts]] = {
    "run_to_failure": _run_to_failure,
    "age": _age,
    "block": _block,
    "minimal_repair": _minimal_repair,
    "overhaul": _overhaul,
    "imperfect": _imperfect,
}


def runs_within_horizon(numbers: Numbers) -> tuple[Any, Any, Any]:
    """The interventions within a horizon, the run before each, and the last run, which an `interval` may cut short."""
    horizon = numbers["horizon"]
    if "interventions" in numbers:
        run = horizon / (numbers["interventions"] + 1)
        return numbers["interventions"], run, run
    run = np.minimum(numbers["interval"], horizon)
    interventions = np.ceil(horizon / run * (1 - 1e-9)) - 1
    return interventions, run, horizon - interventions * run


def _running_cost(process: Aging, env: Env, numbers: Numbers) -> Counts:
    if "horizon" not in numbers:
        interval = numbers["interval"]
        return Counts(interval, services=1.0, running_cost=running_cost_until(process, env, interval))
    interventions, run, last = runs_within_horizon(numbers)
    each = running_cost_until(process, env, run)
    cost = interventions * each + (each if last is run else running_cost_until(process, env, last))
    return Counts(numbers["horizon"], services=interventions, running_cost=cost)


def policy_numbers(process: Aging, env: Env) -> dict[str, np.ndarray]:
    """The policy's numbers that were given, ready to broadcast with the process's tables."""
    return {key: over_parents(process, expr.evaluate(env)) for key, expr in process.policy.items()}


def why_simulated(process: Aging, env: Env) -> str | None:
    """The reason why the policy has no closed form, or None when it has one."""
    if process.kind in SIMULATED_KINDS:
        return f"the policy {process.kind} has no closed form"
    own = 0 if process.kind in MINIMAL_KINDS else 1
    given = process.corrective_restoration
    if process.law and given is not None and np.any(given.evaluate(env) != own):
        return f"the policy {process.kind} has a closed form only with a corrective_restoration of {own}"
    return None


def cycle_counts(process: Aging, env: Env, numbers: Numbers) -> Counts:
    """One cycle of the process's kind of policy, with these `numbers` for its keys."""
    reason = why_simulated(process, env)
    if reason:
        raise Unsupported(f"{reason}; use --engine simulation")
    try:
        with np.errstate(all="ignore"):
            if process.kind == "running_cost":
                return _running_cost(process, env, numbers)
            return _COUNTS[process.kind](Life.of(process, env), numbers)
    except KeyError as missing:
        raise ModelError(f"the policy {process.kind} has no {missing}; give one, or run `bnmaint policy`") from None


def cycle_means(process: Aging, env: Env) -> Means:
    """The cycle for each combination of the output's parents. Renewals count as preventive, running cost as corrective.

    The arrays of `env` must be real: derivatives are taken by finite differences.
    """
    run, failures, services, renewals, running_cost = cycle_counts(process, env, policy_numbers(process, env))
    planned = services + renewals
    with np.errstate(all="ignore"):
        means = np.broadcast_arrays(
            run,
            planned * process.preventive_time.evaluate(env) + failures * process.corrective_time.evaluate(env),
            planned + failures,
            failures * process.corrective_cost.evaluate(env) + running_cost,
            services * process.preventive_cost.evaluate(env) + renewals * process.renewal_cost.evaluate(env),
        )
    if not all(np.isfinite(mean).all() for mean in means):
        raise ModelError(
            f"a cycle of the policy {process.kind} has no finite length or cost; check the units of its life and interval"
        )
    return Means(*means)
