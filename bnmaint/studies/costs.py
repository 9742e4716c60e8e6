"""What a model costs per time unit."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from bnmaint.engines.interface import Answer
from bnmaint.model.model import Model
from bnmaint.model.numbers import Values
from bnmaint.model.shapes import Aging, Cycle, Shape, Table


class CostSplit(NamedTuple):
    corrective: float
    preventive: float
    fixed: float
    downtime: float

    @property
    def total(self) -> float:
        return sum(self)


def fixed_cost(model: Model, values: Values) -> np.ndarray:
    """The components' own cost rates together, for each sample."""
    uses = Counter(each.cost_rate for each in model.components.values() if each.cost_rate is not None)
    together = np.zeros(values.samples)
    together += sum(count * values.numbers.values[i] for i, count in uses.items() if i not in values.varied)
    for i in uses.keys() & values.varied.keys():
        together = together + uses[i] * values.varied[i]
    return together


def has_costs(model: Model) -> bool:
    """Whether the model gives any cost at all."""
    if "downtime_cost" in model.numbers.index or any(each.cost_rate is not None for each in model.components.values()):
        return True
    return any(_prices_work(group.shape) for group in model.groups)


def _prices_work(shape: Shape) -> bool:
    process = shape.process
    if not isinstance(process, Cycle | Aging):
        return False
    tables: list[Table] = [process.corrective_cost, process.preventive_cost]
    if isinstance(process, Aging):
        if process.kind == "running_cost":
            return True
        tables.append(process.renewal_cost)
    return any(cell.constant != 0 for table in tables for cell in table.cells)


def cost_split(model: Model, answer: Answer) -> CostSplit | None:
    """None for a model with no costs, and where the engine could not price the interventions that have one."""
    if not has_costs(model) or (answer.costs is None and any(_prices_work(group.shape) for group in model.groups)):
        return None
    fixed = float(fixed_cost(model, model.numbers.vary())[0])
    return CostSplit(*(answer.costs or (0.0, 0.0)), fixed, model.downtime_cost * answer.unavailability)
