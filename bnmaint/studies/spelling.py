"""Paths as users type them, and what setting one replaces."""

from __future__ import annotations

from bnmaint.errors import ModelError
from bnmaint.model.loading import locate
from bnmaint.model.model import Model
from bnmaint.model.plain import RIVAL


def canonical(model: Model, path: str) -> str:
    """The path as the model's numbers spell it. One that names no number is left as it is."""
    if path in model.numbers.index or getattr(model.source, "owners", None) is None or path == "system":
        return str(path)
    try:
        return locate(model, path).path
    except ModelError:
        return str(path)


def covers(outer: str, path: str) -> bool:
    """Whether setting `outer` replaces what is at `path`: it, what it holds, or its other form, as mttf for a rate."""
    owner, _, key = outer.rpartition(".")
    return path == outer or path.startswith(f"{outer}.") or (key in RIVAL and path == f"{owner}.{RIVAL[key]}")
