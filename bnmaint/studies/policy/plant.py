"""The plant round its aging components: how much each one's stops weigh, and what the whole comes to."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from bnmaint.engines.network import compiled
from bnmaint.model import expressions
from bnmaint.model.model import Model
from bnmaint.model.parts import Instance
from bnmaint.model.ranges import PROBABILITY
from bnmaint.model.readiness import require_ready
from bnmaint.model.shapes import OUTPUT, UP_DOWN, Aging, Node, Shape, Table
from bnmaint.studies.costs import fixed_cost
from bnmaint.studies.joining import join
from bnmaint.studies.policy.result import Totals
from bnmaint.studies.policy.units import Figures, Unit

Shares = Mapping[str, np.ndarray]  # for each aging component, a figure by situation


class Plant:
    """The model with each aging component reduced to its unavailability in each situation, as numbers of the model.

    The system's availability is linear in each of those, so one backward pass gives every component's weights.
    A dependent block that holds an aging component is taken as independent: `entangled` names the members.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.units: dict[str, Unit] = {}
        alike: dict[object, Unit] = {}
        for name, component in model.components.items():
            if isinstance(component.shape.process, Aging):
                numbers = [*component.numbers, *([] if component.cost_rate is None else [component.cost_rate])]
                key = id(component.shape), model.numbers.values[numbers].tobytes(), component.causes
                self.units[name] = alike[key] = alike.get(key) or Unit(model, component)
        self._gates, self.entangled = dict(model.gates), set[str]()
        holds = {name: frozenset([name]) for name in self.units}
        for name, gate in model.gates.items() if any(gate.dependent for gate in model.gates.values()) else ():
            holds[name] = frozenset[str]().union(*(holds.get(member, ()) for member in gate.members))
            if gate.dependent and holds[name]:
                kind = "parallel" if gate.kind == "standby" else gate.kind
                self._gates[name] = replace(gate, kind=kind, repair_crews=None, load_sharing=0.0)
                self.entangled |= holds[name]

    @cached_property
    def _places(self) -> dict[str, slice]:
        sizes = [len(unit.conditions.situations) for unit in self.units.values()]
        ends = (len(self.model.numbers.paths) + np.cumsum(sizes)).tolist()
        return {name: slice(end - size, end) for name, size, end in zip(self.units, sizes, ends, strict=True)}

    @cached_property
    def _reduced(self) -> Model:
        numbers, components = self.model.numbers, dict(self.model.components)
        shapes: dict[object, Shape] = {}
        for name, place in self._places.items():
            key = tuple(components[name].shape.inputs.items())
            shapes[key] = shapes.get(key) or _reduced_shape(components[name])
            components[name] = replace(components[name], shape=shapes[key], numbers=(*range(place.start, place.stop),))
        added = [f"#{name}.{i}" for name, place in self._places.items() for i in range(place.stop - place.start)]
        paths = (*numbers.paths, *added)
        numbers = replace(
            numbers,
            paths=paths,
            index={**numbers.index, **{path: i for i, path in enumerate(added, len(numbers.paths))}},
            values=np.r_[numbers.values, np.zeros(len(added))],
            ranges=(*numbers.ranges, *[PROBABILITY] * len(added)),
            lines=(*numbers.lines, *[0] * len(added)),
        )
        reduced = replace(self.model, numbers=numbers, components=components, gates=self._gates)
        require_ready(reduced)
        return reduced

    def _with(self, downs: Shares) -> Model:
        values = np.concatenate([self.model.numbers.values, *(downs[name].clip(0, 1) for name in self.units)])
        return join(replace(self._reduced, numbers=replace(self._reduced.numbers, values=values)))[0]

    def weights(self, downs: Shares) -> dict[str, np.ndarray]:
        """For each component and situation, the rise of the system's unavailability with the component's."""
        slopes = compiled.gradient(self._with(downs))
        return {name: np.maximum(-slopes[place], 0) for name, place in self._places.items()}

    @cached_property
    def fixed(self) -> float:
        """The fixed costs per time unit."""
        return float(fixed_cost(self.model, self.model.numbers.vary())[0])

    def totals(self, goal: str, paid: Mapping[str, Figures], lasting: Mapping[str, Figures]) -> Totals:
        """The system, from each component's discounted figures and its figures in the long run."""
        answer = billed = compiled.evaluate(self._with({name: each.down for name, each in lasting.items()}))
        if self.model.discount_rate and self.model.downtime_cost:
            billed = compiled.evaluate(self._with({name: each.down for name, each in paid.items()}))
        with np.errstate(invalid="ignore"):
            own = sum(float(each.cost @ self.units[name].conditions.situations) for name, each in paid.items())
        cost = own + sum(billed.costs or ()) + self.fixed + self.model.downtime_cost * billed.unavailability
        cost = math.inf if math.isnan(cost) else cost
        return Totals(
            cost if goal == "cost" else answer.unavailability, cost, answer.availability, answer.unavailability
        )


def _reduced_shape(component: Instance) -> Shape:
    inputs = component.shape.inputs
    sizes = [len(states) for states in inputs.values()]
    keys = tuple(f"unavailability_{i}" for i in range(math.prod(sizes)))
    downs = map(expressions.name, keys)
    cells = tuple(cell for down in downs for cell in (expressions.complement(down), down))
    table = Table(cells, np.arange(len(cells)).reshape(*sizes, 2))
    return Shape("probability", keys, (Node(OUTPUT, UP_DOWN, tuple(inputs), table),), inputs)
