"""Carrying a change of one component up through the gates."""

from __future__ import annotations

from typing import Any

import numpy as np

from bnmaint.engines.simulation.kernel.draws import uniform
from bnmaint.engines.simulation.kernel.jit import inlined, part, spliced
from bnmaint.engines.simulation.kernel.records import (
    AT_LEAST,
    NETWORK,
    NONE,
    NOT,
    SERIES,
    STANDBY,
    UNLIMITED,
    UNLIMITED_BIT,
)

_UNSEEN = -2


@inlined
def mark_dirty(nodes: np.ndarray, clock: Any, gate: int) -> None:
    """Dirty gates wait in a heap, so that each is worked out after its members. `nodes[i].heap` is its i-th place."""
    if not nodes[gate].dirty:
        nodes[gate].dirty = 1
        at = clock.dirty
        clock.dirty += 1
        while at > 0 and nodes[(at - 1) >> 1].heap > gate:
            nodes[at].heap = nodes[(at - 1) >> 1].heap
            at = (at - 1) >> 1
        nodes[at].heap = gate


@spliced
def _take_lowest(nodes: np.ndarray, clock: Any) -> int:
    lowest = nodes[0].heap
    nodes[lowest].dirty = 0
    clock.dirty -= 1
    last, at, child = nodes[clock.dirty].heap, 0, 1
    while child < clock.dirty:
        child += child + 1 < clock.dirty and nodes[child + 1].heap < nodes[child].heap
        if nodes[child].heap > last:
            break
        nodes[at].heap = nodes[child].heap
        at, child = child, 2 * child + 1
    nodes[at].heap = last
    return lowest


@inlined
def set_value(nodes: np.ndarray, lists: np.ndarray, clock: Any, which: int, value: int) -> None:
    """Give a node its capacity, and keep its parents' counts of their members."""
    node = nodes[which]
    old = node.value
    if value != old:
        node.value = value
        for at in range(node.first_parent, node.last_parent):
            parent = nodes[lists[at]]
            parent.ups += int(value > 0) - int(old > 0)
            parent.unlimited += (value >> UNLIMITED_BIT) - (old >> UNLIMITED_BIT)
            parent.total += (value & (UNLIMITED - 1)) - (old & (UNLIMITED - 1))
            mark_dirty(nodes, clock, lists[at])


@part
def _widen(arcs: np.ndarray, junctions: np.ndarray, gate: Any) -> int:
    """Send what the shortest path with room can carry from one terminal to the other, and give that amount."""
    source = gate.first_junction
    sink = source + 1
    for at in range(sink, gate.last_junction):
        junctions[at].via = _UNSEEN
    junctions[source].via, junctions[source].queue = NONE, source
    read, written = source, sink
    while read < written and junctions[sink].via == _UNSEEN:
        arc = junctions[junctions[read].queue].first_arc
        read += 1
        while arc >= 0:
            head = arcs[arc].head
            if arcs[arc].room > 0 and junctions[head].via == _UNSEEN:
                junctions[head].via, junctions[written].queue = arc, head
                written += 1
            arc = arcs[arc].next
    amount, arc = (0 if junctions[sink].via == _UNSEEN else UNLIMITED), junctions[sink].via
    while arc >= 0:
        amount = min(amount, arcs[arc].room)
        arc = junctions[arcs[arc ^ 1].head].via
    if amount > UNLIMITED // 2:
        return UNLIMITED
    arc = junctions[sink].via
    while arc >= 0:
        arcs[arc].room -= amount
        arcs[arc ^ 1].room += amount
        arc = junctions[arcs[arc ^ 1].head].via
    return amount


@part
def _greatest_flow(nodes: np.ndarray, lists: np.ndarray, arcs: np.ndarray, junctions: np.ndarray, gate: Any) -> int:
    if gate.joined:  # the last search ended on an unlimited path, which most events leave whole
        arc = junctions[gate.first_junction + 1].via
        while arc >= 0 and nodes[lists[gate.first_member + (arc - gate.first_arc) // 2]].value == UNLIMITED:
            arc = junctions[arcs[arc ^ 1].head].via
        if arc < 0:
            return UNLIMITED
    for link in range(gate.size):
        arc = gate.first_arc + 2 * link
        arcs[arc].room = arcs[arc + 1].room = nodes[lists[gate.first_member + link]].value
    flow, amount = 0, 1
    while 0 < amount < UNLIMITED:
        amount = _widen(arcs, junctions, gate)
        flow += amount
    gate.joined = amount == UNLIMITED
    return min(flow, UNLIMITED)


@part
def _change_over(nodes: np.ndarray, lists: np.ndarray, units: np.ndarray, phases: np.ndarray, gate: Any) -> int:
    """Find a standby gate's running member. Returns a component that a failed changeover breaks first, or NONE."""
    if gate.running >= 0 and nodes[gate.running].value > 0:
        return NONE
    if gate.breaking < 0 or nodes[gate.breaking].value == 0:
        called = NONE
        for at in range(gate.first_member + gate.size - 1, gate.first_member - 1, -1):
            called = lists[at] if nodes[lists[at]].value > 0 else called
        gate.breaking = NONE
        if called < 0 or gate.running < 0 or uniform(gate) < gate.switch:
            gate.running = called
            return NONE
        gate.breaking, gate.cursor = called, nodes[called].first_below
    while gate.cursor < nodes[gate.breaking].last_below:
        unit = lists[gate.cursor]
        gate.cursor += 1
        phase = phases[units[unit].phase]
        if phase.capacity > 0 and phase.first_break < phase.last_break:
            return unit
    gate.running, gate.breaking = gate.breaking, NONE  # nothing in it can fail
    return NONE


@spliced
def propagate(machine: Any) -> int:
    """Work out the dirty gates. Returns NONE when done, or a component that must break before it can go on."""
    nodes, lists, clock = machine.nodes, machine.lists, machine.clock[0]
    while clock.dirty:
        which = _take_lowest(nodes, clock)
        gate = nodes[which]
        if gate.kind <= AT_LEAST:
            adding = (gate.kind != SERIES) & (gate.unlimited + gate.logic == 0)
            value = (gate.total if adding else UNLIMITED) * (gate.ups >= gate.least)
            if gate.kind == SERIES and gate.unlimited < gate.size and value > 0:
                for at in range(gate.first_member, gate.first_member + gate.size):
                    value = min(value, nodes[lists[at]].value)
        elif gate.kind == NETWORK:
            value = _greatest_flow(nodes, lists, machine.arcs, machine.junctions, gate)
        elif gate.kind == STANDBY:
            broken = _change_over(nodes, lists, machine.units, machine.phases, gate)
            if broken >= 0:
                mark_dirty(nodes, clock, which)
                return broken
            value = nodes[gate.running].value if gate.running >= 0 else 0
        else:
            value = UNLIMITED * ((gate.size - gate.ups) & 1 == (gate.kind == NOT))
        set_value(nodes, lists, clock, which, UNLIMITED if gate.logic and value > 0 else value)
    return NONE
