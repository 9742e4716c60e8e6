"""What `fmeca` answers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from bnmaint.data.table import Reading
from bnmaint.studies.result import Result

Number = int | float


class Mode(NamedTuple):
    criticality: Number
    rank: int  # 1 + the number of modes that are more critical
    critical: bool
    item: str
    mode: str
    cause: str
    action: str
    scores: Mapping[str, Number]  # of a class, its place from 1
    classes: Mapping[str, str]  # as typed
    line: int


class Item(NamedTuple):
    """An item is as critical as its worst mode. The rest is known when a model is given, and holds the item."""

    criticality: Number
    rank: int
    modes: tuple[str, ...]
    components: tuple[str, ...] = ()
    birnbaum: float | None = None
    importance: float | None = None  # the share of the system's unavailability that would go if it never failed
    importance_rank: int | None = None


class Matrix(NamedTuple):
    """`cells` has a row for each severity and a column for each occurrence, mildest first, and holds the modes' IDs."""

    severity: Sequence[str]
    occurrence: Sequence[str]
    cells: Sequence[Sequence[Sequence[str]]]


@dataclass(frozen=True, eq=False, repr=False)
class Fmeca(Result):
    """The modes and the items, most critical first."""

    view: ClassVar[str] = "fmeca"

    modes: Mapping[str, Mode]
    items: Mapping[str, Item]
    matrix: Matrix
    threshold: Number  # the least criticality of a critical point
    threshold_given: bool
    by_classes: Mapping[str, bool]  # for each of severity, occurrence and detection that the worksheet has
    reading: Reading
    model: str | None = None
    unlisted: Sequence[tuple[str, float]] = ()  # the model's components that no item stands for, with their importance

    @property
    def critical(self) -> list[str]:
        return [name for name, mode in self.modes.items() if mode.critical]

    @property
    def severe(self) -> list[str]:
        """The modes of the worst severity found that are not critical points."""
        worst = max(mode.scores["severity"] for mode in self.modes.values())
        return [name for name, mode in self.modes.items() if mode.scores["severity"] == worst and not mode.critical]

    @property
    def underrated(self) -> str | None:
        """The item whose rank in the model is furthest above its place among the same items in the worksheet."""
        known = {name: item for name, item in self.items.items() if item.importance_rank}
        first: dict[int, int] = {}
        for place, item in enumerate(known.values(), 1):
            first.setdefault(item.rank, place)
        gaps = {name: first[item.rank] - (item.importance_rank or 0) for name, item in known.items()}
        return max(gaps, key=gaps.__getitem__) if any(gap > 0 for gap in gaps.values()) else None

    def _content(self) -> Mapping[str, Any]:
        items = {name: item._asdict() for name, item in self.items.items()}
        content = {
            "modes": {name: _flat(mode) for name, mode in self.modes.items()},
            "critical": self.critical,
            "threshold": self.threshold,
            "severe": self.severe,
            "items": {n: {k: item[k] for k in (item if self.model else Item._fields[:3])} for n, item in items.items()},
            "matrix": self.matrix._asdict(),
            "method": "exact",
            "read": self.reading.content(),
        }
        return {**content, "unlisted": dict(self.unlisted)} if self.model else content

    def _records(self) -> list[dict[str, Any]]:
        return [{"id": name, **_flat(mode)} for name, mode in self.modes.items()]


def _flat(mode: Mode) -> dict[str, Any]:
    rest = {key: value for key, value in mode._asdict().items() if key not in ("scores", "classes")}
    return {**rest, **mode.scores, **{f"{name}_class": text for name, text in mode.classes.items()}}
