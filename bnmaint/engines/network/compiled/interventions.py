"""Every single intervention at once. Unavailability is linear in each law, so its derivatives give them exactly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from bnmaint.engines.interface import UpDown
from bnmaint.engines.network.compiled.inference import LEAST_PLAIN, Inference, by_member
from bnmaint.engines.network.compiled.motifs import Known, Motifs
from bnmaint.engines.network.compiled.posteriors import marginals
from bnmaint.engines.network.compiled.questions import Question, up_ranks
from bnmaint.engines.network.compiled.results import Forcing, Removal
from bnmaint.model.model import Model
from bnmaint.model.parts import HELPER_MARK, SYSTEM
from bnmaint.model.shapes import OUTPUT, UP_DOWN

Adjoints = Sequence[np.ndarray]


def forcing(model: Model) -> Forcing:
    """The system with each component in turn forced down and up, and with each cause in turn removed.

    A member of a block with a joint table has NaN where forcing is needed: its block must be solved again.
    """
    inference = Inference(model, model.numbers.vary())
    run = inference.run(keep=True)
    system = UpDown(float(run.up[0]), float(run.down[0]))
    forced, slopes, unobserved = run.forced(), run.slopes(), inference.unobserved()
    outage = [adjoint / system.down for adjoint in forced] if system.down >= LEAST_PLAIN else _given_down(model)
    names: list[str] = []
    blocks = []
    for index, group in inference.layout.components:
        weights = [np.broadcast_to(each[index], forced[index].shape) for each in (unobserved, outage or unobserved)]
        if group.shape.absolute:
            members = [n.name for n in group.shape.nodes if n.states == UP_DOWN and n.name and "." not in n.name]
            laws = [marginals(inference, index, weight, members) for weight in weights]
            names += members
            blocks.append(
                np.array([[np.nan] * 4 + [law[name][1, 0] for law in laws] for name in members]).reshape(-1, 6).T
            )
        else:
            names += [member.name for member in group.members]
            blocks.append(_components(inference, index, forced[index], slopes[index], weights))
    figures = np.hstack(blocks)
    if not outage:
        figures[-1] = np.nan
    place = {name: place for place, name in enumerate(model.components)}
    order = sorted(range(len(names)), key=lambda i: place.get(names[i], len(place)))
    causes = dict(_removals(inference, forced, slopes))
    if_down, if_up, birnbaum, gain, down, diagnostic = figures[:, order]
    ordered = tuple(names[i] for i in order)
    return Forcing(system, ordered, if_down, if_up, birnbaum, gain, down, diagnostic, causes, inference.layout.method)


def _given_down(model: Model) -> Adjoints | None:
    """The weights given an outage that is too rare for plain numbers; None if there is never one."""
    run = Inference(model, model.numbers.vary(), Question(model, {SYSTEM: "down"})).run(keep=True)
    return run.weights() if run.possible[0] else None


def _components(
    inference: Inference, index: int, forced: np.ndarray, slopes: np.ndarray, weights: Adjoints
) -> np.ndarray:
    """The arrays of `Forcing`, for one group."""
    group, law, working = inference.layout.groups[index], inference.laws[index], inference.layout.working(index)
    spread = (slice(None), *[None] * len(group.shape.inputs), slice(None), None)
    if group.shape.detail:
        ups = np.array([up_ranks(member.capacities) for member in group.members]).T
        up, down = (inference.each(index, Motifs.law, Known({}, {OUTPUT: ranks})) for ranks in (ups, 1.0 * ~working))
        down = down * ~working[spread]
    else:
        up, down = 1.0 * working[spread], 1.0 * ~working[spread]
    never_down = np.where(working.all(axis=0), np.nan, 0.0)  # it has no such state, so it cannot be forced there
    if_up, if_down = by_member(forced * up), by_member(forced * down) + never_down
    birnbaum = by_member(slopes * down) - by_member(slopes * up) + never_down
    gain = by_member(slopes * law) - by_member(slopes * up)
    chances = [by_member(law * weight * ~working[spread]) / by_member(law * weight) for weight in weights]
    return np.stack([if_down, if_up, birnbaum, gain, *chances])


def _removals(inference: Inference, forced: Adjoints, slopes: Adjoints) -> Iterator[tuple[str, Removal]]:
    for index, group in enumerate(inference.layout.groups):
        shared = index < inference.layout.first_component
        for node in group.shape.nodes:
            if node.good is None or node.idle or (node.name == OUTPUT and not shared):
                continue
            ranks = np.array([[float(state == node.good)] for state in node.states]).repeat(len(group.members), axis=1)
            law = inference.each(index, Motifs.law, Known({}, {node.name: ranks}))
            downs, gains = by_member(forced[index] * law), by_member(slopes[index] * (inference.laws[index] - law))
            for member, down, gain in zip(group.members, downs.tolist(), gains.tolist(), strict=True):
                if HELPER_MARK not in (name := member.node_name(node.name)):
                    yield name, Removal(node.good, down, gain, shared)
