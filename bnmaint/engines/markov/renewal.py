"""An aging component at a given time, by its renewal equation.

Lives and stops are laid on a lattice that keeps their means, the equation is solved by the Fourier transform, and the
lattice is halved until two answers agree.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bnmaint.engines.markov import motifs
from bnmaint.engines.markov.chains import Process, TooLarge
from bnmaint.engines.markov.sources import ComponentSource, component_source, why_not_markov
from bnmaint.errors import Unsupported
from bnmaint.model.expressions import Env
from bnmaint.model.model import Model
from bnmaint.model.parts import Instance
from bnmaint.model.shapes import Aging, Shape, Table

if TYPE_CHECKING:
    from bnmaint.model.life import Life

_FIRST_CELLS, _MOST_CELLS, _MOST_CELLS_IN_ALL = 1 << 9, 1 << 20, 1 << 28
_AGREEMENT = 1e-4  # of two lattices; the extrapolation from both is many times closer
_SPAN = 32  # the latest time that shares a lattice, over the earliest
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)

Stops = list[tuple[float, float]]  # the probability and the mean of each exponential stop


class Unit(NamedTuple):
    life: Life
    interval: float
    corrective: Stops
    preventive: Stops


def source_at_times(model: Model, component: Instance) -> ComponentSource:
    """What gives a component's state at a given time."""
    aging = component.shape.process
    if not isinstance(aging, Aging) or why_not_markov(component.shape) is None:
        return component_source(component.shape)
    from bnmaint.model.policies import why_simulated

    env = model.env(component)
    reason = why_simulated(aging, env)
    stops = aging.corrective_time.evaluate(env).any() or aging.preventive_time.evaluate(env).any()
    if reason or (stops and aging.kind not in Renewing.KINDS):
        reason = reason or f"only simulation follows the policy {aging.kind} through time"
        raise Unsupported(model.problem(f"{reason}; use --engine simulation", component))
    return Renewing(component.shape, aging)


class Renewing(ComponentSource):
    """A unit that every stop renews, or one whose stops take no time."""

    KINDS = ("run_to_failure", "age")
    markov = False

    def __init__(self, written: Shape, aging: Aging) -> None:
        super().__init__(written)
        self.aging = aging
        self.note = "An aging component starts new, and its stops are exponential."
        if all(cell.constant == 0 for cell in aging.corrective_time.cells):
            self.note = "An aging component with no corrective time is restored at once, so only reliability falls."

    def process(self, env: Env, rows: int) -> Process:
        raise TooLarge("the ages of its components, which a Markov chain cannot hold")

    def law(self, env: Env, rows: int, times: np.ndarray, never_down: bool) -> np.ndarray:
        """Up and down at `times`; with `never_down`, whether it has stopped by then."""
        if never_down and self.aging.kind != "run_to_failure":
            raise TooLarge(f"the planned stops of the policy {self.aging.kind}, which a Markov chain cannot hold")
        law, cells = np.empty((*times.shape, 2)), 0
        for row, unit in enumerate(self._units(env, rows)):
            if never_down:
                law[row] = np.stack([unit.life.survival(times[row]), unit.life.distribution(times[row])], axis=1)
                continue
            down = np.zeros(times.shape[1])
            if any(mean for _, mean in (*unit.corrective, *unit.preventive)):
                if self.aging.kind not in self.KINDS:
                    raise TooLarge(f"the policy {self.aging.kind} followed through time")
                down, used = unavailability(unit, times[row])
                cells += used
            if cells * len(law) > _MOST_CELLS_IN_ALL * (row + 1):
                raise TooLarge(f"its renewal equation solved {len(law):,} times, which would take too long")
            law[row] = np.stack([1 - down, down], axis=1)
        return law

    def costs(self, env: Env, rows: int) -> np.ndarray:
        """Those of the long run: a planned stop falls at one moment, so the rate at a given time means nothing."""
        means, parents = self.aging.means(env), self.parents(env, rows)
        shape = (rows, *self.aging.wear.layout.shape)
        run, stop, _, *costs = (
            (parents * np.broadcast_to(each, shape).reshape(rows, 1, -1)).sum(axis=2).ravel() for each in means
        )
        return np.stack(costs, axis=1) / (run + stop)[:, None]

    def _units(self, env: Env, rows: int) -> Iterator[Unit]:
        from bnmaint.model.life import Life

        aging, parents = self.aging, self.parents(env, rows)
        wear = self.mean(aging.wear, parents, env).reshape(rows, -1)
        life = {key: np.broadcast_to(expr.evaluate(env), rows) for key, expr in aging.life.items()}
        interval = np.broadcast_to(aging.policy["interval"].evaluate(env) if aging.kind == "age" else math.inf, rows)

        def stops(table: Table) -> Iterator[Stops]:
            for means, laws in zip(motifs.evaluated(table, env, rows).reshape(rows, -1), parents, strict=True):
                for law in laws:
                    yield [(float(law[means == mean].sum()), float(mean)) for mean in np.unique(means[law > 0])]

        kinds = zip(np.ndindex(wear.shape), stops(aging.corrective_time), stops(aging.preventive_time), strict=True)
        for (row, condition), corrective, preventive in kinds:
            own = Life(aging.law or "", {key: values[row] for key, values in life.items()}, wear[row, condition])
            yield Unit(own, float(interval[row]), corrective, preventive)


