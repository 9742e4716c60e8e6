"""The model as flat arrays of records, which the loop reads and writes.

A pair of fields such as `first_move` and `last_move` is a half-open range, of `Machine.lists` unless an array bears
the name. Nodes are the components, in the order of `Machine.units`, then the gates, members first.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

# Capacities are whole multiples of a quantum, so that they compare as the decimals typed.
UNLIMITED_BIT = 62
UNLIMITED = 1 << UNLIMITED_BIT
NONE = -1

EXPONENTIAL, STEPS, FIXED, AGING = range(4)  # how long a phase lasts
SERIES, PARALLEL, AT_LEAST, NETWORK, STANDBY, NOT, XOR = range(7)
WEIBULL, CONSTANT, LOGNORMAL, GAMMA, NORMAL = range(5)
DUE, BROKEN, OPPORTUNITY = range(3)  # why a phase ends
WINDOW, MISSION, FIRST_FAILURE = range(3)  # what a replication measures

# A replication's row. After these come, for each mark, P(down) and P(down at some time so far).
WEIGHT, EVENTS, PACE, LONGEST, DOWN, STOPS, CORRECTIVE, PREVENTIVE, CAPACITY, ENDLESS, SHORTFALL, LIFE, MARKS = range(
    13
)


def _record(whole: str, real: str = "", stream: bool = False) -> np.dtype:
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields + [("stream", "u8")] * stream, align=True)


# One state of a component. Its costs fall on entry. A failed changeover takes one of the moves from `first_break`.
PHASE = _record("kind capacity first_move last_move first_break last_break", "mean corrective preventive")
MOVE = _record("target", "below")  # `below` is the cumulative probability
# One component under one set of standing conditions. The fields from `law` and from `first` on are those of `Wear`.
PROCESS = _record(
    "first_start last_start first_service last_service first_renewal last_renewal law by_age",
    "settle spread pace longest "
    "first second wear interval periods degradation kept_by_service kept_by_repair min_age opportunity_age",
)
# `work` is what is left of the phase: a time at full speed, or for an aging unit a cumulative hazard.
UNIT = _record(
    "phase process block crew ticket served failing",
    "since work variate speed load age worked period settle spread down_since downtime corrective preventive",
    stream=True,
)
# `inside` lists the nodes of an outermost dependent block, parents first; `below`, components in the order written.
NODE = _record(
    "value first_parent last_parent ups unlimited total dirty heap kind size least logic first_member "
    "running breaking cursor crews busy calls crews_alone first_below last_below first_inside last_inside "
    "first_arc first_junction last_junction joined",
    "switch dormant load_sharing speed load",
    stream=True,
)
ARC = _record("head next room")  # arcs 2k and 2k + 1 are the two ways of a link
JUNCTION = _record("first_arc via queue")  # a network's first two are its terminals
ENTRY = _record("unit", "time")  # of a tournament tree, whose root is the next event
# Of the demand, ascending and closed by an empty one: the chance of this level or more, and their part of the mean.
LEVEL = _record("capacity", "chance mean")
CLOCK = _record("dirty tickets", "now counted worth")  # `counted` and `worth` are discounted time and money

# Standing conditions: the shared causes, then the components. The states of a variable's causes pick its menu.
VARIABLE = _record("first_menu first_cause last_cause free state")  # `lists` holds pairs of a cause and its stride
MENU = _record("first_option last_option")
OPTION = _record("state", "chance")  # a component's state is a process


class Machine(NamedTuple):
    units: np.ndarray
    nodes: np.ndarray
    lists: np.ndarray
    phases: np.ndarray
    moves: np.ndarray
    processes: np.ndarray
    queue: np.ndarray
    arcs: np.ndarray
    junctions: np.ndarray
    clock: np.ndarray


class Standing(NamedTuple):
    variables: np.ndarray
    menus: np.ndarray
    options: np.ndarray
    lists: np.ndarray


class Rules(NamedTuple):
    """What one call of the loop is to do."""

    measure: int
    warm_up: bool
    discount_rate: float
    quantum: float  # of capacity
    far: float  # beyond this time the clock is set back, to keep the digits of short stops
    most_events: int  # in one replication
    first_opportunist: int
    last_opportunist: int
