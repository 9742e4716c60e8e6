"""Interventions on blocks, written into the structure."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from bnmaint.engines.network.compiled.levels import Scale, whole_numbers
from bnmaint.engines.network.compiled.tallies import is_logical, tally
from bnmaint.engines.network.diagrams.frontier import link_order
from bnmaint.engines.network.diagrams.modules import gates_below
from bnmaint.model.model import Model
from bnmaint.model.parts import HELPER_MARK, Gate


def force_blocks(model: Model, do: Mapping[str, bool], scale: Scale) -> tuple[Mapping[str, Gate], dict[str, int]]:
    """The gates with each forced block replaced by a constant, and the capacities of those constants.

    The block stays in the structure, in series with something that is down, so that its members can still be observed.
    """
    if not do:
        return model.gates, {}
    gates: dict[str, Gate] = {}
    constants: dict[str, int] = {}
    forced = {name: f"{name}{HELPER_MARK}forced" for name in do}

    def force(name: str) -> None:
        never, muted, instead = (f"{name}{HELPER_MARK}{word}" for word in ("never", "muted", "instead"))
        constants[never], constants[instead] = 0, _full_capacity(model, name, scale) if do[name] else 0
        gates[muted] = Gate(muted, "series", (name, never), logic=True)
        gates[forced[name]] = Gate(forced[name], "parallel", (muted, instead))

    for name in do:
        if name in model.components:
            force(name)
    for name, gate in model.gates.items():
        touched = not forced.keys().isdisjoint(gate.members)
        gates[name] = replace(gate, members=tuple(forced.get(each, each) for each in gate.members)) if touched else gate
        if name in do:
            force(name)
    return gates, constants


def _full_capacity(model: Model, block: str, scale: Scale) -> int:
    """What a block delivers with every component at its best."""
    full: dict[str, int] = {}

    def of(name: str) -> int:
        return full[name] if name in full else scale.units(max(model.components[name].capacities))

    for name, gate in gates_below(model.gates, block, ()).items() if block in model.gates else ():
        members = [of(member) for member in gate.members]
        if is_logical(gate) or min(members) == scale.ceiling:
            full[name] = scale.ceiling
            continue
        seen = tally(gate, scale.ceiling, members)
        for place in dict.fromkeys([*(link_order(gate) if gate.links else ()), *range(len(members))]):
            seen.see(place, whole_numbers([members[place]], scale.ceiling))
        full[name] = int(seen.capacity()[0])
    return of(block)
