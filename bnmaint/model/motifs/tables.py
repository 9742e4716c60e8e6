"""A motif's rows, matched to every combination of a node's parents."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from bnmaint.model.expressions import ZERO, Expr, apply, complement, total
from bnmaint.model.motifs.definition import NodeDefinition, Row
from bnmaint.model.motifs.scope import Entry, Link, Scope, spelled
from bnmaint.model.parts import HELPER_MARK
from bnmaint.model.shapes import UP_DOWN, Check, Node, Table

MOST_COMBINATIONS = 1 << 16
_MOST_FOLDED = 64  # combinations, past which the steps of a node go on in a helper node

Parents = Mapping[str, tuple[str, ...]]  # the states of each, by its name in the shape
Rows = list[Sequence[Expr]]  # for each combination of the parents, the last changing fastest


class Tables:
    """Makes nodes and tables, and gathers the checks that their numbers must pass."""

    def __init__(self) -> None:
        self.checks: dict[tuple[Expr, float, float], Check] = {}
        self.tied: dict[str, None] = {}

    def check(self, expr: Expr, low: float, high: float, key: str, message: str) -> None:
        if expr.constant is None or not low <= expr.constant <= high:
            self.checks.setdefault((expr, low, high), Check(expr, low, high, key, message))

    def nodes(self, scope: Scope, definition: NodeDefinition, entry: Entry | None) -> Iterator[Node]:
        """The node, after any helpers that it needs."""
        name = scope.node_name(definition.name, entry)
        states = UP_DOWN if set(definition.states) == set(UP_DOWN) else definition.states
        links = self._links(scope, definition.parents, definition.rows, definition.line, entry)
        parents: Parents = as_parents(links.values())
        rows = self._rows(scope, definition, definition.rows, states, links, entry)
        steps = scope.entries(definition.steps.of, definition.line) if definition.steps else []
        for i, step in enumerate(steps):
            if len(rows) >= _MOST_FOLDED:
                helper = f"{name}{HELPER_MARK}{i}"
                yield Node(helper, states, tuple(parents), tabled(rows, parents))
                parents, rows = {helper: states}, _identity(len(states))
            parents, rows = self._step(scope, definition, states, step, parents, rows)
        yield Node(
            name,
            states,
            tuple(parents),
            tabled(rows, parents),
            good=definition.good,
            description=definition.description,
        )

    def _links(
        self, scope: Scope, named: Iterable[str], rows: Sequence[Row], line: int, entry: Entry | None
    ) -> dict[str, Link]:
        implied = [word for row in rows for cell in row.then.values() if cell for word in scope.parents(cell)]
        return linked(scope, [*named, *implied], line, entry)

    def _rows(
        self,
        scope: Scope,
        definition: NodeDefinition,
        rows: Sequence[Row],
        states: tuple[str, ...],
        links: Mapping[str, Link],
        entry: Entry | None,
    ) -> Rows:
        made: dict[tuple[object, ...], Sequence[Expr]] = {}
        hang_on = [as_parents(self._links(scope, (), [row], row.line, entry).values()) for row in rows]
        for row in rows:  # a misspelt state is refused even in a row that is never reached
            scope.matches(row.when, next(combinations(as_parents(links.values()))), row.line, entry)
        found = []
        for held in combinations(as_parents(links.values())):
            i = next((i for i, row in enumerate(rows) if scope.matches(row.when, held, row.line, entry)), None)
            if i is None:
                raise scope.error(definition.line, f"no row of '{definition.name}' covers {spelled(links, held)}")
            key = (i, *(held[parent] for parent in hang_on[i]))
            if key not in made:
                cells = self._cells(scope, scope.node_name(definition.name, entry), rows[i], held, entry)
                made[key] = [cells.get(state, ZERO) for state in states]
            found.append(made[key])
        return found

    def _cells(
        self, scope: Scope, node: str, row: Row, held: Mapping[str, str], entry: Entry | None
    ) -> dict[str, Expr]:
        cells = {state: scope.resolve(cell, row.line, held, entry) for state, cell in row.then.items() if cell}
        of = f" of {node}" if node else ""
        for state, cell in cells.items():
            self.check(cell, 0, 1, node, f"the probability{of} for '{state}' is {{value}}, and must be between 0 and 1")
        together = total(cells.values())
        wording = f"the probabilities{of} for {' and '.join(cells)} add up to {{value}}"
        rest = next((state for state, cell in row.then.items() if cell is None), None)
        if rest is None:
            if together.constant is not None and not math.isclose(together.constant, 1):
                raise scope.error(row.line, f"this row adds up to {together.constant:.10g}; make it 1, or use `rest`")
            self.check(together, 1, 1, node, f"{wording}, and must add up to 1")
            self.tied.update(dict.fromkeys(_movers(together)))
        else:
            self.check(together, 0, 1, node, f"{wording}, which is above 1; lower one")
            cells[rest] = complement(together)
        return cells

    def _step(
        self, scope: Scope, definition: NodeDefinition, states: tuple[str, ...], entry: Entry, old: Parents, rows: Rows
    ) -> tuple[Parents, Rows]:
        """The table after one more entry has acted on the state so far."""
        assert definition.steps is not None
        named = [definition.name, *(word for row in definition.steps.rows for word in row.when)]
        links = self._links(scope, named, definition.steps.rows, definition.line, entry)
        (_, own_states), *others = as_parents(links.values()).items()
        moves = self._rows(scope, definition, definition.steps.rows, states, links, entry)
        by_case = dict(zip(product(own_states, *(each for _, each in others)), moves, strict=True))
        so_far = dict(zip(product(*old.values()), rows, strict=True))
        parents, found = {**old, **dict(others)}, []
        for held in combinations(parents):
            before = so_far[tuple(held[parent] for parent in old)]
            after = [by_case[(state, *(held[parent] for parent, _ in others))] for state in states]
            terms = [
                [apply("*", p, move[j]) for p, move in zip(before, after, strict=True)] for j in range(len(states))
            ]
            found.append([total(each) for each in terms])
        return parents, list(found)


def linked(scope: Scope, words: Iterable[str], line: int, entry: Entry | None = None) -> dict[str, Link]:
    links = {word: scope.link(word, line, entry) for word in words}
    if math.prod(map(len, as_parents(links.values()).values())) > MOST_COMBINATIONS:
        raise scope.error(line, f"the parents have over the limit of {MOST_COMBINATIONS:,} combinations; add a node")
    return links


def as_parents(links: Iterable[Link]) -> dict[str, tuple[str, ...]]:
    named = ((link.name, link.states) for link in links if link.name is not None)
    return {name: UP_DOWN if set(states) == set(UP_DOWN) else states for name, states in named}


def combinations(parents: Parents) -> Iterator[dict[str, str]]:
    return (dict(zip(parents, held, strict=True)) for held in product(*parents.values()))


def tabled(rows: Sequence[Sequence[Expr]], parents: Parents, by_state: bool = True) -> Table:
    """Equal formulas share a cell, and so are evaluated once."""
    places: dict[Expr, int] = {}
    known: dict[int, int] = {}
    for cell in (cell for row in rows for cell in row):
        if id(cell) not in known:
            known[id(cell)] = places.setdefault(cell, len(places))
    layout = np.array([[known[id(cell)] for cell in row] for row in rows], dtype=np.intp)
    return Table(tuple(places), layout.reshape([*map(len, parents.values()), *([len(rows[0])] * by_state)]))


def _identity(size: int) -> Rows:
    return [[complement(ZERO) if i == j else ZERO for j in range(size)] for i in range(size)]


def _movers(together: Expr) -> list[str]:
    """The keys whose change alone would change a row's sum: p and q in {p, q}, but not p in {p, 1 - p}."""
    draws = random.Random(0)
    env = {key: draws.uniform(0.1, 0.4) for key in together.names()}
    return [key for key in env if not math.isclose(together.evaluate({**env, key: 0.45}), together.evaluate(env))]
