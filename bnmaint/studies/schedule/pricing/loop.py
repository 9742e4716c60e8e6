"""The compiled loop: do an action, and find when the system's reliability next falls to the floor.

With None for `blocks`, the code for dependent blocks is not even compiled.
"""

from __future__ import annotations

import math

import numpy as np

from bnmaint.studies.schedule.pricing.blocks import price_blocks
from bnmaint.studies.schedule.pricing.hazards import compiled, cumulative_hazard, inner
from bnmaint.studies.schedule.pricing.layout import (
    AGE,
    BASE,
    COST,
    GAP,
    HEAD,
    PACE,
    PAID,
    REPAIR_COST,
    SETTLED,
    SINCE,
    TIME,
    Actions,
    Blocks,
    Program,
)

TOLERANCE = 1e-11  # on the unreliability at which an action falls due, as a share of that allowed
_LOOSE_TOLERANCE = 1e-6  # the same with dependent blocks, whose grid errs by more
_MOST_TRIALS = 5000


@inner
def _unreliability(
    lives: np.ndarray,
    exposed: np.ndarray,
    wears: np.ndarray,
    nodes: np.ndarray,
    state: np.ndarray,
    time: float,
    values: np.ndarray,
    hazards: np.ndarray,
) -> float:
    """Dependent blocks have been priced. Leaves each component's hazard since its last action in `hazards`."""
    for i in range(len(lives)):
        own = HEAD + 3 * i
        run = lives[i, PACE] * (time - state[own + SINCE])
        hazards[i] = max(cumulative_hazard(lives, i, state[own + AGE] + run) - state[own + BASE], 0.0) if run else 0.0
    for row in range(len(wears)):
        values[exposed[row, 0]] = -math.expm1(-wears[row] * hazards[exposed[row, 1]])
    first = len(values) - len(nodes)
    for row in range(len(nodes)):
        chance = values[nodes[row, 0]]
        values[first + row] = chance * values[nodes[row, 1]] + (1 - chance) * values[nodes[row, 2]]
    return values[-1]


@inner
def _next_trial(times: tuple[float, float, float], excesses: tuple[float, float, float]) -> float:
    """Where the excess should be zero, from the last three trials (inverse parabola) or two (secant)."""
    (oldest, older, last), (a, b, c) = times, excesses
    secant = last - c * (last - older) / (c - b)
    if a != b and a != c:
        return secant + b * c * ((last - older) / (c - b) - (older - oldest) / (b - a)) / (c - a)
    return secant


@compiled
def act(
    program: Program, blocks: Blocks | None, actions: Actions, states: np.ndarray, wishes: np.ndarray, done: np.ndarray
) -> None:
    """Do each row of `wishes` on that row of `states`, until the horizon or a negative entry, and count in `done`.

    A state whose GAP is negative is new, and is first brought to the time at which its first action falls due.
    """
    lives, exposed, wears, nodes = program.lives, program.exposed, program.wears, program.nodes
    horizon, allowed = program.horizon, program.allowed
    close = allowed * (TOLERANCE if blocks is None else _LOOSE_TOLERANCE)
    values, hazards = program.start.copy(), np.zeros(len(lives))
    for row in range(len(states)):
        state, count = states[row], 0
        while state[TIME] < horizon:
            now = state[TIME]
            if state[GAP] >= 0:
                if count == wishes.shape[1] or wishes[row, count] < 0:
                    break
                action = wishes[row, count]
                count += 1
                i = actions.component[action]
                own = HEAD + 3 * i
                age = state[own + AGE] + lives[i, PACE] * (now - state[own + SINCE])
                state[PAID] += actions.cost[action]
                state[SETTLED] += lives[i, REPAIR_COST] * max(cumulative_hazard(lives, i, age) - state[own + BASE], 0.0)
                age *= 1 - actions.restoration[action]
                state[own + SINCE], state[own + AGE], state[own + BASE] = now, age, cumulative_hazard(lives, i, age)
            time, low, high, moved = now, now, math.inf, math.inf
            times, excesses = (now, now, now), (0.0, 0.0, 0.0)
            for trial in range(_MOST_TRIALS):
                if blocks is not None:
                    price_blocks(blocks, lives, state, time, values, np.int64(-1))
                excess = _unreliability(lives, exposed, wears, nodes, state, time, values, hazards) - allowed
                if trial == 0 and excess >= -2 * close:
                    break
                if abs(excess) <= close or (time == horizon and excess < 0):
                    break
                low, high = (time, high) if excess < 0 else (low, time)
                if high - low <= (1e-14 * horizon if blocks is None else _LOOSE_TOLERANCE * (low - now)):
                    break
                times = (times[1], times[2], time)
                excesses = (excesses[1], excesses[2], excess) if trial else (excess, excess, excess)
                guess = _next_trial(times, excesses) if trial else now + max(abs(state[GAP]), 1e-4 * horizon)
                if high == math.inf:
                    farthest = now + 8 * (low - now) if trial else guess
                    guess = min(guess if low < guess < farthest else farthest, low + program.stride, horizon)
                else:
                    if not low < guess < high or abs(guess - time) > moved / 2:
                        guess, moved = (low + high) / 2, math.inf
                    elif trial > 4:
                        moved = abs(guess - time)
                time = guess
            state[TIME], state[GAP], state[COST] = time, time - now, state[PAID] + state[SETTLED]
            for i in range(len(lives)):
                state[COST] += lives[i, REPAIR_COST] * hazards[i]
        done[row] = count


@compiled
def inspect(
    program: Program, blocks: Blocks | None, states: np.ndarray, times: np.ndarray, figures: np.ndarray
) -> None:
    """For each state at its time: the unreliability; then, if there is room, what each component adds to it.

    That is its fall if the component were served, to the first order within a dependent block.
    """
    lives, exposed, nodes = program.lives, program.exposed, program.nodes
    values, hazards = program.start.copy(), np.zeros(len(lives))
    slopes, served, first = np.zeros(len(values)), np.zeros(len(values)), len(values) - len(nodes)
    for row in range(len(states)):
        state, time = states[row], times[row]
        if blocks is not None:
            price_blocks(blocks, lives, state, time, values, np.int64(-1))
        figures[row, 0] = _unreliability(lives, exposed, program.wears, nodes, state, time, values, hazards)
        if figures.shape[1] == 1:
            continue
        slopes.fill(0.0)
        slopes[-1] = 1.0
        for k in range(len(nodes) - 1, -1, -1):
            event, yes, no = nodes[k, 0], nodes[k, 1], nodes[k, 2]
            weight = slopes[first + k]
            slopes[event] += weight * (values[yes] - values[no])
            slopes[yes] += weight * values[event]
            slopes[no] += weight * (1 - values[event])
        for k in range(len(exposed)):
            figures[row, 1 + exposed[k, 1]] += slopes[exposed[k, 0]] * values[exposed[k, 0]]
        if blocks is not None:
            for i in range(len(lives)):
                since, state[HEAD + 3 * i + SINCE] = state[HEAD + 3 * i + SINCE], time
                for event in range(first):
                    served[event] = values[event]
                price_blocks(blocks, lives, state, time, served, i)
                state[HEAD + 3 * i + SINCE] = since
                for event in range(first):
                    figures[row, 1 + i] += slopes[event] * (values[event] - served[event])
