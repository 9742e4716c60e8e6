"""Building one diagram in several orders at once, and keeping the first that is finished."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from bnmaint.engines.network.diagrams import building
from bnmaint.engines.network.diagrams.building import Builder
from bnmaint.engines.network.diagrams.frontier import link_order
from bnmaint.engines.network.diagrams.ordering import as_written, other_orders
from bnmaint.engines.network.diagrams.program import Program
from bnmaint.errors import Unsupported
from bnmaint.model.parts import Gate

MOST_STEPS = 50_000_000  # of the favourite
_FIRST_STEPS = 8_000  # and a few for each row: within these, another order would not repay its planning
_LEAD = 6  # the favourite's steps for each of a rival's

Roots = Callable[[Program], Sequence[int]]


def build(gates: Mapping[str, Gate], roots: Roots, order: Sequence[str] | None = None) -> Builder:
    """The finished builder of the references that `roots` gives. Steps are counted, so the winner never varies."""
    links = {name: link_order(gate) for name, gate in gates.items() if gate.kind == "network"}

    def start(inputs: Sequence[str]) -> Builder:
        program = Program(gates, inputs, links)
        return Builder(program, roots(program))

    first = start(order or as_written(gates, links))
    steps = _FIRST_STEPS + 8 * first.row_count
    if first.advance(steps):
        return first
    # A large network decides the order: any other would cut across its links.
    settled = order or 2 * sum(map(len, links.values())) > len(first.order)
    runners = [first] if settled else [*map(start, other_orders(gates)), first]
    spent = 0
    while spent < MOST_STEPS and not runners[0].full:
        steps = min(steps, (MOST_STEPS - spent) // _LEAD + 1)
        for runner in runners:
            if runner.advance(steps * _LEAD if runner is runners[0] else steps):
                return runner
        spent += steps * _LEAD
        steps += steps // 2
    limit = f"{building.MOST_NODES:,} nodes" if runners[0].full else f"{MOST_STEPS:,} steps"
    raise Unsupported(
        f"the structure is too entangled to solve exactly: the decision diagram of its {len(first.order):,} "
        f"interlocked parts passes the limit of {limit}. Solve its branches one by one (in Open-PSA, with --top-gate)"
    )
