"""The weight for replacing a component rather than repairing it (Abdallah's thesis, section 4.5.2)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bnmaint.model.model import Model
from bnmaint.model.numbers import Values
from bnmaint.model.parts import Group
from bnmaint.model.shapes import Aging, Cycle, Table


class Replacement(NamedTuple):
    cost: float  # its price, and the downtime that its stop causes
    weight: float  # exp(-(cost / the greatest such cost) / Birnbaum): near 1 replace, near 0 repair


def replacements(model: Model, birnbaum: Mapping[str, float]) -> dict[str, Replacement]:
    """For each component that has a cost, by falling weight."""
    prices: dict[str, tuple[float, float]] = {}
    for group in model.groups:
        prices.update(_prices(group, model.numbers.vary()))
    renewing = [each for each in (model.schedule.actions if model.schedule else ()) if each.restoration == 1]
    for action in sorted(renewing, key=lambda each: -each.cost):
        prices[action.component] = action.cost, 0.0
    costs = {
        name: price + model.downtime_cost * max(birnbaum[name], 0) * stop
        for name, (price, stop) in prices.items()
        if price > 0 and not math.isnan(birnbaum.get(name, math.nan))
    }
    greatest = max(costs.values(), default=1.0)
    exponents = {name: costs[name] / greatest / birnbaum[name] if birnbaum[name] > 0 else math.inf for name in costs}
    return {
        name: Replacement(costs[name], math.exp(-exponents[name])) for name in sorted(costs, key=exponents.__getitem__)
    }


def _prices(group: Group, values: Values) -> dict[str, tuple[float, float]]:
    """Each member's price and stop, for the first work that has a cost: renewal, preventive, corrective."""
    process = group.shape.process
    if isinstance(process, Aging):
        planned = [(cost, process.preventive_time) for cost in (process.renewal_cost, process.preventive_cost)]
        kinds = [*planned, (process.corrective_cost, process.corrective_time)]
    elif isinstance(process, Cycle):
        kinds = [(process.preventive_cost, process.stop), (process.corrective_cost, process.stop)]
    else:
        return {}
    env, count = group.env(values), len(group.members)

    def cells(table: Table) -> np.ndarray:
        return np.broadcast_to(table.evaluate(env), (count, 1, *table.layout.shape)).reshape(count, -1)

    price, stop = np.zeros(count), np.zeros(count)
    for cost, time in reversed(kinds):
        costs = cells(cost)
        dearest = costs.max(axis=1)
        shortest = np.where(costs == dearest[:, None], cells(time), np.inf).min(axis=1)  # with no wait for parts
        price, stop = np.where(dearest > 0, dearest, price), np.where(dearest > 0, shortest, stop)
    return {member.name: (float(price[i]), float(stop[i])) for i, member in enumerate(group.members)}
