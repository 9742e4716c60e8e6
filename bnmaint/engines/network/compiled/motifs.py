"""The small networks of many instances of one shape, summed down to the law of each one's output."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnmaint.engines.network.compiled.contraction import Contraction, Factor, multiply, schedule
from bnmaint.engines.network.compiled.outputs import Output, numbers, output_of
from bnmaint.errors import Unsupported
from bnmaint.model.expressions import Env
from bnmaint.model.shapes import OUTPUT, Node, Shape


class Known(NamedTuple):
    """Evidence and interventions by node, as arrays of its states by members.

    `seen` is 1 for the states that the evidence allows. `forced` is 0 for those that an intervention rules out, and
    otherwise ranks them: the highest takes all when none has any probability.
    """

    seen: Mapping[str, np.ndarray] = {}
    forced: Mapping[str, np.ndarray] = {}

    def of(self, rows: slice) -> Known:
        return Known(*({name: array[:, rows] for name, array in each.items()} for each in self))


class Motifs:
    """Laws and adjoints have the axes: the output's states, the shape's inputs, members, samples."""

    def __init__(
        self, shape: Shape, env: Env, known: Known, wanted: Collection[str] = (), output: Output | None = None
    ) -> None:
        self._shape, self._known = shape, known
        self._axes = (OUTPUT, *shape.inputs)
        self._sizes = _sizes(shape)
        self.output = output or output_of(shape, env)
        self._tables = {node.name: self._table(node, env) for node in _ancestry(shape, [*known.seen, *wanted])}
        self._observed = [self._observe(name, table) for name, table in self._tables.items()]

    def covers(self, names: Iterable[str]) -> bool:
        return all(name in self._tables for name in names)

    def law(self) -> np.ndarray:
        """The output's law given the inputs, joint with the evidence."""
        return self._whole(self._contraction.result)

    def rate(self, amount: np.ndarray) -> np.ndarray:
        """`law`, weighted by how fast one of the output's amounts, stops or a cost, comes."""
        factors = [*self._observed, *self._per_time, Factor(self._shape.output.parents, amount)]
        return self._whole(Contraction(factors, self._sizes, self._axes).result)

    def marginals(self, adjoint: np.ndarray) -> dict[str, np.ndarray]:
        """For each node, the weights of its states by members and samples, from the adjoint of `law`."""
        adjoints = self._contraction.adjoints(Factor(self._axes, adjoint))
        return {
            name: multiply(table, own, (name,)).array
            for name, table, own in zip(self._tables, self._observed, adjoints, strict=False)
        }

    @cached_property
    def _contraction(self) -> Contraction:
        lengths = [] if self.output.length is None else [Factor(self._shape.output.parents, self.output.length)]
        return Contraction([*self._observed, *self._per_time, *lengths], self._sizes, self._axes)

    @cached_property
    def _per_time(self) -> list[Factor]:
        """One over the mean length of a cycle given the standing conditions: after interventions, before evidence."""
        if self.output.length is None:
            return []
        drawn = [node.name for node in _ancestry(self._shape, ()) if node.per_cycle and node.name != OUTPUT]
        factors = [*(self._tables[name] for name in drawn), Factor(self._shape.output.parents, self.output.length)]
        standing = tuple(name for name in self._sizes if name not in drawn)
        names, mean = Contraction(factors, self._sizes, standing).result
        if not np.real(mean).all():
            raise Unsupported("its cycle takes no time; give it a time up or a time down")
        return [Factor(names, 1 / mean)]

    def _table(self, node: Node, env: Env) -> Factor:
        table = self.output.law if node.name == OUTPUT or node.table is None else numbers(node.table, env)
        if node.name in self._known.forced:
            table = forced_table(table, self._known.forced[node.name])
        return Factor((*node.parents, node.name), table)

    def _observe(self, name: str, table: Factor) -> Factor:
        seen = self._known.seen.get(name)
        return table if seen is None else Factor(table.names, table.array * seen[:, :, None])

    def _whole(self, factor: Factor) -> np.ndarray:
        array = factor.over(self._axes)
        return np.broadcast_to(array, (*(self._sizes[name] for name in self._axes), *array.shape[-2:]))


def forced_table(table: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """The table with the states that are left rescaled. A member that has every state left keeps its own."""
    ranks = ranks[:, :, None]
    left = table * (ranks > 0)
    total = left.sum(axis=-3, keepdims=True)
    best = np.arange(len(ranks))[:, None, None] == ranks.argmax(axis=0)
    return np.where(ranks.all(axis=0), table, np.where(total == 0, best, left / (total + (total == 0))))


def footprint(shape: Shape) -> int:
    """The numbers that summing one instance holds."""
    outlines = tuple(((*node.parents, node.name), True, True) for node in shape.nodes)
    return schedule(outlines, tuple(_sizes(shape).items()), (OUTPUT, *shape.inputs)).cells


def _sizes(shape: Shape) -> dict[str, int]:
    return {name: len(shape.states(name)) for name in (*shape.inputs, *shape.by_name)}


def _ancestry(shape: Shape, names: Iterable[str]) -> list[Node]:
    """The output, these nodes and all their ancestors, parents first. The other nodes sum to 1."""
    needed = {OUTPUT, *names}
    for node in reversed(shape.nodes):
        if node.name in needed:
            needed.update(node.parents)
    return [node for node in shape.nodes if node.name in needed]
