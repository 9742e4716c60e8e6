"""The law of a dependent block's capacity, by integrating over the times at which its members fail.

A member can fail only after its last action. A law has three axes: the cell of the time grid in which each spare that
holds it was called, the time (every point of the grid, or only the last), and the outcome, of which 0 is down.
"""

from __future__ import annotations

import math

import numpy as np

from bnmaint.studies.schedule.pricing.hazards import cumulative_hazard, inner
from bnmaint.studies.schedule.pricing.layout import (
    AGE,
    BASE,
    CALL,
    COUNT,
    DEPTH,
    FOLD,
    HEAD,
    KIND,
    LEAF,
    SHARE,
    SINCE,
    SIZE,
    SUBJECT,
    WHOLE,
    Blocks,
)


@inner
def _grid(state: np.ndarray, members: np.ndarray, time: float, cells: int, split: int) -> np.ndarray:
    """Each member's last action is a point, and about `cells` times `split` cells follow it."""
    points, start = [time], time
    while True:
        end, start = start, -1.0
        for member in members:
            since = state[HEAD + 3 * member + SINCE]
            if start < since < end:
                start = since
        if start < 0:
            break
        count = split * math.ceil(cells * ((end - start) / (time - start)))
        for k in range(count - 1, -1, -1):
            points.append(start + (end - start) * k / count)
    grid = np.zeros(len(points))
    for k in range(len(points)):
        grid[k] = points[-1 - k]
    return grid


