"""A motif's own nodes, reduced to the odds of those that its output hangs on."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bnmaint.errors import Unsupported
from bnmaint.model.shapes import OUTPUT, Node, Shape

MOST_CELLS = 1 << 20  # for one component


def lineage(shape: Shape, name: str = OUTPUT, found: dict[str, Node] | None = None) -> dict[str, Node]:
    """The node and its ancestors, each straight after its own."""
    found = {} if found is None else found
    if name not in shape.inputs and name not in found:
        for parent in shape.by_name[name].parents:
            lineage(shape, parent, found)
        found[name] = shape.by_name[name]
    return found


def split_parents(shape: Shape) -> tuple[list[str], list[str]]:
    """The component's own standing nodes that its process feels, and the output's parents that are drawn each cycle."""
    nodes = lineage(shape)
    feeling = [node for node in nodes.values() if node.per_cycle or node.name == OUTPUT]
    felt = [parent for node in feeling for parent in node.parents if parent in nodes and not nodes[parent].per_cycle]
    drawn = [parent for parent in shape.output.parents if parent in nodes and nodes[parent].per_cycle]
    return list(dict.fromkeys(felt)), drawn


def odds(shape: Shape, env: Mapping[str, Any], keep: Sequence[str], forced: Mapping[str, str] = {}) -> np.ndarray:
    """P(`keep` | inputs), with some nodes `forced`. The axes are the members of `env`, the inputs, then `keep`."""
    nodes = [node for node in lineage(shape).values() if node.table is not None]
    names = list(shape.inputs)
    joint = np.ones((1, *sizes(shape, names)))
    for i, node in enumerate(nodes):
        assert node.table is not None
        table = node.table.evaluate(env)
        if node.name in forced:
            table = np.broadcast_to([float(state == forced[node.name]) for state in node.states], table.shape)
        if math.prod(sizes(shape, names)) * len(node.states) > MOST_CELLS:
            raise Unsupported(f"the motif {shape.motif} needs a table over simulation's limit of {MOST_CELLS:,} cells")
        axis = {name: k + 1 for k, name in enumerate([*names, node.name])}
        wanted = {*shape.inputs, *keep, *(parent for later in nodes[i + 1 :] for parent in later.parents)}
        left = [name for name in axis if name in wanted]
        before, own, after = ([0, *map(axis.get, each)] for each in (names, (*node.parents, node.name), left))
        operands: list[Any] = [joint, before, table.reshape(-1, *node.table.layout.shape), own, after]
        joint = np.einsum(*operands)
        names = left
    return joint.transpose(0, *(1 + names.index(name) for name in (*shape.inputs, *keep)))


def spread_over(shape: Shape, table: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """A table over the output's parents, with axes for the members and then for `names`, which hold those parents."""
    parents = shape.output.parents
    table = table.reshape(-1, *sizes(shape, parents))
    ordered = table.transpose(0, *(1 + parents.index(name) for name in names if name in parents))
    expanded = np.expand_dims(ordered, [1 + i for i, name in enumerate(names) if name not in parents])
    return np.broadcast_to(expanded, (len(table), *sizes(shape, names)))


def sizes(shape: Shape, names: Sequence[str]) -> list[int]:
    return [len(shape.states(name)) for name in names]
