"""The answer of `fit`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from bnmaint.data.fitting import Fitted, Region
from bnmaint.data.goodness import ChiSquare
from bnmaint.data.lifetimes import Lifetimes
from bnmaint.data.repairs import RepairFit
from bnmaint.studies.drafts import Draft
from bnmaint.studies.fit.writing import law_draft, repair_draft
from bnmaint.studies.result import Result

REJECTED = 0.05
_MOST_POINTS = 1500
_CURVE_POINTS = 120


@dataclass(frozen=True, eq=False)
class LawFit:
    """`values` and `intervals` hold the law's parameters, `mttf` and `b10`. Each value is also an attribute."""

    fitted: Fitted
    region: Region
    ks: float
    ks_p_value: float
    chi_square: ChiSquare | None

    @cached_property
    def values(self) -> dict[str, float]:
        return {key: self.fitted.value(quantity) for key, quantity in self.fitted.quantities.items()}

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        return {key: self.region.interval(quantity) for key, quantity in self.fitted.quantities.items()}

    @property
    def parameters(self) -> dict[str, float]:
        return self.fitted.parameters

    @property
    def log_likelihood(self) -> float:
        return self.fitted.log_likelihood

    @property
    def aic(self) -> float:
        return self.fitted.aic

    @property
    def rejected(self) -> bool:
        return bool(self.ks_p_value < REJECTED)

    def __getattr__(self, name: str) -> float:
        if "fitted" not in vars(self) or name not in self.fitted.quantities:
            raise AttributeError(name)
        return self.values[name]

    def content(self) -> dict[str, Any]:
        scores = {"log_likelihood": self.log_likelihood, "aic": self.aic, "ks": self.ks, "ks_p_value": self.ks_p_value}
        chi_square = self.chi_square._asdict() if self.chi_square else None
        return {**self.values, **scores, "chi_square": chi_square, "intervals": self.intervals}


class Paper(NamedTuple):
    """A probability plot. Each height is the logarithm of the cumulative hazard, on which a Weibull law is straight."""

    ages: np.ndarray  # of the Kaplan-Meier points
    heights: np.ndarray
    levels: np.ndarray  # the heights at which the curves are given
    curves: Mapping[str, np.ndarray]  # the ages of each law
    band: np.ndarray  # the best law's interval of ages, in two columns
    ticks: Mapping[float, float]  # the height of each round probability


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """`laws` and `repairs` are in order of AIC, the best first."""

    view = "fit"

    lives: Lifetimes
    confidence: float
    laws: Mapping[str, LawFit]
    unfitted: tuple[str, ...]  # the laws whose likelihood has no maximum
    resamples: int
    repairs: Mapping[str, RepairFit] = field(default_factory=dict)
    written: Mapping[str, str] = field(default_factory=dict)

    @property
    def best(self) -> str:
        return next(iter(self.laws))

    @property
    def failures(self) -> int:
        return int(self.lives.sample.failures.total)

    @property
    def censored(self) -> int:
        return int(self.lives.sample.survivors.total)

    @property
    def truncated(self) -> int:
        return int(self.lives.sample.entries.total)

    @property
    def close_laws(self) -> list[str]:
        """Those that the data cannot tell from the best: within 2 of its AIC."""
        return [name for name, law in self.laws.items() if name != self.best and law.aic < self.laws[self.best].aic + 2]

    @property
    def extrapolated(self) -> bool:
        """Whether the best law's mean life is beyond every age that was seen."""
        return self.laws[self.best].values["mttf"] > self.lives.time.max()

    def draft(self) -> Draft:
        return (
            repair_draft(self.lives, self.repairs)
            if self.repairs
            else law_draft(self.lives, self.laws[self.best].fitted)
        )

    def to_model(self) -> dict[str, Any]:
        """What `--output` writes, ready for `bnmaint.load`."""
        return self.draft().document

    @np.errstate(all="ignore")
    def paper(self) -> Paper:
        """Each point is at the middle of its Kaplan-Meier step. Below the ages watched, the best law stands in."""
        sample, best = self.lives.sample, self.laws[self.best]
        youngest = sample.youngest
        after = sample.kaplan_meier(youngest)
        start = best.fitted.log_survival(np.array([youngest])) if youngest else 0.0
        heights = np.log(-np.log((after + np.append(1, after[:-1])) / 2) - start)
        shown = np.flatnonzero(np.isfinite(heights) & (sample.failures.ages > youngest))
        if len(shown) > _MOST_POINTS:
            evenly = np.linspace(heights[shown[0]], heights[shown[-1]], _MOST_POINTS)
            shown = shown[np.unique(np.searchsorted(heights[shown], evenly).clip(max=len(shown) - 1))]
        levels = np.linspace(heights[shown].min() - 0.7, min(heights[shown].max() + 0.7, 2.8), _CURVE_POINTS)
        survivals = -np.exp(levels)
        band = np.array([best.region.interval(partial(best.fitted.law.age_at, each)) for each in survivals])
        curves = {name: law.fitted.age_at(survivals) for name, law in self.laws.items()}
        steps = (1, 2, 5) if np.ptp(levels) < 9 else (1,)
        shares = [step * 10.0**power for power in range(-12, 0) for step in steps] + [0.5, 0.8, 0.95, 0.999]
        ticks = {share: float(np.log(-np.log1p(-share))) for share in shares}
        return Paper(sample.failures.ages[shown], heights[shown], levels, curves, band, ticks)

    def _content(self) -> Mapping[str, Any]:
        shown = ("shape", "scale", "restoration", "restoration_interval", "log_likelihood", "aic")
        repairs = {name: {key: getattr(each, key) for key in shown} for name, each in self.repairs.items()}
        return {
            "failures": self.failures,
            "censored": self.censored,
            "truncated": self.truncated,
            "best": self.best,
            "laws": {name: law.content() for name, law in self.laws.items()},
            "unfitted": self.unfitted,
            **({"repairs": repairs, "best_repair": next(iter(repairs))} if repairs else {}),
            "time_unit": self.lives.time_unit or None,
            "confidence": self.confidence,
            "resamples": self.resamples,
            "method": "numerical",
            "read": self.lives.reading.content(),
            "written": self.written,
        }

    def _records(self) -> list[dict[str, Any]]:
        nested = ("intervals", "chi_square")
        return [
            {"law": name} | {key: value for key, value in law.content().items() if key not in nested}
            for name, law in self.laws.items()
        ]
