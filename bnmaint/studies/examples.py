"""The case studies that come with the package."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from bnmaint.data.files import read_text
from bnmaint.model import shipped, tree
from bnmaint.studies.result import Result


class CaseStudy(NamedTuple):
    name: str
    title: str
    description: str
    folder: Path


@dataclass(frozen=True, repr=False)
class Examples(Result):
    view: ClassVar[str] = "examples"
    examples: tuple[CaseStudy, ...]

    def _content(self) -> dict[str, Any]:
        return {"examples": {each["name"]: each for each in self._records()}}

    def _records(self) -> list[dict[str, Any]]:
        return [{**each._asdict(), "folder": str(each.folder)} for each in self.examples]


def examples() -> Examples:
    """The case studies. Any command takes the name of one as its model."""
    found = []
    for name, file in shipped.case_studies().items():
        document = tree.parse(read_text(file), str(file), [])
        assert isinstance(document, tree.Keys)
        title, description = (str(document.get(key, "")).strip() for key in ("name", "description"))
        found.append(CaseStudy(name, title, description, file.parent))
    return Examples(tuple(found))
