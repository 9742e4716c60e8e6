"""The polynomial of a network's maximum flow, which is its least cut.

Links are taken one at a time. The frontier is the junctions that have links both taken and to come. For each way of
putting them on the source's or the sink's side, a term remembers the least cut through the links taken so far. Terms
that remember the same are merged, so the work grows with the network's width and not with its length.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from bnmaint.engines.umgf.terms import Algebra, Terms, TooLarge, capped, merge

MOST_CUT_BYTES = 1 << 27
MOST_FRONTIER = 16
Link = tuple[str, str]


class Sweep:
    """A network's cuts as its links are taken in `order`: terms, then an axis for each junction of the frontier."""

    def __init__(self, links: Sequence[Link], terminals: Link, greatest: Sequence[int], ceiling: int) -> None:
        for terminal in terminals:
            ceiling = min(ceiling, sum(most for most, link in zip(greatest, links, strict=True) if terminal in link))
        self.links, self.terminals, self.ceiling = links, terminals, ceiling
        self.order = _order(links, terminals)
        self.cuts = np.zeros(1, dtype=np.min_scalar_type(2 * ceiling))
        self._frontier: list[str] = []
        self._waiting = Counter(end for link in links for end in link)

    def take(self, index: int, levels: Sequence[int]) -> int:
        """Pair each term with each of a link's levels, which change slowest. Gives the bytes worked on."""
        link, frontier, cuts = self.links[index], self._frontier, self.cuts
        arriving = [end for end in dict.fromkeys(link) if end not in frontier and end not in self.terminals]
        frontier += arriving
        size = len(cuts) * len(levels) * cuts.itemsize << len(frontier)
        if size > MOST_CUT_BYTES:
            raise TooLarge(f"{MOST_CUT_BYTES >> 20} MiB for the cuts of a network")
        cuts = np.broadcast_to(cuts.reshape(cuts.shape + (1,) * len(arriving)), (len(cuts), *(2,) * len(frontier)))
        crossing = _crossing(link, frontier, self.terminals).astype(cuts.dtype)
        top = self.ceiling
        cuts = np.concatenate([np.minimum(cuts + crossing * min(level, top), top) for level in levels])
        self._waiting.subtract(link)
        for end in [end for end in frontier if not self._waiting[end]]:
            cuts = np.minimum(*np.moveaxis(cuts, 1 + frontier.index(end), 0))
            frontier.remove(end)
        self.cuts = cuts
        return size

    def first_alike(self) -> np.ndarray:
        """For each term, the first that remembers the same cuts."""
        rows = self.cuts.reshape(len(self.cuts), -1)
        first: dict[object, int] = {}
        keys = map(tuple, rows.tolist()) if rows.dtype == object else map(np.ndarray.tobytes, rows)
        return np.array([first.setdefault(key, i) for i, key in enumerate(keys)])

    def keep(self, terms: np.ndarray) -> None:
        self.cuts = self.cuts[terms]


def maximum_flow(
    algebra: Algebra, members: Sequence[Terms], links: Sequence[Link], terminals: Link, ceiling: int
) -> Terms:
    sweep = Sweep(links, terminals, [int(member.levels[-1]) for member in members], ceiling)
    state = Terms(np.arange(1), np.ones(1), {})
    for i in sweep.order:
        member = capped(members[i], sweep.ceiling)
        algebra.spend(1, 4 * sweep.take(i, member.levels.tolist()))
        chances, uses = algebra.pairs(state, member)
        state = algebra.settle(merge(sweep.first_alike(), chances, uses))
        sweep.keep(state.levels)
    return merge(sweep.cuts.astype(members[0].levels.dtype), state.chances, state.uses)


def _crossing(link: Link, frontier: list[str], terminals: Link) -> np.ndarray:
    """Whether the link's ends are on different sides, for each placing of the frontier."""
    sides = [
        np.full((1,) * (1 + len(frontier)), terminals.index(end))
        if end in terminals
        else np.arange(2).reshape(1, *(2 if other == end else 1 for other in frontier))
        for end in link
    ]
    return sides[0] != sides[1]


def _order(links: Sequence[Link], terminals: Link) -> list[int]:
    """The narrowest of a few sweeps through the network."""
    sweeps = [_sweep(links, terminals, start, greedy) for start in terminals for greedy in (True, False)]
    work, order = min(sweeps)
    if math.isinf(work):
        raise TooLarge(f"{MOST_FRONTIER} junctions across a network")
    return order


def _sweep(links: Sequence[Link], terminals: Link, start: str, greedy: bool) -> tuple[float, list[int]]:
    """Finish one junction after another: the oldest of the frontier, or the one that widens it least."""
    left: dict[str, dict[int, None]] = defaultdict(dict)
    for i, link in enumerate(links):
        for end in link:
            left[end][i] = None
    frontier: dict[str, None] = {}
    order: list[int] = []
    work = 0.0

    def newcomers(i: int) -> set[str]:
        return {end for end in links[i] if end not in frontier and end not in terminals}

    def widening(junction: str) -> int:
        return len(set().union(*map(newcomers, left[junction])))

    for seed in [*left[start], *range(len(links))]:
        taking = [seed] if seed in left[links[seed][0]] else []
        while taking:
            for i in taking:
                frontier.update(dict.fromkeys(sorted(newcomers(i))))
                if len(frontier) > MOST_FRONTIER:
                    return math.inf, []
                work += 4.0 ** len(frontier)
                order.append(i)
                for end in links[i]:
                    left[end].pop(i, None)
                    if not left[end]:
                        frontier.pop(end, None)
            if not frontier:
                break
            junction = min(frontier, key=widening) if greedy else next(iter(frontier))
            # A hub is left after one link, so that each of its spokes can be finished before the next begins.
            taking = sorted(left[junction], key=lambda i: len(newcomers(i)))[: 1 if greedy else None]
    return work, order
