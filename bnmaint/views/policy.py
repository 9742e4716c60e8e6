"""Replacement policies: the optimum beside the current policy, and the cost curve."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING

from bnmaint.studies.policy import Advice, Plan, Policies, Policy, Priced, Totals
from bnmaint.views import figures, formats
from bnmaint.views.formats import NOTHING, number, percent
from bnmaint.views.page import MOST_ROWS, Page, Table, cut_note

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 12
_MOST_DESCRIBED = 3  # components whose policies fit in one cell
_NOTICEABLE = 0.0005  # a smaller saving would show as 0.0%
_FAILURE = "run to failure"


def page(result: Policies) -> Page:
    plan = result.plan
    tables = [_ranking(result)] if result.kinds else []
    if len(plan.components) == 1:
        tables.append(_one(result))
    else:
        tables += filter(None, (_optima(result), _currents(result)))
    if len(plan.components) > 1 or not _is_whole_system(plan):
        tables.append(_system(result))
    title = f"Policies for the {'least cost' if result.goal_met == 'cost' else 'most availability'}: {result.title}"
    worse = " The current policy does better." * ((plan.saving_over_current or 0) < -_NOTICEABLE)
    tables = tables if _has_costs(result) else [_without(table, _headings(result)[0]) for table in tables]
    return Page(title, tables, _conclusion(result) + worse, [*_method(result), *result.notes])


def _has_costs(result: Policies) -> bool:
    plans = (result.plan, *result.kinds.values())
    totals = [row for plan in plans for row in (plan.best, plan.current, plan.run_to_failure) if row]
    return result.goal_met == "cost" or any(row.cost_rate for row in totals)


def _without(table: Table, heading: str) -> Table:
    kept = [column != heading for column in table.columns]
    rows = [[*compress(row, kept)] for row in table.rows]
    align = "".join(compress(table.sides, kept))
    return replace(table, columns=[*compress(table.columns, kept)], rows=rows, align=align)


def _is_whole_system(plan: Plan) -> bool:
    [advice] = plan.components.values()
    pairs = (advice.best.cost_rate, plan.best.cost_rate), (advice.best.unavailability, plan.best.unavailability)
    return all(math.isclose(*pair, rel_tol=1e-9) for pair in pairs)


def _rounded(value: float, digits: int) -> str:
    """To so many significant digits, with zeros for the rest of a large figure."""
    return number(float(f"{value:.{digits}g}"), max(digits, len(f"{value:.0f}")) if value < 1e12 else digits)


def _time(value: float, unit: str, digits: int = 5) -> str:
    return f"{_rounded(value, digits)} {unit}"


def _describe(policy: Policy, unit: str) -> str:
    """The policy's numbers in words."""
    if policy.interventions is not None:
        count = formats.counted(int(policy.interventions), "intervention")
        return f"{count}, every {_time(policy.interval, unit)}" if policy.interventions else "no intervention"
    if math.isinf(policy.interval) and policy.min_age is None:
        return "no intervention" if policy.kind == "running_cost" else _FAILURE
    digits = 5 if policy.min_age is None else 3
    parts = [_time(policy.interval, unit, digits) if math.isfinite(policy.interval) else "no interval"]
    if policy.periods is not None:
        parts.append(formats.counted(int(policy.periods), "period") if policy.periods < math.inf else "never renewed")
    if policy.min_age is not None:
        parts.append(f"min_age {_time(policy.min_age, unit, digits)}")
    return ", ".join(parts)


def _figures(row: Priced | Totals, goal: str) -> tuple[str, str]:
    """The cost rate and the availability, with the margin of the one that was optimised by simulation."""
    cost = "unbounded" if math.isinf(row.cost_rate) else _rounded(row.cost_rate, 6 if row.margin is None else 4)
    if row.margin is None:
        return cost, formats.availability(row.availability, row.unavailability)
    margin, up = f" ± {_rounded(row.margin, 2)}", formats.availability(row.availability, row.unavailability)
    return (cost + margin, up) if goal == "cost" else (cost, up + margin * isinstance(row, Totals))


def _headings(result: Policies) -> tuple[str, str]:
    return f"Cost {formats.cost_unit(result.currency, result.time_unit)}", "Availability"


