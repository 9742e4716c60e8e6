"""Evidence and interventions, sorted into those on motifs, on blocks and on the system."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from bnmaint.engines.network.compiled.compiling import Request
from bnmaint.engines.network.compiled.layout import Layout
from bnmaint.engines.network.compiled.motifs import Known
from bnmaint.errors import ModelError
from bnmaint.model.model import Model, NodeRef
from bnmaint.model.parts import SYSTEM, Capacity, Gate, Instance
from bnmaint.model.shapes import OUTPUT

Arrays = defaultdict[int, dict[str, np.ndarray]]  # by group, then by node


class Question:
    """For a block, True is up."""

    def __init__(self, model: Model, given: Mapping[str, str] | None = None, do: Mapping[str, str] | None = None):
        self._model, self._layout = model, Layout.of(model)
        self.observes = bool(given)
        self.contradictory = False
        self.given: dict[str, bool] = {}
        self.do: dict[str, bool] = {}
        self._seen: Arrays = defaultdict(dict)
        self._forced: Arrays = defaultdict(dict)
        for name, state in (do or {}).items():
            self._force(model.node(name), state)
        for name, state in (given or {}).items():
            self._see(model.node(name), state)

    def known(self, group: int) -> Known:
        return Known(self._seen.get(group, {}), self._forced.get(group, {}))

    def request(self, watch: Iterable[str] = ()) -> Request:
        given, do = (frozenset(each for each in facts.items() if each[0] != SYSTEM) for facts in (self.given, self.do))
        watched = frozenset(name for name in watch if name != SYSTEM and name not in self.do)
        return Request("demand" if self._model.demand else "up", given, do, watched)

    def _force(self, ref: NodeRef, state: str) -> None:
        if is_block(ref):
            self.do[ref.name] = state == "up"
            return
        ranks = self._column(self._forced, ref)
        assert isinstance(ref.owner, Instance)
        allowed = up_ranks(ref.owner.capacities) if ref.coarse and state == "up" else _allowed(ref, state)
        ranks *= allowed
        if not ranks.any():
            reason = "another intervention contradicts it" if any(allowed) else "it has no such state"
            raise ModelError(self._model.problem(f"it is impossible to force {ref.name}={state}: {reason}", ref.owner))

    def _see(self, ref: NodeRef, state: str) -> None:
        if ref.name in self.do:
            self.contradictory |= self.do[ref.name] != (state == "up")
        elif isinstance(ref.owner, Gate):
            self.given[ref.name] = state == "up"
        else:
            self._column(self._seen, ref)[:] *= _allowed(ref, state)

    def _column(self, arrays: Arrays, ref: NodeRef) -> np.ndarray:
        index, row = self._layout.places[ref.owner.name]
        group = self._layout.groups[index]
        if ref.local not in arrays[index]:
            arrays[index][ref.local] = np.ones((len(group.shape.states(ref.local)), len(group.members)))
        return arrays[index][ref.local][:, row]


def is_block(ref: NodeRef) -> bool:
    """A gate, or a component that stands for one. Forcing it leaves its members as they are."""
    return isinstance(ref.owner, Gate) or (
        ref.owner.shape.absolute and ref.name == ref.owner.name and ref.local == OUTPUT
    )


def up_ranks(capacities: Sequence[Capacity]) -> list[int]:
    """For `Known.forced`: if no level above zero is possible, a component that is forced up gives its full capacity."""
    full = max(capacities)
    return [(capacity > 0) * (1 + (capacity == full)) for capacity in capacities]


def _allowed(ref: NodeRef, state: str) -> np.ndarray:
    if ref.coarse:
        assert isinstance(ref.owner, Instance)
        return np.array([(capacity > 0) == (state == "up") for capacity in ref.owner.capacities])
    return np.arange(len(ref.states)) == ref.states.index(state)
