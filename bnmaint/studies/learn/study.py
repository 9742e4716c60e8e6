"""Finding the motif that a table of work orders speaks of, and counting its parameters."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bnmaint.data.column import Column, name_key, spell_lines
from bnmaint.data.files import FilePath
from bnmaint.data.names import Field
from bnmaint.data.table import Table, TableLike, read_table
from bnmaint.errors import ModelError, listing, suggest
from bnmaint.model.motifs.definition import Motif
from bnmaint.model.motifs.library import Library, built_in, motif_files, read_library
from bnmaint.model.motifs.scope import Scope
from bnmaint.model.shapes import UP_DOWN
from bnmaint.studies.drafts import confidence_level, require_model_name
from bnmaint.studies.learn import counting, records
from bnmaint.studies.learn.records import Record
from bnmaint.studies.learn.result import Learning
from bnmaint.studies.learn.writing import draft

_COUNT = Field("count", "count, counts, frequency, number of orders, number of interventions, nombre, nb, effectif")


class _Match(NamedTuple):
    top: Scope
    records: list[Record]
    columns: dict[Record, Column]


def learn(
    file: TableLike,
    *,
    motif: str | None = None,
    motifs: FilePath | Sequence[FilePath] = (),
    column: Mapping[str, str] | None = None,
    meaning: Mapping[str, str] | None = None,
    set: Mapping[str, Any] | None = None,
    confidence: float | str = 0.95,
    output: FilePath | None = None,
    sheet: str | None = None,
) -> Learning:
    """A motif's parameters from work orders: a row for each intervention, and a column for each node recorded.

    The motif is the one that explains the most columns, among the built-in ones and those in the files `motifs`.
    `column` gives headings by node, and `meaning` states by word. `set` gives the keys that work orders cannot tell,
    for the model that `output` names; `SLOT.motif` puts another motif in a slot.
    """
    level = confidence_level(confidence)
    require_model_name(output)
    places = [Path(each) for each in ([motifs] if isinstance(motifs, str | os.PathLike) else motifs)]
    library = read_library((each for place in places for each in motif_files(place)), built_in())
    given, named = dict(set or {}), dict(column or {})
    slots = {key.removesuffix(".motif"): _motif(name, library) for key, name in given.items() if key.endswith(".motif")}
    tops = [records.scope_of(each, library, slots) for each in _candidates(motif, library)]
    fields = {each.name: each.field for top in tops for each in records.records_of(top)}
    for name, heading in named.items():
        fields[f"={name}"] = Field(f"={name}", heading.replace(",", " "), holds_total=True)
    table = read_table(file, list(fields.values()), dict.fromkeys(fields, ""), sheet=sheet)
    meanings = {name_key(word): state for word, state in (meaning or {}).items()}
    match = max((_match(table, top, library, slots, named, meanings) for top in tops), key=_merit)
    _check_columns(table, match, named)
    learned = _count(table, match, meanings, level)
    reading = replace(table.reading(), columns={record.name: each.heading for record, each in match.columns.items()})
    result = Learning(reading, level, learned, match.top, given, [str(place.resolve()) for place in places])
    if output is None:
        return result
    model, assumed = draft(Path(table.origin.file).name, match.top, result.parameters, given, list(result.motif_files))
    if places:
        model.document["motifs"] = [_seen_from(Path(output), place) for place in places]
    model.write(output, file)
    if assumed:
        table.origin.warn(f"the model assumes {listing(assumed)}, which work orders do not tell; edit it, or use --set")
    return replace(result, written={"output": str(output)})


def _seen_from(model: Path, place: Path) -> str:
    try:
        return Path(os.path.relpath(place.resolve(), model.resolve().parent)).as_posix()
    except ValueError:  # on another drive
        return str(place.resolve())


def _motif(name: str, library: Library) -> Motif:
    if name not in library:
        raise ModelError(f"there is no motif '{name}'{suggest(name, library)} Give your own files with --motifs.")
    return library[name]


def _candidates(name: str | None, library: Library) -> list[Motif]:
    """A motif that fills a slot is learned in its place there, where its inputs have their meaning."""
    parts = {slot.motif for each in library.values() for slot in each.slots.values()}
    whole = [each for each in library.values() if each.name not in parts or set(each.states) == set(UP_DOWN)]
    if name is None:
        return whole
    hosts = [each for each in whole if any(slot.motif == name for slot in each.slots.values())]
    return [library[name]] if _motif(name, library) in whole or not hosts else hosts


def _match(
    table: Table,
    top: Scope,
    library: Library,
    slots: Mapping[str, Motif],
    named: Mapping[str, str],
    meanings: Mapping[str, str],
) -> _Match:
    top = records.scope_of(top.motif, library, {**slots, **records.entries_in(table, top, meanings)})
    found = records.records_of(top)
    return _Match(top, found, records.columns_of(table, found, named, meanings))


def _merit(match: _Match) -> tuple[int, bool, int, int]:
    """The most columns; then a motif of the user's own, and the one that leaves the least to assume."""
    motif = match.top.motif
    needed = [each for each in motif.parameters.values() if each.default is None and each.kind != "each"]
    return len(match.columns), motif.name not in built_in(), -len(needed), len(match.records)


