"""Orders of the inputs, on which the size of a diagram depends."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from bnmaint.model.parts import Gate


def orders(gates: Mapping[str, Gate], links: Mapping[str, Sequence[int]]) -> Iterator[list[str]]:
    members = {name: list(gate.members) for name, gate in gates.items()}
    for name, order in links.items():
        members[name] = [gates[name].members[link] for link in order] + members[name]
    yield _depth_first(members, next(reversed(gates)))


def _depth_first(members: Mapping[str, Sequence[str]], top: str) -> list[str]:
    seen: dict[str, None] = {}
    pending = [top]
    while pending:
        name = pending.pop()
        if name not in seen:
            seen[name] = None
            pending.extend(reversed(members.get(name, ())))
    return [name for name in seen if name not in members]
