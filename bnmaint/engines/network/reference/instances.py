"""The variables of one component or shared cause."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from bnmaint.engines.network.reference.variables import MOST_CELLS, Variable, certain, too_large
from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import Instance
from bnmaint.model.shapes import OUTPUT, UP_DOWN, Aging, Chain, Cycle, Solved


class Unrolled(NamedTuple):
    variables: list[Variable]
    output: str  # the variable whose states the instance's capacities follow
    cost_rates: np.ndarray | None  # corrective and preventive, each over the output's parents


def unroll_instance(model: Model, instance: Instance, do: Mapping[str, str]) -> Unrolled:
    shape, env = instance.shape, model.env(instance)
    output = f"{instance.name}.{shape.detail}" if shape.detail else instance.name

    def named(local: str) -> str:
        return output if local == OUTPUT else instance.node_name(local)

    law, length, costs = _output_law(model, instance)
    variables = {}
    for node in shape.nodes:
        name = named(node.name)
        table = law if node.table is None else np.maximum(node.table.evaluate(env), 0.0)
        made = Variable(name, node.states, tuple(map(named, node.parents)), table)
        variables[name] = certain(name, node.states, node.states.index(do[name])) if name in do else made
    if length is not None:
        sizes = {named(local): len(shape.states(local)) for local in (*shape.inputs, *shape.by_name)}
        drawn = [named(node.name) for node in shape.nodes if node.per_cycle]
        _weigh_by_time(variables, drawn, tuple(map(named, shape.output.parents)), length, sizes)
    if shape.detail:
        up = np.array([capacity > 0 for capacity in instance.capacities])
        if instance.name in do:
            variables[output] = _confined(model, instance, variables[output], up == (do[instance.name] == "up"))
        variables[instance.name] = Variable(instance.name, UP_DOWN, (output,), np.column_stack([up, ~up]) * 1.0)
    return Unrolled(_parents_first(variables), output, costs)


def _output_law(model: Model, instance: Instance) -> tuple[np.ndarray, np.ndarray | None, np.ndarray | None]:
    """For a process: the output's table, the length of a cycle, and the cost rates, by the output's parents."""
    shape, env, process = instance.shape, model.env(instance), instance.shape.process
    sizes = tuple(len(shape.states(parent)) for parent in shape.output.parents)
    if process is None:
        return np.empty(0), None, None
    if isinstance(process, Solved):
        solution = process.solve({key: np.asarray(value) for key, value in env.items()})
        costs = [_over(cost, sizes) for cost in (solution.corrective_cost, solution.preventive_cost)]
        return _over(solution.table, (*sizes, len(shape.output.states))), None, np.stack(costs)
    if isinstance(process, Chain) and process.two_state:
        failure, repair = (process.rates[move].evaluate(env) for move in ((0, 1), (1, 0)))
        pace = np.where(failure == 0, 1.0, failure + repair)
        elapsed = pace * (np.inf if model.mission_time is None else model.mission_time)
        up = np.where(failure == 0, 1.0, (repair + failure * np.exp(-elapsed)) / pace)
        return np.stack([up, -np.expm1(-elapsed) * failure / pace], axis=-1), None, None
    if isinstance(process, Cycle | Aging) and model.mission_time is None:
        means = process.means(env)
        run, stop, *costs = (
            _over(mean, sizes) for mean in (means.run, means.stop, means.corrective_cost, means.preventive_cost)
        )
        length = run + stop
        return np.stack([run / length, stop / length], axis=-1), length, np.stack(costs) / length
    raise Unsupported(model.problem("its state probabilities need a Markov chain", instance))


def _over(array: np.ndarray, sizes: tuple[int, ...]) -> np.ndarray:
    """`array` at full size, without the axes of a batch of one."""
    return np.broadcast_to(array, np.broadcast_shapes(np.shape(array), sizes)).reshape(sizes)


def _weigh_by_time(
    variables: dict[str, Variable],
    drawn: Sequence[str],
    scope: tuple[str, ...],
    length: np.ndarray,
    sizes: Mapping[str, int],
) -> None:
    """Describe the cycle in progress at a random moment: each is met in proportion to its `length`.

    Going back from the last node drawn, each takes the mean length that follows from its state, and hands that mean on
    to the nodes before it. So it gains as parents all that the length still hangs on.
    """
    for name in reversed(drawn):
        if name in scope:
            own = variables[name]
            parents = tuple(each for each in dict.fromkeys((*own.parents, *scope)) if each != name)
            if np.prod([float(sizes[each]) for each in (*parents, name)]) > MOST_CELLS:
                raise too_large(f"weighting '{name}' by time passes the limit of {MOST_CELLS:,} cells")
            axes = {each: i for i, each in enumerate((*parents, name))}
            weighted = np.einsum(
                own.table,
                [axes[each] for each in (*own.parents, name)],
                length,
                [axes[each] for each in scope],
                list(axes.values()),
            )
            scope, length = parents, weighted.sum(axis=-1)
            variables[name] = _without_idle_parents(own._replace(parents=parents, table=weighted / length[..., None]))


def _without_idle_parents(variable: Variable) -> Variable:
    table, parents = variable.table, list(variable.parents)
    for axis in reversed(range(len(parents))):
        first = table.take([0], axis=axis)
        if np.allclose(table, first, rtol=1e-14, atol=0):
            table = first.squeeze(axis)
            del parents[axis]
    return variable._replace(parents=tuple(parents), table=table)


def _confined(model: Model, instance: Instance, variable: Variable, allowed: np.ndarray) -> Variable:
    """The finer states rescaled to those `allowed`; evenly, where none of them had a chance."""
    if not allowed.any():
        raise Unsupported(model.problem("it has no such state to be forced into", instance))
    kept = variable.table * allowed
    kept = np.where(kept.sum(axis=-1, keepdims=True) > 0, kept, allowed)
    return variable._replace(table=kept / kept.sum(axis=-1, keepdims=True))


def _parents_first(variables: Mapping[str, Variable]) -> list[Variable]:
    done: dict[str, Variable] = {}
    while len(done) < len(variables):
        for name, variable in variables.items():
            if name not in done and all(parent in done or parent not in variables for parent in variable.parents):
                done[name] = variable
    return list(done.values())
