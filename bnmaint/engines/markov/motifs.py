"""A motif's own nodes: which of them stand, which are drawn afresh in each cycle, and their joint law."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bnmaint.engines.markov.chains import TooLarge
from bnmaint.model.expressions import ONE, ZERO, Env
from bnmaint.model.shapes import OUTPUT, Aging, Cycle, Node, Shape, Table

MOST_CELLS = 1 << 22


def sizes(shape: Shape, names: Iterable[str]) -> tuple[int, ...]:
    return tuple(len(shape.states(name)) for name in names)


def drawn_afresh(shape: Shape) -> set[str]:
    """The nodes that belong to one cycle, and those that hang on them other than through the output."""
    found: set[str] = set()
    for node in shape.nodes if isinstance(shape.process, Cycle | Aging) else ():
        if node.name != OUTPUT and (node.per_cycle or found.intersection(node.parents)):
            found.add(node.name)
    return found


def conditions(shape: Shape) -> tuple[str, ...]:
    """The standing nodes and inputs that the output's process feels directly. One that is certain is no condition."""
    passed = drawn_afresh(shape) | {node.name for node in shape.nodes if node.idle}
    felt = set(shape.output.parents)
    for node in reversed(shape.nodes):
        if node.name in felt and node.name in passed:
            felt.update(node.parents)
    return tuple(name for name in (*shape.inputs, *shape.by_name) if name in felt and name not in passed)


def forced(shape: Shape, states: Mapping[str, str]) -> Shape:
    """The shape with the tables of some nodes replaced by certainties."""

    def certain(node: Node) -> Node:
        layout = np.zeros(sizes(shape, (*node.parents, node.name)), dtype=np.intp)
        layout[..., node.states.index(states[node.name])] = 1
        return replace(node, table=Table((ZERO, ONE), layout))

    return replace(shape, nodes=tuple(certain(n) if n.name in states else n for n in shape.nodes)) if states else shape


def evaluated(table: Table, env: Env, rows: int) -> np.ndarray:
    """The table for each row of `env`, whose arrays have one axis."""
    return np.broadcast_to(table.evaluate(env), (rows, *table.layout.shape))


def joint_law(shape: Shape, env: Env, rows: int, given: Sequence[str], wanted: Sequence[str]) -> np.ndarray:
    """P(wanted | given) as rows by combinations of `given` by combinations of `wanted`.

    `given` cuts `wanted` off from every input, and may overlap it. Nodes are summed out once their last child is in.
    """
    needed, nodes = set(wanted), list[Node]()
    for node in reversed(shape.nodes):
        if node.name in needed and node.name not in given:
            needed.update(node.parents)
            nodes.insert(0, node)
    held, law = list(given), np.ones((rows, *sizes(shape, given)))
    for place, node in enumerate(nodes):
        assert node.table is not None
        later = {*given, *wanted, *(parent for each in nodes[place + 1 :] for parent in each.parents)}
        axes = {name: axis for axis, name in enumerate([*held, node.name], 1)}
        if math.prod(sizes(shape, axes)) > MOST_CELLS:
            raise TooLarge(f"a table of more than {MOST_CELLS:,} cells for the nodes of its motif")
        table_axes = [0, *(axes[name] for name in (*node.parents, node.name))]
        kept = [name for name in axes if name in later]
        operands: list[Any] = [law, list(range(len(held) + 1)), evaluated(node.table, env, rows), table_axes]
        law = np.einsum(*operands, [0, *(axes[name] for name in kept)])
        held = kept
    cells = np.zeros((rows, math.prod(sizes(shape, given)), math.prod(sizes(shape, wanted))))
    cells[:, places(shape, held, given), places(shape, held, wanted)] = law.reshape(rows, -1)
    return cells


def places(shape: Shape, names: Sequence[str], among: Sequence[str]) -> np.ndarray:
    """For each combination of the states of `names`, the number of the combination of those in `among`."""
    counts = sizes(shape, names)
    every, found = np.arange(math.prod(counts)), np.zeros(math.prod(counts), dtype=np.intp)
    for name in among:
        axis = list(names).index(name)
        found = found * counts[axis] + every // math.prod(counts[axis + 1 :]) % counts[axis]
    return found
