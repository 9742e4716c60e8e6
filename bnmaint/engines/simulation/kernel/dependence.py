"""The pace of each component of a dependent block: idle, running, overloaded, or waiting for a crew."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from bnmaint.engines.simulation.kernel.jit import inlined, part, spliced
from bnmaint.engines.simulation.kernel.records import FIXED, NONE, STANDBY
from bnmaint.engines.simulation.kernel.units import catch_up, due, schedule


@part
def call_or_release_crew(unit: Any, phase: Any, crew: Any, clock: Any) -> None:
    """After a change of phase. A component that is never repaired calls no crew."""
    if phase.capacity > 0 or phase.mean == math.inf:
        crew.busy -= unit.served
        crew.calls -= unit.ticket > 0
        unit.ticket = unit.served = 0
    elif unit.ticket == 0:
        clock.tickets += 1
        crew.calls += 1
        unit.ticket = clock.tickets


@part
def _send_crew(units: np.ndarray, lists: np.ndarray, gate: Any, which: int) -> int:
    """Give a free crew to the component that has waited longest, and return that component, or NONE."""
    first = NONE
    if gate.busy < min(gate.crews, gate.calls):
        for at in range(gate.first_below, gate.last_below):
            unit = units[lists[at]]
            if unit.ticket and not unit.served and unit.crew == which:
                first = lists[at] if first < 0 or unit.ticket < units[first].ticket else first
        units[first].served = 1
        gate.busy += 1
    return first


@part
def _pass_down(nodes: np.ndarray, lists: np.ndarray, gate: Any) -> None:
    """A member that two gates of the block share goes at the faster pace."""
    strain = math.exp(gate.load_sharing * (gate.size / gate.ups - 1)) if gate.load_sharing and gate.ups else 1.0
    for at in range(gate.first_member, gate.first_member + gate.size):
        member = nodes[lists[at]]
        idle = gate.kind == STANDBY and lists[at] != gate.running
        member.speed = max(member.speed, gate.speed * (gate.dormant if idle else 1.0))
        member.load = max(member.load, gate.load * (strain if member.value > 0 else 1.0))


@inlined
def _set_pace(machine: Any, which: int) -> None:
    unit, node = machine.units[which], machine.nodes[which]
    phase, process = machine.phases[unit.phase], machine.processes[unit.process]
    speed = node.speed if node.value > 0 else 1.0 if unit.served or unit.crew < 0 else 0.0
    load = node.load if node.value > 0 and phase.kind != FIXED else 1.0
    if speed != unit.speed or load != unit.load:
        catch_up(unit, phase, process, machine.clock[0].now)
        unit.speed, unit.load = speed, load
        schedule(machine.queue, which, due(unit, phase, process))


@spliced
def pace_queue(machine: Any, changed: int) -> None:
    """With crews alone, an event touches only its own component and the next in line, however large the block."""
    units, crew = machine.units, machine.units[changed].crew
    for which in (changed, _send_crew(units, machine.lists, machine.nodes[crew], crew)):
        if which >= 0:
            _set_pace(machine, which)


@spliced
def pace_block(machine: Any, block: Any) -> None:
    """Move the next event of each component whose pace has changed."""
    nodes, lists, units = machine.nodes, machine.lists, machine.units
    for at in range(block.first_inside, block.last_inside):
        nodes[lists[at]].speed = nodes[lists[at]].load = 0.0
    block.speed = block.load = 1.0
    for at in range(block.first_inside, block.last_inside):
        which = lists[at]
        if which < len(units):
            _set_pace(machine, which)
        else:
            _pass_down(nodes, lists, nodes[which])
            while _send_crew(units, lists, nodes[which], which) >= 0:
                pass
