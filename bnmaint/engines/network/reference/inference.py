"""Questions put to pgmpy, each on the part of the network that bears on it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bnmaint.engines.interface import Answer, Costs, Posteriors, UpDown
from bnmaint.engines.network.reference.unrolling import WholeNetwork, unroll
from bnmaint.engines.network.reference.variables import Network, Variable, too_large
from bnmaint.errors import ModelError, Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import HELPER_MARK, SYSTEM

MOST_NODES_SOLVED = 6000
MOST_WORK = 400_000  # the nodes of all the queries of one question


def _joint(network: Network, asked: Sequence[str], seen: Sequence[str] = ()) -> np.ndarray:
    variables = network.ancestry([*asked, *seen])
    if len(variables) > MOST_NODES_SOLVED:
        raise too_large(f"a query passes the limit of {MOST_NODES_SOLVED:,} nodes")
    from bnmaint.engines.network.reference.adapter import joint

    found = joint(variables, asked, dict.fromkeys(seen, "yes"))
    if not np.isfinite(found).all():
        raise Unsupported("the evidence is too unlikely for pgmpy's arithmetic; use the compiled engine")
    return found


def _up_down(network: Network, name: str, seen: Sequence[str] = ()) -> UpDown:
    return UpDown(*_joint(network, [name], seen).tolist())


def evaluate(model: Model) -> Answer:
    try:
        return _evaluate(model, unroll(model, full_capacity=True))
    except Unsupported:
        if not model.has_capacities:
            raise
    note = "The distribution of capacity is too large for pgmpy, and is left out."
    return replace(_evaluate(model, unroll(model)), notes=(note,))


def _evaluate(model: Model, whole: WholeNetwork) -> Answer:
    network = whole.variables
    system = _up_down(network, SYSTEM)
    components = {name: _up_down(network, name) for name in whole.components}
    answer = Answer(*system, "exact", components, costs=_costs(whole))
    return answer if whole.capacity is None else _with_capacity(answer, model, whole)


def _costs(whole: WholeNetwork) -> Costs | None:
    together = None
    for unrolled in whole.components.values():
        rates, parents = unrolled.cost_rates, whole.variables[unrolled.output].parents
        if rates is not None:
            shares = _joint(whole.variables, parents) if parents and rates.any() else 1.0
            together = (rates * shares).reshape(2, -1).sum(axis=1) + (0.0 if together is None else together)
    return None if together is None else Costs(*together.tolist())


def _with_capacity(answer: Answer, model: Model, whole: WholeNetwork) -> Answer:
    assert whole.capacity is not None
    shares = _joint(whole.variables, [whole.capacity.variable]).tolist()
    levels = [each if math.isinf(each) else float(int(each) * whole.step) for each in whole.capacity.capacities]
    law = tuple(sorted((level, share) for level, share in zip(levels, shares, strict=True) if share > 0))
    shortfall = None
    if model.demand is not None:
        wanted, chances = np.array(model.demand.levels, dtype=float), np.array(model.demand.probabilities)
        shortfall = math.fsum(share * float(np.maximum(wanted - level, 0) @ chances) for level, share in law)
    mean = math.fsum(level * share for level, share in law)
    return replace(answer, capacity_distribution=law, mean_capacity=mean, mean_shortfall=shortfall)


def query(
    model: Model,
    nodes: Sequence[str] | None = None,
    given: Mapping[str, str] | None = None,
    do: Mapping[str, str] | None = None,
) -> Posteriors:
    network = unroll(model, do).variables
    asked = [ref.name for ref in model.nodes()] if nodes is None else list(nodes)
    size = len(network.ancestry(given or ()))
    if size * (len(asked) + len(given or ())) > MOST_WORK:
        raise too_large(f"{len(asked):,} posteriors of {size:,} nodes pass its limit, so name fewer nodes")
    # pgmpy does not say how likely the evidence is, so each piece is asked for in turn. Each is seen through a child
    # of its own, so that the node itself can still be queried.
    seen: list[str] = []
    probability = 1.0
    for name, state in (given or {}).items():
        shown = np.array([each == state for each in network[name].states])
        chance = float(_joint(network, [name], seen)[shown][0])
        if chance == 0:
            raise ModelError(model.problem(f"the evidence is impossible: with {name}={state} it has probability 0"))
        probability *= chance
        seen.append(f"{name}{HELPER_MARK}seen")
        network[seen[-1]] = Variable(seen[-1], ("yes", "no"), (name,), np.column_stack([shown, ~shown]) * 1.0)
    found = {
        name: dict(zip(network[name].states, _joint(network, [name], seen).tolist(), strict=True)) for name in asked
    }
    return Posteriors(_up_down(network, SYSTEM, seen), probability, found)
