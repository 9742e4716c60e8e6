"""Probabilities on a finished diagram, a level at a time. Rows of `up` and `down` are levels; columns are the batch."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bnmaint.engines.network.diagrams import kernels
from bnmaint.engines.network.diagrams.building import Nodes
from bnmaint.engines.network.diagrams.kernels import FRAME, TRUE
from bnmaint.engines.network.diagrams.running import UNFINISHED, run
from bnmaint.errors import Unsupported

MOST_PAIR_STEPS = 1_000_000_000
_TOO_MANY_PAIRS = f"the joint probabilities pass the limit of {MOST_PAIR_STEPS:,} steps; name fewer blocks"
_MOST_PAIRS_CACHED = 1 << 24
_MOST_CANCELLATION = 1e-4  # a difference below this share of its terms is worked out again without subtraction
_BOTH_SIGNS = np.array([0, 1], dtype=np.int32)


def _levels(nodes: Nodes) -> list[tuple[int, int, int]]:
    """The levels that have nodes, from the top, each with the range of its nodes."""
    ranges = zip(nodes.starts[1:], nodes.starts, strict=False)
    return [(level, first, end) for level, (first, end) in enumerate(ranges) if first < end]


def _children(nodes: Nodes, first: int, end: int) -> tuple[np.ndarray, np.ndarray]:
    """Where the edges 2 * first to 2 * end lead with the input up, and down."""
    rows = nodes.table[first:end]
    return (rows[:, 1:2] ^ _BOTH_SIGNS).ravel(), (rows[:, 2:3] ^ _BOTH_SIGNS).ravel()


def edge_values(nodes: Nodes, up: np.ndarray, down: np.ndarray) -> np.ndarray:
    """The probability that each edge is true. An edge and its negation are both sums of products."""
    values = np.zeros((2 * len(nodes.table), up.shape[1]), dtype=np.result_type(up, down, float))
    values[TRUE] = 1
    for level, first, end in reversed(_levels(nodes)):
        high, low = _children(nodes, first, end)
        values[2 * first : 2 * end] = up[level] * values.take(high, axis=0) + down[level] * values.take(low, axis=0)
    return values


def _flows(
    nodes: Nodes, up: np.ndarray, down: np.ndarray, roots: np.ndarray, seeds: np.ndarray
) -> Iterator[tuple[int, np.ndarray, np.ndarray, np.ndarray]]:
    """For each level from the top: the weight that arrives at each of its edges, and their children."""
    batch = up.shape[1]
    arriving = np.zeros((2 * len(nodes.table), batch), dtype=np.result_type(up, down, seeds, float))
    _add_rows(arriving, roots, seeds)
    for level, first, end in _levels(nodes):
        high, low = _children(nodes, first, end)
        weight = arriving[2 * first : 2 * end]
        _add_rows(arriving, high, weight * up[level])
        _add_rows(arriving, low, weight * down[level])
        yield level, weight, high, low


def _add_rows(target: np.ndarray, rows: np.ndarray, amounts: np.ndarray) -> None:
    batch = target.shape[1]  # `add.at` is fast along one axis only
    places = rows if batch == 1 else (rows[:, None].astype(np.intp) * batch + np.arange(batch)).ravel()
    np.add.at(target.reshape(-1), places, amounts.ravel())


def forced(
    nodes: Nodes, up: np.ndarray, down: np.ndarray, roots: np.ndarray, seeds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The sum over roots of seed times P(root), with each input in turn forced up, and forced down."""
    values = edge_values(nodes, up, down)
    if_up, if_down = np.zeros((2, *up.shape), dtype=np.result_type(values, seeds))
    depths = np.minimum(nodes.table[:, 0], len(up))
    # A path that skips a level counts for both states of its input.
    skipping = _RangeSums(len(up), up.shape[1], if_up.dtype)
    skipping.add(0, depths[roots >> 1], seeds * values[roots])
    for level, weight, high, low in _flows(nodes, up, down, roots, seeds):
        through_high, through_low = weight * values.take(high, axis=0), weight * values.take(low, axis=0)
        if_up[level], if_down[level] = through_high.sum(axis=0), through_low.sum(axis=0)
        amounts = np.concatenate([through_high * up[level], through_low * down[level]])
        skipping.add(level + 1, depths[np.concatenate([high, low]) >> 1], amounts)
    skipped = skipping.totals()
    return if_up + skipped, if_down + skipped


