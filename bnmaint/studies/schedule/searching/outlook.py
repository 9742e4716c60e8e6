"""An estimate of the cost that is still to come, by which the beam search compares unfinished plans.

The floor is replaced by a price on each component's unreliability (a Lagrangian relaxation). Each component then has a
small problem of its own, which dynamic programming solves over the time left, the age and the time since an action.
"""

from __future__ import annotations

import math

import numpy as np

from bnmaint.studies.schedule.pricing.hazards import compiled
from bnmaint.studies.schedule.pricing.layout import AGE, HEAD, PACE, REPAIR_COST, SINCE, TIME, Actions
from bnmaint.studies.schedule.pricing.plans import Plans
from bnmaint.studies.schedule.pricing.pricer import Pricer

_AGES = 12  # knots, closer together at young ages
_INTERVALS_AHEAD = 8  # a component looks no further than so many of its usual intervals between actions
_CELL, _OLDEST, _PACE, _RATE = range(4)  # the columns of `scales`; _RATE is the cost per time unit beyond the tables


@compiled
def _solve(values: np.ndarray, stages: np.ndarray, scales: np.ndarray, actions: Actions) -> None:
    """`values[component, cells left, age, cells since]` is the least cost to come, if the next cell has no action."""
    ages, cells = values.shape[2], values.shape[1] - 1
    best = np.zeros((ages, cells + 1))
    for i in range(len(values)):
        own = [action for action in range(len(actions.cost)) if actions.component[action] == i]
        best.fill(0.0)
        for left in range(1, cells + 1):
            for a in range(ages):
                for s in range(cells + 1):
                    values[i, left, a, s] = stages[i, a, s] + best[a, min(s + 1, cells)]
            for a in range(ages):
                for s in range(cells + 1):
                    age = (a / (ages - 1)) ** 2 + scales[i, _PACE] * s * scales[i, _CELL] / scales[i, _OLDEST]
                    least = values[i, left, a, s]
                    for action in own:
                        place = min(math.sqrt(age * (1 - actions.restoration[action])), 0.999999) * (ages - 1)
                        low = int(place)
                        after = values[i, left, low, 0] * (low + 1 - place) + values[i, left, low + 1, 0] * (
                            place - low
                        )
                        least = min(least, actions.cost[action] + after)
                    best[a, s] = least
        half = cells // 2
        scales[i, _RATE] = (values[i, cells, 0, 0] - values[i, half, 0, 0]) / ((cells - half) * scales[i, _CELL])


@compiled
def _look_up(values: np.ndarray, scales: np.ndarray, horizon: float, states: np.ndarray, costs: np.ndarray) -> None:
    """Add each state's cost to come to `costs`, interpolating along the three axes."""
    cells = values.shape[1] - 1.000001
    for row in range(len(states)):
        now = states[row, TIME]
        for i in range(len(values)):
            cell, own = scales[i, _CELL], HEAD + 3 * i
            x, z = min((horizon - now) / cell, cells), min((now - states[row, own + SINCE]) / cell, cells)
            y = min(math.sqrt(states[row, own + AGE] / scales[i, _OLDEST]), 0.999999) * (values.shape[2] - 1)
            left, age, since = int(x), int(y), int(z)
            costs[row] += (horizon - now - x * cell) * scales[i, _RATE]
            for r in range(left, left + 2):
                for a in range(age, age + 2):
                    line = values[i, r, a, since] * (since + 1 - z) + values[i, r, a, since + 1] * (z - since)
                    costs[row] += line * (1 - abs(x - r)) * (1 - abs(y - a))


class Outlook:
    """Tables in the proportions of a reference plan, of which `trace` holds the state before each action."""

    def __init__(self, pricer: Pricer, trace: Plans) -> None:
        self._pricer = pricer
        count, table, lives = len(pricer.components), pricer.table, pricer.program.lives
        cells = 48 if count <= 200 else 16
        done = trace.sequence(-1)
        served = np.bincount(table.component[done], minlength=count)
        window = np.minimum(_INTERVALS_AHEAD * trace.times[-1] / (served + 1e-9), pricer.horizon)
        window = np.maximum(window, 1e-6 * pricer.horizon)
        # A cold spare does not age, and yet an action on it helps. Its exposure is taken as that of a running unit.
        oldest = np.minimum(np.maximum(2 * trace.own(AGE).max(axis=0), window), pricer.horizon)
        self._scales = np.column_stack([window / cells, oldest, lives[:, PACE], np.zeros(count)])
        ages = np.linspace(0, 1, _AGES)[:, None] ** 2
        exposure, repairs, failed = [], [], []
        since = trace.times[:, None] - trace.own(SINCE)
        for i, unit in enumerate(pricer.units.lived.values()):
            hazard = lambda age, life=unit.life: np.minimum(life.cumulative_hazard(age), 1e20)  # noqa: E731
            lags, age = np.arange(cells + 2) * window[i] / cells, ages * oldest[i]
            repairs.append(np.diff(hazard(age + lives[i, PACE] * lags)) * lives[i, REPAIR_COST])
            down = -np.expm1(unit.mean_wear * (hazard(age) - hazard(age + lags)))
            exposure.append((down[:, 1:] + down[:, :-1]) / 2 * window[i] / cells)
            age = trace.own(AGE)[:, i]
            failed.append(-np.expm1(unit.mean_wear * (hazard(age) - hazard(age + since[:, i]))))
        self._exposure, self._repairs = np.array(exposure), np.array(repairs)
        self._values = np.zeros((count, cells + 1, _AGES, cells + 1))
        lifts = np.maximum(pricer.lifts(trace.states, trace.times), 0)
        spans = np.diff(trace.times, prepend=0.0) / max(trace.times[-1], 1e-300)
        self._failed = np.array(failed) @ spans
        # At its best interval, an action costs about what it saves: its lift, for most of the time since the last one.
        acted = np.arange(len(done)), table.component[done]
        price = max(table.cost[done].sum(), 1e-9 * trace.costs[-1]) / max(0.6 * (lifts * since)[acted].sum(), 1e-300)
        self._prices = price * (spans @ lifts) / np.maximum(self._failed, 1e-300)
        self._credit = 0.0

    def settle(self, factors: np.ndarray, credit: float) -> None:
        """Solve with the prices times `factors`. What the floor allows is paid back, times `credit`."""
        prices = self._prices * factors
        _solve(self._values, self._repairs + prices[:, None, None] * self._exposure, self._scales, self._pricer.table)
        self._credit = credit * float(prices @ self._failed)

    def scores(self, plans: Plans) -> np.ndarray:
        """Estimates of the plans' costs at the horizon."""
        horizon = self._pricer.program.horizon
        costs = plans.costs - self._credit * (horizon - plans.times)
        _look_up(self._values, self._scales, horizon, plans.states, costs)
        return costs
