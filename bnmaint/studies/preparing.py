"""The arguments that every study of a model takes."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

from bnmaint.data.files import FilePath
from bnmaint.errors import ModelWarning
from bnmaint.model.loading import load
from bnmaint.model.model import Model

ModelLike = Model | FilePath | Mapping[str, Any]
Changes = Mapping[str, Any] | None
Time = float | str | None

_MOST_WARNINGS = 10


def prepare(model: ModelLike, scenario: str | None = None, set: Changes = None, at: Time = None) -> Model:
    """The model that the question is about, with its warnings issued."""
    ready = (model if isinstance(model, Model) else load(model)).variant(scenario, set, at)
    for problem in ready.warnings[:_MOST_WARNINGS]:
        warnings.warn(str(problem), ModelWarning, stacklevel=3)
    if len(ready.warnings) > _MOST_WARNINGS:
        warnings.warn(f"... and {len(ready.warnings) - _MOST_WARNINGS:,} more", ModelWarning, stacklevel=3)
    return ready
