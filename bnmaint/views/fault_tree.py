"""Any structure drawn as a fault tree: the top event above, and each gate's basic events in a column under it."""

from __future__ import annotations

import textwrap
from collections import Counter, deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM, Gate
from bnmaint.views.figures import BLUE, GREY, INK, PALE, VERMILION, WIDTH, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_COLUMNS = 11
MOST_DEPTH = 8
MOST_STACKED = 10

# In inches, which are the units of the axes.
_COLUMN, _LEVEL, _ROW = 1.62, 1.12, 0.3
_BOX_WIDTH, _BOX_HEIGHT, _SYMBOL_TOP, _SYMBOL_HEIGHT, _RADIUS = 1.44, 0.38, 0.46, 0.38, 0.085
_HEADING, _FOOTING = 0.45, 0.65

# Outlines in a unit box whose y runs down: a point is a line to it, and two points are a curve through the first.
_POINTED = [[(-0.5, 1)], [(-0.5, 0.3), (0, 0)], [(0.5, 0.3), (0.5, 1)], [(0, 0.7), (-0.5, 1)]]
_ROUNDED = [[(-0.5, 1)], [(-0.5, 0.5)], [(-0.5, 0), (0, 0)], [(0.5, 0), (0.5, 0.5)], [(0.5, 1)], [(-0.5, 1)]]
_SQUARE = [[point] for point in ((-0.7, 1), (-0.7, 0), (0.7, 0), (0.7, 1), (-0.7, 1))]


@dataclass
class _Box:
    gate: Gate
    depth: int
    branches: list[_Box] = field(default_factory=list)
    stacked: list[str] = field(default_factory=list)  # components, and gates that are drawn elsewhere or not at all
    x: float = 0.0

    @property
    def columns(self) -> int:
        return sum(each.columns for each in self.branches) + bool(self.stacked)

    def walk(self) -> Iterator[_Box]:
        yield self
        for branch in self.branches:
            yield from branch.walk()


def draw_tree(model: Model, figure: Figure, marked: Collection[str] = ()) -> None:
    """The top of the tree, as far as stays readable. The events in `marked` are in colour."""
    top = _unfold(model)
    _place(top, 0)
    boxes = list(top.walk())
    width = max(top.columns * _COLUMN + 0.3, WIDTH)
    height = max((box.depth + 1) * _LEVEL + min(len(box.stacked), MOST_STACKED + 1) * _ROW for box in boxes)
    figure.set_layout_engine("none")
    figure.set_size_inches(width, height + _HEADING + _FOOTING)
    axes = figure.add_axes((0, 0, 1, 1))
    left = (top.columns * _COLUMN - width) / 2
    axes.set(xlim=(left, left + width), ylim=(height + _FOOTING, -_HEADING))
    axes.set_axis_off()
    axes.text(left + 0.15, -0.22, f"Fault tree: {label(model.title, 70)}", size=11, weight="bold", va="center")
    drawing = _Drawing(model, axes, {box.gate.name for box in boxes}, marked)
    for box in boxes:
        drawing.add(box, box is top)
    key = textwrap.fill(" ".join(dict.fromkeys(["Each name means: is down.", *drawing.key])), int(width * 16))
    axes.text(left + 0.15, height + 0.1, key, size=8, va="top", color=INK, alpha=0.75)


def _unfold(model: Model) -> _Box:
    """Breadth first, each gate once, while there is room."""
    only = _only_member(model, model.gates[SYSTEM])
    top = _box(model, only.name if only and not only.helper else SYSTEM, 0)
    drawn, waiting, columns = {top.gate.name}, deque([top]), 1
    while waiting:
        box = waiting.popleft()
        for member in [each for each in box.stacked if each in model.gates][: 2 * MOST_COLUMNS]:
            added = len(box.stacked) > 1
            if member not in drawn and columns + added <= MOST_COLUMNS and box.depth < MOST_DEPTH - 1:
                drawn.add(member)
                columns += added
                box.stacked.remove(member)
                box.branches.append(_box(model, member, box.depth + 1))
                waiting.append(box.branches[-1])
    return top


def _only_member(model: Model, gate: Gate) -> Gate | None:
    return model.gates.get(gate.members[0]) if gate.kind == "series" and len(gate.members) == 1 else None


def _box(model: Model, name: str, depth: int) -> _Box:
    """A block that only gives a name to a gate is drawn as that gate."""
    gate = model.gates[name]
    while (only := _only_member(model, gate)) and only.helper:
        gate = replace(only, name=name)
    return _Box(gate, depth, stacked=list(gate.members))


def _place(box: _Box, column: int) -> None:
    centres = [(column + 0.5) * _COLUMN] if box.stacked else []
    column += len(centres)
    for branch in box.branches:
        _place(branch, column)
        centres.append(branch.x)
        column += branch.columns
    box.x = (centres[0] + centres[-1]) / 2


