"""One column of a table: its cells as text, and their places for messages."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np

from bnmaint.data.names import factorize, heading_unit, is_missing
from bnmaint.errors import DataError, ModelWarning, Problem

MOST_BAD_CELLS = 10  # named in one message
_SAMPLED = 50
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\u200b\u200e\u200f\u2060\ufeff\u00ad]")


@dataclass(eq=False)
class Origin:
    """What the columns of one table share. `notes` gathers all that was left out or assumed in reading it."""

    file: str
    sheet: str = ""
    separator: str = ""
    decimal: str | None = None  # the decimal mark, if the user named it
    marks: frozenset[str] = frozenset()  # the decimal marks that the first rows show beyond doubt
    notes: list[str] = field(default_factory=list)
    warned: set[str] = field(default_factory=set)

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def warn(self, message: str, line: int = 0) -> None:
        """Say something that may make the answer wrong."""
        if (text := str(Problem(message, self.file, line))) not in self.warned:
            self.warned.add(text)
            warnings.warn(text, ModelWarning, stacklevel=2)

    def error(self, message: str, line: int = 0) -> DataError:
        return DataError(Problem(message, self.file, line))


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    raw: Sequence[str]
    lines: np.ndarray
    origin: Origin

    @cached_property
    def cells(self) -> list[str]:
        """Each cell on one line, without stray spaces or invisible characters."""
        text = "|".join(self.raw)
        if text.isprintable() and not any(gap in f"|{text}|" for gap in ("  ", "| ", " |")):
            return list(self.raw)
        tidy = {cell: " ".join(_INVISIBLE.sub("", cell).split()) for cell in set(self.raw)}
        return [cell if tidy[cell] == cell else tidy[cell] for cell in self.raw]

    @property
    def first_cells(self) -> list[str]:
        """Enough of those that are filled to tell what the column holds."""
        return [cell for cell in map(str.strip, self.raw[:_SAMPLED]) if not is_missing(cell)]

    @property
    def unit(self) -> str:
        """The unit that the heading names, if any."""
        return heading_unit(self.heading)

    def categories(self) -> tuple[list[str], np.ndarray]:
        """The distinct names, and each row's place among them.

        Names that differ only in case or spaces are one, under its commonest spelling.
        """
        spellings, codes = factorize(self.cells)
        keys, merged = factorize([name_key(name) for name in spellings])
        names = [""] * len(keys)
        for i in np.argsort(-np.bincount(codes), kind="stable")[::-1].tolist():
            names[merged[i]] = unicodedata.normalize("NFC", spellings[i])
        return names, merged[codes]

    def problem(self, row: int, message: str) -> Problem:
        return Problem(message, self.origin.file, int(self.lines[row]), self.heading)

    def refuse(self, rows: Iterable[int] | np.ndarray, why: str | Callable[[int], str]) -> None:
        """Raise DataError if there are any `rows`, given as indices or a mask. `{}` in `why` stands for the cell."""
        if isinstance(rows, np.ndarray) and rows.dtype == bool:
            rows = np.flatnonzero(rows)
        waiting = iter(rows)
        problems = [
            self.problem(row, why(row) if callable(why) else why.replace("{}", self.quoted(row)))
            for row in islice(waiting, MOST_BAD_CELLS)
        ]
        if more := sum(1 for _ in waiting):
            problems.append(Problem(f"and {more:,} more like these", self.origin.file, key=self.heading))
        if problems:
            raise DataError(*problems)

    def quoted(self, row: int) -> str:
        cell = self.cells[row]
        return "an empty cell" if not cell else f"'{cell}'" if len(cell) <= 60 else f"'{cell[:57]}...'"


def name_key(name: str) -> str:
    """What two spellings of one unit or cause share."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".") or name


def spell_lines(lines: Sequence[int] | np.ndarray, most: int = 6) -> str:
    """`line 4`, or `lines 4, 9 and 12 more`."""
    more = f" and {len(lines) - most:,} more" if len(lines) > most else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(str(int(line)) for line in lines[:most])}{more}"
