"""A model that follows its files."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bnmaint.errors import Error
from bnmaint.model.loading import load
from bnmaint.model.model import Model
from bnmaint.studies.preparing import ModelLike, Time, prepare
from bnmaint.studies.what_if import Supposition, WhatIf


class Watched:
    """While a file has a fault, the last model that loaded stays in use, and `fault` says what is wrong."""

    def __init__(
        self, model: ModelLike, scenario: str | None, changes: Mapping[str, Any], at: Time, top_gate: str | None
    ) -> None:
        loaded = model if isinstance(model, Model) else load(model, top_gate=top_gate)
        self.scenario, self.changes, self.at, self.top_gate = scenario or "", changes, at, top_gate
        # A model that was handed over may have changes that its file has not.
        self.file = "" if isinstance(model, Model) else loaded.source.file
        self.what_if = WhatIf(prepare(loaded, None, changes, at))
        self.what_if.outcome(Supposition(self.scenario))
        self.fault, self.edition = "", 0
        self._stamps = self._stamp()

    def _stamp(self) -> dict[Path, tuple[int, int] | None]:
        def stamp(file: Path) -> tuple[int, int] | None:
            try:
                status = os.stat(file)
            except OSError:
                return None
            return status.st_mtime_ns, status.st_size

        return {file: stamp(file) for file in self.what_if.model.source.inputs} if self.file else {}

    def refresh(self) -> None:
        stamps = self._stamp()
        if stamps == self._stamps:
            return
        self.edition += 1
        try:
            model = load(self.file, top_gate=self.top_gate).variant(None, self.changes, self.at)
            self.what_if, self.fault = WhatIf(model), ""
        except Error as error:
            self.fault = str(error)
        # The earlier stamps stand, so that an edit made during the loading is not missed.
        self._stamps = {file: stamps.get(file, now) for file, now in self._stamp().items()}
