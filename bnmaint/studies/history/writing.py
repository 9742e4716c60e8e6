"""What `history` writes: a model, and the lifetimes that `fit` reads."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from bnmaint.data.figures import Totals
from bnmaint.data.stops import Runs
from bnmaint.errors import DataError, Problem, listing
from bnmaint.studies.drafts import Draft, lognormal_prior, model_names

_FORMULA_STARTS = ("=", "+", "-", "@")


def draft(file: str, names: Sequence[str], totals: Totals) -> Draft:
    """A component with constant rates for each unit."""
    overall = totals.summed()
    if np.isnan(overall.running_time[0]):
        raise DataError(Problem("a model needs the running time; give --running-time, or --start and --end", file))
    if not (overall.failures[0] and overall.downtime[0] > 0 and overall.running_time[0] > 0):
        raise DataError(Problem("a model needs some downtime from failures, and some running time", file))
    if np.isnan(totals.running_time).any() or not names:
        names, totals = ["unit"], overall
    remarks = [f"From {Path(file).name}: mean times in hours, each with the uncertainty that its failures leave."]
    keys = model_names(names)
    if len(keys) > 1:
        remarks.append("The series is assumed: a log does not tell how the units work together.")
    if overall.planned_stops[0]:
        remarks.append("Planned stops are not in this model.")
    borrowed = ~(totals.downtime > 0) | (totals.failures == 0)
    if borrowed.any():
        remarks.append(f"With no downtime of their own, these take the MTTR of all: {_some(keys, borrowed)}.")
    if not totals.failures.all():
        remarks.append(f"With no failure, these count half of one (Jeffreys): {_some(keys, totals.failures == 0)}.")
    if not totals.running_time.all():
        raise DataError(
            Problem(f"no model can be made of units that never ran: {_some(keys, totals.running_time == 0)}", file)
        )
    mttf = totals.running_time / np.maximum(totals.failures, 0.5)
    repairs = np.where(borrowed, overall.failures, totals.failures)
    mttr = np.where(borrowed, overall.downtime, totals.downtime) / repairs
    scatter = np.where(borrowed, overall.repair_scatter(), totals.repair_scatter())
    # The variance of the logarithm of a gamma variable is the trigamma function of its shape.
    errors = np.sqrt(special.polygamma(1, [totals.failures + 0.5, repairs / scatter + 0.5]))
    components: dict[str, Any] = {}
    uncertain: dict[str, Any] = {}
    for key, up, down, up_error, down_error in zip(keys, mttf.tolist(), mttr.tolist(), *errors.tolist(), strict=True):
        components[key] = {"mttf": up, "mttr": down}
        uncertain[f"components.{key}.mttf"] = lognormal_prior(up, up_error)
        uncertain[f"components.{key}.mttr"] = lognormal_prior(down, down_error)
    system = {"series": keys} if len(keys) > 1 else keys[0]
    return Draft(
        {"bnmaint": 1, "time_unit": "h", "components": components, "system": system, "uncertain": uncertain}, remarks
    )


def _some(names: Sequence[str], chosen: np.ndarray) -> str:
    return listing(names[i] for i in np.flatnonzero(chosen).tolist())


def lifetimes_text(names: Sequence[str], runs: Runs, kept: np.ndarray) -> str:
    """A CSV file of the runs in `kept`. No name in it can act as a formula in a spreadsheet."""
    safe = [f"'{name}" if name.startswith(_FORMULA_STARTS) else name for name in names]
    places = np.arange(len(runs.units))
    numbers = places - np.maximum.accumulate(places * runs.first) + 1
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(("unit", "run", "time (h)", "event"))
    hours = (f"{each:.12g}" for each in runs.hours[kept].tolist())
    units = (safe[code] for code in runs.units[kept].tolist())
    writer.writerows(zip(units, numbers[kept].tolist(), hours, runs.failed[kept].astype(int).tolist(), strict=True))
    return stream.getvalue()
