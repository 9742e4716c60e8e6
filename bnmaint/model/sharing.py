"""A name may appear many times. These are the uses that have no meaning, or no exact treatment."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from bnmaint.model.parts import UNLIMITED, Gate, Instance
from bnmaint.model.reading import Reader

_SUMS = ("parallel", "at_least", "network")
_NONE: frozenset[str] = frozenset()


def refuse_double_capacity(reader: Reader, gates: Mapping[str, Gate], components: Mapping[str, Instance]) -> None:
    kinds = {id(each.capacities): each.capacities for each in components.values()}
    limited = {key for key, capacities in kinds.items() if any(0 < each < UNLIMITED for each in capacities)}
    if not limited:
        return
    uses = Counter(member for gate in gates.values() for member in gate.members)
    # For each name, one component whose capacity it carries, and the repeated names that it carries.
    witness = {name: name for name, each in components.items() if id(each.capacities) in limited}
    carried = {name: frozenset([name]) for name in witness if uses[name] > 1}
    for name, gate in gates.items():
        limiting = [member for member in gate.members if member in witness]
        if gate.logic or not limiting:
            continue
        witness[name] = witness[limiting[0]]
        counts = Counter(each for member in limiting for each in carried.get(member, _NONE))
        twice = [witness[each] for each, count in counts.items() if count > 1] if gate.kind in _SUMS else []
        if twice:
            advice = "put it in series with the group instead"
            reader.fault(gate.line, gate.path, f"the capacity of '{min(twice)}' would be counted twice here; {advice}")
        if counts or uses[name] > 1:
            carried[name] = frozenset([*counts, name] if uses[name] > 1 else counts)


def refuse_unsound_dependence(reader: Reader, gates: Mapping[str, Gate], components: Mapping[str, Instance]) -> None:
    dependent = [gate for gate in gates.values() if gate.dependent]
    if not dependent:
        return
    uses = Counter(member for gate in gates.values() for member in gate.members)
    for gate in dependent:
        what = "standby" if gate.kind == "standby" else "load_sharing" if gate.load_sharing else "repair_crews"
        inside = _uses_below(gates, gate.members)
        for name in inside:
            if name in components and components[name].shape.process is None:
                advice = "give it mttf and mttr, or a motif with times, outside any common_cause group"
                reader.fault(gate.line, gate.path, f"'{name}' has no times, which {what} needs; {advice}")
            elif inside[name] < uses[name]:
                shown = _first_component(gates, name) if name in gates and gates[name].helper else name
                message = f"'{shown}' is in this block with {what} and is also used elsewhere"
                reader.fault(gate.line, gate.path, f"{message}, which has no exact treatment; name the block there")
        if what != "repair_crews":
            shared = Counter(name for member in gate.members for name in _uses_below(gates, (member,)))
            for name in (name for name, count in shared.items() if count > 1 and name in components):
                advice = "put it in series with the block instead"
                reader.fault(gate.line, gate.path, f"'{name}' is in two members of this block with {what}; {advice}")


def _uses_below(gates: Mapping[str, Gate], members: tuple[str, ...]) -> Counter[str]:
    uses = Counter(members)
    waiting = [name for name in uses if name in gates]
    for name in waiting:
        for member in gates[name].members:
            if member in gates and member not in uses:
                waiting.append(member)
            uses[member] += 1
    return uses


def _first_component(gates: Mapping[str, Gate], name: str) -> str:
    while name in gates:
        name = gates[name].members[0]
    return name
