"""Minimal cut sets and path sets, and the tree that they come from."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bnmaint.errors import listing
from bnmaint.views import formats
from bnmaint.views.page import MOST_ROWS, Page, Table, cut_note

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from bnmaint.studies.cutsets import CutSets

_MOST_EVENTS = 24  # of one set


def page(result: CutSets) -> Page:
    kind = "path" if result.paths else "cut"
    model = result.model
    time = "" if model.mission_time is None else f", at {formats.quantity(model.mission_time, model.time_unit)}"
    tables = [_by_order(result), _likeliest(result)]
    title = f"Minimal {kind} sets: {model.title}{time}"
    exactness = "" if result.method == "exact" else f" The probabilities are {result.method}."
    notes = (f"Exact: every minimal {kind} set is counted, with no cut-off.{exactness}", *result.notes)
    return Page(title, [table for table in tables if table.rows], _conclusion(result, kind), notes)


def _count(count: int) -> str:
    return f"{count:,}" if count < 10**18 else f"{count:.6e}"


def _by_order(result: CutSets) -> Table:
    rows = [(str(order), _count(count)) for order, count in result.by_order.items()]
    return Table(("Order", "Sets"), rows[:MOST_ROWS], align="rr", note=cut_note(MOST_ROWS, len(rows), "orders"))


def _likeliest(result: CutSets) -> Table:
    columns = ["", "Events", "Probability", "Share of unavailability"]
    rows = [
        [
            str(rank),
            listing(each.events, _MOST_EVENTS) or "(none)",
            formats.probability(each.probability),
            _share(share),
        ]
        for rank, (each, share) in enumerate(zip(result.sets, result.shares, strict=True), 1)
    ]
    width = 2 if result.unavailability is None else 3 if result.paths else 4
    more = f"{len(rows):,} of {_count(result.count)}; --top N lists more." if result.count > len(rows) else ""
    title = "The shortest" if result.unavailability is None else "The likeliest"
    return Table(columns[:width], [row[:width] for row in rows], title, "rlrr"[:width], more)


def _share(share: float | None) -> str:
    return "<0.1%" if share and share < 0.0005 else formats.percent(share)


def _conclusion(result: CutSets, kind: str) -> str:
    state, other = ("up", "down") if result.paths else ("down", "up")
    if not result.count:
        return f"There is no {kind} set: the system is never {state}."
    if 0 in result.by_order:
        return f"The only minimal {kind} set is empty: the system is {state} with everything {other}."
    total = f"{_count(result.count)} minimal {kind} set{'s' * (result.count > 1)}"
    if result.unavailability is not None and not result.paths:
        total += f", and an unavailability of {formats.probability(result.unavailability)}"
    if not result.singles:
        return f"{total}. It takes at least {min(result.by_order)} events to have the system {state}."
    others = result.by_order[1] - len(result.singles)
    singles = ", ".join(result.singles) + (f" and {others:,} more" if others else "")
    return f"{total}. {'Enough alone' if result.paths else 'Single points of failure'}: {singles}."


def draw(result: CutSets, figure: Figure) -> None:
    from bnmaint.views.fault_tree import draw_tree

    marked = result.sets[0].events if result.sets and not result.paths and result.unavailability is not None else ()
    draw_tree(result.model, figure, marked)
