"""Random numbers. Each component has a stream of its own, so that its n-th life is the same under any policy."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from bnmaint.engines.simulation.kernel.jit import inlined, part

# Steele, Lea and Flood's SplitMix64.
_STEP, _FIRST, _SECOND = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))
_12, _27, _30, _31 = map(np.uint64, (12, 27, 30, 31))


@inlined
def scramble(state: Any) -> Any:
    state = (state ^ (state >> _30)) * _FIRST
    state = (state ^ (state >> _27)) * _SECOND
    return state ^ (state >> _31)


@inlined
def substream(seed: Any, number: int) -> Any:
    return scramble(seed + np.uint64(number) * _STEP)


@inlined
def as_uniform(bits: Any) -> float:
    """Strictly between 0 and 1."""
    return (np.int64(bits >> _12) + 0.5) * 2.0**-52


@inlined
def uniform(owner: Any) -> float:
    owner.stream += _STEP
    return as_uniform(scramble(owner.stream))


@inlined
def exponential(owner: Any) -> float:
    return -math.log(uniform(owner))


@inlined
def pick(moves: np.ndarray, first: int, last: int, draw: float) -> int:
    while first < last - 1 and draw >= moves[first].below:
        first += 1
    return moves[first].target


@part
def draw_conditions(standing: Any, fixed: np.ndarray, seed: Any) -> float:
    """Give each variable the option that the stratum fixes, or a random one. Returns the replication's weight.

    Half of the replications draw one free variable evenly over its options, so that a rare condition is met. The
    weight undoes that, and is at most 2.
    """
    variables, options = standing.variables, standing.options
    free = 0
    for i in range(len(variables)):
        free += variables[i].free and fixed[i] < 0
    chosen = int(2 * free * as_uniform(substream(seed, 0)))
    ratios = 0.0
    for i in range(len(variables)):
        variable = variables[i]
        row = variable.first_menu
        for at in range(variable.first_cause, variable.last_cause, 2):
            row += variables[standing.lists[at]].state * standing.lists[at + 1]
        option, last = standing.menus[row].first_option, standing.menus[row].last_option
        if fixed[i] >= 0:
            option = fixed[i]
        elif variable.free:
            count, draw = last - option, as_uniform(substream(seed, i + 1))
            if chosen == 0:
                option += int(draw * count)
            else:
                while option < last - 1 and draw >= options[option].chance:
                    draw -= options[option].chance
                    option += 1
            chosen -= 1
            ratios += 1 / (count * options[option].chance)
        variable.state = options[option].state
    return 2 / (1 + ratios / free) if free else 1.0
