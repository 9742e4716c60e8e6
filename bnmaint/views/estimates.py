"""What the views of data share: intervals, and what was read and written."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from bnmaint.data.table import Reading
from bnmaint.views.formats import NOTHING, number
from bnmaint.views.page import Table


def brief(value: float | None) -> str:
    return number(value, 4)


def interval(ends: Sequence[float] | None, spell: Callable[[float], str] = brief) -> str:
    low, high = ends or (math.nan, math.nan)
    if math.isfinite(low) and math.isfinite(high):
        return f"{spell(low)} to {spell(high)}"
    return f"above {spell(low)}" if math.isfinite(low) else f"below {spell(high)}" if math.isfinite(high) else NOTHING


def interval_heading(confidence: float) -> str:
    return f"{100 * confidence:g}% interval"


def p_value(value: float) -> str:
    return NOTHING if math.isnan(value) else "< 0.001" if value < 0.001 else f"{value:.3f}"


def without_empty_columns(table: Table) -> Table:
    filled = [i for i in range(len(table.columns)) if any(row[i] != NOTHING for row in table.rows)]
    return replace(
        table, columns=[table.columns[i] for i in filled], rows=[[row[i] for i in filled] for row in table.rows]
    )


def source_name(reading: Reading) -> str:
    return Path(reading.file).name


def file_notes(reading: Reading, written: Mapping[str, str]) -> list[str]:
    what = {"lifetimes": "the lifetimes", "output": "the model"}
    return [*reading.sentences(), *(f"Wrote {what[option]} to {file}." for option, file in written.items())]
