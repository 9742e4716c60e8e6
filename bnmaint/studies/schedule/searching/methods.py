"""The methods by name, each run until its budget is spent or its plan is proved best."""

from __future__ import annotations

from collections.abc import Callable

from bnmaint.studies.schedule.searching.ant import ant_colony
from bnmaint.studies.schedule.searching.beam import beam_rounds
from bnmaint.studies.schedule.searching.exact import branch_and_bound
from bnmaint.studies.schedule.searching.immune import clonal_selection
from bnmaint.studies.schedule.searching.search import Search

_PROOF_SHARE = 0.35
_PROVABLE = 1e16  # sequences; `auto` tries to prove nothing larger


def _auto(search: Search) -> None:
    """The beam search, with a part of the work for a proof while one is in reach."""
    proof, proving = branch_and_bound(search), 0.0
    for _ in beam_rounds(search):
        length = len(search.first) if search.sequence is None else len(search.sequence)
        if len(search.pricer.actions) ** min(length, 60) < _PROVABLE:
            before = search.effort
            for _ in proof:
                if proving + search.effort - before > _PROOF_SHARE * search.effort:
                    break
            proving += search.effort - before
        if search.proved:
            return


def _exact(search: Search) -> None:
    """The branch and bound, from the best plan of a short beam search."""
    rounds = beam_rounds(search)
    for turn, _ in enumerate(branch_and_bound(search)):
        if turn in (0, 30, 300):  # a proof that drags on is worth a better plan to prune with
            next(rounds)


METHODS: dict[str, Callable[[Search], None]] = {
    "auto": _auto,
    "exact": _exact,
    "ant": ant_colony,
    "immune": clonal_selection,
}
