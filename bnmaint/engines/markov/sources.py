"""Where chains come from: each kind of component writes its own, one for each standing condition."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bnmaint.engines.markov import motifs
from bnmaint.engines.markov.chains import INSTANT, Chains, Process, TooLarge, gather
from bnmaint.model.expressions import ONE, Env, apply
from bnmaint.model.shapes import OUTPUT, Aging, Chain, Cycle, Shape, Table

MOST_LENT_STATES = 64


class Source(ABC):
    """`shape` has the standing nodes, and its output's parents are the conditions.

    The rows of what it gives run over the rows of `env`, and within each over the combinations of the conditions.
    """

    shape: Shape
    timed = True
    markov = True
    note = ""  # on what was assumed, for the user
    steps = False

    @property
    def combinations(self) -> int:
        return math.prod(motifs.sizes(self.shape, self.shape.output.parents))

    @abstractmethod
    def processes(self, env: Env, rows: int) -> Iterator[tuple[np.ndarray, Process]]:
        """Some of the rows and their chains, until all are given."""


class ComponentSource(Source):
    """A component whose chain has the same states and moves whatever its numbers."""

    def __init__(self, written: Shape, conditions: tuple[str, ...] | None = None) -> None:
        self.written = written
        self.conditions = motifs.conditions(written) if conditions is None else conditions
        passing = motifs.drawn_afresh(written)
        output = replace(written.output, parents=self.conditions, table=None)
        nodes = tuple(output if node.name == OUTPUT else node for node in written.nodes if node.name not in passing)
        self.shape = replace(written, nodes=nodes, process=None)

    def processes(self, env: Env, rows: int) -> Iterator[tuple[np.ndarray, Process]]:
        yield np.arange(rows * self.combinations), self.process(env, rows)

    @abstractmethod
    def process(self, env: Env, rows: int) -> Process: ...

    def parents(self, env: Env, rows: int, shape: Shape | None = None) -> np.ndarray:
        """The law of the output's parents as written: rows by conditions by their combinations."""
        return motifs.joint_law(shape or self.written, env, rows, self.conditions, self.written.output.parents)

    def mean(self, table: Table, parents: np.ndarray, env: Env) -> np.ndarray:
        values = motifs.evaluated(table, env, len(parents)).reshape(len(parents), 1, -1)
        return (parents * np.where(parents > 0, values, 0.0)).sum(axis=2).ravel()


class Drawn(ComponentSource):
    """Probabilities alone. For a mission the state is drawn once; for the long run it is drawn again at the rate 1."""

    timed = False

    def __init__(self, written: Shape, lent: bool) -> None:
        super().__init__(written, tuple(written.inputs))
        self.lent = lent

    def process(self, env: Env, rows: int) -> Process:
        states = self.written.output.states
        law = motifs.joint_law(self.written, env, rows, self.conditions, (OUTPUT,)).reshape(-1, len(states))
        moving = len(states) if self.lent and len(states) <= MOST_LENT_STATES else 0
        sources, targets = np.nonzero(~np.eye(moving, dtype=bool))
        return Process(Chains(sources, targets, law[:, targets], law), np.arange(len(states)), states.__getitem__)


class Written(ComponentSource):
    """A chain that the user wrote, or two states with constant rates."""

    def __init__(self, written: Shape, chain: Chain) -> None:
        super().__init__(written)
        self.chain, self.steps = chain, chain.steps

    def process(self, env: Env, rows: int) -> Process:
        states, parents = self.written.output.states, self.parents(env, rows)
        moves = [move for move in self.chain.rates if move[0] != move[1]]
        rates = np.zeros((rows * self.combinations, len(moves)))
        for i, move in enumerate(moves):
            rates[:, i] = self.mean(self.chain.rates[move], parents, env)
        start = np.zeros((len(rates), len(states)))
        start[:, self.chain.start] = 1
        sources, targets = np.array(moves, dtype=np.intp).reshape(-1, 2).T
        return Process(Chains(sources, targets, rates, start, self.steps), np.arange(len(states)), states.__getitem__)


