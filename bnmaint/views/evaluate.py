"""The result of `evaluate`."""

from __future__ import annotations

import heapq
import math
from typing import TYPE_CHECKING

from bnmaint.model.model import Model
from bnmaint.studies.evaluate import Evaluation
from bnmaint.views import figures, formats
from bnmaint.views.page import MOST_ROWS, Page, Table, cut_note, facts

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def page(result: Evaluation) -> Page:
    tables = [facts(_figures(result)), *_components(result), *_capacities(result)]
    if result.explanation:
        from bnmaint.views.explaining import tables as steps

        tables = [*steps(result.explanation), facts(_figures(result), "Result")]
    notes = (formats.method_note(result.method, result.engine), *result.notes)
    return Page(f"Availability: {result.model.title}", tables, conclusion(result), notes)


def conclusion(result: Evaluation) -> str:
    model, up = result.model, formats.availability(result.availability, result.unavailability)
    does = "meets its demand" if model.demand else "is up"
    if model.mission_time is not None:
        return f"At {formats.quantity(model.mission_time, model.time_unit)} the system {does} with probability {up}."
    lost = f"{'falls short' if model.demand else 'is down'} {formats.downtime_per_year(result.unavailability)} a year"
    cost = "" if result.cost_rate is None else f" It costs {money(result.cost_rate, model)}."
    return f"Availability is {up}: the system {lost}.{cost}"


def headline(result: Evaluation) -> list[tuple[str, str]]:
    """The few figures that a page sets in large type."""
    wanted = ("Availability", "95% interval", "Downtime per year", "Mission time", "Cost rate")
    return [*(row for row in _figures(result) if row[0] in wanted), ("Method", result.method)]


def money(rate: float, model: Model) -> str:
    return formats.quantity(rate, formats.cost_unit(model.currency, model.time_unit))


def _figures(result: Evaluation) -> list[tuple[str, str]]:
    model, unit = result.model, result.model.time_unit
    rows = [("Availability", formats.availability(result.availability, result.unavailability))]
    if result.interval:
        rows.append(("95% interval", " to ".join(formats.availability(end, 1 - end) for end in result.interval)))
    rows.append(("Unavailability", formats.probability(result.unavailability)))
    if model.mission_time is None:
        rows.append(("Downtime per year", formats.downtime_per_year(result.unavailability)))
    else:
        rows.append(("Mission time", formats.quantity(model.mission_time, unit)))
    optional = [
        ("Failure frequency", result.failure_frequency, f"per {unit}"),
        ("Mean up time", result.mean_up_time, unit),
        ("Mean down time", result.mean_down_time, unit),
        ("Mean capacity", result.mean_capacity, ""),
        ("Mean shortfall", result.mean_shortfall, ""),
    ]
    rows += [(label, formats.quantity(value, sign)) for label, value, sign in optional if value is not None]
    if result.costs is not None:
        rows.append(("Cost rate", money(result.costs.total, model)))
        rows += [(f"  {part}", money(rate, model)) for part, rate in result.costs._asdict().items() if rate]
    return rows


def _least_available(result: Evaluation) -> list[str]:
    return heapq.nlargest(MOST_ROWS, result.components, key=lambda name: result.components[name].down)


def _components(result: Evaluation) -> list[Table]:
    yearly = result.model.mission_time is None
    rows = []
    for name in _least_available(result):
        up, down = result.components[name]
        rows.append([name, formats.availability(up, down), formats.probability(down), formats.downtime_per_year(down)])
    columns = ["Component", "Availability", "Unavailability", "Downtime per year"][: 3 + yearly]
    note = cut_note(len(rows), len(result.components), "components, least available first")
    return [Table(columns, [row[: len(columns)] for row in rows], note=note)] if rows else []


def _capacity(level: float) -> str:
    return "unlimited" if math.isinf(level) else f"{level:,.10g}"


def _capacities(result: Evaluation) -> list[Table]:
    law = result.capacity_distribution or ()
    shown = sorted(heapq.nlargest(MOST_ROWS // 2, law, key=lambda pair: pair[1]))
    rows = [[_capacity(level), formats.probability(share)] for level, share in shown]
    note = f"The likeliest {len(shown)} of {len(law):,} capacities; --json gives them all." * (len(law) > len(shown))
    return [Table(["Capacity", "Probability"], rows, align="rr", note=note)] if law else []


def draw(result: Evaluation, figure: Figure) -> None:
    finite = [(level, share) for level, share in result.capacity_distribution or () if math.isfinite(level)]
    (_draw_capacity if len(finite) > 1 else _draw_components)(result, figure)


def _draw_components(result: Evaluation, figure: Figure) -> None:
    names = _least_available(result)[:20]
    shares = [result.unavailability, *(result.components[name].down for name in names)]
    figures.fit_rows(figure, len(shares))
    axes = figure.subplots()
    bars = axes.barh(range(len(shares)), shares, color=[figures.VERMILION, *[figures.BLUE] * len(names)])
    axes.bar_label(bars, [formats.number(share, 3) for share in shares], padding=3)
    axes.set_yticks(range(len(shares)), ["system", *map(figures.label, names)])
    axes.set(xlabel="Unavailability", ylim=(len(shares) - 0.4, -0.6), xlim=(0, 1.15 * max(shares) or 1))
    cut = f", the worst {len(names)} of {len(result.components):,}" * (len(result.components) > len(names))
    axes.set_title(f"{figures.label(result.model.title)}{cut}")


def _draw_capacity(result: Evaluation, figure: Figure) -> None:
    law, demand = result.capacity_distribution or (), result.model.demand
    levels, shares = zip(*(pair for pair in law if math.isfinite(pair[0])), strict=True)
    unlimited = sum(share for level, share in law if math.isinf(level))
    axes = figure.subplots()
    axes.vlines(levels, 0, shares, color=figures.BLUE, linewidth=max(0.8, min(7, 200 / len(levels))), label="Capacity")
    if demand and len(demand.levels) <= 6:
        for i, level in enumerate(demand.levels):
            axes.axvline(float(level), color=figures.VERMILION, linestyle="--", label=None if i else "Demand")
    elif demand:
        low, high = float(demand.levels[0]), float(demand.levels[-1])
        axes.axvspan(low, high, color=figures.VERMILION, alpha=0.12, linewidth=0, label="Range of the demand")
    axes.set(xlabel="Capacity", ylabel="Probability", ylim=(0, None))
    axes.grid(axis="y")
    axes.set_title(
        f"Capacity: {figures.label(result.model.title)}" + f" (unlimited: {unlimited:.4g})" * bool(unlimited)
    )
    if demand:
        figure.legend(loc="outside lower center", ncols=2)
