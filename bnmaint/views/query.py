"""The result of `query`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from bnmaint.errors import listing
from bnmaint.model.model import Model
from bnmaint.studies.query import Diagnosis, Move
from bnmaint.views import figures, formats
from bnmaint.views.page import MOST_ROWS, Page, Table, cut_note, facts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_BARS = 14


def _spelled(states: Mapping[str, str]) -> str:
    return listing(f"{node} = {state}" for node, state in states.items())


def page(result: Diagnosis) -> Page:
    asked = [("Given", _spelled(result.given)), ("Forced", _spelled(result.do))]
    rows = [pair for pair in asked if pair[1]]
    if result.given:
        rows.append(("Probability of the evidence", formats.probability(result.evidence_probability)))
    rows.append(("Availability", formats.availability(result.availability, result.unavailability)))
    if result.given or result.do:
        rows.append(("Availability before", formats.availability(*result.prior)))
    causes, parts = result.moves(causes=True), result.moves(causes=False)
    tables = [
        _table(result, moves, what) for moves, what in ((causes, "Cause"), (parts, "Component or block")) if moves
    ]
    notes = (formats.method_note(result.method, result.engine), *time_weighting(result.model), *result.notes)
    return Page(f"Query: {result.model.title}", [facts(rows), *tables], _conclusion(result, causes, parts), notes)


def time_weighting(model: Model) -> list[str]:
    """The note that a model with cycles needs beside its nodes' probabilities."""
    drawn = any(node.per_cycle and not node.idle for group in model.groups for node in group.shape.nodes)
    note = "A node that is drawn afresh in each cycle is shown by its share of the time, not of the interventions."
    return [note] * (drawn and model.mission_time is None)


def _table(result: Diagnosis, moves: list[Move], heading: str) -> Table:
    shown = moves if result.named else moves[: MOST_ROWS * 2 // 3]
    note = cut_note(len(shown), len(moves), "rows")
    if not (result.given or result.do):
        rows = [[move.node, move.state, formats.probability(move.prior)] for move in shown]
        return Table([heading, "State", "Probability"], rows, align="llr", note=note)
    rows = [
        [move.node, move.state, *map(formats.probability, (move.prior, move.posterior)), formats.change(_change(move))]
        for move in shown
    ]
    return Table([heading, "State", "Prior", "Posterior", "Change"], rows, align="llrrr", note=note)


def _change(move: Move) -> float:
    """Rounding alone is no change."""
    return move.change if abs(move.change) > 1e-12 * move.prior else 0.0


def _conclusion(result: Diagnosis, causes: list[Move], parts: list[Move]) -> str:
    if not (result.given or result.do):
        return "These are the priors. Add --given NODE=STATE for a diagnosis, or --do NODE=STATE for an intervention."
    if result.do and not result.given:
        up = formats.availability(result.availability, result.unavailability)
        return (
            f"With {_spelled(result.do)} forced, availability goes from {formats.availability(*result.prior)} to {up}."
        )
    for moves, what in ((causes, "cause"), (parts, "part")):
        free = [move for move in moves if move.node not in result.given and move.node not in result.do]
        move = max(free, key=lambda move: abs(float(f"{_change(move):.9e}")), default=None)
        if move is not None and _change(move):
            figures = f"from {formats.probability(move.prior)} to {formats.probability(move.posterior)}"
            return f"The {what} that moved most is {move.node} = {move.state}, {figures}."
    return "None of these nodes has moved." if result.named else "No other node has moved."


def draw(result: Diagnosis, figure: Figure) -> None:
    causes, parts = result.moves(causes=True), result.moves(causes=False)
    moves = causes[: max(_MOST_BARS - len(parts), _MOST_BARS * 2 // 3)]
    moves += parts[: _MOST_BARS - len(moves)]
    figures.fit_rows(figure, len(moves), 0.38)
    axes = figure.subplots()
    places = range(len(moves))
    if result.given or result.do:
        axes.barh([i - 0.2 for i in places], [move.prior for move in moves], 0.38, color=figures.GREY, label="Prior")
    posteriors = [move.posterior for move in moves]
    shift = 0.2 * bool(result.given or result.do)
    bars = axes.barh([i + shift for i in places], posteriors, 0.38, color=figures.BLUE, label="Posterior")
    axes.bar_label(bars, [formats.number(share, 3) for share in posteriors], padding=3, fontsize=8)
    axes.set_yticks(places, [figures.label(f"{move.node} = {move.state}") for move in moves])
    most = max((max(move.prior, move.posterior) for move in moves), default=0)
    axes.set(xlabel="Probability", ylim=(max(len(moves), 1) - 0.4, -0.6), xlim=(0, 1.12 * most or 1))
    said = [
        f"{verb} {_spelled(states)}" for verb, states in (("given", result.given), ("forcing", result.do)) if states
    ]
    figure.suptitle(
        figures.label(f"{result.model.title}, {' and '.join(said) or 'priors'}", 80), weight="bold", size=11
    )
    if said:
        figure.legend(loc="outside lower center", ncols=2)
