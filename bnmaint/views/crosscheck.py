"""The engines side by side."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from bnmaint.errors import listing
from bnmaint.views import formats
from bnmaint.views.page import Page, Table

if TYPE_CHECKING:
    from bnmaint.engines.interface import Answer
    from bnmaint.studies.crosscheck import Check, Crosscheck

_COLUMNS = ("Engine", "Method", "Availability", "Unavailability", "Difference", "Time", "Verdict")


def page(result: Crosscheck) -> Page:
    rows = [_row(name, check, result) for name, check in result.engines.items()]
    note = "Differences are from the reference, in the unavailability. Times include loading each engine."
    skipped = [(name, check.reason) for name, check in result.engines.items() if check.reason]
    tables = [Table(_COLUMNS, rows, align="llrrrrl", note=note if len(result.ran) > 1 else "")]
    if skipped:
        tables.append(Table(("Skipped", "Reason"), skipped, align="ll"))
    return Page(f"Cross-check: {result.title}", tables, _conclusion(result), [*result.notes, *_engine_notes(result)])


def _is_bound(answer: Answer) -> bool:
    return answer.method == "simulated" and answer.unavailability in (0, 1)


def _row(name: str, check: Check, result: Crosscheck) -> list[str]:
    answer = check.answer
    if answer is None:
        return [name, *[formats.NOTHING] * 5, "skipped"]
    if name == result.reference:
        difference, verdict = formats.NOTHING, "reference" if len(result.ran) > 1 else "unchecked"
    else:
        relative = f"{check.deviation:+.1e} relative" if check.deviation else "0"
        difference = relative if answer.standard_error is None else f"{check.deviation:+.2f} standard errors"
        verdict = "DISAGREES" if not check.agrees else "within its bound" if _is_bound(answer) else "agrees"
    down = answer.unavailability
    up = formats.NOTHING if math.isnan(down) else formats.availability(answer.availability, down)
    return [name, answer.method, up, formats.number(down, 9), difference, f"{check.seconds:.2f} s", verdict]


def _conclusion(result: Crosscheck) -> str:
    answer, dissenters = result.engines[result.reference].answer, result.dissenters
    assert answer is not None
    if dissenters:
        verb = "differs" if len(dissenters) == 1 else "differ"
        return f"The engines disagree: {listing(dissenters)} {verb} from {result.reference}. Do not rely on the figure."
    figure = formats.availability(answer.availability, answer.unavailability)
    if len(result.ran) == 1:
        return f"Only {result.reference} can take this model, so its availability of {figure} is unchecked."
    count = len(result.ran)
    who = f"All {count} engines" if count == len(result.engines) else f"The {count} engines that ran"
    return f"{who} agree on an availability of {figure}."


def _engine_notes(result: Crosscheck) -> list[str]:
    """Each note once, after the engines that gave it."""
    said: dict[str, list[str]] = {}
    for name, check in result.engines.items():
        if check.answer is not None:
            interval = None if _is_bound(check.answer) else check.answer.interval
            ends = [formats.availability(end, 1 - end) for end in interval or ()]
            for note in (*([f"The 95% interval is {ends[0]} to {ends[1]}."] if ends else []), *check.answer.notes):
                said.setdefault(note, []).append(name)
    return [f"{listing(names)}: {note}" for note, names in said.items()]