class _RangeSums:
    """Adds amounts to ranges of levels with no subtraction, which a running sum of starts and ends would need.

    A range is split where the highest bit in which its ends differ turns over. Each half then runs to the edge of an
    aligned block, and is one entry of a cumulative sum inside that block.
    """

    def __init__(self, length: int, batch: int, dtype: np.dtype) -> None:
        self._length, self._bits = length, max(length - 1, 1).bit_length()
        self._entries = np.zeros(((self._bits + 1) << self._bits, batch), dtype=dtype)

    def add(self, start: int, ends: np.ndarray, amounts: np.ndarray) -> None:
        some = ends > start
        last, amounts = ends[some] - 1, amounts[some]
        rank = np.frexp(last ^ start)[1]
        _add_rows(self._entries, (rank << self._bits) + start, amounts)
        _add_rows(self._entries, (rank << self._bits) + last, amounts * (rank > 0)[:, None])

    def totals(self) -> np.ndarray:
        entries = self._entries.reshape(self._bits + 1, 1 << self._bits, -1)
        total = entries[0]
        for rank in range(1, self._bits + 1):
            halves = entries[rank].reshape(-1, 2, 1 << (rank - 1), entries.shape[2])
            sums = halves[:, 0].cumsum(axis=1), halves[:, 1, ::-1].cumsum(axis=1)[:, ::-1]
            total += np.stack(sums, axis=1).reshape(total.shape)
        return total[: self._length]


def slopes(nodes: Nodes, up: np.ndarray, down: np.ndarray, root: int) -> np.ndarray:
    """P(root | input up) - P(root | input down) for each input, to nearly full precision however small."""
    values = edge_values(nodes, up, down)
    result = np.zeros(up.shape)
    doubtful = []
    for level, weight, high, low in _flows(nodes, up, down, np.array([root]), np.ones((1, up.shape[1]))):
        true_high, true_low, false_high, false_low = (values[edges] for edges in (high, low, high ^ 1, low ^ 1))
        true_terms, false_terms = true_high + true_low, false_high + false_low
        gains = weight * np.where(true_terms < false_terms, true_high - true_low, false_low - false_high)
        terms = weight * np.minimum(true_terms, false_terms)
        result[level] = gains.sum(axis=0)
        if (abs(result[level]) < _MOST_CANCELLATION * terms.sum(axis=0)).any():
            used = weight.any(axis=1)
            doubtful.append((level, weight[used], np.column_stack([high[used], low[used]])))
    if doubtful:
        pairs = np.concatenate([each for _, _, each in doubtful])
        # P(high and not low) - P(low and not high); in a coherent structure one of the two is nought.
        alone = conjunctions(nodes, up, down, values, np.concatenate([pairs, pairs[:, ::-1]]))[:, 1]
        gains = alone[: len(pairs)] - alone[len(pairs) :]
        for level, weight, _ in doubtful:
            result[level], gains = (weight * gains[: len(weight)]).sum(axis=0), gains[len(weight) :]
    return result


