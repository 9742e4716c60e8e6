"""Which components and which causes the system's downtime hangs on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bnmaint.engines.interface import Method, Progress
from bnmaint.engines.network.compiled import Forcing
from bnmaint.model.model import Model
from bnmaint.studies.batch import without_simulation
from bnmaint.studies.importance.forcing import force_all
from bnmaint.studies.importance.replacing import Replacement, replacements
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.ranking import falling
from bnmaint.studies.result import Result


class Measures(NamedTuple):
    """Q is the system's unavailability; Q⁺ and Q⁻ are the same with the component forced down and up."""

    unavailability: float  # the component's own
    birnbaum: float  # Q⁺ - Q⁻
    criticality: float  # (Q - Q⁻) / Q
    raw: float  # Q⁺ / Q
    rrw: float  # Q / Q⁻
    diagnostic: float  # P(component down | system down)
    gain: float  # Q - Q⁻


class Cause(NamedTuple):
    """The system once the cause's node is forced into `state`."""

    state: str
    shared: bool
    unavailability: float
    gain: float  # of availability
    share: float  # of the downtime that goes


@dataclass(frozen=True, repr=False)
class Importance(Result):
    """Components come by falling criticality, causes by falling gain. A measure that is undefined is NaN."""

    view = "importance"

    model: Model
    availability: float
    unavailability: float
    components: Mapping[str, Measures]
    causes: Mapping[str, Cause]
    replacements: Mapping[str, Replacement]  # of the components that have costs
    method: Method
    notes: tuple[str, ...]

    def _content(self) -> Mapping[str, Any]:
        return {
            "availability": self.availability,
            "unavailability": self.unavailability,
            "method": self.method,
            "components": {name: self._row(name) for name in self.components},
            "causes": {name: cause._asdict() for name, cause in self.causes.items()},
            "notes": self.notes,
        }

    def _records(self) -> list[dict[str, Any]]:
        return [{"component": name, **self._row(name)} for name in self.components]

    def _row(self, name: str) -> dict[str, float]:
        row, replacement = self.components[name]._asdict(), self.replacements.get(name)
        if replacement is not None:
            row.update(replacement_cost=replacement.cost, replace_weight=replacement.weight)
        return row


def importance(
    model: ModelLike,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    progress: Progress | None = None,
) -> Importance:
    """Each component's importance measures, and the availability that removing each cause would gain.

    Where components have costs, also the weight for replacing each one rather than repairing it.
    """
    model = prepare(model, scenario, set, at)
    with without_simulation("importance"):
        found = force_all(model, progress)
    components = _measures(found)
    weights = replacements(model, {name: each.birnbaum for name, each in components.items()})
    return Importance(model, *found.system, components, _causes(found), weights, found.method, found.notes)


def _measures(found: Forcing) -> dict[str, Measures]:
    down = np.float64(found.system.down)
    with np.errstate(all="ignore"):
        ratios = found.gain / down, found.if_down / down, down / found.if_up
    table = np.column_stack([found.down, found.birnbaum, *ratios, found.diagnostic, found.gain])
    rows = table.tolist()
    return {found.names[i]: Measures(*rows[i]) for i in falling(found.gain, found.birnbaum)}


def _causes(found: Forcing) -> dict[str, Cause]:
    down, names = found.system.down or np.nan, list(found.causes)
    order = falling(np.array([each.gain for each in found.causes.values()]))
    removals = ((names[i], found.causes[names[i]]) for i in order)
    return {name: Cause(each.state, each.shared, each.down, each.gain, each.gain / down) for name, each in removals}
