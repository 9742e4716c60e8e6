"""Numbers and formulas as people type them. A formula is parsed into an `Expr`, and never run."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from bnmaint.errors import suggest
from bnmaint.model.dimensions import Span, span_of
from bnmaint.model.expressions import Expr, name, number
from bnmaint.model.units import HOURS_IN, unit_symbol

FUNCTIONS = ("exp", "log", "sqrt", "min", "max")
LIST_FUNCTIONS = ("mean", "sum", "count")  # in motifs alone
HOUR = "#hour"
MOST_TOKENS = 400
MOST_DEPTH = 50

_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[1-9][0-9]{0,2}(?:[ '_\u2009][0-9]{3})+(?![0-9])|[0-9]+|(?=\.[0-9]))(?:\.[0-9]*)?
    (?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d]\w*(?:\.\w+)*)|(?P<sign>\*\*|[-+*/^(),%])|(?P<other>\S))""",
    re.VERBOSE,
)
_WITH_COMMAS = re.compile(r"(?<![\w.])[0-9][0-9.]*(?:,[0-9][0-9.]*)+")
_RAISED = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOWERED = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
_TIMES_TEN = re.compile(r"(?<![\w.])([0-9][0-9.]*) ?([xX] ?|\.)10 ?(?:\^|\*\*)")
_SIGNS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", "\u00a0": " ", "\u202f": " "})


class Malformed(ValueError):
    """Its text says what is wrong, and how to mend it."""


class Typed(NamedTuple):
    """`span` is known where units are used: the powers of time that it may have, 1 for `8 h`, -1 for `0.5 /y`."""

    expr: Expr
    span: Span | None = None


def plain_number(text: str) -> float | None:
    """The value of the commonest spelling, without the parser."""
    return float(text) if _PLAIN.fullmatch(text) else None


def parse(
    text: str,
    time_unit: str | None = "h",
    names: Container[str] = (),
    lists: bool = False,
    spans: Mapping[str, Span] | None = None,
) -> Typed:
    """`names` are those that may be used; they come before the longer spellings of units. Nothing is folded.

    `spans` are those of the names that have units. A motif does not know its model's `time_unit`: with None, units
    are in terms of the name HOUR.
    """
    if text in names:
        return Typed(name(text), spans.get(text) if spans else None)
    if len(text) > 20 * MOST_TOKENS:
        raise Malformed(f"the formula is over the limit of {20 * MOST_TOKENS:,} characters")
    if not text.isascii():
        text = _RAISED.sub(lambda found: f"^{found.group().translate(_LOWERED)}", text.translate(_SIGNS))
    text = _decimal_points(text)
    if "10" in text:
        text = _TIMES_TEN.sub(_times_ten, text)
    return _Parser(text, time_unit, names, lists).whole(spans or {})


def exact(value: float) -> Fraction:
    """The decimal or the simple fraction that was meant: 0.7, or 100/3."""
    if float(f"{value:.12g}") != value:
        simple = Fraction(value).limit_denominator(10_000)
        if math.isclose(simple, value, rel_tol=1e-15):
            return simple
    return Fraction(f"{value:.15g}")


def _times_ten(found: re.Match[str]) -> str:
    digits, sign = found.groups()
    if sign == ".":
        raise Malformed(f"'{found.group()}' is ambiguous: write {digits} * 10^ for a power of ten, or else {digits}.1^")
    return f"{digits} * 10^"


def _decimal_points(text: str) -> str:
    """Commas between digits become points, or go, except where they may separate the arguments of min and max."""
    if "," not in text or re.search(r"\b(?:min|max)\s*\(", text, re.IGNORECASE):
        return text
    return _WITH_COMMAS.sub(lambda found: _without_commas(found.group(), text[: found.start()]), text)


