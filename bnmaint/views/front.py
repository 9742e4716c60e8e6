"""The picture of a decision: the Pareto front, the curve along a lone range, or with no costs a ranking."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bnmaint.studies.decide import Advice
from bnmaint.studies.decide.plans import Plan
from bnmaint.views import figures, memo
from bnmaint.views.bars import log_axis
from bnmaint.views.formats import cost_unit, probability

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ON_FRONT = 12
_MOST_IN_KEY = 4  # decisions
_MOST_BARS = 12
_MOST_DOTS = 5_000


def shown_of_front(result: Advice) -> list[int]:
    """Evenly along the front, with both ends and the best plan."""
    last = len(result.pareto) - 1
    best = [i for i, plan in enumerate(result.pareto) if plan == result.best]
    return sorted({*best, *(round(step * last / (_MOST_ON_FRONT - 1)) for step in range(_MOST_ON_FRONT))})


def draw(result: Advice, figure: Figure) -> None:
    axes = figure.subplots()
    if result.curve and not result.space.menus:
        _draw_curve(result, axes)
    elif not memo.has_costs(result):
        _draw_ranking(result, axes)
    else:
        _draw_front(result, axes)
    axes.grid()
    axes.set_title(figures.label(result.model.title, 70))


def _draw_front(result: Advice, axes: Axes) -> None:
    all_priced, best = result.ranked.figures, result.best
    every = -(-len(all_priced) // _MOST_DOTS)
    # Plans that differ by orders of magnitude in their downtime would all lie on one line of availability.
    by_down = all_priced.down.min() > 0 and (
        all_priced.down.max() > 30 * all_priced.down.min() or all_priced.down.max() < 1e-4
    )

    def level(plan: Plan) -> float:
        return plan.unavailability if by_down else plan.availability

    dots = (all_priced.down if by_down else all_priced.up)[::every]
    axes.plot(
        all_priced.cost[::every],
        dots,
        "o",
        color=figures.GREY,
        markersize=4 if len(dots) < 200 else 1.5,
        label="other plans" if len(all_priced) > len(result.pareto) else None,
    )
    size = 6 if len(result.pareto) < 30 else 3
    front = [plan.cost_rate for plan in result.pareto], [level(plan) for plan in result.pareto]
    axes.plot(*front, "o-", drawstyle="steps-post", markersize=size, linewidth=1, label="Pareto front")
    if best:
        axes.plot([best.cost_rate], [level(best)], "*", color=figures.VERMILION, markersize=16, label="best")
    key, spots = [], list[tuple[tuple[float, float], list[str]]]()
    costs, downs = (max(np.ptp(each), 1e-300) for each in (all_priced.cost, all_priced.down))
    for i, plan in enumerate(result.pareto[row] for row in shown_of_front(result)):
        letter = chr(ord("A") + i)
        spot = plan.cost_rate, level(plan)
        rise = abs(spot[1] - spots[-1][0][1]) if spots else np.inf
        if rise < (0.1 * spot[1] if by_down else 0.03 * downs) and spot[0] - spots[-1][0][0] < 0.04 * costs:
            spots[-1][1].append(letter)  # they would be printed over each other
        else:
            spots.append((spot, [letter]))
        key.append(f"{letter}  {figures.label(', '.join(map(memo.choice, plan.choices.values())), 34)}")
    for spot, letters in spots:
        axes.annotate(",".join(letters), spot, (-3, 6), textcoords="offset points", ha="right", fontsize=9)
    if len(result.space.decisions) <= _MOST_IN_KEY:
        heading = figures.label(", ".join(result.space.decisions), 37)
        axes.text(1.03, 1, "\n".join([heading, *key]), transform=axes.transAxes, va="top", fontsize=8, linespacing=1.7)
    floor, budget = result.goal.min_availability, result.goal.budget
    if floor is not None and not (by_down and floor == 1):
        axes.axhline(1 - floor if by_down else floor, color=figures.GREEN, linestyle="--", linewidth=1, label="floor")
    if budget is not None:
        axes.axvline(budget, color=figures.PURPLE, linestyle="--", linewidth=1, label="budget")
    if by_down:
        log_axis(axes, all_priced.down.min(), all_priced.down.max(), upright=True)
        axes.invert_yaxis()
    axes.margins(0.08)
    axes.set(
        xlabel=f"Cost {cost_unit(result.model.currency, result.model.time_unit)}",
        ylabel="Unavailability" if by_down else "Availability",
    )
    axes.figure.legend(loc="outside lower left", ncols=5)


def _draw_ranking(result: Advice, axes: Axes) -> None:
    plans = result.plans(_MOST_BARS)
    bars = axes.barh(range(len(plans)), [plan.unavailability for plan in plans], height=0.7)
    axes.bar_label(bars, [probability(plan.unavailability) for plan in plans], padding=3, fontsize=9)
    names = [figures.label(", ".join(map(memo.choice, plan.choices.values()))) for plan in plans]
    axes.set_yticks(range(len(plans)), names)
    axes.invert_yaxis()
    axes.margins(x=0.15)
    axes.set_xlabel("Unavailability")


def _draw_curve(result: Advice, axes: Axes) -> None:
    name, by_cost = result.space.dials[0].name, result.goal.aim == "cost" and memo.has_costs(result)

    def point(plan: Plan) -> tuple[float, float]:
        return float(plan.choices[name]), plan.cost_rate if by_cost else plan.availability

    values, heights = zip(*map(point, result.curve), strict=True)
    axes.plot(values, heights)
    if result.best:
        axes.axvspan(*result.flat_ranges[name], color=figures.PALE, label="within 1% of the best")
        label = f"best: {memo.choice(result.best.choices[name])}"
        axes.plot(*point(result.best), "*", color=figures.VERMILION, markersize=16, label=label)
        axes.legend()
    if values[0] > 0 and values[-1] >= 10 * values[0]:
        log_axis(axes, values[0], values[-1])
    axes.set(
        xlabel=figures.label(name),
        ylabel=f"Cost {cost_unit(result.model.currency, result.model.time_unit)}" if by_cost else "Availability",
    )
