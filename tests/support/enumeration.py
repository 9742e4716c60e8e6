"""Brute force over a model's dict, written from the formulas in the docs. It uses nothing of the package."""

import math
from fractions import Fraction
from functools import cache
from itertools import product

SLOTS = ("environment", "logistics", "crew")


def _grow(worlds, node, law, do):
    """Each world, which is (states, weight), split by one more node. `law` gives its probabilities from the states."""
    return [
        ({**states, node: state}, weight * share)
        for states, weight in worlds
        for state, share in ({do[node]: 1.0} if node in do else law(states)).items()
        if share > 0
    ]


def _two(first, second, share):
    return {first: 1 - share, second: share}


def _slot(worlds, motif, keys, name, do):
    if motif == "environment":
        return _grow(worlds, name, lambda _: _two("nominal", "non_nominal", keys.get("non_nominal", 0)), do)
    if motif == "logistics":
        needs = {f"{name}.{need}": keys.get(f"no_{need}", 0) for need in ("spare", "tools", "staff")}
        for node, share in needs.items():
            worlds = _grow(worlds, node, lambda _, share=share: _two("available", "missing", share), do)
        return _grow(worlds, name, lambda s: _two("ready", "delayed", any(s[n] == "missing" for n in needs)), do)
    factors = {f"{name}.{factor}": each for factor, each in keys.get("factors", {}).items()}
    for node, each in factors.items():
        worlds = _grow(worlds, node, lambda _, each=each: _two("absent", "present", each["present"]), do)

    def law(states):
        present = math.prod(each["factor"] for node, each in factors.items() if states[node] == "present")
        return _two("ineffective", "effective", (1 - keys.get("ineffective", 0)) * present)

    return _grow(worlds, name, law, do)


def _plan(worlds, keys, name, do):
    plan, seen, work = (keys.get(slot, {}) for slot in ("maintenance_type", "observation", "effectiveness"))
    monitored, factors = plan.get("condition_based", 1), work.get("restoration", [0])
    success = work.get("preventive_total", 1) + work.get("preventive_imperfect", 0) * sum(factors) / len(factors)
    missed, false_alarm = seen.get("missed", 0), seen.get("false_alarm", 0)

    def performed(states):
        if states[f"{name}.maintenance_type"] == "corrective":
            return {"corrective": 1}
        turned = seen.get("missed_to_corrective", monitored) * (states[f"{name}.observation"] == "missed")
        return _two("preventive", "corrective", turned)

    def effectiveness(states):
        if states[f"{name}.performed"] == "corrective":
            return _two("partial", "total", work.get("corrective_total", 1))
        loss = seen.get("false_alarm_loss", monitored * success) * (states[f"{name}.observation"] == "false_alarm")
        return _two("partial", "total", success - loss)

    laws = {
        "maintenance_type": lambda _: _two("corrective", "preventive", plan.get("preventive", 0)),
        "observation": lambda _: {"detected": 1 - missed - false_alarm, "missed": missed, "false_alarm": false_alarm},
        "performed": performed,
        "effectiveness": effectiveness,
    }
    for node, law in laws.items():
        worlds = _grow(worlds, f"{name}.{node}", law, do)
    return worlds


def _motif_worlds(name, keys, causes, do):
    node = {slot: keys[slot] if isinstance(keys.get(slot), str) else f"{name}.{slot}" for slot in SLOTS}

    def own(worlds, slot):
        return worlds if node[slot] in causes else _slot(worlds, slot, keys.get(slot, {}), node[slot], do)

    def factor(states, slot, bad, value):
        return value if states[node[slot]] == bad else 1

    found = []
    for standing, weight in own(own([(causes, 1.0)], "environment"), "crew"):
        cycles = _plan(own([(standing, 1.0)], "logistics"), keys, name, do)
        weighted = (_maintained if keys["motif"] == "maintained" else _cycle)(cycles, name, keys, factor, do)
        found += [(states, weight * share) for states, share in weighted]
    return found


def _maintained(worlds, name, keys, factor, do):
    given = keys["availability"]

    def intrinsic(s):
        base = given["total"] if s[f"{name}.effectiveness"] == "total" else given.get("partial", given["total"])
        return _two("down", "up", base * factor(s, "environment", "non_nominal", given.get("non_nominal_factor", 1)))

    def state(s):
        support = factor(s, "logistics", "delayed", given.get("delayed_factor", 1))
        work = factor(s, "crew", "ineffective", given.get("ineffective_factor", 1))
        return _two("down", "up", (s[f"{name}.intrinsic"] == "up") * support * work)

    return _grow(_grow(worlds, f"{name}.intrinsic", intrinsic, do), name, state, do)


def _cycle(worlds, name, keys, factor, do):
    times = keys["times"]

    def run(s):
        base = times[f"up_after_{s[f'{name}.effectiveness']}"]
        wear = factor(s, "environment", "non_nominal", times["non_nominal_wear"])
        return base / wear / factor(s, "crew", "ineffective", times["ineffective_wear"])

    def stop(s):
        if s[f"{name}.performed"] == "preventive":
            return times["preventive"]
        return times["corrective"] + times["logistic_delay"] * (factor(s, "logistics", "delayed", 0) == 0)

    mean = sum(weight * (run(s) + stop(s)) for s, weight in worlds)
    in_progress = [(s, weight * (run(s) + stop(s)) / mean) for s, weight in worlds]
    return _grow(in_progress, name, lambda s: _two("up", "down", stop(s) / (run(s) + stop(s))), do)


