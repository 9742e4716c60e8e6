"""Whether a formula with units is a time, a rate or a pure number.

A bare number may be any of the three, so a formula has a span of powers of time. `1/2 d` cannot be a time.
"""

from __future__ import annotations

import math
from collections.abc import Container, Mapping
from typing import NamedTuple

from bnmaint.model.expressions import Expr
from bnmaint.model.ranges import Range


class Span(NamedTuple):
    low: float
    high: float
    has_units: bool = True


_ANY = Span(-math.inf, math.inf, False)
_BARE = Span(-1, 1, False)
_PURE = Span(0, 0, False)
_ADVICE = {
    1: "this is a time, and the units given make something else; write it as in 8 h, or (1/2) d",
    -1: "this is a rate, and the units given make something else; write it as in 0.5 /y, or 1 / (2 y)",
    0: "this is a pure number, and takes no unit",
}


def misfit(span: Span | None, allowed: Range) -> str | None:
    """Why a formula of that span cannot be a number of that range."""
    power = allowed.time_power
    return None if span is None or power is None or span.low <= power <= span.high else _ADVICE[power]


def span_of(expr: Expr, units: Container[int], quantities: Container[int], named: Mapping[str, Span]) -> Span:
    """Where unlike things are added, `low` is above `high`.

    `units` and `quantities` hold the ids of the parts that are a unit, and a number written with its unit.
    """
    if id(expr) in units:
        return Span(1, 1)
    if expr.op in ("number", "name"):
        return _BARE if expr.op == "number" else named.get(expr.args[0], _ANY)
    spans = [span_of(arg, units, quantities, named) for arg in expr.args]
    with_units = [span for span in spans if span.has_units]
    clash = next((span for span in spans if span.low > span.high), None)
    if clash or expr.op == "neg":
        return clash or spans[0]
    if expr.op in ("*", "/"):
        left, right = spans
        if id(expr) in quantities and not left.has_units:
            left = _PURE
        low, high = (right.low, right.high) if expr.op == "*" else (-right.high, -right.low)
        return Span(left.low + low, left.high + high, bool(with_units))
    if with_units and expr.op in ("+", "-", "min", "max"):
        return Span(max(span.low for span in with_units), min(span.high for span in with_units))
    return _ANY._replace(has_units=bool(with_units))
