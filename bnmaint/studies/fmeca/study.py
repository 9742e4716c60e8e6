"""The question: which failure modes of a worksheet matter most, and does the model agree?"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from bnmaint.data.column import spell_lines
from bnmaint.data.table import TableLike
from bnmaint.errors import DataError, Problem
from bnmaint.studies.fmeca.ranks import ranks
from bnmaint.studies.fmeca.result import Fmeca, Item, Matrix, Mode, Number
from bnmaint.studies.fmeca.scales import Order, Scale, classes_of, read_scale
from bnmaint.studies.fmeca.worksheet import SCORES, Worksheet, read_worksheet

if TYPE_CHECKING:
    from bnmaint.studies.preparing import ModelLike


def fmeca(
    file: TableLike,
    *,
    severity_order: Order = None,
    occurrence_order: Order = None,
    detection_order: Order = None,
    threshold: float | None = None,
    model: ModelLike | None = None,
    scenario: str | None = None,
    set: Mapping[str, Any] | None = None,
    at: float | str | None = None,
    id: str | None = None,
    item: str | None = None,
    mode: str | None = None,
    severity: str | None = None,
    occurrence: str | None = None,
    detection: str | None = None,
    component: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Fmeca:
    """Rank the modes of a worksheet by the product of their scores, or of their classes' places in the orders given.

    An order lists the classes, mildest first. A critical point has a criticality of at least `threshold`; by default,
    of more than half the highest. With a `model`, each item gets its importance. `id` to `component` name columns.
    """
    if threshold is not None and not (isinstance(threshold, int | float) and 0 <= threshold < math.inf):
        raise DataError(f"--threshold {threshold}: it must be a number, 0 or more")
    if model is None and (scenario or set or at is not None):
        raise DataError("--scenario, --set and --at apply to a model; name one with --model")
    chosen = {"id": id, "item": item, "mode": mode, "component": component}
    chosen |= zip(SCORES, (severity, occurrence, detection), strict=True)
    orders = dict(zip(SCORES, (severity_order, occurrence_order, detection_order), strict=True))
    classes = [each for order in orders.values() if order is not None for each in classes_of(order)]
    worksheet = read_worksheet(file, chosen, classes, sheet, decimal)
    scales = _scales(worksheet, orders)
    products = [math.prod(values) for values in zip(*(scale.values for scale in scales.values()), strict=True)]
    if max(products) > 1e300:
        raise worksheet.table.origin.error("the product of the scores is too large to be a criticality")
    _check_printed(worksheet, scales, products)
    top = max(products)
    least = (
        min((each for each in products if 2 * each > top), default=1) if threshold is None else Fraction(str(threshold))
    )
    modes = _modes(worksheet, scales, products, least)
    items, title, unlisted = _items(worksheet, modes), None, list[tuple[str, float]]()
    if model is not None:
        from bnmaint.studies.fmeca.beside_model import beside_model
        from bnmaint.studies.preparing import prepare

        ready = prepare(model, scenario, set, at)
        (items, unlisted), title = beside_model(worksheet, items, ready), ready.title
    by_classes = {name: scale.by_classes for name, scale in scales.items()}
    matrix, reading = _matrix(worksheet.ids, scales, modes), worksheet.table.reading()
    return Fmeca(modes, items, matrix, _number(least), threshold is not None, by_classes, reading, title, unlisted)


def _number(value: Fraction | int) -> Number:
    return int(value) if value.denominator == 1 else float(value)


def _scales(worksheet: Worksheet, orders: Mapping[str, Order]) -> dict[str, Scale]:
    scales, problems = {}, list[Problem]()
    for name, order in orders.items():
        if order is not None:
            worksheet.table.require(name)
        try:
            if name in worksheet.columns:
                scales[name] = read_scale(worksheet.columns[name], name, order)
        except DataError as error:
            problems += error.problems
    if problems:
        raise DataError(*problems)
    return scales


def _check_printed(worksheet: Worksheet, scales: Mapping[str, Scale], products: Sequence[Fraction | int]) -> None:
    """A worksheet's own products show a slip in it, or a score that was not found."""
    printed = worksheet.columns.get("criticality")
    if printed is not None and not any(scale.by_classes for scale in scales.values()):
        pairs = zip(printed.lines, printed.cells, products, strict=True)
        if lines := [line for line, cell, product in pairs if cell.isdecimal() and float(cell) != round(product)]:
            product = " × ".join(scales)
            printed.origin.warn(f"'{printed.heading}' is not {product} on {spell_lines(lines)}; the product is used")


def _modes(
    worksheet: Worksheet, scales: Mapping[str, Scale], products: Sequence[Fraction | int], least: Fraction | int
) -> dict[str, Mode]:
    places, lines = ranks(products), worksheet.columns["severity"].lines.tolist()
    item, mode, cause, action = map(worksheet.texts, ("item", "mode", "cause", "action"))
    modes = {}
    for row in sorted(range(len(places)), key=lambda row: (places[row], -scales["severity"].places[row])):
        scores = {name: _number(scale.values[row]) for name, scale in scales.items()}
        classes = {name: scale.levels[scale.places[row]] for name, scale in scales.items() if scale.by_classes}
        figures = _number(products[row]), places[row], products[row] >= least
        texts = str(item[row]), str(mode[row]), str(cause[row]), str(action[row])
        modes[str(worksheet.ids[row])] = Mode(*figures, *texts, scores, classes, lines[row])
    return modes


def _items(worksheet: Worksheet, modes: Mapping[str, Mode]) -> dict[str, Item]:
    column = worksheet.columns.get("item") or worksheet.columns.get("component")
    if column is None:
        return {}
    names, codes = column.categories()
    owner = dict(zip(worksheet.ids, codes.tolist(), strict=True))
    members: dict[str, list[str]] = {}
    for name in modes:
        members.setdefault(names[owner[name]], []).append(name)
    members.pop("", None)
    worst = [modes[ids[0]].criticality for ids in members.values()]
    rows = zip(members.items(), worst, ranks(worst), strict=True)
    return {name: Item(criticality, rank, tuple(ids)) for (name, ids), criticality, rank in rows}


def _matrix(ids: Sequence[str], scales: Mapping[str, Scale], modes: Mapping[str, Mode]) -> Matrix:
    severity, occurrence = scales["severity"], scales["occurrence"]
    cells: list[list[list[str]]] = [[[] for _ in occurrence.levels] for _ in severity.levels]
    row_of = {name: row for row, name in enumerate(ids)}
    for name in modes:
        cells[severity.places[row_of[name]]][occurrence.places[row_of[name]]].append(name)
    return Matrix(severity.levels, occurrence.levels, cells)
