"""A model's availability and capacity, read from the system's polynomial."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from bnmaint.engines.interface import Answer, Costs, Method, UpDown
from bnmaint.engines.umgf.components import Summary, summarise
from bnmaint.engines.umgf.structure import is_logical, system_polynomial
from bnmaint.engines.umgf.terms import Terms, common_unit
from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM, UNLIMITED, Capacity, Demand, Instance
from bnmaint.model.shapes import Solved


def evaluate(model: Model) -> Answer:
    """Compose the components' polynomials through the structure, given whatever they share."""
    for gate in model.gates.values():
        if gate.dependent:
            reason = "the UMGF engine needs the joint law of this block's members, which only a Markov chain gives"
            raise Unsupported(model.problem(reason, gate))
    causes = {
        cause.name: law
        for summary in summarise(model, model.cause_groups)
        for cause, law in zip(summary.group.members, summary.law, strict=True)
    }
    summaries = list(summarise(model, model.groups))
    solved = [group.shape.process for group in (*model.groups, *model.cause_groups)]
    method: Method = "exact"
    if any(isinstance(process, Solved) and process.method != "exact" for process in solved):
        method = "numerical"
    return Answer(
        method=method,
        components=_components(summaries, causes),
        costs=_costs(summaries, causes),
        **_system(model, causes, summaries),
    )


def _system(model: Model, causes: Mapping[str, np.ndarray], summaries: Sequence[Summary]) -> dict[str, Any]:
    scale = _Scale(model)
    components = {
        component.name: scale.polynomial(component, law)
        for summary in summaries
        for component, law in zip(summary.group.members, summary.law, strict=True)
    }
    try:
        ceiling, figures = scale.unlimited, dict[str, Any]()
        terms = system_polynomial(model, causes, components, ceiling)
        if model.has_capacities:
            figures = _distribution(terms, scale)
    except Unsupported:
        # Capacity beyond the greatest demand changes neither availability nor shortfall, and may be most of the terms.
        ceiling = max(math.ceil(model.demand.levels[-1] / scale.unit), 1) if model.demand else 1
        if ceiling >= scale.unlimited:
            raise
        terms = system_polynomial(model, causes, components, ceiling)
        note = "The capacity distribution is past the UMGF engine's limits, and is left out with its mean."
        figures = {"notes": (note,)}
    if model.demand is not None:
        return figures | _against(model.demand, terms, scale.unit, ceiling)
    up, down = (min(float(terms.chances[side].sum()), 1.0) for side in (terms.levels > 0, terms.levels == 0))
    return figures | {"availability": up, "unavailability": down}


class _Scale:
    """Capacities as whole numbers of one unit, so that they add and compare as the decimals typed."""

    def __init__(self, model: Model) -> None:
        kinds = {id(component.capacities): component.capacities for component in model.components.values()}
        finite = {Fraction(each) for capacities in kinds.values() for each in capacities if 0 < each < UNLIMITED}
        self.unit = common_unit(finite)
        greatest = {
            key: max((int(each / self.unit) for each in capacities if each < UNLIMITED), default=0)
            for key, capacities in kinds.items()
        }
        bounds = {name: greatest[id(component.capacities)] for name, component in model.components.items()}
        for name, gate in model.gates.items():
            parts = [bounds[member] for member in gate.members]
            bounds[name] = 0 if is_logical(gate) else max(parts) if gate.kind == "series" else sum(parts)
        self.unlimited = bounds[SYSTEM] + 1
        widest = max(len(gate.members) for gate in model.gates.values())
        self._kind = np.int64 if (self.unlimited + 1) * (widest + 2) < 1 << 62 else object
        self._layouts = {key: self._layout(capacities) for key, capacities in kinds.items()}

    def _layout(self, capacities: Sequence[Capacity]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        whole = [
            min(int(each / self.unit), self.unlimited) if each < UNLIMITED else self.unlimited for each in capacities
        ]
        levels = np.array(whole, dtype=self._kind)
        order = np.argsort(levels, kind="stable")
        distinct, starts = np.unique(levels[order], return_index=True)
        return distinct, order, starts

    def polynomial(self, component: Instance, law: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The component's distinct levels, ascending, and their law."""
        levels, order, starts = self._layouts[id(component.capacities)]
        return levels, np.add.reduceat(law[..., order], starts, axis=-1)


def _distribution(terms: Terms, scale: _Scale) -> dict[str, Any]:
    possible = terms.chances > 0
    chances = terms.chances[possible]
    numerator, denominator = scale.unit.as_integer_ratio()
    capacities = [
        level * numerator / denominator if level < scale.unlimited else UNLIMITED
        for level in terms.levels[possible].tolist()
    ]
    return {
        "capacity_distribution": tuple(zip(capacities, chances.tolist(), strict=True)),
        "mean_capacity": float((chances * capacities).sum()),
    }


def _against(demand: Demand, terms: Terms, unit: Fraction, ceiling: int) -> dict[str, float]:
    """Availability and shortfall, each as a sum of positive terms. A capacity at the ceiling meets any demand."""
    levels, chances, _ = terms
    needed = np.array([min(math.ceil(level / unit), ceiling) for level in demand.levels], dtype=levels.dtype)
    short = np.searchsorted(levels, needed)  # how many terms fall short of each demand
    below = np.concatenate(([0.0], chances.cumsum()))
    above = np.concatenate((chances[::-1].cumsum()[::-1], [0.0]))
    steps = (np.diff(levels) * unit if levels.dtype == object else np.diff(levels) * float(unit)).astype(float)
    at_level = np.concatenate(([0.0, 0.0], (below[1:-1] * steps).cumsum()))  # if the demand were the last of those
    beyond = [
        float(level - int(levels[count - 1]) * unit) if count else 0.0
        for level, count in zip(demand.levels, short.tolist(), strict=True)
    ]
    weights = np.array(demand.probabilities)
    return {
        "availability": min(float(weights @ above[short]), 1.0),
        "unavailability": min(float(weights @ below[short]), 1.0),
        "mean_shortfall": float(weights @ (at_level[short] + below[short] * beyond)),
    }


def _over_causes(summary: Summary, array: np.ndarray, causes: Mapping[str, np.ndarray]) -> np.ndarray:
    """One of a summary's arrays, averaged over each member's shared causes."""
    for slot in range(len(summary.group.shape.inputs)):
        laws = np.array([causes[member.causes[slot]] for member in summary.group.members])
        array = np.einsum("ms,ms...->m...", laws, array)
    return array


def _components(summaries: Sequence[Summary], causes: Mapping[str, np.ndarray]) -> dict[str, UpDown]:
    figures: dict[str, UpDown] = {}
    for summary in summaries:
        members = summary.group.members
        law = _over_causes(summary, summary.law, causes)
        kinds = {id(member.capacities): member.capacities for member in members}
        working = {key: [capacity > 0 for capacity in capacities] for key, capacities in kinds.items()}
        up = np.array([working[id(member.capacities)] for member in members])
        ups, downs = (np.minimum((law * side).sum(axis=1), 1.0).tolist() for side in (up, ~up))
        figures.update(zip((member.name for member in members), map(UpDown, ups, downs), strict=True))
    return figures


def _costs(summaries: Sequence[Summary], causes: Mapping[str, np.ndarray]) -> Costs | None:
    rates = [[_over_causes(each, cost, causes).sum() for cost in each.costs] for each in summaries if each.costs]
    return Costs(*map(math.fsum, zip(*rates, strict=True))) if rates else None
