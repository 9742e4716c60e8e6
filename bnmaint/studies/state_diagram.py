"""The states and moves of a small chain, for a picture."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from bnmaint.engines.markov.diagram import Diagram, diagram
from bnmaint.model.model import Model
from bnmaint.studies.result import Result


@dataclass(frozen=True, repr=False)
class StateDiagram(Result):
    view: ClassVar[str] = "state_diagram"

    title: str
    time_unit: str
    chain: Diagram

    def _records(self) -> list[dict[str, Any]]:
        return [
            {
                "state": state.words.replace(":\n", ": ").replace("\n", "; "),
                "up": state.up,
                "start": state.start,
                "long_run": state.share,
            }
            for state in self.chain.states
        ]

    def _content(self) -> Mapping[str, Any]:
        key = "probability" if self.chain.steps else "rate"
        moves = [{"from": source, "to": target, key: rate} for (source, target), rate in self.chain.moves.items()]
        return {"of": self.chain.name, "states": self._records(), "moves": moves}


def state_diagram(model: Model, of: str) -> StateDiagram:
    """Of the system, a block or a component."""
    return StateDiagram(model.title, model.time_unit, diagram(model, of))
