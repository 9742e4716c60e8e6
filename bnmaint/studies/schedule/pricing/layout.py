"""The arrays that the compiled loop works on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

WEIBULL, LOGNORMAL, NORMAL, GAMMA = range(4)
# The columns of `Program.lives`. PACE is the speed of ageing: 1, or less for a unit that stands by.
LAW, FIRST, SECOND, PACE, REPAIR_COST = range(5)

# A state is a row: these columns, then three for each component. TIME is when the next action falls due, GAP the time
# since the one before, PAID the cost of the actions, SETTLED that of each component's repairs up to its last action,
# and COST that of everything up to TIME.
TIME, GAP, PAID, SETTLED, COST, HEAD = range(6)
SINCE, AGE, BASE = range(3)  # the time of its last action, and its age and cumulative hazard just after it

# The steps that price a dependent block work on a stack of laws. Each is a row of `Blocks.steps`.
LEAF, START, FOLD, CALL, SHARE = range(5)
# DEPTH counts the spares that hold the step; WHOLE asks for its law at every time, and not only the last; SIZE is the
# number of its outcomes. SUBJECT is a leaf's component, or a place in `Blocks.tables`, where COUNT entries name the
# components of a spare or of a block; of a SHARE, COUNT is the number of members.
KIND, DEPTH, WHOLE, SIZE, SUBJECT, COUNT = range(6)


class Program(NamedTuple):
    lives: np.ndarray
    exposed: np.ndarray  # rows of (event, component), by component: the events that an independent one has failed
    wears: np.ndarray  # for each of those rows
    nodes: np.ndarray  # rows of (event, value if it happens, value if not); the last is the system's unreliability
    start: np.ndarray  # the probability of each event, then the value of each end and node
    horizon: float
    allowed: float  # unreliability
    stride: float  # the longest step in the search for the next fall to the floor


class Blocks(NamedTuple):
    rows: np.ndarray  # rows of (first step, end step, first event, place of its components in `tables`, their count)
    steps: np.ndarray
    factors: np.ndarray  # by step: a leaf's wear and two dormant factors; a switch; a load sharing
    tables: np.ndarray
    cells: int  # of a dependent block's time grid, for each member


class Actions(NamedTuple):
    component: np.ndarray
    restoration: np.ndarray
    cost: np.ndarray
