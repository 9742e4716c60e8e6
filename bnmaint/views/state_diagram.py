"""A chain's states as boxes, and its moves as arrows."""

from __future__ import annotations

import math
from statistics import fmean
from typing import TYPE_CHECKING, Any

from bnmaint.studies.state_diagram import StateDiagram
from bnmaint.views import figures, formats
from bnmaint.views.page import Page, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Lengths are in inches, which are also the units of the axes.
_LETTER, _LINE, _GAP_ACROSS, _GAP_DOWN = 0.075, 0.16, 1.25, 0.75
_LOOKS = {
    "up": ("#DDF1EA", figures.GREEN),
    "down": ("#FAE4D5", figures.VERMILION),
    "either": ("#FCF0D5", figures.ORANGE),
}
_CONDITIONAL = "The diagram shows the chain under the likeliest standing conditions."

Point = tuple[float, float]


def page(result: StateDiagram) -> Page:
    rows = [
        (state["state"], _standing(state["up"]), formats.probability(state["long_run"]))
        for state in result.to_dict()["states"]
    ]
    table = Table(("state", result.chain.name, "long run"), rows, "States of the diagram", "llr")
    return Page(f"{result.title}: state diagram", [table], notes=[_CONDITIONAL] * result.chain.conditional)


def _standing(up: float) -> str:
    return "down" if up == 0 else "up" if up > 1 - 1e-12 else f"up for {formats.percent(up, 0)} of demands"


def draw(result: StateDiagram, figure: Figure) -> None:
    chain = result.chain
    texts = [
        [
            *(figures.label(line) for line in state.words.split("\n")),
            f"{_standing(state.up)}: {formats.number(state.share, 4)}",
        ]
        for state in chain.states
    ]
    across = max(len(line) for lines in texts for line in lines) * _LETTER + _GAP_ACROSS
    down = max(map(len, texts)) * _LINE + _GAP_DOWN
    columns = _columns(result)
    places = {
        state: (across * i, down * ((len(column) - 1) / 2 - j))
        for i, column in enumerate(columns)
        for j, state in enumerate(column)
    }
    width, height = max(across * len(columns) - _GAP_ACROSS / 2, 7.0), down * max(map(len, columns)) + 0.5
    figure.set_size_inches(width + 0.2, height + 0.8)
    axes = figure.subplots()
    middle = across * (len(columns) - 1) / 2
    axes.set(xlim=(middle - width / 2, middle + width / 2), ylim=(-height / 2, height / 2))
    axes.set_axis_off()
    boxes = []
    for i, (state, lines) in enumerate(zip(chain.states, texts, strict=True)):
        fill, edge = _LOOKS.get(_standing(state.up), _LOOKS["either"])
        frame = {"boxstyle": "round,pad=0.5", "fc": fill, "ec": edge, "lw": 2.6 if state.start else 1}
        boxes.append(axes.text(*places[i], "\n".join(lines), ha="center", va="center", size=9, bbox=frame, zorder=3))
    for (source, target), rate in chain.moves.items():
        words = "at once" if math.isinf(rate) else formats.number(rate, 4)
        ends = boxes[source].get_bbox_patch(), boxes[target].get_bbox_patch()
        _arrow(axes, places[source], places[target], ends, words, _bend(places, source, target, down))
    axes.set_title(f"{figures.label(result.title, 50)}: states of {figures.label(chain.name, 30)}")
    unit = f"probabilities in one step of 1 {result.time_unit}" if chain.steps else f"rates per {result.time_unit}"
    key = f"Arrows: {unit}. Boxes: share of the time in the long run. Thick: the start."
    figure.supxlabel(key + f"\n{_CONDITIONAL}" * chain.conditional, size=8, color=figures.INK)


def _columns(result: StateDiagram) -> list[list[int]]:
    """The states by their distance from the start, each beside those that lead to it."""
    states, moves = result.chain.states, result.chain.moves
    columns = [[max(range(len(states)), key=lambda i: states[i].start)]]
    left = [i for i in range(len(states)) if i not in columns[0]]
    while left:
        beside = {i: [row for row, near in enumerate(columns[-1]) if (near, i) in moves] for i in left}
        columns.append(sorted((i for i in left if beside[i]), key=lambda i: fmean(beside[i])) or left[:1])
        left = [i for i in left if i not in columns[-1]]
    return columns


def _bend(places: dict[int, Point], source: int, target: int, down: float) -> float:
    """How far the arrow's middle lies from the straight line: enough to clear a box that is in the way."""
    start, end = places[source], places[target]
    blocked = any(
        math.dist(start, point) + math.dist(point, end) < 1.01 * math.dist(start, end)
        for state, point in places.items()
        if state not in (source, target)
    )
    return (1.2 if start[0] == end[0] else 0.6 * down) if blocked else 0.18


def _arrow(axes: Axes, start: Point, end: Point, boxes: tuple[Any, Any], words: str, bend: float) -> None:
    from matplotlib.patches import FancyArrowPatch

    dx, dy, length = end[0] - start[0], end[1] - start[1], math.dist(start, end)
    curve = -2 * bend / length
    style: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 12, "color": figures.GREY, "zorder": 4}
    axes.add_patch(
        FancyArrowPatch(start, end, connectionstyle=f"arc3,rad={curve}", patchA=boxes[0], patchB=boxes[1], **style)
    )
    share = 0.5 if dy == 0 or dx == 0 else 0.42  # arrows that cross do so at their middles
    aside = 2 * share * (1 - share) * curve
    place = start[0] + share * dx + aside * dy, start[1] + share * dy - aside * dx
    axes.text(*place, words, ha="center", va="center", size=8, zorder=5, bbox={"fc": "white", "ec": "none", "pad": 1})
