"""Figures as text, the same way everywhere."""

from __future__ import annotations

import math

from bnmaint.model.units import HOURS_IN

NOTHING = "-"


def number(value: float | None, digits: int = 6) -> str:
    if value is None or math.isnan(value):
        return NOTHING
    if math.isinf(value):
        return "infinite" if value > 0 else "-infinite"
    if 1e4 <= abs(value) < 1e12:
        return f"{value:,.{max(digits - 1 - int(math.log10(abs(value))), 0)}f}"
    return f"{value + 0.0:.{digits}g}"


def probability(value: float | None) -> str:
    """Six decimals, or four significant digits when it is small."""
    if value is None or math.isnan(value):
        return NOTHING
    return f"{value:.3e}" if 0 < abs(value) < 1e-4 else f"{value + 0.0:.6f}"


def availability(up: float, down: float) -> str:
    """Six decimals, and more where those would round a system that can fail up to 1."""
    if not 0 < down < 1e-5:
        return probability(up)
    return f"1 - {down:.3g}" if down < 1e-12 else f"{up:.{2 - math.floor(math.log10(down))}f}"


def change(value: float | None) -> str:
    """A signed difference of probabilities."""
    return ("+" if value is not None and value > 0 else "") + probability(value)


def percent(share: float | None, decimals: int = 1) -> str:
    return NOTHING if share is None or not math.isfinite(share) else f"{100 * share + 0.0:.{decimals}f}%"


def downtime_per_year(unavailability: float) -> str:
    """In hours, minutes or seconds, whichever reads best."""
    hours = abs(unavailability) * HOURS_IN["y"]
    unit = "h" if hours >= 1 or hours == 0 else "min" if hours >= HOURS_IN["min"] else "s"
    return quantity(math.copysign(hours, unavailability) / HOURS_IN[unit], unit, 4)


def quantity(value: float | None, unit: str, digits: int = 6) -> str:
    text = number(value, digits)
    return f"{text} {unit}".rstrip() if value is not None and math.isfinite(value) else text


def cost_unit(currency: str, time_unit: str) -> str:
    return f"{currency}/{time_unit}" if currency else f"per {time_unit}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def method_note(method: str, engine: str) -> str:
    return f"{method.capitalize()}, by the {engine} engine."


def time_power(power: int | None, time_unit: str) -> str:
    """The unit of a time or of a rate, and nothing for any other number."""
    return {1: time_unit, -1: f"/{time_unit}"}.get(power or 0, "")
