"""The one table reader: CSV, TSV, workbooks and data frames, as people save them.

    table = read_table(path, FIELDS, chosen={"time": flag_value})
    lives = numbers(table.require("time"))

Cells stay text until `numbers` or `dates` is asked for them. A workbook's merged cells are filled down.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress, islice, pairwise, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from bnmaint.data import layout
from bnmaint.data.column import Column, Origin, spell_lines
from bnmaint.data.files import FilePath, decode_text, read_bytes
from bnmaint.data.names import Field, fold, heading_keys
from bnmaint.data.numbers import sure_marks
from bnmaint.data.other_rows import ends_in_sums, other_rows
from bnmaint.data.sheets import Sheet, frame_sheet, text_sheet
from bnmaint.data.units import hours_in, table_unit
from bnmaint.errors import DataError, Problem, listing, suggest

if TYPE_CHECKING:
    import pandas as pd

TableLike: TypeAlias = "FilePath | pd.DataFrame"

FRAME = "data frame"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PROBED = 200  # cells that tell whether a column repeats itself


@dataclass(frozen=True)
class Reading:
    """How a table was read, for a result to show."""

    file: str
    sheet: str
    rows: int
    columns: Mapping[str, str]  # the heading taken for each field
    notes: tuple[str, ...]

    def content(self) -> dict[str, Any]:
        return {**vars(self), "sheet": self.sheet or None}

    def sentences(self) -> list[str]:
        taken = ", ".join(f"{name} = '{heading}'" for name, heading in self.columns.items())
        where = f" of sheet '{self.sheet}'" if self.sheet else ""
        return [f"Read {self.rows:,} row{'s' * (self.rows != 1)}{where}, with the columns {taken}.", *self.notes]


@dataclass(eq=False)
class Table:
    columns: Sequence[Column]
    lines: np.ndarray  # of each row, in the file
    origin: Origin
    fields: Mapping[str, Field]
    found: dict[str, Column]  # by the field's name
    chosen: frozenset[str] = frozenset()  # the fields whose column the user named, or said to be absent

    def __len__(self) -> int:
        return len(self.lines)

    def get(self, name: str) -> Column | None:
        return self.found.get(name)

    def require(self, name: str) -> Column:
        if name not in self.found:
            field = self.fields[name]
            usual = listing((each.strip() for each in field.names.split(",")), 4)
            raise self.origin.error(
                f"no column is known as '{name}' (usual names: {usual}); name it with {field.option}. {self.choices}"
            )
        return self.found[name]

    def named(self, text: str, flag: str) -> Column:
        """The column of that heading or number, whether or not a field has it."""
        return _named_column(self.columns, text, flag)

    @property
    def unused(self) -> list[Column]:
        return [column for column in self.columns if column not in self.found.values()]

    def attach_units(self, name: str) -> None:
        """Where the column found as `unit` holds units of time, and so not machines, join them to `name`'s cells."""
        units, column = self.get("unit"), self.get(name)
        if units and column and all(map(_is_time_unit, dict.fromkeys(units.cells))):
            cells = [cell and f"{cell} {unit}" for cell, unit in zip(column.cells, units.cells, strict=True)]
            self.found[name] = joined = replace(column, raw=cells)
            self.columns = [joined if each is column else each for each in self.columns if each is not units]
            self.origin.note(f"'{self.found.pop('unit').heading}' gives the unit of '{column.heading}'.")

    def leave_out(self, reasons: Mapping[int, str]) -> None:
        """Drop rows, and note why."""
        kept = dict(zip(self.columns, _without(list(self.columns), reasons), strict=True))
        self.found = {name: kept[column] for name, column in self.found.items()}
        self.columns = list(kept.values())
        self.lines = self.columns[0].lines

    def note_unused(self) -> None:
        if unused := self.unused:
            self.origin.note(f"Columns not used: {listing(column.heading for column in unused)}.")

    def keep(self, *names: str) -> None:
        """Release the columns of all other fields."""
        self.found = {name: column for name, column in self.found.items() if name in names}

    @property
    def choices(self) -> str:
        return f"The columns are: {listing((column.heading for column in self.columns), 20)}."

    def reading(self) -> Reading:
        """What was read. Ask for it last, since reading a column may add a note."""
        taken = {name: self.found[name].heading for name in self.fields if name in self.found}
        return Reading(self.origin.file, self.origin.sheet, len(self), taken, tuple(self.origin.notes))


