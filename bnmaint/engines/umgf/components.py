"""Each component's own small network, summed down to the law of its output given the shared causes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from bnmaint.errors import Unsupported
from bnmaint.model.expressions import Env
from bnmaint.model.model import Model
from bnmaint.model.parts import Group
from bnmaint.model.shapes import OUTPUT, Aging, Chain, Cycle, Node, Shape, Solved

MOST_MOTIF_CELLS = 1 << 22
_BATCH = 4096


class Factor(NamedTuple):
    """An array whose first axis is the members (or of length 1), and whose others are `names`."""

    names: tuple[str, ...]
    array: np.ndarray


class Summary(NamedTuple):
    """Of some instances of one shape. Each array's axes are the members, then the shape's inputs."""

    group: Group
    law: np.ndarray  # and last the output's states
    costs: tuple[np.ndarray, ...]  # corrective and preventive, per time unit; empty without interventions


def summarise(model: Model, groups: Sequence[Group]) -> Iterator[Summary]:
    values = model.numbers.vary()
    for whole in groups:
        for start in range(0, len(whole.members), _BATCH):
            group = Group(whole.shape, whole.members[start : start + _BATCH], whole.indices[start : start + _BATCH])
            yield _Network(model, group, group.env(values)).summary()


def parents_law(model: Model, group: Group) -> np.ndarray:
    """The joint law of the output's parents. Its axes are the members, the shape's inputs, then those parents."""
    return _Network(model, group, group.env(model.numbers.vary())).parents_law()


class _Network:
    def __init__(self, model: Model, group: Group, env: Env) -> None:
        self.model, self.group, self.env = model, group, env
        self.shape: Shape = group.shape
        self.ancestors = _ancestors(self.shape)

    def summary(self) -> Summary:
        law, costs, standing = self._output()
        tables = [self._table(node) for node in standing]
        inputs = tuple(self.shape.inputs)

        def averaged(factor: Factor, names: tuple[str, ...]) -> np.ndarray:
            array = _arrange(self._sum_out([*tables, factor], standing), names)
            return np.broadcast_to(array, (len(self.group.members), *self._sizes(names)))

        return Summary(self.group, averaged(law, (*inputs, OUTPUT)), tuple(averaged(cost, inputs) for cost in costs))

    def parents_law(self) -> np.ndarray:
        parents, inputs = self.shape.output.parents, tuple(self.shape.inputs)
        sizes = self._sizes(parents)
        laws = []
        for chosen in np.eye(math.prod(sizes)):
            factors = [*map(self._table, self.ancestors), self._factor(parents, chosen.reshape(sizes))]
            law = _arrange(self._sum_out(factors, self.ancestors), inputs)
            laws.append(np.broadcast_to(law, (len(self.group.members), *self._sizes(inputs))))
        return np.stack(laws, axis=-1).reshape(*laws[0].shape, *sizes)

    def _output(self) -> tuple[Factor, list[Factor], list[Node]]:
        """The output's law and costs given some nodes, and the nodes that are left to be summed out."""
        process, parents = self.shape.process, self.shape.output.parents
        if process is None:
            return self._table(self.shape.output), [], self.ancestors
        if isinstance(process, Solved):
            solution = process.solve(self.env)
            costs = [self._factor(parents, cost) for cost in (solution.corrective_cost, solution.preventive_cost)]
            return self._factor((*parents, OUTPUT), solution.table), costs, self.ancestors
        if isinstance(process, Chain) and process.two_state:
            return self._two_states(process), [], self.ancestors
        if isinstance(process, Cycle | Aging) and self.model.mission_time is None:
            return self._renewal(process)
        reason = "the UMGF engine needs the state probabilities of this component, which only a Markov chain gives"
        raise Unsupported(self.model.problem(reason, self.group.members[0]))

    def _two_states(self, chain: Chain) -> Factor:
        parents = self.shape.output.parents
        failure, repair = (
            self._factor(parents, chain.rates[move].evaluate(self.env)).array for move in ((0, 1), (1, 0))
        )
        still = failure + repair == 0
        pace = np.where(still, 1.0, failure + repair)
        elapsed = pace * (math.inf if self.model.mission_time is None else self.model.mission_time)
        up = np.where(still, 1.0, (repair + failure * np.exp(-elapsed)) / pace)
        return Factor((*parents, OUTPUT), np.stack([up, failure / pace * -np.expm1(-elapsed)], axis=-1))

    def _renewal(self, process: Cycle | Aging) -> tuple[Factor, list[Factor], list[Node]]:
        """Renewal and reward: given the standing conditions, the share of the time up is E[run] / E[run + stop]."""
        means = process.means(self.env)
        drawn = [node for node in self.ancestors if node.per_cycle]
        tables = [self._table(node) for node in drawn]
        expected = [
            self._sum_out([*tables, self._factor(self.shape.output.parents, mean)], drawn)
            for mean in (means.run, means.stop, means.corrective_cost, means.preventive_cost)
        ]
        names = expected[0].names
        run, stop, *costs = np.broadcast_arrays(*[_arrange(factor, names) for factor in expected])
        endless = np.isinf(run)
        length = np.where(endless, 1.0, run + stop)
        law = np.stack([np.where(endless, 1.0, run / length), np.where(endless, 0.0, stop / length)], axis=-1)
        rates = [Factor(names, np.where(endless, 0.0, cost / length)) for cost in costs]
        return Factor((*names, OUTPUT), law), rates, [node for node in self.ancestors if not node.per_cycle]

    def _sizes(self, names: Sequence[str]) -> tuple[int, ...]:
        return tuple(len(self.shape.states(name)) for name in names)

    def _table(self, node: Node) -> Factor:
        assert node.table is not None
        return self._factor((*node.parents, node.name), node.table.evaluate(self.env))

    def _factor(self, names: tuple[str, ...], array: np.ndarray) -> Factor:
        sizes = self._sizes(names)
        full = np.broadcast_to(array, np.broadcast_shapes(np.shape(array), (1, 1, *sizes)))
        return Factor(names, full[:, 0])

    def _sum_out(self, factors: list[Factor], nodes: Sequence[Node]) -> Factor:
        left = [node.name for node in nodes]
        while left:
            cells = {name: math.prod(self._sizes(_names([f for f in factors if name in f.names]))) for name in left}
            name = min(left, key=cells.__getitem__)
            left.remove(name)
            names, array = self._multiply([factor for factor in factors if name in factor.names])
            summed = Factor(tuple(other for other in names if other != name), array.sum(axis=1 + names.index(name)))
            factors = [*(factor for factor in factors if name not in factor.names), summed]
        return self._multiply(factors)

    def _multiply(self, factors: list[Factor]) -> Factor:
        names = _names(factors)
        if math.prod(self._sizes(names)) > MOST_MOTIF_CELLS:
            reason = f"summing its motif needs a table over the UMGF engine's limit of {MOST_MOTIF_CELLS:,} cells"
            raise Unsupported(self.model.problem(reason, self.group.members[0]))
        return Factor(names, reduce(_times, [_arrange(factor, names) for factor in factors]))


def _times(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """A product in which an impossible state weighs nothing, even when its run is endless."""
    with np.errstate(invalid="ignore"):
        return np.where((left == 0) | (right == 0), 0.0, left * right)


def _names(factors: list[Factor]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for factor in factors for name in factor.names))


def _arrange(factor: Factor, names: tuple[str, ...]) -> np.ndarray:
    """The array with its axes in the order of `names`, of length 1 for those that it lacks."""
    order = [1 + factor.names.index(name) for name in names if name in factor.names]
    missing = tuple(1 + i for i, name in enumerate(names) if name not in factor.names)
    return np.expand_dims(factor.array.transpose(0, *order), missing)


def _ancestors(shape: Shape) -> list[Node]:
    wanted = set(shape.output.parents)
    for node in reversed(shape.nodes):
        if node.name in wanted:
            wanted.update(node.parents)
    return [node for node in shape.nodes if node.name in wanted]
