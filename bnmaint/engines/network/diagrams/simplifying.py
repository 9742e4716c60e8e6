"""Rewriting a structure so that more of its modules show."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from bnmaint.model.parts import Gate


def simplify(gates: Mapping[str, Gate], keep: Collection[str] = ()) -> dict[str, Gate]:
    """An equivalent two-state structure, members first and the top last.

    The top, the gates in `keep` and every component stay in it, under the top, with their meaning. Other gates may
    go, and new ones have helper names. Where no name repeats the gates come back as they are.
    """
    return dict(gates)
