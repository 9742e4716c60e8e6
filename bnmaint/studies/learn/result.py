"""The answer of `learn`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from bnmaint.data.table import Reading
from bnmaint.model.motifs.scope import Scope
from bnmaint.studies.learn.counting import Estimate
from bnmaint.studies.learn.writing import draft
from bnmaint.studies.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class Learning(Result):
    """`parameters` are by their keys in a component, such as `logistics.no_spare`."""

    view = "learn"

    reading: Reading
    confidence: float
    parameters: Mapping[str, Estimate]
    scope: Scope
    given: Mapping[str, Any]
    motif_files: Sequence[str]
    written: Mapping[str, str] = field(default_factory=dict)

    @property
    def motif(self) -> str:
        return self.scope.motif.name

    @property
    def unlearned(self) -> list[str]:
        keys = (
            scope.key(name)
            for scope in self.scope.all
            for name, parameter in scope.motif.parameters.items()
            if parameter.kind in ("number", "list", "life")
        )
        return [key for key in keys if key not in self.parameters]

    def to_model(self) -> dict[str, Any]:
        """What `--output` writes, ready for `bnmaint.load`."""
        return draft(self.reading.file, self.scope, self.parameters, self.given, list(self.motif_files))[0].document

    def _content(self) -> Mapping[str, Any]:
        return {
            "motif": self.motif,
            "parameters": {key: vars(each) for key, each in self.parameters.items()},
            "unlearned": self.unlearned,
            "confidence": self.confidence,
            "method": "exact",
            "read": self.reading.content(),
            "written": self.written,
        }

    def _records(self) -> list[dict[str, Any]]:
        return [
            {"parameter": key, "value": each.value, "count": each.count, "trials": each.trials}
            | dict(zip(("low", "high"), each.interval, strict=True))
            for key, each in self.parameters.items()
        ]
