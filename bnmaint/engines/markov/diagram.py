"""A chain small enough to draw: its states in words, and its moves."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from bnmaint.engines.markov import structure
from bnmaint.engines.markov.chains import Chains, TooLarge
from bnmaint.engines.markov.evaluation import Needs
from bnmaint.engines.markov.joint import Joint, Pieces
from bnmaint.engines.markov.leaves import Plant
from bnmaint.engines.markov.long_run import long_run
from bnmaint.engines.markov.modules import Layout
from bnmaint.engines.markov.sources import why_not_markov
from bnmaint.engines.markov.substitution import substitute
from bnmaint.errors import ModelError, Unsupported, listing, suggest
from bnmaint.model.model import Model
from bnmaint.model.parts import HELPER_MARK, SYSTEM, Gate

MOST_DRAWN = 32


class State(NamedTuple):
    words: str
    up: float  # the probability that it meets the demand
    start: float
    share: float  # of the time, in the long run


class Diagram(NamedTuple):
    name: str
    states: tuple[State, ...]
    moves: dict[tuple[int, int], float]  # rates, infinite for a move made at once; with `steps`, probabilities
    steps: bool
    conditional: bool  # it is the chain of the likeliest standing condition, and there are others


def diagram(model: Model, name: str = SYSTEM) -> Diagram:
    """The chain of the system, of a block or of a component."""
    joined = substitute(model, (), {})[0]
    gates = {**joined.gates, HELPER_MARK: Gate(HELPER_MARK, "series", (_drawn(model, joined, name),))}
    components = [joined.components[each] for each in structure.below(gates, [HELPER_MARK])[1]]
    for component in components:
        if reason := why_not_markov(component.shape):
            raise Unsupported(model.problem(f"'{component.name}' has no state diagram: {reason}", component))
    plant = Plant(joined, True, components)
    pieces, causes = Pieces(plant), {cause: int(law.argmax()) for cause, law in plant.cause_laws.items()}
    try:
        joint = Joint(pieces, Layout(gates, HELPER_MARK, pieces.kinds), causes, MOST_DRAWN, likeliest=True)
    except TooLarge:
        others = listing(
            each for each in (*joined.blocks, *joined.components) if each != name and HELPER_MARK not in each
        )
        hint = f"; name a smaller part with --of, such as {others}" if others else ""
        raise Unsupported(
            model.problem(f"a diagram shows up to {MOST_DRAWN} states, and '{name}' has more{hint}")
        ) from None
    if joint.size == 1 or (joint.steps and sum(size > 1 for size in joint.sizes) > 1):
        reason = (
            "nothing in it has times" if joint.size == 1 else "its chains in steps move at once; name one with --of"
        )
        raise Unsupported(model.problem(f"'{name}' has no state diagram: {reason}"))
    moves: dict[tuple[int, int], float] = defaultdict(float)
    for sources, targets, rates in joint.moves(np.arange(joint.size), joint.steps):
        for source, target, rate in zip(sources.tolist(), targets.tolist(), rates.tolist(), strict=True):
            moves[source, target] += rate
    ends = np.array(list(moves), dtype=np.intp).reshape(-1, 2).T
    chains = Chains(ends[0], ends[1], np.array([list(moves.values())]), joint.start[None])
    up = Needs.of(plant).met(joint.levels)[:, 0] if name == SYSTEM else (joint.levels > 0) * 1.0
    figures = zip(up.tolist(), joint.start.tolist(), (long_run(chains) * ~chains.fleeting)[0].tolist(), strict=True)
    return Diagram(
        name,
        tuple(State(joint.describe(i), *each) for i, each in enumerate(figures)),
        {move: np.inf if chains.fleeting[0, move[0]] and rate > 1e24 else rate for move, rate in moves.items()},
        joint.steps,
        any(family.source.combinations > 1 or not family.source.timed for family in plant.families),
    )


def _drawn(model: Model, joined: Model, name: str) -> str:
    """What to draw for a name. A member of a dependent block has no chain but the block's."""
    if name in joined.gates or name in joined.components:
        return name
    for block in (name for name in joined.components if name in model.gates):
        if any(name in names for names in structure.below(model.gates, [block])):
            return block
    hint = suggest(name, [*model.blocks, *model.components])
    raise ModelError(model.problem(f"the system has no component or block '{name}'{hint}"))