def watched_weights(
    nodes: Nodes, up: np.ndarray, down: np.ndarray, roots: np.ndarray, seeds: np.ndarray, watched: np.ndarray
) -> np.ndarray:
    """The sum over roots of seed times P(root and g), and P(root and not g): watched edges g by those two by batch.

    Above the first level of g, the paths from the roots are summed once for all. Pairs are followed only from there.
    """
    values = edge_values(nodes, up, down)
    depths = np.minimum(nodes.table[:, 0], len(up))
    distinct, places = np.unique(watched & ~1, return_inverse=True)
    distinct, places = distinct[::-1], len(distinct) - 1 - places  # from the top down
    stretches = _stretches(nodes, roots, distinct)
    if stretches.sum() > MOST_PAIR_STEPS:
        raise Unsupported(_TOO_MANY_PAIRS)
    total = np.zeros((len(distinct), 2, up.shape[1]))
    for sample in range(up.shape[1]):
        pairing = _Pairing(nodes, up[:, sample], down[:, sample], values[:, sample])
        arriving = np.zeros(2 * len(nodes.table))
        np.add.at(arriving, roots, seeds[:, sample])
        open_edges, levels = np.unique(roots), _levels(nodes)[::-1]
        for i, edge in enumerate(distinct.tolist()):
            while levels and levels[-1][0] < depths[edge >> 1]:
                level = levels.pop()[0]
                is_here = depths[open_edges >> 1] == level
                here, onward = open_edges[is_here], [open_edges[~is_here]]
                for side, chance in ((1, up), (2, down)):
                    onward.append(nodes.table[here >> 1, side] ^ (here & 1))
                    np.add.at(arriving, onward[-1], arriving[here] * chance[level, sample])
                open_edges = np.unique(np.concatenate(onward))
            pairs = np.column_stack([open_edges, np.full(len(open_edges), edge)])
            total[i, :, sample] = (arriving[open_edges, None] * pairing.conjoin(pairs)).sum(axis=0)
    return np.where((watched & 1)[:, None, None], total[places, ::-1], total[places])


def _stretches(nodes: Nodes, roots: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """For each edge, how many of the roots' nodes lie between its first level and its last: the least work it costs."""
    levels = len(nodes.starts) - 1
    marks = np.zeros(len(nodes.table), dtype=np.uint8)
    marks[roots >> 1] = 1
    run(kernels.mark_reached, MOST_PAIR_STEPS, nodes.table.ravel(), marks)
    above = np.cumsum(np.bincount(nodes.table[1:, 0][marks[1:] > 0] + 1, minlength=levels + 1))
    last = np.full(len(nodes.table), -1, dtype=np.int32)
    for level, first, end in reversed(_levels(nodes)):
        last[first:end] = np.maximum(last[nodes.table[first:end, 1:3] >> 1].max(axis=1), level)
    return np.maximum(above[last[edges >> 1] + 1] - above[np.minimum(nodes.table[edges >> 1, 0], levels)], 0)


def conjunctions(nodes: Nodes, up: np.ndarray, down: np.ndarray, values: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """P(f and g) and P(f and not g) for each pair of edges (f, g): pairs by those two by batch."""
    samples = zip(up.T, down.T, values.T, strict=True)
    return np.stack([_Pairing(nodes, *numbers).conjoin(pairs) for numbers in samples], axis=-1)


class _Pairing:
    """Follows pairs of edges for one sample, and remembers those that it has seen."""

    def __init__(self, nodes: Nodes, up: np.ndarray, down: np.ndarray, values: np.ndarray) -> None:
        size = min(1 << (8 * len(nodes.table)).bit_length(), _MOST_PAIRS_CACHED)
        numbers = [np.ascontiguousarray(each, dtype=float) for each in (up, down, values)]
        cache = np.zeros(size, dtype=np.int64), np.zeros(2 * size)
        stacks = np.zeros(FRAME * len(up), dtype=np.int64), np.zeros(2 * len(up))
        self._arguments = nodes.table.ravel(), *numbers, *cache, *stacks
        self._steps = MOST_PAIR_STEPS

    def conjoin(self, pairs: np.ndarray) -> np.ndarray:
        answers, edges = np.zeros(2 * len(pairs)), pairs.astype(np.int32).ravel()
        taken = run(kernels.conjoin_pairs, self._steps, edges, answers, *self._arguments, np.zeros(2, dtype=np.int64))
        if taken == UNFINISHED:
            raise Unsupported(_TOO_MANY_PAIRS)
        self._steps -= taken
        return answers.reshape(-1, 2)
