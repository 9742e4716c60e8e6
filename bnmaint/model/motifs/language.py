"""Reading a motif's file."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from bnmaint.model import syntax
from bnmaint.model.dimensions import misfit
from bnmaint.model.expressions import Expr
from bnmaint.model.motifs.definition import (
    Case,
    Input,
    Motif,
    NodeDefinition,
    Parameter,
    Process,
    Row,
    Rule,
    Slot,
    Steps,
)
from bnmaint.model.ranges import NUMBER, RANGES, RATE, TIME, Range
from bnmaint.model.reading import Reader, kind_of, skipping
from bnmaint.model.tree import Items, Keys, Text, Tree, is_blank, items

_T = TypeVar("_T")
# The formulas of each process. Those with None must be given.
PROCESSES: dict[str, dict[str, float | None]] = {
    "cycle": {"run": None, "stop": None, "corrective_cost": 0, "preventive_cost": 0},
    "aging": {
        "wear": 1,
        "corrective_time": 0,
        "preventive_time": 0,
        "corrective_cost": 0,
        "preventive_cost": 0,
        "renewal_cost": 0,
    },
    "rates": {"failure": None, "repair": 0},
}
_MEASURES = {
    "failure": RATE,
    "repair": RATE,
    **dict.fromkeys(("run", "stop", "corrective_time", "preventive_time"), TIME),
}
_SECTIONS = ("parameters", "slots", "inputs", "values", "nodes")
MOTIF_KEYS = ("motif", "bnmaint", "description", "extends", *_SECTIONS, "checks", "output", *PROCESSES)
_NODE_KEYS = ("states", "parents", "table", "outcomes", "for_each", "then_for_each", "export", "good", "description")
RESERVED = ("type", "motif", "count", "capacity", "cost_rate", "description")


def read_motif(reader: Reader, given: Keys, base: Motif | None) -> Motif:
    """`given` has MOTIF_KEYS. What it defines is laid over `base`, name by name."""
    return _Language(reader, given, base).motif()


class _Language:
    def __init__(self, reader: Reader, given: Keys, base: Motif | None) -> None:
        self.reader, self.given = reader, given
        self.base = base or Motif("", "", {}, {}, {}, {}, {}, (), None, None)
        self.sections = {key: reader.section(given.get(key), key) for key in _SECTIONS}
        own = [name for key in ("parameters", "inputs", "values") for name in self.sections[key]]
        self.names: set[str] = {*own, *self.base.parameters, *self.base.inputs, *self.base.values}
        self.names.update(key for parameter in self.base.parameters.values() for key in parameter.each)
        for node in self.sections["parameters"].values():
            if isinstance(node, Keys) and isinstance(node.get("each"), Keys):
                self.names.update(map(str, node["each"]))

    def motif(self) -> Motif:
        base, given = self.base, self.given
        nodes = self._named("nodes", self._node, base.nodes)
        output, process = self._output(nodes)
        motif = Motif(
            name=str(given["motif"]),
            description=self.reader.label(given, "description") or base.description,
            parameters=self._named("parameters", self._parameter, base.parameters),
            slots=self._named("slots", self._slot, base.slots),
            inputs=self._named("inputs", self._input, base.inputs),
            values=self._named("values", self._value, base.values),
            nodes=nodes,
            rules=base.rules + self._rules(),
            output=output,
            process=process,
            file=self.reader.file,
            line=given["motif"].line,
            extends=base.name or None,
        )
        self._refuse_clashes(motif)
        return motif

    def _named(
        self, section: str, read: Callable[[str, Tree, str], _T], inherited: Mapping[str, _T]
    ) -> Mapping[str, _T]:
        found = dict(inherited)
        for key, node in self.sections[section].items():
            with skipping():
                for part in key.split(".") if section == "parameters" else [key]:
                    self.reader.new_name(part, node.line, section)
                found[str(key)] = read(str(key), node, f"{section}.{key}")
        return found

    def _refuse_clashes(self, motif: Motif) -> None:
        groups = {name.rsplit(".", i)[0] for name in motif.parameters for i in range(1, name.count(".") + 1)}
        numbers = {name: each for name, each in motif.inputs.items() if not each.states}
        nodes = {name: each for name, each in motif.inputs.items() if each.states}
        tops = {name.split(".")[0] for name in motif.parameters}
        clashes = (
            (groups & {*motif.parameters})
            | (tops & {*motif.slots})
            | ({*motif.parameters} & {*motif.values, *numbers})
            | ({*motif.values} & {*numbers})
            | ({*motif.nodes} & {*motif.slots, *nodes})
        )
        for name in sorted(clashes):
            self.reader.fault(motif.line, "motif", f"the name '{name}' is used twice; rename one")
        for name in sorted({*tops, *motif.slots} & {*RESERVED}):
            self.reader.fault(motif.line, "motif", f"'{name}' is a key of every component; choose another name")

    def _formula(self, node: Tree, path: str, allowed: Range = NUMBER) -> Expr:
        if not isinstance(node, Text):
            raise self.reader.fault(node.line, path, f"this takes a number or a formula, not {kind_of(node)}")
        try:
            expr, span = syntax.parse(node, None, self.names, lists=True)
        except syntax.Malformed as failure:
            raise self.reader.fault(node.line, path, str(failure)) from None
        if advice := misfit(span, allowed):
            raise self.reader.fault(node.line, path, f"'{node}': {advice}")
        return expr

    def _constant(self, node: Tree, path: str) -> float:
        expr = self._formula(node, path)
        if expr.names():
            raise self.reader.fault(node.line, path, "this takes a number")
        return float(expr.evaluate({}))

    def _parameter(self, name: str, node: Tree, path: str, inner: bool = False) -> Parameter:
        if not isinstance(node, Keys) and not is_blank(node):
            node = Keys(default=node)
            node.line = node["default"].line
        given = self.reader.fields(
            node, path, ("default", "range", "description", *(() if inner else ("kind", "each")))
        )
        found = (None if inner else self.base.parameters.get(name)) or Parameter(name)
        changes: dict[str, Any] = {"line": given.line}
        if "description" in given:
            changes["description"] = self.reader.label(given, "description", path)
        if "range" in given:
            changes["range"] = RANGES[self.reader.choice(given["range"], f"{path}.range", "range", RANGES)]
        if "kind" in given:
            changes["kind"] = self.reader.choice(given["kind"], path, "kind", ("number", "list", "life", "policy"))
        if "each" in given:
            each = self.reader.mapping(given["each"], f"{path}.each")
            keys = {str(key): self._parameter(key, sub, f"{path}.each.{key}", True) for key, sub in each.items()}
            changes |= {"kind": "each", "each": keys}
        default = given.get("default")
        if isinstance(default, Items) and not inner:
            changes |= {"kind": "list", "default_items": tuple(self._constant(each, path) for each in default)}
        elif default is not None:
            changes["default"] = self._formula(default, f"{path}.default", changes.get("range", found.range))
        return replace(found, **changes)

    def _slot(self, name: str, node: Tree, path: str) -> Slot:
        if isinstance(node, Text):
            return Slot(name if is_blank(node) else str(node), line=node.line)
        given = self.reader.fields(node, path, ("motif", "shared", "acts_through", "description"))
        found = self.base.slots.get(name) or Slot(name)
        through = given.get("acts_through")
        return Slot(
            str(self.reader.word(given["motif"], path)) if "motif" in given else found.motif,
            self.reader.flag(given["shared"], path) if "shared" in given else found.shared,
            found.acts_through if through is None else tuple(self.reader.words(through, path)),
            self.reader.label(given, "description", path) or found.description,
            given.line,
        )

    def _input(self, name: str, node: Tree, path: str) -> Input:
        given = self.reader.fields(node, path, ("from", "states", "default", "description"))
        sources = tuple(self.reader.words(given["from"], path)) if "from" in given else (name,)
        states = self._states(given["states"], path) if "states" in given else ()
        default = given.get("default")
        if default is None:
            return Input(sources, states, None, given.line)
        chosen = self.reader.choice(default, path, "state", states) if states else self._formula(default, path)
        return Input(sources, states, chosen, given.line)

    def _states(self, node: Tree, path: str) -> tuple[str, ...]:
        states = tuple(str(each) for each in self.reader.words(self.reader.sequence(node, path), path))
        if len(set(states)) < max(len(states), 2):
            raise self.reader.fault(node.line, path, "give two states or more, none of them twice")
        return states

    def _cases(self, node: Tree, path: str) -> list[tuple[dict[str, tuple[str, ...]], Tree, int]]:
        cases: list[tuple[dict[str, tuple[str, ...]], Tree, int]] = []
        for row in self.reader.sequence(items([node], node.line) if isinstance(node, Keys) else node, path):
            given = self.reader.fields(row, path, ("then", "when"), ["then"])
            when = self.reader.mapping(given.get("when"), f"{path}.when", "parent: state")
            states = {key: tuple(map(str, self.reader.words(each, f"{path}.when"))) for key, each in when.items()}
            cases.append((states, given["then"], given.line))
        return cases

    def _value(self, name: str, node: Tree, path: str) -> tuple[Case, ...]:
        if isinstance(node, Text):
            return (Case({}, self._formula(node, path), node.line),)
        return tuple(Case(when, self._formula(then, path), line) for when, then, line in self._cases(node, path))

    def _rows(self, node: Tree, path: str, states: tuple[str, ...] | None) -> tuple[Row, ...]:
        rows = []
        for when, then, line in self._cases(node, path):
            cells: dict[str, Expr | None] = {}
            for state, cell in self.reader.mapping(then, f"{path}.then", "up: 0.9, down: rest").items():
                if states is not None and state not in states:
                    raise self.reader.unknown("state", state, states, line, path)
                cells[str(state)] = None if cell == "rest" else self._formula(cell, path)
            if sum(cell is None for cell in cells.values()) > 1:
                raise self.reader.fault(line, path, "only one state of a row can take the rest")
            rows.append(Row(when, cells, line))
        return tuple(rows)

    def _node(self, name: str, node: Tree, path: str) -> NodeDefinition:
        inherited = self.base.nodes.get(name)
        given = self.reader.fields(node, path, _NODE_KEYS, () if inherited else ("states", "table"))
        found = inherited or NodeDefinition(name, (), ())
        states = self._states(given["states"], f"{path}.states") if "states" in given else found.states
        changes: dict[str, Any] = {"states": states, "line": given.line}
        if "states" in given and states != found.states and "table" not in given:
            raise self.reader.fault(given.line, path, "new states need a new table")
        if "table" in given:
            rows = self._rows(given["table"], f"{path}.table", states)
            named = tuple(dict.fromkeys(str(parent) for row in rows for parent in row.when))
            changes |= {"rows": rows, "parents": named, "outcomes": ()}
        if "parents" in given:
            changes["parents"] = tuple(self.reader.words(given["parents"], f"{path}.parents"))
            for row in changes.get("rows", found.rows):
                for parent in set(row.when) - set(changes["parents"]):
                    raise self.reader.unknown("parent", parent, changes["parents"], row.line, path)
        if "outcomes" in given:
            changes["outcomes"] = self._rows(given["outcomes"], f"{path}.outcomes", None)
        if "for_each" in given:
            changes["for_each"] = self.reader.word(given["for_each"], path)
        if "then_for_each" in given:
            steps = self.reader.fields(given["then_for_each"], path, ("of", "table"), ("of", "table"))
            changes["steps"] = Steps(self.reader.word(steps["of"], path), self._rows(steps["table"], path, states))
        if "export" in given:
            changes["export"] = self.reader.flag(given["export"], f"{path}.export")
        if "good" in given:
            changes["good"] = self.reader.choice(given["good"], f"{path}.good", "state", states)
        elif found.good not in states:
            changes["good"] = None
        changes["description"] = self.reader.label(given, "description", path) or found.description
        return replace(found, **changes)

    def _rules(self) -> tuple[Rule, ...]:
        rules = []
        with skipping():
            for row in self.reader.sequence(self.given.get("checks", items()), "checks"):
                given = self.reader.fields(row, "checks", ("value", "at_least", "at_most", "message"), ["value"])
                low = self._constant(given["at_least"], "checks") if "at_least" in given else -math.inf
                high = self._constant(given["at_most"], "checks") if "at_most" in given else math.inf
                message = self.reader.label(given, "message", "checks")
                plain = f"{given['value']} is {{value}}, and must be from {low:g} to {high:g}"
                rules.append(Rule(self._formula(given["value"], "checks"), low, high, message or plain, given.line))
        return tuple(rules)

    def _output(self, nodes: Mapping[str, NodeDefinition]) -> tuple[str | None, Process | None]:
        ends = [key for key in ("output", *PROCESSES) if key in self.given]
        if not ends and self.base.name:
            return self.base.output, self.base.process
        if len(ends) != 1:
            raise self.reader.fault(self.given["motif"].line, "motif", "give one of output, cycle, aging and rates")
        if ends != ["output"]:
            return None, self._process(ends[0])
        output = self.reader.choice(self.given["output"], "output", "node", {*nodes, *self.sections["nodes"]})
        if output in nodes and nodes[output].for_each:
            raise self.reader.fault(self.given["output"].line, "output", "the output cannot have for_each")
        return output, None

    def _process(self, kind: str) -> Process:
        inherited = self.base.process
        found = inherited if inherited and inherited.kind == kind else Process(kind, {})
        needed = [key for key, default in PROCESSES[kind].items() if default is None and key not in found.formulas]
        extra = {"cycle": ("each_cycle", "start"), "aging": ("each_cycle",), "rates": ()}[kind]
        given = self.reader.fields(self.given[kind], kind, (*PROCESSES[kind], *extra), needed)
        formulas = {
            key: self._formula(given[key], f"{kind}.{key}", _MEASURES.get(key, NUMBER))
            for key in PROCESSES[kind]
            if key in given
        }
        start = self.reader.mapping(given.get("start"), f"{kind}.start")
        return Process(
            kind,
            {**found.formulas, **formulas},
            tuple(self.reader.words(given["each_cycle"], kind)) if "each_cycle" in given else found.each_cycle,
            {key: self.reader.word(state, f"{kind}.start") for key, state in start.items()} or found.start,
            given.line,
        )
