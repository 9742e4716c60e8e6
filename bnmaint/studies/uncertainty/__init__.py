"""How far the answer can be trusted, given what the `uncertain` section says of the numbers."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bnmaint.engines.interface import Progress
from bnmaint.engines.parallel import check_options
from bnmaint.errors import ModelError, ModelWarning, listing
from bnmaint.model.loading import load
from bnmaint.model.model import Model
from bnmaint.studies.batch import Solver, reshapes, without_simulation
from bnmaint.studies.costs import has_costs
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.result import Result
from bnmaint.studies.sampling import Sampler, check_samples, check_variants, refuse_or_warn, still_uncertain
from bnmaint.studies.uncertainty.drivers import first_order_share
from bnmaint.studies.uncertainty.solving import Case, Job, Outcomes
from bnmaint.studies.uncertainty.summaries import Contest, Histogram, Spread, contest, histogram, spread, spreads

SAMPLES = 10_000
SAMPLES_BY_VARIANTS = 1_000  # where each needs a model of its own
MOST_OUTCOMES = 30_000_000  # samples by scenarios
_BASE = ""


@dataclass(frozen=True, repr=False)
class Uncertainty(Result):
    """The drivers are first-order shares of the variance, greatest first."""

    view = "uncertainty"

    model: Model
    samples: int
    invalid: int  # draws that were left out
    seed: int
    as_written: tuple[float, float]  # availability and unavailability
    availability: Spread
    unavailability: Spread
    cost_rate: Spread | None
    drivers: Mapping[str, float]
    cost_drivers: Mapping[str, float]
    scenarios: Mapping[str, Contest]
    histogram: Histogram
    notes: tuple[str, ...]

    def _content(self) -> Mapping[str, Any]:
        costs = {"cost_rate": self.cost_rate._asdict(), "cost_drivers": self.cost_drivers} if self.cost_rate else {}
        return {
            "availability": self.availability._asdict(),
            "unavailability": self.unavailability._asdict(),
            "drivers": self.drivers,
            **costs,
            "scenarios": {
                name: {key: x._asdict() if isinstance(x, Spread) else x for key, x in each._asdict().items()}
                for name, each in self.scenarios.items()
            },
            "as_written": self.as_written[0],
            "samples": self.samples,
            "invalid": self.invalid,
            "seed": self.seed,
            "method": "simulated",
            "notes": self.notes,
        }

    def _records(self) -> list[dict[str, Any]]:
        rows = {"availability": self.availability, "unavailability": self.unavailability, "cost_rate": self.cost_rate}
        return [{"figure": name, **each._asdict()} for name, each in rows.items() if each]


def uncertainty(
    model: ModelLike,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    samples: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Uncertainty:
    """Credible intervals, the drivers of the variance, and the chance that each scenario beats the base.

    The model is solved for each of `samples` draws of its uncertain numbers. A number that a scenario or `set` gives
    is no longer drawn there.
    """
    check_options(seed, workers, cluster)
    written = model if isinstance(model, Model) else load(model)
    model = prepare(written, scenario, set, at)
    check_samples(model, SAMPLES if samples is None else samples)
    cases = {_BASE: _case(model, set, at)}
    notes = _on_settled(model, cases[_BASE], set, at)
    with without_simulation("uncertainty"):
        solver = Solver(model)
        base = solver.as_written()
    for name in () if model.scenario else model.scenarios:
        try:
            case = _case(written.variant(name, set, at), set, at)
            Solver(case.model).as_written()
            cases[name] = case
        except ModelError as refusal:
            notes.append(f"The scenario {name} is left out, having no exact figures: {refusal.problems[0]}")
            warnings.warn(notes[-1], ModelWarning, stacklevel=2)
    samples = _how_many(cases, samples)
    drawn = {path: model.uncertain[path] for case in cases.values() for path in case.drawn}
    sampler = Sampler(drawn, samples, seed)
    outcomes = Job(cases, sampler).run(workers, cluster, progress)
    own = outcomes[_BASE]
    valid = ~np.isnan(own.down)
    notes += _on_invalid(model, outcomes)
    up, down, priced = own.up[valid], own.down[valid], has_costs(cases[_BASE].model)
    drivers = _drivers(sampler, cases[_BASE], valid, [down if down.mean() < 0.5 else up, *[own.cost[valid]] * priced])
    return Uncertainty(
        model,
        samples,
        int((~valid).sum()),
        seed,
        (float(base.up[0]), float(base.down[0])),
        *spreads(up, down),
        spread(own.cost[valid]) if priced else None,
        drivers[0],
        drivers[1] if priced else {},
        {x: contest(own, outcomes[x], priced or has_costs(cases[x].model)) for x in cases if x != _BASE},
        histogram(down),
        (*notes, *solver.notes),
    )


def _case(model: Model, changes: Changes, at: Time) -> Case:
    paths = still_uncertain(model, changes, at)
    model = model.pinned(paths)
    return Case(model, tuple(path for path in paths if path in model.numbers.index))


def _how_many(cases: Mapping[str, Case], samples: int | None) -> int:
    slow = [case for case in cases.values() if any(reshapes(case.model, path) for path in case.drawn)]
    samples = samples or (SAMPLES_BY_VARIANTS if slow else SAMPLES)
    for case in slow:
        check_variants(case.model, case.drawn, samples * len(slow))
    if samples * len(cases) > MOST_OUTCOMES:
        most = MOST_OUTCOMES // len(cases)
        raise ModelError(f"with {len(cases) - 1:,} scenarios the limit is {most:,} samples; give fewer --samples")
    return int(samples)


def _on_settled(model: Model, base: Case, changes: Changes, at: Time) -> list[str]:
    free = still_uncertain(model, changes, at)
    settled, unused = model.uncertain.keys() - free.keys(), free.keys() - {*base.drawn}
    notes = [f"Not drawn, because they were set: {listing(sorted(settled))}."] if settled else []
    return notes + ([f"Not drawn, because the system does not use them: {listing(sorted(unused))}."] if unused else [])


def _on_invalid(model: Model, outcomes: Mapping[str, Outcomes]) -> list[str]:
    base, notes = np.isnan(outcomes[_BASE].down), []
    for name, each in outcomes.items():
        invalid = np.isnan(each.down) | base
        if invalid.sum() > (base.sum() if name != _BASE else 0):
            where = f" in the scenario {name} or the base" if name != _BASE else ""
            notes.append(refuse_or_warn(model, int(invalid.sum()), len(invalid), each.problem, where))
    return notes


def _drivers(sampler: Sampler, base: Case, valid: np.ndarray, figures: list[np.ndarray]) -> list[dict[str, float]]:
    """For each figure, the share of each number that was drawn."""
    shares: list[dict[str, float]] = [{} for _ in figures]
    for path in base.drawn:
        draws = sampler.all_of(path)[valid]
        for found, outcomes in zip(shares, figures, strict=True):
            found[path] = first_order_share(draws, outcomes)
    return [dict(sorted(found.items(), key=lambda item: -item[1])) for found in shares]
