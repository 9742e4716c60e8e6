"""Laying out a directed graph in columns, from left to right, in the manner of Sugiyama."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

Point = tuple[float, float]
_SWEEPS = 4


class Box(NamedTuple):
    x: float
    y: float  # of its top; y grows downwards
    width: float
    height: float


class Wire(NamedTuple):
    tail: Any
    head: Any
    points: tuple[Point, ...]

    def curves(self) -> Iterator[tuple[Point, Point, Point]]:
        """From the first point on: two controls and an end for each piece, level at both of its ends."""
        for (x0, y0), (x1, y1) in pairwise(self.points):
            yield ((x0 + x1) / 2, y0), ((x0 + x1) / 2, y1), (x1, y1)

    @property
    def svg_path(self) -> str:
        pieces = ("C" + " ".join(f"{x:.1f},{y:.1f}" for x, y in piece) for piece in self.curves())
        return f"M{self.points[0][0]:.1f},{self.points[0][1]:.1f}" + "".join(pieces)


class Layout(NamedTuple):
    boxes: Mapping[Any, Box]
    wires: Sequence[Wire]
    width: float
    height: float


def layered(sizes: Mapping[Any, Point], arcs: Sequence[tuple[Any, Any]], gap: Point = (36, 12)) -> Layout:
    """Each node stands as far right as its children allow. A long arc gets a lane of its own in each column between."""
    children: dict[Hashable, list[Hashable]] = {node: [] for node in sizes}
    for tail, head in arcs:
        children[tail].append(head)
    depth: dict[Hashable, int] = {}
    for node in TopologicalSorter(children).static_order():
        depth[node] = 1 + max((depth[child] for child in children[node]), default=-1)
    routes = [
        [tail, *((Wire, i, d) for d in range(depth[tail] - 1, depth[head], -1)), head]
        for i, (tail, head) in enumerate(arcs)
    ]
    depth.update({lane: lane[2] for route in routes for lane in route[1:-1]})
    before: dict[Hashable, list[Hashable]] = {node: [] for node in depth}
    after: dict[Hashable, list[Hashable]] = {node: [] for node in depth}
    for tail, head in (step for route in routes for step in pairwise(route)):
        before[head].append(tail)
        after[tail].append(head)
    columns = _columns(depth, before, [node for node in sizes if not children[node]])
    heights = {node: sizes[node][1] if node in sizes else 0.0 for node in depth}
    middles = _middles(columns, heights, before, after, gap[1])
    top = min(middles[node] - heights[node] / 2 for node in depth)
    boxes, x = {}, 0.0
    for column in reversed(columns):
        width = max(sizes[node][0] for node in column if node in sizes)
        for node in column:
            own = sizes[node][0] if node in sizes else width
            boxes[node] = Box(x + width - own, middles[node] - heights[node] / 2 - top, own, heights[node])
        x += width + gap[0]
    wires = [Wire(route[0], route[-1], _points(route, boxes, columns, depth)) for route in routes]
    return Layout(
        {node: boxes[node] for node in sizes}, wires, x - gap[0], max(box.y + box.height for box in boxes.values())
    )


def _columns(
    depth: Mapping[Hashable, int], before: Mapping[Hashable, list[Hashable]], last: list[Hashable]
) -> list[list[Hashable]]:
    """From the right. Following parents in turn draws a tree with no crossing."""
    columns = [last]
    for _ in range(max(depth.values())):
        columns.append(list(dict.fromkeys(parent for node in columns[-1] for parent in before[node])))
    return columns


def _middles(
    columns: list[list[Hashable]],
    heights: Mapping[Hashable, float],
    before: Mapping[Hashable, list[Hashable]],
    after: Mapping[Hashable, list[Hashable]],
    gap: float,
) -> dict[Hashable, float]:
    middles = dict.fromkeys(heights, 0.0)
    for _ in range(_SWEEPS):
        for order, neighbours in ((columns, after), (columns[::-1], before)):
            for column in order:
                wished = {node: fmean([middles[each] for each in neighbours[node] or [node]]) for node in column}
                if neighbours is after:
                    column.sort(key=wished.__getitem__)
                middles.update(_spread(column, wished, heights, gap))
    return middles


def _spread(
    column: list[Hashable], wished: Mapping[Hashable, float], heights: Mapping[Hashable, float], gap: float
) -> dict[Hashable, float]:
    """As near to the places wished as the order allows with no overlap: runs that collide move as one."""
    offsets, reached = [], 0.0
    for node in column:
        offsets.append(reached + heights[node] / 2)
        reached += heights[node] + gap
    runs: list[tuple[float, int]] = []
    for node, offset in zip(column, offsets, strict=True):
        total, count = wished[node] - offset, 1
        while runs and runs[-1][0] / runs[-1][1] > total / count:
            earlier = runs.pop()
            total, count = total + earlier[0], count + earlier[1]
        runs.append((total, count))
    shifts = [total / count for total, count in runs for _ in range(count)]
    return {node: shift + offset for node, shift, offset in zip(column, shifts, offsets, strict=True)}


def _points(
    route: list[Any], boxes: Mapping[Any, Box], columns: list[list[Hashable]], depth: Mapping[Hashable, int]
) -> tuple[Point, ...]:
    points = []
    for node in route:
        box = boxes[node]
        middle = box.y + box.height / 2
        if node is not route[0]:
            edge = min(boxes[each].x for each in columns[depth[node]][:50])
            points += [(edge, middle)] * (edge < box.x) + [(box.x, middle)]
        if node is not route[-1]:
            points.append((box.x + box.width, middle))
    return tuple(points)
