"""The answer of `history`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from bnmaint.data import trend
from bnmaint.data.figures import Totals
from bnmaint.data.pareto import Rank
from bnmaint.data.table import Reading
from bnmaint.studies.drafts import Draft
from bnmaint.studies.history.writing import draft
from bnmaint.studies.result import Result


class Window(NamedTuple):
    start: str
    end: str
    hours: float
    start_given: bool
    end_given: bool


@dataclass(frozen=True, eq=False)
class Trends:
    """Each array has an entry for each unit, and a last one for all together."""

    lewis_robinson: trend.Test
    laplace: trend.Test
    crow_amsaa: trend.PowerLaw
    failure_clock: np.ndarray  # the running hours at each failure, in ascending order
    running: np.ndarray  # by unit

    def of(self, place: int) -> dict[str, Any]:
        found = {
            name: {key: each[place].tolist() for key, each in getattr(self, name)._asdict().items()}
            for name in ("lewis_robinson", "laplace", "crow_amsaa")
        }
        return {"verdict": trend.verdict(**found["lewis_robinson"]), **found}

    def mean_failures(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Running hours, the mean count of a unit's failures by then (Nelson), and the power law's count."""
        clock = self.failure_clock
        watched = len(self.running) - np.searchsorted(np.sort(self.running), clock - 1e-6)
        with np.errstate(all="ignore"):
            fitted = (clock / self.crow_amsaa.scale[-1]) ** self.crow_amsaa.shape[-1]
        return clock, np.cumsum(1 / np.maximum(watched, 1)), fitted


@dataclass(frozen=True, eq=False, repr=False)
class History(Result):
    """Times are in hours. `overall` and each of `units` have the figures of the JSON object as attributes."""

    view = "history"

    reading: Reading
    confidence: float
    names: Sequence[str]  # of the units; none in a summary by cause
    totals: Totals
    pareto_by: str
    pareto: Mapping[str, list[Rank]]
    window: Window | None = None
    trends: Trends | None = None
    written: Mapping[str, str] = field(default_factory=dict)  # the files, by option

    @cached_property
    def overall(self) -> SimpleNamespace:
        return _rows(self.totals.summed().figures(self.confidence))[0]

    @cached_property
    def units(self) -> dict[str, SimpleNamespace]:
        return dict(zip(self.names, _rows(self.totals.figures(self.confidence)), strict=False))

    @property
    def worst_units(self) -> list[int]:
        """The places of the units, the most downtime first."""
        order = np.lexsort((-self.totals.failures, -np.nan_to_num(self.totals.downtime)))
        return order.tolist() if self.names else []

    def draft(self) -> Draft:
        return draft(self.reading.file, self.names, self.totals)

    def to_model(self) -> dict[str, Any]:
        """What `--output` writes, ready for `bnmaint.load`."""
        return self.draft().document

    def _content(self) -> Mapping[str, Any]:
        trends = self.trends
        return {
            "overall": vars(self.overall),
            "units": {
                name: vars(unit) | ({"trend": trends.of(place)} if trends else {})
                for place, (name, unit) in enumerate(self.units.items())
            },
            "pareto": {measure: [_rank(each) for each in ranks] for measure, ranks in self.pareto.items()},
            "pareto_by": self.pareto_by,
            "trend": trends.of(-1) if trends else None,
            "window": self.window._asdict() if self.window else None,
            "time_unit": "h",
            "confidence": self.confidence,
            "method": "exact",
            "read": self.reading.content(),
            "written": self.written,
        }

    def _records(self) -> list[dict[str, Any]]:
        if self.units:
            return [{"unit": name, **vars(unit)} for name, unit in self.units.items()]
        return [{"measure": measure, **_rank(each)} for measure, ranks in self.pareto.items() for each in ranks]


def _rows(figures: Mapping[str, np.ndarray]) -> list[SimpleNamespace]:
    rows = zip(*(column.tolist() for column in figures.values()), strict=True)
    return [SimpleNamespace(**dict(zip(figures, row, strict=True))) for row in rows]


def _rank(rank: Rank) -> dict[str, Any]:
    return {"class" if key == "group" else key: value for key, value in rank._asdict().items()}
