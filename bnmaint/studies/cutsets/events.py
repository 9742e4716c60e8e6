"""The events of which cut sets are made, and the two-state structure over them."""

from __future__ import annotations

from collections.abc import Iterable

from bnmaint.engines.network.cuts import DEMAND, Step, is_coherent, meeting_demand
from bnmaint.model.model import Model
from bnmaint.model.open_psa import Source
from bnmaint.model.parts import HELPER_MARK, UNLIMITED, Gate

_OWN = f"{HELPER_MARK}own"


class Events:
    """An event is a component, the common event of a group, a member's own share, or a step between two levels."""

    def __init__(self, model: Model, paths: bool) -> None:
        self.model, self.paths = model, paths
        self.coherent = is_coherent(model.gates)
        self.steps: dict[str, Step] = {}
        gates = dict(model.gates)
        if model.demand is not None:
            gates, self.steps = meeting_demand(model, paths)
        used = {member for gate in gates.values() for member in gate.members}
        groups = {each: name for name, group in model.common_causes.items() for each in group.members if each in used}
        self.own_shares = {member + _OWN: member for member in groups}
        self.gates = {each: Gate(each, "series", (each + _OWN, group)) for each, group in groups.items()} | gates
        self.uncounted = {name for name, step in self.steps.items() if step.after}

    def deepest(self, events: Iterable[str]) -> list[str]:
        """The events of a set, without the steps that a further one implies."""
        listed = list(events)
        implied = {self.steps[each].after for each in listed if each in self.steps}
        return [each for each in listed if each not in implied]

    def names(self, events: Iterable[str]) -> tuple[str, ...]:
        return tuple(sorted(map(self._name, self.deepest(events))))

    def _name(self, event: str) -> str:
        if event not in self.steps:
            return self.own_shares.get(event, event)
        owner, level, after = self.steps[event]
        if owner == DEMAND:
            return f"demand {'<=' if self.paths else '>='} {float(level):.12g}"
        if level == 0 or (self.paths and not after):
            return owner
        return (
            f"{owner} unlimited"
            if level == UNLIMITED
            else f"{owner} {'>=' if self.paths else '<='} {float(level):.12g}"
        )

    def notes(self) -> list[str]:
        kind, state, other = ("path", "up", "down") if self.paths else ("cut", "down", "up")
        notes = []
        if not self.coherent:
            notes.append(
                f"The tree has `not` or `xor`: a {kind} set takes the system {state} when everything else is {other}, "
                "and may not do so otherwise. Its probability is that of its own events alone."
            )
        if self.own_shares:
            notes.append(
                "A common-cause group is an event under its own name; a member's name stands for its own share."
            )
        if isinstance(self.model.source, Source) and any(
            path.startswith("common_cause.") for path in self.model.numbers.paths
        ):
            notes.append("In a common-cause group, [A] is A failing alone, and [A B] is one cause failing both.")
        if self.steps:
            notes.append(
                f"A name alone means {state}; with a bound, it means a capacity or a demand within that bound."
            )
        if any(gate.kind == "standby" for gate in self.model.gates.values()):
            notes.append("A standby member that a changeover has failed to start counts as down.")
        return notes
