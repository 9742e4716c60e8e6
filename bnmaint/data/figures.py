"""MTBF, MTTR and availability from counts and hours, with their confidence intervals."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
from scipy import special


@dataclass(frozen=True, eq=False)
class Totals:
    """Each array has an entry for each unit or cause. Times are in hours, and NaN where the table does not tell."""

    failures: np.ndarray
    downtime: np.ndarray
    squares: np.ndarray  # the sum of the squares of the stops' lengths
    running_time: np.ndarray
    planned_stops: np.ndarray
    planned_downtime: np.ndarray
    open_stops: np.ndarray

    def summed(self) -> Totals:
        return Totals(*(getattr(self, field.name).sum(keepdims=True) for field in fields(self)))

    @np.errstate(all="ignore")
    def repair_scatter(self) -> np.ndarray:
        """The squared coefficient of variation of the stops' lengths, drawn towards an exponential law's 1."""
        deviations = np.maximum(self.squares * (self.failures / self.downtime) ** 2 - self.failures, 0)
        return np.nan_to_num((deviations + 2) / (self.failures + 1), nan=1.0)

    @np.errstate(all="ignore")
    def figures(self, confidence: float) -> dict[str, np.ndarray]:
        """Every figure by its name. An interval has two columns."""
        count, down, up, planned = self.failures, self.downtime, self.running_time, self.planned_downtime
        tail = (1 - confidence) / 2
        mttr = np.where(count > 0, down / count, np.nan)
        # Garwood's interval for a Poisson count: exact, and so at least as wide as it claims.
        distinct, places = np.unique(count, return_inverse=True)
        events = np.column_stack([special.gammaincinv(distinct + 1, 1 - tail), special.gammaincinv(distinct, tail)])
        # The total downtime is taken as a gamma variable. Its scatter is estimated, which Student's law allows for.
        shape = (count / self.repair_scatter())[:, None]
        student = special.ndtr(special.stdtrit(distinct + 1, tail))[places]
        levels = np.where(np.isnan(self.squares), tail, student)[:, None] * [-1, 1] + [1, 0]
        ratio = (down / up)[:, None] * special.fdtri(2 * count[:, None] + [2, 0], 2 * shape, levels)
        return {
            "failures": count,
            "downtime": down,
            "running_time": up,
            "mttr": mttr,
            "mtbf": np.where(count > 0, up / count, np.nan),
            "availability": up / (up + down + planned),
            "unavailability": (down + planned) / (up + down + planned),
            "inherent_availability": up / (up + down),
            "mtbf_interval": up[:, None] / np.nan_to_num(events)[places],
            "mttr_interval": _unless_zero(mttr[:, None] * shape / special.gammaincinv(shape, levels), down),
            "availability_interval": _unless_zero(1 / (1 + ratio + (planned / up)[:, None]), down),
            "planned_stops": self.planned_stops,
            "planned_downtime": planned,
            "open_stops": self.open_stops,
        }


def _unless_zero(interval: np.ndarray, downtime: np.ndarray) -> np.ndarray:
    """With no downtime seen there is nothing to scale an interval by."""
    return np.where(downtime[:, None] > 0, interval, np.nan)
