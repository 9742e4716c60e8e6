"""Running a finished circuit: forward for the laws of its parts, backward for the derivatives by them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bnmaint.engines.network.compiled import limits
from bnmaint.engines.network.compiled.circuit import Part, Scope, Step
from bnmaint.engines.network.compiled.kernels import Kernel, Ring, SumOut

Rows = slice | np.ndarray
Arrays = list[Any]  # by step; None for one that is not held


class _Operand:
    """Where the rows of one operand come from, and how its axes line up with those of the others."""

    def __init__(self, sources: list[int], rows: list[int], places: Scope, width: int) -> None:
        self.rows = len(rows)
        self.pieces: list[tuple[int, Rows, Rows]] = []  # a step, its rows, and their rows here
        if sources.count(sources[0]) == len(sources):
            self.pieces.append((sources[0], _compact(rows), slice(None)))
        else:
            here: dict[int, list[int]] = {}
            for row, source in enumerate(sources):
                here.setdefault(source, []).append(row)
            self.pieces = [(step, _compact([rows[i] for i in own]), _compact(own)) for step, own in here.items()]
        ordered = sorted(places)
        self._order = (0, *(1 + places.index(place) for place in ordered), -2, -1)
        self._disorder = (0, *(1 + ordered.index(place) for place in places), -2, -1)
        self._lacking = tuple(1 + place for place in range(width) if place not in places)
        self._spread = tuple(None if axis in self._lacking else slice(None) for axis in range(width + 1))

    def gather(self, values: Arrays) -> np.ndarray:
        pieces = [values[step][..., rows, :] for step, rows, _ in self.pieces]
        whole = pieces[0]
        if len(pieces) > 1:
            whole = np.empty((*whole.shape[:-2], self.rows, max(piece.shape[-1] for piece in pieces)))
            for piece, (_, _, rows) in zip(pieces, self.pieces, strict=True):
                whole[..., rows, :] = piece
        return whole.transpose(self._order)[self._spread]

    def scatter(self, ring: Ring, adjoint: np.ndarray, adjoints: Arrays) -> None:
        """Each part is the operand of one row alone, so nothing is added up here."""
        own = (ring.plus.reduce(adjoint, axis=self._lacking) if self._lacking else adjoint).transpose(self._disorder)
        for step, rows, here in self.pieces:
            adjoints[step][..., rows, :] = own[..., here, :]


def _compact(rows: list[int]) -> Rows:
    """A slice where one will do, since it takes no copy."""
    stride = rows[1] - rows[0] if len(rows) > 1 else 1
    if (
        stride > 0
        and rows[-1] - rows[0] == stride * (len(rows) - 1)
        and rows == [*range(rows[0], rows[-1] + 1, stride)]
    ):
        return slice(rows[0], rows[-1] + 1, stride)
    return np.array(rows)


class _Task(NamedTuple):
    step: Step
    kernel: Kernel
    operands: list[_Operand]
    spent: list[int]  # the steps that no later one reads


class Passes:
    def __init__(self, steps: Sequence[Step], root: Part) -> None:
        self._steps, self._root = steps, root
        ordered = sorted(steps, key=lambda step: step.depth)
        self._tasks = [_Task(step, step.kernel, _operands(step), []) for step in ordered if step.kernel]
        self._by_step = {task.step.index: task for task in self._tasks}
        readers = {step: task for task in self._tasks for each in task.operands for step, _, _ in each.pieces}
        for step, task in readers.items():
            task.spent.append(step)
        sizes = [step.states * step.cells * step.rows for step in steps]
        self.cells = sum(sizes)  # of one sample, if all are kept for a backward pass
        self.peak = held = sum(size for size, step in zip(sizes, steps, strict=True) if step.kernel is None)
        for task in self._tasks:
            held += sizes[task.step.index]
            self.peak = max(self.peak, held + task.kernel.scratch * task.step.cells * task.step.rows)
            held -= sum(sizes[step] for step in task.spent)
        limits.require(self.peak, limits.MOST_CELLS, "numbers held at once")

    def forward(self, ring: Ring, leaves: Sequence[np.ndarray], keep: bool) -> Arrays:
        """The array of each step; without `keep`, of the root's alone. The leaves are the first steps."""
        if keep:
            limits.require(self.cells, limits.MOST_CELLS, "numbers held at once")
        values: Arrays = [*map(ring.lift, leaves), *[None] * (len(self._steps) - len(leaves))]
        for step, kernel, operands, spent in self._tasks:
            law = kernel.forward(ring, *[operand.gather(values) for operand in operands])
            values[step.index] = law if operands else np.broadcast_to(law, (*law.shape[:-2], step.rows, 1))
            for index in () if keep else spent:
                values[index] = None
        return values

    def system(self, values: Arrays) -> np.ndarray:
        """The root's levels by samples."""
        return values[self._root.step.index][:, self._root.row]

    def operands(self, step: Step, values: Arrays) -> list[np.ndarray]:
        return [operand.gather(values) for operand in self._by_step[step.index].operands]

    def backward(self, ring: Ring, values: Arrays, seed: np.ndarray, centred: bool = False) -> Arrays:
        """The derivatives, by each step's array, of the root's law weighted by `seed` (levels by samples).

        Where nothing is observed every law sums to 1, so an adjoint may be shifted by a constant. `centred` makes it
        zero at the likeliest state, and a difference between two states then keeps its digits however small it is.
        """
        samples = max(self.system(values).shape[-1], seed.shape[-1])
        adjoints = [np.full((step.states, *step.sizes, step.rows, samples), ring.zero) for step in self._steps]
        adjoints[self._root.step.index][:, self._root.row] = seed
        for step, kernel, operands, _ in reversed(self._tasks):
            if not operands:
                continue
            adjoint, laws = adjoints[step.index], [operand.gather(values) for operand in operands]
            if centred:
                results = kernel.slopes(centre(adjoint, values[step.index]), *laws)
            else:
                results = kernel.backward(ring, adjoint, *laws)
            for operand, result in zip(operands, results, strict=True):
                operand.scatter(ring, result, adjoints)
        return adjoints


def centre(adjoint: np.ndarray, law: np.ndarray) -> np.ndarray:
    if len(law) == 2:
        return adjoint - np.where(law[1] > law[0], adjoint[1], adjoint[0])
    return adjoint - np.take_along_axis(adjoint, law.argmax(axis=0)[None], axis=0)


def _operands(step: Step) -> list[_Operand]:
    count, width = len(step.places), len(step.sizes) + isinstance(step.kernel, SumOut)
    operands = [
        _Operand(step.sources[i::count], step.source_rows[i::count], places, width)
        for i, places in enumerate(step.places)
    ]
    step.sources, step.source_rows = [], []
    return operands
