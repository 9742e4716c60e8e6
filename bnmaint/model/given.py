"""The keys that a component has been given, by its types and by itself."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from bnmaint.errors import Error
from bnmaint.model.ledger import Ledger
from bnmaint.model.reading import Reader, Skip
from bnmaint.model.source import Source
from bnmaint.model.tree import Tree

_T = TypeVar("_T")


class Incomplete(Exception):
    """The keys given do not make a component. The text says what to add."""


@dataclass(slots=True)
class Given:
    """By dotted key. Components with the same `signature` have the same shape."""

    numbers: dict[str, int] = field(default_factory=dict)  # indices in the ledger
    words: dict[str, Any] = field(default_factory=dict)  # what is not a number: a slot's motif, a list's length
    causes: dict[str, str] = field(default_factory=dict)  # by slot
    common: dict[str, int] = field(default_factory=dict)  # capacity, cost_rate and count
    places: dict[str, tuple[int, str]] = field(default_factory=dict)  # the line and path of a slot or a policy's key

    def copy(self) -> Given:
        return Given(self.numbers.copy(), self.words.copy(), self.causes.copy(), self.common.copy(), self.places.copy())

    def drop(self, key: str) -> None:
        """Forget `key` and all below it, which a later layer replaces."""
        below = f"{key}."
        for table in (self.numbers, self.words, self.causes, self.places):
            for known in [known for known in table if known == key or known.startswith(below)]:
                del table[known]

    @property
    def signature(self) -> Hashable:
        return frozenset(self.numbers), frozenset(self.words.items())


@dataclass(frozen=True)
class Context:
    """What every part of one reading needs."""

    reader: Reader
    ledger: Ledger
    source: Source

    def file(self, node: Tree, path: str) -> Path:
        """A file or folder that the model names."""
        typed = self.reader.word(node, path)
        for spelling in (typed, typed.replace("\\", "/")):
            file = self.source.folder / spelling
            try:
                if file.exists():
                    self.source.inputs.add(file)
                    return file
            except (OSError, ValueError):
                break
        raise self.reader.fault(node.line, path, f"there is no '{typed}'; the name is relative to the model's folder")

    def once(self, key: Hashable, read: Callable[[], _T], line: int, path: str) -> _T:
        """What `read` finds in another file, which no variant of the model reads again."""
        if key not in self.source.read:
            try:
                self.source.read[key] = read()
            except Error as error:
                for problem in error.problems:
                    if problem.file:
                        self.reader.add(problem)
                    else:
                        self.reader.fault(line, path, problem.message)
                raise Skip from None
        return self.source.read[key]
