"""The model and its scenarios solved on common draws, a block at a time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bnmaint.engines.interface import Progress
from bnmaint.engines.parallel import map_chunks
from bnmaint.errors import Problem
from bnmaint.model.model import Model
from bnmaint.studies.batch import Solver
from bnmaint.studies.sampling import Sampler


class Case(NamedTuple):
    model: Model
    drawn: tuple[str, ...]  # the uncertain numbers that it uses and has not settled


class Outcomes(NamedTuple):
    """By sample; NaN where the draw makes the model invalid."""

    up: np.ndarray
    down: np.ndarray
    cost: np.ndarray
    problem: Problem | None


@dataclass(frozen=True, eq=False)
class Job:
    cases: Mapping[str, Case]
    sampler: Sampler

    @cached_property
    def solvers(self) -> dict[str, Solver]:
        return {name: Solver(case.model) for name, case in self.cases.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        return Job, (self.cases, self.sampler)  # a worker builds its own solvers

    def __call__(self, index: int, _: np.random.Generator) -> dict[str, Outcomes]:
        draws, outcomes = self.sampler.block(index), {}
        for name, case in self.cases.items():
            found = self.solvers[name].figures({path: draws[path] for path in case.drawn}, self.sampler.length(index))
            outcomes[name] = Outcomes(found.up.copy(), found.down.copy(), found.cost, found.problem)
        return outcomes

    def run(self, workers: int | None, cluster: str | None, progress: Progress | None) -> dict[str, Outcomes]:
        blocks = []
        for block in map_chunks(self, self.sampler.blocks, seed=self.sampler.seed, workers=workers, cluster=cluster):
            blocks.append(block)
            if progress:
                progress(len(blocks) / self.sampler.blocks, f"{len(blocks) * self.sampler.size:,} samples")
        return {name: _joined([block.pop(name) for block in blocks]) for name in self.cases}


def _joined(parts: list[Outcomes]) -> Outcomes:
    ups, downs, costs, problems = zip(*parts, strict=True)
    return Outcomes(
        np.concatenate(ups), np.concatenate(downs), np.concatenate(costs), next(filter(None, problems), None)
    )
