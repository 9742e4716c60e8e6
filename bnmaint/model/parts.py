"""The things that a model is made of."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from bnmaint.model.numbers import Values
from bnmaint.model.shapes import OUTPUT, Shape

SYSTEM = "system"
HELPER_MARK = ".#"  # in the name of a gate or a node that users never see
UNLIMITED = math.inf
# The decimal that was typed, so that 0.7 + 0.1 meets 0.8. The only float is UNLIMITED.
Capacity = Fraction | float


@dataclass(frozen=True, slots=True, eq=False)
class Instance:
    """A component, or a shared cause. Shared causes have no inputs, and are independent of each other."""

    name: str
    shape: Shape
    numbers: tuple[int, ...]  # for each of the shape's keys, its index in the model's numbers
    causes: tuple[str, ...] = ()  # for each of the shape's inputs, the shared cause; no cause twice
    capacities: tuple[Capacity, ...] = ()  # for each state of a component's output; 0 is down
    cost_rate: int | None = None  # the index of its fixed cost per time unit
    path: str = ""  # `components.P`, for each of P's copies
    line: int = 0
    description: str = ""

    def node_name(self, local: str) -> str:
        """The name that users know for one of the shape's nodes or inputs."""
        if local == OUTPUT:
            return self.name
        if local in self.shape.inputs:
            return self.causes[list(self.shape.inputs).index(local)]
        return local if self.shape.absolute else f"{self.name}.{local}"


@dataclass(frozen=True, eq=False)
class Group:
    """The instances of one shape."""

    shape: Shape
    members: tuple[Instance, ...]
    indices: np.ndarray  # members by keys, into the model's numbers

    def env(self, values: Values) -> dict[str, np.ndarray]:
        """Each key as an array of members by samples, of length 1 along an axis where it does not change."""
        env = {key: values.column(self.indices[:, i]) for i, key in enumerate(self.shape.keys)}
        if "mission_time" in values.numbers.index:
            env["mission_time"] = values.at("mission_time")[None, :]
        return env


@dataclass(frozen=True, slots=True, eq=False)
class Gate:
    """One step of the structure, in terms of being up. It is up exactly when its capacity is above zero.

    A fault tree is turned round: `or` is a series, `and` a parallel, and k of n down is n - k + 1 up. `not` is up when
    its member is down; `xor` is down when an odd number of members are. A member may be listed more than once.
    """

    name: str  # a block's name, SYSTEM, or a helper's name, which holds HELPER_MARK
    kind: Literal["series", "parallel", "at_least", "network", "standby", "not", "xor"]
    members: tuple[str, ...]
    least: int = 0  # of `at_least`
    links: tuple[tuple[str, str], ...] = ()  # of a network: the two ends of each member
    terminals: tuple[str, str] = ("", "")
    logic: bool = False  # part of a fault tree: unlimited when up, whatever its members' capacities
    switch: float = 1.0
    dormant: float = 0.0
    load_sharing: float = 0.0
    repair_crews: int | None = None
    path: str = ""  # the path of `switch` is f"{path}.switch", and so on
    line: int = 0
    description: str = ""

    @property
    def helper(self) -> bool:
        """Written inline, with no name of its own. Users never see it."""
        return HELPER_MARK in self.name

    @property
    def dependent(self) -> bool:
        """Its members do not fail or recover on their own. They all have times, and nothing outside it uses them."""
        return self.kind == "standby" or self.repair_crews is not None or self.load_sharing != 0


class Demand(NamedTuple):
    levels: tuple[Fraction, ...]  # ascending
    probabilities: tuple[float, ...]


class CommonCause(NamedTuple):
    """The shared cause of the same name is the common event, with the states up and down.

    Each member's output has it as its only parent: down with it, and otherwise with the member's own share.
    """

    members: tuple[str, ...]
    beta: float
    timed: bool  # the members were given by rates, and have lost their times


@dataclass(frozen=True, eq=False)
class Change:
    """A scenario, or an option of a decision. `Model.variant` applies it."""

    name: str
    set: Mapping[str, Any] = field(default_factory=dict)  # by path, as typed; a new structure is under `system`
    cost_rate: float = 0.0
    description: str = ""
    line: int = 0


@dataclass(frozen=True, eq=False)
class Decision:
    """Either a choice among `options`, or of the number at the path `vary` between `low` and `high`."""

    name: str
    options: Mapping[str, Change] = field(default_factory=dict)
    vary: str | None = None
    low: float = 0.0
    high: float = 0.0
    whole: bool = False  # the number varied must be a whole one
    line: int = 0


class Prior(NamedTuple):
    """The law of an uncertain number: beta, uniform, triangular, lognormal, normal or gamma."""

    law: str
    parameters: Mapping[str, float]
    line: int = 0


class Action(NamedTuple):
    name: str
    component: str
    restoration: float
    cost: float


class Schedule(NamedTuple):
    horizon: float
    min_reliability: float
    actions: tuple[Action, ...]
