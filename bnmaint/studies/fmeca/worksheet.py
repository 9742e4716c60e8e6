"""An FMECA worksheet as people fill it in: ditto marks, merged cells, section headings, scores revised after action."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import compress, pairwise
from typing import Any

from bnmaint.data.column import Column, name_key, spell_lines
from bnmaint.data.layout import is_figure
from bnmaint.data.names import Field, fold, is_missing, words
from bnmaint.data.table import Table, TableLike, read_table
from bnmaint.studies.fmeca.dittos import DITTO, refuse_bare_quotes, without_bare_quotes

SCORES = ("severity", "occurrence", "detection")
FIELDS = (
    Field(
        "id",
        "id, fmea id, fmeca id, mode id, failure mode id, failure id, fm id, identifier, identifiant, id no, "
        "id number, mode no, ref, ref no, reference, repère, no, n°, nr, number, numéro, code",
    ),
    Field(
        "item", "item, item/function, équipement, equipment, élément, désignation, organe, part, component, composant"
    ),
    Field(
        "mode",
        "failure mode, potential failure mode, mode de défaillance, modes de défaillance, failure modes, mode, "
        "défaillance, failure",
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
_LETTERS = {"detection": "N", "criticality": "C"}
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
    source: TableLike,
    chosen: Mapping[str, str | None],
    classes: Collection[str],
    sheet: str | None,
    decimal: str | None,
) -> Worksheet:
    """`classes` are those that the user named: a cell `None` may be one of them, and is otherwise blank."""
    # A form often has a heading twice, so the columns that the user did not name are chosen here.
    named = {field.name: chosen.get(field.name) or "" for field in FIELDS}
    table = read_table(source, FIELDS, named, sheet=sheet, decimal=decimal, mend=without_bare_quotes)
    table = _with_lower_headings(table)
    for field in sorted(FIELDS, key=lambda each: each.name not in SCORES):
        if chosen.get(field.name) is None and (column := _find(table, field)):
            table.found[field.name] = column
    table.require("severity")
    table.require("occurrence")
    refuse_bare_quotes(table)
    kept_words = {each.lower() for each in classes}
    typed = {
        name: ["" if is_missing(cell) and cell.lower() not in kept_words else cell for cell in column.cells]
        for name, column in table.found.items()
    }
    scored = _scored_rows(table, typed)
    filled = {name: _filled_down(table.found[name], name, typed, scored) for name in typed}
    ids = _identifiers(table, filled, scored)
    kept = [bool(each) for each in ids]
    columns = {
        name: replace(column, raw=list(compress(filled[name], kept)), lines=table.lines[kept])
        for name, column in table.found.items()
    }
    return Worksheet(table, list(filter(None, ids)), columns)


def _with_lower_headings(table: Table) -> Table:
    """A first row that names the scores, as F, G and D under one wide heading `Criticité`, is part of the header."""
    firsts = [column.cells[0] for column in table.columns]
    scores = [table.fields[name] for name in ("severity", "occurrence")]
    if len(table) < 2 or any(map(is_figure, firsts)):
        return table
    for field in scores:
        below = [column for column in table.columns if field.rank(column.cells[0]) is not None]
        if not below or any(field.rank(column.heading) is not None for column in table.columns if column not in below):
            return table
    table.origin.note(f"The header goes on to line {table.lines[0]}.")
    lines = table.lines[1:]
    lowered = {
        column: replace(column, heading=first or column.heading, raw=column.raw[1:], lines=lines)
        for column, first in zip(table.columns, firsts, strict=True)
    }
    found = {name: lowered[column] for name, column in table.found.items()}
    return replace(table, columns=list(lowered.values()), lines=lines, found=found)


def _lettered(table: Table, name: str) -> Column | None:
    """A letter that has this meaning only just after a score: in F, G, N, C, the N is no row number."""
    scores = [table.found.get(each) for each in SCORES]
    pairs = pairwise(table.columns)
    return next((own for left, own in pairs if left in scores and own.heading.upper() == _LETTERS.get(name)), None)


def _find(table: Table, field: Field) -> Column | None:
    free = [column for column in table.columns if column not in table.found.values()]
    lettered = _lettered(table, field.name)
    lettered = lettered if lettered in free and _mostly(lettered, _SCORE) else None
    ranked = sorted(((rank, i) for i, column in enumerate(free) if (rank := field.rank(column.heading)) is not None))
    if field.name not in SCORES:
        return free[ranked[0][1]] if ranked else lettered
    named = [free[i] for _, i in ranked]
    stems = _STEMS[field.name]
    # `Probability of detection` is no occurrence.
    alien = () if field.name == "detection" else ("detect", "nondet")
    similar = [c for c in free if c in named or c is lettered]
    similar += [c for c in free if c not in similar and _has_stem(c, stems) and not _has_stem(c, alien)]
    found = [column for column in similar if _mostly(column, _SCORE)]
    # A column such as `Detection method` holds words too, and is not a class.
    worded = named if field.name == "detection" else named + [column for column in similar if column not in named]
    found = found or [column for column in worded if _mostly(column, _CLASS)]
    if len(found) > 1:
        first, second = (f"'{column.heading}' (column {table.columns.index(column) + 1})" for column in found[:2])
        table.origin.warn(f"the {field.name} is read from {first}, not {second}; choose with {field.option}")
    return found[0] if found else None


def _has_stem(column: Column, stems: tuple[str, ...]) -> bool:
    return any(word.startswith(stems) for word in words(column.heading))


def _mostly(column: Column, pattern: str) -> bool:
    cells = [cell for cell in column.cells if not (is_missing(cell) or DITTO.fullmatch(cell))]
    return 2 * sum(re.fullmatch(pattern, cell) is not None for cell in cells) > len(cells)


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
        continues = within is not None and (not within[row] or DITTO.fullmatch(within[row]) is not None)
        if DITTO.fullmatch(cell):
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
        if before != what and not DITTO.fullmatch(table.found["id"].cells[row]):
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
        table.origin.note("An ID that stands for several scored rows, as for each cause, is followed by (2), (3)...")
    return ids
