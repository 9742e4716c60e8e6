"""What a model was made from, kept so that it can be made again with changes."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bnmaint.model.tree import Keys, keys

if TYPE_CHECKING:
    from bnmaint.model.paths import Owners


@dataclass(frozen=True, eq=False)
class Source:
    file: str = ""  # as the user named it; empty for a dict
    text: str = ""
    document: Keys = field(default_factory=keys)  # with every change so far applied
    folder: Path = Path()  # the files that the model names are relative to it
    # What other files gave, by what was asked of them. All variants of a model share it, and so read each file once.
    read: dict[Any, Any] = field(default_factory=dict)
    inputs: set[Path] = field(default_factory=set)  # those files, and the model's own
    owners: Owners | None = None