class Cycling(ComponentSource):
    """Runs and stops of exponential length: a state for each mean run, then one for each mean stop.

    A stop is drawn as a run ends. The next run is drawn as the stop ends, given the kind of stop that it was.
    """

    note = "Runs and stops are taken as exponential, and a mission starts with a fresh run."

    def __init__(self, written: Shape, cycle: Cycle) -> None:
        super().__init__(written)
        self.cycle = cycle
        self.run_of, self.stop_of = self.kinds(cycle.run), self.kinds(cycle.stop)
        self.runs, self.stops = int(self.run_of.max()) + 1, int(self.stop_of.max()) + 1

    def kinds(self, table: Table) -> np.ndarray:
        """For each combination of the parents, its kind: those with one formula under every condition are alike."""
        parents = self.written.output.parents
        formulas: dict[object, int] = {}
        cells = np.array([formulas.setdefault(cell, len(formulas)) for cell in table.cells])[table.layout].ravel()
        standing = motifs.places(self.written, parents, [name for name in parents if name in self.conditions])
        passing = motifs.places(self.written, parents, [name for name in parents if name not in self.conditions])
        grid = np.zeros((passing.max() + 1, standing.max() + 1), dtype=np.intp)
        grid[passing, standing] = cells
        return np.unique(grid, axis=0, return_inverse=True)[1].ravel()[passing]

    def draws(self, env: Env, rows: int) -> tuple[np.ndarray, np.ndarray]:
        """The law of the state in which a run ends, and the mean costs of that intervention."""
        parents = self.parents(env, rows)
        law = gather(parents, self.runs + self.stop_of, self.runs + self.stops).reshape(-1, self.runs + self.stops)
        costs = [self.mean(cost, parents, env) for cost in (self.cycle.corrective_cost, self.cycle.preventive_cost)]
        return law, np.stack(costs, axis=1)

    def process(self, env: Env, rows: int) -> Process:
        runs, stops, parents = self.runs, self.stops, self.parents(env, rows)
        first = self.parents(env, rows, motifs.forced(self.written, self.cycle.start))
        pairs = gather(parents, self.stop_of * runs + self.run_of, stops * runs).reshape(-1, stops, runs)
        stop_law = pairs.sum(axis=2, keepdims=True)
        run_rates = self._rates(self.cycle.run, self.run_of, parents + first, env)[..., None]
        stop_rates = self._rates(self.cycle.stop, self.stop_of, parents, env)[..., None]
        falls = run_rates * stop_law.transpose(0, 2, 1)
        rises = stop_rates * pairs / np.where(stop_law > 0, stop_law, 1.0)
        up, down = np.arange(runs), runs + np.arange(stops)
        chains = Chains(
            np.concatenate([up.repeat(stops), down.repeat(runs)]),
            np.concatenate([np.tile(down, runs), np.tile(up, stops)]),
            np.hstack([falls.reshape(len(pairs), -1), rises.reshape(len(pairs), -1)]),
            gather(first, self.run_of, runs + stops).reshape(len(pairs), -1),
        )
        costs = np.zeros((len(pairs), runs + stops, 2))
        costs[:, :runs] = run_rates * self.draws(env, rows)[1][:, None]
        return Process(chains, np.repeat([0, 1], [runs, stops]), self.describe, costs)

    def _rates(self, table: Table, kinds: np.ndarray, weights: np.ndarray, env: Env) -> np.ndarray:
        """One over the mean time of each kind, and 0 for a kind that is never drawn."""
        times = np.broadcast_to(motifs.evaluated(table, env, len(weights)).reshape(len(weights), 1, -1), weights.shape)
        means = [np.where(weights > 0, times, -1.0)[..., kinds == kind].max(axis=2) for kind in range(kinds.max() + 1)]
        mean = np.stack(means, axis=2).reshape(-1, len(means))
        return np.where(mean < 0, 0.0, 1 / np.maximum(mean, 1 / INSTANT))

    def describe(self, state: int) -> str:
        """Up or down, with the states of the nodes that set this run or stop apart."""
        running = state < self.runs
        alike = self.run_of == state if running else self.stop_of == state - self.runs
        parents, words = self.written.output.parents, []
        for name in parents:
            seen = set(motifs.places(self.written, parents, [name])[alike].tolist())
            if len(seen) == 1 and len(self.written.states(name)) > 1:
                words.append(self.written.states(name)[seen.pop()])
        return ("up" if running else "down") + (f" ({', '.join(words)})" if words else "")


def as_cycle(aging: Aging) -> Cycle:
    """The cycle of a unit run to failure. Its runs are right for an exponential life alone."""
    rate = aging.life.get("rate", ONE)
    runs = tuple(apply("/", ONE, apply("*", rate, wear)) for wear in aging.wear.cells)
    free = Table((apply("-", ONE, ONE),), np.zeros_like(aging.wear.layout))
    return Cycle(Table(runs, aging.wear.layout), aging.corrective_time, aging.corrective_cost, free, {})


def why_not_markov(shape: Shape) -> str | None:
    """What keeps a component from being a chain, or None."""
    process = shape.process
    if not isinstance(process, Aging):
        return None
    if process.law not in ("exponential", None):
        return f"its {process.law} life ages, and a Markov chain has no memory of age"
    if process.kind != "run_to_failure":
        return f"its policy {process.kind} acts at fixed times, and a Markov chain has no clock"
    return None


def component_source(shape: Shape, lent: bool = False) -> ComponentSource:
    process = shape.process
    if process is None:
        return Drawn(shape, lent)
    if isinstance(process, Chain):
        return Written(shape, process)
    if isinstance(process, Cycle):
        return Cycling(shape, process)
    if isinstance(process, Aging) and why_not_markov(shape) is None:
        return Cycling(shape, as_cycle(process))
    raise TooLarge("a process that is no Markov chain")
