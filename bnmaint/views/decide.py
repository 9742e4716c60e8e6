"""The plans, their costs, the Pareto front, and what knowledge is worth."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from bnmaint.studies.decide import Advice
from bnmaint.studies.decide.information import Lesson
from bnmaint.studies.decide.odds import Odds
from bnmaint.studies.decide.plans import Choices, Plan
from bnmaint.views import memo
from bnmaint.views.formats import NOTHING, availability, cost_unit, counted, number, percent, probability
from bnmaint.views.front import draw, shown_of_front
from bnmaint.views.page import Page, Table

__all__ = ["draw", "page"]

_MOST_PLANS = 10
_MOST_COLUMNS = 4  # of decisions; with more, a plan is told by how it differs from the first


def page(result: Advice) -> Page:
    tables = [_plans(result), *([_front(result)] if len(result.pareto) > 1 else [])]
    if len(result.space.decisions) > _MOST_COLUMNS:
        first = [(name, memo.choice(each)) for name, each in result.plans(1)[0].choices.items()]
        tables.insert(0, Table(("Decision", "Choice"), first, "The first plan", "ll"))
    tables += [_reversals(result, result.best)] if result.reversals and result.best else []
    for name, each in result.information.items():
        tables.append(_lesson(result, each.perfect, f"Knowing {name} before choosing", "State"))
        if each.test and result.test:
            quality = f"sensitivity {result.test.sensitivity:g}, specificity {result.test.specificity:g}"
            tables.append(_lesson(result, each.test, f"Testing {name} ({quality})", "Result"))
    tables += [_odds(result, result.odds)] if result.odds else []
    return Page(f"Decisions: {result.model.title}", tables, memo.memo(result), (*_method(result), *result.notes))


def _method(result: Advice) -> Iterator[str]:
    count, firmness = result.space.combinations, result.robustness
    if not result.exhaustive:
        total = f"{count:,}" if count < 10**15 else f"over 10^{len(str(count)) - 1}"
        yield (
            f"There are {total} combinations, past the limit, so a search priced {len(result.ranked.plans):,}: "
            "the result is not proved. --limit raises it."
        )
    elif result.space.menus:
        yield f"{counted(count, 'combination')} in all, each priced; the figures are {result.ranked.figures.method}."
    if result.space.dials:
        yield f"The best {', '.join(dial.name for dial in result.space.dials)} is found numerically."
    if firmness and firmness.dials_held:
        yield "A reversal was sought with the continuous choices held as they are."
    if firmness and (firmness.numbers_tried, firmness.rivals_tried) != (firmness.numbers, firmness.rivals):
        yield (
            f"A reversal was sought along {firmness.numbers_tried:,} of {counted(firmness.numbers, 'number')}, "
            f"against the {firmness.rivals_tried:,} nearest of {counted(firmness.rivals, 'other plan')}."
        )


def _with_choices(
    result: Advice,
    title: str,
    before: str,
    columns: Sequence[str],
    rows: Sequence[tuple[str, Choices | None, Sequence[str]]],
    note: str = "",
) -> Table:
    """Each row has a first cell under `before`, a plan's choices, and figures under `columns`."""
    names, first = list(result.space.decisions), result.plans(1)[0]
    wide = len(names) > _MOST_COLUMNS
    headings = ["Unlike the first plan in"] if wide else names

    def cells(chosen: Choices | None) -> list[str]:
        if chosen is None:
            return [NOTHING] * len(headings)
        return [memo.instead(chosen, first) or "nothing"] if wide else [memo.choice(chosen[name]) for name in names]

    body = [(start, *cells(chosen), *rest) for start, chosen, rest in rows]
    return Table((before, *headings, *columns), body, title, "l" * (1 + len(headings)) + "r" * len(columns), note)


def _columns(result: Advice) -> list[str]:
    return ["Availability", *([f"Cost {_unit(result)}"] if memo.has_costs(result) else [])]


