"""A structure's capacity read straight from the model's dict, and random structures to try it on."""

import math
from fractions import Fraction
from itertools import product


def exact(number):
    return number if number == math.inf else Fraction(str(number))


def capacity(structure, own, blocks):
    """`own` has each component's capacity."""
    if isinstance(structure, str):
        return own[structure] if structure in own else capacity(blocks[structure], own, blocks)
    if "fails_if" in structure:
        return 0 if _happens(structure["fails_if"], own, blocks) else math.inf
    if "network" in structure:
        return _least_cut(structure["network"], own, blocks)
    members = next(structure[key] for key in ("series", "parallel", "standby", "of") if key in structure)
    parts = [capacity(member, own, blocks) for member in members]
    if "series" in structure:
        return min(parts)
    if "standby" in structure:
        return next(filter(None, parts), 0)
    return sum(parts) if sum(part > 0 for part in parts) >= structure.get("at_least", 0) else 0


def shortfall_chance(document, delivered):
    """The probability that the demand is not met."""
    if "demand" not in document:
        return float(delivered == 0)
    return sum(chance for level, chance in demands(document) if delivered < level)


def demands(document):
    demand = document["demand"]
    return [(exact(level), chance) for level, chance in (demand if isinstance(demand, dict) else {demand: 1}).items()]


def _happens(gate, own, blocks):
    if isinstance(gate, str):
        return capacity(gate, own, blocks) == 0
    if "not" in gate:
        return not _happens(gate["not"], own, blocks)
    kind = next(key for key in ("or", "and", "xor", "of") if key in gate)
    count = sum(_happens(member, own, blocks) for member in gate[kind])
    return (
        count % 2 == 1 if kind == "xor" else count >= {"or": 1, "and": len(gate[kind])}.get(kind, gate.get("at_least"))
    )


def _least_cut(network, own, blocks):
    links = [(a, b, capacity(member, own, blocks)) for a, b, member in network["links"]]
    inner = sorted({end for link in links for end in link[:2]} - {network["from"], network["to"]})
    cuts = []
    for sides in product((0, 1), repeat=len(inner)):
        side = {network["from"]: 0, network["to"]: 1, **dict(zip(inner, sides, strict=True))}
        cuts.append(sum(width for a, b, width in links if side[a] != side[b]))
    return min(cuts)


def random_structure(random, names, free, monotone=False):
    """A structure that uses each of `names` once. Those in `free` have no capacity, and may appear again."""

    def pick(items):
        return items[random.integers(len(items))]

    def tree(members):
        if len(members) == 1:
            return {"not": members[0]} if not monotone and random.random() < 0.25 else members[0]
        parts = [tree(part) for part in split(members, random.integers(2, len(members) + 1))]
        kind = pick(["or", "and", "at_least"] + ["xor"] * (not monotone))
        return (
            {"at_least": int(random.integers(1, len(parts) + 1)), "of": parts} if kind == "at_least" else {kind: parts}
        )

    def split(members, count):
        return [members[k::count] for k in range(count)]

    def block(members):
        if len(members) == 1:
            others = [name for name in free if name != members[0]]
            return {"series": [members[0], pick(others)]} if others and random.random() < 0.3 else members[0]
        kind = pick(["series", "parallel", "parallel", "at_least", "network", "network", "fails_if"])
        if kind == "fails_if":
            return {kind: tree([*members, *[name for name in free[:1] if name not in members]])}
        count = random.integers(2, len(members) + 1) if kind != "network" else min(len(members), 7)
        parts = [block(part) for part in split(members, count)]
        if kind == "network":
            ends = ["sa", "at", "sb", "bt", "ab", pick(["st", "ta", "bs"]), "ba"]
            return {kind: {"from": "s", "to": "t", "links": [[*ends[k], part] for k, part in enumerate(parts)]}}
        return {"at_least": int(random.integers(1, count + 1)), "of": parts} if kind == "at_least" else {kind: parts}

    return block([names[k] for k in random.permutation(len(names))])
