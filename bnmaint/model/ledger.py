"""Reading numbers, and entering each under its path."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import islice

import numpy as np

from bnmaint.model import syntax
from bnmaint.model.dimensions import Span, misfit
from bnmaint.model.expressions import ONE, Expr, complement, name, number
from bnmaint.model.numbers import Numbers
from bnmaint.model.ranges import NUMBER, Range
from bnmaint.model.rationals import rational
from bnmaint.model.reading import Reader, Skip, kind_of, skipping
from bnmaint.model.tree import Keys, Text, Tree
from bnmaint.model.units import HOURS_IN

_LOST_EXPONENT = re.compile(r"(?:^|[*×·] ?)10[-−]([0-9]+)(?: ?/ ?[a-z]+)?$")  # what pasting leaves of a power of ten


class Ledger:
    """A number that could not be read is entered as NaN, so that the rest of the file can still be checked."""

    def __init__(self, reader: Reader, time_unit: str, parameters: Mapping[str, float] | None = None) -> None:
        self.reader, self.time_unit = reader, time_unit
        self.parameters = dict(parameters or {})
        self.index: dict[str, int] = {}
        self.values: list[float] = []
        self.ranges: list[Range] = []
        self.lines: list[int] = []
        self.formulas: dict[int, Expr] = {}
        self.typed: dict[int, Expr] = {}  # the formulas of parameters and amounts, with nothing folded
        self.spans: dict[str, Span] = {}  # of the parameters that have units
        self.structural: set[int] = set()
        self.tied: set[int] = set()
        self._known: dict[tuple[Tree, str], tuple[float, Expr | None, Expr | None]] = {}  # a plant repeats its `8 h`

    def read_parameters(self, section: Keys) -> None:
        uses: dict[str, list[str]] = {}
        for key, node in section.items():
            self.parameters[str(key)] = math.nan
            with skipping():
                self.reader.new_name(key, node.line, "parameters")
                if key in HOURS_IN or key in syntax.FUNCTIONS or syntax.plain_number(key) is not None:
                    raise self.reader.fault(
                        node.line, "parameters", f"'{key}' is a unit, a function or a number; choose another name"
                    )
                uses[key] = []
        for key in uses:
            with skipping():
                uses[key] = self.formula(section[key], f"parameters.{key}").expr.names()
        try:
            order = list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            loop = error.args[1][::-1]
            message = f"these parameters define each other in a loop: {' -> '.join(loop[:12])}"
            self.reader.fault(section[loop[0]].line, "parameters", message)
            return
        for key in order:
            i = self.add(section[key], f"parameters.{key}", NUMBER)
            self.parameters[key] = self.values[i]
            if i in self.typed:
                with skipping():
                    if span := self.formula(section[key], f"parameters.{key}").span:
                        self.spans[key] = span

    def formula(self, node: Tree, path: str, free: tuple[str, ...] = ()) -> syntax.Typed:
        """What was typed, over the parameters' names and those in `free`."""
        if not isinstance(node, Text):
            raise self.reader.fault(node.line, path, f"this takes a number, not {kind_of(node)}")
        known = self.parameters if not free else {**self.parameters, **dict.fromkeys(free, 0.0)}
        try:
            typed = syntax.parse(node, self.time_unit, known, spans=self.spans)
        except syntax.Malformed as failure:
            raise self.reader.fault(node.line, path, str(failure)) from None
        for used in typed.expr.names():
            if used not in known:
                if not known:
                    raise self.reader.fault(node.line, path, f"'{used}' is not a number, nor one of `parameters`")
                raise self.reader.unknown("number or parameter", used, known, node.line, path)
        return typed

    def add(self, node: Tree, path: str, allowed: Range) -> int:
        """Enter a typed number, and give its index."""
        if path in self.index:
            return self.index[path]
        known = self._known.get((node, allowed.name)) if type(node) is Text else None
        if known is None:
            try:
                value, expr = self._read(node, path, allowed)
            except Skip:
                value, expr = math.nan, None
            known = value, expr, None if expr is None else over_paths(expr)
            if expr is not None:
                self._known[node, allowed.name] = known
        value, expr, formula = known
        i = self.enter(path, value, allowed, node.line, formula)
        if expr is not None and allowed.time_power is None:
            self.typed[i] = expr
        return i

    def enter(self, path: str, value: float, allowed: Range, line: int, formula: Expr | None = None) -> int:
        i = self.index.setdefault(path, len(self.values))
        if i == len(self.values):
            self.values.append(value)
            self.ranges.append(allowed)
            self.lines.append(line)
            if formula is not None and formula.constant is None:
                self.formulas[i] = formula
        return i

    def value(self, node: Tree, path: str, allowed: Range) -> float:
        """A number that is not entered."""
        return _known(self._read(node, path, allowed)[0])

    def fixed(self, node: Tree, path: str, allowed: Range) -> float:
        """A number on which the model's form hangs, so that it cannot vary by samples."""
        return self.pin(self.add(node, path, allowed))

    def pin(self, index: int) -> float:
        self.structural.add(index)
        return _known(self.values[index])

    def level(self, node: Tree, path: str, allowed: Range) -> Fraction:
        """A capacity that is a key, and so has no path."""
        value, expr = self._read(node, path, allowed)
        self.structural.update(self.index[used] for used in (over_paths(expr).names() if expr else ()))
        return self._exact(_known(value), expr)

    def capacity(self, index: int) -> Fraction:
        """The number as it was meant, with no rounding. The model's form hangs on it."""
        return self._exact(self.pin(index), self.typed.get(index))

    def _exact(self, value: float, expr: Expr | None) -> Fraction:
        found = None if expr is None else rational(expr, self._exact_parameters)
        return syntax.exact(value) if found is None or (found > 0) != (value > 0) else found

    @cached_property
    def _exact_parameters(self) -> dict[str, Fraction | None]:
        """For use once the parameters are read. The index has each after those that it uses."""
        found = {key: rational(number(value), {}) for key, value in self.parameters.items()}
        for i, path in enumerate(islice(self.index, len(found))):
            if i in self.typed and path.startswith("parameters."):
                found[path.removeprefix("parameters.")] = rational(self.typed[i], found)
        return found

    def _value_of(self, expr: Expr, allowed: Range) -> float:
        """A count is whole, and 1 - 0.9 - 0.1 is 0, whatever the rounding."""
        if expr.op == "-" and expr.args[0] == ONE and expr.args[1].op == "exp":
            return float(complement(expr.args[1]).evaluate(self.parameters))
        value = float(expr.evaluate(self.parameters))
        if allowed.whole and math.isfinite(value) and math.isclose(value, round(value), rel_tol=1e-14):
            return float(round(value))
        for bound in (allowed.low, allowed.high):
            if 0 < abs(value - bound) < 1e-12 and rational(expr, self._exact_parameters) == bound:
                return float(bound)
        return value

    def _read(self, node: Tree, path: str, allowed: Range) -> tuple[float, Expr | None]:
        value, expr = (syntax.plain_number(node) if isinstance(node, Text) else None), None
        if value is None:
            expr, span = self.formula(node, path)
            if any(math.isnan(self.parameters[used]) for used in expr.names()):
                raise Skip
            if advice := misfit(span, allowed):
                raise self.reader.fault(node.line, path, f"'{node}': {advice}")
            if lost := _LOST_EXPONENT.search(str(node)):
                self.reader.warn(node.line, path, f"'{node}' is a subtraction; for a power of ten write 10^-{lost[1]}")
            value = self._value_of(expr, allowed)
        if not allowed.holds(value):
            raise self.reader.fault(node.line, path, _out_of_range(str(node), value, allowed))
        return value + 0.0, expr

    def freeze(self) -> Numbers:
        for i, formula in reversed(self.formulas.items()):
            for marked in (self.structural, self.tied):
                if i in marked and (marked is self.structural or formula.op == "name"):
                    marked.update(self.index[path] for path in formula.names() if path in self.index)
        values = np.array(self.values, dtype=float)
        values.flags.writeable = False
        return Numbers(
            tuple(self.index),
            dict(self.index),
            values,
            tuple(self.ranges),
            tuple(self.lines),
            dict(self.formulas),
            frozenset(self.structural),
            frozenset(self.tied),
        )


def over_paths(expr: Expr) -> Expr:
    """A typed formula with each parameter under its path."""
    return expr.substitute(lambda used: name(f"parameters.{used}"))


def _known(value: float) -> float:
    if math.isnan(value):
        raise Skip
    return value


def _out_of_range(typed: str, value: float, allowed: Range) -> str:
    if math.isinf(value):
        return f"'{typed}' is not a finite number: it is too large, or divides by zero"
    if math.isnan(value):
        return f"'{typed}' is not a number: the formula has no value"
    shown = typed if syntax.plain_number(typed) is not None else f"'{typed}', which is {value:.10g},"
    advice = f"; for a percentage write {value:g}%" if allowed.high == 1 and 1 < value <= 100 else ""
    return f"{shown} is out of range: it must be {allowed.wording}{advice}"