def _check_columns(table: Table, match: _Match, named: Mapping[str, str]) -> None:
    names = [each.name for each in match.records]
    for name in named:
        if all(each.field.rank(name) is None for each in match.records):
            raise table.origin.error(f"--column: the motif has no node '{name}'{suggest(name, names)}")
    unused = [column for column in table.columns if column not in match.columns.values()]
    for column in unused:
        if _COUNT.rank(column.heading) is not None and set(column.cells) != {"1"}:
            table.origin.warn(f"'{column.heading}' is not used: each row counts as one intervention")
        for record in (each for each in match.records if each not in match.columns and each.name not in named):
            if record.field.rank(column.heading) is not None and any(column.cells):
                table.origin.warn(
                    f"'{column.heading}' is left out, since it holds none of {listing(record.outcomes)}; "
                    "if its words stand for those, give --meaning WORD=STATE"
                )
    if not match.columns:
        raise table.origin.error(
            f"no column records a node, such as {listing(names)}; name one with --column NODE=COLUMN, "
            f"or give your own motif with --motifs. {table.choices}"
        )
    if unused:
        table.origin.note(f"Columns not used: {listing(column.heading for column in unused)}.")


def _count(table: Table, match: _Match, meanings: Mapping[str, str], level: float) -> dict[str, counting.Estimate]:
    recorded = {record.node_name: record for record in match.columns}
    outcomes = {record.node_name: record.read(column, meanings) for record, column in match.columns.items()}
    found: list[counting.Tally] = []
    for record, column in match.columns.items():
        own = list(counting.tallies(record, recorded, outcomes))
        found += own
        if (blank := np.flatnonzero(outcomes[record.node_name] == records.UNKNOWN)).size:
            table.origin.note(f"Blank in '{column.heading}', and so no trial of it: {spell_lines(table.lines[blank])}.")
        others = records.stand_ins(record, recorded)
        for missing, other in others.items():
            table.origin.note(f"With no column for {missing}, {other} stands for it.")
        if not any(each.chance.names() for each in own):
            lacking = [name for name in record.node().parents if others.get(name, name) not in recorded]
            table.origin.note(
                f"'{column.heading}' tells nothing" + f" without {listing(lacking)}" * bool(lacking) + "."
            )
    for outcome in dict.fromkeys(each.outcome for each in found if each.count and each.chance.constant == 0):
        count = sum(each.count for each in found if each.outcome == outcome and each.chance.constant == 0)
        table.origin.warn(f"{count:,} row(s) have {outcome} where the motif does not allow it; they count as trials")
    ranges = {key: allowed for scope in match.top.all for key, allowed in scope.ranges()}
    learned = counting.estimates(found, ranges, level)
    if not learned:
        raise table.origin.error(" ".join(["these columns give no parameter.", *table.origin.notes]))
    return learned
