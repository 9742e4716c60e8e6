"""Small random models in which named blocks, repeated names, capacities and shared causes all cut across each other."""

import random

CAUSES = {
    "environment": ("site", "roof", "yard"),
    "logistics": ("store",),
    "crew": ("team",),
}


def tangled_model(seed):
    draw = random.Random(seed)
    graded = draw.random() < 0.6
    names = [f"c{i}" for i in range(draw.randint(3, 6))]
    causes = draw.sample([(slot, name) for slot, each in CAUSES.items() for name in each], draw.randint(0, 3))
    free = {name for name in names if not graded or draw.random() < 0.3}
    document = {
        "shared": {name: _cause(draw, slot) for slot, name in causes},
        "components": {name: _component(draw, causes, name not in free) for name in names},
        "blocks": {},
    }
    document["system"] = _structure(draw, names, free, document["blocks"])
    if graded and draw.random() < 0.85:
        document["demand"] = draw.choice([0.3, 0.8, {0: 0.1, 0.25: 0.2, 0.7: 0.5, 1.1: 0.2}])
    return {key: value for key, value in document.items() if value}


def random_facts(draw, model, most):
    """Some nodes with a state for each, and at most one node of each output."""
    refs = [ref for ref in model.nodes() if draw.random() < 0.3 or ref.local == ""]
    chosen = {(ref.owner.name, ref.local): ref for ref in draw.sample(refs, min(draw.randint(0, most), len(refs)))}
    return {ref.name: draw.choice(ref.states) for ref in chosen.values()}


def _number(draw, low, high):
    return round(draw.uniform(low, high), 3)


def _cause(draw, slot):
    key = {"environment": "non_nominal", "logistics": "no_spare", "crew": "ineffective"}[slot]
    return {"motif": slot, key: _number(draw, 0.1, 0.6)}


def _component(draw, causes, graded):
    kind = draw.choice(["maintained"] * 3 + ["cycle"] * 2 + ["rates", "plain"] + ["levels"] * 2 * graded)
    if kind == "levels":
        return {"levels": {0: 0.15, draw.choice([0.1, 0.4]): 0.25, draw.choice([0.7, 1]): 0.6}}
    component = {"capacity": draw.choice([0.1, 0.4, 0.7, 1.25])} if graded else {}
    if kind == "plain":
        return component | {"availability": _number(draw, 0.5, 0.95)}
    if kind == "rates":
        return component | {"mttf": _number(draw, 8, 40), "mttr": _number(draw, 2, 10)}
    slots = {slot: name for slot, name in causes if draw.random() < 0.6}
    if draw.random() < 0.3:
        slots |= {"logistics": {"no_spare": 0.3}} if draw.random() < 0.5 else {"environment": {"non_nominal": 0.2}}
    work = {
        "maintenance_type": {"preventive": 0.6},
        "effectiveness": {"corrective_total": 0.4, "preventive_total": 0.8},
    }
    if kind == "maintained":
        keys = {"environment": "non_nominal_factor", "logistics": "delayed_factor", "crew": "ineffective_factor"}
        own = {"total": _number(draw, 0.8, 0.99), "partial": 0.7} | {keys[s]: _number(draw, 0.4, 0.9) for s in slots}
        return component | {"motif": "maintained", **work, **slots, "availability": own}
    keys = {"environment": "non_nominal_wear", "logistics": "logistic_delay", "crew": "ineffective_wear"}
    times = {"up_after_total": _number(draw, 20, 50), "up_after_partial": 9, "corrective": 6, "preventive": 1.5}
    times |= {keys[slot]: _number(draw, 1.5, 4) for slot in slots}
    costs = {"corrective": 50, "preventive": 20}
    return component | {"motif": "maintained_cycle", **work, **slots, "times": times, "costs": costs}


def _structure(draw, names, free, blocks):
    """Whatever has no finite capacity may be used again anywhere; anything may be, in a fault tree."""
    pool, used = list(names), []
    while len(pool) > 1 or not blocks:
        draw.shuffle(pool)
        count = min(draw.choice([2, 2, 3, 4]), len(pool))
        members, pool = pool[:count], pool[count:]
        kind = draw.choice(["series", "parallel", "parallel", "at_least", "network", "fails_if"])
        again = [name for name in used if name in free or kind == "fails_if"]
        used += members
        members += draw.sample(again, min(draw.choice([0, 1, 2]), len(again)))
        name = f"b{len(blocks)}"
        blocks[name] = _block(draw, kind, members)
        if kind == "fails_if" or free.issuperset(members):
            free = free | {name}
        pool.append(name)
    return pool[0]


def _block(draw, kind, members):
    vote = {"at_least": draw.randint(1, len(members)), "of": members}
    if kind == "network":
        ends = ["sa", "at", "sb", "bt", "ab", "st"] if len(members) > 3 else ["sa", "at", draw.choice(["st", "as"])]
        return {kind: {"from": "s", "to": "t", "links": [[*ends[i], member] for i, member in enumerate(members)]}}
    if kind == "fails_if":
        negated = [{"not": members[0]}, *members[1:]]
        return {kind: draw.choice([vote, {"or": members}, {"and": members}, {"xor": members}, {"and": negated}])}
    return vote if kind == "at_least" else {kind: members}
