"""A chain's states as boxes, and its moves as arrows."""

from __future__ import annotations

import math
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple

from bnmaint.studies.state_diagram import StateDiagram
from bnmaint.views import figures, formats
from bnmaint.views.page import Page, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Lengths are in inches, which are also the units of the axes.
_LETTER, _LINE, _GAP_ACROSS, _GAP_DOWN = 0.075, 0.16, 1.35, 1.0
_LOOKS = {
    "up": ("#DDF1EA", figures.GREEN),
    "down": ("#FAE4D5", figures.VERMILION),
    "either": ("#FCF0D5", figures.ORANGE),
}
_CONDITIONAL = "The diagram shows the chain under the likeliest standing conditions."

_ARROW: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 12, "color": figures.GREY, "zorder": 2}
_BENDS = (0.16, 0.3, 0.45, 0.6, 0.8, 1.0, 1.25)  # of an arrow's middle from the straight line
_LABEL_SHARES = (0.5, 0.42, 0.58, 0.34, 0.66, 0.27, 0.73)

Point = tuple[float, float]


class _Area(NamedTuple):
    centre: Point
    half_width: float
    half_height: float

    def holds(self, point: Point, wider: float = 0.0, taller: float = 0.0) -> bool:
        dx, dy = abs(point[0] - self.centre[0]), abs(point[1] - self.centre[1])
        return dx < self.half_width + wider and dy < self.half_height + taller


def page(result: StateDiagram) -> Page:
    rows = [
        (state["state"], _standing(state["up"]), formats.probability(state["long_run"]))
        for state in result.to_dict()["states"]
    ]
    table = Table(("State", result.chain.name, "Long run"), rows, "States of the diagram", "llr")
    return Page(f"State diagram: {result.title}", [table], notes=[_CONDITIONAL] * result.chain.conditional)


def _standing(up: float) -> str:
    return "down" if up == 0 else "up" if up > 1 - 1e-12 else f"up for {formats.percent(up, 0)} of demands"


def draw(result: StateDiagram, figure: Figure) -> None:
    from matplotlib.patches import FancyArrowPatch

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
    width, height = max(across * len(columns) - _GAP_ACROSS / 2, 7.0), down * max(map(len, columns)) + 0.3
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
    taken = [
        _Area(places[i], max(map(len, lines)) * _LETTER / 2 + 0.12, len(lines) * _LINE / 2 + 0.12)
        for i, lines in enumerate(texts)
    ]
    for (source, target), rate in chain.moves.items():
        start, end = places[source], places[target]
        curve = _curve(start, end, [area for i, area in enumerate(taken[: len(texts)]) if i not in (source, target)])
        ends: dict[str, Any] = {"patchA": boxes[source].get_bbox_patch(), "patchB": boxes[target].get_bbox_patch()}
        axes.add_patch(FancyArrowPatch(start, end, connectionstyle=f"arc3,rad={curve}", **ends, **_ARROW))
        words = "at once" if math.isinf(rate) else formats.number(rate, 4)
        half = len(words) * _LETTER / 2
        spots = [_along(start, end, curve, share) for share in _LABEL_SHARES]
        spot = min(spots, key=lambda point: sum(area.holds(point, half, _LINE / 2) for area in taken))
        taken.append(_Area(spot, half, _LINE / 2))
        axes.text(
            *spot, words, ha="center", va="center", size=8, zorder=5, bbox={"fc": "white", "ec": "none", "pad": 1}
        )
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


def _curve(start: Point, end: Point, obstacles: list[_Area]) -> float:
    """The least bend that clears the boxes in the way. The opposite arrow bends to the other side."""

    def hits(curve: float) -> int:
        points = [_along(start, end, curve, step / 24) for step in range(1, 24)]
        return sum(area.holds(point) for area in obstacles for point in points)

    return min((-2 * bend / math.dist(start, end) for bend in _BENDS), key=hits)


def _along(start: Point, end: Point, curve: float, share: float) -> Point:
    dx, dy, aside = end[0] - start[0], end[1] - start[1], 2 * share * (1 - share) * curve
    return start[0] + share * dx + aside * dy, start[1] + share * dy - aside * dx
