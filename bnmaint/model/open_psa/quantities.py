"""The file's expressions as a table of numbers, each with a path, and the laws of those that are uncertain."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from bnmaint.errors import ModelError, Problem
from bnmaint.model.expressions import Expr, name, number, product, total
from bnmaint.model.numbers import Numbers
from bnmaint.model.open_psa.definitions import Definition, refusal
from bnmaint.model.open_psa.elements import Element
from bnmaint.model.open_psa.laws import LAWS, histogram_shares
from bnmaint.model.open_psa.operations import OPERATIONS, Call
from bnmaint.model.parts import Prior
from bnmaint.model.ranges import NUMBER, TIME, Range

MISSION_TIME = "mission_time"
DEFAULT_MISSION_TIME = 8760.0
CLOCK = "system-mission-time"

_DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_OTHER_TAGS = ("float", "int", "bool", "parameter", CLOCK, "switch", "histogram")
_TIME_BASES = {"hours": "hours", "hours-1": "hours", "years": "years", "years-1": "years", "fit": "fit"}
_HISTOGRAM = (
    "as the format specifies, each bin gives a value and its width a weight. "
    "SCRAM reads bins the other way, as ranges of values with weights"
)


class Quantities:
    def __init__(self, meanings: Mapping[Element, Definition], changes: Mapping[str, float], file: str) -> None:
        self.values: dict[str, float] = {}
        self.priors: dict[str, Prior] = {}
        self.warnings: list[Problem] = []
        self.timed = {MISSION_TIME}  # the paths whose value moves with the mission time
        self.tied: list[str] = []
        self._meanings, self._changes, self._file = meanings, changes, file
        self._ranges: dict[str, Range] = {}
        self._lines: list[int] = []
        self._formulas: dict[str, Expr] = {}
        self._random: set[str] = set()
        self._histograms = False
        self._units: dict[str, dict[str, str]] = {}

    def numbers(self) -> Numbers:
        index = {path: i for i, path in enumerate(self.values)}
        return Numbers(
            paths=tuple(index),
            index=index,
            values=np.array(list(self.values.values()), dtype=float),
            ranges=tuple(self._ranges.values()),
            lines=tuple(self._lines),
            formulas={index[path]: formula for path, formula in self._formulas.items()},
            structural=frozenset(),
            tied=frozenset(index[path] for path in self.tied),
        )

    def define(self, path: str, element: Element, allowed: Range = NUMBER, owner: str = "") -> Expr:
        """Give `path` to an expression. The arguments of its laws get paths under `owner`."""
        if path in self._changes:
            return self.add(path, number(0), element, allowed)
        expr, prior = self._with_prior(element, owner or path)
        if prior:
            self.priors[path] = prior._replace(line=self._line_of(element))
            self._random.add(path)
        return self.add(path, expr, element, allowed)

    def add(self, path: str, expr: Expr, element: Element, allowed: Range) -> Expr:
        given = self._changes.get(path)
        value = self._value(expr) if given is None else given
        if not allowed.holds(value):
            found = (
                "has no finite value" if not math.isfinite(value) else f"must be {allowed.wording}, not {value:.12g}"
            )
            if self._histograms and not self._random.isdisjoint({path, *expr.names()}):
                found += f". If it comes from a histogram: {_HISTOGRAM}"
            raise ModelError(Problem(found, element.file, element.line, path))
        if given is None and expr.op != "number" and (used := expr.names()):
            self._formulas[path] = expr
            for marked in (self._random, self.timed):
                if not marked.isdisjoint(used):
                    marked.add(path)
        self.values[path], self._ranges[path] = value, allowed
        self._lines.append(self._line_of(element))
        return name(path)

    def clock(self, element: Element) -> Expr:
        element.arguments(0)
        if element.attributes.get("unit", "hours") != "hours":
            element.refuse(f"the mission time is in hours, not in {element.attributes['unit']}")
        if MISSION_TIME not in self.values:
            self.add(MISSION_TIME, number(DEFAULT_MISSION_TIME), element, TIME)
        return name(MISSION_TIME)

    def argument(self, path: str, element: Element, allowed: Range) -> Expr:
        """An argument of a built-in law, as a number of its own."""
        return self.clock(element) if element.tag == CLOCK else self.define(path, element, allowed)

    def check_units(self, law: Element) -> None:
        """Warn of a built-in law whose rates and times are not all in one unit of time."""
        found = {unit: what for each in law.children for unit, what in self._units_in(each).items()}
        bases = {_TIME_BASES[unit]: f"{what} is in {unit}" for unit, what in found.items()}
        if len(bases) > 1:
            message = f"in <{law.tag}>, {' and '.join(bases.values())}; a unit is not converted unless the file does it"
            self.warnings.append(law.problem(message))

    def _units_in(self, element: Element) -> dict[str, str]:
        """The units of time in an expression, each with something that is in it. A declared unit is believed."""
        if element.tag == CLOCK:
            return {"hours": "the mission time"}
        if element.tag != "parameter":
            return {unit: what for each in element.children for unit, what in self._units_in(each).items()}
        parameter = self._meanings[element]
        unit = parameter.element.attributes.get("unit") or element.attributes.get("unit", "")
        if unit:
            return {unit: f"'{parameter.name}'"} if unit in _TIME_BASES else {}
        return self._units.get(parameter.name, {})

    def define_parameter(self, parameter: Definition) -> None:
        """The parameters that it uses must be defined."""
        given = parameter.element.only_child()
        self.define(f"parameters.{parameter.name}", given)
        self._units[parameter.name] = {} if given.tag in LAWS else self._units_in(given)

    def _line_of(self, element: Element) -> int:
        return element.line if element.file == self._file else 0

    def _value(self, expr: Expr) -> float:
        return expr.args[0] if expr.op == "number" else float(expr.evaluate(self.values))

    def _free(self, owner: str, key: str) -> str:
        path, copies = f"{owner}.{key}", 1
        while path in self.values:
            copies += 1
            path = f"{owner}.{key}_{copies}"
        return path

    def _expression(self, element: Element, owner: str) -> Expr:
        expr, prior = self._with_prior(element, owner)
        if prior is None:
            return expr
        path = self._free(owner, "deviate")
        if path not in self._changes:
            self.priors[path] = prior._replace(line=self._line_of(element))
            self._random.add(path)
        return self.add(path, expr, element, NUMBER)

    def _with_prior(self, element: Element, owner: str) -> tuple[Expr, Prior | None]:
        tag = element.tag
        if tag in ("float", "int", "bool", "constant"):
            element.arguments(0)
            return number(literal(element)), None
        if tag in LAWS:
            return self._law(element, owner)
        if tag == "histogram":
            return self._histogram(element, owner)
        if tag in OPERATIONS:
            counts, build = OPERATIONS[tag]
            return build(*[self._expression(child, owner) for child in element.arguments(*counts)]), None
        if tag == "switch":
            *cases, otherwise = element.arguments()
            parts = [*_pairs(cases, "case", element), otherwise]
            return Call("switch", tuple(self._expression(part, owner) for part in parts)), None
        if tag == "parameter":
            return self._parameter(element), None
        if tag == CLOCK:
            return self.clock(element), None
        raise ModelError(refusal(element, "an expression", (*_OTHER_TAGS, *LAWS, *OPERATIONS)))

    def _parameter(self, reference: Element) -> Expr:
        reference.arguments(0)
        parameter = self._meanings[reference]
        wanted, unit = (each.attributes.get("unit") for each in (reference, parameter.element))
        if wanted and unit and wanted != unit:
            reference.refuse(f"'{parameter.name}' is defined in {unit} and used in {wanted}; units are not converted")
        return name(f"parameters.{parameter.name}")

    def _law(self, element: Element, owner: str) -> tuple[Expr, Prior | None]:
        laws = {len(law.arguments): law for law in LAWS[element.tag]}
        law = laws[len(element.arguments(*laws))]
        if law.prior is None:
            self.check_units(element)
            named = zip(law.arguments.items(), element.children, strict=True)
            arguments = [self.argument(self._free(owner, key), each, limits) for (key, limits), each in named]
        else:
            arguments = [self._expression(child, owner) for child in element.children]
        values = dict(zip(law.arguments, map(self._value, arguments), strict=True))
        for key, allowed in law.arguments.items():
            if not allowed.holds(values[key]):
                element.refuse(f"{key} of <{element.tag}> must be {allowed.wording}, not {values[key]:.12g}")
        if law.ordered and values[law.ordered[0]] > values[law.ordered[1]]:
            element.refuse(f"{law.ordered[0]} of <{element.tag}> must not exceed {law.ordered[1]}")
        if law.prior is None:
            return law.value(*arguments), None
        self._warn_if_random(element, arguments)
        return law.value(*arguments), law.prior(**values)

    def _histogram(self, element: Element, owner: str) -> tuple[Expr, Prior]:
        lowest, *bins = element.arguments()
        if not bins:
            element.refuse("<histogram> takes its lowest bound and then at least one <bin>")
        parts = [self._expression(part, owner) for part in (lowest, *_pairs(bins, "bin", element))]
        bounds, outcomes = [parts[0], *parts[1::2]], parts[2::2]
        if not all(low < high for low, high in pairwise(map(self._value, bounds))):
            element.refuse("the bounds of <histogram> must rise from each bin to the next")
        self._warn_if_random(element, parts)
        shares = histogram_shares(bounds)
        mean = total(map(product, zip(shares, outcomes, strict=True)))
        self.warnings.append(element.problem(f"this histogram has the mean {self._value(mean):.6g}: {_HISTOGRAM}"))
        self._histograms = True
        columns = {"value": outcomes, "share": shares}
        law = {f"{key}.{i}": self._value(each) for key, column in columns.items() for i, each in enumerate(column)}
        return mean, Prior("histogram", law)

    def _warn_if_random(self, deviate: Element, arguments: Sequence[Expr]) -> None:
        if any(path in self._random for each in arguments for path in each.names()):
            message = f"an argument of <{deviate.tag}> is itself uncertain; `uncertainty` holds it at its mean here"
            self.warnings.append(deviate.problem(message))


def _pairs(parts: Sequence[Element], tag: str, parent: Element) -> list[Element]:
    for part in parts:
        if part.tag != tag:
            part.refuse(f"<{parent.tag}> takes <{tag}> here, not <{part.tag}>")
    return [each for part in parts for each in part.arguments(2)]


def literal(element: Element) -> float:
    if element.tag in ("bool", "constant"):
        return float(element.truth())
    text = element.required("value")
    if not _DECIMAL.fullmatch(text):
        element.refuse(f"'{text}' is not a number as XML writes them, such as 0.05 or 1.2e-4")
    if element.tag == "int" and float(text) % 1:
        element.refuse(f"'{text}' is not a whole number; use <float>")
    return float(text)
