"""A standby or load-sharing block as steps for the compiled loop."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import Gate
from bnmaint.studies.schedule.pricing.folds import Folds
from bnmaint.studies.schedule.pricing.layout import CALL, FOLD, LEAF, SHARE, START, Blocks

MOST_SHARING = 10  # members of one block
MOST_SPARE_DEPTH = 2
MOST_PARTS = 200  # components and inner blocks of one block


def shifts_load(gate: Gate) -> bool:
    """Repair crews do not count, since a schedule's repairs take no time."""
    return gate.kind == "standby" or gate.load_sharing != 0


class BlockSteps:
    def __init__(self, model: Model, folds: Folds, index: Mapping[str, int]) -> None:
        self._model, self._folds, self._index = model, folds, index
        self.rows: list[tuple[int, ...]] = []
        self.steps: list[tuple[int, ...]] = []
        self.factors: list[Sequence[float]] = []
        self.tables: list[int] = []
        self.paces: dict[str, float] = {}
        self.monotone = True

    def components(self, name: str) -> list[str]:
        """The components within `name`. Refuses what the steps cannot price."""
        model, found = self._model, [name]
        for each in found:
            found += model.gates[each].members if each in model.gates else ()
            if len(found) > MOST_PARTS:
                raise self._refusal(name, f"it has over {MOST_PARTS} parts")
        for each, count in Counter(found).items():
            if count > 1:
                raise self._refusal(name, f"'{each}' appears twice in it")
            if each in model.components and each not in self._index:
                raise self._refusal(name, f"'{each}' has no life law; give it the motif aging, or a failure_rate")
            if each in model.gates and model.gates[each].kind in ("not", "xor"):
                raise self._refusal(name, f"it holds a '{model.gates[each].kind}' gate")
        return [each for each in found if each in model.components]

    def add(self, name: str, wears: Mapping[str, float], first_event: int) -> None:
        """The block under one set of standing conditions."""
        first = len(self.steps)
        self._emit(name, wears, (), False)
        self.rows.append(
            (first, len(self.steps), first_event, self._store([self._index[c] for c in wears]), len(wears))
        )

    def arrays(self, cells: int) -> Blocks | None:
        if not self.rows:
            return None
        rows, steps, tables = (np.array(each, dtype=np.int64) for each in (self.rows, self.steps, self.tables))
        return Blocks(rows, steps, np.array(self.factors, dtype=float), tables, cells)

    def _emit(self, name: str, wears: Mapping[str, float], idle: tuple[float, ...], whole: bool) -> None:
        """`idle` has the dormant factor of each spare that holds `name`."""
        gate = self._model.gates.get(name)
        if gate is None:
            self.paces[name] = float(np.prod(idle))
            self._step(LEAF, idle, whole, 2, self._index[name], factors=(wears[name], *idle))
        elif gate.kind == "standby":
            self._standby(gate, wears, idle, whole)
        elif gate.load_sharing:
            self._sharing(gate, wears, idle, whole)
        else:
            self._step(START, idle, whole, 1)
            for member, table in zip(*self._folds.of_gate[name], strict=True):
                self._emit(member, wears, idle, whole)
                self._step(FOLD, idle, whole, table.max() + 1, self._store(table))

    def _standby(self, gate: Gate, wears: Mapping[str, float], idle: tuple[float, ...], whole: bool) -> None:
        """Each spare backs all the members before it, taken as one."""
        if len(idle) == MOST_SPARE_DEPTH:
            raise self._refusal(gate.name, "it is a standby block within a spare of a spare")
        levels = [self._folds.levels[member] for member in gate.members]
        if any(
            min(filter(None, each), default=0) < max(map(max, levels[i + 1 :])) for i, each in enumerate(levels[:-1])
        ):
            self.monotone = False  # a changeover may raise the capacity
        self._step(START, idle, whole or len(levels) > 1, 1)
        for k, (member, table) in enumerate(zip(*self._folds.of_gate[gate.name], strict=True)):
            needed = whole or k < len(levels) - 1
            self._emit(member, wears, (*idle, gate.dormant) if k else idle, needed)
            inner = [self._index[each] for each in self.components(member)]
            place = self._store([*inner, *table.ravel()] if k else table)
            self._step(CALL if k else FOLD, idle, needed, table.max() + 1, place, len(inner), (gate.switch,))

    def _sharing(self, gate: Gate, wears: Mapping[str, float], idle: tuple[float, ...], whole: bool) -> None:
        count = len(gate.members)
        if count > MOST_SHARING:
            raise self._refusal(gate.name, f"{count} members share its load, and the limit is {MOST_SHARING}")
        outcomes = np.zeros(1 << count, dtype=int)  # by the set of members that are up
        for k, (member, table) in enumerate(zip(*self._folds.of_gate[gate.name], strict=True)):
            if not self._is_train(member):
                raise self._refusal(gate.name, "each member that shares its load must be a component or a series")
            self._emit(member, wears, idle, True)
            outcomes = table[outcomes, np.arange(1 << count) >> k & 1]
        self._step(SHARE, idle, whole, outcomes.max() + 1, self._store(outcomes), count, (gate.load_sharing,))

    def _is_train(self, name: str) -> bool:
        gate = self._model.gates.get(name)
        return gate is None or (gate.kind == "series" and all(map(self._is_train, gate.members)))

    def _step(
        self,
        kind: int,
        idle: tuple[float, ...],
        whole: bool,
        size: int,
        subject: int = 0,
        count: int = 0,
        factors: Sequence[float] = (),
    ) -> None:
        self.steps.append((kind, len(idle), whole, size, subject, count))
        self.factors.append((*factors, 1.0, 1.0, 1.0)[:3])

    def _store(self, entries: Sequence[int] | np.ndarray) -> int:
        place = len(self.tables)
        self.tables += np.ravel(entries).tolist()
        return place

    def _refusal(self, name: str, reason: str) -> Unsupported:
        about = self._model.gates.get(name)
        return Unsupported(self._model.problem(f"a schedule cannot price this dependent block: {reason}", about))
