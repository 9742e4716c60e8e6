"""From the outcomes of work orders to estimates of the parameters that give their probabilities."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from bnmaint.model.expressions import Expr
from bnmaint.model.motifs.scope import Link
from bnmaint.model.motifs.tables import as_parents
from bnmaint.model.ranges import Range
from bnmaint.studies.learn.records import UNKNOWN, Record, records_of, stand_ins

_PROBES = np.array([0.0, 0.31, 0.83])


@dataclass(frozen=True)
class Tally:
    """Of so many `trials` in which an outcome had the probability `chance`, it came `count` times."""

    chance: Expr
    count: int
    trials: int
    outcome: str  # as `node = state`


@dataclass(frozen=True)
class Estimate:
    """`value` is `count` over `trials`, divided by the parameters in `relative_to` where it multiplies those."""

    value: float
    count: int
    trials: int
    interval: tuple[float, float]
    posterior: dict[str, dict[str, float]]  # as the `uncertain` section takes it
    relative_to: tuple[str, ...] = ()


def tallies(record: Record, recorded: Mapping[str, Record], outcomes: Mapping[str, np.ndarray]) -> Iterator[Tally]:
    """A row is a trial of an outcome when what it records settles that outcome's formula."""
    node, others = record.node(), stand_ins(record, recorded)
    assert node.table is not None
    states = _parent_states(record, node.parents)
    known = [_as_states(recorded, outcomes, others.get(name, name), own) for name, own in states.items()]
    own = _as_states(recorded, outcomes, record.node_name, node.states)
    assert own is not None
    rows = np.flatnonzero(own != UNKNOWN)
    cases = np.zeros(len(rows), np.int64)
    for codes in (each for each in known if each is not None):
        cases = np.unique(cases * (codes.max() + 2) + codes[rows] + 1, return_inverse=True)[1]
    size = len(node.states)
    counts = np.bincount(cases * size + own[rows], minlength=(cases.max(initial=-1) + 1) * size).reshape(-1, size)
    for row, seen in zip(rows[np.unique(cases, return_index=True)[1]].tolist(), counts.tolist(), strict=True):
        place = tuple(slice(None) if each is None or each[row] == UNKNOWN else each[row] for each in known)
        for state, cells, count in zip(node.states, node.table.layout[place].reshape(-1, size).T, seen, strict=True):
            if (cells == cells[0]).all():
                yield Tally(node.table.cells[cells[0]], count, sum(seen), f"{record.name} = {state}")


def _parent_states(record: Record, parents: Sequence[str]) -> Mapping[str, tuple[str, ...]]:
    """In the order of the table's axes, in which up always comes before down."""
    states = {each.node_name: each.definition.states for each in records_of(record.scope.all[0])}
    return as_parents(Link(name, states.get(name, ())) for name in parents)


def _as_states(
    recorded: Mapping[str, Record], outcomes: Mapping[str, np.ndarray], name: str, states: Sequence[str]
) -> np.ndarray | None:
    """A node's outcomes as places among `states`. A finer outcome is none of them, and so is unknown."""
    if name not in recorded:
        return None
    places = [states.index(each) if each in states else UNKNOWN for each in recorded[name].outcomes]
    return np.array([*places, UNKNOWN])[outcomes[name]]


def estimates(found: Sequence[Tally], ranges: Mapping[str, Range], confidence: float) -> dict[str, Estimate]:
    """First each parameter that is an outcome's probability, then each that multiplies some already estimated."""
    tails = np.array([1 - confidence, 1 + confidence]) / 2
    known: dict[str, Estimate] = {}
    for key, own in _multiples(found, known).items():
        if plain := [tally for tally, factor in own if math.isclose(factor, 1)]:
            known[key] = _share(plain, tails)
    while more := _multiples(found, known):
        known |= {key: _ratio(key, own, known, ranges[key], tails) for key, own in more.items()}
    return {key: known[key] for key in ranges if key in known}


def _multiples(found: Sequence[Tally], known: Mapping[str, Estimate]) -> dict[str, list[tuple[Tally, float]]]:
    """The tallies whose probability is one unknown parameter times a known factor, by that parameter."""
    values = {key: each.value for key, each in known.items()}
    by_key: dict[str, list[tuple[Tally, float]]] = {}
    for tally in found:
        unknown = [key for key in tally.chance.names() if key not in known]
        if len(unknown) == 1:
            chances = tally.chance.evaluate({**values, unknown[0]: _PROBES})
            factor = float(chances[1] / _PROBES[1])
            if factor > 0 and np.allclose(chances, factor * _PROBES, rtol=1e-9, atol=1e-14):
                by_key.setdefault(unknown[0], []).append((tally, factor))
    return by_key


def _totals(own: Sequence[Tally]) -> tuple[int, int]:
    return sum(each.count for each in own), sum(each.trials for each in own)


def _share(own: Sequence[Tally], tails: np.ndarray) -> Estimate:
    """With Jeffreys' prior, whose interval is closed at 0 or 1 when the count is at that end."""
    count, trials = _totals(own)
    a, b = count + 0.5, trials - count + 0.5
    low, high = special.betaincinv(a, b, tails).tolist()
    interval = (low if count else 0.0, high if count < trials else 1.0)
    return Estimate(count / trials, count, trials, interval, {"beta": {"a": a, "b": b}})


def _ratio(
    key: str, own: Sequence[tuple[Tally, float]], known: Mapping[str, Estimate], allowed: Range, tails: np.ndarray
) -> Estimate:
    """The variance of its logarithm is that of the count, plus what each of the other estimates brings."""
    count, trials = _totals([tally for tally, _ in own])
    values = {name: each.value for name, each in known.items()} | {key: 1.0}

    def expected(**changed: float) -> float:
        return float(sum(tally.trials * tally.chance.evaluate(values | changed) for tally, _ in own))

    others = tuple(dict.fromkeys(name for tally, _ in own for name in tally.chance.names() if name != key))
    base, step = expected(), 1e-7
    variance = 1 / (count + 0.5) - 1 / (trials + 1)
    for name in others:
        slope = (expected(**{name: values[name] + step}) - base) / step / base
        variance += (slope * _deviation(known[name].posterior)) ** 2
    centre, error = math.log((count + 0.5) / (trials + 1) * trials / base), math.sqrt(variance)
    if allowed.high != 1:
        posterior: dict[str, Any] = {"gamma": {"shape": 1 / variance, "scale": math.exp(centre) * variance}}
        low, high = np.exp(centre + error * special.ndtri(tails)).tolist()
    else:
        shares = np.concatenate([tails, np.arange(0.5, 400) / 400])
        low, high, *draws = np.exp(
            centre + error * special.ndtri_exp(np.log(shares) + special.log_ndtr(-centre / error))
        ).tolist()
        mean = float(np.mean(draws))
        weight = mean * (1 - mean) / float(np.var(draws)) - 1
        posterior = {"beta": {"a": mean * weight, "b": (1 - mean) * weight}}
    value = min(count / base, allowed.high)
    return Estimate(value, count, trials, (min(low, value), max(high, value)), posterior, others)


def _deviation(posterior: Mapping[str, Mapping[str, float]]) -> float:
    if "gamma" in posterior:
        return math.sqrt(posterior["gamma"]["shape"]) * posterior["gamma"]["scale"]
    a, b = posterior["beta"].values()
    return math.sqrt(a * b / (a + b + 1)) / (a + b)