def _is_time_unit(cell: str) -> bool:
    """A capital such as D or S names a machine."""
    return cell not in ("D", "J", "S", "Y") and hours_in(table_unit(fold(cell)) or "") is not None


def read_table(
    source: TableLike,
    fields: Sequence[Field] = (),
    chosen: Mapping[str, str | None] | None = None,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    mend: Callable[[str], str] | None = None,
) -> Table:
    """The table in a file or a data frame, with the column of each of `fields` that it has.

    `chosen` gives, by field, the heading or the number of the column that the user named; an empty text means none.
    `mend` corrects the text of a delimited file before it is split.
    """
    named = {name: str(heading) for name, heading in (chosen or {}).items() if heading is not None}
    if decimal not in (None, ".", ","):
        raise DataError(f"--decimal {decimal}: the decimal mark is . or ,")
    sought = [*fields, *(Field(name, heading.replace(",", " ")) for name, heading in named.items())]
    file, opened = _open(source, None if sheet is None else str(sheet), sought, mend)
    origin = Origin(file, opened.name, opened.separator, decimal)
    if opened.rivals:
        origin.warn(f"only sheet '{opened.name}' is read, not {listing(opened.rivals)}; choose with --sheet")
    columns = _data_rows(_columns(opened, origin), opened.header.headings, fields)
    by_name = {field.name: field for field in fields}
    return Table(columns, columns[0].lines, origin, by_name, _match(columns, by_name, named), frozenset(named))


def _open(
    source: TableLike, sheet: str | None, fields: Sequence[Field], mend: Callable[[str], str] | None
) -> tuple[str, Sheet]:
    if not isinstance(source, str | os.PathLike):
        import pandas as pd

        if not isinstance(source, pd.DataFrame | pd.Series):
            raise DataError(f"a table is a file's path or a pandas DataFrame, not {type(source).__name__}")
        return FRAME, frame_sheet(pd.DataFrame(source))
    file, content = str(source), read_bytes(source)
    if content.startswith(_WORKBOOK_MARKS):
        from bnmaint.data.workbook import workbook_sheet

        return file, workbook_sheet(content, file, sheet, fields)
    if sheet is not None:
        raise DataError(Problem("this is not a workbook, so it has no sheets; leave out --sheet", file))
    if Path(file).suffix.lower() in (".yaml", ".yml", ".json", ".xml", ".pdf") or content.startswith(b"<"):
        raise DataError(Problem("this is not a table; give a CSV, TSV or xlsx file", file))
    text = decode_text(content, file, padded=True)
    return file, text_sheet(mend(text) if mend else text, file, fields)


def _columns(sheet: Sheet, origin: Origin) -> list[Column]:
    head = [line for line, _ in islice(sheet.rows, sheet.header.first)]
    above, header = head[: sheet.header.above], head[sheet.header.above :]
    if len(header) > 1:
        origin.note(f"The header is on {spell_lines(header)}.")
    if above:
        origin.note(f"Left out above the table: {spell_lines(above)}.")
    lines: list[int] = []
    cells: list[list[str]] = [[] for _ in sheet.header.headings]
    for chunk, parts in sheet.blocks(head[-1] if head else 0):
        if len(parts) > len(cells):
            cells += [[""] * len(lines) for _ in parts[len(cells) :]]
        parts += [("",) * len(chunk)] * (len(cells) - len(parts))
        for column, part in zip(cells, parts, strict=True):
            shared: dict[str, str] = {}  # repeated cells are kept once
            repeats = sheet.separator and len(set(part[:_PROBED])) < _PROBED
            column += map(shared.setdefault, part, part) if repeats else part
        lines += chunk
    if not lines:
        raise origin.error("there are no rows below the header" if sheet.header.headings else "the file is empty")
    origin.marks = sure_marks(cell for column in cells for cell in column[: layout.HEAD_ROWS])
    numbered = np.array(lines)
    return [
        Column(heading or f"column {i + 1}", column, numbered, origin)
        for i, (heading, column) in enumerate(zip_longest(sheet.header.headings, cells))
    ]


