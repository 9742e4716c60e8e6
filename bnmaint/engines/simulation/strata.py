"""Splitting the standing conditions into strata, so that a rare one is simulated as closely as its risk deserves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bnmaint.engines.simulation.kernel import records
from bnmaint.engines.simulation.plan import Plan

MOST_STRATA = 64
_UNITS_IN_ALL_STRATA = 8000  # a large model has fewer strata, since each needs its own replications
_EVENTS_IN_WINDOW = 1000
_TRIALS = 4


class Stratum(NamedTuple):
    chance: float
    fixed: np.ndarray  # for each variable its option, or NONE where each replication draws it
    drawn: int  # how many are drawn
    marks: tuple[float, ...] = ()
    events: float = 1.0  # in a replication, roughly
    length: float = 1.0  # what a replication's sums are divided by
    outage: float = 1.0  # the share of a replication that one long outage takes


def split(plan: Plan) -> list[Stratum]:
    """Shared causes are fixed first, then the components' own conditions, the rarest first while the strata are few."""
    variables, menus, options, lists = plan.standing
    most = max(4, min(MOST_STRATA, _UNITS_IN_ALL_STRATA // len(plan.machine.units)))
    causes, free = len(variables) - len(plan.machine.units), np.flatnonzero(variables["free"]).tolist()

    def choices(variable: int, fixed: np.ndarray) -> range | None:
        row = variables["first_menu"][variable]
        for at in range(variables["first_cause"][variable], variables["last_cause"][variable], 2):
            cause = lists[at]
            if variables["free"][cause] and fixed[cause] < 0:
                return None
            option = fixed[cause] if fixed[cause] >= 0 else menus["first_option"][variables["first_menu"][cause]]
            row += options["state"][option] * lists[at + 1]
        return range(*menus[row].item())

    def rarity(variable: int) -> tuple[bool, float]:
        return variable >= causes, options["chance"][slice(*menus[variables["first_menu"][variable]].item())].min()

    strata = [Stratum(1.0, np.full(len(variables), records.NONE), len(free))]
    for variable in sorted(free, key=rarity)[: 2 * MOST_STRATA]:
        ranges = [choices(variable, stratum.fixed) for stratum in strata]
        if None in ranges or sum(len(each or ()) for each in ranges) > most:
            continue
        coarse, strata = strata, []
        for stratum, each in zip(coarse, ranges, strict=True):
            for option in each or ():
                fixed = stratum.fixed.copy()
                fixed[variable] = option
                strata.append(Stratum(stratum.chance * float(options["chance"][option]), fixed, stratum.drawn - 1))
    return [stratum for stratum in strata if stratum.chance > 0]


def _trial(plan: Plan, stratum: Stratum, marks: Sequence[float], **rules: object) -> np.ndarray:
    return plan.run(stratum.fixed, marks, np.arange(1, _TRIALS + 1, dtype=np.uint64) << np.uint64(32), **rules)[0]


def for_long_run(plan: Plan) -> list[Stratum]:
    """Each replication starts warm, so it needs only to be long enough to repay its warm-up."""
    strata = []
    for stratum in split(plan):
        rows = _trial(plan, stratum, (0.0,))
        warm_up, pace = rows[:, records.EVENTS].mean(), rows[:, records.PACE].mean()
        outage = 2 * plan.outage_factor * float(rows[:, records.LONGEST].max())
        outage = math.inf if math.isnan(outage) else outage
        # What is drawn once for each replication is best seen through many short ones.
        events = max(warm_up, 30.0) if stratum.drawn or outage == math.inf else max(4 * warm_up, _EVENTS_IN_WINDOW)
        length = float(events / pace) if pace > 0 else 1.0
        share = min(max(outage / length, 1e-3 / events if outage == 0 else 0.0), 1.0) if pace > 0 else 1.0
        strata.append(
            stratum._replace(marks=(0.0, length), events=warm_up + events * (pace > 0), length=length, outage=share)
        )
    return strata


def for_missions(plan: Plan, marks: Sequence[float], **rules: object) -> list[Stratum]:
    return [
        stratum._replace(
            marks=tuple(marks), events=_trial(plan, stratum, marks, **rules)[:, records.EVENTS].mean() + len(marks)
        )
        for stratum in split(plan)
    ]


def pace_of(plan: Plan, stratum: Stratum) -> float:
    return float(_trial(plan, stratum, (0.0,), warm_up=False)[:, records.PACE].mean())
