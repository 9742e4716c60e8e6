"""The result of `compare`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bnmaint.model.choices import BASE
from bnmaint.studies.compare import Comparison, Outcome
from bnmaint.views import figures, formats
from bnmaint.views.evaluate import money
from bnmaint.views.page import Page, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def page(result: Comparison) -> Page:
    model = result.model
    cells = {
        "Availability": lambda each: formats.availability(each.availability, each.unavailability),
        "95% interval": lambda each: each.interval and " to ".join(map(formats.probability, each.interval)),
        "Unavailability": lambda each: formats.probability(each.unavailability),
        "At": lambda each: each.mission_time is not None and formats.quantity(each.mission_time, model.time_unit),
        "Downtime per year": lambda each: each.mission_time is None and formats.downtime_per_year(each.unavailability),
        "Change": lambda each: each is not result.scenarios[BASE] and formats.change(each.change),
        "Cost rate": lambda each: each.cost_rate is not None and money(each.cost_rate, model),
    }
    mixed = len({each.method for each in result.scenarios.values()}) > 1
    cells["Method"] = lambda each: mixed and each.method
    columns = {heading: [cell(each) for each in result.scenarios.values()] for heading, cell in cells.items()}
    filled = {heading: column for heading, column in columns.items() if any(column)}
    rows = [
        [name, *(column[i] or formats.NOTHING for column in filled.values())] for i, name in enumerate(result.scenarios)
    ]
    rows += [[name, "skipped", *[formats.NOTHING] * (len(filled) - 1)] for name in result.skipped]
    skipped = [f"{name} is skipped: {reason}" for name, reason in result.skipped.items()]
    method = f"By the {result.engine} {'engines' if ' ' in result.engine else 'engine'}."
    notes = (method if mixed else formats.method_note(result.method, result.engine), *skipped, *result.notes)
    return Page(f"Scenarios: {model.title}", [Table(["Scenario", *filled], rows)], conclusion(result), notes)


def conclusion(result: Comparison) -> str:
    if len(result.scenarios) == 1:
        return (
            "No scenario could be solved."
            if result.skipped
            else "The model has no scenarios; add some under `scenarios` to compare them."
        )
    name, base = result.most_available, result.scenarios[BASE]
    best = result.scenarios[name]
    if name == BASE or best.change <= 0:
        said = "No scenario is more available than the model as written."
    elif best.mission_time is None and base.mission_time is None:
        said = f"The most available is {name}, with {formats.downtime_per_year(best.change)} less downtime a year."
    else:
        said = f"The most available is {name}, by {formats.change(best.change)}."
    said += " Some scenarios were skipped." * bool(result.skipped)
    return said + (f" The cheapest is {result.cheapest}." if result.cheapest else "")


def _label(each: Outcome) -> str:
    return f"A = {formats.availability(each.availability, each.unavailability)}"


def draw(result: Comparison, figure: Figure) -> None:
    outcomes = list(result.scenarios.values())
    downs = [each.unavailability for each in outcomes]
    figures.fit_rows(figure, len(outcomes), 0.4)
    axes = figure.subplots()
    colours = [figures.GREY if name == BASE else figures.BLUE for name in result.scenarios]
    bars = axes.barh(range(len(downs)), downs, height=0.65, color=colours)
    axes.bar_label(bars, [_label(each) for each in outcomes], padding=4)
    axes.set_yticks(range(len(downs)), [figures.label(name) for name in result.scenarios])
    axes.set(
        xlabel="Unavailability (shorter is better)", ylim=(len(downs) - 0.4, -0.6), xlim=(0, 1.3 * max(downs) or 1)
    )
    axes.set_title(figures.label(f"Scenarios: {result.model.title}", 64))
