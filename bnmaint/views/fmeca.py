"""An FMECA: the ranking, the critical points, and the criticality matrix."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from bnmaint.errors import listing
from bnmaint.studies.fmeca import Fmeca, Mode
from bnmaint.views import figures
from bnmaint.views.formats import NOTHING, counted, number, probability
from bnmaint.views.page import MOST_ROWS, Page, Table, cut_note

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_IN_CELL = 4  # IDs in one cell of the terminal's matrix
_MOST_COLUMNS = 6  # of a matrix that fits in a terminal


def page(result: Fmeca) -> Page:
    tables = [_ranking(result), _matrix(result), _critical(result), _items(result)]
    return Page(
        f"FMECA: {Path(result.reading.file).name}", [*filter(None, tables)], _conclusion(result), _notes(result)
    )


def _texts(modes: Sequence[Mode], fields: Sequence[str]) -> list[str]:
    return [field for field in fields if any(getattr(mode, field) for mode in modes)]


def _ranking(result: Fmeca) -> Table:
    shown = list(result.modes.items())[:MOST_ROWS]
    texts = _texts([mode for _, mode in shown], ("item", "mode", "cause"))
    rows = [
        (
            str(mode.rank),
            name,
            *(getattr(mode, field) for field in texts),
            *(mode.classes.get(score) or number(value) for score, value in mode.scores.items()),
            number(mode.criticality),
        )
        for name, mode in shown
    ]
    align = "rl" + "l" * len(texts) + "r" * (len(result.by_classes) + 1)
    columns = ("Rank", "ID", *map(str.capitalize, (*texts, *result.by_classes)), "Criticality")
    return Table(columns, rows, "Ranking", align, cut_note(len(rows), len(result.modes), "modes"))


def _matrix(result: Fmeca) -> Table | None:
    severity, occurrence, cells = result.matrix
    if len(occurrence) > _MOST_COLUMNS:
        return None
    rows = [(level, *(_few(ids, _MOST_IN_CELL) for ids in row)) for level, row in zip(severity, cells, strict=True)]
    title = "Criticality matrix: severity down, occurrence across"
    return Table(("Severity", *occurrence), rows[::-1], title, "l" * (len(occurrence) + 1))


def _few(ids: Sequence[str], most: int) -> str:
    return ", ".join(ids[:most]) + (f" +{len(ids) - most:,}" if len(ids) > most else "")


def _critical(result: Fmeca) -> Table | None:
    names = result.critical
    modes = [result.modes[name] for name in names[:MOST_ROWS]]
    texts = _texts(modes, ("item", "mode", "action"))
    rows = [
        (name, number(mode.criticality), *(getattr(mode, field) for field in texts))
        for name, mode in zip(names, modes, strict=False)
    ]
    title = f"Critical points: criticality {number(result.threshold)} or more"
    note = cut_note(len(rows), len(names), "critical points")
    columns = ("ID", "Criticality", *map(str.capitalize, texts))
    return Table(columns, rows, title, "lr" + "l" * len(texts), note) if rows else None


def _items(result: Fmeca) -> Table | None:
    if result.model is None:
        return None
    rows = [
        (
            name,
            number(item.criticality),
            str(item.rank),
            _few(item.components, 3) or NOTHING,
            probability(item.birnbaum),
            probability(item.importance),
            str(item.importance_rank or NOTHING),
        )
        for name, item in list(result.items.items())[:MOST_ROWS]
    ]
    notes = ["Importance is the share of the system's unavailability that would go if the component never failed."]
    if result.unlisted:
        missed = (f"{name} ({probability(share)})" for name, share in result.unlisted)
        notes.append(f"In the model and not in the worksheet, by importance: {listing(missed, 6)}")
    columns = ("Item", "Worst mode", "Rank", "In the model", "Birnbaum", "Importance", "Rank")
    note = "\n".join(filter(None, (*notes, cut_note(len(rows), len(result.items), "items"))))
    return Table(columns, rows, f"Items beside the model {result.model}", "lrrlrrr", note)


def _conclusion(result: Fmeca) -> str:
    first = [name for name, mode in result.modes.items() if mode.rank == 1]
    top = result.modes[first[0]]
    what = f" ({': '.join(filter(None, (top.item, top.mode)))})" if len(first) == 1 and (top.item or top.mode) else ""
    text = (
        f"{counted(len(result.critical), 'critical point')} among {counted(len(result.modes), 'mode')}; "
        f"the worst {'is' if len(first) == 1 else 'are'} {listing(first, 6)}{what}, at {number(top.criticality)}."
    )
    return f"{text} The model ranks {result.underrated} higher than the worksheet does." if result.underrated else text


def _notes(result: Fmeca) -> list[str]:
    scores = [name for name, classes in result.by_classes.items() if not classes]
    method = f"Exact: criticality = {' × '.join(result.by_classes)}."
    method += " A class counts for its place in its order, from 1." * (len(scores) < len(result.by_classes))
    method += f" A higher score is worse; if 1 is the worst, give --{scores[0]}-order." if scores else ""
    notes = [method]
    if not result.threshold_given:
        notes.append("A critical point has more than half the highest criticality; set another bound with --threshold.")
    if result.severe:
        notes.append(f"Of the worst severity, though not critical points: {listing(result.severe)}.")
    return [*notes, *result.reading.sentences()]


def draw(result: Fmeca, figure: Figure) -> None:
    """The matrix, shaded from its mild corner to its grave one, with the critical points in bold."""
    from matplotlib.colors import LinearSegmentedColormap

    severity, occurrence, cells = result.matrix
    width = max(figures.WIDTH, 1.2 + 0.95 * len(occurrence))
    height = max(4.5, 1.4 + 0.7 * len(severity))
    figure.set_size_inches(width, height)
    axes = figure.add_subplot()
    shades = [[row * column for column in range(1, len(occurrence) + 1)] for row in range(1, len(severity) + 1)]
    colours = LinearSegmentedColormap.from_list("criticality", ["#F4F7F9", "#FCE7B2", "#F6BE7E", "#EC9373"])
    axes.pcolormesh(shades, cmap=colours, vmin=1, vmax=max(shades[-1][-1], 2), edgecolors="white", linewidth=2)
    room = int(13 * (width - 1.2) / len(occurrence)), int(5.5 * (height - 1.4) / len(severity))
    for row, line in enumerate(cells):
        for column, ids in enumerate(line):
            _write_cell(axes, result, ids, (column + 0.5, row + 0.5), room)
    axes.set_xticks([i + 0.5 for i in range(len(occurrence))], [_tick(level) for level in occurrence])
    axes.set_yticks([i + 0.5 for i in range(len(severity))], [_tick(level) for level in severity])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.set_xlabel("Occurrence, rarest first")
    axes.set_ylabel("Severity, mildest first")
    axes.set_title(f"Criticality matrix; in bold, criticality {number(result.threshold)} or more")


def _tick(level: str) -> str:
    return "\n".join(figures.label(part, 16) for part in level.replace(" to ", " to\n").split("\n"))


def _write_cell(
    axes: Axes, result: Fmeca, ids: Sequence[str], centre: tuple[float, float], room: tuple[int, int]
) -> None:
    """As many IDs as fit in `room`, which is in characters and lines, and the count of the rest."""
    across, down = room
    lines: list[tuple[bool, list[str]]] = []
    for name in ids[: across * down]:
        critical, text = result.modes[name].critical, figures.label(name, across - 1)
        if not lines or lines[-1][0] != critical or len(", ".join([*lines[-1][1], text])) >= across:
            lines.append((critical, []))
        lines[-1][1].append(text)
    if len(lines) > down:
        lines = lines[: down - 1]
        lines.append((False, [f"+{len(ids) - sum(len(names) for _, names in lines):,} more"]))
    for i, (critical, names) in enumerate(lines):
        shift, weight = (0, 12 * ((len(lines) - 1) / 2 - i)), "bold" if critical else "normal"
        axes.annotate(
            ", ".join(names), centre, shift, textcoords="offset points", ha="center", va="center", size=9, weight=weight
        ).set_in_layout(False)
