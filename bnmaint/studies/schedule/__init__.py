"""The cheapest sequence of preventive actions that keeps the system's reliability above a floor."""

from __future__ import annotations

import csv
import math
import unicodedata
from collections.abc import Iterable
from numbers import Integral, Real

from bnmaint.engines.interface import Progress
from bnmaint.engines.parallel import check_options
from bnmaint.errors import ModelError, suggest
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.schedule.result import Scheduled

METHODS = ("auto", "exact", "ant", "immune")
SECONDS = 10.0

__all__ = ["Scheduled", "schedule"]


def schedule(
    model: ModelLike,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    method: str = "auto",
    seconds: float | None = None,
    iterations: int | None = None,
    plan: str | Iterable[str] | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Scheduled:
    """Search for the cheapest plan, or price the sequence `plan`.

    Each time the system's reliability falls to the floor, the plan's next action is done. A search stops at a proof,
    after `seconds`, or after `iterations`, and by default after 10 s. A seed and `iterations` repeat a run exactly.
    """
    ready = prepare(model, scenario, set, at)
    _check(method, seconds, iterations, plan is not None)
    check_options(seed, workers)
    if ready.schedule is None:
        example = (
            "schedule: {horizon: 20 y, min_reliability: 0.9, actions: {renew: {component: C, restoration: 1, cost: 5}}}"
        )
        raise ModelError(ready.problem(f"the model has no schedule; add one, such as {example}"))
    report = progress or (lambda share, text: None)
    report(0.0, "preparing; the first run also compiles")
    try:
        from bnmaint.studies.schedule.pricing.pricer import Pricer
        from bnmaint.studies.schedule.running import find, price

        if plan is not None:
            return price(Pricer(ready), _names(plan))
        limit = SECONDS if seconds is None and iterations is None else seconds
        return find(Pricer(ready), method, seed, limit, iterations, workers, progress)
    finally:
        report(1.0, "")


def _check(method: str, seconds: float | None, iterations: int | None, given: bool) -> None:
    if method not in METHODS:
        raise ModelError(f"--method: there is no method '{method}'{suggest(str(method), METHODS)}")
    if seconds is not None and not (isinstance(seconds, Real) and 0 < seconds < math.inf):
        raise ModelError(f"--seconds must be a number above 0, not {seconds!r}")
    if iterations is not None and not (isinstance(iterations, Integral) and iterations > 0):
        raise ModelError(f"--iterations must be a whole number, 1 or more, not {iterations!r}")
    if given and method != "auto":
        raise ModelError("--plan prices a sequence and --method searches for one; keep one of them")


def _names(plan: str | Iterable[str]) -> list[str]:
    """Text is split at commas and line ends; a name that holds a comma is put in double quotes."""
    if isinstance(plan, str):
        plan = [name for row in csv.reader(plan.splitlines(), skipinitialspace=True) for name in row if name.strip()]
    return [unicodedata.normalize("NFC", str(name).strip()) for name in plan]
