"""What a work order can record of a motif, and which column records it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bnmaint.data.column import Column, name_key
from bnmaint.data.glossary import spellings
from bnmaint.data.names import Field, fold, is_missing
from bnmaint.data.table import Table
from bnmaint.errors import listing, suggest
from bnmaint.model.given import Given
from bnmaint.model.motifs.definition import Motif, NodeDefinition
from bnmaint.model.motifs.library import Library
from bnmaint.model.motifs.scope import Entry, Scope
from bnmaint.model.motifs.tables import Tables
from bnmaint.model.shapes import Node

UNKNOWN = -1


@dataclass(frozen=True, eq=False)
class Record:
    """A node, with the outcomes that a work order gives for it."""

    scope: Scope
    definition: NodeDefinition
    entry: Entry | None = None

    @property
    def node_name(self) -> str:
        return self.scope.node_name(self.definition.name, self.entry)

    @property
    def name(self) -> str:
        return self.node_name or self.definition.name

    @cached_property
    def outcomes(self) -> tuple[str, ...]:
        finer = (state for row in self.definition.outcomes for state in row.then)
        return tuple(dict.fromkeys((*self.definition.states, *finer)))

    @cached_property
    def field(self) -> Field:
        last = self.name.rpartition(".")[2]
        names = ", ".join(each.replace(",", " ") for each in (self.name, *spellings(last)))
        return Field(self.name, names, f"--column {self.name}=COLUMN", "total" in map(fold, self.outcomes))

    def node(self) -> Node:
        """The node whose table gives the probability of each outcome, as a formula of the parameters."""
        own = self.definition
        if own.outcomes:
            parents = tuple(dict.fromkeys((*own.parents, *(word for row in own.outcomes for word in row.when))))
            own = replace(own, states=self.outcomes, rows=own.outcomes, parents=parents, steps=None)
        return list(Tables().nodes(self.scope, own, self.entry))[-1]

    def outcome_of(self, cell: str, meanings: Mapping[str, str]) -> str | None:
        word = meanings.get(name_key(cell), cell)
        for same in (str, name_key, fold):
            for others in (lambda state: [state], spellings):
                if len(found := [each for each in self.outcomes if same(word) in map(same, others(each))]) == 1:
                    return found[0]
        return None

    def read(self, column: Column, meanings: Mapping[str, str]) -> np.ndarray:
        """For each row, the place of its outcome, or UNKNOWN."""
        names, codes = column.categories()
        found = [self.outcome_of(name, meanings) for name in names]
        unknown = np.array([each is None and not is_missing(name) for name, each in zip(names, found, strict=True)])
        column.refuse(
            unknown[codes],
            lambda row: (
                f"{column.quoted(row)} is not a state of {self.name}{suggest(column.cells[row], self.outcomes)} "
                "Correct it, or give --meaning WORD=STATE."
            ),
        )
        return np.array([UNKNOWN if each is None else self.outcomes.index(each) for each in found])[codes]


def scope_of(motif: Motif, library: Library, words: Mapping[str, Any]) -> Scope:
    """The motif with every number given, so that each formula keeps its names. `words` holds slots and entries."""
    given = Given(words=dict(words))
    top = Scope(motif, given, library, "h")
    for scope in top.all:
        lists = [scope.key(name) for name, parameter in scope.motif.parameters.items() if parameter.kind == "list"]
        # Two unknown items keep whatever uses a list from passing for a multiple of one number.
        given.words.update(dict.fromkeys(lists, 2))
        given.numbers.update({f"{key}.{place}": 0 for key in lists for place in (0, 1)})
        given.numbers.update({key: 0 for key, _ in scope.ranges()})
    return top


def records_of(top: Scope) -> list[Record]:
    return [record for scope in top.all for record in _own_records(scope)]


def _own_records(scope: Scope) -> Iterator[Record]:
    for definition in scope.motif.nodes.values():
        entries = scope.entries(definition.for_each, definition.line) if definition.for_each else [None]
        yield from (Record(scope, definition, entry) for entry in entries)


def entries_in(table: Table, top: Scope, meanings: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    """Where users name the entries of a parameter, each column that holds only the states of such a node is one."""
    known = records_of(top)
    free = [column for column in table.columns if all(each.field.rank(column.heading) is None for each in known)]
    found: dict[str, tuple[str, ...]] = {}
    for scope in top.all:
        for definition in (node for node in scope.motif.nodes.values() if node.for_each):
            record, key = Record(scope, definition), scope.key(definition.for_each or "")
            own = [column for column in free if key not in found and _holds(record, column, meanings, all)]
            free = [column for column in free if column not in own]
            names = (re.sub(r"\W+", "_", column.heading.rpartition(".")[2]).strip("_").lower() for column in own)
            found.setdefault(key, tuple(dict.fromkeys(filter(None, names))))
    return found


def _holds(record: Record, column: Column, meanings: Mapping[str, str], rule: Any) -> bool:
    cells = [cell for cell in dict.fromkeys(column.cells[:2000]) if not is_missing(cell)]
    return bool(cells) and rule(record.outcome_of(cell, meanings) is not None for cell in cells)


def columns_of(
    table: Table, records: list[Record], named: Mapping[str, str], meanings: Mapping[str, str]
) -> dict[Record, Column]:
    """A column that has a node's name and none of its states, such as an order's own `state`, is not that node's."""
    found: dict[Record, Column] = {}
    for name, heading in named.items():
        meant = [each for each in records if each.field.rank(name) is not None]
        if meant:
            found[min(meant, key=lambda each: each.field.rank(name) or 0)] = table.named(heading, "--column")
    chosen = dict(found)
    for column in (each for each in table.columns if each not in chosen.values()):
        ranks = {each: rank for each in records if (rank := each.field.rank(column.heading)) is not None}
        ranks = {each: rank for each, rank in ranks.items() if _holds(each, column, meanings, any)}
        best = [each for each, rank in ranks.items() if rank == min(ranks.values())]
        if not best or best[0] in chosen:
            continue
        if len(best) > 1:
            names = listing(each.name for each in best)
            raise table.origin.error(f"'{column.heading}' could be {names}; say which with --column NODE=COLUMN")
        if best[0] in found:
            both = f"'{found[best[0]].heading}' and '{column.heading}'"
            raise table.origin.error(f"{both} could each be {best[0].name}; choose one with {best[0].field.option}")
        found[best[0]] = column
    return found


def stand_ins(record: Record, recorded: Mapping[str, Record]) -> dict[str, str]:
    """For an input of the record's motif that has no column, the next of its sources that has one."""
    scope, found = record.scope, {}
    host = scope.host or scope
    for word, wanted in scope.motif.inputs.items():
        name = scope.link(word, wanted.line).name if wanted.states else None
        sources = (key for source in wanted.sources if (key := host.key(source)) in recorded)
        if name is not None and name not in recorded and (other := next(sources, None)):
            found[name] = other
    return found
