"""The numbers whose smallest change would make another plan the best."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bnmaint.model.ranges import AMOUNT, NUMBER
from bnmaint.studies.batch import one_at_a_time
from bnmaint.studies.decide.choosing import Chooser, settled
from bnmaint.studies.decide.goal import Goal, leaders
from bnmaint.studies.decide.plans import Choices, Plans, Priced
from bnmaint.studies.decide.pricing import Pricing, price_path, setting_path
from bnmaint.studies.decide.tuning import ROUGH, points_per_plan
from bnmaint.studies.levers import Lever, lever, levers
from bnmaint.studies.sampling import weight

SHOWN = 5
MOST_RIVALS = 48
_LEAST_RIVALS, _LEAST_LEVERS = 7, 16
_WORK_PER_RUNG, _ROWS_PER_RUNG = 500_000, 20_000  # evaluations by components, and evaluations
_ROWS_AT_ONCE = 4_000
_FEW_ROWS = 500  # these cost less than a call of the engine does
_RUNGS = (0.01, 0.05, 0.15, 0.3, 0.5, 0.75, 1.0, 2.0, 4.0, 9.0)  # changes, as shares of each number's scale
_PRECISION, _MOST_ROUNDS = 1e-5, 30
_STANDS, _INVALID, _NONE_FEASIBLE = 0, -1, -2  # any other verdict is the row of the plan that wins


class Reversal(NamedTuple):
    """With the number at `reverses_at`, `choices` is best instead. None means that no plan meets the constraints."""

    path: str
    value: float
    reverses_at: float
    change: float  # as a signed share of the value, or near 1 of what it lacks of 1
    of_complement: bool
    choices: Choices | None


class Robustness(NamedTuple):
    """How many of the numbers were tried, and against how many of the other plans."""

    reversals: tuple[Reversal, ...]
    numbers_tried: int
    numbers: int
    rivals_tried: int
    rivals: int
    dials_held: bool  # at their chosen settings, since each other setting needs a model of its own


def robustness(chooser: Chooser, ranked: Priced) -> Robustness:
    """Each number in turn is moved further and further, down to 0 and up to ten times its value."""
    pricing = chooser.pricing
    rows = min(_ROWS_PER_RUNG, _WORK_PER_RUNG // weight(pricing.model)) // points_per_plan(len(pricing.space.dials))
    rows = _FEW_ROWS if pricing.dials_reshape else rows
    near = nearest_rivals(chooser.goal, ranked, int(np.clip(rows // (6 * _LEAST_LEVERS), _LEAST_RIVALS, MOST_RIVALS)))
    plans = ranked.plans.take(near)
    found = _levers(pricing, plans)
    tried = found[: max(rows // (2 * len(plans)), _LEAST_LEVERS)]
    reversals = _Walk(chooser, plans, tried).reversals() if tried else ()
    return Robustness(
        reversals, len(tried), len(found), len(plans) - 1, int(ranked.figures.valid.sum()) - 1, pricing.dials_reshape
    )


def nearest_rivals(goal: Goal, ranked: Priced, most: int, *others: np.ndarray) -> list[int]:
    """The best, then in turns: the next best, those one decision away, those that just miss a constraint, `others`."""
    scores, rows = goal.scores(ranked.figures), np.flatnonzero(ranked.figures.valid)
    beside = rows[(ranked.plans.picks[rows] != ranked.plans.picks[0]).sum(axis=1) == 1]
    barred = rows[(scores[rows, 0] > 0) & (scores[rows, 1] < scores[0, 1])]
    turns = sorted(
        (place, row)
        for each in (rows, beside, barred, *map(np.sort, others))
        for place, row in enumerate(each[: most + 1].tolist())
    )
    return list(dict.fromkeys(row for _, row in turns))[: most + 1]


def _levers(pricing: Pricing, plans: Plans) -> list[Lever]:
    """The options' own numbers first, then those of many components, then those of the components that options name."""
    space, found = pricing.space, {}
    forms = pricing.forms_of(plans.picks)
    for form in forms:
        found.update({path: each for path, each in levers(form.written).items() if not form.replaces(path)})
    own, named = [], set[str]()
    for column, (decision, options) in enumerate(space.menus.items()):
        for pick in np.unique(plans.picks[:, column]) if space.decisions[decision].vary is None else ():
            option, numbers = options[pick], pricing.model.numbers
            if numbers.index.get(price_path(decision, option)) not in numbers.formulas:
                own.append(lever(price_path(decision, option), option.cost_rate, AMOUNT))
            named.update(path.split(".")[1] for path in option.set if path.startswith("components."))
            for path, expr in pricing.numbers[column][pick].items():
                solved = next((x.solver.model.numbers for x in forms if path in x.solver.model.numbers.index), None)
                allowed = solved.ranges[solved.index[path]] if solved else NUMBER
                if solved and not expr.names() and not allowed.whole and solved.index[path] not in solved.structural:
                    own.append(lever(setting_path(decision, option, path), float(expr.evaluate({})), allowed))
    decided = {each.vary for each in space.decisions.values()}
    rest = [each for each in found.values() if not each.follows and each.path not in decided]
    rest.sort(key=lambda x: (x.path.startswith("components."), x.path.partition(".")[2].partition(".")[0] not in named))
    first = [each for each in rest if each.path == "downtime_cost"]
    return [each for each in dict.fromkeys([*first, *own, *rest]) if each.scale]


