"""The minimal sets of a structure, module by module."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from bnmaint.engines.network.cuts.family import EMPTY_SET, NO_SETS, Family
from bnmaint.engines.network.cuts.kernel import minimise_rows
from bnmaint.engines.network.diagrams import Diagram, find_modules, kernels, simplify
from bnmaint.engines.network.diagrams.building import Nodes
from bnmaint.engines.network.diagrams.kernels import BOTTOM, FALSE, FRAME, NEXT_ROW, NODE_COUNT, TRUE
from bnmaint.engines.network.diagrams.modules import gates_below
from bnmaint.engines.network.diagrams.running import UNFINISHED, run
from bnmaint.errors import Unsupported
from bnmaint.model.parts import Gate

MOST_NODES = 1 << 25
MOST_STEPS = 1 << 30
_MOST_CACHED = 1 << 23


def minimal_sets(gates: Mapping[str, Gate], paths: bool = False, coherent: bool = False) -> Family:
    """The least sets of components that bring the top down by being down while all others are up.

    With `paths`, those that bring it up by being up while all others are down. `coherent` promises that no
    failure can ever help, even if some gates negate.
    """
    gates = simplify(gates)
    modules = find_modules(gates)
    coherent = coherent or is_coherent(gates)
    family = Family(list(dict.fromkeys(each for gate in gates.values() for each in gate.members if each not in gates)))
    # For each component and module: whether it is up when no event occurs, and the least sets that change that.
    at_rest = dict.fromkeys(family.events, not paths)
    changes = {event: node for node, event in enumerate(family.events, 2)}
    solved: dict[Hashable, tuple[bool, list[int], np.ndarray]] = {}  # modules that differ only in their names
    for name, gate in gates.items():
        if name not in modules:
            continue
        members = dict.fromkeys(gate.members)
        if gate.kind in ("series", "parallel", "standby") and _are_apart(members, at_rest):
            decisive = [changes[each] for each in members if at_rest[each] != (gate.kind == "series")]
            at_rest[name] = (gate.kind == "series") != bool(decisive)
            changes[name] = family.all_of(decisive) if decisive else family.any_of([changes[each] for each in members])
        elif gate.kind == "not" and _are_apart(members, at_rest):
            at_rest[name], changes[name] = not at_rest[gate.members[0]], changes[gate.members[0]]
        else:
            inner = gates_below(gates, name, modules)
            names = list(dict.fromkeys(each for below in inner.values() for each in below.members))
            places = {each: place for place, each in enumerate(names)}
            starts = [None if each in inner else (at_rest[each], changes[each] == NO_SETS) for each in names]
            form = (*starts, *(_form(each, places) for each in inner.values()))
            if form not in solved:
                diagram = Diagram(gates, name, stop=modules)
                parts = [changes[each] for each in diagram.inputs]
                is_up, rows = _rows(diagram.nodes, [at_rest[each] for each in diagram.inputs], parts)
                solved[form] = (
                    is_up,
                    [places[each] for each in diagram.inputs],
                    _swept(*_minimise(rows, len(parts), coherent)),
                )
            at_rest[name], order, sets = solved[form]
            changes[name] = _adopt(family, sets, [changes[names[place]] for place in order])
    top = list(gates)[-1]
    family.root = EMPTY_SET if at_rest[top] == paths else changes[top]
    return family


def is_coherent(gates: Mapping[str, Gate]) -> bool:
    return not any(gate.kind in ("not", "xor") for gate in gates.values())


def _form(gate: Gate, places: Mapping[str, int]) -> Hashable:
    return gate.kind, gate.least, gate.links, gate.terminals, *map(places.get, (gate.name, *gate.members))


def _are_apart(members: Mapping[str, None], solved: Mapping[str, bool]) -> bool:
    return all(member in solved for member in members)


def _rows(nodes: Nodes, at_rest: Sequence[bool], parts: Sequence[int]) -> tuple[bool, np.ndarray]:
    """Whether the top is up at rest, and a row of `minimise_rows` for each edge on the way to its other state."""
    edge = root = int(nodes.roots[0])
    while edge > FALSE:
        level, high, low = nodes.table[edge >> 1, :3]
        edge = int(high if at_rest[level] else low) ^ (edge & 1)
    root ^= edge == TRUE
    reached = np.zeros(2 * len(nodes.table), dtype=bool)
    reached[[TRUE, FALSE, root]] = True
    blocks = [np.zeros((0, 3), dtype=np.int32)]
    for level, (end, first) in enumerate(zip(nodes.starts, nodes.starts[1:], strict=False)):
        edges = 2 * first + np.flatnonzero(reached[2 * first : 2 * end])
        resting = nodes.table[edges >> 1, 1 if at_rest[level] else 2] ^ (edges & 1)
        changed = nodes.table[edges >> 1, 2 if at_rest[level] else 1] ^ (edges & 1)
        if parts[level] == NO_SETS:
            changed[:] = FALSE
        reached[resting] = reached[changed] = True
        blocks.append(np.column_stack([np.full(len(edges), level), changed, resting]).astype(np.int32))
    rows = np.concatenate(blocks[::-1])
    rows[:, 1:] = (np.cumsum(reached, dtype=np.int32) - 1)[rows[:, 1:]]
    return edge == TRUE, rows


def _minimise(rows: np.ndarray, levels: int, coherent: bool) -> tuple[np.ndarray, int]:
    """The table of a zero-suppressed diagram, and the node of the last row."""
    slots = np.zeros(len(rows) + 2, dtype=np.int32)
    slots[TRUE] = EMPTY_SET
    sets = np.array([BOTTOM, 0, 0, 0] * 2, dtype=np.int32)
    stack, state = np.zeros(FRAME * (levels + 2), dtype=np.int64), np.array([2, 0])
    capacity, steps = min(1 << len(slots).bit_length(), MOST_NODES // 2), MOST_STEPS
    while state[NEXT_ROW] < len(rows):
        capacity *= 2
        if capacity > MOST_NODES or steps < 0:
            limit = f"{MOST_STEPS:,} steps" if steps < 0 else f"{MOST_NODES:,} nodes"
            raise Unsupported(f"the diagram of the minimal sets passes the limit of {limit}; ask about one branch")
        sets = np.concatenate([sets, np.zeros(4 * capacity - len(sets), dtype=np.int32)])
        buckets, cache = np.zeros(capacity, dtype=np.int32), np.zeros(4 * min(capacity, _MOST_CACHED), dtype=np.int32)
        run(kernels.fill_buckets, MOST_STEPS, int(state[NODE_COUNT]), sets, buckets)
        taken = run(minimise_rows, steps, coherent, rows.ravel(), slots, sets, buckets, cache, stack, state)
        steps = -1 if taken == UNFINISHED else steps - taken
    return sets.reshape(-1, 4)[: state[NODE_COUNT]], int(slots[-1])


def _swept(table: np.ndarray, root: int) -> np.ndarray:
    """The nodes under `root`, numbered from 2. The empty set is never among them: the top is at rest with no event."""
    marks = np.zeros(len(table), dtype=np.uint8)
    marks[root] = 1
    run(kernels.mark_reached, MOST_STEPS, (table * np.array([1, 2, 2, 0], dtype=np.int32)).ravel(), marks)
    marks[:2] = 1
    kept = table[2:][marks[2:] > 0, :3]
    kept[:, 1:] = (np.cumsum(marks, dtype=np.int32) - 1)[kept[:, 1:]]
    return kept


def _adopt(family: Family, sets: np.ndarray, parts: Sequence[int]) -> int:
    """Copy a diagram into the family, where each level stands for the sets of its part."""
    below = np.where(sets[:, 1:] > EMPTY_SET, sets[:, 1:] + len(family) - 2, sets[:, 1:])
    family.extend(np.column_stack([np.array(parts)[sets[:, 0]], below]))
    return len(family) - 1 if len(sets) else NO_SETS
