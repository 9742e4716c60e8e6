"""A derivation as tables."""

from __future__ import annotations

from collections.abc import Sequence

from bnmaint.studies.explaining import Line, Step
from bnmaint.studies.explaining.steps import figure
from bnmaint.views.page import Table


def _row(line: Line) -> tuple[str, str, str]:
    value = "" if line.value is None else figure(line.value)
    return line.quantity, "" if line.working == value else line.working, value


def tables(steps: Sequence[Step]) -> list[Table]:
    return [
        Table(
            ("", "", ""),
            [_row(line) for line in step.lines],
            f"{number}. {step.title}",
            "llr",
            step.note,
        )
        for number, step in enumerate(steps, 1)
    ]
