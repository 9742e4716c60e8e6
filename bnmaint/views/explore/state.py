"""The explorer's state, which lives in the page's address."""

from __future__ import annotations

from typing import NamedTuple
from urllib.parse import parse_qs

from bnmaint.studies.what_if import Pairs, Supposition

MOST_PINS = 6


class State(NamedTuple):
    supposed: Supposition
    open: str = ""
    find: str = ""  # in the paths of the numbers
    pins: tuple[Supposition, ...] = ()

    @classmethod
    def of(cls, query: str) -> State:
        """From `scenario=name&given.NODE=state&do.NODE=state&set.PATH=value&open=name&find=text&pin=another query`."""
        fields = parse_qs(query)
        pins = tuple(_supposition(parse_qs(each)) for each in fields.get("pin", [])[:MOST_PINS])
        return cls(_supposition(fields), fields.get("open", [""])[-1], fields.get("find", [""])[-1], pins)


def _supposition(fields: dict[str, list[str]]) -> Supposition:
    def pairs(kind: str) -> Pairs:
        return tuple(
            (key.partition(".")[2], values[-1]) for key, values in fields.items() if key.startswith(f"{kind}.")
        )

    scenario = fields.get("scenario", [""])[-1]
    return Supposition("" if scenario == "base" else scenario, pairs("set"), pairs("given"), pairs("do"))