def unavailability(unit: Unit, times: np.ndarray) -> tuple[np.ndarray, int]:
    """At each time, starting new; and the number of cells that it took."""
    down, left, used = np.zeros(len(times)), times > 0, 0
    while left.any():
        end = float(times[left].max())
        now = np.flatnonzero(left & (times * _SPAN > end))
        left[now] = False
        width = end / _FIRST_CELLS
        if unit.interval < 2 * end:
            width = unit.interval / max(math.ceil(unit.interval / width), 4)
        last = None
        while len(now):
            cells = int(times[now].max() / width) + 4
            if cells > _MOST_CELLS:
                raise TooLarge(f"more than {_MOST_CELLS:,} steps of its renewal equation, as its stops are so short")
            used += cells
            lattice = _lattice(unit, width, cells)
            new = _read(lattice, times[now] / width, unit.interval / width)
            if last is not None:
                down[now] = np.clip(new + (new - last) / 3, 0, 1)
                highest_yet = np.maximum.accumulate(lattice)[(times[now] / width).astype(int)]
                unsettled = abs(new - last) > _AGREEMENT * abs(new) + 1e-7 * highest_yet + 1e-11 * lattice.max()
                now, new = now[unsettled], new[unsettled]
            last, width = new, width / 2
    return down, used


def _lattice(unit: Unit, width: float, cells: int) -> np.ndarray:
    """The probability of being down in each cell."""
    from scipy import fft

    planned = round(min(unit.interval / width, cells))
    shares = (_NODES + 1) / 2
    failed = unit.life.distribution(width * (np.arange(planned)[:, None] + shares)) @ _WEIGHTS / 2
    failed[0] = unit.life.distribution(width * shares**3) @ (1.5 * _WEIGHTS * shares**2)  # the hazard may be infinite
    failures, survivors = np.zeros(cells), np.zeros(cells)
    failures[:planned] = np.diff(failed, prepend=0)
    if planned < cells:
        failures[planned] = unit.life.distribution(unit.interval) - failed[-1]
        survivors[planned] = unit.life.survival(unit.interval)
    # The transform is taken on a circle within the unit one, so that later cells do not wrap round onto these.
    length = fft.next_fast_len(4 * cells, real=True)
    damping = np.exp(-30 / length * np.arange(cells))
    points = np.exp((-30 - 2j * np.pi * np.arange(length // 2 + 1)) / length)
    down = renewed = np.zeros(len(points), dtype=complex)
    for ends, stops in ((failures, unit.corrective), (survivors, unit.preventive)):
        if ends.any():
            begun = fft.rfft(ends * damping, length)
            lasting = sum(
                share * mean / width * -math.expm1(-width / mean) / (1 - math.exp(-width / mean) * points)
                for share, mean in stops
                if mean
            )
            down, renewed = down + begun * lasting, renewed + begun * (1 - (1 - points) * lasting)
    return fft.irfft(down / (1 - renewed), length)[:cells] / damping


def _read(lattice: np.ndarray, times: np.ndarray, interval: float) -> np.ndarray:
    """The parabola through the centres of three cells, with no planned stop between them. Times are in cells."""
    first = np.maximum(np.floor(times) - 1, 0)
    if interval < len(lattice):
        interval = round(interval)
        begun = np.floor(times / interval * (1 + 1e-14)) * interval
        first = np.clip(first, begun, begun + interval - 3)
    a, b, c = (lattice[first.astype(int) + i] for i in range(3))
    past = times - first - 0.5
    return a + past * (b - a) + past * (past - 1) / 2 * (c - 2 * b + a)
