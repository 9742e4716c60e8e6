"""A log's figures, Pareto tables and trend."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from bnmaint.errors import Error, listing
from bnmaint.views import figures
from bnmaint.views.estimates import (
    brief,
    file_notes,
    interval,
    interval_heading,
    p_value,
    source_name,
    without_empty_columns,
)
from bnmaint.views.formats import NOTHING, counted, number, percent, probability, quantity
from bnmaint.views.page import MOST_ROWS, Page, Table, cut_note

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from bnmaint.data.pareto import Rank
    from bnmaint.studies.history.result import History, Trends

_MEASURES = {"downtime": "Downtime (h)", "failures": "Failures", "mean_downtime": "Mean downtime (h)"}
_VERDICTS = {"none": "no trend", "worsening": "worsening", "improving": "improving", None: NOTHING}
_CLASS_COLOURS = {"A": figures.VERMILION, "B": figures.ORANGE, "C": figures.GREY}
_MOST_RANKS = 15
_LARGE_SHARE = 0.2
_MOST_STEPS = 2000


def page(result: History) -> Page:
    tables = [_overall(result)]
    if len(result.names) > 1:
        tables.append(_units(result))
    tables += [_pareto(result, measure, ranks) for measure, ranks in result.pareto.items() if len(ranks) > 1]
    if result.trends and result.overall.failures > 2:
        tables.append(_trend(result, result.trends))
    notes = [*_window(result), *file_notes(result.reading, result.written)]
    return Page(f"History: {source_name(result.reading)}", tables, _conclusion(result), notes)


def _overall(result: History) -> Table:
    total = result.overall
    rows = [
        ("Failures", f"{total.failures:,}", ""),
        ("Downtime", quantity(total.downtime, "h"), ""),
        ("Running time", quantity(total.running_time, "h"), ""),
        ("MTBF", quantity(total.mtbf, "h"), interval(total.mtbf_interval)),
        ("MTTR", quantity(total.mttr, "h"), interval(total.mttr_interval)),
        ("Availability", probability(total.availability), interval(total.availability_interval, probability)),
    ]
    if total.planned_stops:
        rows.append(("Planned stops", f"{total.planned_stops:,}", ""))
        rows.append(("Planned downtime", quantity(total.planned_downtime, "h"), ""))
        rows.append(("Availability, failures alone", probability(total.inherent_availability), ""))
    if total.open_stops:
        rows.append(("Stops still open", f"{total.open_stops:,}", ""))
    rows = [row for row in rows if row[1] != NOTHING or row[2] not in ("", NOTHING)]
    note = "The sums are exact. The interval of the MTBF takes the failure rate as constant."
    if math.isnan(total.running_time):
        note = "The sums are exact. For the MTBF and the availability give --running-time, or --start and --end."
    title = f"All {len(result.names):,} units" if len(result.names) > 1 else ""
    return Table(("", "Value", interval_heading(result.confidence)), rows, title, "lrr", note)


def _units(result: History) -> Table:
    planned, level = bool(result.overall.planned_stops), interval_heading(result.confidence)
    columns = ["Unit", "Failures", "Downtime (h)", "MTBF (h)", level, "MTTR (h)", "Availability", level]
    rows = []
    for place in result.worst_units[:MOST_ROWS]:
        name = result.names[place]
        unit = result.units[name]
        row = [name + " (still down)" * bool(unit.open_stops), f"{unit.failures:,}", number(unit.downtime)]
        row += [brief(unit.mtbf), interval(unit.mtbf_interval), brief(unit.mttr), probability(unit.availability)]
        row += [interval(unit.availability_interval, lambda end: f"{end:.4f}")]
        row += [number(unit.planned_downtime)] * planned
        rows.append(row + ([_VERDICTS[result.trends.of(place)["verdict"]]] if result.trends else []))
    columns += ["Planned (h)"] * planned + ["Trend"] * bool(result.trends)
    return without_empty_columns(Table(columns, rows, "By unit", note=cut_note(len(rows), len(result.names), "units")))


def _pareto(result: History, measure: str, ranks: list[Rank]) -> Table:
    rows = [
        (each.name, number(each.value), percent(each.share), percent(each.cumulative), each.group)
        for each in ranks[:_MOST_RANKS]
    ]
    columns = (result.pareto_by[:1].upper() + result.pareto_by[1:], _MEASURES[measure], "Share", "Cumulative", "Class")
    note = cut_note(len(rows), len(ranks), "rows")
    if ranks[-1].share > _LARGE_SHARE:
        note = "With so few rows the classes say little: the last is always C, whatever its share."
    return Table(columns, rows, f"Pareto by {measure.replace('_', ' ')}", note=note)


def _verdict(verdict: str | None) -> str:
    return _VERDICTS[verdict] if verdict else "too few runs to tell"


def _trend(result: History, trends: Trends) -> Table:
    found = trends.of(-1)
    law = found["crow_amsaa"]
    rows = [
        (name, brief(found[key]["statistic"]), f"p {p_value(found[key]['p_value'])}, against {meaning}")
        for key, name, meaning in (
            ("lewis_robinson", "Lewis-Robinson test", "runs that are all alike"),
            ("laplace", "Laplace test", "a constant failure rate"),
        )
    ]
    rows.append(
        (
            "Crow-AMSAA shape",
            brief(law["shape"]),
            f"{interval_heading(result.confidence)} {interval(law['shape_interval'])}",
        )
    )
    rows.append(("Crow-AMSAA scale", quantity(law["scale"], "h", 4), ""))
    note = "A statistic above 0, or a shape above 1, means that failures come ever faster."
    return Table(
        ("", "", ""), [row for row in rows if row[1] != NOTHING], f"Trend: {_verdict(found['verdict'])}", "lrl", note
    )


def _conclusion(result: History) -> str:
    total = result.overall
    text = counted(total.failures, "failure")
    if total.downtime > 0:
        text += f" took {quantity(total.downtime, 'h')}"
    if math.isfinite(total.availability):
        text += f"; the availability was {probability(total.availability)}"
    measure = "downtime" if result.pareto["downtime"] else "failures"
    first = [each for each in result.pareto[measure] if each.group == "A"]
    if len(result.pareto[measure]) > 1:
        names = listing((each.name for each in first), 5)
        return f"{text}. Class A ({names}) makes {percent(first[-1].cumulative, 0)} of the {measure}."
    return f"{text}."


def _window(result: History) -> list[str]:
    window = result.window
    if window is None:
        return []
    notes = [f"Each unit is watched from {window.start} to {window.end}: {quantity(window.hours, 'h')}."]
    ends = [("first", "--start", window.start_given), ("last", "--end", window.end_given)]
    if missing := [(moment, flag) for moment, flag, given in ends if not given]:
        moments, flags = (" and ".join(each) for each in zip(*missing, strict=True))
        notes.append(f"That is the log's own {moments} moment, which understates the running time; give {flags}.")
    if result.overall.open_stops:
        notes.append("Open stops count only as far as the end, so the final MTTR will be longer.")
    return notes


def draw(result: History, figure: Figure) -> None:
    ranked = {measure: ranks for measure, ranks in result.pareto.items() if len(ranks) > 1}
    trends = result.trends if result.trends and len(result.trends.failure_clock) else None
    ranked = ranked or ({} if trends else {measure: ranks for measure, ranks in result.pareto.items() if ranks})
    if not (ranked or trends):
        raise Error("there is no failure to draw; leave out --plot")
    heights = [1.0 + 0.24 * min(len(ranks), _MOST_RANKS) for ranks in ranked.values()] + [3.2] * bool(trends)
    figure.set_size_inches(figures.WIDTH, sum(heights) + 0.3)
    panels = figure.subplots(len(heights), squeeze=False, height_ratios=[height - 0.8 for height in heights])[:, 0]
    for axes, (measure, ranks) in zip(panels, ranked.items(), strict=False):
        _draw_pareto(axes, ranks[:_MOST_RANKS], f"{_MEASURES[measure]} by {figures.label(result.pareto_by)}")
    if trends:
        _draw_trend(panels[-1], trends)


def _draw_pareto(axes: Axes, ranks: list[Rank], title: str) -> None:
    bars = axes.barh(
        range(len(ranks)), [each.value for each in ranks], color=[_CLASS_COLOURS[each.group] for each in ranks]
    )
    labels = [f"{brief(each.value)}   class {each.group}, {percent(each.cumulative, 0)} so far" for each in ranks]
    axes.bar_label(bars, labels, padding=4, fontsize=8.5)
    axes.set_yticks(range(len(ranks)), [figures.label(each.name, 30) for each in ranks])
    axes.set(title=title, xlim=(0, 1.45 * ranks[0].value), ylim=(len(ranks) - 0.4, -0.6))


def _draw_trend(axes: Axes, trends: Trends) -> None:
    clock, observed, fitted = trends.mean_failures()
    shown = slice(None, None, len(clock) // _MOST_STEPS + 1)
    axes.step([0, *clock[shown]], [0, *observed[shown]], where="post", label="Observed")
    found = trends.of(-1)
    if math.isfinite(shape := found["crow_amsaa"]["shape"]):
        axes.plot(clock[shown], fitted[shown], "--", label=f"Crow-AMSAA, shape {brief(shape)}")
    axes.set(title=f"Failures of a unit as it runs: {_verdict(found['verdict'])}", xlabel="Running time (h)")
    axes.set(ylabel="Mean count so far", xlim=(0, None), ylim=(0, None))
    axes.grid()
    axes.legend(loc="upper left")
