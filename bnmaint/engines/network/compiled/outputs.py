"""The table of a motif's output given its parents, whatever process lies behind it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from bnmaint.errors import Unsupported
from bnmaint.model.expressions import Env
from bnmaint.model.shapes import Aging, Chain, Cycle, Shape, Solved, Table


class Output(NamedTuple):
    """The axes of each array are the output's parents, then in `law` its states, then members and samples.

    With a `length`, which is that of a cycle, stops and costs are for one cycle. Without, they are per time unit.
    """

    law: np.ndarray
    length: np.ndarray | None = None
    stops: np.ndarray | None = None
    costs: tuple[np.ndarray, ...] = ()  # corrective and preventive


def numbers(table: Table, env: Env) -> np.ndarray:
    """The table with the batch's axes last, where numpy's inner loops are long."""
    memo: dict[int, Any] = {}
    cells = [cell.evaluate(env, memo) for cell in table.cells]
    batch = np.broadcast_shapes((1, 1), *{np.shape(cell) for cell in cells})
    stacked = np.empty((len(cells), *batch), dtype=complex if any(map(np.iscomplexobj, cells)) else float)
    for place, cell in enumerate(cells):
        stacked[place] = cell
    return stacked[table.layout]


def output_of(shape: Shape, env: Env) -> Output:
    process = shape.process
    if process is None:
        assert shape.output.table is not None
        return Output(numbers(shape.output.table, env))
    if isinstance(process, Chain) and process.two_state:
        return _two_states(
            numbers(process.rates[0, 1], env), numbers(process.rates[1, 0], env), env.get("mission_time")
        )
    sizes = tuple(len(shape.states(parent)) for parent in shape.output.parents)
    if isinstance(process, Solved):
        table, stops, *costs = process.solve(env)
        law = _batch_last(table, (*sizes, len(shape.output.states)))
        frequency = None if stops is None else _batch_last(stops, sizes)
        return Output(law, None, frequency, tuple(_batch_last(cost, sizes) for cost in costs))
    if isinstance(process, Cycle | Aging) and "mission_time" not in env:
        run, stop, stops, *costs = (_batch_last(mean, sizes) for mean in process.means(env))
        length = run + stop
        if not np.isfinite(length).all():
            raise Unsupported("its cycle has no finite length; check its times and wear factors")
        empty = np.real(length) == 0  # such a cycle has no weight in time, so any law will do
        law = np.stack(np.broadcast_arrays(run + empty, stop), axis=-3) / (length + empty)[..., None, :, :]
        return Output(law, length, stops, tuple(costs))
    raise Unsupported("its state probabilities must first be found from a Markov chain")


def _two_states(failure: np.ndarray, repair: np.ndarray, time: Any) -> Output:
    pace = failure + repair
    still = pace == 0
    pace = pace + still
    if time is None:
        up, down = (repair + still) / pace, failure / pace
    else:
        up, down = (repair + failure * np.exp(-pace * time)) / pace + still, -np.expm1(-pace * time) / pace * failure
    return Output(np.stack([up, down], axis=-3), stops=failure * up if time is None else None)


def _batch_last(array: np.ndarray, sizes: tuple[int, ...]) -> np.ndarray:
    full = np.broadcast_to(array, np.broadcast_shapes(np.shape(array), (1, 1, *sizes)))
    return full.transpose(*range(2, full.ndim), 0, 1)
