"""How closely to simulate, and where."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

import numpy as np

from bnmaint.engines.interface import Progress
from bnmaint.engines.parallel import Outcome, Task, check_options, map_chunks
from bnmaint.errors import Error


@dataclass(frozen=True)
class Options:
    tolerance: float | None = None
    seed: int = 0
    workers: int | None = None
    cluster: str | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        check_options(self.seed, self.workers, self.cluster)
        tolerance = self.tolerance
        if tolerance is not None and not (isinstance(tolerance, int | float | np.floating) and 0 < tolerance < 1):
            raise Error(f"the tolerance is the half-width of the 95% interval, above 0 and below 1, not {tolerance!r}")

    def chunks(self, task: Task[Outcome], count: int, first: int = 0) -> closing[Generator[Outcome, None, None]]:
        seed, workers, cluster = self.seed, self.workers, self.cluster
        return closing(map_chunks(task, count, seed=seed, workers=workers, cluster=cluster, threads=True, first=first))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        self.report(0.0, "preparing; the first run also compiles")
        try:
            yield
        finally:
            self.report(1.0)

    def report(self, share: float, text: str = "") -> None:
        if self.progress is not None:
            self.progress(float(share), text)