@inner
def _leaf(
    law: np.ndarray, grid: np.ndarray, state: np.ndarray, lives: np.ndarray, step: np.ndarray, factors: np.ndarray
) -> None:
    """A spare is called in the middle of its cell, and ages at its dormant factor until then."""
    own, cells = HEAD + 3 * step[SUBJECT], len(grid) - 1
    since, runs = state[own + SINCE], np.zeros(law.shape[1])
    for row in range(len(law)):
        outer, nested = (row // cells, row % cells) if step[DEPTH] == 2 else (row, 0)
        first = max((grid[outer] + grid[outer + 1]) / 2, since) if step[DEPTH] > 0 else since
        second = max((grid[nested] + grid[nested + 1]) / 2, since) if step[DEPTH] > 1 else since
        early, late = min(first, second), max(first, second)
        between = factors[1] if first > second else factors[2]
        for k in range(law.shape[1]):
            time = grid[k + len(grid) - law.shape[1]]
            run = factors[1] * factors[2] * max(min(time, early) - since, 0.0)
            run += between * max(min(time, late) - early, 0.0) + max(time - late, 0.0)
            if run == runs[k] and row:  # still idle, as in the row before
                law[row, k, 0] = law[row - 1, k, 0]
            elif run > 0:
                hazard = cumulative_hazard(lives, step[SUBJECT], state[own + AGE] + run) - state[own + BASE]
                law[row, k, 0] = -math.expm1(-factors[0] * max(hazard, 0.0))
            law[row, k, 1], runs[k] = 1 - law[row, k, 0], run


@inner
def _fold(law: np.ndarray, before: np.ndarray, member: np.ndarray, table: np.ndarray) -> None:
    levels = member.shape[2]
    for row in range(len(law)):
        for k in range(law.shape[1]):
            for i in range(before.shape[2]):
                for j in range(levels):
                    law[row, k, table[i * levels + j]] += before[row, k, i] * member[row, k, j]


@inner
def _call(
    law: np.ndarray, before: np.ndarray, spare: np.ndarray, table: np.ndarray, first_risk: int, switch: float
) -> None:
    """The spare takes over when all before it are down. A changeover before the cell `first_risk` cannot fail."""
    cells, levels = before.shape[1] - 1, spare.shape[2]
    skipped = cells + 1 - law.shape[1]
    for row in range(len(law)):
        for k in range(law.shape[1]):
            for i in range(1, before.shape[2]):
                law[row, k, table[i * levels]] += before[row, k + skipped, i]
        for cell in range(cells):
            called = before[row, cell + 1, 0] - before[row, cell, 0]
            started = called * switch if cell >= first_risk else called
            for k in range(max(cell + 1 - skipped, 0), law.shape[1]):
                law[row, k, 0] += called - started
                for j in range(levels):
                    law[row, k, table[j]] += started * spare[row * cells + cell, k, j]


@inner
def _share(law: np.ndarray, stack: list[np.ndarray], count: int, table: np.ndarray, sharing: float) -> None:
    """A chain over which of the last `count` on the stack are up. What enters a state is spread evenly over a cell."""
    cells = stack[-1].shape[1] - 1
    skipped = cells + 1 - law.shape[1]
    rise, entering, load = np.zeros(count), np.zeros(1 << count), np.zeros(count + 1)
    for up in range(1, count + 1):
        load[up] = math.exp(min(sharing * (count / up - 1), 600.0))
    for row in range(len(law)):
        reached, chance = np.zeros(count), np.zeros(1 << count)
        chance[-1] = 1.0
        for k in range(cells + 1):
            for i in range(count):
                down = stack[i - count][row, k, 0]
                rise[i] = max(-math.log1p(-down) - reached[i], 0.0) if down < 1 else 40.0
                reached[i] += rise[i]
            for group in range(len(chance) - 1, -1, -1):
                up, total = 0, 0.0
                for i in range(count):
                    up += group >> i & 1
                    total += rise[i] * (group >> i & 1)
                held, arrived, entering[group] = chance[group], entering[group], 0.0
                chance[group] = held + arrived
                hazard = total * load[up]
                if hazard > 0 and table[group] > 0:
                    lost = -math.expm1(-hazard)
                    left = held * lost + arrived * (1 - lost / hazard if hazard > 1e-6 else hazard / 2)
                    chance[group] -= left
                    for i in range(count):
                        if group >> i & 1:
                            entering[group ^ 1 << i] += left * (rise[i] / total)
                if k >= skipped:
                    law[row, k - skipped, table[group]] += chance[group]


@inner
def _integrate(blocks: Blocks, block: int, lives: np.ndarray, state: np.ndarray, grid: np.ndarray) -> np.ndarray:
    stack = [np.zeros((0, 0, 0))]
    for i in range(blocks.rows[block, 0], blocks.rows[block, 1]):
        step, factors = blocks.steps[i], blocks.factors[i]
        rows = 1
        for _ in range(step[DEPTH]):
            rows *= len(grid) - 1
        law = np.zeros((rows, len(grid) if step[WHOLE] else 1, step[SIZE]))
        table, count, top = blocks.tables[step[SUBJECT] :], step[COUNT], len(stack) - 1
        if step[KIND] == LEAF:
            _leaf(law, grid, state, lives, step, factors)
        elif step[KIND] == FOLD:
            _fold(law, stack[top - 1], stack[top], table)
        elif step[KIND] == CALL:
            first_risk = 0
            for member in table[:count]:
                while first_risk < len(grid) and grid[first_risk] < state[HEAD + 3 * member + SINCE]:
                    first_risk += 1
            _call(law, stack[top - 1], stack[top], table[count:], first_risk, factors[0])
        elif step[KIND] == SHARE:
            _share(law, stack, count, table, factors[0])
        else:
            for row in range(rows):
                for k in range(law.shape[1]):
                    law[row, k, 0] = 1.0
        for _ in range(count if step[KIND] == SHARE else 2 if step[KIND] == FOLD or step[KIND] == CALL else 0):
            stack.pop()
        stack.append(law)
    return stack[-1]


@inner
def price_blocks(
    blocks: Blocks, lives: np.ndarray, state: np.ndarray, time: float, values: np.ndarray, only: int
) -> None:
    """Set the probabilities of the events of the blocks that hold the component `only`, or of all if it is negative.

    The results on two grids are extrapolated by Richardson's rule.
    """
    for block in range(len(blocks.rows)):
        first, place, count = blocks.rows[block, 2], blocks.rows[block, 3], blocks.rows[block, 4]
        members, wanted = blocks.tables[place : place + count], only < 0
        for member in members:
            wanted |= member == only
        if not wanted:
            continue
        law = np.zeros(blocks.steps[blocks.rows[block, 1] - 1, SIZE])
        for split in range(1, 3):
            estimate = _integrate(blocks, block, lives, state, _grid(state, members, time, blocks.cells, split))
            for k in range(len(law)):
                law[k] += estimate[0, 0, k] * (4 / 3 if split == 2 else -1 / 3)
        left = max(law[-1], 0.0)
        for k in range(len(law) - 2, -1, -1):
            left += max(law[k], 0.0)
            values[first + k] = law[k] / left if law[k] > 0 else 0.0
