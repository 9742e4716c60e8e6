"""An FMECA worksheet as people fill it in: ditto marks, merged cells, section headings, scores revised after action."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

from bnmaint.data.column import Column, name_key, spell_lines
from bnmaint.data.names import Field, fold, is_missing, words
from bnmaint.data.table import Table, TableLike, read_table

SCORES = ("severity", "occurrence", "detection")
FIELDS = (
    Field("id", "id, fmea id, mode id, failure mode id, ref, reference, repère, no, n°, nr, number, numéro, code"),
    Field(
        "item", "item, item/function, équipement, equipment, élément, désignation, organe, part, component, composant"
    ),
    Field(
        "mode", "failure mode, potential failure mode, mode de défaillance, modes de défaillance, failure modes, mode"
    ),
    Field("severity", "severity, severity class, sev, gravité, sévérité, classe de gravité, s, g, consequence, impact"),
    Field("occurrence", "occurrence, occurence, occ, frequency, fréquence, probability, likelihood, o, f, p, λ"),
    Field("detection", "detection, detectability, det, non-détection, détectabilité, d, nd"),
    Field("cause", "cause, causes, potential cause, potential causes, potential cause of failure, failure cause"),
    Field(
        "action",
        "action, actions, recommended action, recommended actions, recommendation, recommandations, prevention",
    ),
    Field("component", "model component, component, composant, tag"),
    Field("criticality", "rpn, risk priority number, ipr, npr, criticality, criticité"),
)
_STEMS = {
    "severity": ("sev", "grav"),
    "occurrence": ("occ", "freq", "probab", "likeli"),
    "detection": ("det", "nondet"),
}
_DITTO = re.compile(
    r"""[-–—\s]*(["“”„″〃«»]+|['’]{2}|//|,,|ditto|idem|id\.|do\.|(same )?as above|same|[↑^])[-–—.\s]*""", re.I
)
_SCORE = r"[-+.,]?\d.{0,24}|.{1,24}\(\d+\)"
_CLASS = r".{1,24}"  # a longer cell is a description


@dataclass(frozen=True, eq=False)
class Worksheet:
    """A row for each scored mode, with nothing left to fill down."""

    table: Table
    ids: list[str]
    columns: Mapping[str, Column]  # by field

    def texts(self, name: str) -> list[str]:
        return self.columns[name].cells if name in self.columns else [""] * len(self.ids)


def read_worksheet(
    source: TableLike, chosen: Mapping[str, str | None], sheet: str | None, decimal: str | None
) -> Worksheet:
    # A form often has a heading twice, so the columns that the user did not name are chosen here.
    table = read_table(source, FIELDS, {f.name: chosen.get(f.name) or "" for f in FIELDS}, sheet=sheet, decimal=decimal)
    for field in sorted(FIELDS, key=lambda each: each.name not in SCORES):
        if chosen.get(field.name) is None and (column := _find(table, field)):
            table.found[field.name] = column
    table.require("severity")
    table.require("occurrence")
    _refuse_bare_quotes(table)
    typed = {name: ["" if is_missing(cell) else cell for cell in column.cells] for name, column in table.found.items()}
    scored = _scored_rows(table, typed)
    filled = {name: _filled_down(table.found[name], name, typed, scored) for name in typed}
    ids = _identifiers(table, filled, scored)
    kept = [bool(each) for each in ids]
    columns = {
        name: replace(column, raw=list(compress(filled[name], kept)), lines=table.lines[kept])
        for name, column in table.found.items()
    }
    return Worksheet(table, list(filter(None, ids)), columns)


def _find(table: Table, field: Field) -> Column | None:
    free = [column for column in table.columns if column not in table.found.values()]
    ranked = sorted(((rank, i) for i, column in enumerate(free) if (rank := field.rank(column.heading)) is not None))
    if field.name not in SCORES:
        return free[ranked[0][1]] if ranked else None
    named = [free[i] for _, i in ranked]
    stems = _STEMS[field.name]
    similar = [c for c in free if c in named or any(word.startswith(stems) for word in words(c.heading))]
    found = [column for column in similar if _mostly(column, _SCORE)]
    # A column such as `Detection method` holds words too, and is not a class.
    worded = named if field.name == "detection" else named + [column for column in similar if column not in named]
    found = found or [column for column in worded if _mostly(column, _CLASS)]
    if len(found) > 1:
        first, second = (f"'{column.heading}' (column {table.columns.index(column) + 1})" for column in found[:2])
        table.origin.warn(f"the {field.name} is read from {first}, not {second}; choose with {field.option}")
    return found[0] if found else None


def _mostly(column: Column, pattern: str) -> bool:
    cells = [cell for cell in column.cells if not (is_missing(cell) or _DITTO.fullmatch(cell))]
    return 2 * sum(re.fullmatch(pattern, cell) is not None for cell in cells) > len(cells)


def _refuse_bare_quotes(table: Table) -> None:
    """Two bare quotes, meant as ditto marks, read as one cell that swallows all that lies between them."""
    if separator := table.origin.separator:
        for column in table.columns:
            ends = separator, "\n"
            column.refuse(
                (
                    row
                    for row, cell in enumerate(column.raw)
                    if cell.startswith(ends) and cell.endswith(ends) and cell.strip("\n") not in ("", ",,")
                ),
                'in a CSV file a bare " opens a quotation; write this ditto mark as //',
            )


def _scored_rows(table: Table, typed: Mapping[str, list[str]]) -> list[bool]:
    """The others are headings, or the wrapped text of the row above, or modes that were never scored."""
    scored = [any(cells) for cells in zip(*(typed[name] for name in SCORES if name in typed), strict=True)]
    if not any(scored):
        raise table.origin.error("no row has a severity or an occurrence")
    modes = typed.get("mode", [""] * len(scored))
    if forgotten := [line for line, mode, has in zip(table.lines, modes, scored, strict=True) if mode and not has]:
        table.origin.warn(f"a mode with no scores is left out of the ranking: {spell_lines(forgotten)}")
    if others := [line for line, mode, has in zip(table.lines, modes, scored, strict=True) if not (mode or has)]:
        table.origin.note(f"Left out as having no mode and no scores: {spell_lines(others)}.")
    return scored


def _filled_down(column: Column, name: str, typed: Mapping[str, list[str]], scored: list[bool]) -> list[str]:
    """Ditto marks take the cell above. So do the blanks that merged cells leave in a CSV file.

    A blank item continues the item above, and a blank mode the mode above. Any other blank is filled only within one
    item or mode, since a score that was forgotten must not be made up.
    """
    within = typed.get("item" if name == "component" else "mode")
    filled, above = list[str](), ""
    for row, cell in enumerate(typed[name]):
        continues = within is not None and (not within[row] or _DITTO.fullmatch(within[row]) is not None)
        if _DITTO.fullmatch(cell):
            column.refuse([] if any(filled) else [row], "this ditto mark has nothing above it")
            cell = above
        elif not column.cells[row] and (
            name == "item" or (continues and name not in ("cause", "action", "criticality"))
        ):
            cell = above
        filled.append(cell)
        above = cell if cell or scored[row] else above
    return filled


def _identifiers(table: Table, filled: Mapping[str, list[str]], scored: list[bool]) -> list[str]:
    """A different one for each scored row; none for a row that merged cells only repeat."""
    blank = [""] * len(scored)
    typed, items, modes, causes = (filled.get(name, blank) for name in ("id", "item", "mode", "cause"))
    ids, counts, first, seen = list(blank), Counter[str](), dict[str, Any](), set()
    clashes = {}
    for place, row in enumerate(compress(range(len(scored)), scored), 1):
        name = typed[row] or (f"line {table.lines[row]}" if "id" in filled else str(place))
        what = name_key(items[row]), name_key(modes[row])
        whole = name, what, fold(causes[row]), *(filled[score][row] for score in SCORES if score in filled)
        line, before = first.setdefault(name, (table.lines[row], what))
        if before != what:
            clashes[row] = line
        elif whole not in seen:
            counts[name] += 1
            ids[row] = name if counts[name] == 1 else f"{name} ({counts[name]})"
        seen.add(whole)
    if clashes:
        fix = "give each its own, or number the rows with --id ''. A spreadsheet turns 1.10 into 1.1 unless it is text"
        table.found["id"].refuse(
            clashes, lambda row: f"'{typed[row]}' names another mode on line {clashes[row]}; {fix}"
        )
    if any(count > 1 for count in counts.values()):
        table.origin.note("A mode that is scored on several rows, one for each cause, has (2), (3)... after its ID.")
    return ids
