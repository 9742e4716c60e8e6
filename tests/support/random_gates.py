"""Random two-state structures over `Gate`s, and their truth tables."""

import itertools

import numpy as np

from bnmaint.model.parts import Gate

COHERENT = ("series", "parallel", "series", "parallel", "at_least", "network")
ANY_KIND = (*COHERENT, "not", "xor")


def random_gates(rng, kinds=ANY_KIND, components=7, count=8):
    """Gates in which names repeat freely; every gate is under the last, `system`."""
    names = [f"c{i}" for i in range(components)]
    gates, loose = {}, []
    for i in range(count):
        name, kind = "system" if i == count - 1 else f"g{i}", rng.choice(kinds)
        members = rng.choices(names, k=rng.randint(3, 6) if kind == "network" else rng.randint(1, 4))
        if name == "system":
            members += loose
            kind = "series" if kind == "not" else kind
        members = members[:1] if kind == "not" else members
        links = tuple(tuple(rng.choices("abcd", k=2)) for _ in members) if kind == "network" else ()
        least = rng.randint(1, len(members)) if kind == "at_least" else 0
        gates[name] = Gate(name, kind, tuple(members), least, links, ("a", "b") if links else ("", ""))
        loose = [each for each in loose if each not in members] + [name]
        names.append(name)
    return gates


def leaves(gates):
    return sorted({member for gate in gates.values() for member in gate.members} - set(gates))


def truth_table(gates, components):
    """For every name, whether it is up in each combination of the components' states."""
    rows = np.array(list(itertools.product((True, False), repeat=len(components))))
    up = dict(zip(components, rows.T, strict=True))
    for name, gate in gates.items():
        members = np.array([up[member] for member in gate.members])
        if gate.kind == "network":
            up[name] = _joined(gate, members)
        elif gate.kind == "not":
            up[name] = ~members[0]
        elif gate.kind == "xor":
            up[name] = (~members).sum(axis=0) % 2 == 0
        else:
            up[name] = members.sum(axis=0) >= {"series": len(members), "at_least": gate.least}.get(gate.kind, 1)
    return up


def _joined(gate, members):
    ends = {end for link in (*gate.links, gate.terminals) for end in link}
    reached = {end: np.full(members.shape[1], end == gate.terminals[0]) for end in ends}
    for _ in ends:
        for (one, other), works in zip(gate.links, members, strict=True):
            both = works & (reached[one] | reached[other])
            reached[one], reached[other] = reached[one] | both, reached[other] | both
    return reached[gate.terminals[1]]
