"""Derivatives, the tornado, a sweep and a target."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from bnmaint.studies.sensitivity import Sensitivity
from bnmaint.studies.sensitivity.sweeping import Sweep
from bnmaint.studies.sensitivity.targets import Crossing
from bnmaint.views import figures
from bnmaint.views.bars import log_axis
from bnmaint.views.formats import NOTHING, availability, change, cost_unit, downtime_per_year, number
from bnmaint.views.page import MOST_ROWS, Page, Table, cut_note

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS_SHOWN = 101


def page(result: Sensitivity) -> Page:
    notes = [
        f"Availability {availability(result.availability, result.unavailability)}; the figures are {result.method}."
    ]
    if result.sweep:
        tables = [_sweep(result, result.sweep)]
        notes += (
            [f"The model is invalid at the points left blank. {result.sweep.problem}"] if result.sweep.problem else []
        )
    elif result.target is not None:
        tables = [_crossings(result)] if result.crossings else []
    else:
        tables = [table for table in (_slopes(result), _tornado(result)) if table.rows]
    return Page(f"Sensitivity: {result.model.title}", tables, _conclusion(result), [*notes, *result.notes])


def _slopes(result: Sensitivity) -> Table:
    felt = [(path, slope) for path, slope in result.slopes.items() if slope.derivative]
    rows = [
        (
            f"{path} (= {figures.label(slope.follows)})" if slope.follows else path,
            number(slope.value),
            *(number(figure, 4) for figure in (slope.derivative, slope.elasticity, slope.downtime_elasticity)),
        )
        for path, slope in felt[:MOST_ROWS]
    ]
    note = "An elasticity is the % change of availability, or of downtime, for 1% more of the number. "
    note += cut_note(len(rows), len(felt), "numbers")
    return Table(("Number", "Value", "Derivative", "Elasticity", "Of downtime"), rows, note=note.strip())


def _tornado(result: Sensitivity) -> Table:
    rows = [
        (bar.path, number(bar.low), number(bar.high), change(bar.change_at_low), change(bar.change_at_high))
        for bar in result.tornado
    ]
    note = f"A probability or a factor between 0.5 and 1 moves by {_swing(result)} of what it lacks of 1."
    return Table(("Number", "Low", "High", "At low", "At high"), rows, _tornado_title(result), note=note)


def _swing(result: Sensitivity) -> str:
    return f"{result.swing:.4%}".removesuffix("%").rstrip("0").rstrip(".") + "%"


def _tornado_title(result: Sensitivity) -> str:
    return f"Change of availability with each number moved by {_swing(result)}"


def _sweep(result: Sensitivity, sweep: Sweep) -> Table:
    model, priced = result.model, _has_costs(sweep)
    columns = [sweep.path, "Availability"]
    columns += ["Downtime per year"] if model.mission_time is None else []
    columns += [f"Cost {cost_unit(model.currency, model.time_unit)}"] if priced else []
    rows = []
    for point in sweep.points[:_MOST_POINTS_SHOWN]:
        if math.isnan(point.availability):
            rows.append([number(point.value), *[NOTHING] * (len(columns) - 1)])
            continue
        row = [number(point.value), availability(point.availability, point.unavailability)]
        row += [downtime_per_year(point.unavailability)] if model.mission_time is None else []
        rows.append([*row, number(point.cost_rate)] if priced else row)
    return Table(columns, rows, align="r" * len(columns), note=cut_note(len(rows), len(sweep.points), "points"))


def _has_costs(sweep: Sweep) -> bool:
    return any(not math.isnan(point.cost_rate) for point in sweep.points)


def _crossings(result: Sensitivity) -> Table:
    rows = [(each.path, number(each.value), _needed(result, each)) for each in result.crossings]
    title = f"The value at which each number alone gives an availability of {result.target}"
    return Table(("Number", "Now", "Limit" if result.target_met else "Needed"), rows, title)


def _needed(result: Sensitivity, crossing: Crossing) -> str:
    if crossing.needed is not None:
        return number(crossing.needed, 7)
    return "none" if result.target_met else f"none; at best {availability(1 - crossing.best, crossing.best)}"


def _conclusion(result: Sensitivity) -> str:
    if result.target is not None:
        return _about_target(result)
    if result.sweep:
        solved = [point for point in result.sweep.points if not math.isnan(point.availability)]
        worst, best = (pick(solved, key=lambda point: point.unavailability) for pick in (max, min))
        if math.isclose(worst.unavailability, best.unavailability, rel_tol=1e-13):
            return f"Availability does not change with {result.sweep.path} over this range."
        low, high = (f"{availability(x.availability, x.unavailability)} at {number(x.value)}" for x in (worst, best))
        return f"Over these points of {result.sweep.path}, availability goes from {low} to {high}."
    if not result.slopes:
        return "The model has no number that can move smoothly on its own."
    if not result.tornado:
        return f"No number, moved by {_swing(result)}, changes the availability."
    bar = result.tornado[0]
    value, gain = max((bar.low, bar.change_at_low), (bar.high, bar.change_at_high), key=lambda end: abs(end[1]))
    return f"{bar.path} moves availability most: by {change(gain)} from {number(bar.value)} to {number(value)}."


def _about_target(result: Sensitivity) -> str:
    found = next((each for each in result.crossings if each.needed is not None), None)
    if found is None and result.target_met:
        return f"The target of {result.target} is met, at every value tried."
    if found is None and result.sweep:
        best = result.crossings[0].best
        return (
            f"No value of {result.sweep.path} meets {result.target}; the best seen is {availability(1 - best, best)}."
        )
    if found is None:
        return f"None of the strongest numbers meets {result.target} on its own."
    needed, now = number(found.needed, 7), number(found.value)
    if result.target_met:
        return f"The target of {result.target} is met, and holds as far as {found.path} = {needed} (now {now})."
    return f"The target of {result.target} is met with {found.path} = {needed} (now {now})."


def draw(result: Sensitivity, figure: Figure) -> None:
    if result.sweep:
        _draw_sweep(result, result.sweep, figure)
        return
    bars, axes = result.tornado, figure.subplots()
    figures.fit_rows(figure, len(bars) + 1, 0.34)
    ends = [[(bar.low, bar.change_at_low) for bar in bars], [(bar.high, bar.change_at_high) for bar in bars]]
    for side, name, colour in zip(
        ends, ("number lowered", "number raised"), (figures.SKY, figures.ORANGE), strict=True
    ):
        drawn = axes.barh(range(len(bars)), [gain for _, gain in side], height=0.65, color=colour, label=name)
        axes.bar_label(drawn, [number(value, 5) if gain else "" for value, gain in side], padding=3, fontsize=8)
    axes.set_yticks(range(len(bars)), [figures.label(bar.path, 50) for bar in bars], fontsize=9)
    axes.invert_yaxis()
    axes.axvline(0, color=figures.INK, linewidth=0.8)
    axes.use_sticky_edges = False
    axes.margins(x=0.2, y=0.03)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(axis="x")
    axes.set_xlabel(f"Change from {availability(result.availability, result.unavailability)}")
    figure.suptitle(_tornado_title(result), fontweight="bold", fontsize=11)
    figure.legend(loc="outside lower right", ncols=2)


def _draw_sweep(result: Sensitivity, sweep: Sweep, figure: Figure) -> None:
    values = [point.value for point in sweep.points]
    column = figure.subplots(2 if _has_costs(sweep) else 1, 1, sharex=True, squeeze=False)[:, 0]
    marker = "." if len(values) <= 50 else ""
    tiny = all(not point.unavailability > 1e-5 for point in sweep.points) and result.unavailability > 0
    axes = column[0]
    axes.plot(values, [point.unavailability if tiny else point.availability for point in sweep.points], marker=marker)
    axes.set_ylabel("Unavailability" if tiny else "Availability")
    if values[0] <= sweep.lever.value <= values[-1]:
        level = result.unavailability if tiny else result.availability
        axes.plot([sweep.lever.value], [level], "o", color=figures.INK, label="as written")
    if result.target is not None:
        level = 1 - result.target if tiny else result.target
        axes.axhline(level, color=figures.VERMILION, linestyle="--", linewidth=1, label=f"target {result.target}")
        for needed in (each.needed for each in result.crossings):
            if needed is not None and values[0] <= needed <= values[-1]:
                axes.axvline(needed, color=figures.GREEN, linewidth=1, label=f"met at {number(needed, 5)}")
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower right", ncols=3)
    for axes in column[1:]:
        axes.plot(values, [point.cost_rate for point in sweep.points], marker=marker, color=figures.ORANGE)
        axes.set_ylabel(f"Cost {cost_unit(result.model.currency, result.model.time_unit)}")
    for axes in column:
        axes.grid()
    if sweep.by_ratios:
        log_axis(column[-1], values[0], values[-1])
    column[-1].set_xlabel(figures.label(sweep.path, 80))
    column[0].set_title(figures.label(result.model.title, 70))
