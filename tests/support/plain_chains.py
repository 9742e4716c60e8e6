"""Markov chains by the textbook route, as a reference: every state listed, a dense generator, and scipy's solvers."""

from itertools import product

import numpy as np
from scipy import linalg


class PlainChain:
    """`moves(state)` yields (next state, rate)."""

    def __init__(self, start, moves):
        self.states, edges = [start], []
        numbers = {start: 0}
        for state in self.states:
            for target, rate in moves(state):
                if rate:
                    if target not in numbers:
                        numbers[target] = len(self.states)
                        self.states.append(target)
                    edges.append((numbers[state], numbers[target], rate))
        self.generator = np.zeros((len(self.states),) * 2)
        for source, target, rate in edges:
            self.generator[source, target] += rate
            self.generator[source, source] -= rate

    def where(self, test):
        return np.array([bool(test(state)) for state in self.states])

    def long_run(self):
        equations = self.generator.T.copy()
        equations[0] = 1
        return linalg.solve(equations, np.eye(len(equations))[0])

    def probability(self, test, time=None):
        law = self.long_run() if time is None else linalg.expm(self.generator * time)[0]
        return law[self.where(test)].sum()

    def frequency(self, is_up):
        up = self.where(is_up)
        return self.long_run()[up] @ self.generator[up][:, ~up].sum(axis=1)

    def reliability(self, is_up, time):
        up = self.where(is_up)
        return linalg.expm(self.generator[up][:, up] * time)[0].sum() if up[0] else 0.0

    def mttf(self, is_up):
        up = self.where(is_up)
        return linalg.solve(-self.generator[up][:, up], np.ones(up.sum()))[0] if up[0] else 0.0


def independent(rates):
    """Two-state units with (failure, repair) rates. A state says of each whether it is up."""

    def moves(state):
        for i, up in enumerate(state):
            yield (*state[:i], not up, *state[i + 1 :]), rates[i][not up]

    return PlainChain((True,) * len(rates), moves)


def dependent(rates, crews=None, sharing=0.0, standby=False, dormant=0.0, switch=1.0):
    """One block of two-state units. A state is those that are down, first failed first, and the one running."""
    count = len(rates)

    def call(down, chance):
        spare = next((i for i in range(count) if i not in down), None)
        yield (down, spare), chance * (1 if spare is None else switch)
        if spare is not None:
            yield from call((*down, spare), chance * (1 - switch))

    def moves(state):
        down, running = state
        for i in down[:crews]:
            yield (tuple(j for j in down if j != i), i if standby and running is None else running), rates[i][1]
        for i in (i for i in range(count) if i not in down):
            rate = rates[i][0] * np.exp(sharing * (count / (count - len(down)) - 1))
            if standby and i == running:
                yield from call((*down, i), rate)
            else:
                yield ((*down, i), running), rate * (dormant if standby else 1)

    return PlainChain(((), 0 if standby else None), moves)


def conditions(*laws):
    """Each combination of independent standing conditions, given as {value: probability}, with its probability."""
    for choice in product(*(law.items() for law in laws)):
        yield [value for value, _ in choice], np.prod([chance for _, chance in choice])
