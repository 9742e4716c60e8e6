"""The cells of a delimited text file or a data frame, before anything is made of them."""

from __future__ import annotations

import csv
import datetime
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, repeat, zip_longest
from operator import itemgetter
from typing import TYPE_CHECKING

from bnmaint.data.layout import HEAD_ROWS, Header, Row, find_header
from bnmaint.data.names import Field
from bnmaint.errors import DataError, Problem

if TYPE_CHECKING:
    import pandas as pd

_SEPARATORS = "\t;|, "  # in order of preference: a comma may be a decimal mark
_NO_SEPARATOR = "\x1f"
_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_BLOCK = 1 << 17
_CHUNK = 500  # rows turned into columns at a time; more would only feed the garbage collector

Block = tuple[Sequence[int], list[Sequence[str]]]  # the line numbers of some rows, and their columns


class Exact(str):
    """The text of a number that was stored as a number, so that its point is a decimal one."""

    __slots__ = ()


@dataclass(frozen=True)
class Sheet:
    """`rows` gives each row that is not empty, after its line number. It can be gone through once."""

    rows: Iterator[tuple[int, Row]]
    header: Header
    separator: str = ""
    name: str = ""
    rivals: tuple[str, ...] = ()  # other sheets of the workbook that hold such a table too
    unquoted: str = ""  # the whole text, if it can be split at each separator

    def blocks(self, after: int) -> Iterator[Block]:
        """The rows that remain once those up to the line `after` have been taken."""
        if not self.unquoted:
            return _transposed(self.rows)
        return _split(
            self.unquoted.split("\n", after)[-1] if self.unquoted.count("\n") >= after else "", after, self.separator
        )


def _transposed(rows: Iterator[tuple[int, Row]]) -> Iterator[Block]:
    while chunk := list(islice(rows, _CHUNK)):
        yield list(map(itemgetter(0), chunk)), list(zip_longest(*map(itemgetter(1), chunk), fillvalue=""))


def _split(text: str, line: int, separator: str) -> Iterator[Block]:
    """A block whose rows are all filled and of one width is cut into columns at once."""
    for block in _blocks(text):
        lines = block.removesuffix("\n").split("\n")
        numbers, line = range(line + 1, line + 1 + len(lines)), line + len(lines)
        widths = set(map(str.count, lines, repeat(separator)))
        width, cells = max(widths) + 1, separator.join(lines).split(separator)
        if len(widths) == 1 and all(map(str.strip, cells[::width])):
            yield numbers, [cells[place::width] for place in range(width)]
        else:
            yield from _transposed(filled(zip(numbers, map(str.split, lines, repeat(separator)), strict=True)))


def cell_text(value: object) -> str:
    """A typed cell as the text that says the same."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else Exact(float(value))
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        return f"{'-' * (value.total_seconds() < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value)


def filled(rows: Iterable[tuple[int, Row]]) -> Iterator[tuple[int, Row]]:
    return (each for each in rows if "".join(each[1]).strip())


def frame_sheet(frame: pd.DataFrame) -> Sheet:
    """A data frame's rows, numbered as in a file with a header line. A named index is a column."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    headings = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame.columns]
    columns = [
        ["" if gap else cell_text(value) for value, gap in zip(cells.tolist(), cells.isna().tolist(), strict=True)]
        for _, cells in frame.items()
    ]
    return Sheet(filled(enumerate(zip(*columns, strict=True), 2)), Header(headings, 0, 0))


def text_sheet(text: str, file: str, fields: Sequence[Field]) -> Sheet:
    hint = _HINT.match(text)
    text = "\n" + text[hint.end() :] if hint else text
    sample = list(islice(_lines(text), 2 * HEAD_ROWS))
    best = (-1, 0.0)
    separator, header = _NO_SEPARATOR, None
    for candidate in hint[1] if hint else _SEPARATORS:
        if candidate == " " and header and header.headings and best[1] > 0.9:
            break  # the spaces of headings and dates may line up by chance
        rows = _sample_rows(sample, candidate)
        found = find_header(rows, fields) if any(len(row) > 1 for row in rows) else None
        if found and (score := _score(rows, found, candidate)) > best:
            best, separator, header = score, candidate, found
    if header is None:
        rows = _sample_rows(sample, separator)
        header = find_header(rows, fields) if rows else Header([], 0, 0)
    rows_read = _records(text, separator, file)
    if separator == _NO_SEPARATOR:
        # Only a file whose separator is the comma has to quote a comma.
        separator = "," if any(re.fullmatch(r'"\d+,[\d.,]+"\n?', line) for line in sample) else ""
        return Sheet(rows_read, header, separator)
    plain = separator != " " and not any(mark in text for mark in ('"', "\r"))
    return Sheet(rows_read, header, separator, unquoted=text if plain else "")


def _score(rows: Sequence[Row], header: Header, separator: str) -> tuple[int, float]:
    """How well a separator splits the file: the fields it reveals, then the share of rows as wide as the header."""
    body = rows[header.first :]
    width = len(header.headings or body[0])
    split = sum(len(row) > 1 for row in body) >= len(body) / 2
    if width < 2 or not split or (separator == " " and header.known < 2):
        return -1, 0.0
    return header.known, sum(len(row) == width for row in body) / max(len(body), 1)


def _sample_rows(lines: Sequence[str], separator: str) -> list[Row]:
    try:
        rows = [row for _, row in filled(enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=True)))]
    except (csv.Error, ValueError):
        return []
    return rows[:HEAD_ROWS]


def _lines(text: str) -> Iterator[str]:
    return chain.from_iterable(map(io.StringIO, _blocks(text)))


def _blocks(text: str) -> Iterator[str]:
    """Whole lines, so few at a time that their copy takes little memory."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        yield text[start:end]
        start = end


def _records(text: str, separator: str, file: str) -> Iterator[tuple[int, Row]]:
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    line, lines = 1, None
    unclosed = "a quote opens here and is not closed at the end of its cell; close it, or remove it"
    try:
        for row in reader:
            # A stray quote would swallow the rows below it, so a record of several lines must be well formed.
            if reader.line_num > line:
                lines = lines or text.split("\n")
                record = re.sub(r'" +(?=[,;\t|]|$)', '"', "\n".join(lines[line - 1 : reader.line_num]))
                list(csv.reader([record], delimiter=separator, skipinitialspace=True, strict=True))
            if row and (row[0].strip() or "".join(row).strip()):
                yield line, row
            line = reader.line_num + 1
    except csv.Error as failure:
        too_long = f"a cell is over the limit of {csv.field_size_limit():,} characters, or {unclosed}"
        raise DataError(Problem(too_long if "limit" in str(failure) else unclosed, file, line)) from None
