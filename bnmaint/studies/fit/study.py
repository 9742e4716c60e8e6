"""Fitting each law, testing it, and warning of what the data cannot bear."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from bnmaint.data import goodness, trend
from bnmaint.data.files import FilePath
from bnmaint.data.fitting import fit_law
from bnmaint.data.laws import LAWS, Law
from bnmaint.data.lifetimes import Lifetimes, law_named, read_lifetimes
from bnmaint.data.repairs import MODELS, Histories, RepairFit, fit_repairs
from bnmaint.data.table import TableLike
from bnmaint.errors import DataError, ModelWarning, Problem, listing
from bnmaint.studies.drafts import confidence_level, require_model_name
from bnmaint.studies.fit.result import Fit, LawFit

MOST_RESAMPLES = 20_000
_FEW_FAILURES = 5


def fit(
    file: TableLike,
    *,
    law: str | Sequence[str] = (),
    repairable: bool = False,
    confidence: float | str = 0.95,
    resamples: int = goodness.RESAMPLES,
    seed: int = 0,
    workers: int | None = None,
    output: FilePath | None = None,
    time: str | None = None,
    event: str | None = None,
    censored: str | None = None,
    failure: str | None = None,
    entry: str | None = None,
    count: str | None = None,
    unit: str | None = None,
    run: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Fit:
    """Life laws by maximum likelihood, from lifetimes in a file or a data frame.

    With `repairable`, each unit's rows are its successive runs, and the restoration of a repair is estimated too.
    `output` names a model to write. The arguments from `time` on name columns; `failure` is the value that marks one.
    """
    level = confidence_level(confidence)
    require_model_name(output)
    if not 0 <= resamples <= MOST_RESAMPLES:
        raise DataError(f"--resamples {resamples}: give a number from 0 to {MOST_RESAMPLES:,}")
    laws = list(dict.fromkeys(map(law_named, [law] if isinstance(law, str) else law))) or list(LAWS.values())
    columns = {"time": time, "event": event, "censored": censored, "entry": entry, "count": count}
    lives = read_lifetimes(file, columns | {"unit": unit, "run": run}, failure, sheet, decimal)
    if any(each.size > 1 for each in laws):
        lives.require_scatter()
    histories = Histories.of(lives) if repairable else None
    watch = goodness.watch_of(lives.time, lives.failed, lives.entry, lives.count, np.random.default_rng(seed))
    with ThreadPoolExecutor(workers or os.cpu_count()) as pool:
        fits = list(pool.map(lambda each: _fit_one(each, lives, watch, level, resamples, seed), laws))
        models = list(pool.map(lambda model: fit_repairs(histories, model, level), MODELS)) if histories else []
    found = {each.fitted.law.name: each for each in sorted(filter(None, fits), key=lambda each: each.aic)}
    unfitted = tuple(each.name for each in laws if each.name not in found)
    if not found:
        raise lives.error(f"no best fit to these lifetimes exists for the law {listing(unfitted)}; choose another")
    repairs: dict[str, RepairFit] = {model.name: each for model, each in zip(MODELS, models, strict=False) if each}
    if repairable and not repairs:
        raise lives.error("no model of repair has a best fit to these runs; leave out --repairable")
    repairs = dict(sorted(repairs.items(), key=lambda item: item[1].aic))
    result = Fit(lives, level, found, unfitted, resamples, repairs, {"output": str(output)} if output else {})
    for doubt in _doubts(result):
        warnings.warn(str(Problem(doubt, lives.reading.file)), ModelWarning, stacklevel=2)
    if output is not None:
        result.draft().write(output, file)
    return result


def _fit_one(
    law: Law, lives: Lifetimes, watch: goodness.Watch, level: float, resamples: int, seed: int
) -> LawFit | None:
    sample = lives.sample
    fitted = fit_law(law, sample)
    if fitted is None:
        return None
    random = np.random.default_rng([seed, list(LAWS).index(law.name)])
    p_value = goodness.ks_p_value(fitted, sample, watch, random, resamples) if resamples else np.nan
    tests = goodness.ks_distance(fitted, sample), p_value, goodness.chi_square(fitted, sample)
    return LawFit(fitted, fitted.region(level), *tests)


def _doubts(result: Fit) -> list[str]:
    lives, best = result.lives, result.laws[result.best]
    doubts = []
    if result.failures < _FEW_FAILURES:
        doubts.append(f"with only {result.failures} failure(s) the law is barely known; go by the intervals")
    if best.fitted.doubt:
        doubts.append(best.fitted.doubt)
    if lives.runs is not None and result.repairs and lives.runs.min() > 1:
        doubts.append("no unit has its first run here, yet the models of repair take each as new at its first row")
    if lives.runs is not None and not result.repairs:
        units = np.zeros(len(lives.runs), int) if lives.units is None else lives.units
        order = np.lexsort((lives.runs, units))
        order = order[lives.failed[order]]
        p_value = trend.lewis_robinson(units[order], lives.time[order], units.max() + 1).p_value[-1]
        if p_value < trend.LEVEL:
            doubts.append(f"the runs show a trend (p = {p_value:.2g}), so a life law misleads; try --repairable")
    return doubts
