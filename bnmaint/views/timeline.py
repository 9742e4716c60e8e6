"""Availability and reliability over time, as a table and as curves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from bnmaint.studies.timeline import Interval, Timeline
from bnmaint.views import figures, formats, state_diagram
from bnmaint.views.page import MOST_ROWS, Page, Table, cut_note

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_RANGE_ROWS = 10
_MOST_MARKED = 40
_RELIABILITY = "Everything starts new. Reliability is the probability of never having been down."


def page(result: Timeline) -> Page:
    count = len(result.times)
    shown = range(0, count, (count - 1) // _RANGE_ROWS) if result.regular else range(min(count, MOST_ROWS))
    columns = {f"Time ({result.time_unit})": [_time(result.times[i]) for i in shown]}
    for name, up, down, intervals in (
        ("Availability", result.availability, result.unavailability, result.availability_intervals),
        ("Reliability", result.reliability, result.unreliability, result.reliability_intervals),
    ):
        if up is not None and down is not None:
            columns[name] = [formats.availability(up[i], down[i]) for i in shown]
        if intervals is not None:
            columns[f"95% interval of {name[0]}"] = [" to ".join(map(formats.probability, intervals[i])) for i in shown]
    note = "" if result.regular else cut_note(len(shown), count, "times")
    tables = [Table(list(columns), list(zip(*columns.values(), strict=True)), align="r" * len(columns), note=note)]
    notes = [formats.method_note(result.method, result.engine), _RELIABILITY]
    if result.diagram is not None:
        states = state_diagram.page(result.diagram)
        tables += states.tables
        notes += states.notes
    return Page(f"Timeline: {result.title}", tables, _conclusion(result), (*notes, *result.notes))


def _time(time: float) -> str:
    return f"{time:,.10g}"


def _conclusion(result: Timeline) -> str:
    if result.mttf is None or math.isinf(result.mttf):
        last = result.times.index(max(result.times))
        up = formats.availability(result.availability[last], result.unavailability[last])
        why = "" if result.mttf is None else " The system has a chance of never failing, so its MTTF is infinite."
        return f"At {_time(result.times[last])} {result.time_unit} the availability is {up}.{why}"
    text = f"The mean time to the first failure is {formats.quantity(result.mttf, result.time_unit)}"
    if result.mttf_interval is None:
        return f"{text}."
    low, high = (formats.number(end, 4) for end in result.mttf_interval)
    return f"{text} (95% interval {low} to {high})."


def draw(result: Timeline, figure: Figure) -> None:
    """Two panels, since an availability near 1 would lie flat on the scale of the reliability."""
    figure.set_size_inches(figures.WIDTH, 3.6 if result.reliability is None else 5.6)
    panels = figure.subplots(1 if result.reliability is None else 2, sharex=True, squeeze=False)[:, 0]
    panels[0].set_title(f"{figures.label(result.title, 60)}: over time ({result.method})")
    panels[-1].set_xlabel(f"Time ({result.time_unit})")
    if 0 < max(result.unavailability) < 1e-4:
        _curve(panels[0], result, result.unavailability, None, "Unavailability 1 - A(t)", figures.BLUE)
    else:
        _curve(panels[0], result, result.availability, result.availability_intervals, "Availability A(t)", figures.BLUE)
    if result.reliability is None or result.unreliability is None:
        return
    if 0 < max(result.unreliability) < 1e-4:
        _curve(panels[1], result, result.unreliability, None, "Unreliability 1 - R(t)", figures.VERMILION)
    else:
        intervals = result.reliability_intervals
        _curve(panels[1], result, result.reliability, intervals, "Reliability R(t)", figures.VERMILION)
    if result.mttf is not None and min(result.times) < result.mttf < max(result.times):
        panels[1].axvline(result.mttf, color=figures.GREY, linestyle="--", linewidth=1)
        text = f"MTTF {formats.quantity(result.mttf, result.time_unit, 4)}"
        panels[1].annotate(text, (result.mttf, 0.92), (5, 0), ("data", "axes fraction"), "offset points")


def _curve(
    axes: Axes, result: Timeline, values: Sequence[float], intervals: Sequence[Interval] | None, name: str, colour: str
) -> None:
    order = sorted(range(len(values)), key=result.times.__getitem__)
    times = [result.times[i] for i in order]
    axes.plot(times, [values[i] for i in order], color=colour, marker="o" if len(times) <= _MOST_MARKED else "")
    if intervals is not None:
        low, high = zip(*(intervals[i] for i in order), strict=True)
        axes.fill_between(times, low, high, color=colour, alpha=0.2, linewidth=0, label="95% interval")
        axes.legend(loc="best", frameon=True, edgecolor="none")
    if max(values) > 1e-4 and math.isclose(min(values), max(values), rel_tol=1e-9):
        axes.set_ylim(0, 1.05)
    axes.set_ylabel(name)
    axes.grid(axis="y")
