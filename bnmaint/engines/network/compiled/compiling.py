"""From a model's structure to its circuit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bnmaint.engines.network.compiled.circuit import Circuit, Part, Probe
from bnmaint.engines.network.compiled.forced import force_blocks
from bnmaint.engines.network.compiled.layout import Layout
from bnmaint.engines.network.compiled.levels import DOWN_UP, Levels, Reach, Scale, Verdict
from bnmaint.engines.network.compiled.meshes import Mesh
from bnmaint.engines.network.compiled.modules import Member, Modules
from bnmaint.engines.network.compiled.passes import Passes
from bnmaint.engines.network.compiled.tallies import is_logical
from bnmaint.engines.network.diagrams import find_modules, has_repeats, simplify
from bnmaint.engines.network.diagrams.modules import gates_below
from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM, Capacity, Gate


class Request(NamedTuple):
    """All that a circuit depends on, besides the structure. Evidence and interventions are on blocks; True is up."""

    reach: Reach
    given: frozenset[tuple[str, bool]] = frozenset()
    do: frozenset[tuple[str, bool]] = frozenset()
    watch: frozenset[str] = frozenset()
    unrolled: bool = False


class Plan(NamedTuple):
    """The leaves are the groups of the layout. Their states are in reverse, so that down comes first."""

    passes: Passes
    probes: Mapping[str, Probe]
    scale: Scale
    levels: Levels  # the system's
    verdict: Verdict
    meshed: bool  # it holds a decision diagram


def plan_for(model: Model, request: Request) -> Plan:
    layout = Layout.of(model)
    plan = layout.recall(request)
    if plan is None:
        try:
            plan = _Compiler(model, layout, request).plan()
        except Unsupported as refusal:  # a refusal may have taken a while too
            plan = type(refusal)(*refusal.problems)
        layout.remember(request, plan)
    if isinstance(plan, Unsupported):
        raise type(plan)(*plan.problems)
    return plan


class _Compiler:
    """Gates whose capacity matters are taken one by one, and a name that they repeat becomes a condition.

    The others form two-state regions, which are simplified and split into modules.
    """

    def __init__(self, model: Model, layout: Layout, request: Request) -> None:
        self._model, self._layout, self._request = model, layout, request
        self._scale = Scale.of(model, request.reach)
        self._gates, self._constants = force_blocks(model, dict(request.do), self._scale)
        self._kept = request.watch | dict(request.given).keys()
        self._circuit = Circuit()
        self._modules = Modules(
            self._circuit, self._scale.ceiling, dict(request.given), request.watch, request.unrolled
        )
        self._ready: dict[str, Member] = {}
        self._conditions: dict[str, int] = {}
        self._layouts: dict[tuple[int, bool], tuple[Levels, np.ndarray | None]] = {}

    def plan(self) -> Plan:
        circuit = self._circuit
        measured, regions, shared = self._divide() if self._scale.ceiling > 1 else (set(), {SYSTEM: self._gates}, {})
        self._leaves(measured)
        for name in (name for name in shared if name not in self._gates):
            self._share(name, shared[name])
        for name, gate in self._gates.items() if measured else [(SYSTEM, self._gates[SYSTEM])]:
            if name in regions:
                self._region(regions[name])
            elif name in measured:
                self._ready[name] = self._modules.gate(gate, [self._take(member) for member in gate.members])
            if name in shared:
                self._share(name, shared[name])
        root = self._modules.finish(self._ready.pop(SYSTEM))
        for condition in (number for number, uses in enumerate(circuit.uses) if not uses):  # it may still be observed
            targets = np.arange(root.step.states)[:, None].repeat(circuit.sizes[condition], axis=1)
            root = circuit.apply(circuit.table(targets, len(targets)), root.levels, root, circuit.priors[condition])
        verdict = Verdict.of(root.levels, self._scale, self._model.demand)
        meshed = any(isinstance(step.kernel, Mesh) for step in circuit.steps)
        return Plan(Passes(circuit.steps, root), circuit.probes, self._scale, root.levels, verdict, meshed)

    def _divide(self) -> tuple[set[str], dict[str, Mapping[str, Gate]], dict[str, int]]:
        """The names whose capacity matters, the two-state regions by their tops, and the uses of names between them."""
        ceiling, components = self._scale.ceiling, self._model.components
        kinds = {id(each.capacities): each.capacities for each in components.values()}
        limiting = {key for key, kind in kinds.items() if any(0 < self._scale.units(each) < ceiling for each in kind)}
        limited = {name for name, each in components.items() if id(each.capacities) in limiting}
        limited.update(name for name, capacity in self._constants.items() if 0 < capacity < ceiling)
        for name, gate in self._gates.items():
            if not is_logical(gate) and not limited.isdisjoint(gate.members):
                limited.add(name)
        measured = limited & {SYSTEM}
        users: dict[str, set[tuple[str, int | None]]] = {SYSTEM: {("", 0)}}  # a region, or a place in a measured gate
        tops: dict[str, str] = {}
        for name, gate in reversed(list(self._gates.items())):
            (user, place), *others = users[name]
            if name in measured:
                measured.update(limited.intersection(gate.members))
            else:
                tops[name] = name if others or place is not None else user
            for place, member in enumerate(gate.members):
                users.setdefault(member, set()).add((name, place) if name in measured else (tops[name], None))
        regions: dict[str, dict[str, Gate]] = {}
        for name, gate in self._gates.items():
            if name in tops:
                regions.setdefault(tops[name], {})[name] = gate
        return measured, dict(regions), {name: len(each) for name, each in users.items() if len(each) > 1}

    def _leaves(self, measured: set[str]) -> None:
        circuit, layout = self._circuit, self._layout
        steps = [
            circuit.leaves(len(g.shape.output.states), tuple(map(len, g.shape.inputs.values())), len(g.members))
            for g in layout.groups
        ]
        felt = Counter(number for causes in layout.causes for number in causes.ravel().tolist())
        for step in steps[: layout.first_component]:
            for row in range(step.rows):
                circuit.condition(Part(step, row, Levels.plain(step.states), (), ()), felt[len(circuit.priors)])
        for index, group in layout.components:
            once = (1,) * len(group.shape.inputs)
            for row, (member, causes) in enumerate(zip(group.members, layout.causes[index].tolist(), strict=True)):
                levels, targets = self._levels(member.capacities, member.name in measured)
                part = Part(steps[index], row, levels, tuple(causes), once)
                self._ready[member.name] = circuit.close(
                    part if targets is None else circuit.merge(part, targets, levels)
                )
        for name, capacity in self._constants.items():
            levels = Levels.of([capacity], self._scale.ceiling) if name in measured else DOWN_UP
            self._ready[name] = circuit.certain(levels, int(capacity > 0))

    def _levels(self, capacities: tuple[Capacity, ...], measured: bool) -> tuple[Levels, np.ndarray | None]:
        """A component's levels, and which one each state of its leaf is, if they are not the same."""
        key = id(capacities), measured
        if key not in self._layouts:
            ceiling = self._scale.ceiling
            values = [self._scale.units(each) if measured else ceiling * (each > 0) for each in reversed(capacities)]
            levels = Levels.of(values, ceiling) if measured else DOWN_UP
            places = {value: place for place, value in enumerate(levels.values(ceiling).tolist())}
            self._layouts[key] = levels, None if values == list(places) else np.array([places[each] for each in values])
        return self._layouts[key]

    def _share(self, name: str, uses: int) -> None:
        self._conditions[name] = self._circuit.condition(self._modules.finish(self._ready.pop(name)), uses)

    def _take(self, name: str) -> Member:
        return self._circuit.use(self._conditions[name]) if name in self._conditions else self._ready.pop(name)

    def _two_states(self, name: str) -> Member:
        member = self._take(name)
        return self._circuit.up_or_down(member) if isinstance(member, Part) else member

    def _region(self, gates: Mapping[str, Gate]) -> None:
        if not has_repeats(gates):
            for name, gate in gates.items():
                self._ready[name] = self._modules.gate(gate, [self._two_states(member) for member in gate.members])
            return
        gates = simplify(gates, self._kept)
        modules = find_modules(gates)
        for name, gate in gates.items():
            if name not in modules:
                continue
            inner = gates_below(gates, name, modules)
            names = dict.fromkeys(member for each in inner.values() for member in each.members if member not in inner)
            members = {member: self._two_states(member) for member in names}
            if len(inner) == 1 and len(members) == len(gate.members):
                self._ready[name] = self._modules.gate(gate, list(members.values()))
            else:
                self._ready[name] = self._modules.mesh(inner, members)
