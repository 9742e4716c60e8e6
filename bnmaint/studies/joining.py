"""Joining engines: what only a Markov chain can solve is handed to the network and UMGF engines as a table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from bnmaint.engines.interface import Answer
from bnmaint.errors import ModelError
from bnmaint.model.model import Model
from bnmaint.model.parts import Instance
from bnmaint.model.shapes import Aging, Chain, Cycle, Shape, Solved


def join(model: Model, do: Mapping[str, str] | None = None) -> tuple[Model, dict[str, str]]:
    """The model that the network and UMGF engines can take, and the interventions that are left for them to apply.

    A dependent block becomes one component that bears its name, with its members as nodes. An intervention within it
    is applied here, since the block must be solved again. Fixed costs are to be read from the model as written.
    """
    shapes = [group.shape for group in model.groups if _needs_chain(group.shape, model)]
    if not shapes and not any(gate.dependent for gate in model.gates.values()):
        return model, dict(do or {})
    from bnmaint.engines.markov.substitution import substitute

    return substitute(model, shapes, do or {})


def _needs_chain(shape: Shape, model: Model) -> bool:
    if isinstance(shape.process, Chain):
        return not shape.process.two_state
    return isinstance(shape.process, Cycle | Aging) and model.mission_time is not None


def within_dependent(model: Model) -> set[str]:
    """The components and the inner blocks of dependent blocks, in the model as written."""
    within: set[str] = set()
    for name, gate in reversed(list(model.gates.items())):
        if gate.dependent or name in within:
            within.update(gate.members)
    return within


def dependent_members(model: Model) -> list[str]:
    """The components among them, in the model's order."""
    within = within_dependent(model)
    return [name for name in model.components if name in within] if within else []


def with_members(answer: Answer, model: Model, joined: Model) -> Answer:
    """An engine's answer on `joined`, with each block's members in its place and the notes on what was joined."""
    if joined is model:
        return answer
    from bnmaint.engines.markov.leaves import member_figures

    figures = {**answer.components, **member_figures(joined)} if answer.components else {}
    components = {name: figures[name] for name in model.components if name in figures}
    return replace(answer, components=components, notes=tuple(dict.fromkeys((*notes(joined), *answer.notes))))


def notes(joined: Model) -> tuple[str, ...]:
    """Sentences on what was solved as a chain."""
    processes = (group.shape.process for group in joined.groups)
    return tuple(dict.fromkeys(each.note for each in processes if isinstance(each, Solved) and each.note))


def require_nodes(model: Model, joined: Model, names: Iterable[str]) -> None:
    """Refuse to show or observe a node of `model` that `joined` has summed away."""
    for name in names if joined is not model else ():
        ref = model.node(name)
        try:
            joined.node(ref.name)
        except ModelError:
            assert isinstance(ref.owner, Instance)
            where = "at a mission time" if ref.owner.name in joined.components else "within a dependent block"
            reason = f"'{name}' is drawn afresh in each cycle, so {where} it can be forced with --do, but not queried"
            raise ModelError(model.problem(reason, ref.owner)) from None
