"""Scheduling problems for tests and benchmarks."""

import numpy as np

import bnmaint
from tests.support.capacities import random_structure
from tests.support.plan_pricing import Reference


def aging(shape, scale, repair=0.0, **more):
    life = {"weibull": {"shape": shape, "scale": scale}}
    return {"motif": "aging", "life": life, "costs": {"corrective": repair}, **more}


def production_line(stages=20, seed=0):
    """Stages of one to four units in series, each unit with an overhaul and a replacement. 20 stages hold 50 units."""
    random = np.random.default_rng(seed)
    components, actions, line = {}, {}, []
    for stage in range(stages):
        count = 1 + stage % 4
        names = [f"S{stage + 1}{'abcd'[k]}" for k in range(count)]
        line.append({"parallel": names})
        for name in names:
            shape, scale = random.uniform(1.4, 3), random.uniform(8, 24) * (3 if count == 1 else 1)
            capacity = (12, 12, 6, 4)[count - 1]
            components[name] = aging(
                round(shape, 2), round(scale, 1), round(random.uniform(4, 12), 1), capacity=capacity
            )
            price = random.uniform(5, 30)
            for work, restoration, share in (
                ("overhaul", random.uniform(0.3, 0.7), random.uniform(0.2, 0.5)),
                ("replace", 1, 1),
            ):
                actions[f"{work}_{name}"] = {
                    "component": name,
                    "restoration": round(restoration, 2),
                    "cost": round(price * share, 1),
                }
    return {
        "time_unit": "y",
        "components": components,
        "system": {"series": line},
        "demand": 12,
        "schedule": {"horizon": 20, "min_reliability": 0.9, "actions": actions},
    }


def with_schedule(components, system, horizon, floor, actions=(), **more):
    """`actions` holds (name, component, restoration, cost)."""
    actions = {name: {"component": on, "restoration": share, "cost": cost} for name, on, share, cost in actions}
    schedule = {"horizon": horizon, "min_reliability": floor, "actions": actions}
    return {"components": components, "system": system, "schedule": schedule, **more}


def three_units():
    components = {"A": aging(2, 12, 8), "B": aging(1.8, 6, 3), "C": aging(2.2, 7, 4)}
    actions = [("new_A", "A", 1, 14), ("fix_A", "A", 0.5, 6), ("new_B", "B", 1, 5), ("fix_C", "C", 0.6, 3)]
    return with_schedule(components, {"series": ["A", {"parallel": ["B", "C"]}]}, 10, 0.85, actions, time_unit="y")


def random_problem(seed, size, weibull=False, monotone=True):
    """A model that loads, with every component that ages served, and a floor that needs a few actions."""
    random = np.random.default_rng(seed)
    while True:
        document = _draft(random, size, weibull, monotone)
        try:
            bnmaint.load(document)
        except bnmaint.ModelError as error:
            assert "twice" in str(error)
            continue
        reference = Reference(document)
        new, early = (reference.reliability(reference.start()[2], time) for time in (0, random.uniform(3.5, 5)))
        if new - early > 0.01:
            document["schedule"]["min_reliability"] = round(float(early), 4)
            return document


def _draft(random, size, weibull, monotone):
    def between(low, high):
        return round(random.uniform(low, high), 2)

    components, actions, sized = {}, [], random.random() < 0.6
    for k in range(size):
        name, kind = f"C{k}", random.integers(9) if k > 1 else random.integers(6)
        component = aging(between(0.7, 3), between(8, 25), between(0, 9))
        if kind < 4 and not weibull:
            component["life"] = [
                {"gamma": {"shape": between(0.6, 4), "scale": between(3, 8)}},
                {"lognormal": {"mu": between(2, 3), "sigma": between(0.4, 1.2)}},
                {"normal": {"mean": between(8, 16), "sd": between(3, 7)}},
                {"exponential": {"rate": between(0.02, 0.1)}},
            ][kind]
        if random.random() < 0.5:
            component["environment"] = ["site", "site", "room", {"non_nominal": 0.4}][random.integers(4)]
            component["times"] = {"non_nominal_wear": between(1.2, 3)}
        if kind > 5:
            plain = [
                {"failure_rate": 0.03, "repair_rate": 2},
                {"availability": 0.97},
                {"levels": {0: 0.02, 0.3: 0.1, 0.8: 0.88}},
            ]
            component = plain[kind - 6 if sized else min(kind - 6, 1)]
        if sized and "levels" not in component and k:
            component["capacity"] = [0.1, 0.3, 0.7, 0.8][random.integers(4)]
        if "availability" not in component and "levels" not in component:
            actions.append((f"a{k}", name, [1, between(0, 1)][random.integers(2)], between(3, 7)))
        components[name] = component
    actions.append(("extra", "C0", between(0, 1), between(3, 7)))
    free = [name for name, component in components.items() if not {"capacity", "levels"} & set(component)]
    more = {"shared": {name: {"motif": "environment", "non_nominal": between(0.1, 0.6)} for name in ("site", "room")}}
    if sized:
        more["demand"] = [0.3, 0.8, {0: 0.1, 0.4: 0.5, 0.8: 0.3, 1.1: 0.1}][random.integers(3)]
    return with_schedule(
        components, random_structure(random, list(components), free, monotone), 10, 0.5, actions, **more
    )
