"""Modules: the gates whose descendants are reached through them alone."""

from __future__ import annotations

from collections.abc import Container, Hashable, Mapping, Sequence
from typing import TypeVar

from bnmaint.model.parts import Gate

Name = TypeVar("Name", bound=Hashable)


def has_repeats(gates: Mapping[str, Gate]) -> bool:
    members = [member for gate in gates.values() for member in gate.members]
    return len(set(members)) < len(members)


def find_modules(gates: Mapping[str, Gate]) -> set[str]:
    """The gates that are independent of all that is not below them. `gates` has members first and the top last.

    A module may itself be listed many times, and its members may depend on each other.
    """
    if not has_repeats(gates):
        return set(gates)
    dates = visit_dates({name: gate.members for name, gate in gates.items()}, list(gates)[-1])
    spans: dict[str, tuple[int, int]] = {}
    modules = set()
    for name, gate in gates.items():
        if name not in dates:
            continue
        below = [spans.get(member) or dates[member][::2] for member in gate.members]
        earliest, latest = min(span[0] for span in below), max(span[1] for span in below)
        entered, left, last = dates[name]
        if entered < earliest and latest < left:
            modules.add(name)
        spans[name] = min(earliest, entered), max(latest, last)
    return modules


def visit_dates(members: Mapping[Name, Sequence[Name]], top: Name) -> dict[Name, tuple[int, int, int]]:
    """When a depth-first walk enters, leaves and last meets each name (Dutuit and Rauzy, 1996)."""
    entered, left, last = {top: 0}, {}, {top: 0}
    clock = 0
    path = [(top, iter(members[top]))]
    while path:
        name, rest = path[-1]
        for member in rest:
            clock += 1
            last[member] = clock
            if member not in entered:
                entered[member] = clock
                if member in members:
                    path.append((member, iter(members[member])))
                    break
        else:
            clock += 1
            left[name] = last[name] = clock
            path.pop()
    return {name: (date, left.get(name, date), last[name]) for name, date in entered.items()}


def gates_below(gates: Mapping[str, Gate], top: str, stop: Container[str]) -> dict[str, Gate]:
    """`top` and the gates under it, members first, going down to the components and to the names in `stop`."""
    found: dict[str, Gate] = {}
    path = [(top, iter(gates[top].members))]
    while path:
        name, rest = path[-1]
        for member in rest:
            if member in gates and member not in found and member not in stop:
                path.append((member, iter(gates[member].members)))
                break
        else:
            found[name] = gates[name]
            path.pop()
    return found