def _flat(advice: Advice, unit: str) -> str:
    if advice.flat_range is None:
        return NOTHING
    (low, high), digits = advice.flat_range, 4 if advice.best.error is None else 3
    if math.isinf(high):
        return f"{_time(low, unit, digits)} or more" if low else "any"
    return _time(high, unit, digits) if low == high else f"{_rounded(low, digits)} to {_time(high, unit, digits)}"


def _one(result: Policies) -> Table:
    [(name, advice)] = result.components.items()
    rows = {"Best": advice.best, "Current": advice.current}
    rows["No planned work"] = advice.run_to_failure if advice.planned else None
    cells = [
        (label, row.policy.kind, _describe(row.policy, result.time_unit), *_figures(row, advice.goal))
        for label, row in rows.items()
        if row
    ]
    flat = f"Intervals within 1% of the best: {_flat(advice, result.time_unit)}." if advice.flat_range else ""
    return Table(("", "Kind", "Policy", *_headings(result)), cells, name, "lllrr", flat)


def _optima(result: Policies) -> Table:
    unit = result.time_unit
    rows = [
        (
            name,
            advice.best.policy.kind,
            _describe(advice.best.policy, unit),
            _flat(advice, unit),
            *_figures(advice.best, advice.goal),
            percent(advice.saving),
        )
        for name, advice in _shown(result, MOST_ROWS)
    ]
    note = "The saving is over running to failure. " + cut_note(len(rows), len(result.components), "components")
    columns = ("Component", "Kind", "Best policy", "Within 1%", *_headings(result), "Saving")
    return Table(columns, rows, "Components", "llllrrr", note.strip())


def _shown(result: Policies, most: int) -> list[tuple[str, Advice]]:
    """In the model's order, or when they are too many, those with the most at stake."""
    items = list(result.components.items())
    return items if len(items) <= most else sorted(items, key=lambda item: -item[1].best.value)[:most]


def _currents(result: Policies) -> Table | None:
    rows = [
        (name, row.policy.kind, _describe(row.policy, result.time_unit), *_figures(row, advice.goal), percent(saving))
        for name, advice in _shown(result, MOST_ROWS)
        for row, saving in [(advice.current, advice.saving_over_current)]
        if row and row.policy.kind != "run_to_failure"
    ]
    columns = ("Component", "Kind", "Current policy", *_headings(result), "The best saves")
    return Table(columns, rows, "Current policies, with the others at their best", "lllrrr") if rows else None


def _system(result: Policies) -> Table:
    plan = result.plan
    rows = {"Best policies": plan.best, "Current policies": plan.current, "No planned work": plan.run_to_failure}
    cells = [(label, *_figures(row, result.goal)) for label, row in rows.items() if row]
    return Table(("", *_headings(result)), cells, "System")


def _ranking(result: Policies) -> Table:
    def policies(plan: Plan) -> str:
        described = {name: _describe(each.best.policy, result.time_unit) for name, each in plan.components.items()}
        if len(described) == 1:
            return "".join(described.values())
        return "; ".join(f"{n}: {text}" for n, text in described.items()) if len(described) <= _MOST_DESCRIBED else ""

    rows = [
        (kind + " *" * (not plan.comparable), *_figures(plan.best, result.goal), policies(plan))
        for kind, plan in result.kinds.items()
    ]
    notes = [f"Not ranked: {kind} {reason}." for kind, reason in result.skipped.items()]
    if not all(plan.comparable for plan in result.kinds.values()):
        other = (
            "* Repairs minimally where the model replaces, or the reverse, at the same corrective cost. Not advised."
        )
        notes.insert(0, other)
    return Table(("Kind", *_headings(result), "Best policy"), rows, "Kinds, best first", "lrrl", "\n".join(notes))


def _savings(holder: Advice | Plan, goal: str) -> str:
    what = "of the cost" if goal == "cost" else "of the downtime"
    pairs = (holder.saving, "running to failure"), (holder.saving_over_current, "the current policy")
    parts = {percent(share): over for share, over in pairs[::-1] if share is not None and share >= _NOTICEABLE}
    texts = [f"{share}{f' {what}' * (not i)} over {over}" for i, (share, over) in enumerate(reversed(parts.items()))]
    return " and ".join(texts)


