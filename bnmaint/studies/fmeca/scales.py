"""Severity, occurrence and detection as numbers: scores as they stand, and classes by their places in an order."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from bnmaint.data.column import Column, name_key
from bnmaint.data.names import unaccented
from bnmaint.data.numbers import numbers
from bnmaint.errors import DataError, listing

MOST_LEVELS = 12  # along one side of the matrix; more scores than that are shown in bands

Order = str | Sequence[object] | None

_NUMBER = r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?"
# A score with its meaning beside it: `4 - Catastrophic`, or `High (3)`.
_SCORE = re.compile(rf"({_NUMBER})(?:\s*[-–:=.(]?\s*[^\W\d]{{2}}\D*)?|\D+\(({_NUMBER})\)|(=.*)")
_LABELLED = re.compile(r"([^-–:=(]+?) ?(?:[-–:=] ?(.+)|\((.+)\))")


@dataclass(frozen=True)
class Scale:
    values: tuple[Fraction, ...]  # for each mode
    levels: tuple[str, ...]  # the classes or scores along the matrix, mildest first
    places: tuple[int, ...]  # for each mode, its level
    by_classes: bool


def read_scale(column: Column, name: str, order: Order) -> Scale:
    column.refuse(
        (row for row, cell in enumerate(column.cells) if not cell),
        f"this mode has no {name}; fill it in, or write // to repeat the cell above",
    )
    return _scores(column, name) if order is None else _classes(column, f"--{name}-order", order)


def _class_key(text: str) -> str:
    return name_key(unaccented(re.sub(r"^(\d+)[.,]0+$", r"\1", text)))


def classes_of(order: str | Sequence[object]) -> tuple[str, ...]:
    return tuple(str(each).strip() for each in (re.split("[,;]", order) if isinstance(order, str) else order))


def _class_in(cell: str, known: Collection[str]) -> str:
    """The cell's class, which may have its meaning beside it: `II - Critical`, or `Remote (D)`."""
    whole = _class_key(cell)
    if whole in known or not (both := _LABELLED.fullmatch(cell)):
        return whole
    parts = {key for part in both.groups() if part and (key := _class_key(part)) in known}
    # `2 - 3` or `A - F` is a hesitation, and names no class.
    worded = any(part and re.search(r"[^\W\d]{4}", part) for part in both.groups())
    return parts.pop() if worded and len(parts) == 1 else whole


def _classes(column: Column, flag: str, order: str | Sequence[object]) -> Scale:
    levels = classes_of(order)
    known = {_class_key(level): place for place, level in enumerate(levels) if level}
    if len(known) < len(levels):
        raise DataError(f"{flag} {','.join(levels)}: name each class once, mildest first, with commas between")
    keys = [_class_in(cell, known) for cell in column.cells]
    column.refuse(
        (row for row, key in enumerate(keys) if key not in known),
        f"{{}} is not among the classes of {flag} ({listing(levels)}); correct the cell, or add the class",
    )
    places = tuple(known[key] for key in keys)
    return Scale(tuple(Fraction(place + 1) for place in places), levels, places, True)


def _scores(column: Column, name: str) -> Scale:
    found = [_SCORE.fullmatch(cell) for cell in column.cells]
    odd = [row for row, match in enumerate(found) if match is None]
    if 2 * len(odd) > len(found):
        classes = sorted(column.categories()[0])
        hint = f"give their order, mildest first, as in --{name}-order {','.join(classes[:MOST_LEVELS])}"
        hint += "; or leave the column out with --detection ''" * (name == "detection")
        raise DataError(column.problem(odd[0], f"the {name} is given by classes ({listing(classes)}); {hint}"))
    column.refuse(odd, f"{{}} is not a score; correct it, or give the classes with --{name}-order")
    texts = [match[match.lastindex or 0] for match in found if match]
    # A cell that is left whole keeps the mark of a number that a workbook stored as one.
    scores = numbers(
        replace(column, raw=[c if c == text else text for c, text in zip(column.cells, texts, strict=True)])
    )
    column.refuse(scores < 0, "{} is not a score: it is below zero")
    distinct = np.unique(scores)
    if np.all(distinct % 1 == 0) and distinct[-1] <= MOST_LEVELS:
        distinct = np.arange(min(distinct[0], 1), distinct[-1] + 1)
    bands = np.array_split(distinct, min(len(distinct), MOST_LEVELS))
    levels = tuple(f"{band[0]:g}" if len(band) == 1 else f"{band[0]:g} to {band[-1]:g}" for band in bands)
    places = np.searchsorted([band[-1] for band in bands], scores)
    # As the decimals typed, so that 0.1 × 3 ties with 0.3.
    exact = {score: Fraction(repr(score)) for score in set(scores.tolist())}
    return Scale(tuple(exact[score] for score in scores.tolist()), levels, tuple(places.tolist()), False)
