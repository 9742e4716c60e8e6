"""Importance measures as tables and bars."""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING

from bnmaint.studies.importance import Cause, Importance
from bnmaint.views import figures
from bnmaint.views.bars import share, share_bars
from bnmaint.views.formats import availability, change, downtime_per_year, number, probability, quantity
from bnmaint.views.page import MOST_ROWS, Page, Table, cut_note

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CAUSES = 15
_MOST_BARS = 12


def page(result: Importance) -> Page:
    tables = [_components(result)]
    tables += [_causes(result)] if _felt(result) else []
    tables += [_replacements(result)] if result.replacements else []
    notes = (
        "Birnbaum: the chance that the component decides the system's state. Criticality: the share of the downtime "
        "that goes if it never fails. RAW: the downtime's factor with it down. RRW: its divisor with it up. "
        "Diagnostic: the chance that it is down when the system is.",
        f"Availability {availability(result.availability, result.unavailability)}; the figures are {result.method}.",
        *result.notes,
    )
    return Page(f"Importance: {result.model.title}", tables, _conclusion(result), notes)


def _components(result: Importance) -> Table:
    rows = [
        (
            name,
            *map(probability, (each.unavailability, each.birnbaum, each.criticality)),
            number(each.raw, 4),
            number(each.rrw, 4),
            probability(each.diagnostic),
        )
        for name, each in islice(result.components.items(), MOST_ROWS)
    ]
    columns = ("Component", "Unavailability", "Birnbaum", "Criticality", "RAW", "RRW", "Diagnostic")
    return Table(columns, rows, note=cut_note(len(rows), len(result.components), "components"))


def _felt(result: Importance) -> list[tuple[str, Cause]]:
    """The causes whose removal changes anything."""
    return [(name, each) for name, each in result.causes.items() if abs(each.share) > 1e-12]


def _causes(result: Importance) -> Table:
    yearly = result.model.mission_time is None
    rows = [
        (name, each.state, change(each.gain), share(each.share), *([downtime_per_year(each.gain)] if yearly else []))
        for name, each in _felt(result)[:_MOST_CAUSES]
    ]
    columns = ("Cause", "Forced to", "Availability", "Downtime removed", *(["Saved per year"] if yearly else []))
    note = cut_note(len(rows), len(_felt(result)), "causes")
    return Table(columns, rows, "What removing each cause would gain", "llrrr"[: len(columns)], note)


def _replacements(result: Importance) -> Table:
    rows = [
        (name, quantity(each.cost, result.model.currency), probability(each.weight))
        for name, each in islice(result.replacements.items(), _MOST_CAUSES)
    ]
    note = "The weight is exp(-(cost / greatest cost) / Birnbaum): nearer 1 replace, nearer 0 repair. "
    note += cut_note(len(rows), len(result.replacements), "components")
    return Table(("Component", "Cost of replacing", "Weight"), rows, "Repair or replace", note=note.strip())


def _conclusion(result: Importance) -> str:
    if result.unavailability == 0:
        return "The system is never down, so only the Birnbaum measures are defined."
    name, first = next(iter(result.components.items()))
    if not first.criticality > 0:
        return "No component, made perfect on its own, would lessen the downtime."
    text = f"{name} matters most: if it never failed, {share(first.criticality)} of the downtime would go."
    for name, cause in islice(result.causes.items(), 1):
        text += f" Of the causes, removing {name} gains most: {share(cause.share)}." if cause.gain > 0 else ""
    return text


def draw(result: Importance, figure: Figure) -> None:
    components = [(name, each.criticality) for name, each in islice(result.components.items(), _MOST_BARS)]
    panels = [("If the component never failed", components, figures.BLUE)]
    if _felt(result):
        causes = [(name, each.share) for name, each in _felt(result)[:_MOST_BARS]]
        panels.append(("If the cause were removed", causes, figures.ORANGE))
    heights = [len(bars) + 1 for _, bars, _ in panels]
    figures.fit_rows(figure, sum(heights), 0.27)
    column = figure.subplots(len(panels), 1, sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for axes, (title, bars, colour) in zip(column, panels, strict=True):
        share_bars(axes, bars, colour)
        axes.set_title(title)
    column[-1].set_xlabel("Share of the system's downtime that would go")
