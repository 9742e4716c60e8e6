"""A table of lifetimes: times, failures and survivors, ages at entry, and counts."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from operator import methodcaller

import numpy as np

from bnmaint.data.column import Column, spell_lines
from bnmaint.data.fields import FAILED, RESTORED, UNIT
from bnmaint.data.fitting import Fitted, fit_law
from bnmaint.data.laws import LAWS, Law
from bnmaint.data.layout import is_figure
from bnmaint.data.names import Field, words
from bnmaint.data.numbers import Quantities, numbers, quantities
from bnmaint.data.sample import Sample
from bnmaint.data.statuses import CENSORED, EVENT, failed_rows
from bnmaint.data.table import Reading, Table, TableLike, read_table
from bnmaint.data.units import hours_in, table_unit
from bnmaint.errors import DataError, Problem, suggest

MOST_UNITS = 10**12
_TIME = Field(
    "time",
    "time, times, lifetime, lifetimes, life, time to failure, TTF, time between failures, TBF, failure time, "
    "survival time, running time, operating time, operating hours, running hours, run hours, hours to failure, "
    "age at failure, cycles to failure, durée de vie, durées de vie, temps de bon fonctionnement, "
    "temps de fonctionnement, temps, hours, heures, duration, durée, age, exit, t, days, jours, years, années, months, "
    "mois, weeks, minutes, cycles, km, kilometres, kilometers, miles, mileage, distance, kilométrage",
)
_ENTRY = Field(
    "entry", "entry, entry age, entry time, age at entry, left truncation, truncation, start age, entrée, âge d'entrée"
)
_COUNT = Field(
    "count",
    "count, counts, quantity, qty, frequency, freq, number of units, number in state, effectif, nombre, quantité",
)
_MAYBE_COUNT = Field("", "n, nb, number, units, weight, weights")
_COUNTING = re.compile(r"(nb|nbre|nombre|qte|qty|quantite|quantity|number of|no of|num of) .+|.+ (count|qty)")
_MAYBE_ENTRY = Field("", "start, start time, begin, from, t0, left, initial age, début")
_RUN = Field("run", "run, run number, sequence, rang")
_FIELDS = (_TIME, EVENT, CENSORED, _ENTRY, _COUNT, UNIT, _RUN)
_DATE = re.compile(r"\d+[-/]\w+[-/]\d+.*|\d\d?\.\d\d?\.\d{4}")


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """Each array has an entry for each row that tells something."""

    time: np.ndarray
    failed: np.ndarray
    entry: np.ndarray
    count: np.ndarray
    units: np.ndarray | None  # a code for each repairable unit
    runs: np.ndarray | None  # the order of each unit's rows, where the table gives it
    lines: np.ndarray
    time_unit: str  # empty if the table names none
    reading: Reading

    @cached_property
    def sample(self) -> Sample:
        return Sample.of(self.time, self.failed, self.entry, self.count)

    def error(self, message: str, line: int = 0) -> DataError:
        return DataError(Problem(message, self.reading.file, line))

    def converted(self, unit: str) -> Lifetimes:
        """In another unit of time. Times without a unit, or in one of use such as km, stay as they are."""
        own, wanted = hours_in(self.time_unit), hours_in(unit)
        if own is None or wanted is None or own == wanted:
            return self
        return replace(self, time=self.time * own / wanted, entry=self.entry * own / wanted, time_unit=unit)

    def require_scatter(self) -> None:
        failures, survivors, _ = self.sample
        if len(failures.ages) == 1 and not (survivors.ages > failures.ages[0]).any():
            raise self.error(
                f"all the failures are at the same time, {failures.ages[0]:g}, and no unit outlived them; equal "
                "lifetimes show no scatter, so only the exponential law can be fitted. Give the times more finely"
            )

    def fitted(self, law: Law) -> Fitted:
        if law.size > 1:
            self.require_scatter()
        found = fit_law(law, self.sample)
        if found is None:
            raise self.error(f"the {law.name} law has no best fit to these lifetimes; choose another law")
        return found


def law_named(name: str) -> Law:
    if name.strip().lower() not in LAWS:
        raise DataError(f"there is no life law '{name}'{suggest(name, LAWS)}")
    return LAWS[name.strip().lower()]


def read_lifetimes(
    source: TableLike,
    columns: Mapping[str, str | None],
    failure: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Lifetimes:
    """`columns` holds the headings that the user named: time, event, censored, entry, count, unit, run."""
    named = dict(columns)
    for given, other in (("event", "censored"), ("censored", "event")):
        if columns.get(given) is not None and columns.get(other) is None:
            named[other] = ""
    table = read_table(source, _FIELDS, named, sheet=sheet, decimal=decimal)
    _find_time(table)
    if named.get("unit") is None:
        table.attach_units("time")
    cells = table.require("time")
    (time, time_unit), starred = _times(cells)
    cells.refuse(time < 0, "{} is negative, which a lifetime cannot be")
    entry = _entries(table.get("entry"), time, time_unit)
    failures, survivors = _counts(table, starred, failure, named.get("event") is None)
    cells.refuse(
        (time == 0) & (failures > 0),
        "a failure at a lifetime of zero fits no life law; remove the row if the unit never worked, "
        "or give the time more finely",
    )
    if not failures.any():
        raise table.origin.error(
            f"there is no failure: all {survivors.sum():,.0f} lifetimes are censored, and a law needs at least one"
        )
    if (idle := (time == entry) & (survivors > 0)).any():
        table.origin.note(f"Left out as survivors watched for zero time: {spell_lines(table.lines[idle])}.")
    if not (time > entry).any():
        raise table.origin.error("every lifetime equals its entry age, so no unit was watched for any time")
    counts = np.column_stack([failures, survivors * ~idle])
    rows, survived = np.nonzero(counts)
    units, runs = _sequence(table, rows)
    _note_unused(table, named)
    kept = time[rows], survived == 0, entry[rows], counts[rows, survived]
    return Lifetimes(*kept, units, runs, table.lines[rows], time_unit, table.reading())


def _find_time(table: Table) -> None:
    dated = [column for column in table.columns if _DATE.fullmatch(column.cells[0])]
    logged = any(field.rank(column.heading) is not None for column in dated for field in (FAILED, RESTORED))
    if logged and (table.get("time") is None or table.get("time") in dated):
        raise table.origin.error(
            "this is a log of dates, not a table of lifetimes; 'bnmaint history FILE --lifetimes lives.csv' makes one"
        )
    if table.get("event") in dated:
        del table.found["event"]
    figures = [column for column in table.unused if is_figure(column.cells[0].rstrip("+*")) and column not in dated]
    likely = [column for column in figures if table_unit(column.unit)] or figures
    if table.get("time") is None and len(likely) == 1:
        table.found["time"] = likely[0]
    elif table.get("time") is None and len(table.columns) == 1:
        table.found = {"time": table.columns[0]}


def _times(column: Column) -> tuple[Quantities, np.ndarray]:
    """The times, and which are written `120+` or `>120`, as survivors are in textbooks."""
    if ">" in (text := "".join(column.cells)):
        column = replace(column, raw=[f"{cell[1:]}+" if cell.startswith(">") else cell for cell in column.cells])
    elif "+" not in text:
        return quantities(column), np.zeros(len(column.cells), bool)
    starred = np.fromiter(map(methodcaller("endswith", "+"), column.cells), bool, len(column.cells))
    if starred.any():
        column.origin.note("A time written as 120+ or >120 is a survivor's.")
        column = replace(column, raw=[cell[:-1] if cell.endswith("+") else cell for cell in column.cells])
    return quantities(column), starred


def _entries(column: Column | None, time: np.ndarray, time_unit: str) -> np.ndarray:
    if column is None:
        return np.zeros(len(time))
    entry, unit = quantities(column, blank=True)
    if unit and unit != time_unit and time_unit:
        own, wanted = hours_in(unit), hours_in(time_unit)
        if own is None or wanted is None:
            raise column.origin.error(f"the entry ages are in {unit} and the times in {time_unit}; use one unit")
        entry = entry * own / wanted
    if np.isnan(entry).any():
        column.origin.note(f"An empty entry age is taken as 0: {spell_lines(column.lines[np.isnan(entry)])}.")
    column.refuse(entry < 0, "{} is negative, which an age cannot be")
    column.refuse(entry > time, "the entry age {} is after the row's time; both are ages, counted from new")
    return np.nan_to_num(entry)


def _counts(table: Table, starred: np.ndarray, failure: str | None, look: bool) -> tuple[np.ndarray, np.ndarray]:
    """How many failures and how many survivors each row stands for."""
    count = np.ones(len(table)) if (column := table.get("count")) is None else _whole(column)
    event, censored = table.get("event"), table.get("censored")
    if event and censored and all(is_figure(cell or "0") for cell in {*event.cells, *censored.cells}):
        table.origin.note(f"'{event.heading}' and '{censored.heading}' count the failures and the survivors.")
        if column:
            del table.found["count"]
        failures, survivors = _whole(event, blank=True), _whole(censored, blank=True)
        weight = np.where(failures + survivors == 1, count, 1)
        return failures * weight, survivors * weight
    if event and censored:
        raise table.origin.error(
            f"both '{event.heading}' and '{censored.heading}' tell of failures; choose one with --event or --censored"
        )
    failed = failed_rows(table, failure, look)
    if failed is None and not starred.any():
        table.origin.note("No column marks survivors, so every lifetime is taken to end in a failure.")
    failed = ~starred if failed is None else failed & ~starred
    return count * failed, count * ~failed


def _whole(column: Column, blank: bool = False) -> np.ndarray:
    count = np.nan_to_num(numbers(column, whole=True, blank=blank))
    column.refuse(count < 0, "{} is negative, which a count cannot be")
    column.refuse(count > MOST_UNITS, f"{{}} is over the limit of {MOST_UNITS:,} units")
    return count


def _sequence(table: Table, rows: np.ndarray) -> tuple[np.ndarray | None, np.ndarray | None]:
    unit, run = table.get("unit"), table.get("run")
    if run and not all(map(str.isdecimal, run.cells)):
        run = None
        del table.found["run"]
    return unit.categories()[1][rows] if unit else None, numbers(run)[rows] if run else None


def _note_unused(table: Table, named: Mapping[str, str | None]) -> None:
    unused = table.unused
    table.note_unused()
    for column in unused if table.get("entry") is None and named.get("entry") is None else ():
        if _MAYBE_ENTRY.rank(column.heading) is not None and not _DATE.fullmatch(column.cells[0]):
            table.origin.warn(f"'{column.heading}' is not used; if it is the age at entry, name it with --entry")
    for column in unused if table.get("count") is None and named.get("count") is None else ():
        numbering = column.cells == [str(row + 1) for row in range(len(table))]
        counting = _COUNTING.fullmatch(" ".join(words(column.heading))) and not column.unit
        named_so = counting or _MAYBE_COUNT.rank(column.heading) is not None
        if named_so and all(map(str.isdecimal, column.cells)) and not numbering:
            raise table.origin.error(
                f"the column '{column.heading}' may count the units of each row; "
                f"give --count '{column.heading}' if it does, or --count '' if not"
            )
