"""Where each component and shared cause of a model lies in the batches, and what has been compiled for that model."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Hashable
from functools import cached_property
from threading import Lock
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from bnmaint.engines.interface import Method, Posteriors
from bnmaint.engines.network.compiled.motifs import Motifs
from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import Group
from bnmaint.model.shapes import Solved

_MOST_PLANS, _MOST_SUMMED_CELLS = 4, 1 << 22
_layouts: WeakKeyDictionary[Model, Layout] = WeakKeyDictionary()


class Summed:
    """Groups whose motifs have been summed, as many as fit in `room` numbers."""

    def __init__(self, room: int) -> None:
        self.motifs: dict[int, Motifs] = {}
        self._room = room

    def keep(self, index: int, motifs: Motifs, cells: int) -> None:
        if index not in self.motifs and cells <= self._room:
            self.motifs[index], self._room = motifs, self._room - cells


class Layout:
    """It holds no reference to its model, so that it is forgotten with it."""

    def __init__(self, model: Model) -> None:
        for gate in model.gates.values():
            if gate.dependent:
                reason = "the members of this block depend on each other, so it must first be solved as a Markov chain"
                raise Unsupported(model.problem(reason, gate))
        self.groups: tuple[Group, ...] = (*model.cause_groups, *model.groups)
        self.first_component = len(model.cause_groups)  # the index of the first group of components
        self.summed = Summed(_MOST_SUMMED_CELLS)  # with the numbers as written, and nothing seen or forced
        self.cause_names = [cause.name for group in model.cause_groups for cause in group.members]
        numbers = {name: number for number, name in enumerate(self.cause_names)}
        # For each group, members by inputs: the number of the shared cause.
        self.causes = [
            np.array([numbers[name] for each in group.members for name in each.causes], dtype=np.intp).reshape(
                len(group.members), len(group.shape.inputs)
            )
            for group in self.groups
        ]
        solved = [group.shape.process for group in self.groups if isinstance(group.shape.process, Solved)]
        self.method: Method = "exact" if all(process.method == "exact" for process in solved) else "numerical"
        self.priors: Posteriors | None = None
        self._plans: OrderedDict[Hashable, Any] = OrderedDict()
        self._lock = Lock()

    @classmethod
    def of(cls, model: Model) -> Layout:
        if model not in _layouts:
            _layouts[model] = cls(model)
        return _layouts[model]

    @property
    def components(self) -> list[tuple[int, Group]]:
        return list(enumerate(self.groups))[self.first_component :]

    @cached_property
    def places(self) -> dict[str, tuple[int, int]]:
        """The group and the row of each component and shared cause."""
        return {each.name: (i, row) for i, group in enumerate(self.groups) for row, each in enumerate(group.members)}

    def working(self, index: int) -> np.ndarray:
        """Whether each state of the output is up, for each member of a group of components."""
        members = self.groups[index].members
        kinds = {id(member.capacities): member.capacities for member in members}
        rows = {key: row for row, key in enumerate(kinds)}
        table = np.array([[capacity > 0 for capacity in capacities] for capacities in kinds.values()])
        return table[[rows[id(member.capacities)] for member in members]].T

    def recall(self, key: Hashable) -> Any:
        with self._lock:
            if key in self._plans:
                self._plans.move_to_end(key)
            return self._plans.get(key)

    def remember(self, key: Hashable, plan: Any) -> None:
        with self._lock:
            self._plans[key] = plan
            if len(self._plans) > _MOST_PLANS:
                self._plans.popitem(last=False)
