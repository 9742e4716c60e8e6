"""How availability moves with each number of the model."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from bnmaint.engines.interface import Method
from bnmaint.engines.network import compiled
from bnmaint.errors import ModelError, listing
from bnmaint.model.model import Model
from bnmaint.model.ranges import PROBABILITY
from bnmaint.studies.batch import Solver, without_simulation
from bnmaint.studies.levers import Lever, levers, tied_numbers
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.ranking import falling
from bnmaint.studies.result import Result
from bnmaint.studies.sensitivity.rebuilding import rebuilt_slopes
from bnmaint.studies.sensitivity.sweeping import Sweep, span, sweep_of
from bnmaint.studies.sensitivity.targets import Crossing, crossings
from bnmaint.studies.sensitivity.tornado import Bar, tornado
from bnmaint.studies.spelling import canonical

BARS = 12  # of the tornado, and numbers tried for a target


class Slope(NamedTuple):
    value: float
    derivative: float  # dA/dx
    elasticity: float  # (x / A) dA/dx
    downtime_elasticity: float  # (x / Q) dQ/dx
    follows: str  # the formula that gives the number, if one does


@dataclass(frozen=True, repr=False)
class Sensitivity(Result):
    """`slopes` come by falling size of elasticity."""

    view = "sensitivity"

    model: Model
    availability: float
    unavailability: float
    slopes: Mapping[str, Slope]
    swing: float
    tornado: tuple[Bar, ...]
    sweep: Sweep | None
    target: float | None
    target_met: bool  # by the model as written
    crossings: tuple[Crossing, ...]
    method: Method
    notes: tuple[str, ...]

    @property
    def derivatives(self) -> dict[str, float]:
        return {path: slope.derivative for path, slope in self.slopes.items()}

    @property
    def elasticities(self) -> dict[str, float]:
        return {path: slope.elasticity for path, slope in self.slopes.items()}

    @property
    def satisfied(self) -> bool:
        return self.target is None or self.target_met or any(each.needed is not None for each in self.crossings)

    def _content(self) -> Mapping[str, Any]:
        content: dict[str, Any] = {
            "availability": self.availability,
            "unavailability": self.unavailability,
            "method": self.method,
            "derivatives": self.derivatives,
            "elasticities": self.elasticities,
            "downtime_elasticities": {path: slope.downtime_elasticity for path, slope in self.slopes.items()},
            "values": {path: slope.value for path, slope in self.slopes.items()},
            "swing": self.swing,
            "tornado": [bar._asdict() for bar in self.tornado],
            "notes": self.notes,
        }
        if self.sweep:
            content["sweep"] = {"path": self.sweep.path, "points": [each._asdict() for each in self.sweep.points]}
        if self.target is not None:
            values = {each.path: each.needed for each in self.crossings}
            content["target"] = {"availability": self.target, "met": self.target_met, "values": values}
        return content

    def _records(self) -> list[dict[str, Any]]:
        if self.sweep:
            return [point._asdict() for point in self.sweep.points]
        return [{"path": path, **slope._asdict()} for path, slope in self.slopes.items()]


def sensitivity(
    model: ModelLike,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    swing: float | str = 0.1,
    sweep: str | None = None,
    from_: float | str | None = None,
    to: float | str | None = None,
    points: int = 21,
    target: float | str | None = None,
) -> Sensitivity:
    """The derivative of availability by every number, and a tornado of the numbers each moved by the share `swing`.

    `sweep` names a path to follow from `from_` to `to`. `target` is an availability: the result then holds the value at
    which the swept number meets it, or with no sweep, the value at which each of the strongest numbers alone does.
    """
    model = prepare(model, scenario, set, at)
    swing = model.read(swing, PROBABILITY, "--swing")
    if swing == 0:
        raise ModelError("--swing must be above 0, such as 10%")
    if sweep is None and (from_ is not None or to is not None):
        raise ModelError("--from and --to need --sweep PATH, the number that goes from one to the other")
    target = None if target is None else model.read(target, PROBABILITY, "--target")
    with without_simulation("sensitivity"):
        solver, movable = Solver(model), levers(model)
        base = solver.as_written()
        up, down = float(base.up[0]), float(base.down[0])
        rebuilt, untried = rebuilt_slopes(solver)
        slopes = _slopes({**_gradient(solver, movable), **rebuilt}, up, down)
        movable.update({each.path: each for each in rebuilt})
        notes = (*solver.notes, *_on_left_out(model, untried))
        strongest = _strongest(movable, slopes)
        bars = tornado(solver, strongest, swing, down)[:BARS]
        swept, met = None, False
        found: tuple[Crossing, ...] = ()
        if sweep is not None:
            sweep = canonical(model, sweep)
            solver = Solver(model.pinned([sweep]))
            swept = sweep_of(solver, sweep, *span(solver.model, sweep, from_, to), points)
        if target is not None:
            tried = [swept.lever] if swept else [movable[bar.path] for bar in bars] or strongest
            met, found = crossings(solver, tried, target, down)
    return Sensitivity(model, up, down, slopes, swing, bars, swept, target, met, found, base.method, notes)


def _gradient(solver: Solver, movable: Mapping[str, Lever]) -> dict[Lever, float]:
    joined = solver.joined
    if joined.numbers.tied:  # the levers already leave out what cannot move alone
        joined = replace(joined, numbers=replace(joined.numbers, tied=frozenset()))
    gradient, index = compiled.gradient(joined).tolist(), solver.model.numbers.index
    return {each: gradient[index[path]] for path, each in movable.items()}


def _on_left_out(model: Model, untried: list[str]) -> list[str]:
    tied = [path for i in sorted(tied_numbers(model)) if not (path := model.numbers.paths[i]).startswith("#")]
    reasons = (
        (tied, "none can move alone in a sum of 1; write one term of the sum as `rest`"),
        (untried, "each needs the model built again, which is past the limit; use --sweep"),
    )
    return [f"No derivative by {listing(paths, 3)}: {reason}." for paths, reason in reasons if paths]


def _slopes(found: Mapping[Lever, float], up: float, down: float) -> dict[str, Slope]:
    listed = list(found)
    values, derivatives = np.array([each.value for each in listed]), np.array(list(found.values()))
    scaled = values * derivatives
    table = np.column_stack([values, derivatives, scaled / (up or np.nan), -scaled / (down or np.nan)]).tolist()
    order = [i for i in falling(abs(scaled), abs(derivatives)) if math.isfinite(table[i][1])]
    return {listed[i].path: Slope._make([*table[i], listed[i].follows]) for i in order}


def _strongest(movable: Mapping[str, Lever], slopes: Mapping[str, Slope]) -> list[Lever]:
    """Those that a swing moves most, to first order. A number that a formula gives yields to the formula's own."""
    free = [movable[path] for path, slope in slopes.items() if slope.derivative and not slope.follows]
    effects = np.array([abs(slopes[each.path].derivative) * each.scale for each in free])
    return [free[i] for i in falling(effects)[: 2 * BARS]]
