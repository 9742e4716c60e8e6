"""The tables that a model file may name: a demand, and lifetimes."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction

from bnmaint.data.files import FilePath
from bnmaint.data.names import Field
from bnmaint.data.numbers import numbers
from bnmaint.data.table import read_table
from bnmaint.errors import DataError, ModelWarning, Problem

_DEMAND = Field("column", "demand, load, demande, charge")


@contextmanager
def _keys_for_flags() -> Iterator[None]:
    """In a model, what the commands take as a flag is a key."""
    try:
        yield
    except DataError as error:
        flag = re.compile(r"--([a-z]+)\b")
        raise DataError(*(replace(p, message=flag.sub(r"the key '\1'", p.message)) for p in error.problems)) from None


@_keys_for_flags()
def read_demand(
    path: FilePath, column: str | None = None, sheet: str | None = None, decimal: str | None = None
) -> list[Fraction]:
    """The demand of each row, as the decimal that was typed."""
    table = read_table(path, [_DEMAND], {"column": column}, sheet=sheet, decimal=decimal)
    cells = table.columns[0] if len(table.columns) == 1 else table.require("column")
    levels = numbers(cells)
    cells.refuse(levels < 0, "{} is below zero, which a demand cannot be")
    exact = {level: Fraction(f"{level:.15g}") for level in set(levels.tolist())}
    return [exact[level] for level in levels.tolist()]


@_keys_for_flags()
def fitted_life(
    path: FilePath,
    law: str,
    time_unit: str,
    *,
    failure: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    **columns: str | None,
) -> dict[str, float]:
    """The law's parameters in `time_unit`. `columns` may name `time`, `event`, `censored`, `entry` and `count`."""
    from bnmaint.data.lifetimes import law_named, read_lifetimes

    wanted = law_named(law)
    fitted = read_lifetimes(path, columns, failure, sheet, decimal).converted(time_unit).fitted(wanted)
    if doubt := fitted.doubt:
        warnings.warn(str(Problem(doubt, str(path))), ModelWarning, stacklevel=2)
    return fitted.parameters
