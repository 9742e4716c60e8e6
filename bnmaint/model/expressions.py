"""Arithmetic as data: evaluated over numbers or arrays, and never run as code."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

# Numbers or arrays that broadcast together. Complex ones work too, for derivatives by the complex step.
Env = Mapping[str, Any]


def _snap(value: Any) -> Any:
    """A small difference from 1, rid of its rounding: 1 - 0.7 - 0.3 is 0, and 1 - 0.9999999999 is 1e-10."""
    real = np.real(value)
    if not np.min(real) < 1e-5:
        return value
    decimal = np.maximum(np.round(real, 15), 0.0)
    meant = np.where((np.abs(real - decimal) < 2.3e-16) | ((real < 0) & (real > -1e-9)), decimal, real)
    return meant + (value - real) if np.iscomplexobj(value) else meant


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "neg": np.negative,
    "exp": np.exp,
    "expm1": np.expm1,
    "log": np.log,
    "sqrt": np.sqrt,
    "min": lambda a, b: np.where(np.real(a) <= np.real(b), a, b) + 0 * (a + b),  # the sum keeps a NaN
    "max": lambda a, b: np.where(np.real(a) >= np.real(b), a, b) + 0 * (a + b),
    "snap": _snap,
}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 2, "**": 4}


class Expr(NamedTuple):
    """`op` is `number`, `name`, or an operation on the expressions in `args`."""

    op: str
    args: tuple[Any, ...]

    @property
    def constant(self) -> float | None:
        return self.args[0] if self.op == "number" else None

    def evaluate(self, env: Env, memo: dict[int, Any] | None = None) -> Any:
        """The value, which is NaN or infinite where the arithmetic fails. `memo` shares work between expressions."""
        with np.errstate(all="ignore"):
            return self._value(env, {} if memo is None else memo)

    def _value(self, env: Env, memo: dict[int, Any]) -> Any:
        if self.op == "number":
            return self.args[0]
        if self.op == "name":
            return env[self.args[0]]
        if id(self) not in memo:
            memo[id(self)] = _OPERATIONS[self.op](*[arg._value(env, memo) for arg in self.args])
        return memo[id(self)]

    def names(self) -> list[str]:
        """The names that it uses, each once."""
        found: dict[str, None] = {}
        seen, waiting = set(), [self]
        while waiting:
            expr = waiting.pop()
            if expr.op == "name":
                found[expr.args[0]] = None
            elif expr.op != "number" and id(expr) not in seen:
                seen.add(id(expr))
                waiting.extend(reversed(expr.args))
        return list(found)

    def substitute(self, meaning: Callable[[str], Expr]) -> Expr:
        """The same arithmetic with each name replaced by its `meaning`, and constants folded."""
        if self.op == "number":
            return self
        if self.op == "name":
            return meaning(self.args[0])
        return apply(self.op, *[arg.substitute(meaning) for arg in self.args])

    def text(self, spell: Callable[[str], str] = str, inside: int = 0) -> str:
        """The formula as a person writes it, each name as `spell` gives it."""
        if self.op == "number":
            return f"{self.args[0]:.12g}" if self.args[0] >= 0 or not inside else f"({self.args[0]:.12g})"
        if self.op == "name":
            return spell(self.args[0])
        if self.op == "snap":
            return self.args[0].text(spell, inside)
        if self.op not in _PRECEDENCE:
            return f"{self.op}({', '.join(arg.text(spell) for arg in self.args)})"
        rank = _PRECEDENCE[self.op]
        last = self.args[-1].text(spell, rank + (self.op in ("-", "/", "neg")))
        body = (
            f"-{last}" if self.op == "neg" else f"{self.args[0].text(spell, rank + (self.op == '**'))} {self.op} {last}"
        )
        return f"({body})" if rank < inside else body


def number(value: float) -> Expr:
    return Expr("number", (float(value),))


def name(text: str) -> Expr:
    return Expr("name", (text,))


ZERO, ONE = number(0), number(1)


def apply(op: str, *args: Expr) -> Expr:
    """`op` on `args`, without the terms that change nothing."""
    if all(arg.op == "number" for arg in args):
        with np.errstate(all="ignore"):
            return number(_OPERATIONS[op](*[arg.args[0] for arg in args]))
    if len(args) == 2:
        left, right = args[0].constant, args[1].constant
        if (op in ("+", "-") and right == 0) or (op in ("*", "/", "**") and right == 1):
            return args[0]
        if (op == "+" and left == 0) or (op == "*" and left == 1):
            return args[1]
        if op == "*" and 0 in (left, right):
            return ZERO
    return Expr(op, args)


def total(terms: Iterable[Expr]) -> Expr:
    return _balanced("+", list(terms), ZERO)


def product(factors: Iterable[Expr]) -> Expr:
    return _balanced("*", list(factors), ONE)


def _balanced(op: str, items: list[Expr], neutral: Expr) -> Expr:
    if len(items) <= 16:
        return reduce(lambda left, right: apply(op, left, right), items, neutral)
    half = len(items) // 2
    return apply(op, _balanced(op, items[:half], neutral), _balanced(op, items[half:], neutral))


def complement(expr: Expr) -> Expr:
    """1 - `expr`, rearranged so that a small result keeps its digits."""
    if expr.op == "snap":
        return complement(expr.args[0])
    if expr.op == "-" and expr.args[0] == ONE:
        return expr.args[1]
    if expr.op == "exp":
        return apply("neg", apply("expm1", *expr.args))
    if expr.op == "*" and any(_is_near_one(arg) for arg in expr.args):
        first, second = expr.args
        return apply("+", complement(first), apply("*", first, complement(second)))
    return apply("snap", apply("-", ONE, expr))


def _is_near_one(expr: Expr) -> bool:
    """Whether `expr` has a factor whose complement is known without a subtraction."""
    if expr.op in ("*", "snap"):
        return any(_is_near_one(arg) for arg in expr.args)
    return expr.op == "exp" or (expr.op == "-" and expr.args[0] == ONE)
