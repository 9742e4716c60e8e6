"""One model solved for many values of its numbers at once, by the compiled engine."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from bnmaint.engines.interface import Method
from bnmaint.engines.network import compiled
from bnmaint.errors import ModelError, Problem, Unsupported
from bnmaint.model.model import Model
from bnmaint.model.numbers import Numbers, Values
from bnmaint.model.readiness import require_ready
from bnmaint.model.validity import invalid_samples
from bnmaint.studies import joining
from bnmaint.studies.costs import fixed_cost

# A value for each sample, by path. NaN leaves the number as it is written.
Draws = Mapping[str, np.ndarray]

_CELLS_AT_ONCE = 4_000_000  # samples by components
_MOST_SAMPLES_AT_ONCE = 100_000
EVIDENCE, UP, DOWN, CORRECTIVE, PREVENTIVE, FIXED, DOWNTIME = range(7)


@dataclass(frozen=True, eq=False)
class Figures:
    """A row for each sample, and the columns EVIDENCE to DOWNTIME. A row that could not be solved holds NaN."""

    table: np.ndarray
    problem: Problem | None = None  # why the first such row could not
    method: Method = "exact"

    def __len__(self) -> int:
        return len(self.table)

    @property
    def up(self) -> np.ndarray:
        return self.table[:, UP]

    @property
    def down(self) -> np.ndarray:
        return self.table[:, DOWN]

    @property
    def cost(self) -> np.ndarray:
        return self.table[:, CORRECTIVE:].sum(axis=1)

    @property
    def valid(self) -> np.ndarray:
        return ~np.isnan(self.down)

    def take(self, rows: np.ndarray | Sequence[int] | slice) -> Figures:
        return replace(self, table=self.table[rows])

    @staticmethod
    def unsolved(count: int, problem: Problem | None) -> Figures:
        return Figures(np.full((count, DOWNTIME + 1), np.nan), problem)

    @staticmethod
    def stack(parts: Sequence[Figures], rows: Sequence[np.ndarray] | None = None) -> Figures:
        """The parts one after another, or each in its own `rows`."""
        table = np.concatenate([part.table for part in parts])
        if rows is not None:
            table[np.concatenate(rows)] = table.copy()
        problem = next((part.problem for part in parts if part.problem), None)
        return Figures(table, problem, least_exact([part.method for part in parts]))


def least_exact(methods: Sequence[Method]) -> Method:
    return "numerical" if "numerical" in methods else "exact"


@contextmanager
def without_simulation(command: str) -> Iterator[None]:
    """Turn the engine's refusal into one that says what is left to the user of `command`."""
    try:
        yield
    except Unsupported as refusal:
        first = refusal.problems[0]
        reason, advice, _ = first.message.partition("--engine simulation")
        if advice:
            reason = (
                reason[: max(reason.rfind(mark) for mark in ";.,:")] if any(m in reason for m in ";.,:") else reason
            )
        message = (
            f"{reason.rstrip('. ')}. `{command}` needs exact figures and does not simulate; "
            "`bnmaint evaluate --engine simulation` prices one variant at a time, with --scenario or --set."
        )
        raise Unsupported(replace(first, message=message), *refusal.problems[1:]) from None