def _without_commas(digits: str, before: str) -> str:
    grouped_by_spaces = re.search(r"[0-9] $", before)
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits) and not grouped_by_spaces:
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise Malformed(f"'{digits}' is ambiguous: write {whole} for thousands, or {decimal} for a decimal")
    if re.fullmatch(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?", digits) and not grouped_by_spaces:
        return digits.replace(",", "")
    if re.fullmatch(r"(?:[0-9]+|[1-9][0-9]{0,2}(?:\.[0-9]{3})+),[0-9]+", digits):
        return digits.replace(".", "").replace(",", ".")
    raise Malformed(f"'{digits}' is not a number; write it with one decimal point and no separator")


class _Parser:
    def __init__(self, text: str, time_unit: str | None, names: Container[str], lists: bool) -> None:
        self.text, self.time_unit, self.names = text, time_unit, names
        self.functions = FUNCTIONS + LIST_FUNCTIONS if lists else FUNCTIONS
        self.tokens = [(found.lastgroup or "", found.group().strip()) for found in _TOKEN.finditer(text)]
        self.place = self.depth = 0
        self.units: set[int] = set()  # the ids of parts of the formula
        self.quantities: set[int] = set()
        if len(self.tokens) > MOST_TOKENS:
            raise Malformed(f"the formula is over the limit of {MOST_TOKENS} terms and signs; use `parameters`")

    def whole(self, spans: Mapping[str, Span]) -> Typed:
        if not self.tokens:
            raise Malformed("a number is needed here, and nothing is given")
        expr = self._sum()
        if self.place < len(self.tokens):
            raise self._unexpected()
        if not self.units and not spans:
            return Typed(expr)
        if expr.op == "/" and expr.args[0].op == "number" and id(expr.args[1]) in self.units:
            self.quantities.add(id(expr))
        span = span_of(expr, self.units, self.quantities, spans)
        if span.low > span.high:
            raise Malformed(f"'{self._shown()}' mixes terms of unlike units; put a fraction in brackets, as in (1/2) d")
        return Typed(expr, span if span.has_units else None)

    def _peek(self, ahead: int = 0) -> str:
        return self.tokens[self.place + ahead][1] if self.place + ahead < len(self.tokens) else ""

    def _take(self) -> str:
        self.place += 1
        return self.tokens[self.place - 1][1]

    def _sum(self) -> Expr:
        expr = self._product()
        while self._peek() in ("+", "-"):
            expr = Expr(self._take(), (expr, self._product()))
        return expr

    def _product(self) -> Expr:
        expr = self._signed()
        while self._peek() in ("*", "/", "per"):
            expr = Expr("*" if self._take() == "*" else "/", (expr, self._signed()))
        return expr

    def _signed(self, exponent: bool = False) -> Expr:
        self.depth += 1
        if self.depth > MOST_DEPTH:
            raise Malformed(f"the formula is nested past the limit of {MOST_DEPTH} levels")
        if self._peek() in ("+", "-"):
            expr = Expr("neg", (self._signed(exponent),)) if self._take() == "-" else self._signed(exponent)
        else:
            expr = self._atom() if exponent else self._with_unit(self._atom())
            if self._peek() in ("**", "^"):
                self._take()
                expr = self._power(expr, self._signed(exponent=True), outermost=not exponent)
        self.depth -= 1
        return expr

    def _power(self, base: Expr, exponent: Expr, outermost: bool) -> Expr:
        """A unit after a power of ten is that of the whole, as in 10^3 d."""
        power = Expr("**", (base, exponent))
        whole = self._with_unit(power) if outermost else power
        if whole is not power and base.constant != 10:
            raise Malformed(f"'{self._shown()}' is ambiguous; use brackets, as in (2 ** 3) d or 0.99 ** (3 d)")
        return whole

    def _with_unit(self, expr: Expr) -> Expr:
        if self._peek() == "%":
            self._take()
            constant = expr.constant
            return Expr("/", (expr, number(100))) if constant is None else number(float(Decimal(repr(constant)) / 100))
        if self._is_unit(self._peek()) and self._peek(1) != "(":
            expr = Expr("*", (expr, self._unit(self._take())))
            self.quantities.add(id(expr))
            if self._peek()[:1].isdigit() and self._is_unit(self._peek(1)):  # 2 h 30 min
                return Expr("+", (expr, self._with_unit(self._atom())))
        return expr

    def _is_unit(self, word: str) -> bool:
        return word not in self.names and unit_symbol(word) is not None

    def _unit(self, word: str) -> Expr:
        hours = number(HOURS_IN[unit_symbol(word) or ""])
        if self.time_unit is None:
            unit = Expr("*", (hours, name(HOUR)))
        else:
            unit = Expr("/", (hours, number(HOURS_IN[self.time_unit])))
        self.units.add(id(unit))
        return unit

    def _is_lone_unit(self, word: str) -> bool:
        """Whether the word just taken, with no number before it, is a unit. `2 * D` has a misspelt parameter."""
        if not self._is_unit(word) or self.place == 1:
            return False
        rate = len(self.tokens) == 3 and self.tokens[0][0] == "number" and self.tokens[1][1] in ("/", "per")
        return word.islower() or len(word) > 1 or rate

    def _atom(self) -> Expr:
        kind = self.tokens[self.place][0] if self.place < len(self.tokens) else ""
        if kind == "number":
            return number(float(re.sub("[ '_\u2009]", "", self._take())))
        if kind == "name":
            word = self._take()
            if self._peek() == "(":
                return self._call(word)
            return self._unit(word) if self._is_lone_unit(word) else name(word)
        if self._peek() != "(":
            raise self._unexpected()
        self._take()
        return self._closed([self._sum()])[0]

    def _call(self, word: str) -> Expr:
        function = "log" if word.lower() == "ln" else word.lower()
        if function not in self.functions:
            raise Malformed(f"unknown function '{word}'{suggest(word, self.functions)}")
        self._take()
        args = [self._sum()]
        while self._peek() == ",":
            self._take()
            args.append(self._sum())
        self._closed(args)
        if function not in ("min", "max"):
            if len(args) != 1:
                raise Malformed(f"{function} takes one argument; a decimal number takes a point")
            return Expr(function, (args[0],))
        if len(args) < 2:
            raise Malformed(f"{function} takes two arguments or more")
        if len(args) > 2 and re.search(r"(?<![\w.])[0-9]+,[0-9]+(?![\w.])", self.text):
            raise Malformed(f"a comma in {function}(...) is ambiguous; use a decimal point, and a space after commas")
        expr = args[0]
        for other in args[1:]:
            expr = Expr(function, (expr, other))
        return expr

    def _closed(self, args: list[Expr]) -> list[Expr]:
        if self._peek() != ")":
            raise self._unexpected()
        self._take()
        return args

    def _shown(self) -> str:
        return self.text if len(self.text) <= 60 else self.text[:57] + "..."

    def _unexpected(self) -> Malformed:
        shown = self._shown()
        if self.place >= len(self.tokens):
            hint = "; inside {} or [], put a formula with commas in quotes" if re.search(r"m(in|ax)\(", shown) else ""
            return Malformed(f"'{shown}' is not a number or a whole formula: it ends too soon{hint}")
        kind, word = self.tokens[self.place]
        hint = f" The units are {', '.join(HOURS_IN)}." if kind == "name" else ""
        return Malformed(f"'{shown}' is not a number or a formula: '{word}' is not allowed there.{hint}")
