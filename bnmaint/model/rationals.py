"""Formulas in exact fractions, so that seven capacities of `load / 7` meet a demand of `load`."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction

from bnmaint.model.expressions import Expr, number
from bnmaint.model.syntax import exact

_MOST_BITS = 256
_OPERATIONS: dict[str, Callable[..., Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
    "min": min,
    "max": max,
}


def rational(expr: Expr, named: Mapping[str, Fraction | None]) -> Fraction | None:
    """None where a part is not finite. A part that is irrational, or too long, is rounded to 15 digits."""
    if expr.op in ("number", "name"):
        return _rounded(expr.args[0]) if expr.op == "number" else named[expr.args[0]]
    args = [value for arg in expr.args if (value := rational(arg, named)) is not None]
    if len(args) < len(expr.args):
        return None
    try:
        if expr.op not in _OPERATIONS:
            return _rounded(float(Expr(expr.op, tuple(number(float(arg)) for arg in args)).evaluate({})))
        found = _OPERATIONS[expr.op](*args)
        short = max(found.numerator.bit_length(), found.denominator.bit_length()) <= _MOST_BITS
        return found if short else _rounded(float(found))
    except (ZeroDivisionError, OverflowError):
        return None


def _rounded(value: float) -> Fraction | None:
    return exact(value) if math.isfinite(value) else None
