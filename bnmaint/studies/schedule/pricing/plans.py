"""Sequences of actions, each with the state that it leads to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bnmaint.studies.schedule.pricing.layout import COST, HEAD, TIME

NONE = -1  # fills a sequence after its end
MOST_STEPS = 10_000  # of one plan


@dataclass(frozen=True)
class Plans:
    states: np.ndarray
    steps: np.ndarray  # the actions done, a row for each plan
    lengths: np.ndarray

    def __len__(self) -> int:
        return len(self.states)

    def __getitem__(self, rows: np.ndarray | slice) -> Plans:
        return Plans(self.states[rows], self.steps[rows], self.lengths[rows])

    def __add__(self, other: Plans) -> Plans:
        width = max(self.steps.shape[1], other.steps.shape[1])
        return Plans(
            np.concatenate([self.states, other.states]),
            np.concatenate([widened(self.steps, width), widened(other.steps, width)]),
            np.concatenate([self.lengths, other.lengths]),
        )

    @property
    def times(self) -> np.ndarray:
        """When the next action falls due; the horizon, for a plan that reaches it."""
        return self.states[:, TIME]

    @property
    def costs(self) -> np.ndarray:
        """Of the actions and the expected repairs, up to `times`."""
        return self.states[:, COST]

    def own(self, column: int) -> np.ndarray:
        """One of the components' columns, by plan and component."""
        return self.states[:, HEAD + column :: 3]

    def sequence(self, row: int) -> np.ndarray:
        return self.steps[row, : self.lengths[row]].copy()


def widened(steps: np.ndarray, width: int) -> np.ndarray:
    if steps.shape[1] >= width:
        return steps
    wider = np.full((len(steps), width), NONE, dtype=np.int16)
    wider[:, : steps.shape[1]] = steps
    return wider
