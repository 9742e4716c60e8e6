"""A model made ready for the loop, and running replications of it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bnmaint.engines.simulation import menus as menu_building
from bnmaint.engines.simulation.kernel import records
from bnmaint.engines.simulation.kernel.jit import first_call
from bnmaint.engines.simulation.kernel.loop import simulate
from bnmaint.engines.simulation.layout import Layout, Scale
from bnmaint.engines.simulation.menus import Menus, blaming
from bnmaint.engines.simulation.pacing import Pacing, pacing
from bnmaint.engines.simulation.processes import Moves, Process
from bnmaint.engines.simulation.results import Setting
from bnmaint.engines.simulation.warming import Warming
from bnmaint.errors import ModelError, Unsupported, listing
from bnmaint.model.model import Model
from bnmaint.model.shapes import Aging

MOST_COMPONENTS = 100_000
MOST_EVENTS_IN_REPLICATION = 50_000_000
_STOPS_IN_CLOCK = 1e9  # a short stop then keeps seven digits


class OutOfEvents(Unsupported):
    """A single replication is too long."""


@dataclass(frozen=True, eq=False)
class Plan:
    """Plain arrays, which travel to the workers."""

    machine: records.Machine
    standing: records.Standing
    rules: records.Rules
    levels: np.ndarray
    outage_factor: float  # an outage may last this many of a component's longest stops
    notes: tuple[str, ...]

    def run(self, fixed: np.ndarray, marks: Sequence[float], seeds: np.ndarray, **rules: Any) -> tuple[Any, Any]:
        """A row for each seed, and for each component the weighted sums of its downtime and its two costs."""
        changing = ("units", "nodes", "queue", "arcs", "junctions", "clock")
        machine = self.machine._replace(**{name: _private(getattr(self.machine, name)) for name in changing})
        standing = self.standing._replace(variables=_private(self.standing.variables))
        rows, totals = np.zeros((len(seeds), records.MARKS + 2 * len(marks))), np.zeros((len(machine.units), 3))
        used = self.rules._replace(**rules)
        with first_call(simulate):
            done = simulate(machine, standing, used, self.levels, fixed, np.array(marks, float), seeds, rows, totals)
        if not done:
            raise OutOfEvents(
                f"one replication needs over {used.most_events:,} events, simulation's limit: the model's fastest "
                "changes are too many within its slowest, or within the time asked for"
            )
        return rows, totals


def _private(array: np.ndarray) -> np.ndarray:
    """A copy with room around it, so that two threads never write to one line of the processor's cache."""
    room = 128 // array.itemsize + 1
    padded = np.zeros(len(array) + 2 * room, array.dtype)
    padded[room:-room] = array
    return padded[room:-room]


class Planner:
    """What all settings of a model's policies have in common."""

    def __init__(self, model: Model, measure: int, discount_rate: float = 0.0) -> None:
        if len(model.components) > MOST_COMPONENTS:
            reason = f"{len(model.components):,} components are over simulation's limit of {MOST_COMPONENTS:,}"
            raise Unsupported(model.problem(reason))
        self.model, self.measure, self.discount_rate = model, measure, float(discount_rate)
        self.long_run = measure == records.WINDOW and not discount_rate
        self.scale, self.layout = Scale(model), Layout(model)
        self.levels = self.scale.levels(model)
        self.causes = [dict(enumerate(menu_building.cause_odds(model, cause))) for cause in model.causes.values()]
        self.kinds = [kind for group in model.groups for kind in menu_building.batches(model, group, self.scale)]
        self._as_written: dict[int, Menus] = {}
        self._pacings: dict[Process, Pacing] = {}

    def _timed_menus(self, setting: Setting) -> dict[str, Menus]:
        for name in setting:
            component = self.model.components.get(name)
            if component is None or not isinstance(component.shape.process, Aging):
                raise ModelError(self.model.problem(f"the system has no aging component '{name}' to set a policy for"))
        menus = {}
        for kind, (batch, place, alike) in enumerate(self.kinds):
            for component in alike if batch.shape.process else ():
                with blaming(self.model, component):
                    if component.name in setting:
                        menus[component.name] = batch.timed(place, self.discount_rate, setting[component.name])
                        continue
                    if kind not in self._as_written:
                        self._as_written[kind] = batch.timed(place, self.discount_rate, {})
                menus[component.name] = self._as_written[kind]
        return menus

    def _pacing(self, process: Process) -> Pacing:
        if process not in self._pacings:
            self._pacings[process] = pacing(process, self.model.demand is not None, self.long_run)
        return self._pacings[process]

    def plan(self, setting: Setting | None = None) -> Plan:
        model, place = self.model, self.layout.place
        menus = self._timed_menus(setting or {})
        distinct = {id(each): each for each in menus.values()}
        eager = {
            key for key, each in distinct.items() if any(p.wear.opportunity_age < math.inf for m in each for p in m)
        }
        opportunists = [name for name, each in menus.items() if id(each) in eager]
        if opportunists and len(self.levels) > 2:
            reason = "an opportunistic policy waits for the system to stop, which needs a demand that is one number"
            raise Unsupported(model.problem(reason, model.components[opportunists[0]]))
        # A lent process would offer opportunities at a rate that the model does not give.
        lending = self.measure == records.WINDOW and not opportunists
        spell = menu_building.usual_stop(list(distinct.values())) if lending else None
        static = [name for name in model.components if name not in menus]
        for batch, at, alike in self.kinds:
            if batch.shape.process is None:
                menus.update(dict.fromkeys((component.name for component in alike), batch.static(at, spell)))

        packing, worst = _Packing(), {}
        for odds in self.causes:
            packing.add_variable(packing.add_menus([odds]), [])
        packed: dict[int, tuple[int, Pacing]] = {}
        for name, component in model.components.items():
            each = menus[name]
            if id(each) not in packed:
                with blaming(model, component):
                    paced = {process: self._pacing(process) for menu in each for process in menu}
                rows = [{packing.add_process(p, paced[p]): chance for p, chance in menu.items()} for menu in each]
                packed[id(each)] = packing.add_menus(rows), Pacing(*map(max, zip(*paced.values(), strict=True)))
            first, worst[name] = packed[id(each)]
            packing.add_variable(first, list(zip(component.causes, component.shape.inputs.values(), strict=True)))

        units = self.layout.units.copy()
        warming = Warming(model, self.layout, worst, opportunists, units, self.long_run)
        lists = np.array([*self.layout.lists, *(place[name] for name in opportunists)], np.int64)
        machine = _machine(self.layout, units, lists, packing)
        means = machine.phases["mean"]
        far = max(_STOPS_IN_CLOCK * means[means > 0].min(initial=math.inf), 2.0)
        rules = records.Rules(
            self.measure,
            self.long_run,
            self.discount_rate,
            float(self.scale.quantum),
            math.inf if self.discount_rate else float(far),
            MOST_EVENTS_IN_REPLICATION,
            len(self.layout.lists),
            len(lists),
        )
        notes = (*_static_note(static, lending), *warming.notes)
        return Plan(machine, packing.standing(list(model.causes)), rules, self.levels, warming.outage_factor, notes)


