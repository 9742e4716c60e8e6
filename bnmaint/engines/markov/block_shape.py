"""A dependent block as one component: its output is the joint state, and its members are nodes read off that."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bnmaint.engines.markov.block import Block, Unit
from bnmaint.engines.markov.chains import TooLarge
from bnmaint.model import expressions
from bnmaint.model.expressions import ONE, ZERO
from bnmaint.model.parts import HELPER_MARK, Gate, Instance
from bnmaint.model.shapes import OUTPUT, UP_DOWN, Node, Shape, Table

JOINT = "#joint"


def setting(gate: Gate, key: str) -> str:
    """The path of one of a gate's own numbers."""
    return f"{gate.path}.{key}"


def block_shape(block: Block, most_conditions: int) -> Shape:
    """Its keys are the paths of its numbers, and its inputs the names of the shared causes."""
    numbers, members = block.model.numbers, [member for unit in block.units for member in unit.members]
    settings = [setting(gate, key) for gate in block.gates.values() for key in ("switch", "dormant", "load_sharing")]
    keys = [numbers.paths[i] for member in members for i in member.numbers]
    inputs = {member.node_name(slot): states for member in members for slot, states in member.shape.inputs.items()}
    felt = {
        unit.first.node_name(name): len(unit.first.shape.states(name))
        for unit in block.units
        for name in unit.source.conditions
    }
    if math.prod(felt.values()) > most_conditions:
        count = math.prod(felt.values())
        raise TooLarge(f"a chain for each of {count:,} standing conditions, and the limit is {most_conditions:,}")
    before, after = list[Node](), list[Node]()
    for unit, member in ((each, one) for each in block.units for one in each.members):
        later = {OUTPUT}
        for node in unit.source.shape.nodes:
            if later.intersection(node.parents):
                later.add(node.name)
            if node.name != OUTPUT:
                (after if node.name in later else before).append(_renamed(node, member, numbers.paths))
    output = Node(OUTPUT, tuple(map(str, range(len(block.capacities)))), tuple(felt))
    read = [node for i, unit in enumerate(block.units) for node in _member_nodes(unit, block.states_of(i))]
    inner = [
        _function(name, UP_DOWN, (OUTPUT,), 1 - np.array(block.ups[name], dtype=np.intp)[block.sights])
        for name, gate in block.gates.items()
        if gate is not block.gate and not gate.helper
    ]
    return Shape(
        "dependent block",
        tuple(dict.fromkeys([*keys, *(path for path in settings if path in numbers.index)])),
        (*before, output, *read, *after, *inner),
        inputs,
        detail=JOINT,
        absolute=True,
    )


def _fine_name(member: Instance) -> str:
    return f"{member.name}.{member.shape.detail}" if member.shape.detail else member.name


def _renamed(node: Node, member: Instance, paths: Sequence[str]) -> Node:
    assert node.table is not None
    path_of = {key: paths[i] for key, i in zip(member.shape.keys, member.numbers, strict=True)}
    cells = tuple(cell.substitute(lambda key: expressions.name(path_of.get(key, key))) for cell in node.table.cells)
    parents = tuple(_fine_name(member) if name == OUTPUT else member.node_name(name) for name in node.parents)
    return replace(node, name=member.node_name(node.name), parents=parents, table=Table(cells, node.table.layout))


def _function(name: str, states: Sequence[object], parents: tuple[str, ...], chosen: np.ndarray) -> Node:
    """A node whose state is certain given its parents'."""
    layout = (chosen[..., None] == np.arange(len(states))).astype(np.int8)
    return Node(name, tuple(map(str, states)), parents, Table((ZERO, ONE), layout))


def _member_nodes(unit: Unit, states: np.ndarray) -> Iterator[Node]:
    if unit.copies == 1:
        member = unit.first
        yield _function(_fine_name(member), member.shape.output.states, (OUTPUT,), states)
        if member.shape.detail:
            down = np.array([capacity == 0 for capacity in member.capacities], dtype=np.intp)
            yield _function(member.name, UP_DOWN, (_fine_name(member),), down)
        return
    # Those down are any of the copies, with equal chances: each copy in turn draws from the number that is left.
    parents: tuple[str, ...] = (OUTPUT,)
    for remaining, member in zip(range(unit.copies, 0, -1), unit.members, strict=True):
        left, counts = f"{member.name}{HELPER_MARK}left", np.arange(remaining + 1)
        yield _function(left, range(remaining + 1), parents, np.clip(states, 0, remaining))
        shares = tuple(expressions.number(count / remaining) for count in counts)
        yield Node(member.name, UP_DOWN, (left,), Table(shares, np.stack([counts[::-1], counts], axis=1)))
        parents, states = (left, member.name), counts[:, None] - np.arange(2)
