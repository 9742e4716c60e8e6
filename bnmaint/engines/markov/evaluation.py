"""A model's availability, frequency of failure, capacity and costs, read from the system's chain."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from bnmaint.engines.interface import Answer, Costs
from bnmaint.engines.markov.chains import batches
from bnmaint.engines.markov.leaves import Leaf, Plant, mission
from bnmaint.engines.markov.modules import Assembly
from bnmaint.engines.markov.parts import Part
from bnmaint.engines.markov.solving import within_limits
from bnmaint.engines.markov.substitution import substitute
from bnmaint.errors import listing
from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM


class Needs(NamedTuple):
    """The least level at which the system is up, for each level of the demand, ascending."""

    levels: np.ndarray
    probabilities: np.ndarray

    @classmethod
    def of(cls, plant: Plant) -> Needs:
        demand = plant.model.demand
        if demand is None:
            return cls(np.ones(1, dtype=plant.scale.kind), np.ones(1))
        levels, ranks = np.unique(plant.scale.levels(demand.levels), return_inverse=True)
        return cls(levels, np.bincount(ranks, demand.probabilities))

    def met(self, levels: np.ndarray) -> np.ndarray:
        """For each level, the probability that it is enough, and that it is not."""
        enough = np.r_[0.0, self.probabilities.cumsum()]
        short = np.r_[self.probabilities[::-1].cumsum()[::-1], 0.0]
        return np.stack([enough, short], axis=1)[np.searchsorted(self.levels, levels, side="right")]


def assemble(plant: Plant, leaves: dict[str, Leaf]) -> Assembly:
    with within_limits(plant.model.problem(""), "the Markov engine cannot take this structure: one of its modules"):
        return Assembly(plant.model.gates, SYSTEM, {name: leaf.part for name, leaf in leaves.items()}, plant.joiner())


def evaluate(model: Model) -> Answer:
    """In the long run, or at the mission time."""
    plant = Plant(substitute(model, (), {})[0], model.mission_time is not None)
    leaves = plant.leaves(mission(model))
    assembly = assemble(plant, leaves)
    system = assembly.system
    met = Needs.of(plant).met(system.states.level)
    up, down = np.minimum(system.law[0, 0] @ met, 1.0).tolist()
    figures, costs = plant.figures(leaves), [leaf.costs for leaf in leaves.values() if leaf.costs is not None]
    frequency = None
    # Two chains in steps move at the same moments, so their stops do not add up.
    if system.flows is not None and sum(len(each.members) for each in plant.families if each.source.steps) < 2:
        sources, targets, values = system.flows
        frequency = float(values[0] @ np.maximum(met[sources, 0] - met[targets, 0], 0))
    notes = [_method(assembly), *source_notes(plant)]
    untimed = [member.name for each in plant.families if not each.source.timed for member in each.members]
    if untimed:
        how = "was lent a process with the same long-run probabilities" if mission(model) is None else "is drawn once"
        notes.append(f"With no times, each of these {how}, so only the structure is checked ({listing(untimed, 5)}).")
    elif frequency is None and model.mission_time is None:
        notes.append("The failure frequency is left out: it needs too many moves, or several chains move in steps.")
    return Answer(
        up,
        down,
        "exact" if all(each.source.markov for each in plant.families) else "numerical",
        {name: figures[name] for name in model.components},
        frequency,
        Costs(*np.sum(costs, axis=0).tolist()) if costs else None,
        notes=tuple(notes),
        **_capacity(plant, system),
    )


def _method(assembly: Assembly) -> str:
    states = f"{assembly.joiner.largest:,} state{'s' * (assembly.joiner.largest > 1)}"
    if assembly.whole:
        return f"Solved as one joint chain of {states}, each component's own chain being reduced to its levels."
    return f"The joint chain is too large, so it was solved module by module; the largest chain has {states}."


def source_notes(plant: Plant) -> list[str]:
    return list(dict.fromkeys(family.source.note for family in plant.families if family.source.note))


def _capacity(plant: Plant, system: Part) -> dict[str, Any]:
    model, possible = plant.model, system.law[0, 0] > 0
    law = system.law[0, 0, possible]
    capacities = np.array([float(plant.scale.capacity(level)) for level in system.states.level[possible]])
    figures: dict[str, Any] = {}
    if model.has_capacities:
        figures["capacity_distribution"] = tuple(zip(capacities.tolist(), law.tolist(), strict=True))
        figures["mean_capacity"] = float(law @ capacities)
    if model.demand is not None:
        demands = np.array(model.demand.levels, dtype=float)
        figures["mean_shortfall"] = sum(
            float(law[some] @ np.maximum(demands - capacities[some, None], 0) @ model.demand.probabilities)
            for some in batches(len(law), len(demands))
        )
    return figures
