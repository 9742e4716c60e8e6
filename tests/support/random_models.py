"""Small random models, as the dicts that `bnmaint.load` takes."""

import random


def random_model(seed, cycles=True, capacities=None, faults=True):
    """Up to five components with shared causes, repeated names, and by chance capacities and a demand."""
    draw = random.Random(seed)
    capacities = draw.random() < 0.35 if capacities is None else capacities
    names = [f"C{i}" for i in range(draw.randint(2, 5))]
    shared = {
        "site": {"motif": "environment", "non_nominal": _share(draw)},
        "store": {"motif": "logistics", **_logistics(draw)},
        "team": {"motif": "crew", **_crew(draw)},
    }
    components = {name: _component(draw, cycles, capacities) for name in names}
    model = {"shared": shared, "components": components, "blocks": {}}
    if capacities:
        limited = [name for name in names if "levels" in components[name] or draw.random() < 0.8]
        for name in limited:
            if "levels" not in components[name]:
                components[name]["capacity"] = draw.choice([0.1, 0.7, 1, 2, 3.5])
        free = [name for name in names if name not in limited]
        model["system"] = _partition(draw, names, free, model["blocks"])
        model["demand"] = draw.choice([0.8, 1, 2, {0: 0.1, 0.7: 0.5, 3: 0.4}])
    else:
        model["blocks"]["inner"] = _structure(draw, names, 1, faults)
        model["system"] = {
            draw.choice(["series", "parallel"]): ["inner", _structure(draw, [*names, "inner"], 2, faults)]
        }
    return model


def _share(draw, most=0.6):
    return round(draw.uniform(0.02, most), 3)


def _logistics(draw):
    return {key: _share(draw, 0.3) for key in ("no_spare", "no_tools", "no_staff") if draw.random() < 0.6}


def _crew(draw):
    factors = {f"f{i}": {"present": _share(draw), "factor": 1 - _share(draw)} for i in range(draw.randint(0, 2))}
    return {"ineffective": _share(draw, 0.3), "factors": factors}


def _component(draw, cycles, capacities):
    kind = draw.choice(
        ["probability", "rates", "maintained", "maintained"] + ["cycle"] * 2 * cycles + ["levels"] * capacities
    )
    if kind == "probability":
        return {draw.choice(["availability", "unavailability"]): _share(draw, 0.95)}
    if kind == "rates":
        return {"mttf": draw.randint(20, 200), "mttr": draw.randint(2, 40)}
    if kind == "levels":
        return {"levels": {0: 0.125, 0.7: 0.25, 2: 0.625}}
    slots = {
        "maintenance_type": {"preventive": _share(draw, 0.9), "condition_based": _share(draw, 0.9)},
        "observation": {"missed": _share(draw, 0.3), "false_alarm": _share(draw, 0.3)},
        "effectiveness": {
            "corrective_total": _share(draw, 0.9),
            "preventive_total": _share(draw),
            "preventive_imperfect": _share(draw, 0.4),
            "restoration": [_share(draw, 0.9) for _ in range(draw.randint(1, 3))],
        },
        "environment": draw.choice(["site", "site", {"non_nominal": _share(draw)}]),
        "logistics": draw.choice(["store", _logistics(draw)]),
        "crew": draw.choice(["team", "team", _crew(draw)]),
    }
    slots = {slot: keys for slot, keys in slots.items() if draw.random() < 0.65}
    if kind == "maintained":
        keys = ("total", "partial", "non_nominal_factor", "delayed_factor", "ineffective_factor")
        return {"motif": "maintained", **slots, "availability": {key: 1 - _share(draw, 0.4) for key in keys}}
    times = {
        "up_after_total": draw.randint(100, 300),
        "up_after_partial": draw.randint(20, 100),
        "corrective": draw.randint(5, 30),
        "preventive": draw.randint(1, 10),
        "logistic_delay": draw.randint(5, 60),
        "non_nominal_wear": 1 + 4 * _share(draw),
        "ineffective_wear": 1 + 4 * _share(draw),
    }
    costs = {"corrective": draw.randint(50, 500), "preventive": draw.randint(5, 50)}
    return {"motif": "maintained_cycle", **slots, "times": times, "costs": costs}


def _network(draw, members):
    ends = ["in", "out", "x", "y"][: 2 + len(members) // 2]
    links = [["in", "out", members[0]]] if len(ends) == 2 else [["in", "x", members[0]], ["x", "out", members[1]]]
    links += [[*draw.sample(ends, 2), member] for member in members[len(links) :]]
    return {"network": {"from": "in", "to": "out", "links": links}}


def _join(draw, members):
    kind = draw.choice(["series", "parallel", "parallel", "at_least", "network"])
    if kind == "network":
        return _network(draw, members)
    return {"at_least": draw.randint(1, len(members)), "of": members} if kind == "at_least" else {kind: members}


def _structure(draw, names, depth, faults):
    if faults and draw.random() < 0.2:
        return {"fails_if": _fault(draw, names, depth)}
    count = draw.randint(2, 5 - depth)
    return _join(
        draw,
        [
            _structure(draw, names, depth - 1, faults) if depth and draw.random() < 0.4 else draw.choice(names)
            for _ in range(count)
        ],
    )


def _fault(draw, names, depth):
    operands = [
        _fault(draw, names, depth - 1) if depth and draw.random() < 0.4 else draw.choice(names) for _ in range(3)
    ]
    kind = draw.choice(["or", "and", "at_least", "xor", "not"])
    if kind == "at_least":
        return {"at_least": 2, "of": operands}
    return {kind: operands[0] if kind == "not" else operands[: draw.randint(2, 3)]}


def _partition(draw, names, free, blocks):
    """Each of `names` once, so that no capacity counts twice. Those in `free` have none, and may come again."""
    if len(names) == 1:
        return {"series": [names[0], draw.choice(free)]} if free and draw.random() < 0.5 else names[0]
    cuts = sorted(draw.sample(range(1, len(names)), draw.randint(1, len(names) - 1)))
    parts = [names[start:end] for start, end in zip([0, *cuts], [*cuts, len(names)], strict=True)]
    joined = _join(draw, [_partition(draw, part, free, blocks) for part in parts])
    if draw.random() < 0.5:
        return joined
    blocks[name := f"B{len(blocks)}"] = joined
    return name
