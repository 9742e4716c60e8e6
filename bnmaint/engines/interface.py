"""What engines are asked, and what they answer. It holds no mathematics.

Each engine has `evaluate(model) -> Answer`, and raises `Unsupported`, with the reason, for a model that it cannot take.
The two network engines also have `query(model, nodes, given, do) -> Posteriors`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Method = Literal["exact", "numerical", "simulated"]
# The share of the work that is done, and a word on it. The last call has the share 1.
Progress = Callable[[float, str], None]


class UpDown(NamedTuple):
    """Both are computed, so that the smaller keeps its digits."""

    up: float
    down: float


class Costs(NamedTuple):
    """Of the interventions, per time unit. Fixed costs and downtime are the study's to add."""

    corrective: float
    preventive: float


@dataclass(frozen=True)
class Answer:
    """A figure that the engine or the model does not have is None."""

    availability: float
    unavailability: float
    method: Method
    components: Mapping[str, UpDown] = field(default_factory=dict)
    failure_frequency: float | None = None
    costs: Costs | None = None
    mean_capacity: float | None = None
    mean_shortfall: float | None = None
    capacity_distribution: tuple[tuple[float, float], ...] | None = None  # (capacity, probability), ascending
    interval: tuple[float, float] | None = None  # 95%, on the availability
    standard_error: float | None = None
    notes: tuple[str, ...] = ()  # sentences on how it was solved, for the user


@dataclass(frozen=True)
class Posteriors:
    """Given the evidence, after the interventions."""

    system: UpDown
    evidence_probability: float
    nodes: Mapping[str, Mapping[str, float]]  # by node, then by state
    method: Method = "exact"
    notes: tuple[str, ...] = ()
