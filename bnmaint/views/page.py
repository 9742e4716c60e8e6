"""A result as a person reads it, before it is set for a terminal or a browser."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

MOST_ROWS = 30


@dataclass(frozen=True)
class Table:
    """Cells of plain text. `align` has `l` or `r` for each column; by default all but the first are figures."""

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    align: str = ""
    note: str = ""

    @property
    def sides(self) -> str:
        return self.align or "l" + "r" * (len(self.columns) - 1)

    @property
    def headed(self) -> bool:
        return any(self.columns)


@dataclass(frozen=True)
class Page:
    """A title, tables, a one-line conclusion, and notes on the method and its limits."""

    title: str
    tables: Sequence[Table]
    conclusion: str = ""
    notes: Sequence[str] = field(default_factory=tuple)


def facts(pairs: Sequence[tuple[str, str]], title: str = "") -> Table:
    """Labels and their values, with no header."""
    return Table(("", ""), pairs, title, "ll")


def cut_note(shown: int, total: int, what: str) -> str:
    """The note under a table that shows only its first rows."""
    return f"The first {shown:,} of {total:,} {what}; --json gives them all." if total > shown else ""
