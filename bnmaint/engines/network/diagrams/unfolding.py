"""A network, or any coherent gate, as series and parallel gates, for formats that have nothing else."""

from __future__ import annotations

from dataclasses import replace

from bnmaint.engines.network.diagrams.diagram import Diagram
from bnmaint.engines.network.diagrams.kernels import FALSE, TRUE
from bnmaint.errors import Unsupported
from bnmaint.model.parts import HELPER_MARK, Gate

MOST_NODES = 500_000


def unfold(whole: Gate) -> dict[str, Gate]:
    """Members first, and the gate's own name last. Each node of its diagram is `high and (link or low)`."""
    diagram = Diagram({whole.name: whole}, whole.name)
    if diagram.size > MOST_NODES:
        raise Unsupported(f"the network is too large to write as gates: it passes the limit of {MOST_NODES:,} nodes")
    gates: dict[str, Gate] = {}

    def add(gate: Gate) -> str:
        if len(gate.members) == 1 and gate.kind != "not":
            return gate.members[0]
        name = f"{whole.name}{HELPER_MARK}n{len(gates)}"
        gates[name] = replace(gate, name=name)
        return name

    # In the diagram of a coherent gate, no edge but FALSE negates.
    named: dict[int, str] = {}
    for node, (level, high, low, _) in enumerate(diagram.nodes.table.tolist()[1:], 1):
        either = add(Gate("", "parallel", (diagram.inputs[level], *([] if low == FALSE else [named[low]]))))
        named[2 * node] = add(Gate("", "series", (either, *([] if high == TRUE else [named[high]]))))
    root = int(diagram.nodes.roots[0])
    if root not in named:
        always = add(Gate("", "xor", whole.members[:1] * 2))
        named[root] = always if root == TRUE else add(Gate("", "not", (always,)))
    return {**gates, whole.name: Gate(whole.name, "series", (named[root],), description=whole.description)}
