"""The cells of a workbook: xlsx, xlsm, xlsb, xls or ods."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from itertools import chain, islice
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from bnmaint.data.layout import HEAD_ROWS, Header, Row, find_header, is_figure
from bnmaint.data.names import Field, fold
from bnmaint.data.sheets import Sheet, cell_text, filled
from bnmaint.errors import DataError, Problem, suggest

MOST_CELLS = 100_000_000  # in the rectangle that a sheet's filled cells span
MOST_UNPACKED_BYTES = 2 << 30

_FAR_CELL = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)')
_UNCOMPUTED = re.compile(rb'<c r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError, KeyError, RuntimeError)


def workbook_sheet(content: bytes, file: str, wanted: str | None, fields: Sequence[Field]) -> Sheet:
    """The sheet named, or else the first of the visible ones that names the most fields."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [_read(book, name, content, file, fields) for name in _candidates(book, wanted, file)]
    except PasswordError:
        raise DataError(Problem("the workbook has a password; save a copy without one", file)) from None
    except _DAMAGE as failure:
        raise DataError(Problem(f"not a workbook that can be read ({failure}); save it again as xlsx", file)) from None
    if not sheets:
        raise DataError(Problem("the workbook has no visible sheet; name one with --sheet", file))
    scores = [score for score, _ in sheets]
    best, *rivals = [sheet for score, sheet in sheets if score == max(scores)]
    return Sheet(best.rows, best.header, name=best.name, rivals=tuple(sheet.name for sheet in rivals))


def _candidates(book: CalamineWorkbook, wanted: str | None, file: str) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    for same in (str, fold):
        if found := [name for name in names if same(name) == same(wanted)]:
            return found[:1]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return [names[int(wanted) - 1]]
    raise DataError(Problem(f"there is no sheet '{wanted}'{suggest(wanted, names)}", file))


def _read(
    book: CalamineWorkbook, name: str, content: bytes, file: str, fields: Sequence[Field]
) -> tuple[tuple[bool, int, bool], Sheet]:
    """A sheet, after a score of how much it looks like the table wanted."""
    faults = _faulty_cells(_sheet_xml(content, name, file), name, file)
    sheet = book.get_sheet_by_name(name)
    cells: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (row, column), text in faults.items():
        if row < len(cells) and column < len(cells[row]):
            cells[row][column] = text
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for below in cells[top + 1 : bottom + 1]:
            if left < len(below):
                below[left] = cells[top][left]
    rows = filled(enumerate((list(map(cell_text, row)) for row in cells), 1))
    head = list(islice(rows, HEAD_ROWS))
    texts: list[Row] = [row for _, row in head]
    header = find_header(texts, fields) if head else Header([], 0, 0)
    body = texts[header.first :]
    score = bool(body), header.known, 2 * sum(any(map(is_figure, row)) for row in body) > len(body)
    return score, Sheet(chain(head, rows), header, name=name)


def _sheet_xml(content: bytes, name: str, file: str) -> bytes:
    """The XML of a sheet of an xlsx file; nothing for another kind of workbook."""
    if not content.startswith(b"PK"):
        return b""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise DataError(Problem(f"unpacked, it is over the limit of {MOST_UNPACKED_BYTES >> 30} GiB", file))
        if "xl/workbook.xml" not in archive.namelist():
            return b""
        listed = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
        links = [link for sheet in listed if sheet.get("name") == name for link in sheet.attrib.items()]
        for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels")):
            if any(key.endswith("}id") and value == link.get("Id") for key, value in links):
                target = link.get("Target", "")
                return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    return b""


def _faulty_cells(xml: bytes, name: str, file: str) -> dict[tuple[int, int], str]:
    """Errors and formulas never computed, which the reader would give as empty cells. Refuses a vast sheet."""
    width = max(map(_column_index, set(_FAR_CELL.findall(xml))), default=25) + 1
    last_filled = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"), 0)
    last_row = re.match(rb'<row r="(\d+)"', xml[max(xml.rfind(b"<row ", 0, last_filled), 0) : last_filled])
    if last_row and int(last_row[1]) * width > MOST_CELLS:
        message = (
            f"sheet '{name}' spans over the limit of {MOST_CELLS:,} cells; delete any stray cell far from the table"
        )
        raise DataError(Problem(message, file))
    errors = _ERROR_CELL.findall(xml) if b' t="e"' in xml else []
    formulas = [(*place, b"=" + text) for *place, text in _UNCOMPUTED.findall(xml)] if b"</f>" in xml else []
    return {(int(row) - 1, _column_index(column)): text.decode() for column, row, text in errors + formulas}


def _column_index(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1