def _cells(result: Advice, plan: Plan) -> list[str]:
    return [availability(plan.availability, plan.unavailability), number(plan.cost_rate, 5)][: len(_columns(result))]


def _unit(result: Advice) -> str:
    return cost_unit(result.model.currency, result.model.time_unit)


def _plans(result: Advice) -> Table:
    plans, total = result.plans(_MOST_PLANS), len(result.ranked.plans)
    kinds = [kind for i, kind in enumerate(plans[0].costs._fields) if any(plan.costs[i] for plan in plans)]
    rows = [
        (
            str(row + 1) if row < result.feasible else "x",
            plan.choices,
            [*_cells(result, plan), *(number(getattr(plan.costs, kind), 4) for kind in kinds)],
        )
        for row, plan in enumerate(plans)
    ]
    notes = [f"The first {len(plans)} of {total:,} plans."] if total > len(plans) else []
    notes += ["Those marked x miss the floor or the budget."] if result.feasible < len(plans) else []
    return _with_choices(result, "", "", [*_columns(result), *map(str.capitalize, kinds)], rows, " ".join(notes))


def _front(result: Advice) -> Table:
    shown = [result.pareto[i] for i in shown_of_front(result)]
    rows = [(chr(ord("A") + i), plan.choices, _cells(result, plan)) for i, plan in enumerate(shown)]
    note = f"{len(shown)} of its {len(result.pareto):,} plans; --json gives them all." * (
        len(shown) < len(result.pareto)
    )
    return _with_choices(result, "The Pareto front: none is beaten on both counts", "", _columns(result), rows, note)


def _reversals(result: Advice, best: Plan) -> Table:
    rows = [
        (
            each.path,
            number(each.value),
            memo.turning_point(each),
            memo.relative(each),
            memo.instead(each.choices, best) if each.choices else "no plan is feasible",
        )
        for each in result.reversals
    ]
    return Table(("Number", "Now", "Reverses at", "Change", "Then"), rows, "What would reverse the choice", "lrrrl")


def _worth(result: Advice, gain: float) -> str:
    return memo.money(result, gain) if result.goal.aim == "cost" else f"{probability(gain)} of availability"


def _lesson(result: Advice, lesson: Lesson, title: str, heading: str) -> Table:
    blank = [NOTHING] * (len(_columns(result)) + 1)
    rows = [
        (name, each.best.choices, [probability(each.probability), *_cells(result, each.best), number(each.gain, 4)])
        if each.best
        else (name, None, ["0", *blank])
        for name, each in lesson.findings.items()
    ]
    title = (
        f"{title} is worth {_worth(result, lesson.value)}" if lesson.value else f"{title} would not change the choice"
    )
    return _with_choices(result, title, heading, ["Probability", *_columns(result), "Gain"], rows)


def _odds(result: Advice, odds: Odds) -> Table:
    columns = ["Is best", *(["Is feasible"] if result.goal.constrained else [])]
    columns += [f"Mean {each[0].lower()}{each[1:]}" for each in _columns(result)]
    rows = []
    for each in (each for each in odds.plans[:_MOST_PLANS] if each.probability_best or each is odds.chosen):
        cells = [
            percent(each.probability_best),
            *([percent(each.probability_feasible)] if result.goal.constrained else []),
        ]
        cells += [availability(each.mean_availability, each.mean_unavailability), number(each.mean_cost_rate, 5)]
        rows.append(("", each.choices, cells[: len(columns)]))
    note = f"Simulated: {odds.samples:,} draws, seed {odds.seed}."
    note += f" In {percent(odds.none_feasible)} of them no plan is feasible." if odds.none_feasible else ""
    note += f" Knowing the uncertain numbers first would be worth {_worth(result, odds.regret)}." if odds.regret else ""
    return _with_choices(result, "The probability of being the best", "", columns, rows, note)
