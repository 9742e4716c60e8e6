"""Every number of a model in one table, so that engines can batch them and differentiate by them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bnmaint.model.expressions import Expr
from bnmaint.model.ranges import Range

_STEP = 1e-40


@dataclass(frozen=True, eq=False)
class Numbers:
    """Times and rates are in the model's time unit. A number that a type gives is one entry for all its components.

    A path that starts with `#` is that of a number which the file implies and does not hold, such as a fitted scale.
    """

    paths: tuple[str, ...]
    index: Mapping[str, int]
    values: np.ndarray
    ranges: tuple[Range, ...]
    lines: tuple[int, ...]
    formulas: Mapping[int, Expr]  # over the paths of other numbers, each after those that it uses
    structural: frozenset[int]  # these set a count, a capacity or a demand, directly or by a formula
    tied: frozenset[int]  # these must sum to 1 with others, so none can move alone

    def vary(self, samples: Mapping[str, Any] | None = None) -> Values:
        """The numbers with some paths given a value for each sample, and the formulas that use them followed.

        No path may be structural: such a change needs `Model.variant`.
        """
        varied = {self.index[path]: np.atleast_1d(np.asarray(draws)) * 1.0 for path, draws in (samples or {}).items()}
        given = set(varied)
        for i, formula in self.formulas.items() if varied else ():
            used = {path: self.index[path] for path in formula.names()}
            if i not in given and any(j in varied for j in used.values()):
                varied[i] = formula.evaluate({path: varied.get(j, self.values[j]) for path, j in used.items()})
        return Values(self, varied, max((len(draws) for draws in varied.values()), default=1))

    def chain_rule(self, direct: np.ndarray) -> np.ndarray:
        """Total derivatives by each number, from those that hold every other number still."""
        gradient = np.array(direct, dtype=float)
        for i, formula in reversed(list(self.formulas.items())):
            if gradient[i]:
                env = {path: self.values[self.index[path]] for path in formula.names()}
                for path, value in env.items():
                    step = _STEP * (abs(value) or 1.0)
                    slope = np.imag(formula.evaluate({**env, path: value + step * 1j})) / step
                    gradient[self.index[path]] += gradient[i] * slope
        return gradient


@dataclass(frozen=True, eq=False)
class Values:
    """The numbers as written, of which those in `varied` have a value for each of `samples` samples."""

    numbers: Numbers
    varied: Mapping[int, np.ndarray] = field(default_factory=dict)
    samples: int = 1

    @cached_property
    def _is_varied(self) -> np.ndarray:
        mask = np.zeros(len(self.numbers.values), dtype=bool)
        mask[list(self.varied)] = True
        return mask

    def at(self, path: str, default: float = 0.0) -> np.ndarray:
        """One number, of length `samples` or 1."""
        i = self.numbers.index.get(path)
        return np.array([default]) if i is None else self.column(np.array([i]))[0]

    def column(self, indices: np.ndarray) -> np.ndarray:
        """Several numbers by samples. An axis along which nothing changes has length 1."""
        if (indices == indices[0]).all():
            indices = indices[:1]
        column = self.numbers.values[indices][:, None]
        rows = np.flatnonzero(self._is_varied[indices]) if self.varied else ()
        if len(rows):
            kind = np.result_type(*{draws.dtype for draws in self.varied.values()})
            column = np.repeat(column.astype(kind), self.samples, axis=1)
            for row in rows:
                column[row] = self.varied[int(indices[row])]
        return column
