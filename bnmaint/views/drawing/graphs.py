"""The causal graph of one component, and that of the structure, with no helper node."""

from __future__ import annotations

from typing import NamedTuple

from bnmaint.model.model import Model
from bnmaint.model.parts import HELPER_MARK, Gate, Instance
from bnmaint.model.shapes import OUTPUT


class Graph(NamedTuple):
    labels: dict[str, str]  # by node's name
    arcs: list[tuple[str, str]]


def motif_graph(owner: Instance) -> Graph:
    """Its nodes and the shared causes that it feels. Those of slots left out are not shown."""
    shape = owner.shape
    shown = {node.name for node in shape.nodes if not node.idle and HELPER_MARK not in node.name} | set(shape.inputs)
    through: dict[str, list[str]] = {name: [name] for name in shown}
    names = {local: owner.node_name(local) for local in shown}
    labels = {owner.node_name(local): owner.node_name(local) for local in shape.inputs}
    arcs = []
    if shape.detail:
        names[OUTPUT] = f"{owner.name}.{shape.detail}"
    for node in shape.nodes:
        parents = list(dict.fromkeys(each for parent in node.parents for each in through[parent]))
        if node.name in shown:
            labels[names[node.name]] = node.name or shape.detail or owner.name
            arcs += [(names[parent], names[node.name]) for parent in parents]
        else:
            through[node.name] = parents
    if shape.detail:
        labels[owner.name] = owner.name
        arcs.append((names[OUTPUT], owner.name))
    return Graph(labels, arcs)


def structure_graph(model: Model) -> Graph:
    labels = {name: name for name in model.components}
    for name, gate in model.gates.items():
        rule = "" if len(gate.members) == 1 and gate.kind == "series" else gate_rule(gate)
        labels[name] = (rule or "as is") if gate.helper else f"{name} ({rule})" if rule else name
    arcs = [(member, name) for name, gate in model.gates.items() for member in dict.fromkeys(gate.members)]
    return Graph(labels, arcs)


def gate_rule(gate: Gate) -> str:
    """When it is up, in a word or two."""
    words = {
        "at_least": f"{gate.least} of {len(gate.members)}",
        "xor": "down if an odd number are",
        "not": "up if down",
    }
    parts = [words.get(gate.kind, gate.kind)]
    if gate.repair_crews is not None:
        parts.append(f"{gate.repair_crews} repair crew{'s' * (gate.repair_crews > 1)}")
    return ", ".join([*parts, "load sharing"] if gate.load_sharing else parts)
