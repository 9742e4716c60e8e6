"""The derivation of a model's availability, step by step, in arithmetic that a reader can repeat by hand."""

from __future__ import annotations

from bnmaint.model.model import Model
from bnmaint.studies.explaining.parts import part_steps
from bnmaint.studies.explaining.steps import Line, Step
from bnmaint.studies.explaining.structure import structure_steps

__all__ = ["Line", "Step", "derivation"]


def derivation(model: Model) -> tuple[Step, ...]:
    return (*part_steps(model), *structure_steps(model))
