"""The whole network as one picture: a panel for each cause and component, and one for the structure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import HELPER_MARK
from bnmaint.views import figures
from bnmaint.views.drawing.graphs import Graph, motif_graph, structure_graph
from bnmaint.views.drawing.layering import Layout, layered

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_BOXES = 3000
MOST_POINTS = 9000  # along either side
_FONT, _PAD, _HEAD, _GAP = 8, 10, 26, 12  # in points
_FILLS = {"cause": "#FBE3B5", "part": "#CFE6F5", "inner": "white", "gate": figures.PALE}
_KEY = {"cause": "shared cause", "inner": "motif node", "part": "component", "gate": "block"}


class Panel(NamedTuple):
    title: str
    graph: Graph
    layout: Layout

    @property
    def size(self) -> tuple[float, float]:
        return max(self.layout.width, _width(self.title) * 1.25) + 2 * _PAD, self.layout.height + _HEAD + _PAD


def _width(label: str) -> float:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    return text_to_path.get_text_width_height_descent(label, FontProperties(size=_FONT), False)[0] + 12


def _panel(title: str, graph: Graph) -> Panel:
    graph = graph._replace(labels={name: figures.label(label) for name, label in graph.labels.items()})
    sizes = {name: (_width(label), 15.0) for name, label in graph.labels.items()}
    return Panel(figures.label(title), graph, layered(sizes, graph.arcs, (20, 5)))


def _panels(model: Model) -> list[Panel]:
    owners = [*model.causes.values(), *model.components.values()]
    too_many = Unsupported(model.problem(f"the picture is over the limit of {MOST_BOXES:,} nodes; export a .dot file"))
    if len(owners) + len(model.gates) > MOST_BOXES:
        raise too_many
    graphs = [(owner, motif_graph(owner)) for owner in owners]
    if sum(len(graph.labels) for _, graph in graphs) > MOST_BOXES:
        raise too_many
    panels = [_panel(f"{owner.name}: {owner.shape.motif}", graph) for owner, graph in graphs if graph.arcs]
    return [*panels, _panel("Structure", structure_graph(model))]


def _shelved(panels: Sequence[Panel]) -> tuple[list[tuple[float, float]], float, float]:
    """The corner of each panel: the structure on the right, and the others in rows beside it."""
    *motifs, structure = panels
    area = sum((panel.size[0] + _GAP) * (panel.size[1] + _GAP) for panel in motifs)
    room = max([(1.1 * area) ** 0.5, *(panel.size[0] for panel in motifs)])
    corners, x, y, right, bottom = [], 0.0, 0.0, 0.0, 0.0
    for panel in motifs:
        if x and x + panel.size[0] > room:
            x, y = 0.0, bottom + _GAP
        corners.append((x, y))
        x += panel.size[0] + _GAP
        right, bottom = max(right, x), max(bottom, y + panel.size[1])
    return [*corners, (right, 0.0)], right + structure.size[0], max(bottom, structure.size[1])


def draw_network(model: Model, figure: Figure) -> None:
    from matplotlib.patches import Patch

    panels = _panels(model)
    corners, width, height = _shelved(panels)
    title = figures.label(model.title, 70)
    width, height = max(width, 380, 1.6 * _width(title)) + 2 * _GAP, height + 5 * _GAP + _PAD
    if max(width, height) > MOST_POINTS:
        raise Unsupported(model.problem("the picture would be too large to read; export a .dot file"))
    figure.set_layout_engine("none")
    figure.set_size_inches(width / 72, height / 72)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(-_GAP, width - _GAP), ylim=(height - 3 * _GAP, -3 * _GAP))
    axes.set_axis_off()
    axes.text(0, -_GAP, title, fontsize=12, weight="bold")
    for panel, corner in zip(panels, corners, strict=True):
        _draw_panel(axes, model, panel, corner)
    key = [Patch(facecolor=_FILLS[kind], edgecolor=figures.GREY, label=label) for kind, label in _KEY.items()]
    figure.legend(handles=key, loc="lower left", ncols=len(key), fontsize=_FONT)


def _kind(model: Model, name: str) -> str:
    if name in model.gates:
        return "gate"
    return "part" if name in model.components else "cause" if name in model.causes else "inner"


def _draw_panel(axes: Axes, model: Model, panel: Panel, corner: tuple[float, float]) -> None:
    from matplotlib.collections import PatchCollection, PolyCollection
    from matplotlib.patches import FancyBboxPatch, PathPatch, Rectangle
    from matplotlib.path import Path

    axes.add_artist(Rectangle(corner, *panel.size, facecolor="#F8FAFB", edgecolor=figures.PALE, zorder=0))
    axes.text(corner[0] + _PAD, corner[1] + 16, panel.title, fontsize=_FONT + 1, weight="bold")
    left, top = corner[0] + _PAD, corner[1] + _HEAD
    wires, heads, boxes = [], [], []
    for wire in panel.layout.wires:
        points = [
            (left + x, top + y) for x, y in (wire.points[0], *(each for piece in wire.curves() for each in piece))
        ]
        wires.append(PathPatch(Path(points, [Path.MOVETO, *[Path.CURVE4] * (len(points) - 1)])))
        x, y = points[-1]
        heads.append([(x, y), (x - 4, y - 2), (x - 4, y + 2)])
    for name, box in panel.layout.boxes.items():
        boxes.append(FancyBboxPatch((left + box.x, top + box.y), box.width, box.height, "round,pad=0,rounding_size=3"))
        middle = left + box.x + box.width / 2, top + box.y + box.height / 2
        style = "italic" if HELPER_MARK in name else "normal"
        axes.text(*middle, panel.graph.labels[name], ha="center", va="center_baseline", fontsize=_FONT, style=style)
    fills = [_FILLS[_kind(model, name)] for name in panel.layout.boxes]
    axes.add_collection(PatchCollection(wires, facecolor="none", edgecolor=figures.GREY, linewidth=0.7), False)
    axes.add_collection(PolyCollection(heads, color=figures.GREY, linewidth=0), False)
    axes.add_collection(PatchCollection(boxes, facecolor=fills, edgecolor=figures.GREY, linewidth=0.7), False)
