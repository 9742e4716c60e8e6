"""Whether numbers, as written or as drawn, make valid tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

import numpy as np

from bnmaint.errors import Problem
from bnmaint.model.model import Model
from bnmaint.model.numbers import Numbers, Values
from bnmaint.model.parts import Group, Instance
from bnmaint.model.shapes import Check

_SLACK = 1e-9  # a sum of decimals is seldom 1 in floating point
_MOST_REPORTED = 20
_MOST_CELLS = 1 << 20


def faulty_tables(groups: Iterable[Group], numbers: Numbers, file: str) -> Iterator[Problem]:
    """The first check that each instance fails, with the numbers as written."""
    values = numbers.vary()
    for group in groups:
        if group.shape.checks:
            env, reported = group.env(values), np.zeros(len(group.members), dtype=bool)
            for check in group.shape.checks:
                value, failed = _apply(check, env)
                fresh = np.broadcast_to(failed[:, 0], reported.shape) & ~reported
                reported |= fresh
                for i in islice(np.flatnonzero(fresh), _MOST_REPORTED):
                    yield _problem(check, group.members[i], value[i % len(value), 0], numbers, file)


def invalid_samples(model: Model, values: Values) -> tuple[np.ndarray, Problem | None]:
    """Which samples put a number out of its range or break a table, and what is wrong with one of them."""
    numbers, file = model.numbers, model.source.file
    invalid, first = np.zeros(values.samples, dtype=bool), None
    for i, draws in values.varied.items():
        failed = ~numbers.ranges[i].holds(np.real(draws))
        if failed.any():
            invalid |= failed
            message = f"{np.real(draws)[failed][0]:.6g} is out of range: it must be {numbers.ranges[i].wording}"
            first = first or Problem(message, file, numbers.lines[i], numbers.paths[i].lstrip("#"))
    varied = np.fromiter(values.varied, dtype=np.intp)
    for group in (*model.cause_groups, *model.groups):
        moved = np.flatnonzero(np.isin(group.indices, varied).any(axis=0)) if group.shape.checks else ()
        keys = {group.shape.keys[i] for i in moved}
        for check in group.shape.checks:
            for members, env in _distinct(group, check, values) if keys.intersection(check.expr.names()) else ():
                value, failed = _apply(check, env)
                if failed.any():
                    invalid |= failed.any(axis=0)
                    row, sample = np.argwhere(failed)[0]
                    first = first or _problem(check, group.members[members[row]], value[row, sample], numbers, file)
    return invalid, first


def _distinct(group: Group, check: Check, values: Values) -> Iterator[tuple[np.ndarray, dict[str, np.ndarray]]]:
    """The members that differ in the check's numbers, a bounded few at a time, and those numbers."""
    keys = check.expr.names()
    indices = group.indices[:, [group.shape.keys.index(key) for key in keys]]
    members = np.sort(np.unique(indices, axis=0, return_index=True)[1])
    for some in np.array_split(members, min(len(members), len(members) * values.samples // _MOST_CELLS + 1)):
        yield some, {key: values.column(indices[some, i]) for i, key in enumerate(keys)}


def _apply(check: Check, env: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    value = np.atleast_2d(np.real(check.expr.evaluate(env)))
    low = check.low - _SLACK * abs(check.low) - 1e-15 * (check.low == 0)
    return value, ~((value >= low) & (value <= check.high + _SLACK * abs(check.high)) & np.isfinite(value))


def _problem(check: Check, instance: Instance, value: float, numbers: Numbers, file: str) -> Problem:
    """It points at the number that was read last, which is the most particular."""
    used = {key: instance.numbers[instance.shape.keys.index(key)] for key in check.expr.names()}
    message = check.message.replace("{value}", f"{value:.10g}")
    if not used:
        return Problem(message, file, instance.line, instance.path)
    last = max(used.values())
    owner = ".".join(numbers.paths[last].lstrip("#").split(".")[:2])
    figures = ", ".join(f"{key} = {numbers.values[i]:.10g}" for key, i in islice(used.items(), 8))
    return Problem(f"{message} ({figures})", file, numbers.lines[last], f"{owner}.{check.key}".rstrip("."))