class Solver:
    """A model that is ready to be solved again and again. Every path that is varied must be among its numbers."""

    def __init__(self, model: Model) -> None:
        require_ready(model)
        self.model = model
        self.joined = joining.join(model)[0]

    @property
    def notes(self) -> tuple[str, ...]:
        return joining.notes(self.joined)

    def as_written(self) -> Figures:
        return self._solve(self.model.numbers.vary(), None)

    def figures(self, draws: Draws, count: int, given: Mapping[str, str] | None = None) -> Figures:
        """The system for each of `count` samples. One that makes the model invalid is marked, and never clipped."""
        shaping = [path for path in draws if reshapes(self.model, path)]
        if shaping:
            return self._by_variants(draws, shaping, given)
        step = int(np.clip(_CELLS_AT_ONCE // len(self.model.components), 16, _MOST_SAMPLES_AT_ONCE))
        chunks = [slice(start, min(start + step, count)) for start in range(0, count, step)]
        varied = [follow(self.model.numbers, _rows(draws, rows), rows.stop - rows.start) for rows in chunks]
        return Figures.stack([self._checked(values, given) for values in varied])

    def one_at_a_time(self, paths: Sequence[str], values: np.ndarray) -> Figures:
        """Each path at each value of its own row of `values`, the others as written."""
        return self.figures(one_at_a_time(paths, values), values.size)

    def _by_variants(self, draws: Draws, shaping: list[str], given: Mapping[str, str] | None) -> Figures:
        keys = np.nan_to_num(np.column_stack([draws[path] for path in shaping]), nan=np.inf)
        groups, parts = alike(keys), []
        for rows in groups:
            changes = {
                path: value for path, value in zip(shaping, keys[rows[0]].tolist(), strict=True) if value < np.inf
            }
            try:
                solver = Solver(self.model.variant(set=changes))
            except ModelError as error:
                parts.append(Figures.unsolved(len(rows), error.problems[0]))
                continue
            rest = {path: draws[path][rows] for path in draws.keys() - shaping if path in solver.model.numbers.index}
            parts.append(solver.figures(rest, len(rows), given))
        return Figures.stack(parts, groups)

    def _checked(self, values: Values, given: Mapping[str, str] | None) -> Figures:
        invalid, problem = invalid_samples(self.model, values)
        invalid = np.broadcast_to(invalid, values.samples)
        if not invalid.any():
            return self._isolating(values, given)
        good, bad = np.flatnonzero(~invalid), np.flatnonzero(invalid)
        refused = Figures.unsolved(len(bad), problem)
        return (
            Figures.stack([refused, self._isolating(_part(values, good), given)], [bad, good]) if len(good) else refused
        )

    def _isolating(self, values: Values, given: Mapping[str, str] | None) -> Figures:
        """Some samples, such as a cycle of infinite cost, are only found out by solving them: halve until they are."""
        try:
            return self._solve(values, given)
        except ModelError as error:
            if isinstance(error, Unsupported):
                self._solve(self.model.numbers.vary(), given)  # raises if the model is refused, and not a sample
            if values.samples == 1 or not values.varied:
                return Figures.unsolved(values.samples, error.problems[0])
        halves = np.array_split(np.arange(values.samples), 2)
        return Figures.stack([self._isolating(_part(values, rows), given) for rows in halves])

    def _solve(self, values: Values, given: Mapping[str, str] | None) -> Figures:
        found = compiled.batch(self.joined, values, given)
        downtime = values.at("downtime_cost", self.model.downtime_cost) * found.down
        costs = found.corrective, found.preventive, fixed_cost(self.model, values), downtime
        columns = found.evidence, found.up, found.down, *costs
        table = np.empty((values.samples, len(columns)))
        for i, column in enumerate(columns):
            table[:, i] = column
        return Figures(table, None, found.method)


def reshapes(model: Model, path: str) -> bool:
    """Whether the number sets a count, a capacity or a demand, so that each value needs a model of its own."""
    return model.numbers.index[path] in model.numbers.structural


def follow(numbers: Numbers, draws: Draws, count: int) -> Values:
    """The numbers under `draws`. Where a draw is NaN, its number keeps its value or follows its formula."""
    varied = {numbers.index[path]: np.asarray(values, dtype=float) for path, values in draws.items()}
    gaps = {i: gap for i, values in varied.items() if (gap := np.isnan(values)).any()}
    varied.update({i: np.where(gap, numbers.values[i], varied[i]) for i, gap in gaps.items()})
    for i, formula in numbers.formulas.items() if varied else ():
        used = {path: numbers.index[path] for path in formula.names()}
        if (i in gaps or i not in varied) and any(j in varied for j in used.values()):
            value = formula.evaluate({path: varied.get(j, numbers.values[j]) for path, j in used.items()})
            varied[i] = np.where(gaps[i], value, varied[i]) if i in gaps else value
    return Values(numbers, varied, count)


def one_at_a_time(paths: Sequence[str], values: np.ndarray) -> dict[str, np.ndarray]:
    """Draws that move one path at a time, through its row of `values`. A path may have several rows."""
    draws = {path: np.full(values.shape, np.nan) for path in paths}
    for row, path in enumerate(paths):
        draws[path][row] = values[row]
    return {path: each.ravel() for path, each in draws.items()}


def alike(keys: np.ndarray) -> list[np.ndarray]:
    """The rows of `keys`, grouped where they are equal."""
    if not keys.size or (keys == keys[0]).all():
        return [np.arange(len(keys))]
    order = np.lexsort(keys.T[::-1])
    return np.split(order, np.flatnonzero((keys[order[1:]] != keys[order[:-1]]).any(axis=1)) + 1)


def _rows(draws: Draws, rows: slice) -> Draws:
    return {path: values[rows] for path, values in draws.items()}


def _part(values: Values, rows: np.ndarray) -> Values:
    return Values(values.numbers, {i: each[rows] for i, each in values.varied.items()}, len(rows))
