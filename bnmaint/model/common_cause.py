"""Groups whose members can fail together, by the beta factor."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from bnmaint.model import ranges
from bnmaint.model.components import Inventory
from bnmaint.model.expressions import ONE, ZERO, Expr, apply, complement, name, number, total
from bnmaint.model.parts import CommonCause, Instance
from bnmaint.model.plain import root_table
from bnmaint.model.reading import Skip, skipping
from bnmaint.model.shapes import OUTPUT, UP_DOWN, Chain, Node, Shape, Table
from bnmaint.model.tree import Keys, Tree

_BETA, _INPUT = "#beta", "common_cause"


def read_common_causes(inventory: Inventory, section: Keys, mission_time: float | None) -> dict[str, CommonCause]:
    """Each group's common event joins the inventory's causes, and its members come to hang on it."""
    groups = {}
    for group, node in section.items():
        with skipping():
            group = inventory.claim(group, node.line, _INPUT, inventory.components, inventory.copies, inventory.causes)
            groups[group] = _Group(inventory, group, node, mission_time).read()
    return groups


class _Group:
    def __init__(self, inventory: Inventory, group: str, node: Tree, mission_time: float | None) -> None:
        self.inventory, self.reader, self.ledger = inventory, inventory.reader, inventory.ledger
        self.group, self.node, self.path, self.mission_time = group, node, f"{_INPUT}.{group}", mission_time

    def read(self) -> CommonCause:
        typed = self.reader.fields(self.node, self.path, ("members", "beta", "description"), ("members", "beta"))
        beta = self.ledger.add(typed["beta"], f"{self.path}.beta", ranges.PROBABILITY)
        members = self._members(typed["members"])
        kinds = list({(id(each.shape), each.numbers): each for each in members}.values())
        self._require_equal(kinds)
        shapes = {id(each.shape): self._member_shape(each.shape) for each in kinds}
        for each in members:
            changed = replace(each, shape=shapes[id(each.shape)], numbers=(*each.numbers, beta), causes=(self.group,))
            self.inventory.components[each.name] = changed
        description = self.reader.label(typed, "description", self.path)
        self.inventory.causes[self.group] = self._event(kinds, beta, description)
        timed = any(each.shape.process for each in members)
        return CommonCause(tuple(each.name for each in members), self.ledger.values[beta], timed)

    def _members(self, node: Tree) -> list[Instance]:
        inventory, path = self.inventory, f"{self.path}.members"
        members: dict[str, Instance] = {}
        for word in self.reader.words(node, path):
            for member in inventory.copies.get(word) or (word,):
                if member not in inventory.components:
                    raise self.reader.unknown("component", word, [*inventory.copies, *inventory.components], 0, path)
                found = inventory.components[member]
                if found is None:
                    raise Skip
                if member in members or _INPUT in found.shape.inputs:
                    raise self.reader.fault(word.line, path, f"'{member}' is already in a common-cause group")
                if found.shape.motif not in ("probability", "rates") or len(found.shape.nodes) > 1:
                    advice = "give it a probability or rates, or let it feel a shared cause"
                    raise self.reader.fault(word.line, path, f"'{member}' is not plain; {advice}")
                members[member] = found
        if len(members) < 2:
            raise self.reader.fault(node.line, path, "a group needs two members or more")
        return list(members.values())

    def _law(self, shape: Shape) -> tuple[Expr, Expr]:
        """P(up) and P(down) of a member, by all causes."""
        if not isinstance(shape.process, Chain):
            assert shape.output.table is not None
            return shape.output.table.cells[0], shape.output.table.cells[1]
        failure, repair = (shape.process.rates[move].cells[0] for move in ((0, 1), (1, 0)))
        pace = apply("max", apply("+", failure, repair), number(1e-300))
        down = apply("/", failure, pace)
        if self.mission_time is not None:
            down = apply("*", down, complement(apply("exp", apply("neg", apply("*", pace, name("mission_time"))))))
        return complement(down), down

    def _require_equal(self, kinds: list[Instance]) -> None:
        def unavailability(each: Instance) -> float:
            env = {key: self.ledger.values[i] for key, i in zip(each.shape.keys, each.numbers, strict=True)}
            return float(self._law(each.shape)[1].evaluate({**env, "mission_time": self.mission_time}))

        first = unavailability(kinds[0])
        for other in kinds[1:]:
            if not math.isclose(unavailability(other), first, rel_tol=1e-9):
                figures = f"'{kinds[0].name}' has {first:.10g} and '{other.name}' {unavailability(other):.10g}"
                raise self.reader.fault(self.node.line, self.path, f"members need an equal unavailability; {figures}")

    def _member_shape(self, shape: Shape) -> Shape:
        (up, down), beta = self._law(shape), name(_BETA)
        cells = apply("+", up, apply("*", beta, down)), apply("*", complement(beta), down), ZERO, ONE
        output = Node(OUTPUT, UP_DOWN, (_INPUT,), Table(cells, np.arange(4).reshape(2, 2)))
        return replace(shape, keys=(*shape.keys, _BETA), nodes=(output,), inputs={_INPUT: UP_DOWN}, process=None)

    def _event(self, kinds: list[Instance], beta: int, description: str) -> Instance:
        """Its probability follows the members' mean, so that each member's number has its due share of the effect."""

        def own(i: int) -> Expr:
            down = self._law(kinds[i].shape)[1]
            return down.substitute(lambda key: name(key if key == "mission_time" else f"{kinds[i].name}.{key}"))

        down = apply("*", name("beta"), apply("/", total(map(own, range(len(kinds)))), number(len(kinds))))
        keys = ("beta", *(f"{each.name}.{key}" for each in kinds for key in each.shape.keys))
        output = Node(OUTPUT, UP_DOWN, table=root_table([complement(down), down]), good="up")
        shape = Shape(_INPUT, keys, (output,), settings={"beta": name("beta")}, ranges={"beta": ranges.PROBABILITY})
        numbers = (beta, *(i for each in kinds for i in each.numbers))
        return Instance(self.group, shape, numbers, path=self.path, line=self.node.line, description=description)
