"""What a derivation is made of."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

MOST_TERMS = 12  # that are written out in one sum or product


class Line(NamedTuple):
    quantity: str
    working: str  # a formula in names, then `=` and the same in numbers; or either alone; or words
    value: float | None


class Step(NamedTuple):
    title: str
    lines: Sequence[Line]
    note: str = ""

    def content(self) -> dict[str, Any]:
        return {"title": self.title, "lines": [line._asdict() for line in self.lines], "note": self.note}


def figure(value: float) -> str:
    """Six digits, and more where those would hide how far a probability is from 1."""
    return f"{value:.12g}" if 0 < 1 - value < 1e-4 else f"{value:.6g}"


def chain(terms: Iterable[str], sign: str) -> str:
    listed = list(terms)
    if len(listed) > MOST_TERMS:
        listed = [*listed[:3], f"... ({len(listed):,} in all)"]
    return f" {sign} ".join(listed)


def mean(pairs: Iterable[tuple[float, float]]) -> tuple[str, float]:
    """The working and the value of a sum of shares times values."""
    kept = [(share, value) for share, value in pairs if share]
    terms = [" × ".join(figure(each) for each in pair if each != 1) or "1" for pair in kept if pair[1]]
    return chain(terms, "+"), sum(share * value for share, value in kept)


def spelled(states: Mapping[str, str]) -> str:
    return ", ".join(f"{node} = {state}" for node, state in states.items())


def given(states: Mapping[str, str]) -> str:
    return f" | {spelled(states)}" if states else ""
