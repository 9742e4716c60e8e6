"""What the compiled engine answers beyond the interface that all engines share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bnmaint.engines.interface import Method, UpDown


class Batch(NamedTuple):
    """Arrays by sample, given the evidence and after the interventions.

    Where `evidence` is 0 because it is impossible, the other arrays hold NaN.
    """

    up: np.ndarray
    down: np.ndarray
    corrective: np.ndarray  # the cost of the interventions, per time unit
    preventive: np.ndarray
    evidence: np.ndarray  # its probability
    method: Method = "exact"
    notes: tuple[str, ...] = ()


class Removal(NamedTuple):
    """The system once a cause is removed, by forcing its node into `state`."""

    state: str
    down: float  # the system's unavailability
    gain: float  # of availability, with its own digits
    shared: bool  # a shared cause or one of its inner nodes, and not one component's own


class Forcing(NamedTuple):
    """Q is the system's unavailability. Each array has an entry for each of `names`."""

    system: UpDown
    names: tuple[str, ...]  # the components; of a block with a joint table, its members
    if_down: np.ndarray  # Q under do(down)
    if_up: np.ndarray  # Q under do(up)
    birnbaum: np.ndarray  # if_down - if_up, with its own digits
    gain: np.ndarray  # Q - if_up, with its own digits
    down: np.ndarray  # P(component down)
    diagnostic: np.ndarray  # P(component down | system down); NaN if the system is never down
    causes: Mapping[str, Removal]  # by node: each one that has a good state and is not idle
    method: Method = "exact"
    notes: tuple[str, ...] = ()
