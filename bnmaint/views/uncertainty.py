"""Credible intervals, drivers, and scenarios against the base."""

from __future__ import annotations

from itertools import islice, pairwise
from typing import TYPE_CHECKING

from bnmaint.studies.uncertainty import Uncertainty
from bnmaint.studies.uncertainty.summaries import Spread
from bnmaint.views import figures
from bnmaint.views.bars import log_axis, share_bars
from bnmaint.views.formats import availability, change, cost_unit, downtime_per_year, number, percent, probability
from bnmaint.views.page import MOST_ROWS, Page, Table, cut_note

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_BARS = 8


def page(result: Uncertainty) -> Page:
    tables = [table for table in (_spreads(result), _drivers(result), _scenarios(result)) if table.rows]
    method = (
        f"Simulated: {result.samples:,} draws, seed {result.seed}; the mean's standard error is "
        f"{number(result.availability.standard_error, 2)}. With the numbers as written the availability is "
        f"{availability(*result.as_written)}."
    )
    return Page(f"Uncertainty: {result.model.title}", tables, _conclusion(result), (method, *result.notes))


def _levels(spread: Spread) -> tuple[float, ...]:
    return spread.mean, spread.p05, spread.p50, spread.p95


def _availabilities(up: Spread, down: Spread) -> list[str]:
    """The mean, then the 5th, 50th and 95th percentiles."""
    return [availability(*pair) for pair in zip(_levels(up), (down.mean, down.p95, down.p50, down.p05), strict=True)]


def _spreads(result: Uncertainty) -> Table:
    model, up, down = result.model, result.availability, result.unavailability
    rows = [
        ("Availability", *_availabilities(up, down), probability(up.sd)),
        ("Unavailability", *map(probability, (*_levels(down), down.sd))),
    ]
    if model.mission_time is None:
        rows.append(("Downtime per year", *map(downtime_per_year, (*_levels(down), down.sd))))
    if result.cost_rate:
        costs = (number(each, 4) for each in (*_levels(result.cost_rate), result.cost_rate.sd))
        rows.append((f"Cost {cost_unit(model.currency, model.time_unit)}", *costs))
    return Table(("", "Mean", "5%", "Median", "95%", "Standard deviation"), rows)


def _drivers(result: Uncertainty) -> Table:
    shares = [result.drivers, result.cost_drivers] if result.cost_drivers else [result.drivers]
    rows = [(path, *(percent(each[path]) for each in shares)) for path in islice(result.drivers, MOST_ROWS)]
    columns = ("Number", "Of availability", "Of cost")[: 1 + len(shares)]
    note = cut_note(len(rows), len(result.drivers), "numbers")
    return Table(columns, rows, "Share of the variance that knowing each number would remove", note=note)


def _scenarios(result: Uncertainty) -> Table:
    priced = any(each.cost_change for each in result.scenarios.values())
    rows = [
        (
            name,
            _availabilities(each.availability, each.unavailability)[0],
            *map(change, (each.change.mean, each.change.p05, each.change.p95)),
            percent(each.probability_better),
            *([percent(each.probability_cheaper)] if priced else []),
        )
        for name, each in result.scenarios.items()
    ]
    columns = ("Scenario", "Mean", "Change", "5%", "95%", "Beats the base", *(["Is cheaper"] if priced else []))
    return Table(columns, rows, "Availability of each scenario, on the same draws")


def _conclusion(result: Uncertainty) -> str:
    mean, low, _, high = _availabilities(result.availability, result.unavailability)
    if not result.histogram.edges:
        return f"Availability is {mean}: the draws do not move it."
    text = f"Availability lies between {low} and {high} with a probability of 90%."
    for path, share in islice(result.drivers.items(), 1):
        text += f" {path} drives {percent(share, 0)} of its variance."
    return text


def draw(result: Uncertainty, figure: Figure) -> None:
    drivers = list(islice(result.drivers.items(), _MOST_BARS))
    heights = [2.8, *(0.9 + 0.27 * rows for rows in (len(drivers), min(len(result.scenarios), _MOST_BARS)) if rows)]
    figure.set_size_inches(figures.WIDTH, sum(heights))
    panels = (
        each.subplots() for each in figure.subfigures(len(heights), 1, squeeze=False, height_ratios=heights)[:, 0]
    )
    _draw_histogram(result, next(panels))
    if drivers:
        axes = next(panels)
        share_bars(axes, drivers, figures.ORANGE)
        axes.set_title("Share of the variance")
    if result.scenarios:
        _draw_scenarios(result, next(panels))


def _draw_histogram(result: Uncertainty, axes: Axes) -> None:
    edges, shares, by_ratios = result.histogram
    of_down = by_ratios or result.unavailability.p95 < 1e-4
    spread, name = (result.unavailability, "Unavailability") if of_down else (result.availability, "Availability")
    bins = list(pairwise(edges if of_down else [1 - edge for edge in edges]))
    if bins:
        axes.bar([start for start, _ in bins], shares, [end - start for start, end in bins], align="edge", zorder=2)
    axes.axvspan(spread.p05, spread.p95, color=figures.PALE, label="90% interval", zorder=1)
    axes.axvline(spread.mean, color=figures.VERMILION, label="mean", zorder=3)
    axes.axvline(
        result.as_written[of_down], color=figures.INK, linestyle="--", linewidth=1, label="as written", zorder=3
    )
    if by_ratios:
        log_axis(axes, edges[0], edges[-1])
    axes.set(xlabel=name, yticks=[], title=f"{figures.label(result.model.title, 50)}: {result.samples:,} draws")
    axes.spines["left"].set_visible(False)
    axes.legend(loc="upper right" if of_down else "upper left")


def _draw_scenarios(result: Uncertainty, axes: Axes) -> None:
    shown = list(islice(result.scenarios.items(), _MOST_BARS))
    for row, (_, each) in enumerate(shown):
        axes.plot([each.change.p05, each.change.p95], [row, row], color=figures.BLUE, linewidth=3)
        axes.plot([each.change.p50], [row], "o", color=figures.INK, markersize=5)
    names = [f"{figures.label(name, 30)} (better in {percent(each.probability_better, 0)})" for name, each in shown]
    axes.set_yticks(range(len(shown)), names)
    axes.set_ylim(len(shown) - 0.4, -0.6)
    axes.axvline(0, color=figures.INK, linewidth=0.8)
    axes.grid(axis="x")
    axes.locator_params(axis="x", nbins=6)
    axes.set_title("Change of availability: median, 90% interval")
