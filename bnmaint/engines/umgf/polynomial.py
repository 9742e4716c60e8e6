"""The universal moment generating function of one unit, to be worked with by hand."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np

from bnmaint.engines.umgf.terms import Algebra, Terms, TooLarge, common_unit
from bnmaint.errors import ModelError

Exponent = Fraction | float  # the only float is infinity
Level = Fraction | Decimal | float | str
_TOLERANCE = 1e-9
_MOST_SHOWN = 24


class Polynomial(Mapping[Exponent, float]):
    """Σ p·z^capacity: the capacities that a unit may have, each with its probability.

    `a | b` puts two independent units in parallel and `a & b` in series; `a ** n` is n copies in parallel. Exponents
    are the decimals typed, so 0.7 + 0.1 meets a demand of 0.8. It reads as a mapping from capacity to probability.

    >>> pump = Polynomial({0: 0.1, 30: 0.9})
    >>> print(pump | pump)
    0.01 z^0 + 0.18 z^30 + 0.81 z^60
    """

    def __init__(self, terms: Mapping[Any, float] | Iterable[tuple[Level, float]]) -> None:
        self._keep(_collect(_distribution(terms, "capacity")))

    def _keep(self, terms: Mapping[Exponent, float]) -> None:
        """Finite exponents are held as whole numbers of `_unit`, so that they add in arrays."""
        finite = [each for each in terms if isinstance(each, Fraction)]
        self._unit = common_unit(finite)
        self._levels = np.array([int(each / self._unit) for each in finite], dtype=object)
        self._chances = np.array(list(terms.values()))  # one more than the levels, if it may be unlimited

    @cached_property
    def _terms(self) -> dict[Exponent, float]:
        exponents = [*(level * self._unit for level in self._levels.tolist()), math.inf]
        return {each: chance for each, chance in zip(exponents, self._chances.tolist(), strict=False) if chance > 0}

    def _join(self, other: Polynomial, parallel: bool) -> Polynomial:
        unit = common_unit([self._unit, other._unit])
        sides = [(each, int(each._unit / unit)) for each in (self, other)]
        ceiling = sum(int(each._levels[-1]) * times for each, times in sides if len(each._levels)) + 1
        kind = np.int64 if max(ceiling, sides[0][1], sides[1][1]) < 1 << 61 else object
        left, right = (
            Terms(
                np.append(each._levels.astype(kind) * times, np.array(ceiling, kind))[: len(each._chances)],
                each._chances,
                {},
            )
            for each, times in sides
        )
        try:
            levels, chances, _ = Algebra().add(left, right, ceiling) if parallel else Algebra().least(left, right)
        except TooLarge:
            raise ModelError("the polynomial would have too many terms; round the capacities") from None
        result = object.__new__(Polynomial)
        result._unit, result._levels = unit, levels[levels < ceiling]
        result._chances = chances if chances[-1] or levels[-1] < ceiling else chances[:-1]
        return result

    @classmethod
    def unit(cls, availability: float, capacity: Level = math.inf) -> Polynomial:
        """A unit that is up or down. Without a capacity it limits nothing while it is up."""
        return cls([(capacity, availability), (0, float(1 - Decimal(repr(_probability(availability)))))])

    def compose(self, other: Polynomial, rule: Callable[[Exponent, Exponent], Any]) -> Polynomial:
        """Ushakov's operator: multiply the probabilities, join the exponents by `rule`, and merge like terms."""
        if not isinstance(other, Polynomial):
            raise ModelError(f"{other!r} is not a Polynomial")
        result = object.__new__(Polynomial)
        result._keep(
            _collect(
                (_exponent(rule(mine, theirs), "capacity"), chance * weight)
                for mine, chance in self._terms.items()
                for theirs, weight in other._terms.items()
            )
        )
        return result

    def __or__(self, other: Polynomial) -> Polynomial:
        return self._join(other, parallel=True) if isinstance(other, Polynomial) else NotImplemented

    def __and__(self, other: Polynomial) -> Polynomial:
        return self._join(other, parallel=False) if isinstance(other, Polynomial) else NotImplemented

    def __pow__(self, copies: int) -> Polynomial:
        if not isinstance(copies, Integral) or copies < 1:
            raise ModelError(f"the number of copies must be a whole number, 1 or more, not {copies!r}")
        result = self
        for _ in range(copies - 1):
            result |= self
        return result

    def availability(self, demand: Level | Mapping[Any, float] | None = None) -> float:
        """P(capacity ≥ demand), for a number or {level: probability}. Without a demand, P(capacity > 0)."""
        if demand is None:
            return math.fsum(chance for capacity, chance in self._terms.items() if capacity > 0)
        return self._expect(demand, operator.ge)

    def unavailability(self, demand: Level | Mapping[Any, float] | None = None) -> float:
        """The complement of `availability`, summed on its own so that a small value keeps its digits."""
        return self.get(Fraction(0), 0.0) if demand is None else self._expect(demand, operator.lt)

    def mean_capacity(self) -> float:
        return math.fsum(chance * capacity for capacity, chance in self._terms.items())

    def mean_shortfall(self, demand: Level | Mapping[Any, float]) -> float:
        """E[max(demand - capacity, 0)]."""
        return self._expect(demand, lambda capacity, level: level - capacity if capacity < level else 0)

    def _expect(self, demand: Level | Mapping[Any, float], measure: Callable[[Exponent, Exponent], Any]) -> float:
        levels = _collect(_distribution(demand if isinstance(demand, Mapping) else [(demand, 1.0)], "demand"))
        return math.fsum(
            chance * weight * measure(capacity, level)
            for capacity, chance in self._terms.items()
            for level, weight in levels.items()
        )

    def __getitem__(self, capacity: Level) -> float:
        try:
            return self._terms[_exponent(capacity, "capacity")]
        except ModelError:
            raise KeyError(capacity) from None

    def __iter__(self) -> Iterator[Exponent]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def _written(self, term: str, gap: str) -> str:
        parts = [term.format(f"{chance:.6g}", _spell(capacity)) for capacity, chance in self._terms.items()]
        if len(parts) > _MOST_SHOWN:
            parts[_MOST_SHOWN // 2 : -_MOST_SHOWN // 2] = [gap]
        return " + ".join(parts)

    def __str__(self) -> str:
        return self._written("{} z^{}", "...")

    def __repr__(self) -> str:
        return f"<Polynomial {self}>"

    def _repr_latex_(self) -> str:
        return "$" + self._written(r"\text{{{}}}\,z^{{{}}}", r"\dots").replace("inf", r"\infty") + "$"


def _collect(terms: Iterable[tuple[Exponent, float]]) -> dict[Exponent, float]:
    merged: dict[Exponent, float] = {}
    for exponent, chance in terms:
        merged[exponent] = merged.get(exponent, 0.0) + chance
    return {exponent: merged[exponent] for exponent in sorted(merged) if merged[exponent] > 0}


def _distribution(terms: Any, what: str) -> list[tuple[Exponent, float]]:
    try:
        pairs = [(level, chance) for level, chance in (terms.items() if isinstance(terms, Mapping) else terms)]
    except (TypeError, ValueError):
        raise ModelError(f"write the terms as {{{what}: probability}}, not {terms!r}") from None
    checked = [(_exponent(level, what), _probability(chance)) for level, chance in pairs]
    total = math.fsum(chance for _, chance in checked)
    if abs(total - 1) > _TOLERANCE:
        raise ModelError(f"the probabilities of the {what} must sum to 1, not {total:.12g}")
    return checked


def _probability(value: Any) -> float:
    if not isinstance(value, Real | Decimal) or not 0 <= float(value) <= 1:
        raise ModelError(f"a probability must be a number between 0 and 1, not {value!r}")
    return float(value)


def _exponent(value: Any, what: str) -> Exponent:
    try:
        exact = value if isinstance(value, Fraction) else math.inf if value == math.inf else Fraction(str(value))
    except (ValueError, ZeroDivisionError):
        exact = None
    if exact is None or exact < 0:
        raise ModelError(f"a {what} must be a number, 0 or more, not {value!r}")
    return exact


def _spell(exponent: Exponent) -> str:
    if isinstance(exponent, float) or exponent.denominator == 1:
        return str(exponent)
    decimal = repr(float(exponent))
    return decimal if Fraction(decimal) == exponent else f"({exponent})"
