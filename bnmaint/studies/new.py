"""A model to start from."""

from __future__ import annotations

from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any, ClassVar

from bnmaint.data.files import FilePath, write_file
from bnmaint.errors import DataError, Problem
from bnmaint.studies.result import Result


@dataclass(frozen=True, repr=False)
class Written(Result):
    """A file that was written. `advice` says what to do with it."""

    view: ClassVar[str] = "written"
    file: Path
    what: str
    advice: tuple[str, ...] = ()

    def _content(self) -> dict[str, Any]:
        return {"file": str(self.file), "notes": self.advice}

    def _records(self) -> list[dict[str, Any]]:
        return [{"file": str(self.file)}]


def new(file: FilePath) -> Written:
    """Write a commented starter model. A file that exists is never replaced."""
    if Path(file).exists():
        raise DataError(Problem("already exists, and is never overwritten; choose another name", str(file)))
    written = write_file(file, files("bnmaint.model").joinpath("starter.yaml").read_text("utf-8"))
    return Written(written, "a starter model", (f"Edit it, then run: bnmaint compare {written}",))
