"""The pace of each component of a dependent block: idle, running, overloaded, or waiting for a crew."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from bnmaint.engines.simulation.kernel.jit import part
from bnmaint.engines.simulation.kernel.records import FIXED, NONE, STANDBY
from bnmaint.engines.simulation.kernel.units import catch_up, due, schedule


@part
def call_or_release_crew(unit: Any, phase: Any, crew: Any, clock: Any) -> None:
    """After a change of phase. A component that is never repaired calls no crew."""
    if phase.capacity > 0 or phase.mean == math.inf:
        crew.busy -= unit.served
        unit.ticket = unit.served = 0
    elif unit.ticket == 0:
        clock.tickets += 1
        unit.ticket = clock.tickets


@part
def _send_crews(units: np.ndarray, index: np.ndarray, gate: Any, which: int) -> None:
    while gate.busy < gate.crews:
        first = NONE
        for at in range(gate.first_below, gate.last_below):
            unit = units[index[at]]
            if unit.ticket and not unit.served and unit.crew == which:
                first = index[at] if first < 0 or unit.ticket < units[first].ticket else first
        if first < 0:
            return
        units[first].served = 1
        gate.busy += 1


@part
def _pass_down(nodes: np.ndarray, index: np.ndarray, gate: Any) -> None:
    """A member that two gates of the block share goes at the faster pace."""
    strain = math.exp(gate.load_sharing * (gate.size / gate.ups - 1)) if gate.load_sharing and gate.ups else 1.0
    for at in range(gate.first_member, gate.first_member + gate.size):
        member = nodes[index[at]]
        idle = gate.kind == STANDBY and index[at] != gate.running
        member.speed = max(member.speed, gate.speed * (gate.dormant if idle else 1.0))
        member.load = max(member.load, gate.load * (strain if member.value > 0 else 1.0))


@part
def set_paces(machine: Any, block: Any) -> None:
    """Move the next event of each component whose pace has changed."""
    nodes, index, units = machine.nodes, machine.index, machine.units
    for at in range(block.first_inside, block.last_inside):
        nodes[index[at]].speed = nodes[index[at]].load = 0.0
    block.speed = block.load = 1.0
    for at in range(block.first_inside, block.last_inside):
        which = index[at]
        node = nodes[which]
        if which >= len(units):
            _pass_down(nodes, index, node)
            _send_crews(units, index, node, which)
            continue
        unit = units[which]
        phase, process = machine.phases[unit.phase], machine.processes[unit.process]
        speed = node.speed if node.value > 0 else 1.0 if unit.served or unit.crew < 0 else 0.0
        load = node.load if node.value > 0 and phase.kind != FIXED else 1.0
        if speed != unit.speed or load != unit.load:
            catch_up(unit, phase, process, machine.clock[0].now)
            unit.speed, unit.load = speed, load
            schedule(machine.queue, which, due(unit, phase, process))
