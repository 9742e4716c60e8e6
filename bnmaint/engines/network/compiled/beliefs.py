"""The posteriors of all of a model's nodes, held as arrays and read as a mapping."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

Law = dict[str, float]
Columns = Mapping[str, tuple[tuple[str, ...], np.ndarray]]  # by the end of a name: the states, and those by members


class Beliefs(Mapping[str, Law]):
    """A million components have ten million nodes, too many to make a dict for each before it is asked for.

    `places` gives the group and the row of each of `owners`. `others` has the nodes that are not named after an
    owner, by the owner that they follow; those of "" come last.
    """

    def __init__(
        self,
        owners: Sequence[str],
        places: Mapping[str, tuple[int, int]],
        columns: Sequence[Columns],
        others: Mapping[str, Mapping[str, Law]],
    ) -> None:
        self._owners, self._places, self._columns, self._others = owners, places, columns, others
        self._named = {name: law for laws in others.values() for name, law in laws.items()}

    def __getitem__(self, name: str) -> Law:
        if name in self._named:
            return dict(self._named[name])
        owner, dot, local = name.partition(".")
        try:
            index, row = self._places[owner]
            states, table = self._columns[index][dot + local]
        except KeyError:
            raise KeyError(name) from None
        return dict(zip(states, table[:, row].tolist(), strict=True))

    def __contains__(self, name: object) -> bool:
        owner, dot, local = str(name).partition(".")
        return name in self._named or (owner in self._places and dot + local in self._columns[self._places[owner][0]])

    def __iter__(self) -> Iterator[str]:
        for owner in self._owners:
            yield from self._others.get(owner) or [owner + end for end in self._columns[self._places[owner][0]]]
        yield from self._others[""]

    def __len__(self) -> int:
        return len(self._named) + sum(table.shape[1] for each in self._columns for _, table in each.values())

    def __repr__(self) -> str:
        return repr(dict(self))