class _Drawing:
    def __init__(self, model: Model, axes: Axes, drawn: Collection[str], marked: Collection[str]) -> None:
        self.key: list[str] = []
        self._model, self._axes, self._drawn, self._marked = model, axes, drawn, marked
        self._uses = Counter(member for gate in model.gates.values() for member in gate.members)
        self._groups = {each: name for name, group in model.common_causes.items() for each in group.members}
        self._numbers: dict[str, int] = {}

    def add(self, box: _Box, is_top: bool) -> None:
        from matplotlib.patches import Rectangle

        y, gate = box.depth * _LEVEL, box.gate
        bus = y + _LEVEL - 0.14
        self._line([box.x, box.x], [y, bus])
        if not gate.helper or self._uses[gate.name] > 1:
            name = self._name(gate.name)
            name = f"{name}: below demand" if is_top and self._model.demand else name
            corner = box.x - _BOX_WIDTH / 2, y
            self._axes.add_patch(Rectangle(corner, _BOX_WIDTH, _BOX_HEIGHT, fc=PALE, ec=INK, lw=0.8, zorder=3))
            self._axes.text(
                box.x, y + _BOX_HEIGHT / 2, _two_lines(name, 20), size=8, ha="center", va="center", zorder=4
            )
        if len(gate.members) > 1 or gate.kind == "not":
            self._symbol(gate, box.x, y + _SYMBOL_TOP)
        ends = [branch.x for branch in box.branches]
        for end in ends:
            self._line([end, end], [bus, y + _LEVEL])
        if box.stacked:
            ends.append((2 * box.x - ends[-1] if ends else box.x) - _BOX_WIDTH / 2)
            self._stack(box.stacked, ends[-1], bus)
        self._line([min(*ends, box.x), max(*ends, box.x)], [bus, bus])

    def _name(self, name: str) -> str:
        if name in self._model.gates and self._model.gates[name].helper:
            return f"gate {self._numbers.setdefault(name, len(self._numbers) + 1)}"
        return name

    def _line(self, xs: list[float], ys: list[float]) -> None:
        self._axes.plot(xs, ys, color=GREY, lw=0.9, solid_capstyle="projecting", zorder=1)

    def _symbol(self, gate: Gate, x: float, y: float) -> None:
        from matplotlib.patches import PathPatch
        from matplotlib.path import Path

        outline, word = self._look(gate)
        points = [(x + 0.5 * across, y + _SYMBOL_HEIGHT * down) for part in outline for across, down in part]
        codes = [Path.LINETO if len(part) == 1 else Path.CURVE3 for part in outline for _ in part]
        shape = Path(points, [Path.MOVETO, *codes[1:]])
        self._axes.add_patch(PathPatch(shape, fc="white", ec=BLUE, lw=1.2, zorder=3))
        self._axes.text(x, y + 0.56 * _SYMBOL_HEIGHT, word, size=7, color=BLUE, ha="center", va="center", zorder=4)

    def _look(self, gate: Gate) -> tuple[Any, str]:
        count = len(gate.members)
        if gate.kind == "network":
            self.key.append("A network is down when its working links do not join its two ends.")
            return _SQUARE, "network"
        if gate.kind == "parallel" and self._model.demand and not gate.logic:
            self.key.append("At a sum capacities add up, so it may fall short before all its members are down.")
            return _SQUARE, "sum"
        if gate.kind == "at_least":
            self.key.append("k/n: at least k of the n are down.")
            return _POINTED, f"{count - gate.least + 1}/{count}"
        looks = {"series": _POINTED, "xor": _POINTED, "parallel": _ROUNDED}
        return looks.get(gate.kind, _SQUARE), {"series": "OR", "parallel": "AND"}.get(gate.kind, gate.kind.upper())

    def _stack(self, names: list[str], x: float, top: float) -> None:
        if len(names) > MOST_STACKED + 1:
            shown = sorted(names, key=lambda name: name not in self._marked)[:MOST_STACKED]
            last = top + _ROW * (MOST_STACKED + 1)
            self._axes.text(
                x + 0.1, last, f"and {len(names) - MOST_STACKED:,} more", size=8, style="italic", va="center"
            )
            names = shown
        for row, name in enumerate(names, 1):
            self._line([x, x, x + 0.16], [top, top + row * _ROW, top + row * _ROW])
            self._leaf(name, x + 0.16, top + row * _ROW)

    def _leaf(self, name: str, x: float, y: float) -> None:
        from matplotlib.patches import Circle, Polygon

        text, group = _two_lines(self._name(name), 19), self._groups.get(name)
        marked = name in self._marked or group in self._marked
        if name in self._model.gates:
            elsewhere = name in self._drawn
            self.key.append(
                "An empty triangle is a gate drawn elsewhere."
                if elsewhere
                else "A grey triangle is a gate left folded."
            )
            corners = [(x - 0.1, y + _RADIUS), (x + 0.1, y + _RADIUS), (x, y - _RADIUS)]
            self._axes.add_patch(Polygon(corners, fc="white" if elsewhere else GREY, ec=INK, lw=0.8, zorder=3))
        else:
            self._axes.add_patch(Circle((x, y), _RADIUS, fc=VERMILION if marked else "white", ec=INK, lw=0.8, zorder=3))
            if marked:
                self.key.insert(0, "The likeliest cut set is in colour.")
            if self._uses[name] > 1:
                self.key.append("A dot marks an event that appears more than once.")
                self._axes.add_patch(Circle((x, y), _RADIUS / 3, fc=INK, ec="none", zorder=4))
        if group:
            text = f"{label(name, 19)}\nor {label(group, 16)}"
        self._axes.text(x + 0.14, y, text, size=7.5, va="center", linespacing=1.15)


def _two_lines(name: str, width: int) -> str:
    name = label(name, 2 * width - 1)
    lines = textwrap.wrap(name, width)
    return "\n".join(lines if len(lines) <= 2 else (name[:width], name[width:]))
