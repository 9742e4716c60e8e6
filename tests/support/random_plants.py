"""Small random models that mix every kind of component and structure, for the engines to agree on."""

import random

LAWS = ("weibull", "exponential", "lognormal", "gamma", "normal")
POLICIES = ("run_to_failure", "age", "block", "minimal_repair", "overhaul", "imperfect")


def random_plant(seed):
    return _Plant(seed).document()


class _Plant:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.graded = self.chance(0.4)
        self.mission = self.chance(0.25)
        self.ages = self.chance(0.3) and not self.mission
        self.timed_only = self.chance(0.4)
        self.components, self.blocks, self.reusable = {}, {}, []

    def chance(self, share):
        return self.random.random() < share

    def number(self, low, high):
        return round(self.random.uniform(low, high), 3)

    def document(self):
        document = {"system": self.structure(2, self.graded), "components": self.components}
        if self.blocks:
            document["blocks"] = self.blocks
        document["shared"] = {
            "site": {"motif": "environment", "non_nominal": self.number(0.05, 0.5)},
            "store": {"motif": "logistics", "no_spare": self.number(0.05, 0.4), "no_staff": 0.1},
        }
        if self.graded and self.chance(0.8):
            document["demand"] = self.random.choice([0.3, 0.8, {0.1: 0.3, 0.7: 0.5, 1.1: 0.2}])
        if self.mission:
            document["mission_time"] = self.random.choice([3, 12.5, 60])
        return document

    def structure(self, depth, graded):
        """Only parts without a capacity are used twice, since a capacity may not be counted twice."""
        if depth == 0 or (depth == 1 and self.chance(0.35)) or len(self.components) > 4:
            return self.leaf(graded)
        kind = self.random.choice(["series", "parallel", "at_least", "network", "fails_if", "dependent", "dependent"])
        if kind == "dependent":
            return self.named(self.dependent(graded))
        if kind == "fails_if":
            return {"fails_if": self.fault(2)}
        if kind == "network":
            ends = self.random.sample(["ab", "ac", "bc", "bd", "cd"], 5)[: self.random.choice([4, 5])]
            return {"network": {"from": "a", "to": "d", "links": [[*pair, self.leaf(graded)] for pair in ends]}}
        members = _distinct(self.structure(depth - 1, graded) for _ in range(self.random.choice([2, 2, 3])))
        return {"at_least": min(2, len(members)), "of": members} if kind == "at_least" else {kind: members}

    def named(self, structure):
        if self.chance(0.5):
            return structure
        self.blocks[f"b{len(self.blocks)}"] = structure
        return f"b{len(self.blocks) - 1}"

    def fault(self, depth):
        if depth == 0 or (depth == 1 and self.chance(0.5)) or len(self.components) > 5:
            return self.leaf(False) if depth < 2 else {"not": self.leaf(False)}
        kind = self.random.choice(["or", "and", "at_least", "xor", "not"])
        members = _distinct(self.fault(depth - 1) for _ in range({"not": 1, "at_least": 3}.get(kind, 2)))
        if kind == "at_least":
            return {"at_least": min(2, len(members)), "of": members}
        return {"not": members[0]} if kind == "not" or len(members) == 1 else {kind: members}

    def dependent(self, graded, nested=False):
        def member():
            if not nested and self.chance(0.1):
                return self.dependent(graded, True)
            if not nested and self.chance(0.2):
                return {self.random.choice(["series", "parallel"]): [member_unit(), member_unit()]}
            return member_unit()

        def member_unit():
            return self.add(self.random.choice([self.rates, self.rates, self.rates, self.cycle, self.chain]), graded)

        members = [member() for _ in range(2 if nested else self.random.choice([2, 2, 3]))]
        block = self.random.choice(
            [
                {"standby": members, "switch": self.random.choice([1, 0.7]), "dormant": self.random.choice([0, 0.4])},
                {"parallel": members, "load_sharing": self.number(0.2, 1.2)},
                {"at_least": 2, "of": members, "load_sharing": self.number(0.2, 1.2)},
                {self.random.choice(["series", "parallel"]): members, "repair_crews": 1},
            ]
        )
        return {"repair_crews": self.random.choice([1, 2]), **block} if self.chance(0.3) else block

    def leaf(self, graded):
        if self.reusable and self.chance(0.25):
            return self.random.choice(self.reusable)
        kinds = [self.rates, self.cycle, self.chain, self.steps, *[self.aging] * (4 * self.ages)]
        if not self.timed_only:
            kinds += [self.probability, self.maintained, *[self.levels] * (2 * graded)]
        name = self.add(self.random.choice(kinds), graded)
        if not graded:
            self.reusable.append(name)
        return name

    def add(self, kind, graded):
        name, component = f"c{len(self.components)}", kind()
        if graded and "markov" in component and self.chance(0.5):
            component["markov"]["states"].update(good=0.8, worn=0.3)
        elif graded and "levels" not in component:
            component["capacity"] = self.random.choice([0.1, 0.4, 0.7, 1])
        self.components[name] = component
        return name

    def probability(self):
        return {"availability": self.number(0.6, 0.95)}

    def levels(self):
        return {"levels": {0: 0.15, 0.4: 0.25, self.random.choice([0.7, 1]): 0.6}}

    def rates(self):
        return {"mttf": self.number(8, 40), "mttr": self.number(2, 10)}

    def chain(self, key="rates"):
        moves = {
            "good": {"worn": self.number(0.03, 0.2), "failed": self.number(0.005, 0.03)},
            "worn": {"failed": self.number(0.05, 0.2), "good": self.number(0.01, 0.1)},
            "failed": {"good": self.number(0.1, 0.4), "worn": self.number(0.01, 0.1)},
        }
        return {"markov": {"states": {"good": "up", "worn": "up", "failed": "down"}, key: moves}}

    def steps(self):
        return self.chain("steps")

    def slots(self, factors):
        """Some of the three slots, own or shared, and the factors through which those act."""
        choices = {
            "environment": ["site", {"non_nominal": 0.3}],
            "logistics": ["store", {"no_spare": 0.3}],
            "crew": [{"ineffective": 0.2}],
        }
        slots = {slot: self.random.choice(options) for slot, options in choices.items() if self.chance(0.35)}
        return slots, dict(factors[slot] for slot in slots)

    def timed_slots(self):
        wears = {"environment": ("non_nominal_wear", 2.5), "crew": ("ineffective_wear", 1.6)}
        return self.slots({**wears, "logistics": ("logistic_delay", 6)})

    def work(self):
        return {
            "maintenance_type": {"preventive": self.number(0.2, 0.8), "condition_based": 0.5},
            "observation": {"missed": 0.2, "false_alarm": 0.1},
            "effectiveness": {"corrective_total": 0.4, "preventive_total": 0.8},
        }

    def maintained(self):
        names = {"environment": "non_nominal_factor", "logistics": "delayed_factor", "crew": "ineffective_factor"}
        slots, factors = self.slots({slot: (name, 0.8) for slot, name in names.items()})
        return {
            "motif": "maintained",
            **self.work(),
            **slots,
            "availability": {"total": 0.95, "partial": 0.7, **factors},
        }

    def cycle(self):
        slots, factors = self.timed_slots()
        times = {"up_after_total": self.number(20, 50), "corrective": self.number(3, 9), **factors}
        if self.chance(0.5):
            slots, times = {**slots, **self.work()}, {**times, "up_after_partial": 9, "preventive": 1.5}
        return {"motif": "maintained_cycle", **slots, "times": times, "costs": {"corrective": 50, "preventive": 20}}

    def aging(self):
        law, kind = self.random.choice(LAWS), self.random.choice(POLICIES)
        life = {
            "weibull": {"shape": self.number(0.7, 3), "scale": 25},
            "exponential": {"rate": 0.04},
            "lognormal": {"mu": 3, "sigma": self.number(0.2, 1)},
            "gamma": {"shape": self.number(0.7, 5), "scale": 10},
            "normal": {"mean": 25, "sd": self.number(5, 20)},
        }[law]
        policy = {"kind": kind} if kind == "run_to_failure" else {"kind": kind, "interval": self.number(8, 30)}
        policy |= {"overhaul": {"periods": 3, "degradation": 1.3}, "imperfect": {"periods": 3, "restoration": 0.6}}.get(
            kind, {}
        )
        slots, factors = self.timed_slots()
        times, costs = {"corrective": 4, "preventive": 1.5, **factors}, {"corrective": 50, "preventive": 20}
        if "periods" in policy:
            costs["renewal"] = 90
        return {"motif": "aging", "life": {law: life}, "policy": policy, **slots, "times": times, "costs": costs}


def _distinct(members):
    kept = []
    for member in members:
        if member not in kept:
            kept.append(member)
    return kept
