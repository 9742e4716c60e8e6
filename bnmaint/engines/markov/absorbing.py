"""One joint chain with its down states made absorbing: its reliability and its mean time to failure."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np

from bnmaint.engines.markov.chains import Chains, TooLarge
from bnmaint.engines.markov.joint import Joint
from bnmaint.engines.markov.long_run import long_run
from bnmaint.engines.markov.transient import at_times, evolve, one_step, repeat, whole_steps

MOST_IN_STEPS = 1500
_PACKED = 48  # small chains are solved together, up to about this many states
_MOST_PACKS = 2000
_NEVER = 1e27  # a mean time past it comes of stops of no length that would have to overlap


class Absorbed:
    """State 0 stands for all the down states, and the others are the joint chain's up states."""

    def __init__(self, joint: Joint, up: np.ndarray) -> None:
        self.joint, self.up = joint, up
        numbers = (up.cumsum() * up).astype(np.int32)
        moves = [(numbers[:0], numbers[:0], np.zeros(0))]
        moves += [tuple(each[move[0] > 0] for each in move) for move in joint.moves(numbers)]  # type: ignore[misc]
        sources, targets, rates = map(np.concatenate, zip(*moves, strict=True))
        self.chains = Chains(sources, targets, rates[None], np.r_[joint.start[~up].sum(), joint.start[up]][None])
        if joint.steps and joint.size > MOST_IN_STEPS:
            raise TooLarge(f"a joint chain in steps of {joint.size:,} states, and the limit is {MOST_IN_STEPS:,}")

    def curve(self, times: np.ndarray) -> np.ndarray:
        """Times by (never down until then, down by then)."""
        if not self.joint.steps:
            curves = (at_times(each, times[None], (np.arange(each.size) == 0) * 1, 2)[0] for each in self._separate())
            return reduce(np.add, curves)
        steps, start = whole_steps(times)[None], np.tile(self.chains.start, (1, len(times), 1))
        laws = evolve(repeat(start, self._time_unit(), steps), self.chains.dense(), np.maximum(times - steps, 0))[0]
        return np.stack([laws[:, 1:].sum(axis=1), laws[:, 0]], axis=1)

    def mean_time(self) -> float:
        if self.joint.steps:
            return _mean_time(self._per_time_unit())
        mean = math.fsum(_mean_time(each) for each in self._separate())
        return math.inf if mean > _NEVER and any(each.chains.fleeting.any() for each in self.joint.pieces) else mean

    def _separate(self) -> Iterator[Chains]:
        """Standing conditions leave the chain in separate pieces, which are cheaper to solve one by one."""
        chains = self.chains
        if chains.size <= 2 * _PACKED or not any(piece.mixed for piece in self.joint.pieces):
            yield chains
            return
        from scipy.sparse import coo_array, csgraph

        inner = chains.targets > 0
        links = coo_array((np.ones(inner.sum()), (chains.sources[inner], chains.targets[inner])), (chains.size,) * 2)
        pieces = csgraph.connected_components(links, directed=False)[1][1:]
        sizes = np.bincount(pieces)
        packs = np.unique((sizes.cumsum() // _PACKED)[pieces], return_inverse=True)[1]
        if packs.max() > _MOST_PACKS:
            raise TooLarge(f"a chain for each of {len(sizes):,} standing conditions")
        order = np.argsort(packs[chains.sources - 1], kind="stable")
        groups = np.split(order, np.bincount(packs[chains.sources - 1], minlength=packs.max() + 1).cumsum()[:-1])
        for pack, moves in enumerate(groups):
            states = np.r_[0, 1 + np.flatnonzero(packs == pack)]
            sources, targets = (np.searchsorted(states, ends[moves]) for ends in (chains.sources, chains.targets))
            start = chains.start[:, states]
            start[0, 0] *= pack == 0
            yield Chains(sources, targets, chains.rates[:, moves], start)

    def _time_unit(self) -> np.ndarray:
        """One time unit: the continuous chains run, then those in steps all move."""
        own = [
            one_step(each.chains)[0] if each.chains.steps else np.eye(each.chains.size) for each in self.joint.pieces
        ]
        whole, step = reduce(np.kron, own)[self.up], np.eye(self.chains.size)
        step[1:] = np.c_[whole[:, ~self.up].sum(axis=1), whole[:, self.up]]
        return evolve(np.eye(len(step))[None], self.chains.dense(), np.ones((1, len(step)))) @ step

    def _per_time_unit(self) -> Chains:
        """A continuous chain with the same mean time: each state is held as long as the system stays up in a unit."""
        chains, size = self.chains, self.chains.size
        lasting = np.ones(size)
        if chains.rates.any():
            from scipy.linalg import expm

            # With a column of ones beside the generator, its exponential holds the integral of the survival.
            generator = chains.dense()[0] - np.diag(chains.outflow[0])
            lasting[1:] = expm(np.block([[generator[1:, 1:], lasting[1:, None]], [np.zeros((1, size))]]))[:-1, -1]
        step = self._time_unit()[0]
        np.fill_diagonal(step, 0)
        sources, targets = np.nonzero(step)
        return Chains(sources, targets, (step[sources, targets] / lasting[sources])[None], chains.start)


def _mean_time(chains: Chains) -> float:
    """If each failure is followed by one time unit down and a new start, it is the time up over the time down."""
    first = 1 + np.flatnonzero(chains.start[0, 1:]).astype(np.int32)
    again = Chains(
        np.concatenate([chains.sources, np.zeros_like(first)]),
        np.concatenate([chains.targets, first]),
        np.hstack([chains.rates, chains.start[:, first]]),
        np.eye(1, chains.size),
    )
    law = long_run(again)[0]
    return float(law[1:].sum()) / float(law[0]) if law[0] > 0 else math.inf
