"""An intervention within a chain's table: the part that holds it is solved again, and the rest of the model is kept."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from bnmaint.engines.network import compiled
from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM, Gate, Instance
from bnmaint.studies import joining

MOST_WORK = 3_000_000  # in components: about half a minute
_PER_SOLVE, _PER_GROUP = 400, 30


class Forced(NamedTuple):
    down: float  # the system's unavailability
    loss: float  # of availability


class Resolver:
    """A part is a dependent block, or one component whose table comes from a chain."""

    def __init__(self, model: Model, joined: Model, down: float) -> None:
        self.model, self.joined, self.down = model, joined, down
        self.work = 0
        self._part_of = {name: name for name in joined.components}
        self._contents: dict[str, list[str]] = {name: [name] for name in joined.components}
        for gate in reversed(list(model.gates.values())):
            for member in gate.members if gate.name in self._part_of else ():
                if member not in self._part_of:
                    self._part_of[member] = self._part_of[gate.name]
                    self._contents[self._part_of[member]].append(member)
        self._places = {name: place for place, name in enumerate((*model.components, *model.gates))}

    @property
    def spent(self) -> bool:
        return self.work > MOST_WORK

    def force(self, component: str, node: str, state: str) -> Forced:
        """The system with `node`, which is `component` or one of its own nodes, forced into `state`."""
        name = self._part_of[component]
        alone, left = joining.join(self._alone(name), {node: state})
        before, after = self.joined.components[name], alone.components[name]
        self.work += _PER_SOLVE
        if not (left or before.causes) and len({*before.capacities, *after.capacities} - {0}) == 1:
            # The system is linear in a part that has two levels and shares no cause.
            own, outer, row = compiled.batch(alone, alone.numbers.vary()), self._outer, self._rows[name]
            down = own.down[0] * outer.if_down[row] + own.up[0] * outer.if_up[row]
            return Forced(float(down), float((own.down[0] - outer.down[row]) * outer.birnbaum[row]))
        self.work += len(self.joined.components) + _PER_GROUP * len(self.joined.groups)
        spliced = replace(self.joined, components={**self.joined.components, name: after})
        down = float(compiled.batch(spliced, spliced.numbers.vary(), do=left).down[0])
        return Forced(down, down - self.down)

    def _alone(self, name: str) -> Model:
        model, names = self.model, sorted(self._contents[name], key=self._places.__getitem__)
        components = {each: model.components[each] for each in names if each in model.components}
        gates = {each: model.gates[each] for each in names if each in model.gates}
        causes = {each: model.causes[each] for each in self.joined.components[name].causes}
        gates[SYSTEM] = Gate(SYSTEM, "series", (name,))
        return replace(model, components=components, gates=gates, causes=causes, demand=None)

    @cached_property
    def _outer(self) -> compiled.Forcing:
        """Each block forced as a whole, as if it were a component."""

        def whole(part: Instance) -> Instance:
            return replace(part, shape=replace(part.shape, absolute=False)) if part.shape.absolute else part

        return compiled.forcing(
            replace(self.joined, components={x: whole(y) for x, y in self.joined.components.items()})
        )

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self._outer.names)}
