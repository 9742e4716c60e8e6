"""The best policy when each price is simulated: a coarse look at all of them, then closer looks at the best.

All candidates of a look share their random numbers. The winner replaces the starting policy only if it wins again on
fresh numbers, by more than chance explains.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from bnmaint.model.policies import KEYS
from bnmaint.studies.policy import search
from bnmaint.studies.policy.result import CONFIDENCE
from bnmaint.studies.policy.units import Policy, Unit

MOST_PERIODS = 200
FULL, _CLOSE, _COARSE = 1.0, 0.2, 0.04  # efforts: shares of the events that are simulated for a figure shown
_CLOSER_STEPS = (1 / 4, 1 / 8, 1 / 16)  # in doublings of the interval
_MOST_MOVES = 6
_BELOW_INTERVAL = 0.99  # a modified block's min_age; at 1, rounding would decide whether a unit is old enough


class Sample(NamedTuple):
    """A simulated value, and the same from independent batches."""

    value: float
    batches: np.ndarray

    def error(self, against: Sample | None = None) -> float:
        batches = self.batches - (0 if against is None else against.batches)
        return float(batches.std(ddof=1) / math.sqrt(len(batches)))


# From policies, an effort and a stream of random numbers, to a sample for each policy.
Pricer = Callable[[Sequence[Policy], float, int], list[Sample]]
SEARCH, CHECK, REPORT = range(3)  # the streams, so that no figure shown was also used to choose


def starting_policy(unit: Unit, simpler: Policy, kind: str) -> Policy:
    """The policy of this kind that does what the `simpler` one does, as far as the model's own numbers allow."""
    policy = simpler._replace(kind=kind, periods=simpler.periods and min(simpler.periods, MOST_PERIODS))
    if "min_age" not in KEYS[kind] or math.isinf(policy.interval):
        return policy
    kept = unit.kept(kind, "min_age")
    if kept is None:
        return policy._replace(min_age=policy.interval if kind == "opportunistic" else 0.0)
    interval = max(policy.interval, kept / _BELOW_INTERVAL) if kind == "modified_block" else policy.interval
    return policy._replace(interval=interval, min_age=kept)


def improve(price: Pricer, unit: Unit, start: Policy, everywhere: bool = True) -> Policy:
    """A policy that is surely better than `start`, or else `start`."""
    if start.kind == "run_to_failure" or "horizon" in unit.given:
        return start

    def best_of(candidates: Sequence[Policy], effort: float) -> Policy:
        distinct = list(dict.fromkeys(candidates))
        return distinct[int(np.argmin([sample.value for sample in price(distinct, effort, SEARCH)]))]

    def surely_better(policy: Policy, other: Policy) -> bool:
        new, old = price([policy, other], FULL, CHECK)
        return old.value - new.value > CONFIDENCE * new.error(old)

    best, never = start, Policy(start.kind)
    # Under minimal repair for ever, a run of any length says nothing of the long run.
    stationary = start.kind != "running_cost" and unit.restoration(start.kind) > 0
    for _ in range(_MOST_MOVES if everywhere and start.kind != "running_cost" else 0):
        before, best = best, best_of([best, *[never] * stationary, *_spread(unit, best)], _COARSE)
        if not 3.5 < max(best.interval / before.interval, before.interval / best.interval) < math.inf:
            break
    for step in _CLOSER_STEPS[not everywhere :]:
        for _ in range(_MOST_MOVES if best != never else 0):
            before, best = best, best_of([best, *_neighbours(unit, best, step)], _CLOSE)
            if best.periods == before.periods:
                break
    if best != start and not surely_better(best, start):
        best = start
    return never if stationary and best != never and not surely_better(best, never) else best


def _scale(unit: Unit, policy: Policy) -> float:
    if math.isfinite(policy.interval):
        return policy.interval
    return policy.min_age or (float(unit.life.mean().max()) if unit.process.law else 1.0)


def _spread(unit: Unit, around: Policy) -> list[Policy]:
    scale = _scale(unit, around)
    intervals = [scale * 2 ** (k / 2) for k in range(-4, 5)] + [math.inf] * (around.kind == "opportunistic")
    counts = [around.periods or 1, 1, 3, 10]
    return [
        _allowed(unit, Policy(around.kind, interval, periods, share * (interval if interval < math.inf else 2 * scale)))
        for interval, periods, share in product(intervals, counts, (0, 0.35, 0.7, 1))
    ]


def _neighbours(unit: Unit, around: Policy, step: float) -> list[Policy]:
    moves, periods = (-1, 0, 1), around.periods or 1
    counts = {periods, *(max(periods + sign * max(round(periods * step), 1), 1) for sign in (-1, 1))}
    ages = [(around.min_age or 0) + k * step * 0.7 * _scale(unit, around) for k in moves]
    return [
        _allowed(unit, Policy(around.kind, around.interval * 2 ** (k * step), count, age))
        for k, count, age in product(moves, sorted(counts), ages)
    ]


def _allowed(unit: Unit, policy: Policy) -> Policy:
    """`policy` with the keys of its kind alone, the model's own numbers kept, and no more digits than can be known."""
    kind, interval = policy.kind, _rounded(policy.interval)
    periods = unit.kept(kind, "periods") or min(policy.periods or 1, MOST_PERIODS)
    share = _BELOW_INTERVAL if kind == "modified_block" else 1
    min_age = unit.kept(kind, "min_age")
    if min_age is None:
        min_age = min(_rounded(max(policy.min_age or 0, 0)), share * interval)
    elif kind == "modified_block":
        interval = max(interval, min_age / share)
    keys = KEYS[kind]
    return Policy(kind, interval, periods if "periods" in keys else None, min_age if "min_age" in keys else None)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def curve_around(
    price: Pricer, unit: Unit, best: Policy, value: float
) -> tuple[tuple[float, float] | None, tuple[np.ndarray, np.ndarray] | None]:
    """The flat range and the curve over the interval, levelled to pass through `value` at the best policy."""
    if best.kind == "run_to_failure" or "horizon" in unit.given:
        return None, None
    finite = math.isfinite(best.interval)
    doublings = np.r_[-2, -1.5, -1, -0.75, -0.5:0.51:0.125, 0.75, 1, 1.5]
    intervals = _scale(unit, best) * 2 ** (doublings if finite else doublings + 0.5)
    if best.kind == "modified_block" and best.min_age:
        intervals = intervals[intervals >= min(best.min_age / _BELOW_INTERVAL, best.interval)]
    shown = best if finite or best.min_age is not None else None
    policies = [
        shown._replace(interval=each) if shown else starting_policy(unit, Policy(best.kind, each, 1), best.kind)
        for each in intervals.tolist()
    ]
    level, *samples = price([best, *policies], _CLOSE, REPORT)
    values = np.array([sample.value for sample in samples]) - level.value + value
    # An interval that chance cannot tell from the best belongs to the flat range too.
    lowest = values - CONFIDENCE * np.array([sample.error(level) for sample in samples])
    flat = search.flat_range(intervals, lowest, best.interval, value + search.FLAT * abs(value))
    if flat is not None:  # nothing is claimed beyond the intervals that were tried
        flat = max(flat[0], intervals[0]), min(flat[1], intervals[-1]) if finite else flat[1]
    return flat, (intervals, values)
