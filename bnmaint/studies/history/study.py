"""From a log or a summary to its figures."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bnmaint.data import fields, trend
from bnmaint.data.column import Column
from bnmaint.data.dates import moment, spell
from bnmaint.data.figures import Totals
from bnmaint.data.files import FilePath, write_file
from bnmaint.data.log import HOUR, Log, Names, in_hours, names_in, read_log
from bnmaint.data.pareto import Rank, pareto
from bnmaint.data.stops import Runs, Stops, stops_of
from bnmaint.data.summary import Summary
from bnmaint.data.table import Table, TableLike, read_table
from bnmaint.errors import DataError, Problem, listing
from bnmaint.studies.drafts import confidence_level, inputs_of, require_model_name
from bnmaint.studies.history.result import History, Trends, Window
from bnmaint.studies.history.writing import lifetimes_text

Date = str | datetime.date | None

_SHARED = (fields.UNIT, fields.DOWNTIME, fields.KIND)
_OF_LOGS = (fields.FAILED, fields.RESTORED, fields.FAILED_TIME, fields.RESTORED_TIME)
_OF_SUMMARIES = (fields.FAILURES, fields.RUNNING)


def history(
    file: TableLike,
    *,
    start: Date = None,
    end: Date = None,
    by: str | None = None,
    day_first: bool = False,
    month_first: bool = False,
    planned: str | Sequence[str] = (),
    planned_renews: bool = False,
    first_runs: bool | None = None,
    running_time: float | str | None = None,
    confidence: float | str = 0.95,
    lifetimes: FilePath | None = None,
    output: FilePath | None = None,
    unit: str | None = None,
    failed: str | None = None,
    restored: str | None = None,
    failed_time: str | None = None,
    restored_time: str | None = None,
    cause: str | None = None,
    kind: str | None = None,
    failures: str | None = None,
    downtime: str | None = None,
    running: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> History:
    """Stops, MTBF, MTTR, availability, Pareto tables and trends, from a log or a summary in a file or a data frame.

    Every unit is watched from `start` to `end`. `lifetimes` names a CSV file to write for `fit`, and `output` a model.
    The arguments from `unit` on name columns, where their usual names do not find them.
    """
    level = confidence_level(confidence)
    require_model_name(output)
    if day_first and month_first:
        raise DataError("give only one of --day-first and --month-first")
    if lifetimes is not None and Path(lifetimes).suffix.lower() not in (".csv", ".txt"):
        raise DataError(Problem("--lifetimes writes a CSV file, so its name must end in .csv", str(lifetimes)))
    order = True if day_first else False if month_first else None
    kinds = [planned] if isinstance(planned, str) else list(planned)
    chosen = {"unit": unit, "failed": failed, "restored": restored, "cause": cause, "kind": kind, "downtime": downtime}
    chosen |= {"failed_time": failed_time, "restored_time": restored_time, "failures": failures, "running": running}
    table = read_table(file, (*_SHARED, *_OF_LOGS, *_OF_SUMMARIES, fields.CAUSE), chosen, sheet=sheet, decimal=decimal)
    if unit is None:
        table.attach_units("downtime")
    lives = None
    if _is_log(table, chosen):
        if running_time is not None:
            raise table.origin.error("a log's running time follows from its window; give --start and --end instead")
        log = read_log(table, order, kinds, restored == "")
        window, stops = _watch(log, start, end)
        runs = stops.runs(planned_renews)
        whole = _whole_runs(log, stops, runs, window.start_given if first_runs is None else first_runs, bool(lifetimes))
        lives = lifetimes_text(log.units.names, runs, whole) if lifetimes else None
        result = _of_log(log, stops, window, _trends(log, stops, runs, whole, level), by, level)
    elif lifetimes is not None:
        raise table.origin.error("--lifetimes needs a log with dates, and this is a summary")
    else:
        result = _of_summary(table, kinds, by, level, running_time, _summary_hours(start, end, order))
    if output is not None:
        result.draft().write(output, file)
    if lifetimes is not None and lives is not None:
        write_file(lifetimes, lives, inputs_of(file))
    written = {"lifetimes": lifetimes, "output": output}
    return replace(result, written={option: str(path) for option, path in written.items() if path is not None})


def _is_log(table: Table, chosen: dict[str, str | None]) -> bool:
    """Also releases the columns that have a usual name but cannot be what it says."""
    found = table.found
    if "failed" in found and not chosen["failed"] and not any(map(str.isdigit, "".join(found["failed"].cells[:50]))):
        found.setdefault("cause", found.pop("failed"))
    if (count := table.get("failures")) and not chosen["failures"]:
        numbering = len(count.heading) < 7 and count.cells == [str(row + 1) for row in range(len(table))]
        if numbering or "°" in count.heading or "restored" in found:
            del found["failures"]
    is_log = bool(chosen["failed"] or chosen["restored"] or "restored" in found) or (
        "failed" in found and "failures" not in found
    )
    table.keep("cause", *(field.name for field in (*_SHARED, *(_OF_LOGS if is_log else _OF_SUMMARIES))))
    return is_log


def _watch(log: Log, start: Date, end: Date) -> tuple[Window, Stops]:
    first = log.failed.min() if start is None else log.moment(str(start), "--start")
    last = np.nanmax([log.failed, log.restored]) if end is None else log.moment(str(end), "--end")
    texts = [spell(each + log.east_at(each)) for each in (first, last)]
    if last <= first:
        raise log.table.origin.error(
            f"the window from {texts[0]} to {texts[1]} is empty; set it with --start and --end"
        )
    stops = stops_of(log, first, last, end is not None)
    if not len(stops.failures.rows) + len(stops.planned.rows):
        log.table.origin.warn(f"no stop of the log lies between {texts[0]} and {texts[1]}")
    return Window(texts[0], texts[1], (last - first) / HOUR, start is not None, end is not None), stops


def _whole_runs(log: Log, stops: Stops, runs: Runs, first_runs: bool, noted: bool) -> np.ndarray:
    """Which runs are lifetimes: those that last some time, and start with a unit that is new or just restored."""
    whole = (runs.hours > 0) & (first_runs | ~runs.first)
    note = log.table.origin.note if noted else lambda _: None
    if first_runs:
        note("The lifetimes take each unit as new at the start; if it was not, give --no-first-runs.")
    else:
        note("The lifetimes leave out each unit's first run, whose start is unknown; to keep it give --first-runs.")
    if instant := np.count_nonzero(runs.failed & (runs.hours <= 0) & ~runs.first):
        note(f"The lifetimes leave out {instant:,} failure(s) that came with no running since the stop before.")
    if len(stops.planned.rows):
        note("A planned stop pauses a life, unless --planned-renews makes it end one as a survivor.")
    return whole


def _trends(log: Log, stops: Stops, runs: Runs, whole: np.ndarray, level: float) -> Trends:
    names, ended = log.units.names, whole & runs.failed
    test = trend.lewis_robinson(runs.units[ended], runs.hours[ended], len(names))
    events = stops.failures.units[~stops.early], stops.failure_clock[~stops.early], stops.running
    misleading = "a life law takes all runs as alike, and would mislead. 'fit --repairable' allows for a trend"
    if test.p_value[-1] < trend.LEVEL:
        pace = "faster" if test.statistic[-1] > 0 else "slower"
        log.table.origin.warn(f"trend: failures come ever {pace} (p = {test.p_value[-1]:.2g}); {misleading}")
    elif (drifting := np.flatnonzero(test.p_value[:-1] < trend.LEVEL / len(names))).size:
        log.table.origin.warn(f"trend in the failures of {listing(names[i] for i in drifting)}; {misleading}")
    return Trends(test, trend.laplace(*events), trend.crow_amsaa(*events, level), np.sort(events[1]), stops.running)


def _groups(table: Table, by: str | None, units: Names) -> tuple[str, Names]:
    """What the Pareto tables rank: the column named, else the causes, else the units."""
    word = None if by is None else by.strip().lower()
    if word == "unit" or (word is None and table.get("cause") is None):
        return "unit", units
    if word is None or word == "cause":
        return "cause", names_in(table.require("cause"))
    column = table.named(str(by), "--by")
    return column.heading, names_in(column)


def _ranked(names: Sequence[str], count: np.ndarray, downtime: np.ndarray) -> dict[str, list[Rank]]:
    with np.errstate(all="ignore"):
        measures = {"downtime": downtime, "failures": count, "mean_downtime": downtime / count}
    present = (count > 0) | (downtime > 0)
    return {measure: pareto(names, np.where(present, values, np.nan)) for measure, values in measures.items()}


def _of_log(log: Log, stops: Stops, window: Window, trends: Trends, by: str | None, level: float) -> History:
    failures, count = stops.failures, len(log.units.names)
    hours = failures.hours if log.timed else np.full(len(failures.rows), np.nan)
    number, downtime, squares = (np.bincount(failures.units, weights, count) for weights in (None, hours, hours**2))
    planned = np.bincount(stops.planned.units, minlength=count), stops.planned_hours
    totals = Totals(
        number, downtime, squares, stops.running, *planned, np.bincount(failures.units[stops.open], minlength=count)
    )
    label, groups = _groups(log.table, by, log.units)
    codes, size = groups.codes[failures.rows], len(groups.names)
    ranks = _ranked(groups.names, np.bincount(codes, minlength=size), np.bincount(codes, hours, size))
    return History(log.table.reading(), level, log.units.names, totals, label, ranks, window, trends)


def _summary_hours(start: Date, end: Date, day_first: bool | None) -> float | None:
    if start is None and end is None:
        return None
    if start is None or end is None:
        raise DataError("a summary has no dates, so its window needs both --start and --end")
    first, last = (moment(str(text), flag, day_first) for text, flag in ((start, "--start"), (end, "--end")))
    return float((last.local - first.local - np.nan_to_num(last.east - first.east))[0]) / HOUR


def _of_summary(
    table: Table, kinds: Sequence[str], by: str | None, level: float, running: float | str | None, hours: float | None
) -> History:
    summary = Summary(table, kinds)
    totals = summary.totals(summary.units)
    if running is not None:
        given = Column("--running-time (h)", [str(running)], np.zeros(1, int), table.origin)
        totals = replace(totals, running_time=np.repeat(in_hours(given), len(totals.failures)))
    elif hours is not None:
        totals = replace(totals, running_time=hours - totals.downtime - totals.planned_downtime)
        if (totals.running_time < 0).any():
            raise table.origin.error(f"the window of {hours:g} h is shorter than the downtime; check --start and --end")
    label, groups = _groups(table, by or (None if table.get("unit") else "cause"), summary.units)
    grouped = summary.totals(groups)
    if by is None:
        table.note_unused()
    names = summary.units.names if table.get("unit") else []
    return History(
        table.reading(), level, names, totals, label, _ranked(groups.names, grouped.failures, grouped.downtime)
    )
