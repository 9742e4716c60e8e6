"""The decision diagram of one module."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import partial

import numpy as np

from bnmaint.engines.network.diagrams import passes
from bnmaint.engines.network.diagrams.kernels import FALSE
from bnmaint.engines.network.diagrams.modules import gates_below
from bnmaint.engines.network.diagrams.program import Program
from bnmaint.engines.network.diagrams.racing import build
from bnmaint.model.parts import Gate

_MOST_CELLS = 1 << 22  # of one array of edges by samples; a longer batch is taken in pieces

Weight = np.ndarray | float


class Diagram:
    """The gate `top` as a function of independent two-state inputs: the components and the names in `stop` below it.

    `given` is evidence on gates of the diagram, True for up; every probability is then joint with it. `watch` names
    the gates of the diagram that `joint` reports on. `order` fixes that of the inputs. Raises Unsupported past the
    limits on size.

    In every method `up` and `down` have a row for each of `inputs`, and any further axes, which are the batch. They
    add up to 1: rescale an input that carries evidence of its own. Nothing is found by subtraction from 1.
    """

    def __init__(
        self,
        gates: Mapping[str, Gate],
        top: str,
        stop: Container[str] = (),
        given: Mapping[str, bool] | None = None,
        watch: Iterable[str] = (),
        order: Sequence[str] | None = None,
    ) -> None:
        self.watch = tuple(watch)

        def roots(program: Program) -> list[int]:
            named = program.references
            evidence = program.all_of(named[name] ^ (not is_up) for name, is_up in (given or {}).items())
            tops = [program.choose(named[top] ^ negated, evidence, FALSE) for negated in (0, 1)]
            return tops + [named[name] for name in self.watch]

        builder = build(gates_below(gates, top, stop), roots, order)
        self.inputs: tuple[str, ...] = builder.order
        self.nodes = builder.finish()

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.nodes.table)

    def forward(self, up: np.ndarray, down: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """P(top up) and P(top down), each of the batch's shape."""
        both = self._batched(lambda *inputs: passes.edge_values(self.nodes, *inputs)[self.nodes.roots[:2]], up, down)
        return both[0], both[1]

    def backward(
        self, up: np.ndarray, down: np.ndarray, seed_up: Weight, seed_down: Weight
    ) -> tuple[np.ndarray, np.ndarray]:
        """seed_up * P(top up) + seed_down * P(top down), with each input in turn forced up, and forced down.

        These are the derivatives by `up` and by `down`. Times `up` and `down`, they are the inputs' joint weights.
        """

        def work(up: np.ndarray, down: np.ndarray, seeds: np.ndarray) -> np.ndarray:
            return np.stack(passes.forced(self.nodes, up, down, self.nodes.roots[:2], seeds))

        both = self._batched(work, up, down, (seed_up, seed_down))
        return both[0], both[1]

    def birnbaum(self, up: np.ndarray, down: np.ndarray) -> np.ndarray:
        """P(top up | input up) - P(top up | input down), keeping the digits that a difference of `backward` loses."""
        return self._batched(partial(passes.slopes, self.nodes, root=int(self.nodes.roots[0])), up, down)

    def joint(
        self, up: np.ndarray, down: np.ndarray, seed_up: Weight, seed_down: Weight
    ) -> tuple[np.ndarray, np.ndarray]:
        """seed_up * P(top up, gate up) + seed_down * P(top down, gate up) for each of `watch`; then for gate down."""
        tops, watched = self.nodes.roots[:2], self.nodes.roots[2:]

        def work(up: np.ndarray, down: np.ndarray, seeds: np.ndarray) -> np.ndarray:
            if tops[0] == tops[1] ^ 1 and (seeds[0] == seeds[1]).all():  # nothing is known of the top
                return seeds[0] * passes.edge_values(self.nodes, up, down)[np.stack([watched, watched ^ 1])]
            weighed = seeds.any(axis=1)
            return passes.watched_weights(self.nodes, up, down, tops[weighed], seeds[weighed], watched).swapaxes(0, 1)

        both = self._batched(work, up, down, (seed_up, seed_down))
        return both[0], both[1]

    def _batched(
        self, work: Callable[..., np.ndarray], up: np.ndarray, down: np.ndarray, seeds: Sequence[Weight] = ()
    ) -> np.ndarray:
        """`work` on pieces of the flattened batch, which is its last axis."""
        shape = np.broadcast_shapes(up.shape[1:], down.shape[1:], *(np.shape(seed) for seed in seeds))
        count = math.prod(shape)
        arrays = [_spread(each, shape).reshape(len(each), count) for each in (up, down)]
        if seeds:
            arrays.append(np.stack([np.broadcast_to(seed, shape).ravel() for seed in seeds]))
        width = max(_MOST_CELLS // (2 * self.size + 32 * len(self.inputs)), 1)
        pieces = [work(*(each[:, start : start + width] for each in arrays)) for start in range(0, count, width)]
        return np.concatenate(pieces, axis=-1).reshape(pieces[0].shape[:-1] + shape)


def _spread(rows: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    padded = rows.reshape(len(rows), *[1] * (len(shape) + 1 - rows.ndim), *rows.shape[1:])
    return np.broadcast_to(padded, (len(rows), *shape))
