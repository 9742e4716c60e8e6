"""Many settings of the policies, priced on common random numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from bnmaint.engines.interface import Costs
from bnmaint.engines.simulation import strata as stratifying
from bnmaint.engines.simulation.estimates import Pooled, Sums
from bnmaint.engines.simulation.evaluation import components_of
from bnmaint.engines.simulation.kernel import records
from bnmaint.engines.simulation.options import Options
from bnmaint.engines.simulation.pacing import FORGETTING
from bnmaint.engines.simulation.plan import Plan, Planner
from bnmaint.engines.simulation.results import Price, Setting
from bnmaint.engines.simulation.strata import Stratum
from bnmaint.errors import Error
from bnmaint.model.model import Model

BATCHES = 16
_SETTINGS_AT_ONCE = 16
_EVENTS_FOR_UNIT = 200  # in a replication that draws standing conditions


@dataclass(frozen=True, eq=False)
class _Trial:
    """One setting, and the replications of each stratum in one batch."""

    plan: Plan
    strata: Sequence[Stratum]
    replications: Sequence[int]


@dataclass(frozen=True, eq=False)
class _Batch:
    trials: Sequence[_Trial]

    def __call__(self, index: int, random: np.random.Generator) -> list[list[Sums]]:
        root = int(random.bit_generator.random_raw())
        return [
            [
                Sums.of(
                    *trial.plan.run(each.fixed, each.marks, np.random.PCG64([root, i]).random_raw(count)), each.length
                )
                for i, (each, count) in enumerate(zip(trial.strata, trial.replications, strict=True))
            ]
            for trial in self.trials
        ]


def price(
    model: Model, settings: Sequence[Setting], discount_rate: float, events: int, options: Options
) -> list[Price]:
    if not (0 <= discount_rate < math.inf and 0 < events < math.inf):
        raise Error("pricing needs a discount rate of 0 or more, and a number of events above 0")
    planner, prices = Planner(model, records.WINDOW, discount_rate), list[Price]()
    for start in range(0, len(settings), _SETTINGS_AT_ONCE):
        options.report(start / len(settings), f"setting {start + 1:,} of {len(settings):,}")
        trials = [_trial(planner.plan(each), events / BATCHES) for each in settings[start : start + _SETTINGS_AT_ONCE]]
        with options.chunks(_Batch(trials), BATCHES) as chunks:
            batches = list(chunks)
        prices += [_price(model, trial.strata, [batch[i] for batch in batches]) for i, trial in enumerate(trials)]
    return prices


def _trial(plan: Plan, events: float) -> _Trial:
    """No setting changes the number of replications, and their length follows it smoothly."""
    coarse, rate = stratifying.split(plan), plan.rules.discount_rate
    strata, replications = [], []
    for stratum in coarse:
        due = events * (stratum.chance + 1 / len(coarse)) / 2
        pace, units = stratifying.pace_of(plan, stratum), len(plan.machine.units)
        if rate:
            horizon = FORGETTING / rate
            count = math.ceil(due / (units + horizon * pace))
            strata.append(stratum._replace(marks=(horizon,), length=-math.expm1(-FORGETTING) / rate))
        else:
            count = math.ceil(due / (_EVENTS_FOR_UNIT * units)) if stratum.drawn else 1
            length = max(due / count, _EVENTS_FOR_UNIT * units / 10) / pace if pace else 1.0
            strata.append(stratum._replace(marks=(0.0, length), length=length))
        replications.append(count)
    return _Trial(plan, strata, replications)


def _price(model: Model, strata: Sequence[Stratum], batches: Sequence[Sequence[Sums]]) -> Price:
    pooled = Pooled(strata, [reduce(add, parts) for parts in zip(*batches, strict=True)])
    columns = [records.DOWN, records.CORRECTIVE, records.PREVENTIVE]
    weights = np.array([model.downtime_cost, 1.0, 1.0])
    down, corrective, preventive = pooled.means[columns].tolist()
    each = np.array([Pooled(strata, batch).means[columns] for batch in batches])
    return Price(
        cost_rate=float(pooled.means[columns] @ weights),
        availability=1 - down,
        unavailability=down,
        costs=Costs(corrective, preventive),
        components=components_of(model, pooled),
        component_costs={
            name: Costs(*row) for name, row in zip(model.components, pooled.components[:, 1:].tolist(), strict=True)
        },
        cost_batches=each @ weights,
        unavailability_batches=each[:, 0],
    )
