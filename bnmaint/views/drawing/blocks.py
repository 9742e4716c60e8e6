"""The reliability block diagram, as a tree of parts that a page can nest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM, Gate
from bnmaint.views.drawing.graphs import gate_rule
from bnmaint.views.drawing.layering import Layout, layered

MOST_BOXES = 400
MOST_DEPTH = 8
MOST_LINKS = 80


@dataclass(frozen=True)
class Part:
    """A `box` is a component, or a block that is not opened up. `name` is empty where no node stands for the part."""

    kind: Literal["box", "row", "column", "mesh", "junction"]
    name: str = ""
    caption: str = ""
    members: Sequence[Part] = ()
    layout: Layout | None = None  # of a mesh, by the place of each member


class BlockDiagram:
    def __init__(self, model: Model, most_boxes: int = MOST_BOXES) -> None:
        self.model, self.room = model, most_boxes
        self.drawn: set[str] = set()
        self.cut = False
        self.root = self._part(SYSTEM, 0)

    @property
    def note(self) -> str:
        shown, total = len(self.drawn & self.model.components.keys()), len(self.model.components)
        return f"The diagram shows {shown:,} of the {total:,} components." if shown < total else ""

    def _part(self, name: str, depth: int) -> Part:
        gate = self.model.gates.get(name)
        again = name in self.drawn
        self.drawn.add(name)
        if gate is None or depth > MOST_DEPTH or (again and not gate.helper) or len(gate.links) > MOST_LINKS:
            return self._box(name)
        known = "" if gate.helper else name
        if gate.kind == "network":
            return self._mesh(gate, known)
        members = []
        for i, member in enumerate(gate.members):
            if self.room <= 0:
                members.append(Part("box", caption=f"and {len(gate.members) - i:,} more"))
                break
            members.append(self._part(member, depth + 1))
        plain = gate.kind in ("series", "parallel") and not gate.dependent
        if plain and len(members) == 1 and not known:
            return members[0]
        return Part("row" if gate.kind == "series" else "column", known, "" if plain else gate_rule(gate), members)

    def _box(self, name: str) -> Part:
        self.room -= 1
        gate = self.model.gates.get(name)
        if gate is None:
            self.drawn.add(name)
            return Part("box", name)
        return Part("box", "" if gate.helper else name, f"{gate_rule(gate)}, {len(gate.members):,} members")

    def _mesh(self, gate: Gate, known: str) -> Part:
        ends = _from_source(gate)
        members = [*(self._box(member) for member in gate.members), *(Part("junction", caption=end) for end in ends)]
        place = {end: len(gate.members) + i for i, end in enumerate(ends)}
        sizes = {}
        for i, part in enumerate(members):
            width = 18 + 7.5 * max(len(part.name), len(part.caption))
            sizes[i] = (width, 22.0) if part.kind == "junction" else (max(width, 92.0), 62.0 if part.caption else 46.0)
        arcs = []
        for i, link in enumerate(gate.links):
            first, second = sorted(place[end] for end in link)
            arcs += [(first, i), (i, second)]
        return Part("mesh", known, "network", members, layered(sizes, arcs, (18, 12)))


def _from_source(gate: Gate) -> list[str]:
    """The junctions, outwards from the source, the sink last."""
    source, sink = gate.terminals
    reached = [source]
    for end in reached:
        reached += dict.fromkeys(each for link in gate.links if end in link for each in link if each not in reached)
    everywhere = dict.fromkeys([*reached, *(end for link in gate.links for end in link)])
    return [*(end for end in everywhere if end != sink), sink]
