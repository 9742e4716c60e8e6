"""Which combinations of failures bring the system down, and which working parts keep it up."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, ClassVar, NamedTuple

from bnmaint.engines.interface import Method
from bnmaint.engines.network.cuts import Family, minimal_sets
from bnmaint.errors import ModelError, Unsupported
from bnmaint.model.model import Model
from bnmaint.model.readiness import require_ready
from bnmaint.studies.cutsets.chances import Chances
from bnmaint.studies.cutsets.events import Events
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.result import Result

MOST_LISTED = 100_000
_LEAST_CANDIDATES = 100
_SINGLES_NAMED = 6


class MinimalSet(NamedTuple):
    events: tuple[str, ...]
    probability: float | None  # that they all occur; None where no exact engine gives it


@dataclass(frozen=True)
class CutSets(Result):
    """With `paths`, the sets are path sets, and their events are being up."""

    view: ClassVar[str] = "cutsets"

    paths: bool
    count: int
    by_order: Mapping[int, int]
    sets: tuple[MinimalSet, ...]  # the likeliest first
    singles: tuple[str, ...]  # a few of the events that are a set alone
    unavailability: float | None
    method: Method  # of the probabilities; the counts are always exact
    notes: tuple[str, ...]
    model: Model = field(repr=False)

    @property
    def shares(self) -> list[float | None]:
        """Each cut set's probability over the system's unavailability. They overlap, so they add to more than 1."""
        whole = None if self.paths else self.unavailability
        return [each.probability / whole if whole and each.probability is not None else None for each in self.sets]

    def _content(self) -> Mapping[str, Any]:
        return {
            "count": self.count,
            "by_order": self.by_order,
            "path_sets" if self.paths else "cut_sets": [each._asdict() for each in self.sets],
            "unavailability": self.unavailability,
            "method": self.method,
            "notes": self.notes,
        }

    def _records(self) -> list[dict[str, Any]]:
        return [
            {"events": each.events, "order": len(each.events), "probability": each.probability} for each in self.sets
        ]


def cutsets(
    model: ModelLike,
    *,
    top: int = 20,
    paths: bool = False,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
) -> CutSets:
    """Count the minimal cut sets, by order, and list the `top` likeliest. With `paths`, the minimal path sets.

    A cut set is a least set of events that brings the system down while no other occurs. The sets are counted on a
    zero-suppressed decision diagram (Rauzy, 1993), with no cut-off and without being listed.
    """
    if isinstance(top, bool) or not isinstance(top, Integral) or not 0 <= top <= MOST_LISTED:
        raise ModelError(f"--top must be a whole number from 0 to {MOST_LISTED:,}, not {top!r}")
    ready = prepare(model, scenario, set, at)
    require_ready(ready)
    events = Events(ready, paths)
    family = minimal_sets(events.gates, paths, events.coherent)
    by_order = family.by_order(events.uncounted)
    count, notes = sum(by_order.values()), events.notes()
    method: Method
    try:
        chances = Chances(events)
    except Unsupported as reason:
        notes.append(f"The sets have no probabilities, and the shortest are listed: {reason}")
        sets = [MinimalSet(events.names(each), None) for each in _shortest(family, events, top)]
        unavailability, method = None, "exact"
    else:
        candidates = max(2 * top, _LEAST_CANDIDATES) if chances.are_linked and top else top
        found = family.likeliest(chances.alone, candidates)
        sets = [MinimalSet(events.names(each), chances.together(each)) for each in found]
        notes += chances.notes(candidates if count > candidates else 0)
        unavailability, method = chances.unavailability, chances.method
    singles = _shortest(family, events, min(by_order.get(1, 0), _SINGLES_NAMED))
    names = sorted(events.names(each)[0] for each in singles)
    sets.sort(key=lambda each: (-_rounded(each.probability or 0), len(each.events), each.events))
    return CutSets(paths, count, by_order, tuple(sets[:top]), tuple(names), unavailability, method, tuple(notes), ready)


def _shortest(family: Family, events: Events, most: int) -> list[list[str]]:
    if not most:
        return []
    return family.likeliest({each: 1 if each in events.uncounted else 0.5 for each in family.events}, most)


def _rounded(probability: float) -> float:
    """Sets that differ by rounding alone are equally likely, and are then listed by name."""
    mantissa, exponent = math.frexp(probability)
    return math.ldexp(round(mantissa, 12), exponent)
