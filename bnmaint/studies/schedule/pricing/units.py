"""Each component as a schedule sees it: a life that wears out, or a fixed probability."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from bnmaint.engines.umgf.components import parents_law, summarise
from bnmaint.model.life import Life
from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM, Gate, Group, Instance
from bnmaint.model.readiness import require_ready
from bnmaint.model.shapes import Aging, Chain, Shape
from bnmaint.studies.joining import join


class Lived(NamedTuple):
    """A component with a life law, whose hazard its standing conditions multiply by one of `wears`."""

    life: Life
    wears: np.ndarray
    law: np.ndarray  # of the wears, after an axis for each of its shared causes
    mean_wear: float
    repair_cost: float  # for each unit of cumulative hazard before wear


@dataclass(frozen=True)
class Units:
    causes: Mapping[str, np.ndarray]  # the law of each shared cause
    lived: Mapping[str, Lived]
    fixed: Mapping[str, np.ndarray]  # the law of the output, after an axis for each of the component's shared causes


def has_life(shape: Shape) -> bool:
    process = shape.process
    return (isinstance(process, Aging) and process.law is not None) or (
        isinstance(process, Chain) and process.two_state
    )


def read_units(model: Model) -> Units:
    causes = _laws(model, model.cause_groups)
    lived = {
        member.name: unit
        for group in model.groups
        if has_life(group.shape)
        for member, unit in zip(group.members, _lived(model, group, causes), strict=True)
    }
    others = {name: component for name, component in model.components.items() if name not in lived}
    fixed: dict[str, np.ndarray] = {}
    if others:
        alone = replace(model, components=others, gates={SYSTEM: Gate(SYSTEM, "series", tuple(others))})
        require_ready(alone)
        alone = join(alone)[0]
        fixed = _laws(alone, alone.groups)
    return Units(causes, {name: lived[name] for name in model.components if name in lived}, fixed)


def _laws(model: Model, groups: tuple[Group, ...]) -> dict[str, np.ndarray]:
    return {
        member.name: law
        for summary in summarise(model, groups)
        for member, law in zip(summary.group.members, summary.law, strict=True)
    }


def _lived(model: Model, group: Group, causes: Mapping[str, np.ndarray]) -> Iterator[Lived]:
    for member, joint in zip(group.members, parents_law(model, group), strict=True):
        life, wear, cost = _life(model, member)
        joint = joint.reshape(*joint.shape[: len(member.causes)], -1)
        weights = reduce(lambda law, cause: np.tensordot(causes[cause], law, 1), member.causes, joint)
        wears = np.unique(wear[weights > 0])
        yield Lived(
            life, wears, joint @ (wear[:, None] == wears), float(weights @ wear), float(weights @ (wear * cost))
        )


def _life(model: Model, member: Instance) -> tuple[Life, np.ndarray, np.ndarray]:
    """The life, and the wear and the cost of a repair for each combination of the output's parents."""
    process, env = member.shape.process, model.env(member)
    if isinstance(process, Chain):
        rates = process.rates[0, 1].evaluate(env).ravel()
        greatest = float(rates.max())
        return Life("exponential", {"rate": greatest}), rates / (greatest or 1.0), np.zeros(len(rates))
    assert isinstance(process, Aging)
    life = Life(process.law or "", {key: float(expr.evaluate(env)) for key, expr in process.life.items()})
    return life, process.wear.evaluate(env).ravel(), process.corrective_cost.evaluate(env).ravel()
