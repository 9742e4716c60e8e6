"""The standing conditions under which an aging component may live, each with its probability."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from string import ascii_letters

import numpy as np

from bnmaint.model.expressions import Env
from bnmaint.model.model import Model
from bnmaint.model.parts import Instance
from bnmaint.model.shapes import OUTPUT, Shape


@dataclass(frozen=True, eq=False)
class Conditions:
    """A situation is a combination of the states of the shared causes. A condition adds the component's own."""

    situations: np.ndarray  # the probability of each
    shares: np.ndarray  # conditions by situations: the probability of the condition, given the situation
    draws: np.ndarray  # conditions by combinations of the output's parents, some of which are drawn in each cycle

    def mean(self, table: np.ndarray) -> np.ndarray:
        """For each condition, the mean of a table over the output's parents."""
        return self.draws @ np.ravel(table)


def conditions_of(model: Model, component: Instance) -> Conditions:
    shape, causes = component.shape, [model.causes[name] for name in component.causes]
    marginals = [_joint(cause.shape, model.env(cause), [OUTPUT]) for cause in causes]
    situations = np.ravel(reduce(np.multiply.outer, marginals, np.ones(())))
    drawn = {node.name for node in shape.nodes if node.per_cycle}
    felt = [parent for node in shape.nodes if node.per_cycle or node.name == OUTPUT for parent in node.parents]
    standing = [name for name in dict.fromkeys([*shape.inputs, *felt]) if name not in drawn]
    names = standing + [name for name in shape.output.parents if name in drawn]
    joint = _joint(shape, model.env(component), names)

    states = {name: np.indices(joint.shape)[axis] for axis, name in enumerate(names)}
    condition, combination, situation = (
        _flat_index(shape, chosen, states, joint.size) for chosen in (standing, shape.output.parents, [*shape.inputs])
    )
    draws = np.zeros((condition.max() + 1, combination.max() + 1))
    shares = np.zeros((len(draws), len(situations)))
    np.add.at(draws, (condition, combination), joint.ravel())
    np.add.at(shares, (condition, situation), joint.ravel())
    possible = shares @ situations > 0
    return Conditions(situations, shares[possible], draws[possible] / draws[possible].sum(axis=1, keepdims=True))


def _flat_index(shape: Shape, names: Sequence[str], states: dict[str, np.ndarray], size: int) -> np.ndarray:
    index = np.zeros(size, dtype=int)
    for name in names:
        index = index * len(shape.states(name)) + states[name].ravel()
    return index


def _joint(shape: Shape, env: Env, wanted: Sequence[str]) -> np.ndarray:
    """The joint law of the nodes `wanted`, given the inputs. Each other node is summed out after its last child."""
    needed = set(wanted)
    for node in reversed(shape.nodes):
        if node.name in needed:
            needed.update(node.parents)
    nodes = [node for node in shape.nodes if node.name in needed]
    held, joint = list(shape.inputs), np.ones([len(states) for states in shape.inputs.values()])
    for place, node in enumerate(nodes):
        assert node.table is not None
        axes = dict(zip([*held, node.name], ascii_letters, strict=False))
        later = {*wanted, *(parent for other in nodes[place + 1 :] for parent in other.parents)}
        kept = [name for name in axes if name in later]
        given, own, result = ("".join(axes[name] for name in each) for each in (held, (*node.parents, node.name), kept))
        joint, held = np.einsum(f"{given},{own}->{result}", joint, node.table.evaluate(env)), kept
    return joint.transpose([held.index(name) for name in wanted])
