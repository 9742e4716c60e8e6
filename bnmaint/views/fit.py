"""Fitted laws as tables, and on Weibull paper."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bnmaint.errors import listing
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
from bnmaint.views.formats import NOTHING, counted, number, quantity
from bnmaint.views.page import Page, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from bnmaint.studies.fit.result import Fit

_LABELS = {"mttf": "MTTF", "b10": "B10", "sd": "SD"}
_TIMES = ("scale", "mean", "sd", "mttf", "b10")


def page(result: Fit) -> Page:
    title = f"Fit: {source_name(result.lives.reading)}, {counted(result.failures, 'failure')}"
    title += f", {result.censored:,} censored"
    title += f", {result.truncated:,} left-truncated" * bool(result.truncated)
    tables = [_ranking(result), _estimates(result), *([_repairs(result)] if result.repairs else [])]
    return Page(
        title, tables, _conclusion(result), [*_notes(result), *file_notes(result.lives.reading, result.written)]
    )


def _ranking(result: Fit) -> Table:
    rows = []
    for name, law in result.laws.items():
        test = law.chi_square
        chi_square = (f"{brief(test.statistic)} ({test.degrees})", p_value(test.p_value)) if test else (NOTHING,) * 2
        scores = f"{law.log_likelihood:,.3f}", f"{law.aic:,.1f}", f"{law.ks:.4f}", p_value(law.ks_p_value)
        rows.append((name.capitalize(), *scores, *chi_square))
    note = "The least AIC is best. A p-value under 0.05 rejects the law"
    note += f"; that of KS is simulated, from {result.resamples:,} resamples." if result.resamples else "."
    return without_empty_columns(
        Table(("Law", "Log-likelihood", "AIC", "KS", "p", "χ² (degrees)", "p"), rows, note=note)
    )


def _label(key: str) -> str:
    return _LABELS.get(key, key.capitalize())


def _estimates(result: Fit) -> Table:
    unit = result.lives.time_unit
    units = dict.fromkeys(_TIMES, f" ({unit})") | {"rate": f" (/{unit})"} if unit else {}
    rows = [
        (name.capitalize() * (i == 0), _label(key) + units.get(key, ""), number(value, 5), interval(law.intervals[key]))
        for name, law in result.laws.items()
        for i, (key, value) in enumerate(law.values.items())
    ]
    note = "Numerical, by maximum likelihood, with likelihood-ratio intervals. A tenth have failed by the age B10."
    return Table(("Law", "", "Estimate", interval_heading(result.confidence)), rows, align="llrr", note=note)


def _repairs(result: Fit) -> Table:
    rows = [
        (
            name,
            f"{each.restoration:.3f}",
            interval(each.restoration_interval, "{:.3f}".format),
            brief(each.shape),
            number(each.scale, 5),
            f"{each.aic:,.1f}",
        )
        for name, each in result.repairs.items()
    ]
    columns = ("Model", "Restoration", interval_heading(result.confidence), "Weibull shape", "Scale", "AIC")
    return Table(
        columns, rows, "What a repair restores", note="A restoration of 1 is as good as new, and 0 as bad as old."
    )


def _conclusion(result: Fit) -> str:
    if result.repairs:
        name, model = next(iter(result.repairs.items()))
        effect = f", with a restoration of {model.restoration:.3f}" if model.restoration_interval else ""
        return f"Of the models of repair, {name} fits best{effect}."
    best, unit = result.laws[result.best], result.lives.time_unit
    lives = f"MTTF {quantity(best.values['mttf'], unit, 4)}, B10 {quantity(best.values['b10'], unit, 4)}"
    verdict = " fits best" * (len(result.laws) > 1) + ", though the KS test rejects it" * best.rejected
    return f"The {result.best} law{verdict}: {lives}."


def _notes(result: Fit) -> list[str]:
    notes = []
    if result.close_laws:
        notes.append(f"These lifetimes cannot tell the {result.best} law from: {listing(result.close_laws)}.")
    if weibull := result.laws.get("weibull"):
        low, high = weibull.intervals["shape"]
        if low > 1:
            notes.append("The Weibull shape is above 1: units wear out, so preventive replacement may pay.")
        elif high < 1:
            notes.append("The Weibull shape is below 1: young units fail most, so preventive replacement does harm.")
        else:
            notes.append("The Weibull shape may be 1: there is no proof that units wear out.")
    if result.extrapolated:
        notes.append("The MTTF is beyond every age that was seen, so it rests on the choice of law.")
    if len(result.lives.sample.failures.ages) < result.failures / 2:
        notes.append("Many failures share a time. The tests take times as exact, and may reject a law for that alone.")
    if result.unfitted:
        notes.append(f"Left out, since their likelihood has no maximum: {listing(result.unfitted)}.")
    return notes


def draw(result: Fit, figure: Figure) -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

    paper, unit = result.paper(), result.lives.time_unit
    figure.set_size_inches(figures.WIDTH, 5.4)
    axes = figure.add_subplot(xscale="log")
    left, right = paper.ages[0] / 1.5, paper.ages[-1] * 1.5
    band = paper.band.clip(left, right)
    level = f"Its {interval_heading(result.confidence)}"
    for colour, (name, ages) in zip(figures.PALETTE, paper.curves.items(), strict=False):
        best = name == result.best
        label = f"{name.capitalize()}, AIC {result.laws[name].aic:,.1f}"
        axes.plot(ages[ages > 0], paper.levels[ages > 0], color=colour, lw=2.2 if best else 1, label=label)
        if best:
            axes.fill_betweenx(paper.levels, band[:, 0], band[:, 1], color=colour, alpha=0.14, lw=0, label=level)
    size = 5 if len(paper.ages) < 150 else 2.5
    axes.plot(paper.ages, paper.heights, "o", color=figures.INK, ms=size, mew=0, label="Kaplan-Meier")
    axes.set_yticks(list(paper.ticks.values()), [f"{100 * share:g}%" for share in paper.ticks])
    steps = (1, 2, 3, 5, 7) if right < 40 * left else (1, 2, 5) if right < 1000 * left else (1,)
    axes.xaxis.set_major_locator(MaxNLocator(7) if right < 5 * left else LogLocator(subs=steps))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda age, _: brief(age) if age < 1e7 else f"{age:.2g}"))
    axes.set(xlim=(left, right), ylim=(paper.levels[0], paper.levels[-1]), ylabel="Share failed")
    axes.set(xlabel=f"Age ({unit})" if unit else "Age")
    axes.set_title(f"{figures.label(source_name(result.lives.reading))} on Weibull paper")
    axes.grid()
    axes.legend(loc="lower right")
