"""Some gates as an automaton that reads their inputs one at a time, and remembers only what can still matter.

A condition is then open from the first input that feels it to the last, wherever those stand in the structure. This
takes what the closed forms cannot: flows, votes with capacities, and causes that cut across the structure.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from bnmaint.engines.network.compiled import limits
from bnmaint.engines.network.compiled.circuit import Circuit, Part, Probe
from bnmaint.engines.network.compiled.kernels import DROPPED
from bnmaint.engines.network.compiled.levels import Levels, whole_numbers
from bnmaint.engines.network.compiled.tallies import Tally, tally
from bnmaint.engines.network.diagrams import Diagram
from bnmaint.engines.network.diagrams.kernels import FALSE, TRUE
from bnmaint.model.parts import Gate


class Move(NamedTuple):
    input: str
    table: np.ndarray  # the next state, by the state and by the input's
    states: int
    settled: dict[str, np.ndarray]  # for each watched gate that is now known: in which states it is down
    capacities: np.ndarray | None  # after the last input, the top's in each state


def by_tallies(
    gates: Mapping[str, Gate],
    inputs: Mapping[str, Part],
    order: Sequence[str],
    given: Mapping[str, bool],
    watch: Collection[str],
    ceiling: int,
) -> Iterator[Move]:
    """A state holds the tally of each gate that has seen some of its members."""
    top = list(gates)[-1]
    users: dict[str, list[tuple[str, int]]] = {}
    for name, gate in gates.items():
        for place, member in enumerate(gate.members):
            users.setdefault(member, []).append((name, place))
    greatest = {name: part.levels.top(ceiling) for name, part in inputs.items()}
    tallies: dict[str, Tally] = {}
    states = 1
    for source in order:
        values = inputs[source].levels.values(ceiling)
        width = sum(each.memory.shape[1] for each in tallies.values())
        limits.require(states * len(values), limits.MOST_TABLE_CELLS, "cells in one table")
        limits.require(states * len(values) * width, limits.MOST_STORED_CELLS, "cells in the states of one sweep")
        for each in tallies.values():
            each.memory = each.memory.repeat(len(values), axis=0)
        known = [(source, np.tile(values, states))]
        for member, capacity in known:
            for name, place in users.get(member, ()):
                if name not in tallies:
                    bounds = [greatest.get(each, ceiling) for each in gates[name].members]
                    tallies[name] = tally(gates[name], ceiling, bounds)
                tallies[name].see(place, capacity)
                if not tallies[name].left:
                    known.append((name, tallies.pop(name).capacity()))
        possible = np.ones(states * len(values), dtype=bool)
        for name, capacity in known:
            if name in given:
                possible &= (capacity > 0) == given[name]
        down = {name: capacity == 0 for name, capacity in known if name in watch}
        last = [capacity for name, capacity in known if name == top]
        columns = [column for each in tallies.values() for column in each.memory.T]
        targets, kept = _distinct([*columns, *down.values(), *last], possible)
        for each in tallies.values():
            each.memory = each.memory[kept]
        settled = {name: column[kept] for name, column in down.items()}
        yield Move(source, targets.reshape(states, -1), len(kept), settled, last[0][kept] if last else None)
        states = len(kept)


def by_diagram(diagram: Diagram, ceiling: int) -> Iterator[Move]:
    """A state holds the edge that each root of the diagram has come to."""
    table, edges, watch = diagram.nodes.table, diagram.nodes.roots[None, :], list(diagram.watch)
    for level, source in enumerate(diagram.inputs):
        limits.require(2 * len(edges), limits.MOST_TABLE_CELLS, "cells in one table")
        limits.require(2 * edges.size, limits.MOST_STORED_CELLS, "cells in the states of one sweep")
        nodes = edges >> 1
        here = table[nodes, 0] == level
        following = [np.where(here, table[nodes, side] ^ (edges & 1), edges) for side in (2, 1)]
        edges = np.stack(following, axis=1).reshape(-1, edges.shape[1])
        targets, kept = _distinct(edges.T, (edges[:, :2] != FALSE).any(axis=1))
        edges = edges[kept]
        known = (edges[:, 2:] <= FALSE).all(axis=0)
        settled = {watch[i]: edges[:, 2 + i] == FALSE for i in np.flatnonzero(known)}
        last = level == len(diagram.inputs) - 1
        capacities = whole_numbers([0, ceiling], ceiling)[1 * (edges[:, 0] == TRUE)] if last else None
        yield Move(source, targets.reshape(-1, 2), len(kept), settled, capacities)
        if settled:
            edges, watch = edges[:, np.append([True, True], ~known)], [name for name in watch if name not in settled]


def _distinct(columns: Iterable[np.ndarray], possible: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The state of each history, and one history for each state. There is a state even if no history is possible."""
    codes, span = np.zeros(len(possible), dtype=np.int64), 1
    for column in columns:
        if column.dtype == object or column.max() >= 1 << 31:
            column = np.unique(column, return_inverse=True)[1]
        if span >= 1 << 31:
            codes, span = np.unique(codes, return_inverse=True)[1], len(codes)
        radix = int(column.max()) + 1
        codes, span = codes * radix + column, span * radix
    histories = np.flatnonzero(possible)
    targets = np.full(len(possible), DROPPED, dtype=np.int32)
    _, first, targets[histories] = np.unique(codes[histories], return_index=True, return_inverse=True)
    return targets, histories[first] if len(histories) else np.zeros(1, dtype=int)


def within_limits(moves: Iterable[Move], open_bits: np.ndarray) -> list[Move]:
    """The moves, unless they are too many for the conditions that are open at each."""
    taken, stored, work = [], 0, 0.0
    for move, bits in zip(moves, open_bits, strict=True):
        taken.append(move)
        stored += move.table.size
        work += move.table.size * 2**bits
        limits.require(stored, limits.MOST_STORED_CELLS, "cells in all its tables")
        limits.require(4 * move.table.size * 2**bits, limits.MOST_CELLS, "numbers held at once")
        limits.require(work, limits.MOST_WORK, "multiplications")
    return taken


def lay(circuit: Circuit, moves: Sequence[Move], inputs: Mapping[str, Part], ceiling: int) -> Part:
    """Add the automaton to the circuit, and give the top gate's law."""
    state = circuit.certain(Levels.plain(1), 0)
    for move in moves:
        kernel = circuit.table(move.table, move.states)
        state = circuit.close(circuit.apply(kernel, Levels.plain(move.states), state, inputs[move.input]))
        circuit.probes.update({name: Probe(state.step, state.row, down) for name, down in move.settled.items()})
    capacities = moves[-1].capacities
    assert capacities is not None
    levels = Levels.of(capacities.tolist(), ceiling)
    return circuit.merge(state, levels.values(ceiling).searchsorted(capacities), levels)
