"""The error types, and the wording that they share."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

MOST_PROBLEMS_SHOWN = 50
_MOST_CANDIDATES = 20_000


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input, and where it is."""

    message: str
    file: str = ""
    line: int = 0
    key: str = ""

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line > 0 else self.file
        return ": ".join(part for part in (place, self.key, self.message) if part)


class Error(Exception):
    """Bad input. `problems` holds each fault with its place."""

    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if len(self.problems) > len(lines):
            lines.append(f"... and {len(self.problems) - len(lines):,} more")
        return "\n".join(lines)


class ModelError(Error):
    """A model, or a question put to it, that cannot be answered as written."""


class Unsupported(ModelError):
    """A valid model that one engine cannot take, by its nature or its size. `crosscheck` skips that engine."""


class DataError(Error):
    """A file that cannot be read or written, or a table that cannot be used."""


class ModelWarning(UserWarning):
    """Something in a model that is allowed, and probably not meant."""


def listing(names: Iterable[object], most: int = 12) -> str:
    """The names separated by commas, cut short after `most`."""
    first = [str(name) for name in islice(names, most + 1)]
    return ", ".join(first[:most]) + (", ..." if len(first) > most else "")


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: its nearest neighbour, and the choices when they are few."""
    names = [str(name) for name in islice(known, _MOST_CANDIDATES)]
    folded = {name.casefold(): name for name in names}
    near = difflib.get_close_matches(word.casefold()[:200], folded, n=1, cutoff=0.6)
    guess = f"; did you mean '{folded[near[0]]}'?" if near else "."
    if not names or (near and len(names) > 6):
        return guess
    return f"{guess} The choices are: {listing(names, 20)}{'.' * (len(names) <= 20)}"
