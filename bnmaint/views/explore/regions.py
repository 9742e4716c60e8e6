"""Each region of the explorer's page, for one state."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from bnmaint.errors import Error
from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM
from bnmaint.studies.assumptions import numbers_of
from bnmaint.studies.what_if import Lever, Outcome, Supposition, WhatIf
from bnmaint.views import formats, typed, web
from bnmaint.views.drawing.blocks import BlockDiagram
from bnmaint.views.drawing.cards import cards_of, graph_of
from bnmaint.views.evaluate import money
from bnmaint.views.explore.state import State
from bnmaint.views.explore.watching import Watched
from bnmaint.views.query import time_weighting

MOST_LEVERS = 40
MOST_MOVES = 8
MOST_CAUSES = 40
_BUTTON_WIDTH = 30


class Live(NamedTuple):
    open: str
    given: Mapping[str, str]
    do: Mapping[str, str]


class Figure(NamedTuple):
    label: str
    value: str
    change: str = ""


def regions(watched: Watched, state: State) -> dict[str, Any]:
    """The HTML of each region. A state with no answer gets its message, beside the nearest state that has one."""
    what_if, supposed, parts = watched.what_if, state.supposed, web.macros("explore_regions.html")
    outcome, refusal = _nearest(what_if, supposed)
    faults = [f"The file has a fault, so this is the model before the edit.\n{watched.fault}"] * bool(watched.fault)
    faults += [refusal] * bool(refusal)
    html = {
        "messages": parts.messages(faults, [f"{each.key}: {each.message}" for each in what_if.model.warnings[:5]]),
        "scenarios": parts.scenarios(what_if.model.scenarios, supposed.scenario),
        "chips": parts.chips(supposed),
    }
    figures: dict[str, float | None] = {}
    if outcome is not None:
        html |= _answered(watched, state, outcome, bool(refusal))
        figures = {} if refusal else {"availability": outcome.diagnosis.availability, "cost_rate": outcome.cost_rate}
    return {"title": what_if.model.name, "html": html, **figures, **_copies(watched, supposed)}


def _nearest(what_if: WhatIf, supposed: Supposition) -> tuple[Outcome | None, str]:
    refusal = ""
    simpler = (
        supposed._replace(given=()),
        supposed._replace(given=(), do=()),
        Supposition(supposed.scenario),
        Supposition(),
    )
    for attempt in (supposed, *simpler):
        try:
            return what_if.outcome(attempt), refusal
        except Error as error:
            refusal = refusal or "\n".join(
                ": ".join(filter(None, (each.key, each.message))) for each in error.problems[:5]
            )
    return None, refusal


def _try(what_if: WhatIf, supposed: Supposition) -> Outcome | None:
    with suppress(Error):
        return what_if.outcome(supposed)
    return None


def _answered(watched: Watched, state: State, outcome: Outcome, stale: bool) -> dict[str, str]:
    what_if, parts, found = watched.what_if, web.macros("explore_regions.html"), outcome.diagnosis
    model, base = found.model, _try(what_if, Supposition())
    opened = state.open if state.open in (*model.components, *model.causes, *model.blocks) else _first(model)
    live = Live(opened, dict(state.supposed.given), dict(state.supposed.do))
    figures = _figures(outcome, base)
    if found.given:
        figures.append(Figure("Chance of what is seen", formats.probability(found.evidence_probability)))
    moves = (found.moves(True, MOST_MOVES) or found.moves(False, MOST_MOVES)) if found.given or found.do else []
    pins = [
        (_words(pin), pinned and _figures(pinned, None), pinned and not stale and _figures(outcome, pinned))
        for pin in state.pins
        for pinned in [_try(what_if, pin)]
    ]
    return {
        "headline": parts.headline(
            [each._replace(value=formats.NOTHING, change="") for each in figures] if stale else figures
        ),
        "method": parts.method([formats.method_note(outcome.method, "compiled"), *time_weighting(model), *found.notes]),
        "system": parts.system(cards_of(model, SYSTEM, found.posteriors, found.priors).cards[0], live),
        "blocks": parts.blocks(BlockDiagram(model), found.posteriors, live, list(model.causes)[:MOST_CAUSES]),
        "network": parts.network(cards_of(model, opened, found.posteriors, found.priors, _BUTTON_WIDTH), live),
        "moves": parts.moves([move for move in moves if abs(move.change) > 1e-12 * move.prior]),
        "pins": parts.pins(pins),
        "levers": parts.levers(*_levers(what_if, model, state, opened), model.time_unit),
    }


def _first(model: Model) -> str:
    """The component with the most to show."""
    return max((group.members[0].name for group in model.groups), key=lambda name: len(graph_of(model, name).labels))


def _signed(text: str, value: float) -> str:
    return "no change" if value == 0 else f"+{text}" if value > 0 else text


def _figures(outcome: Outcome, other: Outcome | None) -> list[Figure]:
    """Each with its change from `other`."""
    found, differs = outcome.diagnosis, other is not None and other is not outcome
    gain = outcome.gain_over(other) if other else 0.0
    gain = gain if abs(gain) > 1e-12 * found.unavailability else 0.0
    up = formats.availability(found.availability, found.unavailability)
    figures = [Figure("Availability", up, _signed(formats.probability(gain), gain) * differs)]
    if found.model.mission_time is None:
        lost = _signed(formats.downtime_per_year(-gain), -gain) * differs
        figures.append(Figure("Downtime per year", formats.downtime_per_year(found.unavailability), lost))
    if outcome.cost_rate is not None:
        extra = outcome.extra_cost_over(other) if other and differs else None
        extra = extra and extra * (abs(extra) > 1e-12 * outcome.cost_rate)
        change = "" if extra is None else _signed(money(extra, found.model), extra)
        figures.append(Figure("Cost rate", money(outcome.cost_rate, found.model), change))
    return figures


def _words(supposed: Supposition) -> str:
    said = [f"scenario {supposed.scenario}"] * bool(supposed.scenario)
    for verb, pairs in (("", supposed.set), ("seen ", supposed.given), ("forced ", supposed.do)):
        said += [f"{verb}{name} = {value}" for name, value in pairs]
    return "; ".join(said) or "as written"


def _levers(
    what_if: WhatIf, model: Model, state: State, opened: str
) -> tuple[list[tuple[str, list[Lever]]], dict[str, str], int]:
    """The sliders by owner, those of the open part first; the values that were changed; and how many are not shown."""
    own = numbers_of(model, opened)
    levers = [each for each in what_if.levers(model.scenario or "").values() if state.find.lower() in each.path.lower()]
    levers.sort(key=lambda each: (each.path not in own, each.path.startswith("components.")))
    groups: dict[str, list[Lever]] = {}
    for each in levers[:MOST_LEVERS]:
        holder = each.path.rpartition(".")[0].split(".")[:2]
        now = model.numbers.index.get(each.path)
        moved = each if now is None else each._replace(value=float(model.numbers.values[now]))
        groups.setdefault(".".join(holder), []).append(moved)
    return list(groups.items()), dict(state.supposed.set), max(len(levers) - MOST_LEVERS, 0)


def _copies(watched: Watched, supposed: Supposition) -> dict[str, str]:
    """The state as a command, and as a scenario."""
    model = watched.what_if.model
    start = model.scenarios.get(supposed.scenario)
    changes = {path: str(value) for path, value in watched.changes.items() if not (start and path in start.set)}
    changes |= {} if watched.at is None else {"mission_time": str(watched.at)}
    flags = (("--set", (changes | dict(supposed.set)).items()), ("--given", supposed.given), ("--do", supposed.do))
    options = [(flag, f"{name}={value}") for flag, pairs in flags for name, value in pairs]
    words = ["query" if supposed.given or supposed.do else "evaluate", typed.model_argument(model)]
    settings: dict[str, Any] = {**changes, **(start.set if start else {}), **dict(supposed.set)}
    scenario = {key: settings.pop(key) for key in [SYSTEM] if key in settings} | ({"set": settings} if settings else {})
    remark = "# What is seen or forced is no part of a scenario; use the command.\n" * bool(
        supposed.given or supposed.do
    )
    return {
        "command": typed.command(
            words, [("--top-gate", watched.top_gate), ("--scenario", supposed.scenario), *options]
        ),
        "yaml": remark + typed.as_yaml({"scenarios": {"explored": scenario}}),
    }