def _data_rows(columns: list[Column], headings: Sequence[str], fields: Sequence[Field]) -> list[Column]:
    """The columns without totals, comments and repeated headers, each of which is noted."""
    origin = columns[0].origin
    columns = _without(columns, other_rows(columns, headings, fields))
    if not len(columns[0].lines):
        raise origin.error("there are no rows of data below the header")
    for extra in columns[len(headings) :] if headings else ():
        Column("", extra.raw, extra.lines, origin).refuse(
            (row for row, cell in enumerate(extra.cells) if cell),
            "the row has more cells than the header, {} among them; put quotes round a cell that holds the separator",
        )
    named = [*headings, *[""] * len(columns)]
    columns = [column for column, name in zip(columns, named, strict=False) if name or any(map(str.strip, column.raw))]
    if ends_in_sums(columns, fields):
        origin.warn("the last row is the sum of the others, so it is left out as a total", int(columns[0].lines[-1]))
        return _without(columns, {len(columns[0].lines) - 1: "a total"})
    return columns


def _without(columns: list[Column], reasons: Mapping[int, str]) -> list[Column]:
    if not reasons:
        return columns
    lines, origin = columns[0].lines, columns[0].origin
    for reason in dict.fromkeys(reasons.values()):
        left_out = lines[sorted(row for row, why in reasons.items() if why == reason)]
        origin.note(f"Left out as {reason}: {spell_lines(left_out)}.")
    kept = np.ones(len(lines), bool)
    kept[list(reasons)] = False
    lines, keep = lines[kept], kept.tolist()
    return [Column(column.heading, list(compress(column.raw, keep)), lines, origin) for column in columns]


def _match(columns: Sequence[Column], fields: Mapping[str, Field], named: Mapping[str, str]) -> dict[str, Column]:
    found = {name: _named_column(columns, text, fields[name].option) for name, text in named.items() if text}
    for name, field in fields.items():
        free = [column for column in columns if column not in found.values() and name not in named]
        ranks = {column: rank for column in free if (rank := field.rank(column.heading)) is not None}
        ranks = {c: rank for c, rank in ranks.items() if not field.suits or field.suits(c.heading, c.first_cells)}
        best = [column for column, rank in ranks.items() if rank == min(ranks.values())]
        following = [column for before, column in pairwise(columns) if before is found.get(field.after)]
        best = [column for column in best if column in following] or best
        if len(best) > 1:
            places = listing(f"'{column.heading}' (column {columns.index(column) + 1})" for column in best)
            raise best[0].origin.error(f"{places} could each be '{name}'; choose one with {field.option}")
        if best:
            found[name] = best[0]
    return found


def _named_column(columns: Sequence[Column], text: str, flag: str) -> Column:
    origin, key = columns[0].origin, heading_keys(text)[:1]
    for found in (
        [column for column in columns if column.heading == text.strip()],
        [column for column in columns if key and heading_keys(column.heading)[:1] == key],
        [column for column in columns if key and key[0] in heading_keys(column.heading)],
        [column for place, column in enumerate(columns, 1) if str(place) == text.strip()],
    ):
        if len(found) > 1:
            places = listing(columns.index(column) + 1 for column in found)
            raise origin.error(f"{flag} {text}: columns {places} all have that name; give the number of one")
        if found:
            return found[0]
    raise origin.error(f"{flag}: there is no column '{text}'{suggest(text, [column.heading for column in columns])}")
