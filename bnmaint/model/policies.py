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
# The numbers that each kind needs. `running_cost` may have a `horizon`, and then `interventions` for its interval.
KEYS = {
    "run_to_failure": (),
    "age": ("interval",),
    "block": ("interval",),
    "minimal_repair": ("interval",),
    "overhaul": ("interval", "periods", "degradation"),
    "imperfect": ("interval", "periods", "restoration"),
    "running_cost": ("interval",),
    "modified_block": ("interval", "min_age"),
    "opportunistic": ("interval", "min_age"),
}
MOST_PERIODS = 10_000  # that differ from each other, and so are summed one by one
_SETTLED = 1e-13  # an effective age this near to its limit has reached it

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
    for age, repeats in starting_ages(numbers):
        within = life.cumulative_hazard(age + interval) - life.cumulative_hazard(age)
        failures = failures + np.where(repeats > 0, repeats * within, 0)
    return Counts(periods * interval, failures, periods - 1, 1.0)


def starting_ages(numbers: Numbers) -> Iterator[tuple[Any, Any]]:
    """The effective age at the start of each period of the policy `imperfect`, and how many periods start at it."""
    periods, restoration = numbers["periods"], numbers["restoration"]
    distinct = int(np.max(np.minimum(periods, periods_to_settle(restoration))))
    check_periods("imperfect", distinct)
    age = 0.0
    for period in range(distinct):
        yield age, np.clip(periods - period, 0, np.inf if period == distinct - 1 else 1)
        age = (1 - restoration) * (age + numbers["interval"])


def periods_to_settle(restoration: Any) -> Any:
    """After so many periods of the policy `imperfect`, all start at the same effective age."""
    with np.errstate(divide="ignore"):
        return np.ceil(np.log(_SETTLED) / -np.abs(np.log1p(-np.asarray(restoration, dtype=float)))) + 1


def check_periods(kind: str, distinct: float) -> None:
    if distinct > MOST_PERIODS:
        raise Unsupported(f"the policy {kind} has {distinct:,.0f} periods, and the limit is {MOST_PERIODS:,}")


COUNTS: dict[str, Callable[[Life, Numbers], Counts]] = {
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


def running_cost_counts(process: Aging, env: Env, numbers: Numbers) -> Counts:
    if "horizon" not in numbers:
        interval = numbers["interval"]
        return Counts(interval, services=1.0, running_cost=running_cost_until(process, env, interval))
    interventions, run, last = runs_within_horizon(numbers)
    each = running_cost_until(process, env, run)
    cost = interventions * each + (each if last is run else running_cost_until(process, env, last))
    return Counts(numbers["horizon"], services=interventions, running_cost=cost)


def missing_keys(process: Aging) -> list[str]:
    """The numbers that the process's kind of policy needs, and that were left out."""
    if process.kind == "running_cost" and {"horizon", "interventions"} <= set(process.policy):
        return []
    return [key for key in KEYS[process.kind] if key not in process.policy]


def policy_numbers(process: Aging, env: Env) -> dict[str, np.ndarray]:
    """The policy's numbers that were given, ready to broadcast with the process's tables."""
    return {key: over_parents(process, expr.evaluate(env)) for key, expr in process.policy.items()}


def why_simulated(process: Aging, env: Env, kind: str | None = None) -> str | None:
    """The reason why the process's policy, or another `kind` in its place, has no closed form; None when it has one."""
    kind = kind or process.kind
    if kind in SIMULATED_KINDS:
        return f"the policy {kind} has no closed form"
    own = 0 if kind in MINIMAL_KINDS else 1
    given = process.corrective_restoration
    if kind != "running_cost" and given is not None and np.any(given.evaluate(env) != own):
        return f"the policy {kind} has a closed form only with a corrective_restoration of {own}"
    return None


def cycle_counts(process: Aging, env: Env) -> Counts:
    """One cycle of the process's policy."""
    if reason := why_simulated(process, env):
        raise Unsupported(f"{reason}; use --engine simulation")
    if missing := missing_keys(process):
        raise ModelError(f"the policy {process.kind} has no {missing[0]}; give one, or run `bnmaint policy`")
    numbers = policy_numbers(process, env)
    with np.errstate(all="ignore"):
        if process.kind == "running_cost":
            return running_cost_counts(process, env, numbers)
        return COUNTS[process.kind](Life.of(process, env), numbers)


def cycle_means(process: Aging, env: Env) -> Means:
    """The cycle for each combination of the output's parents. Renewals count as preventive, running cost as corrective.

    The arrays of `env` must be real: derivatives are taken by finite differences.
    """
    run, failures, services, renewals, running_cost = cycle_counts(process, env)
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
        raise ModelError(f"a cycle of the policy {process.kind} has no finite length or cost; check its units of time")
    return Means(*means)