def _component_worlds(name, keys, causes, do):
    if "motif" in keys:
        return _motif_worlds(name, keys, causes, do)
    if "levels" in keys:
        levels = {f"{level:g}": share for level, share in keys["levels"].items()}
        if name in do:
            levels = {level: share for level, share in levels.items() if (level != "0") == (do[name] == "up")}
        worlds = _grow(
            [({}, 1.0)], f"{name}.level", lambda _: {k: v / sum(levels.values()) for k, v in levels.items()}, do
        )
        return _grow(worlds, name, lambda s: {"down" if s[f"{name}.level"] == "0" else "up": 1}, {})
    if "mttf" in keys:
        down = keys["mttr"] / (keys["mttf"] + keys["mttr"])
    else:
        down = keys["unavailability"] if "unavailability" in keys else 1 - keys["availability"]
    return _grow([({}, 1.0)], name, lambda _: _two("up", "down", down), do)


def _exact(value):
    return value if value == math.inf else Fraction(str(value))


class Enumeration:
    """The model after the interventions `do`."""

    def __init__(self, model, do=None):
        self.model, self.do = model, do or {}
        self.components = model["components"]
        self.full = {
            name: _exact(max(keys.get("levels", [keys.get("capacity", math.inf)])))
            for name, keys in self.components.items()
        }
        self.causes = [({}, 1.0)]
        for name, keys in model.get("shared", {}).items():
            self.causes = _slot(self.causes, keys["motif"], keys, name, self.do)
        self._worlds = cache(lambda name, felt: _component_worlds(name, self.components[name], dict(felt), self.do))

    def probability(self, events):
        """That each node of `events` is in its state."""
        outputs = {}
        for states, weight in self.causes:
            if all(states.get(node, state) == state for node, state in events.items()):
                key = tuple((name, states[name]) for name in self.model.get("shared", {}))
                outputs[key] = outputs.get(key, 0) + weight
        chance = cache(lambda levels: self._structure_chance(dict(zip(self.components, levels, strict=True)), events))
        total = 0.0
        for felt, weight in outputs.items():
            laws = [self._capacity_law(name, felt, events) for name in self.components]
            for each in product(*(law.items() for law in laws)):
                total += weight * math.prod(share for _, share in each) * chance(tuple(level for level, _ in each))
        return total

    def _capacity_law(self, name, felt, events):
        felt = tuple(pair for pair in felt if pair[0] in self.components[name].values())
        law = {}
        for states, weight in self._worlds(name, felt):
            if all(states.get(node, state) == state for node, state in events.items()):
                level = Fraction(states[f"{name}.level"]) if f"{name}.level" in states else self.full[name]
                level = level if states[name] == "up" else 0
                law[level] = law.get(level, 0) + weight
        return law

    def _structure_chance(self, levels, events):
        for block in self.model.get("blocks", {}):
            if block in events and (self.capacity(block, levels) > 0) != (events[block] == "up"):
                return 0
        if "system" not in events:
            return 1
        if "system" in self.do:
            return self.do["system"] == events["system"]
        capacity, demand = self.capacity(self.model["system"], levels), self.model.get("demand")
        if demand is None:
            return (capacity > 0) == (events["system"] == "up")
        demand = demand if isinstance(demand, dict) else {demand: 1}
        return sum(
            share for level, share in demand.items() if (capacity >= _exact(level)) == (events["system"] == "up")
        )

    def capacity(self, part, levels, forcing=True):
        if isinstance(part, str):
            if part in levels:
                return levels[part]
            block = self.model["blocks"][part]
            if forcing and part in self.do:
                whole = self.capacity(block, self.full, False) if "demand" in self.model else math.inf
                return whole if self.do[part] == "up" else 0
            return self.capacity(block, levels, forcing)
        if "fails_if" in part:
            return 0 if self._fails(part["fails_if"], levels, forcing) else math.inf
        if "network" in part:
            return self._flow(part["network"], levels, forcing)
        members = [
            self.capacity(each, levels, forcing) for each in part.get("series") or part.get("parallel") or part["of"]
        ]
        if "series" in part:
            return min(members)
        return sum(members) if sum(each > 0 for each in members) >= part.get("at_least", 1) else 0

    def _flow(self, network, levels, forcing):
        links = [(one, other, self.capacity(member, levels, forcing)) for one, other, member in network["links"]]
        inner = sorted({end for link in links for end in link[:2]} - {network["from"], network["to"]})
        sides = (
            {network["from"]: 0, network["to"]: 1, **dict(zip(inner, each, strict=True))}
            for each in product((0, 1), repeat=len(inner))
        )
        return min(sum(capacity for one, other, capacity in links if side[one] != side[other]) for side in sides)

    def _fails(self, gate, levels, forcing):
        if isinstance(gate, str):
            return self.capacity(gate, levels, forcing) == 0
        if "not" in gate:
            return not self._fails(gate["not"], levels, forcing)
        operands = gate.get("or") or gate.get("and") or gate.get("xor") or gate["of"]
        failed = sum(self._fails(each, levels, forcing) for each in operands)
        return (
            failed % 2 == 1 if "xor" in gate else failed >= gate.get("at_least", 1 if "or" in gate else len(operands))
        )
