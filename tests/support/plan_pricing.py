"""The price of a plan, from the model's dict, by summing over every state. It shares no code with the package."""

import math
from itertools import product

import numpy as np
from scipy import optimize, stats

from tests.support.capacities import capacity, exact, shortfall_chance


def hazard_of(component):
    """The cumulative hazard as a function of age; None for a component that has no life."""
    if "failure_rate" in component:
        return lambda age: component["failure_rate"] * age
    if "life" not in component:
        return None
    ((law, given),) = component["life"].items()
    if law == "weibull":
        return lambda age: (age / given["scale"]) ** given["shape"]
    frozen = {
        "exponential": lambda: stats.expon(scale=1 / given["rate"]),
        "gamma": lambda: stats.gamma(given["shape"], scale=given["scale"]),
        "lognormal": lambda: stats.lognorm(given["sigma"], scale=math.exp(given["mu"])),
        "normal": lambda: stats.norm(given["mean"], given["sd"]),
    }[law]()
    start = frozen.logsf(0)
    return lambda age: start - frozen.logsf(age)


class Reference:
    """A state is (time, cost so far, {component: (age after its last action, the time of that action)})."""

    def __init__(self, document):
        self.components, self.schedule = document["components"], document["schedule"]
        self.hazards = {name: hazard_of(component) for name, component in self.components.items()}
        levels = [list(map(exact, c.get("levels", (c.get("capacity", math.inf), 0)))) for c in self.components.values()]
        states = (dict(zip(self.components, each, strict=True)) for each in product(*levels))
        delivered = (capacity(document["system"], state, document.get("blocks", {})) for state in states)
        self.met = 1 - np.array([shortfall_chance(document, each) for each in delivered])
        shared = {name: cause["non_nominal"] for name, cause in document.get("shared", {}).items()}
        self.conditions = [
            (math.prod(shared[name] if bad else 1 - shared[name] for name, bad in each.items()), each)
            for each in (dict(zip(shared, bad, strict=True)) for bad in product((False, True), repeat=len(shared)))
        ]

    def _wears(self, component, conditions):
        where = component.get("environment", {"non_nominal": 0})
        harsh = conditions[where] if isinstance(where, str) else where["non_nominal"]
        return [(1 - harsh, 1), (harsh, component.get("times", {}).get("non_nominal_wear", 1))]

    def _accrued(self, last, time):
        return {name: self.hazards[name](age + time - at) - self.hazards[name](age) for name, (age, at) in last.items()}

    def reliability(self, last, time):
        accrued, total = self._accrued(last, time), 0.0
        for weight, conditions in self.conditions:
            met = self.met
            for name, component in self.components.items():
                if name in accrued:
                    up = sum(
                        share * math.exp(-wear * accrued[name]) for share, wear in self._wears(component, conditions)
                    )
                else:
                    up = component.get("availability", 0)
                law = list(component["levels"].values()) if "levels" in component else [up, 1 - up]
                met = np.dot(law, met.reshape(len(law), -1))
            total += weight * met[0]
        return total

    def _repairs(self, last, time):
        return sum(
            weight * share * wear * hazard * self.components[name].get("costs", {}).get("corrective", 0)
            for name, hazard in self._accrued(last, time).items()
            for weight, conditions in self.conditions
            for share, wear in self._wears(self.components[name], conditions)
        )

    def _run(self, now, cost, last, looks):
        def margin(time):
            return self.reliability(last, time) - self.schedule["min_reliability"]

        times = np.linspace(now, self.schedule["horizon"], looks + 1)
        fall = next((k for k, time in enumerate(times) if margin(time) < (0 if k else 1e-12)), None)
        end = (
            times[-1]
            if fall is None
            else optimize.brentq(margin, *times[fall - 1 : fall + 1], xtol=1e-13)
            if fall
            else now
        )
        return end, cost + self._repairs(last, end) - self._repairs(last, now), last

    def start(self, looks=1):
        return self._run(0.0, 0.0, {name: (0.0, 0.0) for name, hazard in self.hazards.items() if hazard}, looks)

    def do(self, state, name, looks=1):
        (now, cost, last), action = state, self.schedule["actions"][name]
        age, at = last[action["component"]]
        last = {**last, action["component"]: ((age + now - at) * (1 - action["restoration"]), now)}
        return self._run(now, cost + action["cost"], last, looks)

    def price(self, sequence, looks=1):
        """The cost, which is None if the plan runs out; and when each action, and any next one, falls due."""
        state, times = self.start(looks), []
        for name in sequence:
            if state[0] < self.schedule["horizon"]:
                times.append(state[0])
                state = self.do(state, name, looks)
        return (state[1], times) if state[0] == self.schedule["horizon"] else (None, [*times, state[0]])

    def cheapest(self, ceiling):
        """The least cost of all plans under `ceiling`, by trying every sequence."""
        waiting, costs = [self.start()], []
        while waiting:
            state = waiting.pop()
            if state[0] == self.schedule["horizon"]:
                costs.append(state[1])
            else:
                actions = self.schedule["actions"]
                waiting += [self.do(state, name) for name in actions if state[1] + actions[name]["cost"] < ceiling]
        return min(costs)
