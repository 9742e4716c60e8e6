"""Availability, and the figures that go with it."""

from __future__ import annotations

from typing import Any

import numpy as np

from bnmaint.engines.interface import Answer, Costs, UpDown
from bnmaint.engines.network.compiled import limits
from bnmaint.engines.network.compiled.compiling import Request, plan_for
from bnmaint.engines.network.compiled.inference import Inference, Run, by_member
from bnmaint.engines.network.compiled.motifs import Motifs
from bnmaint.errors import Unsupported
from bnmaint.model.model import Model


def evaluate(model: Model) -> Answer:
    """Availability, with each component's, and the frequency, costs and capacities that the model has."""
    inference = Inference(model, model.numbers.vary())
    notes: list[str] = []
    stops = _stop_rates(inference)
    try:
        run = inference.run(keep=stops is not None)
    except Unsupported:
        if stops is None:
            raise
        stops, run = None, inference.run()
        notes.append("The failure frequency is past the compiled engine's limits, and is left out.")
    weights = inference.unobserved()
    costs = inference.costs(lambda: weights)
    figures: dict[str, Any] = {}
    if model.demand is not None:
        figures["mean_shortfall"] = float(run.plan.verdict.shortfall @ run.law[:, 0])
    if model.has_capacities:
        try:
            figures |= _distribution(inference)
        except Unsupported:
            notes.append(
                "The capacity distribution is past the compiled engine's limits, and is left out with its mean."
            )
    return Answer(
        float(run.up[0]),
        float(run.down[0]),
        inference.layout.method,
        components=_components(inference, weights),
        failure_frequency=None if stops is None else _frequency(inference, run, stops),
        costs=None if costs is None else Costs(*costs[:, 0].tolist()),
        notes=tuple(notes),
        **figures,
    )


def _components(inference: Inference, weights: list[np.ndarray]) -> dict[str, UpDown]:
    figures = dict.fromkeys(inference.model.components, UpDown(1.0, 0.0))  # in the model's order
    for index, group in inference.layout.components:
        law, working = by_member(inference.laws[index] * weights[index], kept=1), inference.layout.working(index)
        up, down = ((law * side).sum(axis=0) / law.sum(axis=0) for side in (working, ~working))
        figures.update(zip((each.name for each in group.members), map(UpDown, up.tolist(), down.tolist()), strict=True))
    return figures


def _distribution(inference: Inference) -> dict[str, Any]:
    limits.require(plan_for(inference.model, Request("all")).levels.states, limits.MOST_LEVELS, "levels")
    run = inference.run(Request("all"))
    possible = run.law[:, 0] > 0
    capacities, chances = run.plan.scale.capacities(run.plan.levels)[possible], run.law[possible, 0] / run.total[0]
    return {
        "capacity_distribution": tuple(zip(capacities.tolist(), chances.tolist(), strict=True)),
        "mean_capacity": float(capacities @ chances),
    }


def _stop_rates(inference: Inference) -> dict[int, np.ndarray] | None:
    """Each component's frequency of stops given its shared causes, if they add up to the system's.

    They do in the long run, for parts that have times and two states, in a structure that no repair brings down.
    """
    model, groups = inference.model, inference.layout.components
    if model.mission_time is not None or any(group.shape.process is None for _, group in groups):
        return None
    if any(gate.kind in ("not", "xor") for gate in model.gates.values()):
        return None
    if any(group.shape.process is not None for group in model.cause_groups):  # such a cause stops the system too
        return None
    kinds = {id(each.capacities): each.capacities for each in model.components.values()} if model.demand else {}
    if any(len(set(capacities) - {0}) > 1 for capacities in kinds.values()):
        return None

    def rate(motifs: Motifs) -> np.ndarray | None:
        return None if motifs.output.stops is None else motifs.rate(motifs.output.stops).sum(axis=0)

    rates = {index: inference.each(index, rate) for index, _ in groups}
    return None if any(each is None for each in rates.values()) else rates


def _frequency(inference: Inference, run: Run, stops: dict[int, np.ndarray]) -> float:
    total, slopes = 0.0, run.slopes()
    for index, rate in stops.items():
        working = inference.layout.working(index)
        up, down = (side * (np.arange(len(side))[:, None] == side.argmax(axis=0)) for side in (working, ~working))
        birnbaum = (
            np.einsum("s...mx,sm->...mx", slopes[index], 1.0 * down - up) * (up.any(axis=0) & down.any(axis=0))[:, None]
        )
        total += float((birnbaum * rate).sum())
    return max(total, 0.0)
