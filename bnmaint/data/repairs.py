"""How much a repair restores, from the successive runs of repairable units.

Every model has a Weibull hazard for a new unit, and a `restoration` from 0 (as bad as old) to 1. A repair takes that
share from the age (Kijima, 1989) or from the failure intensity (Doyen and Gaudoin, 2004), and either from all of
it or only from what was gained since the last repair.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnmaint.data.fitting import likelihood_drop
from bnmaint.data.lifetimes import Lifetimes
from bnmaint.data.newton import Maximum, maximise

MOST_RUNS = 200_000
LEAST_REPAIRS = 3
_CELLS = 1 << 21  # held in memory at once
_GRID = np.array([0, 0.05, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.88, 0.94, 0.98, 0.995, 1])


class RepairModel(NamedTuple):
    name: str
    on_age: bool
    whole: bool  # the repair acts on all that has built up
    fixed: float | None = None  # the restoration, where it is not estimated


MODELS = (
    RepairModel("as_good_as_new", True, True, 1.0),
    RepairModel("as_bad_as_old", True, True, 0.0),
    RepairModel("virtual_age", True, True),
    RepairModel("virtual_age_last_run", True, False),
    RepairModel("intensity_reduction", False, True),
    RepairModel("intensity_reduction_last_run", False, False),
)


@dataclass(frozen=True)
class RepairFit:
    shape: float
    scale: float
    restoration: float
    restoration_interval: tuple[float, float] | None
    log_likelihood: float
    aic: float
    restoration_moments: tuple[float, float]  # its mean and variance, with the profile likelihood as a density
    log_errors: tuple[float, float]  # the standard errors of the logarithms of the shape and the scale


@dataclass(frozen=True, eq=False)
class Histories:
    """Runs in order of unit and time, as shares of `longest`. Each starts with a repair, or with a new unit."""

    lengths: np.ndarray
    failed: np.ndarray
    depth: np.ndarray  # how many repairs the unit has had
    longest: float

    @classmethod
    def of(cls, lives: Lifetimes) -> Histories:
        for rows, what in ((lives.count != 1, "a count"), (lives.entry > 0, "an entry age")):
            if rows.any():
                raise lives.error(f"--repairable needs a row for each run, without {what}", lives.lines[rows][0])
        if len(lives.time) > MOST_RUNS:
            raise lives.error(f"--repairable takes up to {MOST_RUNS:,} runs; fit a part of the fleet")
        units = np.zeros(len(lives.time), int) if lives.units is None else lives.units
        order = np.lexsort((lives.lines if lives.runs is None else lives.runs, units))
        failed, places = lives.failed[order], np.arange(len(order))
        new = (np.diff(units[order], prepend=-1) != 0) | ~np.roll(failed, 1)
        depth = places - np.maximum.accumulate(places * new)
        if np.count_nonzero(depth) < LEAST_REPAIRS:
            raise lives.error(f"--repairable needs at least {LEAST_REPAIRS} runs that follow a repair of the same unit")
        return cls(lives.time[order] / lives.time.max(), failed, depth, float(lives.time.max()))

    def carried(self, gains: np.ndarray, kept: np.ndarray | float) -> np.ndarray:
        """The sum of the `gains` of a unit's earlier runs, each multiplied by `kept` at every repair but the first."""
        total = np.where(self.depth > 0, np.roll(gains, 1, axis=-1), 0) + 0 * np.asarray(kept)
        span = 1
        while span < self.depth.max():  # doubling the reach each time takes the place of a loop over the runs
            total[..., span:] += np.where(self.depth[span:] > span, kept**span * total[..., :-span], 0)
            span *= 2
        return total

    @cached_property
    def starts(self) -> np.ndarray:
        """The true age at the start of each run."""
        return self.carried(self.lengths, 1.0)

    def virtual_ages(self, whole: bool, restoration: np.ndarray | float) -> np.ndarray:
        return (1 - restoration) * (self.carried(self.lengths, 1 - restoration) if whole else self.starts)

    @np.errstate(all="ignore")
    def log_likelihood(self, model: RepairModel, shape: np.ndarray, restoration: np.ndarray) -> tuple[np.ndarray, ...]:
        """For each pair of `shape` and `restoration`, at the best scale, which is also given."""
        shape, restoration = shape[:, None], restoration[:, None]
        start = self.virtual_ages(model.whole, restoration) if model.on_age else self.starts[None]
        oldest = (start + self.lengths).max(axis=1, keepdims=True)
        end, start = (start + self.lengths) / oldest, start / oldest
        hazard, met = shape * end ** (shape - 1), end**shape - start**shape
        sound = True
        if not model.on_age:
            relief = restoration * self.carried(hazard, (1 - restoration) * model.whole)
            lowest = np.minimum(hazard, np.where(self.depth > 0, np.roll(hazard, 1, axis=1), np.inf))
            sound = (lowest >= relief * (1 - 1e-12)).all(axis=1)
            hazard, met = hazard - relief, met - relief * (end - start)
        failures, unit = self.failed.sum(), oldest[:, 0] * self.longest
        rate = failures / met.sum(axis=1)
        value = np.log(hazard[:, self.failed]).sum(axis=1) + failures * (np.log(rate / unit) - 1)
        return np.where(sound & np.isfinite(value), value, -np.inf), unit * rate ** (-1 / shape[:, 0])

    def profile(self, model: RepairModel, restorations: np.ndarray, shapes: np.ndarray | float) -> Maximum:
        """The best logarithm of the shape for each restoration."""

        def objective(points: np.ndarray, rows: np.ndarray) -> np.ndarray:
            size = max(_CELLS // len(self.lengths), 1)
            parts = [slice(i, i + size) for i in range(0, max(len(rows), 1), size)]
            values = [self.log_likelihood(model, np.exp(points[at, 0]), restorations[rows[at]])[0] for at in parts]
            return np.concatenate(values)

        return maximise(objective, np.log(shapes + 0 * restorations)[:, None], most_steps=30)


def fit_repairs(histories: Histories, model: RepairModel, confidence: float) -> RepairFit | None:
    """None if no fit is best. The restoration is sought on ever finer grids, since it is often at an end."""
    grid = _GRID if model.fixed is None else np.array([model.fixed])
    first = histories.profile(model, grid, 1.5)
    curve = np.stack([grid, first.value, first.point[:, 0], first.found])
    drop = likelihood_drop(confidence, histories.failed.sum())
    for _ in range(7 if model.fixed is None else 0):
        grid, values, shapes, _found = curve
        top, within = values.argmax(), np.flatnonzero(values >= values.max() - drop)
        gaps = {gap for gap in (top - 1, top, within[0] - 1, within[-1]) if 0 <= gap < len(grid) - 1}
        finer = np.array([grid[gap] + share * (grid[gap + 1] - grid[gap]) for gap in gaps for share in (1 / 3, 2 / 3)])
        more = histories.profile(model, finer, np.exp(np.interp(finer, grid, shapes)))
        curve = np.hstack([curve, [finer, more.value, more.point[:, 0], more.found]])
        curve = curve[:, curve[0].argsort()]
    restoration, value, shape, found = curve[:, curve[1].argmax()].tolist()
    if not (found and np.isfinite(value)):
        return None
    allowed = curve[0, curve[1] >= value - drop].tolist()
    scale = histories.log_likelihood(model, np.exp([shape]), np.array([restoration]))[1][0]
    interval = (allowed[0], allowed[-1]) if model.fixed is None else None
    aic, scatter = 2 * (2 + bool(interval) - value), _scatter(histories, model, curve)
    return RepairFit(float(np.exp(shape)), float(scale), restoration, interval, value, aic, *scatter)


@np.errstate(all="ignore")
def _scatter(histories: Histories, model: RepairModel, curve: np.ndarray) -> tuple[tuple[float, float], ...]:
    """The scatter at the best restoration, and that which comes from not knowing the restoration."""
    grid, values, shapes, _ = curve[:, curve[1] > curve[1].max() - 12]
    weights = np.exp(values - values.max()) * (np.gradient(grid) if len(grid) > 1 else 1)
    top, step = values.argmax(), 1e-3
    scales = np.log(histories.log_likelihood(model, np.exp(shapes), grid)[1])
    along = np.diag(np.cov([grid, shapes, scales], aweights=weights, ddof=0))
    beside, their_scales = histories.log_likelihood(model, np.exp(shapes[top] + [-step, step]), grid[[top, top]])
    of_shape = step**2 / (2 * values[top] - beside.sum())
    slope = np.diff(np.log(their_scales))[0] / (2 * step)
    of_scale = slope**2 * of_shape + np.exp(-2 * shapes[top]) / histories.failed.sum()
    errors = float(np.sqrt(of_shape + along[1])), float(np.sqrt(of_scale + along[2]))
    return (float(np.average(grid, weights=weights)), float(along[0])), errors
