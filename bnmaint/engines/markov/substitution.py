"""The model with its chains and dependent blocks replaced by components whose tables this engine supplies."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from bnmaint.engines.markov import motifs, structure
from bnmaint.engines.markov.block import Block
from bnmaint.engines.markov.block_source import BlockSource
from bnmaint.engines.markov.renewal import source_at_times
from bnmaint.engines.markov.solving import Solver, subject, within_limits
from bnmaint.engines.markov.sources import Source
from bnmaint.errors import ModelError, suggest
from bnmaint.model.model import Model
from bnmaint.model.parts import Gate, Instance
from bnmaint.model.shapes import OUTPUT, Shape, Solved


def substitute(model: Model, shapes: Iterable[Shape], do: Mapping[str, str]) -> tuple[Model, dict[str, str]]:
    """Replace every dependent block, and the components of those `shapes`. Gives the interventions that are left."""
    tops, within = _outermost(model)
    wanted = {id(shape) for shape in shapes}
    single = {name for name, each in model.components.items() if id(each.shape) in wanted and name not in within}
    plan = _Interventions(model, do, within, single)
    in_steps = [each for each in model.components.values() if getattr(each.shape.process, "steps", False)]
    components = {name: each for name, each in model.components.items() if name not in within}
    solved: dict[object, Shape] = {}
    for name in (name for name in components if name in single):
        component = plan.changed.get(name, components[name])
        key = id(component.shape), tuple(capacity == 0 for capacity in component.capacities)
        if key not in solved:
            # Two chains in steps move at the same moments, so their stops do not add up.
            solved[key] = _solved(model, source_at_times(model, component), component, len(in_steps) < 2)
        components[name] = replace(component, shape=solved[key])
    for gate in tops:
        with within_limits(model.problem("", gate), "this dependent block"):
            source = BlockSource(Block(model, gate.name, plan.changed, plan.allowed, plan.held))
        numbers = tuple(model.numbers.index[path] for path in source.shape.keys)
        causes, capacities = tuple(source.shape.inputs), source.block.capacities
        block = Instance(gate.name, source.shape, numbers, causes, capacities, None, gate.path, gate.line)
        components[gate.name] = replace(block, shape=_solved(model, source, block, True), description=gate.description)
    gates = {name: gate for name, gate in model.gates.items() if name not in within}
    return replace(model, components=components, gates=gates), plan.left


def _outermost(model: Model) -> tuple[list[Gate], set[str]]:
    """The dependent gates that lie in no other, and every name at or under them."""
    tops, within = list[Gate](), set[str]()
    for name, gate in reversed(list(model.gates.items())):
        if gate.dependent and name not in within:
            tops.insert(0, gate)
            within.update(*structure.below(model.gates, [name]))
    return tops, within


def _solved(model: Model, source: Source, component: Instance, counts_stops: bool) -> Shape:
    down = tuple(capacity == 0 for capacity in component.capacities)
    solver = Solver(source, down, model.mission_time, counts_stops, model.problem("", component), subject(component))
    return replace(source.shape, process=Solved(solver, "exact" if source.markov else "numerical", source.note))


class _Interventions:
    """Sorted into those that change a chain, and those `left` for the engine that takes its table."""

    def __init__(self, model: Model, do: Mapping[str, str], within: Collection[str], single: Collection[str]) -> None:
        self.left: dict[str, str] = {}
        self.held: dict[str, bool] = {}
        self.allowed: dict[str, tuple[int, ...]] = {}
        inner: dict[str, dict[str, str]] = defaultdict(dict)
        for name, state in do.items():
            ref = model.node(name)
            owner = ref.owner
            if state not in ref.states:
                raise ModelError(model.problem(f"the node '{name}' has no state '{state}'{suggest(state, ref.states)}"))
            if owner.name not in within and (owner.name not in single or ref.local == OUTPUT):
                self.left[ref.name] = state
            elif isinstance(owner, Gate):
                self.held[owner.name] = state == "up"
            elif ref.local != OUTPUT:
                inner[owner.name][ref.local] = state
            elif ref.coarse:
                side = tuple(i for i, capacity in enumerate(owner.capacities) if (capacity > 0) == (state == "up"))
                if not side:
                    raise ModelError(model.problem(f"'{name}' has no state in which it is {state}", owner))
                self.allowed.setdefault(owner.name, side)
            else:
                self.allowed[owner.name] = (ref.states.index(state),)
        self.changed = {
            name: replace(model.components[name], shape=motifs.forced(model.components[name].shape, states))
            for name, states in inner.items()
        }
