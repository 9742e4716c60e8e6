"""A network as series and parallel gates, for formats that have no networks."""

from __future__ import annotations

from dataclasses import replace

from bnmaint.engines.network.diagrams.diagram import Diagram
from bnmaint.engines.network.diagrams.kernels import FALSE, TRUE
from bnmaint.errors import Unsupported
from bnmaint.model.parts import HELPER_MARK, Gate

MOST_NODES = 500_000


def unfold(network: Gate) -> dict[str, Gate]:
    """Members first, and the network's own name last. Each node of its diagram is `high and (link or low)`."""
    diagram = Diagram({network.name: network}, network.name)
    if diagram.size > MOST_NODES:
        raise Unsupported(f"the network is too large to write as gates: it passes the limit of {MOST_NODES:,} nodes")
    gates: dict[str, Gate] = {}

    def add(gate: Gate) -> str:
        if len(gate.members) == 1 and gate.kind != "not":
            return gate.members[0]
        name = f"{network.name}{HELPER_MARK}n{len(gates)}"
        gates[name] = replace(gate, name=name)
        return name

    # A network never negates, so neither does any edge but FALSE.
    named: dict[int, str] = {}
    for node, (level, high, low, _) in enumerate(diagram.nodes.table.tolist()[1:], 1):
        either = add(Gate("", "parallel", (diagram.inputs[level], *([] if low == FALSE else [named[low]]))))
        named[2 * node] = add(Gate("", "series", (either, *([] if high == TRUE else [named[high]]))))
    root = int(diagram.nodes.roots[0])
    if root not in named:
        always = add(Gate("", "xor", network.members[:1] * 2))
        named[root] = always if root == TRUE else add(Gate("", "not", (always,)))
    return {**gates, network.name: Gate(network.name, "series", (named[root],), description=network.description)}
