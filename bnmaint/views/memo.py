"""A decision in the sentences that an analyst could put in a memo."""

from __future__ import annotations

from bnmaint.errors import listing
from bnmaint.studies.decide import Advice
from bnmaint.studies.decide.odds import Odds
from bnmaint.studies.decide.plans import Choices, Plan
from bnmaint.studies.decide.reversing import Reversal
from bnmaint.views.formats import availability, cost_unit, number, percent, probability


def memo(advice: Advice) -> str:
    """The choice, its margin over the runner-up, and the smallest change that would reverse it."""
    best = advice.best
    if best is None:
        return _nothing_feasible(advice)
    verb = "Choose" if advice.exhaustive else "The best plan found, not proved best, is"
    sentences = [f"{verb} {choices(best.choices)}: {_figures(advice, best)}{_margin(advice, best)}."]
    for name, (low, high) in advice.flat_ranges.items():
        if low < high and number(low, 4) != number(high, 4):
            sentences.append(
                f"Any {name} from {number(low, 4)} to {number(high, 4)} is within 1% of that {_aim(advice)}."
            )
    if advice.reversals:
        first = advice.reversals[0]
        moves = f"{first.path} from {number(first.value)} to {turning_point(first)} ({relative(first)})"
        then = f"favour {instead(first.choices, best)}" if first.choices else "leave no plan within the constraints"
        sentences.append(f"The smallest change that would reverse the choice is {moves}, which would {then}.")
    elif advice.robustness and advice.robustness.numbers_tried:
        sentences.append("No one number tried, from 0 to ten times its value, would reverse the choice.")
    return " ".join([*sentences, *([_under_doubt(advice.odds, best)] if advice.odds else [])])


def _under_doubt(odds: Odds, best: Plan) -> str:
    text = f"It is the best in {percent(odds.chosen.probability_best, 0)} of the draws of the uncertain numbers"
    if odds.best_on_average is None:
        return f"{text}, and within the constraints in {percent(odds.chosen.probability_feasible, 0)}."
    if odds.best_on_average == odds.chosen:
        return f"{text}, and the best on average."
    return f"{text}; on average over them, {instead(odds.best_on_average.choices, best)} does better."


def choice(value: str | float) -> str:
    return number(value, 5) if isinstance(value, float) else str(value)


def choices(chosen: Choices) -> str:
    return listing(f"{name} = {choice(value)}" for name, value in chosen.items())


def instead(other: Choices, best: Plan) -> str:
    """Those of the `other` choices that are not the best plan's."""
    return choices({name: each for name, each in other.items() if choice(each) != choice(best.choices[name])})


def money(advice: Advice, cost: float) -> str:
    return f"{number(cost, 4)} {cost_unit(advice.model.currency, advice.model.time_unit)}"


def turning_point(reversal: Reversal) -> str:
    """With the digits that tell it from the value."""
    digits = next(
        (
            n
            for n in range(4, 13)
            if abs(float(f"{reversal.reverses_at:.{n}g}") - reversal.reverses_at)
            <= 0.02 * abs(reversal.reverses_at - reversal.value)
        ),
        12,
    )
    return number(reversal.reverses_at, digits)


def relative(reversal: Reversal) -> str:
    size = percent(abs(reversal.change), 1) if abs(reversal.change) >= 1e-3 else "under 0.1%"
    return f"{'1 - x: ' if reversal.of_complement else ''}{size} {'more' if reversal.change > 0 else 'less'}"


def has_costs(advice: Advice) -> bool:
    return bool(advice.ranked.figures.cost.any())


def _aim(advice: Advice) -> str:
    return "cost" if advice.goal.aim == "cost" and has_costs(advice) else "downtime"


def _figures(advice: Advice, plan: Plan) -> str:
    level = f"an availability of {availability(plan.availability, plan.unavailability)}"
    return f"{money(advice, plan.cost_rate)} at {level}" if has_costs(advice) else level


def _margin(advice: Advice, best: Plan) -> str:
    second, margin = advice.runner_up, advice.margin
    if second is None or margin is None:
        return ", the only plan within the constraints" if len(advice.ranked.plans) > 1 else ""
    rival = f"the runner-up ({instead(second.choices, best)})"
    if not any(margin):
        return f", level with {rival}"
    if margin.cost_rate and (advice.goal.aim == "cost" or not margin.availability):
        return f", {money(advice, margin.cost_rate)} less than {rival}"
    return f", {probability(margin.availability)} more available than {rival}"


def _nothing_feasible(advice: Advice) -> str:
    goal, wanted = advice.goal, []
    if goal.min_availability is not None:
        wanted.append(f"reaches an availability of {goal.min_availability}")
    if goal.budget is not None:
        wanted.append(f"costs {money(advice, goal.budget)} or less")
    nearest = advice.plans(1)[0]
    return (
        f"No plan{'' if advice.exhaustive else ' tried'} {' and '.join(wanted)}. "
        f"The nearest is {choices(nearest.choices)}: {_figures(advice, nearest)}."
    )
