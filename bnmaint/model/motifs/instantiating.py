"""From a motif and the keys given to it, to a shape."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bnmaint.model import aging
from bnmaint.model.expressions import Expr, number
from bnmaint.model.given import Given
from bnmaint.model.motifs.definition import Motif, Process
from bnmaint.model.motifs.language import PROCESSES
from bnmaint.model.motifs.library import Library
from bnmaint.model.motifs.scope import Scope
from bnmaint.model.motifs.tables import Tables, as_parents, combinations, linked, tabled
from bnmaint.model.ranges import Range
from bnmaint.model.shapes import OUTPUT, UP_DOWN, Aging, Chain, Cycle, Node, Shape, Table

_MOST_SHAPES_KEPT = 2000
_LEAST = 1e-300


def shape_of(motif: Motif, given: Given, library: Library, time_unit: str) -> Shape:
    """Raises Incomplete for a key left out, and ModelError for a fault of the motif's own."""
    key = given.signature, time_unit
    shape = motif.shapes.get(key)
    if shape is None:
        if len(motif.shapes) > _MOST_SHAPES_KEPT:
            motif.shapes.clear()
        shape = motif.shapes[key] = _Instantiation(Scope(motif, given, library, time_unit)).shape()
    return shape


class _Instantiation:
    def __init__(self, top: Scope) -> None:
        self.top, self.tables = top, Tables()
        self.inputs = {link.name or "": link.states for scope in top.all for link in scope.shared.values()}
        self.nodes: dict[str, Node] = {}
        self.homes: dict[str, Scope] = {}

    def shape(self) -> Shape:
        top = self.top
        ranges = {key: allowed for scope in top.all for key, allowed in scope.ranges()}
        found = {key: scope.setting(key) for scope in top.all for key, _ in scope.ranges()}
        settings = {key: expr for key, expr in found.items() if expr is not None}
        for scope in [*top.all[1:], top]:
            self._add_rules(scope)
            self._add_nodes(scope)
        for key, expr in settings.items():
            allowed = ranges[key]
            if key not in top.given.numbers:
                wording = f"{key} is {{value}} by default, and must be {allowed.wording}; give it"
                self.tables.check(expr, _least(allowed), allowed.high, key, wording)
        process = self._process(top.motif.process) if top.motif.process else None
        typed = top.given.numbers
        checks = [  # the range of a number that was typed has been checked already
            check
            for check in self.tables.checks.values()
            if not (check.expr.op == "name" and _within(ranges.get(check.expr.args[0]), check.low, check.high))
        ]
        return Shape(
            top.motif.name,
            tuple(typed),
            self._marked(self._in_order(), process),
            self.inputs,
            process,
            settings=settings,
            ranges=ranges,
            checks=tuple(checks),
            tied=tuple(self.tables.tied),
        )

    def _add_rules(self, scope: Scope) -> None:
        for rule in scope.motif.rules:
            self.tables.check(scope.resolve(rule.value, rule.line), rule.low, rule.high, scope.place, rule.message)

    def _add_nodes(self, scope: Scope) -> None:
        for definition in scope.motif.nodes.values():
            for entry in scope.entries(definition.for_each, definition.line) if definition.for_each else [None]:
                for node in self.tables.nodes(scope, definition, entry):
                    if node.name in self.nodes or node.name in self.inputs:
                        raise scope.error(definition.line, f"two nodes would be named '{node.name}'; rename one")
                    self.nodes[node.name], self.homes[node.name] = node, scope

    def _in_order(self) -> list[Node]:
        done: dict[str, Node] = {}
        for start in self.nodes:
            trail = [] if start in done else [start]
            while trail:
                waiting = next((p for p in self.nodes[trail[-1]].parents if p in self.nodes and p not in done), None)
                if waiting is None:
                    name = trail.pop()
                    done[name] = self.nodes[name]
                elif waiting in trail:
                    loop = " -> ".join(name or "the output" for name in [*trail[trail.index(waiting) :], waiting])
                    raise self.top.error(self.top.motif.line, f"nodes are each other's parents, in a loop: {loop}")
                else:
                    trail.append(waiting)
        return list(done.values())

    def _marked(self, nodes: list[Node], process: Cycle | Aging | Chain | None) -> tuple[Node, ...]:
        """The nodes, with those marked that are drawn in each cycle, and those of no interest."""
        afresh = self._afresh()
        certain: dict[str, int] = {}
        marked: dict[str, Node] = {}
        for node in nodes:
            state = _certain_state(node, certain) if node.name != OUTPUT and self.homes[node.name].left_out else None
            if state is not None:
                certain[node.name] = state
            per_cycle = node.name in afresh or any(marked[p].per_cycle for p in node.parents if p in marked)
            marked[node.name] = replace(node, per_cycle=per_cycle and node.name != OUTPUT, idle=state is not None)
        if isinstance(process, Aging):
            wear = process.wear.layout
            for axis, parent in enumerate(marked[OUTPUT].parents):
                if parent in marked and marked[parent].per_cycle and np.diff(wear, axis=axis).any():
                    raise self.top.error(self.top.motif.line, f"wear cannot hang on '{parent}', which is in each_cycle")
        return tuple(marked.values())

    def _afresh(self) -> set[str]:
        top, process = self.top, self.top.motif.process
        names: set[str] = set()
        for word in process.each_cycle if process else ():
            assert process is not None
            if word in top.slots:
                place = top.slots[word].place
                names.update(name for name, home in self.homes.items() if f"{home.place}.".startswith(f"{place}."))
            elif word not in top.shared:
                names.add(top.link(word, process.line).name or "#missing")
        return names

    def _process(self, definition: Process) -> Cycle | Aging | Chain:
        top, line = self.top, definition.line
        defaults = {key: number(default or 0) for key, default in PROCESSES[definition.kind].items()}
        formulas = {**defaults, **definition.formulas}
        words = [word for formula in formulas.values() for word in top.parents(formula)]
        parents = as_parents(linked(top, words, line).values())
        self.nodes[OUTPUT] = Node(OUTPUT, UP_DOWN, tuple(parents), description="The component's state.")
        tables: dict[str, Table] = {}
        for key, formula in formulas.items():
            rows = [[top.resolve(formula, line, held)] for held in combinations(parents)]
            tables[key] = tabled(rows, parents, by_state=False)
            low, wording = (_LEAST, "above 0") if key in ("run", "wear") else (0, "0 or more")
            for cell in tables[key].cells:
                self.tables.check(cell, low, math.inf, "", f"its {key} is {{value}}, and must be finite and {wording}")
        if definition.kind == "rates":
            return Chain({(0, 1): tables["failure"], (1, 0): tables["repair"]}, two_state=True)
        return Cycle(**tables, start=self._start(definition)) if definition.kind == "cycle" else self._aging(tables)

    def _start(self, definition: Process) -> dict[str, str]:
        start = {}
        for word, state in definition.start.items():
            link = self.top.link(word, definition.line)
            if state not in link.states:
                raise self.top.error(definition.line, f"{word} has no state '{state}'")
            if link.name in self.nodes:
                start[link.name] = str(state)
        return start

    def _aging(self, tables: Mapping[str, Table]) -> Aging:
        top = self.top
        named = {parameter.kind: key for key, parameter in top.motif.parameters.items()}
        if "life" not in named:
            raise top.error(top.motif.line, "`aging` needs a parameter with `kind: life`")
        kind, policy, running_cost = aging.policy_of(top.given, named.get("policy", "#policy"))
        law, life = aging.life_of(top.given, named["life"], kind)
        restoration: Expr | None = policy.pop("corrective_restoration", None)
        return Aging(law, life, kind, policy, running_cost, corrective_restoration=restoration, **tables)


def _within(allowed: Range | None, low: float, high: float) -> bool:
    return allowed is not None and _least(allowed) >= low and allowed.high <= high


def _least(allowed: Range) -> float:
    return allowed.low + _LEAST * allowed.above_low


def _certain_state(node: Node, certain: Mapping[str, int]) -> int | None:
    assert node.table is not None
    reachable = node.table.layout[tuple(certain.get(parent, slice(None)) for parent in node.parents)]
    for state in range(len(node.states)):
        if all(node.table.cells[cell].constant == 1 for cell in np.unique(reachable[..., state])):
            return state
    return None
