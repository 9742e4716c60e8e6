"""The format's arithmetic, as expressions. Each operation takes arrays, and complex ones for derivatives."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from bnmaint.model.expressions import ONE, Env, Expr, apply, complement, number, product, total
from bnmaint.model.open_psa import periodic_test


def _on_real_parts(test: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: test(*map(np.real, values)) * 1.0


def _switch(*values: Any) -> Any:
    chosen = values[-1]
    for condition, value in reversed(list(zip(values[:-1:2], values[1::2], strict=True))):
        chosen = np.where(np.real(condition) != 0, value, chosen)
    return chosen


def _mean_decay(x: Any) -> Any:
    """(1 - exp(-x)) / x, which is 1 at 0."""
    return np.where(np.real(x) < 1e-8, 1 - x / 2, np.divide(-np.expm1(-x), x))


# Each with the number of its arguments; 0 is any.
_FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    **{name: (1, getattr(np, name)) for name in ("cos", "cosh", "sin", "sinh", "tan", "tanh", "log10")},
    **{f"a{name}": (1, getattr(np, f"arc{name}")) for name in ("cos", "sin", "tan")},
    "abs": (1, lambda x: np.where(np.real(x) < 0, -x, x)),
    "ceil": (1, _on_real_parts(np.ceil)),
    "floor": (1, _on_real_parts(np.floor)),
    "mod": (2, lambda x, y: x - y * np.trunc(np.divide(np.real(x), np.real(y)))),
    "not": (1, _on_real_parts(np.logical_not)),
    "and": (0, _on_real_parts(lambda *values: reduce(np.logical_and, values, True))),
    "or": (0, _on_real_parts(lambda *values: reduce(np.logical_or, values, False))),
    "eq": (2, _on_real_parts(np.equal)),
    "df": (2, _on_real_parts(np.not_equal)),
    "lt": (2, _on_real_parts(np.less)),
    "gt": (2, _on_real_parts(np.greater)),
    "leq": (2, _on_real_parts(np.less_equal)),
    "geq": (2, _on_real_parts(np.greater_equal)),
    "ite": (3, _switch),
}
_INNER: dict[str, Callable[..., Any]] = {
    "switch": _switch,
    "mean_decay": _mean_decay,
    "periodic_test": periodic_test.unavailability,
}


class Call(Expr):
    """An operation that the format has and model files do not."""

    __slots__ = ()

    def _value(self, env: Env, memo: dict[int, Any]) -> Any:
        function = _INNER.get(self.op) or _FUNCTIONS[self.op][1]
        return function(*[np.asarray(arg._value(env, memo))[()] for arg in self.args])

    def substitute(self, meaning: Callable[[str], Expr]) -> Expr:
        return Call(self.op, tuple(arg.substitute(meaning) for arg in self.args))


def _less(first: Expr, *others: Expr) -> Expr:
    return complement(others[0]) if first == ONE and len(others) == 1 else apply("-", first, total(others))


def _extreme(op: str, values: tuple[Expr, ...]) -> Expr:
    half = len(values) // 2
    return apply(op, _extreme(op, values[:half]), _extreme(op, values[half:])) if half else values[0]


def _called(op: str) -> Callable[..., Expr]:
    return lambda *args: Call(op, args)


# By tag: the numbers of arguments that it takes (none for any), and its expression.
OPERATIONS: dict[str, tuple[tuple[int, ...], Callable[..., Expr]]] = {
    "pi": ((0,), lambda: number(math.pi)),
    "neg": ((1,), lambda x: apply("neg", x)),
    "exp": ((1,), lambda x: Expr("exp", (x,))),  # not folded, so that 1 - exp(-x) keeps its digits
    "log": ((1,), lambda x: apply("log", x)),
    "sqrt": ((1,), lambda x: apply("sqrt", x)),
    "pow": ((2,), lambda x, y: apply("**", x, y)),
    "add": ((), lambda *terms: total(terms)),
    "sub": ((), _less),
    "mul": ((), lambda *factors: product(factors)),
    "div": ((), lambda first, *others: apply("/", first, product(others))),
    "min": ((), lambda *values: _extreme("min", values)),
    "max": ((), lambda *values: _extreme("max", values)),
    "mean": ((), lambda *values: apply("/", total(values), number(len(values)))),
    **{tag: ((count,) if count else (), _called(tag)) for tag, (count, _) in _FUNCTIONS.items()},
}