def _conclusion(result: Policies) -> str:
    tried = [each for each in result.components.values() if result.kinds or each.best.policy.kind != "run_to_failure"]
    if not tried:
        return "Every component runs to failure: no planned policy was tried."
    if len(result.components) > 1:
        count, total = sum(each.planned for each in tried), len(tried)
        saved = _savings(result.plan, result.goal)
        pays = f"Planned work pays on {count:,} of {formats.counted(total, 'component')}"
        return f"{pays}, and saves {saved}." if saved else f"{pays}."
    [(name, advice)] = result.components.items()
    policy, saved = advice.best.policy, _savings(advice, advice.goal)
    if advice.planned:
        start = f"The best policy for {name} is {policy.kind}: {_describe(policy, result.time_unit)}"
    else:
        start = f"The best policy for {name} is {_describe(policy, '')}: no finite interval beats it"
    return f"{start}. It saves {saved}." if saved else f"{start}."


def _method(result: Policies) -> list[str]:
    notes = ["Numerical: each policy's renewal cycle in closed form, searched over every interval."]
    if result.method == "simulated" or any(plan.best.error is not None for plan in result.kinds.values()):
        simulated = "simulated on common random numbers; ± is half the 95% interval."
        notes = [f"Figures with a margin are {simulated} The others are numerical."]
    if result.discount_rate:
        rate = f"{number(result.discount_rate)} /{result.time_unit}"
        notes.append(f"Costs are discounted at {rate}: each is that rate times the present value, starting new.")
    return notes


def draw(result: Policies, figure: Figure) -> None:
    """A panel for each component: the goal against the interval."""
    shown = _shown(result, _MOST_PANELS)
    columns = 1 if len(shown) == 1 else 2 if len(shown) <= 4 else 3
    rows = math.ceil(len(shown) / columns)
    figure.set_size_inches(figures.WIDTH + 2 * (columns > 2), 4.5 if rows == 1 else 2.7 * rows + 0.6)
    legend: dict[str, Artist] = {}
    for place, (name, advice) in enumerate(shown, 1):
        axes = figure.add_subplot(rows, columns, place)
        _panel(axes, result, name, advice)
        legend.update(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    if legend:
        figure.legend(legend.values(), list(legend), loc="outside lower center", ncols=min(len(legend), 5))
    if len(shown) < len(result.components):
        figure.suptitle(f"The {len(shown)} of {len(result.components):,} components with the most at stake")


def _panel(axes: Axes, result: Policies, name: str, advice: Advice) -> None:
    best, unit = advice.best, result.time_unit
    # With several components, each kind's curve would hold the others at different policies.
    rivals = result.kinds if len(result.components) == 1 else {}
    curves = {kind: plan.components[name] for kind, plan in rivals.items() if plan.comparable} or {"": advice}
    drawn = [(kind, each.curve) for kind, each in curves.items() if each.curve is not None]
    axes.set_title(f"{figures.label(name, 18)}: {best.policy.kind}\n{_describe(best.policy, unit)}", fontsize=9.5)
    axes.locator_params(axis="x", nbins=4 if len(result.components) > 1 else 8)
    axes.set_xlabel(f"Interval ({unit})")
    axes.set_ylabel(_headings(result)[0] if advice.goal == "cost" else "Unavailability caused")
    axes.grid(axis="y")
    for kind, curve in drawn:
        axes.plot(*curve, label=kind or None, marker="." if len(curve[0]) < 60 else "")
    end = max((curve[0][-1] for _, curve in drawn), default=1.0)
    if advice.flat_range:
        low, high = advice.flat_range
        axes.axvspan(min(low, end), min(high, end), color=figures.SKY, alpha=0.22, lw=0, label="Within 1%")
    never, heights = advice.run_to_failure, [2 * best.value]
    if never and math.isfinite(never.value):
        axes.axhline(never.value, color=figures.GREY, ls="--", label="No planned work")
        heights.append(1.15 * never.value if never.value < 6 * best.value else 0)
    for label, row, marker in (("Best", best, "o"), ("Current", advice.current, "D")):
        if row and row.policy.interval <= end and math.isfinite(row.value):
            fill = figures.INK if label == "Best" else "white"
            axes.plot(row.policy.interval, row.value, marker, color=figures.INK, mfc=fill, label=label, zorder=4)
            heights.append(1.15 * row.value if row.value < 6 * best.value else 0)
    axes.set_xlim(0, end)
    if max(heights) > 0:
        axes.set_ylim(0, max(heights))