class _Walk:
    """Two searches for each number, down and up."""

    def __init__(self, chooser: Chooser, plans: Plans, tried: Sequence[Lever]) -> None:
        self.chooser, self.plans, self.held = chooser, plans, chooser.pricing.dials_reshape
        self.levers = [each for each in tried for _ in range(2)]
        self.start = np.array([each.value for each in self.levers])
        self.step = np.array([side * each.scale for each in tried for side in (-1, 1)])
        self.bound = np.array([bound for each in tried for bound in (each.low, each.high)])

    def reversals(self) -> tuple[Reversal, ...]:
        reach = (self.bound - self.start) / self.step
        low, high, verdicts = np.zeros(len(reach)), np.zeros(len(reach)), np.full(len(reach), _STANDS)
        for rung in _RUNGS:
            going = np.flatnonzero((verdicts == _STANDS) & (high < reach))
            low[going], high[going] = high[going], np.minimum(rung, reach[going])
            verdicts[going] = self._verdicts(going, high[going])
            nearest_end = high[_reversed(verdicts)].min(initial=np.inf)
            if len({i // 2 for i in np.flatnonzero(_reversed(verdicts))}) >= SHOWN or rung >= 5 * nearest_end:
                break
        for _ in range(_MOST_ROUNDS):
            ends = np.sort(high[_reversed(verdicts)])
            promising = low <= (ends[2 * SHOWN - 1] if len(ends) >= 2 * SHOWN else np.inf)
            precision = np.where(verdicts == _INVALID, 1e-3, _PRECISION)
            going = np.flatnonzero((verdicts != _STANDS) & promising & (high - low > precision * high))
            if not len(going):
                break
            cuts = 7 if len(going) * len(self.plans) * points_per_plan(self.plans.dials.shape[1]) < _FEW_ROWS else 1
            shares = np.linspace(low[going], high[going], cuts + 2, axis=1)
            inner = self._verdicts(np.repeat(going, cuts), shares[:, 1:-1].ravel()).reshape(-1, cuts)
            found, each = np.column_stack([inner, verdicts[going]]), np.arange(len(going))
            first = (found != _STANDS).argmax(axis=1)
            low[going], high[going], verdicts[going] = shares[each, first], shares[each, first + 1], found[each, first]
        nearest: dict[str, Reversal] = {}
        for i in sorted(np.flatnonzero(_reversed(verdicts)).tolist(), key=lambda i: high[i]):
            nearest.setdefault(self.levers[i].path, self._reversal(i, float(high[i]), int(verdicts[i])))
        return tuple(nearest.values())[:SHOWN]

    def _reversal(self, search: int, share: float, verdict: int) -> Reversal:
        each, step = self.levers[search], float(self.step[search])
        choices = (
            None if verdict == _NONE_FEASIBLE else self.chooser.pricing.space.options_picked(self.plans.picks[verdict])
        )
        signed = share if step > 0 else -share
        near_one = each.scale != abs(each.value)
        return Reversal(
            each.path, each.value, each.value + share * step, -signed if near_one else signed, near_one, choices
        )

    def _verdicts(self, searches: np.ndarray, shares: np.ndarray) -> np.ndarray:
        chooser, verdicts = self.chooser, np.full(len(searches), _STANDS)
        precision = ROUGH if chooser.goal.constrained else 100 * ROUGH  # away from a constraint an optimum is flat
        ends = np.sort([self.start[searches], self.bound[searches]], axis=0)
        values = np.clip(self.start[searches] + shares * self.step[searches], *ends)
        for start in range(0, len(searches), step := max(min(_ROWS_AT_ONCE // len(self.plans), 400), 1)):
            part = slice(start, start + step)
            draws = one_at_a_time([self.levers[i].path for i in searches[part]], values[part])
            plans = self.plans.under(draws, len(values[part]))
            pricing = chooser.pricing
            found = (
                pricing.priced(plans)
                if self.held
                else settled(pricing.space, pricing.figures, chooser.goal, plans, precision)
            )
            scores = chooser.goal.scores(found.figures).reshape(len(values[part]), len(self.plans), -1)
            winners = leaders(scores).argmax(axis=1)
            winners[scores[:, :, 0].min(axis=1) > 0] = _NONE_FEASIBLE
            verdicts[part] = np.where(np.isinf(scores[:, 0, 0]), _INVALID, winners)
        return verdicts


def _reversed(verdicts: np.ndarray) -> np.ndarray:
    return (verdicts != _STANDS) & (verdicts != _INVALID)
