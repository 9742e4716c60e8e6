"""The kinds of policy, as the numbers that the loop acts on."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from typing import Any

from bnmaint.engines.simulation.kernel import records
from bnmaint.engines.simulation.processes import Wear
from bnmaint.errors import ModelError, Unsupported, suggest
from bnmaint.model.expressions import Expr

MOST_INTERVENTIONS = 100_000  # within the horizon of a running cost

_LAWS = {
    "weibull": (records.WEIBULL, "shape", "scale"),
    "exponential": (records.CONSTANT, "rate", "rate"),
    "lognormal": (records.LOGNORMAL, "mu", "sigma"),
    "gamma": (records.GAMMA, "shape", "scale"),
    "normal": (records.NORMAL, "mean", "sd"),
}
_KEYS = {
    "run_to_failure": (),
    "age": ("interval",),
    "opportunistic": ("interval", "min_age"),
    "block": ("interval",),
    "modified_block": ("interval", "min_age"),
    "minimal_repair": ("interval",),
    "overhaul": ("interval", "periods", "degradation"),
    "imperfect": ("interval", "periods", "restoration"),
}
WITH_RENEWALS = ("overhaul", "imperfect")


def _given(kind: str, numbers: Mapping[str, Any], key: str) -> float:
    if key not in numbers:
        raise ModelError(f"the policy {kind} has no {key}; give one, or run `bnmaint policy`")
    value = float(numbers[key])
    if not (value > 0 or (value == 0 and key in ("min_age", "restoration", "interventions"))):
        raise ModelError(f"the policy {kind} cannot have {value:g} for its {key}")
    return value


def wear_of(law: str | None, life: Mapping[str, float], wear: float, kind: str, numbers: Mapping[str, Any]) -> Wear:
    """`numbers` are the policy's, and `corrective_restoration` where it is given."""
    if kind not in _KEYS:
        raise ModelError(f"there is no policy '{kind}'{suggest(kind, [*_KEYS, 'running_cost'])}")
    if law is None:
        raise ModelError(f"the policy {kind} needs a life")
    code, first, second = _LAWS[law]
    own = {key: _given(kind, numbers, key) for key in _KEYS[kind]}
    interval, min_age = own.get("interval", math.inf), own.get("min_age", 0.0)
    if kind == "modified_block" and math.inf in (interval, min_age):
        interval, min_age = math.inf, 0.0
    minimal = kind == "minimal_repair" or kind in WITH_RENEWALS
    memoryless = law == "exponential" or life.get("shape") == 1
    return Wear(
        code,
        by_age=kind in ("age", "opportunistic"),
        first=life[first],
        second=life[second],
        wear=wear,
        interval=interval,
        periods=own.get("periods", 1.0),
        degradation=own.get("degradation", 1.0),
        kept_by_service=1 - own.get("restoration", 1.0),
        kept_by_repair=0.0
        if memoryless and interval == math.inf
        else 1 - numbers.get("corrective_restoration", not minimal),
        min_age=min_age if kind == "modified_block" else 0.0,
        opportunity_age=min_age if kind == "opportunistic" and min_age < interval else math.inf,
    )


def runs_of(
    formula: Expr | None, env: Mapping[str, float], numbers: Mapping[str, Any], discount_rate: float
) -> list[tuple[float, float, bool]]:
    """The runs under `running_cost`: each one's length, its cost at its start, and whether a service follows."""

    def run(length: float, stopping: bool) -> tuple[float, float, bool]:
        return length, _cost_of_run(formula, env, length, discount_rate) if formula else 0.0, stopping

    if "horizon" not in numbers:
        return [run(_given("running_cost", numbers, "interval"), True)]
    horizon = _given("running_cost", numbers, "horizon")
    if "interventions" in numbers:
        length = horizon / (_given("running_cost", numbers, "interventions") + 1)
    else:
        length = min(_given("running_cost", numbers, "interval"), horizon)
    count = math.ceil(horizon / length * (1 - 1e-9)) - 1
    if count > MOST_INTERVENTIONS:
        raise Unsupported(f"{count:,} interventions are over simulation's limit of {MOST_INTERVENTIONS:,}")
    return [run(length, True)] * count + [run(horizon - count * length, False)]


def _cost_of_run(formula: Expr, env: Mapping[str, float], length: float, discount_rate: float) -> float:
    from scipy.integrate import IntegrationWarning, quad

    def cost(age: float) -> float:
        return float(formula.evaluate({**env, "age": age})) * math.exp(-discount_rate * age)

    if length < math.inf:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", IntegrationWarning)
            total, error = quad(cost, 0, length, points=[length * 10.0**-k for k in range(1, 7)], limit=200, epsabs=0)
        if math.isfinite(total) and error <= 1e-4 * abs(total):
            return total
    raise ModelError(f"the running cost has no finite total over a run of {length:g}")
