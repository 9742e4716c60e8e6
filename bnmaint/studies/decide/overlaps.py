"""Decisions that set the same path. The later one holds, as with a repeated `--set`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from bnmaint.errors import ModelError
from bnmaint.model.model import Model
from bnmaint.model.plain import RIVAL
from bnmaint.studies.decide.plans import Space


class Overlap(NamedTuple):
    paths: frozenset[str]  # one, or the two forms of one number, as mttf and failure_rate
    warning: str  # empty when all set the same value


def overlaps(model: Model, space: Space) -> list[Overlap]:
    """Refuses an overlap with a range, which would then have nothing left to choose."""
    settings: dict[frozenset[str], list[tuple[str, str, Any]]] = {}
    for name, decision in space.decisions.items():
        own = [(decision.vary, None)] if decision.vary else []
        for path, value in own or (item for option in decision.options.values() for item in option.set.items()):
            settings.setdefault(_forms(path), []).append((name, path, value))
    found = []
    for paths, each in settings.items():
        (first, path, value), last = each[0], each[-1][0]
        if first == last:
            continue
        both = f"'{first}' and '{last}' both set {path}"
        if any(space.decisions[name].vary for name, _, _ in each):
            message = f"{both}, so one would undo the other; make them one decision"
            raise ModelError(replace(model.problem(message), line=space.decisions[last].line, key=f"decisions.{last}"))
        advice = "give each its own block, and set `blocks.NAME`" if path == "system" else "make them one decision"
        warning = f"{both}. A plan that takes both pays for both, and only '{last}' holds there; to add up, {advice}."
        found.append(Overlap(paths, warning if any(other[1:] != (path, value) for other in each) else ""))
    return found


def merged(options: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """The changes of several options as one, a section coming before what is in it."""
    latest = {_forms(path): (path, value) for changes in options for path, value in changes.items()}
    return dict(sorted(latest.values(), key=lambda item: item[0].count(".")))


def _forms(path: str) -> frozenset[str]:
    holder, _, key = path.rpartition(".")
    plain = key in RIVAL and holder.count(".") == 1
    return frozenset((path, f"{holder}.{RIVAL[key]}") if plain else (path,))
