"""Parameters learned from work orders."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bnmaint.errors import listing
from bnmaint.views import figures
from bnmaint.views.estimates import file_notes, interval, interval_heading, source_name
from bnmaint.views.formats import counted, number, probability
from bnmaint.views.page import Page, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from bnmaint.studies.learn.counting import Estimate
    from bnmaint.studies.learn.result import Learning


def page(result: Learning) -> Page:
    rows = [
        (key, probability(each.value), f"{each.count:,}", f"{each.trials:,}", interval(each.interval, _end), _law(each))
        for key, each in result.parameters.items()
    ]
    columns = ("Parameter", "Value", "Count", "Trials", interval_heading(result.confidence), "Posterior")
    table = Table(columns, rows, align="lrrrrl", note="Each value is exactly count / trials; the prior is Jeffreys'.")
    widest = max(result.parameters, key=lambda key: _width(result.parameters[key]))
    orders, learned = counted(result.reading.rows, "work order"), counted(len(rows), "parameter")
    conclusion = f"{learned} from {orders}" + f"; the least sure is {widest}" * (len(rows) > 1) + "."
    notes = [
        f"{key} is count / trials divided by the part of {listing(each.relative_to)}; its interval is approximate."
        for key, each in result.parameters.items()
        if each.relative_to
    ]
    notes += [f"Not told by these columns: {listing(result.unlearned, 4)} ({len(result.unlearned)} keys)."] * bool(
        result.unlearned
    )
    title = f"Learning: {source_name(result.reading)}, motif {result.motif}"
    return Page(title, [table], conclusion, [*notes, *file_notes(result.reading, result.written)])


def _width(estimate: Estimate) -> float:
    return estimate.interval[1] - estimate.interval[0]


def _end(value: float) -> str:
    return f"{value:.3f}" if value >= 0.01 or value == 0 else f"{value:.2g}"


def _law(estimate: Estimate) -> str:
    ((law, numbers),) = estimate.posterior.items()
    return (
        f"{law.capitalize()}({', '.join(number(each, 4 if estimate.relative_to else 9) for each in numbers.values())})"
    )


def draw(result: Learning, figure: Figure) -> None:
    found = list(result.parameters.values())
    figures.fit_rows(figure, len(found), 0.36)
    axes, rows = figure.add_subplot(), range(len(found))
    axes.hlines(rows, *zip(*(each.interval for each in found), strict=True), color=figures.SKY, lw=5)
    axes.plot([each.value for each in found], rows, "o", color=figures.BLUE, clip_on=False)
    for row, each in enumerate(found):
        text = f"{each.count:,} of {each.trials:,}"
        axes.annotate(text, (each.interval[1], row), (7, 0), textcoords="offset points", va="center", fontsize=8.5)
    axes.set_yticks(rows, [figures.label(key) for key in result.parameters])
    axes.set(xlim=(0, max(1, *(each.interval[1] for each in found))), ylim=(len(found) - 0.4, -0.6))
    axes.set(xlabel=f"Value, and its {interval_heading(result.confidence)}")
    axes.set_title(f"Learned from {figures.label(source_name(result.reading))}")
    axes.grid(axis="x")
