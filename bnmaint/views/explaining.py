"""A derivation as tables."""

from __future__ import annotations

from collections.abc import Sequence

from bnmaint.studies.explaining import Step
from bnmaint.studies.explaining.steps import figure
from bnmaint.views.page import Table


def tables(steps: Sequence[Step]) -> list[Table]:
    return [
        Table(
            ("", "", ""),
            [(line.quantity, line.working, "" if line.value is None else figure(line.value)) for line in step.lines],
            f"{number}. {step.title}",
            "llr",
            step.note,
        )
        for number, step in enumerate(steps, 1)
    ]
