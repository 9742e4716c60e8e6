"""The JSON Schema with which an editor completes and checks a model file."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from bnmaint.data.files import FilePath
from bnmaint.model.motifs.library import with_files
from bnmaint.model.schema import model_schema


def schema(*, files: FilePath | Iterable[FilePath] = ()) -> dict[str, Any]:
    """The JSON Schema of a model file. It also knows the motifs in `files`, which are files or folders."""
    return model_schema(with_files(files))
