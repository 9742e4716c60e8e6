"""The decisions of a model as menus and dials, and rows of choices among them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnmaint.model.parts import Change, Decision
from bnmaint.studies.batch import CORRECTIVE, Figures
from bnmaint.studies.costs import CostSplit

MOST_WHOLE_VALUES_LISTED = 1_000

Choices = dict[str, str | int | float]


@dataclass(frozen=True, eq=False)
class Plans:
    """Each row picks an option from every menu and sets every dial.

    `draws` gives each row its own values for some numbers of the model; NaN leaves a number as it is written.
    """

    picks: np.ndarray
    dials: np.ndarray
    draws: Mapping[str, np.ndarray] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.picks)

    def take(self, rows: np.ndarray | Sequence[int] | slice) -> Plans:
        return Plans(self.picks[rows], self.dials[rows], {path: draws[rows] for path, draws in self.draws.items()})

    def spread(self, dials: np.ndarray) -> Plans:
        """Each row at several settings: `dials` is rows by settings by dials."""
        rows = np.repeat(np.arange(len(self)), dials.shape[1])
        return replace(self.take(rows), dials=dials.reshape(len(rows), dials.shape[2]))

    def under(self, draws: Mapping[str, np.ndarray], samples: int) -> Plans:
        """All the rows for the first sample of `draws`, then all for the second, and so on."""
        repeated = self.take(np.tile(np.arange(len(self)), samples))
        return replace(repeated, draws={path: np.repeat(values, len(self)) for path, values in draws.items()})

    @staticmethod
    def stack(parts: Sequence[Plans]) -> Plans:
        draws = {path: np.concatenate([part.draws[path] for part in parts]) for path in parts[0].draws}
        return Plans(np.concatenate([p.picks for p in parts]), np.concatenate([p.dials for p in parts]), draws)


@dataclass(frozen=True, eq=False)
class Space:
    """A menu lists its options; so does a short range of whole numbers. Any other range is a dial."""

    decisions: Mapping[str, Decision]

    @cached_property
    def menus(self) -> dict[str, tuple[Change, ...]]:
        return {name: _options(each) for name, each in self.decisions.items() if not _is_dial(each)}

    @cached_property
    def dials(self) -> tuple[Decision, ...]:
        return tuple(each for each in self.decisions.values() if _is_dial(each))

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        return tuple(len(options) for options in self.menus.values())

    @property
    def combinations(self) -> int:
        return math.prod(self.sizes)

    def plans(self, picks: np.ndarray) -> Plans:
        """These picks, with the dials at the middle of their ranges."""
        return Plans(picks, self.settings(np.full((len(picks), len(self.dials)), 0.5)))

    def every_pick(self) -> np.ndarray:
        picks = np.zeros((self.combinations, len(self.sizes)), dtype=np.int32)
        rest = np.arange(self.combinations)
        for column, size in reversed(list(enumerate(self.sizes))):
            rest, picks[:, column] = np.divmod(rest, size)
        return picks

    def settings(self, positions: np.ndarray) -> np.ndarray:
        """The dials' values at `positions` from 0 to 1, the dials on the last axis. A wide range goes by ratios."""
        values = np.empty(positions.shape)
        for column, dial in enumerate(self.dials):
            position, low, high = positions[..., column], dial.low, dial.high
            by_ratios = low > 0 and high >= 10 * low
            value = low * (high / low) ** position if by_ratios else low + (high - low) * position
            value = np.where(position >= 1, high, np.clip(value, low, high))
            values[..., column] = np.clip(value.round(), math.ceil(low), math.floor(high)) if dial.whole else value
        return values

    def chosen(self, picks: np.ndarray) -> Iterator[tuple[str, Change]]:
        """The decision and the option, for each menu."""
        return ((name, options[pick]) for (name, options), pick in zip(self.menus.items(), picks, strict=True))

    def choices(self, plans: Plans, row: int) -> Choices:
        """One row in the user's terms, in the order of the file."""
        found = self.options_picked(plans.picks[row])
        for dial, value in zip(self.dials, plans.dials[row].tolist(), strict=True):
            found[dial.name] = int(value) if dial.whole else value
        return {name: found[name] for name in self.decisions}

    def options_picked(self, picks: np.ndarray) -> Choices:
        return {name: int(each.name) if self.decisions[name].vary else each.name for name, each in self.chosen(picks)}


class Plan(NamedTuple):
    """One choice for each decision, and what comes of it."""

    choices: Choices
    cost_rate: float
    availability: float
    unavailability: float
    costs: CostSplit  # the prices of the options are fixed costs

    def content(self) -> dict[str, object]:
        return {**self._asdict(), "costs": self.costs._asdict()}


class Priced(NamedTuple):
    plans: Plans
    figures: Figures

    def take(self, rows: np.ndarray | Sequence[int] | slice) -> Priced:
        return Priced(self.plans.take(rows), self.figures.take(rows))

    def plan(self, space: Space, row: int) -> Plan:
        one = self.figures.take([row])
        totals = (float(figure[0]) for figure in (one.cost, one.up, one.down))
        return Plan._make((space.choices(self.plans, row), *totals, CostSplit(*one.table[0, CORRECTIVE:].tolist())))

    @staticmethod
    def stack(parts: Sequence[Priced]) -> Priced:
        return Priced(Plans.stack([part.plans for part in parts]), Figures.stack([part.figures for part in parts]))


def _is_dial(decision: Decision) -> bool:
    return decision.vary is not None and not (
        decision.whole and decision.high - decision.low < MOST_WHOLE_VALUES_LISTED
    )


def _options(decision: Decision) -> tuple[Change, ...]:
    if decision.vary is None:
        return tuple(decision.options.values())
    values = range(math.ceil(decision.low), math.floor(decision.high) + 1)
    return tuple(Change(str(value), {decision.vary: value}, line=decision.line) for value in values)