def _static_note(names: Sequence[str], lending: bool) -> list[str]:
    if not names:
        return []
    treatment = "lent a process with the same long-run probabilities" if lending else "drawn once for each run"
    return [
        f"Components given by probabilities alone ({listing(names, 4)}) are {treatment}, "
        "so for them simulation checks the structure only."
    ]


def _machine(layout: Layout, units: np.ndarray, lists: np.ndarray, packing: _Packing) -> records.Machine:
    leaves = 1 << (len(units) - 1).bit_length()
    queue = np.zeros(2 * leaves, records.ENTRY)
    queue["time"] = math.inf
    queue["unit"][leaves : leaves + len(units)] = np.arange(len(units))
    return records.Machine(
        units,
        layout.nodes,
        lists,
        np.array(packing.phases, records.PHASE),
        np.array(packing.moves, records.MOVE),
        np.array(packing.processes, records.PROCESS),
        queue,
        np.array(layout.arcs, records.ARC),
        np.array([(arc, 0, 0) for arc in layout.junctions], records.JUNCTION),
        np.array([(0, 0, 0.0, 0.0, 1.0)], records.CLOCK),
    )


class _Packing:
    """The rows of the records of processes and of standing conditions."""

    def __init__(self) -> None:
        self.phases: list[tuple[Any, ...]] = []
        self.moves: list[tuple[int, float]] = []
        self.processes: list[tuple[Any, ...]] = []
        self.options: list[tuple[int, float]] = []
        self.menus: list[tuple[int, int]] = []
        self.variables: list[tuple[int, Sequence[tuple[str, Sequence[str]]]]] = []

    def add_process(self, process: Process, paced: Pacing) -> int:
        base, ranges = len(self.phases), dict[int, tuple[int, int]]()

        def listed(moves: Moves) -> tuple[int, int]:
            if id(moves) not in ranges:
                ranges[id(moves)] = len(self.moves), len(self.moves) + len(moves)
                below, total = 0.0, sum(weight for _, weight in moves)
                for target, weight in sorted(moves, key=lambda move: -move[1]):
                    below += weight
                    self.moves.append((base + target, below / total))
            return ranges[id(moves)]

        for kind, capacity, mean, moves, breaks, *costs in process.phases:
            self.phases.append((kind, capacity, *listed(moves), *listed(breaks), mean, *costs))
        exits = (*listed(process.start), *listed(process.service), *listed(process.renewal))
        self.processes.append((*exits, *process.wear[:2], *paced, *process.wear[2:]))
        return len(self.processes) - 1

    def add_menus(self, menus: Sequence[Mapping[int, float]]) -> int:
        for menu in menus:
            first = len(self.options)
            self.options += [option for option in menu.items() if option[1] > 0]
            self.menus.append((first, len(self.options)))
        return len(self.menus) - len(menus)

    def add_variable(self, first_menu: int, causes: Sequence[tuple[str, Sequence[str]]]) -> None:
        """`causes` are names, each with its states."""
        self.variables.append((first_menu, causes))

    def standing(self, causes: Sequence[str]) -> records.Standing:
        place, rows, lists = {name: i for i, name in enumerate(causes)}, [], list[int]()
        for first_menu, felt in self.variables:
            first, stride = len(lists), 1
            for name, states in reversed(felt):
                lists += [place[name], stride]
                stride *= len(states)
            free = any(last - start > 1 for start, last in self.menus[first_menu : first_menu + stride])
            rows.append((first_menu, first, len(lists), free, 0))
        menus, options = np.array(self.menus, records.MENU), np.array(self.options, records.OPTION)
        return records.Standing(np.array(rows, records.VARIABLE), menus, options, np.array(lists, np.int64))
