"""A plan of preventive actions: its timetable, its reliability curve, its Gantt chart and its search."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from bnmaint.views import figures
from bnmaint.views.formats import availability, counted, number, quantity
from bnmaint.views.page import MOST_ROWS, Page, Table, cut_note, facts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from bnmaint.studies.schedule.result import Effort, Scheduled

_MOST_STEPS = 100
_MOST_LANES = 60
_MOST_LABELS = 40
_COLUMNS = ("time", "action", "component", "cost", "age_before", "age_after", "reliability_after")
_METHODS = {"auto": "beam search", "exact": "branch and bound", "ant": "ant colony", "immune": "clonal selection"}
_ENDINGS = {
    "seconds": "ran out of time",
    "iterations": "ran out of iterations",
    "interrupt": "was interrupted",
    "size": "met its limit of size",
}


def page(result: Scheduled) -> Page:
    tables = [_summary(result)]
    if result.plan:
        tables.append(_timetable(result))
    if result.components:
        tables.append(_upkeep(result))
    return Page(f"Schedule: {result.model.title}", tables, _conclusion(result), [*_notes(result), *result.notes])


def _money(result: Scheduled, cost: float | None) -> str:
    return quantity(cost, result.model.currency)


def _reliability(value: float) -> str:
    return availability(value, 1 - value)


def _summary(result: Scheduled) -> Table:
    rows = [
        ("Horizon", quantity(result.horizon, result.model.time_unit)),
        ("Floor", number(result.min_reliability, 12)),
    ]
    if result.feasible:
        costs = {"Actions": result.action_cost, "Expected repairs": result.repair_cost, "Total cost": result.cost}
        rows += [(name, _money(result, cost)) for name, cost in costs.items()]
    return facts([*rows, ("Pricing", result.pricing)])


def _timetable(result: Scheduled) -> Table:
    rows = [
        (
            str(place),
            number(step.time, 5),
            step.action,
            step.component,
            number(step.cost),
            number(step.age_before, 4),
            number(step.age_after, 4),
            _reliability(step.reliability_after),
        )
        for place, step in enumerate(result.plan[:_MOST_STEPS], 1)
    ]
    columns = ("", f"Time ({result.model.time_unit})", *(name.replace("_", " ").capitalize() for name in _COLUMNS[1:]))
    note = cut_note(len(rows), len(result.plan), "actions").replace("--json", "--csv")
    return Table(columns, rows, "Plan", "rrllrrrr", note)


def _upkeep(result: Scheduled) -> Table:
    dearest = sorted(result.components.items(), key=lambda item: -item[1].action_cost - item[1].repair_cost)
    rows = [(name, f"{own.actions:,}", *(number(figure, 5) for figure in own[1:])) for name, own in dearest[:MOST_ROWS]]
    columns = ("Component", "Actions", "Their cost", "Expected repairs", "Their cost")
    return Table(columns, rows, "By component", note=cut_note(len(rows), len(dearest), "components"))


def _conclusion(result: Scheduled) -> str:
    failure, floor = result.failure, number(result.min_reliability, 12)
    if failure is None:
        if not result.plan:
            return f"The reliability stays above {floor} with no action. Repairs cost {_money(result, result.cost)}."
        proof = " No plan is cheaper." if result.optimal else ""
        actions = counted(len(result.plan), "action")
        return f"The floor of {floor} holds with {actions}, at a cost of {_money(result, result.cost)}.{proof}"
    time = quantity(failure.time, result.model.time_unit)
    if not failure.certain:
        weakest = f", where {failure.component} is the weakest component" if failure.component else ""
        return f"The plan runs out: the floor of {floor} is lost at {time}{weakest}."
    if failure.time > 0:
        blame = f" because of {failure.component}, which no action serves" if failure.component else ""
        return f"No plan can hold the floor of {floor}: it is lost at {time}{blame}."
    blame = (
        f" The weakest component is {failure.component}."
        if failure.component
        else " Check the capacities and the demand."
    )
    at_floor = failure.reliability >= result.min_reliability
    new = "already at the floor" if at_floor else _reliability(failure.reliability)
    return f"No plan can hold the floor of {floor}: at time 0, all being new, the reliability is {new}.{blame}"


def _notes(result: Scheduled) -> Iterator[str]:
    if result.dropped:
        yield f"Dropped at the horizon: the last {counted(len(result.dropped), 'action')} of the sequence."
    if (search := result.search) is None or not search.gains:
        return
    work = f"{counted(search.iterations, 'iteration')} and {search.seconds:.1f} s"
    if result.optimal:
        yield f"Proved by branch and bound, in {work}."
    elif result.method == "exact":
        bound = "" if result.lower_bound is None else f" No plan costs under {_money(result, result.lower_bound)}."
        yield f"Not proved best: the branch and bound {_ENDINGS.get(search.ended_by, 'ended')} after {work}.{bound}"
    else:
        yield f"The best plan that the {_METHODS[result.method]} found in {work}; a cheaper one may exist."


def as_csv(result: Scheduled) -> str:
    """A name that a spreadsheet would take for a formula is put after an apostrophe."""
    stream = io.StringIO()
    rows = (
        [f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) else cell for cell in step]
        for step in result.plan
    )
    csv.writer(stream, lineterminator="\n").writerows([_COLUMNS, *rows])
    return stream.getvalue()


def draw(result: Scheduled, figure: Figure) -> None:
    served = {step.component for step in result.plan}
    lanes = [name for name in result.model.components if name in served][:_MOST_LANES]
    search = result.search if result.search and result.search.gains else None
    heights = [3.0] + [0.5 + (0.32 if len(lanes) <= 15 else 0.16) * len(lanes)] * bool(lanes) + [1.5] * bool(search)
    figure.set_size_inches(figures.WIDTH, sum(heights) + 0.5 * len(heights))
    axes = list(figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0])
    _draw_curve(result, axes[0])
    if lanes:
        axes[1].sharex(axes[0])
        _draw_gantt(result, axes[1], lanes)
        cut = f", on the first {len(lanes)} of {len(served):,} components" if len(served) > len(lanes) else ""
        axes[1].set_title(f"Actions{cut}")
    axes[bool(lanes)].set_xlabel(f"Time ({result.model.time_unit})")
    if search:
        _draw_search(result, search, axes[-1])


def _draw_curve(result: Scheduled, axes: Axes) -> None:
    curve, floor, failure = result.curve, result.min_reliability, result.failure
    name = "at best" if failure and failure.certain else "with the plan"
    axes.plot(
        curve.times,
        curve.reliability,
        color=figures.BLUE,
        linewidth=1.3 if len(result.plan) < 80 else 0.7,
        label=name,
        zorder=3,
    )
    axes.plot(curve.times, curve.without_actions, color=figures.GREY, linestyle=":", label="with no action")
    axes.axhline(floor, color=figures.VERMILION, linestyle="--", linewidth=1, label="floor")
    if result.plan:
        times = [step.time for step in result.plan]
        axes.plot(
            times,
            [floor] * len(times),
            "^",
            color=figures.INK,
            markersize=4 if len(times) < 80 else 2,
            label="action",
            zorder=4,
        )
    if failure:
        lost = f"lost: {figures.label(failure.component, 20)}" if failure.component else "lost"
        axes.plot(
            failure.time,
            failure.reliability,
            "X",
            color=figures.VERMILION,
            markersize=9,
            label=lost,
            zorder=5,
            clip_on=False,
        )
    lowest = min(floor, failure.reliability if failure else 1) if floor else curve.reliability.min()
    room = (1 - lowest) or 0.01
    axes.set(xlim=(0, result.horizon), ylim=(max(lowest - 0.45 * room, -0.02), 1 + 0.04 * room), ylabel="Reliability")
    axes.set_title(figures.label(result.model.title, 70), pad=24)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, borderaxespad=0, borderpad=0.2, fontsize=9)
    axes.grid(axis="y")


def _draw_gantt(result: Scheduled, axes: Axes, lanes: list[str]) -> None:
    """A bar for each run between actions. An action takes no time, so it is a mark, filled if it renews the unit."""
    end = result.failure.time if result.failure else result.horizon
    for row, name in enumerate(lanes):
        steps = [step for step in result.plan if step.component == name]
        edges = [0.0, *(step.time for step in steps), end]
        runs = [(start, stop - start) for start, stop in pairwise(edges)]
        axes.broken_barh(runs, (row - 0.2, 0.4), facecolors=(figures.PALE, "#BBD9EC"))
        fills = [figures.BLUE if step.age_after == 0 else "white" for step in steps]
        axes.scatter(
            edges[1:-1],
            [row] * len(steps),
            22 if len(lanes) <= 15 else 10,
            fills,
            marker="D",
            edgecolors=figures.BLUE,
            zorder=3,
        )
        written = -end
        for step in steps if len(result.plan) <= _MOST_LABELS and len(lanes) <= 15 else ():
            text = figures.label(step.action, 16)
            if step.time - written > 0.0095 * (len(text) + 1) * result.horizon:  # else it would overlap the last
                axes.text(step.time, row - 0.24, text, ha="center", va="bottom", fontsize=7, in_layout=False)
                written = step.time
    axes.set_yticks(
        range(len(lanes)), [figures.label(name, 24) for name in lanes], fontsize=9 if len(lanes) <= 15 else 7
    )
    axes.set_ylim(len(lanes) - 0.5, -0.8)
    for fill, meaning in ((figures.BLUE, "as new"), ("white", "partial")):
        axes.scatter([], [], 22, fill, marker="D", edgecolors=figures.BLUE, label=meaning)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0, fontsize=9, handletextpad=0)


def _draw_search(result: Scheduled, search: Effort, axes: Axes) -> None:
    timed = search.ended_by == "seconds"
    places = [gain.seconds if timed else gain.iteration for gain in search.gains]
    costs = [gain.cost for gain in search.gains]
    end = search.seconds if timed else search.iterations
    axes.step(
        [*places, end], [*costs, costs[-1]], where="post", color=figures.GREEN, marker=".", markevery=slice(len(costs))
    )
    axes.set(
        xlabel="Seconds" if timed else "Iterations", ylabel="Best cost", title=f"Search: {_METHODS[result.method]}"
    )
    axes.grid(axis="y")
