"""The chains of a dependent block, one for each standing condition of its members."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bnmaint.engines.markov import motifs
from bnmaint.engines.markov.block import Block, Unit
from bnmaint.engines.markov.block_shape import block_shape, setting
from bnmaint.engines.markov.chains import Chains, Process, TooLarge, batches, gather
from bnmaint.engines.markov.exploring import Factor, Graph, Rules
from bnmaint.engines.markov.sources import Cycling, Source
from bnmaint.model.expressions import Env

MOST_CONDITIONS = 4096
MOST_STATES_IN_ALL = 1 << 21


class BlockSource(Source):
    note = "Each dependent block was solved as a Markov chain, with exponential times."

    def __init__(self, block: Block) -> None:
        self.block = block
        self.shape = block_shape(block, MOST_CONDITIONS)
        self._found: dict[bytes, tuple[Rules, Graph]] = {}

    def processes(self, env: Env, rows: int) -> Iterator[tuple[np.ndarray, Process]]:
        values, processes, costs = self._factors(env, rows)
        names = list(values)
        table = np.stack([values[name] for name in names], axis=1)
        patterns, pattern_of = np.unique(np.packbits(table > 0, axis=1), axis=0, return_inverse=True)
        for number, pattern in enumerate(patterns):
            alike = np.flatnonzero(pattern_of.ravel() == number)
            if pattern.tobytes() not in self._found:
                possible = frozenset(name for name, value in zip(names, table[alike[0]], strict=True) if value > 0)
                rules = Rules(self.block, processes, possible)
                self._found[pattern.tobytes()] = rules, rules.explore()
            rules, graph = self._found[pattern.tobytes()]
            if len(graph.states) * self.combinations > MOST_STATES_IN_ALL:
                raise TooLarge(
                    f"a chain of {len(graph.states):,} states under each of {self.combinations:,} standing conditions, "
                    f"and the limit is {MOST_STATES_IN_ALL:,} states in all"
                )
            for some in (alike[part] for part in batches(len(alike), 4 * len(graph.moves))):
                own = {name: value[some] for name, value in values.items()}
                yield some, _process(rules, graph, own, {unit: cost[some] for unit, cost in costs.items()})

    def _factors(self, env: Env, rows: int) -> tuple[dict[Factor, np.ndarray], list[Process], dict[int, np.ndarray]]:
        """The value of every factor, each unit's own chain, and the costs of the units that have any."""
        block, values, processes, costs = self.block, dict[Factor, np.ndarray](), [], {}
        for i, unit in enumerate(block.units):
            paths = [block.model.numbers.paths[number] for number in unit.first.numbers]
            own = {**env, **{key: env[path] for key, path in zip(unit.first.shape.keys, paths, strict=True)}}
            felt = [unit.first.node_name(name) for name in unit.source.conditions]
            within = motifs.places(self.shape, self.shape.output.parents, felt)
            spread = (np.arange(rows)[:, None] * unit.source.combinations + within).ravel()
            process = unit.source.process(own, rows)
            processes.append(process)
            if isinstance(unit.source, Cycling):
                falls, cost = unit.source.draws(own, rows)
                costs[i] = cost[spread]
            else:
                down = np.array([capacity == 0 for capacity in unit.first.capacities])
                falls = np.broadcast_to(down & (down.cumsum() == 1), process.chains.start.shape) * 1.0
            for kind, table in zip(("move", "start", "fall"), _restricted(unit, process, falls), strict=True):
                values.update({(kind, i, j): column for j, column in enumerate(table[spread].T)})
            values["stop", i] = np.ones(len(spread))
        for name, gate in block.gates.items():
            switch, dormant, sharing = (
                np.broadcast_to(env.get(setting(gate, key), getattr(gate, key)), rows).repeat(self.combinations)
                for key in ("switch", "dormant", "load_sharing")
            )
            if gate.kind == "standby":
                values.update({("switch", name): switch, ("miss", name): 1 - switch, ("dormant", name): dormant})
            for up in range(1, len(gate.members) + 1) if gate.load_sharing else ():
                # Past exp(80) a member fails at once, to every digit.
                values["load", name, up] = np.exp(np.minimum(sharing * (len(gate.members) / up - 1), 80.0))
        return values, processes, costs


def _restricted(unit: Unit, process: Process, falls: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The unit's rates, start and falls, within the states that an intervention leaves it."""
    chains = process.chains
    if unit.allowed is None:
        return chains.rates, chains.start, falls
    allowed = np.isin(process.outputs, unit.allowed)
    start = chains.start * allowed
    start[:, allowed.argmax()] += chains.start @ ~allowed
    moving = allowed[chains.targets] & allowed[chains.sources] & any(unit.first.capacities[i] for i in unit.allowed)
    return chains.rates * moving, start, falls * 0


def _process(rules: Rules, graph: Graph, values: dict[Factor, np.ndarray], costs: dict[int, np.ndarray]) -> Process:
    rows, size = len(values["stop", 0]), len(graph.states)
    terms, paid = np.ones((rows, len(graph.terms))), np.zeros((2, rows, len(graph.terms)))
    for i, term in enumerate(graph.terms):
        for factor in term:
            terms[:, i] *= values[factor]
            if factor[0] == "stop" and factor[1] in costs:
                paid[:, :, i] += costs[factor[1]].T
    sources, targets, used, copies = np.array(graph.moves, dtype=np.intp).reshape(-1, 4).T
    rates, moving = terms[:, used] * copies, sources != targets
    first, first_terms, many = (np.array(column) for column in zip(*graph.start, strict=True))
    start = gather(terms[:, first_terms] * many, first, size)
    return Process(
        Chains(sources[moving], targets[moving], rates[:, moving], start),
        np.array(graph.joint_states),
        lambda state: rules.describe(graph.states[state]),
        np.moveaxis(gather(paid[:, :, used] * rates, sources, size), 0, -1) if costs else None,
    )
