"""The loop that turns a decision diagram into its minimal sets (Rauzy, 1993), under the rules of `diagrams.kernels`.

A node of `sets` is a level, the sets that have that level's event (less the event), those that lack it, and the next
node of its hash bucket. Node 0 has no sets, and node 1 the empty set alone.
"""

from __future__ import annotations

from typing import Any

from bnmaint.engines.network.diagrams.kernels import FRAME, NEXT_ROW, NODE_COUNT
from bnmaint.engines.network.diagrams.running import UNFINISHED

_LAST, _SECOND, _THIRD, _BUILD = 0, 1, 2, 3  # what a frame does with the result that comes back to it


def minimise_rows(
    steps: int, coherent: bool, rows: Any, slots: Any, sets: Any, buckets: Any, cache: Any, stack: Any, state: Any
) -> int:
    """Give each row (level, slot with the event, slot without it) its minimal sets. Stops early when `sets` is full.

    They are those without the event, and those with it that contain none of the former: in a coherent structure, that
    equal none of them.
    """
    count, capacity = state[NODE_COUNT], len(sets) // 4
    bucket_mask, cache_mask = len(buckets) - 1, len(cache) // 4 - 1
    taken = 0
    for row in range(state[NEXT_ROW], len(rows) // 3):
        f, g = slots[rows[3 * row + 1]], slots[rows[3 * row + 2]]
        stack[2], stack[3], stack[5] = rows[3 * row], _LAST, g
        depth, result = FRAME, -1
        while depth:
            if count + 1 >= capacity or taken > steps:
                state[NODE_COUNT], state[NEXT_ROW] = count, row
                return UNFINISHED if taken > steps else taken
            if result < 0:
                while f > 1 and sets[4 * g] < sets[4 * f]:
                    g = sets[4 * g + 2]
                if f == g or (g == 1 and not coherent):
                    result = 0
                    continue
                if f < 2 or g < 2:  # minimal sets include the empty set only when it is alone
                    result = f
                    continue
                key = f * 12582917 + g * 201326611
                place = 4 * ((key ^ (key >> 23)) & cache_mask)
                if cache[place] == f and cache[place + 1] == g:
                    result = cache[place + 2]
                    continue
                taken += 1
                stack[depth], stack[depth + 1], stack[depth + 2] = f, g, sets[4 * f]
                stack[depth + 3], stack[depth + 4] = _SECOND, place
                depth += FRAME
                f, g = sets[4 * f + 2], g
                continue
            top = depth - FRAME
            level, stage = stack[top + 2], stack[top + 3]
            if stage == _SECOND:
                stack[top + 5], result = result, -1
                f, g = sets[4 * stack[top] + 1], stack[top + 1]
                shared = sets[4 * g] == level
                stack[top + 3] = _THIRD if shared and not coherent else _BUILD
                g = sets[4 * g + 1] if shared else 0 if coherent else g
                continue
            if stage == _THIRD:
                f, g, result = result, sets[4 * stack[top + 1] + 2], -1
                stack[top + 3] = _BUILD
                continue
            high, low = result, stack[top + 5]
            result, depth = low, top
            if high:
                key = level * 805306457 + high * 12582917 + low * 201326611
                bucket = (key ^ (key >> 23)) & bucket_mask
                result = buckets[bucket]
                while result and (
                    sets[4 * result + 1] != high or sets[4 * result + 2] != low or sets[4 * result] != level
                ):
                    result = sets[4 * result + 3]
                if not result:
                    result, count = count, count + 1
                    sets[4 * result], sets[4 * result + 1], sets[4 * result + 2] = level, high, low
                    sets[4 * result + 3], buckets[bucket] = buckets[bucket], result
            if stage == _BUILD:
                place = stack[top + 4]
                cache[place], cache[place + 1], cache[place + 2] = stack[top], stack[top + 1], result
        slots[row + 2] = result
    state[NODE_COUNT], state[NEXT_ROW] = count, len(rows) // 3
    return taken
