"""A fitted law as a model."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bnmaint.data.fitting import Fitted
from bnmaint.data.lifetimes import Lifetimes
from bnmaint.data.repairs import RepairFit
from bnmaint.data.units import HOURS_IN, hours_in
from bnmaint.studies.drafts import Draft, lognormal_prior

COMPONENT = "unit"
_LIFE = f"components.{COMPONENT}.life"
_LOOSE = 0.35  # a correlation that independent draws may ignore; a complete Weibull sample has 0.31
# For each law: the key that sets its spread, the power of the scatter that it is, and the key that sets its location,
# with its formula in `pivot` and in a shift that hangs on the first key.
_KEYS = {
    "weibull": ("shape", -1, "scale", "pivot * exp({shift:.8g} / shape)"),
    "gamma": ("shape", -2, "scale", "pivot * exp({shift:.8g} / sqrt(shape)) / shape"),
    "lognormal": ("sigma", 1, "mu", "log(pivot) + {shift:.8g} * sigma"),
    "normal": ("sd", 1, "mean", "pivot + {shift:.8g} * sd"),
}


def _frame(lives: Lifetimes, what: str) -> tuple[dict[str, Any], float, list[str]]:
    """The head of the model, the factor that takes the table's times to its unit, and its remarks."""
    remarks = [f"From {Path(lives.reading.file).name}: {what}. Add the times and costs of repair to use it."]
    own = lives.time_unit
    if length := hours_in(own):
        unit = own if own in HOURS_IN else "y"
        return {"bnmaint": 1, "time_unit": unit}, length / HOURS_IN[unit], remarks
    remarks.append(
        f"The lifetimes are in {own}, so read every time of this model as {own}."
        if own
        else "The table names no unit of time. If its times are not hours, add time_unit."
    )
    return {"bnmaint": 1}, 1.0, remarks


def _component(law: str, parameters: Mapping[str, Any], **keys: Any) -> dict[str, Any]:
    return {"components": {COMPONENT: {"motif": "aging", "life": {law: dict(parameters)}, **keys}}, "system": COMPONENT}


def law_draft(lives: Lifetimes, fitted: Fitted) -> Draft:
    """Uncertain numbers are drawn one by one, so two that go together are written in terms of two that do not."""
    law = fitted.law
    head, factor, remarks = _frame(lives, f"the {law.name} law, by maximum likelihood")
    if law.logarithmic:
        location, spread, covariance = fitted.location + math.log(factor), fitted.spread, fitted.covariance
    else:
        location, spread = fitted.location * factor, fitted.spread + math.log(factor)
        covariance = fitted.covariance * np.outer([factor, 1], [factor, 1])
        remarks.append("In a model the normal law is cut at zero.")
    values = {key: float(value) for key, value in law.parameters(location, spread).items()}
    errors = np.sqrt(np.diag(covariance)).tolist()
    if law.size == 1:
        failures = lives.sample.failures.total
        prior = {"gamma": {"shape": failures + 0.5, "scale": values["rate"] / failures}}
        return Draft(head | _component(law.name, values) | {"uncertain": {f"{_LIFE}.{law.name}.rate": prior}}, remarks)
    spread_key, power, location_key, formula = _KEYS[law.name]
    spread_prior = lognormal_prior(values[spread_key], abs(power) * errors[1])
    correlation = float(covariance[0, 1]) / errors[0] / errors[1]
    if abs(correlation) < _LOOSE and law.name != "gamma":
        value = values[location_key]
        prior = lognormal_prior(value, errors[0]) if location_key == "scale" else _normal_prior(value, errors[0])
        uncertain = {f"{_LIFE}.{law.name}.{spread_key}": spread_prior, f"{_LIFE}.{law.name}.{location_key}": prior}
        return Draft(head | _component(law.name, values) | {"uncertain": uncertain}, remarks)
    shift = float(f"{correlation * errors[0] / errors[1] / math.exp(spread):.8g}")
    pivot, error = location - shift * math.exp(spread), errors[0] * math.sqrt(1 - correlation**2)
    pivot = math.exp(pivot) if law.logarithmic else pivot
    remarks.append(
        f"The {location_key} is {values[location_key]:.6g}. Its estimate moves with that of the {spread_key}, so it is "
        "written through the pivot, an age whose estimate does not; the two can then be drawn independently."
    )
    life = {spread_key: spread_key, location_key: formula.format(shift=shift).replace("+ -", "- ")}
    prior = lognormal_prior(pivot, error) if law.logarithmic else _normal_prior(pivot, error)
    uncertain = {f"parameters.{spread_key}": spread_prior, "parameters.pivot": prior}
    parameters = {"parameters": {spread_key: values[spread_key], "pivot": pivot}}
    return Draft(head | parameters | _component(law.name, life) | {"uncertain": uncertain}, remarks)


def _normal_prior(mean: float, error: float) -> dict[str, Any]:
    return {"normal": {"mean": mean, "sd": error}}


def repair_draft(lives: Lifetimes, repairs: Mapping[str, RepairFit]) -> Draft:
    """A model's repair takes a share of the whole age, as `virtual_age` does."""
    if "virtual_age" not in repairs:
        raise lives.error("the virtual-age model has no best fit to these runs, so no model can be written from it")
    found = repairs["virtual_age"]
    head, factor, remarks = _frame(lives, "a Weibull life, and the share of its age that a repair removes")
    remarks.append("The three estimates go together, and are drawn one by one, which overstates the uncertainty.")
    remarks.append("Repairs that are not perfect have no closed form, so this model is simulated.")
    mean, variance = found.restoration_moments
    weight = max(mean * (1 - mean) / max(variance, 1e-12) - 1, 1)
    life = {"shape": found.shape, "scale": found.scale * factor}
    uncertain = {
        f"{_LIFE}.weibull.{key}": lognormal_prior(value, error)
        for (key, value), error in zip(life.items(), found.log_errors, strict=True)
    }
    beta = {"a": max(mean * weight, 0.5), "b": max((1 - mean) * weight, 0.5)}
    uncertain[f"components.{COMPONENT}.policy.corrective_restoration"] = {"beta": beta}
    policy = {"kind": "run_to_failure", "corrective_restoration": found.restoration}
    return Draft(head | _component("weibull", life, policy=policy) | {"uncertain": uncertain}, remarks)
