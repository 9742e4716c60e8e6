"""The one module that speaks to pgmpy, which takes seconds to import."""

from __future__ import annotations

import heapq
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from bnmaint.engines.network.reference.variables import MOST_CELLS, Variable, too_large

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.inference import VariableElimination
    from pgmpy.models import DiscreteBayesianNetwork


def as_pgmpy(variables: Iterable[Variable], name: str = "") -> DiscreteBayesianNetwork:
    """`variables` come parents first."""
    known: dict[str, Variable] = {}
    network = DiscreteBayesianNetwork()
    network.name = name
    for variable in variables:
        known[variable.name] = variable
        network.add_node(variable.name)
        network.add_edges_from([(parent, variable.name) for parent in variable.parents])
        table = TabularCPD(
            variable.name,
            len(variable.states),
            variable.table.reshape(-1, len(variable.states)).T,
            evidence=list(variable.parents) or None,
            evidence_card=list(variable.table.shape[:-1]) or None,
            state_names={each: list(known[each].states) for each in (variable.name, *variable.parents)},
        )
        network.cpds.append(table)  # add_cpds searches all earlier tables for each new one
    return network


def joint(variables: Sequence[Variable], asked: Sequence[str], evidence: Mapping[str, str]) -> np.ndarray:
    """P(asked | evidence), with an axis for each of `asked`. It is NaN where the evidence is impossible."""
    order = _elimination_order(variables, {*asked, *evidence})
    with np.errstate(all="ignore"):
        inference = VariableElimination(as_pgmpy(variables))
        factor = inference.query(list(asked), dict(evidence), elimination_order=order, show_progress=False)
    return np.transpose(factor.values, [factor.variables.index(name) for name in asked])


def _elimination_order(variables: Sequence[Variable], kept: set[str]) -> list[str]:
    """Smallest table first. pgmpy's own orders take cubic time, and none of them refuses a table that cannot fit."""
    sizes = {each.name: len(each.states) for each in variables}
    neighbours: dict[str, set[str]] = {name: set() for name in sizes}
    for variable in variables:
        family = {variable.name, *variable.parents}
        for name in family:
            neighbours[name] |= family

    def cells(name: str) -> float:
        near = neighbours[name]
        return math.prod(sizes[each] for each in near) if len(near) < 64 else math.inf

    places = {name: i for i, name in enumerate(sizes)}
    heap = [(cells(name), places[name], name) for name in sizes if name not in kept]
    heapq.heapify(heap)
    order = []
    while heap:
        size, _, name = heapq.heappop(heap)
        if name in neighbours and size == cells(name):
            if size > MOST_CELLS:
                raise too_large(f"inference needs a table over the limit of {MOST_CELLS:,} cells")
            order.append(name)
            near = neighbours.pop(name) - {name}
            for other in near:
                neighbours[other] |= near
                neighbours[other].discard(name)
            for other in near - kept:
                heapq.heappush(heap, (cells(other), places[other], other))
    return order
