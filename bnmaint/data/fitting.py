"""A life law by maximum likelihood, and its confidence intervals by the likelihood ratio."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special

from bnmaint.data.laws import Law
from bnmaint.data.newton import Maximum, maximise, reach
from bnmaint.data.sample import Sample

_NEGATIVE_SHARE = 0.01
_SLICES = 65
_WIDEST_SPREAD = 5.0  # a region that reaches so far from the estimate is taken as open
_FARTHEST_LOCATION = 500.0  # likewise, in multiples of the scatter

Quantity = Callable[[Any, Any], Any]  # of a location and a spread


def climb(law: Law, sample: Sample, start: np.ndarray, most_steps: int = 80) -> Maximum:
    def scales(points: np.ndarray, _: np.ndarray) -> np.ndarray:
        return np.exp(points[:, ::-1] * [1, 0]) if law.size > 1 else np.ones_like(points)

    return maximise(partial(sample.log_likelihood, law), start, scales, most_steps)


@np.errstate(all="ignore")
def fit_law(law: Law, sample: Sample) -> Fitted | None:
    """None if the likelihood has no maximum, as when it rises for ever towards a limit of the law."""
    brief = sample.condensed()
    starts = _starts(law, brief)
    likeliest = np.argmax(brief.log_likelihood(law, starts, np.arange(len(starts))))
    rough = climb(law, brief, starts[[likeliest]], 200)
    whole = all(condensed is full for condensed, full in zip(brief, sample, strict=True))
    best = rough if whole else climb(law, sample, rough.point, 20)
    if not best.found[0]:
        return None
    location, spread = np.append(best.point[0], 0.0)[:2].tolist()
    # Where condensing moves the maximum far, as it may on a flat ridge, the intervals need the whole sample.
    moved = (best.point - rough.point)[0]
    near = rough.found[0] and abs(rough.information[0, -1, -1] / best.information[0, -1, -1] - 1) < 0.01
    basis = (brief, rough) if near and moved @ best.information[0] @ moved < 1 else (sample, best)
    return Fitted(law, location, spread, float(best.value[0]), np.linalg.inv(best.information[0]), *basis)


def _starts(law: Law, sample: Sample) -> np.ndarray:
    exposure = sum(sign * part.ages @ part.counts for part, sign in zip(sample, (1, 1, -1), strict=True))
    scale = np.log if law.logarithmic else np.asarray
    by_rate = scale(max(exposure, 1e-9 * sample.failures.ages[-1]) / sample.failures.total)
    if law.size == 1:
        return np.array([[by_rate]])
    ages, last = scale(sample.failures.ages), scale(np.append(sample.survivors.ages, sample.failures.ages).max())
    mean = np.average(ages, weights=sample.failures.counts)
    scatter = np.sqrt(np.average((ages - mean) ** 2, weights=sample.failures.counts))
    scatters = [each for each in (scatter, last - mean, last - ages[0], 1 if law.logarithmic else last) if each > 0]
    places = [(mean, 0), (by_rate, 0), (last, 0), (last, 1), (last, 3)]
    return np.array([(at + steps * each, np.log(each)) for each in scatters for at, steps in places])


def likelihood_drop(confidence: float, failures: float, survivors: float = 0.0, size: int = 2) -> float:
    """How far the log-likelihood falls at the ends of an interval.

    Half the χ² quantile is too little for a small sample. For one parameter it gets Bartlett's correction. For two,
    the drop is the one that makes Student's interval for a normal mean; among many survivors a failure counts twice.
    """
    if size == 1:
        return float(special.chdtri(1, 1 - confidence)) / 2 * (1 + 1 / (6 * failures))
    count = max(failures * (2 - failures / (failures + survivors)), 2)
    return float(count / 2 * np.log1p(special.stdtrit(count - 1, (1 + confidence) / 2) ** 2 / (count - 1)))


@dataclass(frozen=True, eq=False)
class Fitted:
    law: Law
    location: float
    spread: float
    log_likelihood: float
    covariance: np.ndarray  # of the location and the spread
    _sample: Sample  # on which the intervals are traced, and its own maximum
    _top: Maximum

    @cached_property
    def parameters(self) -> dict[str, float]:
        return {key: self.value(quantity) for key, quantity in self.quantities.items() if key not in ("mttf", "b10")}

    @property
    def aic(self) -> float:
        return 2 * (self.law.size - self.log_likelihood)

    @property
    def doubt(self) -> str:
        """A model cuts the normal law at zero, which matters only if the fit leaves lives there."""
        below = 0.0 if self.law.logarithmic else float(-np.expm1(self.log_survival(np.zeros(1))[0]))
        if below <= _NEGATIVE_SHARE:
            return ""
        return f"the normal law gives {below:.0%} of the lives below zero, where a model cuts it; choose another law"

    @property
    def quantities(self) -> dict[str, Quantity]:
        """The law's parameters, its mean life, and the age by which a tenth have failed."""

        def parameter(key: str, location: Any, spread: Any) -> Any:
            return self.law.parameters(location, spread)[key]

        own: dict[str, Quantity] = {key: partial(parameter, key) for key in self.law.parameters(0.0, 0.0)}
        return own | {"mttf": self.law.mean, "b10": partial(self.law.age_at, np.log(0.9))}

    @np.errstate(all="ignore")
    def value(self, quantity: Quantity) -> float:
        return float(quantity(self.location, self.spread))

    @np.errstate(all="ignore")
    def log_survival(self, ages: np.ndarray) -> np.ndarray:
        return self.law.log_survival(ages, self.location, self.spread)

    @np.errstate(all="ignore")
    def age_at(self, log_survival: np.ndarray) -> np.ndarray:
        return self.law.age_at(log_survival, self.location, self.spread)

    @np.errstate(all="ignore")
    def region(self, confidence: float) -> Region:
        """The outline of the laws that the data allow, in slices of equal spread."""
        law, sample, top = self.law, self._sample, self._top
        drop = likelihood_drop(confidence, sample.failures.total, sample.survivors.total, law.size)
        sides = np.array([-1.0, 1.0])

        def excess(values: np.ndarray) -> np.ndarray:
            """The root of a likelihood's fall is nearly straight in the parameters."""
            return np.sqrt(np.maximum(top.value[0] - values, 0) / drop) - 1

        centre = np.append(top.point[0], 0.0)
        spreads, ends, middles = np.zeros(1), np.zeros(2), centre[:1]
        if law.size > 1:
            first = np.full(2, np.sqrt(2 * drop * self.covariance[1, 1]))
            ends = reach(lambda far: excess(self._profile(centre[1] + sides * far).value), first, _WIDEST_SPREAD)
            low, high = centre[1] + sides * np.minimum(ends, _WIDEST_SPREAD)
            spreads = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, _SLICES))) / 2
            middles = self._profile(spreads).point[:, 0]
        spreads, middles, signs = np.tile(spreads, 2), np.tile(middles, 2), np.repeat(sides, len(spreads))

        def outside(far: np.ndarray) -> np.ndarray:
            points = np.column_stack([middles + signs * far, spreads])[:, : law.size]
            return excess(sample.log_likelihood(law, points, np.arange(len(far))))

        most = _FARTHEST_LOCATION * np.exp(spreads)
        widths = reach(outside, np.exp(spreads - centre[1]) * np.sqrt(2 * drop / top.information[0, 0, 0]), most)
        cut = np.isinf(widths) | np.isin(spreads, spreads[[0, -1]][np.isinf(ends)])
        locations = middles + signs * np.minimum(widths, most)
        return Region(locations + self.location - centre[0], spreads + self.spread - centre[1], cut)

    def _profile(self, spreads: np.ndarray) -> Maximum:
        """The best location for each spread."""

        def objective(locations: np.ndarray, rows: np.ndarray) -> np.ndarray:
            return self._sample.log_likelihood(self.law, np.column_stack([locations, spreads[rows]]), rows)

        location, spread = self._top.point[0]
        rows = np.arange(len(spreads))
        along_ridge = location + self.covariance[0, 1] / self.covariance[1, 1] * np.expm1(spreads - spread)
        oldest = np.append(self._sample.failures.ages, self._sample.survivors.ages).max()
        safe = np.log(oldest) if self.law.logarithmic else oldest
        starts = np.stack(np.broadcast_arrays(along_ridge, location, safe))[..., None]
        start = starts[np.argmax([objective(each, rows) for each in starts], axis=0), rows]
        return maximise(objective, start, lambda _, rows: np.exp(spreads[rows, None]), 40)


@dataclass(frozen=True, eq=False)
class Region:
    locations: np.ndarray
    spreads: np.ndarray
    cut: np.ndarray  # the points at which the search stopped, though the region goes on

    @np.errstate(all="ignore")
    def interval(self, quantity: Quantity) -> tuple[float, float]:
        """An end that the data do not bound is NaN."""
        values = np.broadcast_to(quantity(self.locations, self.spreads), self.cut.shape)
        low, high = (np.nan if self.cut[at] else float(values[at]) for at in (values.argmin(), values.argmax()))
        return low, high
