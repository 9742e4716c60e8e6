"""The inner loops on binary decision diagrams, in the part of Python that numba compiles. See `running`.

An edge is twice a node's number, plus 1 if it negates the node. Node 0 is the constant, so edge 0 is true and edge 1
false. `nodes` holds four numbers for each: its level, its edges for the input up and down, and the next node of its
hash bucket. The up edge never negates, and a node comes after its children. Loops keep their own stack, since a
diagram may be a million levels deep, and call nothing, so that the same source runs with and without numba.
"""

from __future__ import annotations

from typing import Any

from bnmaint.engines.network.diagrams.running import UNFINISHED

TRUE, FALSE = 0, 1
BOTTOM = 2**31 - 1  # the constant's level
FRAME = 8  # numbers on the stack for each level
NODE_COUNT, NEXT_ROW = 0, 1  # the places in `state`


def apply_rows(steps: int, rows: Any, slots: Any, nodes: Any, buckets: Any, cache: Any, stack: Any, state: Any) -> int:
    """Work out each row (if, then, else) of a program into its slot. Stops early when `nodes` is full."""
    count, capacity = state[NODE_COUNT], len(nodes) // 4
    bucket_mask, cache_mask = len(buckets) - 1, len(cache) // 4 - 1
    first_slot = len(slots) - len(rows) // 3
    taken = 0
    for row in range(state[NEXT_ROW], len(rows) // 3):
        f = slots[rows[3 * row] >> 1] ^ (rows[3 * row] & 1)
        g = slots[rows[3 * row + 1] >> 1] ^ (rows[3 * row + 1] & 1)
        h = slots[rows[3 * row + 2] >> 1] ^ (rows[3 * row + 2] & 1)
        depth, result = 0, -1
        while result < 0 or depth:
            if result < 0:
                if f & 1:
                    f, g, h = f ^ 1, h, g
                if g >> 1 == f >> 1:
                    g &= 1
                if h >> 1 == f >> 1:
                    h = (h & 1) ^ 1
                if f == TRUE or g == h:
                    result = g
                    continue
                if g < 2 and h < 2:
                    result = f ^ g
                    continue
                # Every conjunction and disjunction takes the one form (f, g, FALSE) with f < g.
                negate = 0
                if g < 2:
                    f, g, h = f ^ 1, h, g
                if h == TRUE:
                    g, h, negate = g ^ 1, FALSE, 1
                if h == FALSE and g < f:
                    f, g = g, f
                key = f * 12582917 + g * 201326611 + h * 805306457
                place = 4 * ((key ^ (key >> 23)) & cache_mask)
                if cache[place] == f and cache[place + 1] == g and cache[place + 2] == h:
                    result = cache[place + 3] ^ negate
                    continue
                taken += 1
                if taken > steps or count + depth // FRAME + 1 >= capacity:
                    state[NODE_COUNT], state[NEXT_ROW] = count, row
                    return UNFINISHED if taken > steps else taken
                at_f, at_g, at_h = 4 * (f >> 1), 4 * (g >> 1), 4 * (h >> 1)
                level = min(nodes[at_f], nodes[at_g], nodes[at_h])
                stack[depth], stack[depth + 1], stack[depth + 2] = f, g, h
                stack[depth + 3], stack[depth + 4], stack[depth + 5], stack[depth + 6] = level, negate, place, -1
                depth += FRAME
                side = 1
            elif stack[depth - 2] < 0:
                stack[depth - 2], result = result, -1
                f, g, h, level = stack[depth - 8], stack[depth - 7], stack[depth - 6], stack[depth - 5]
                at_f, at_g, at_h = 4 * (f >> 1), 4 * (g >> 1), 4 * (h >> 1)
                side = 2
            else:
                depth -= FRAME
                level, high, place = stack[depth + 3], stack[depth + 6], stack[depth + 5]
                if high != result:
                    flip = high & 1
                    high, low = high ^ flip, result ^ flip
                    key = level * 805306457 + high * 12582917 + low * 201326611
                    bucket = (key ^ (key >> 23)) & bucket_mask
                    node = buckets[bucket]
                    while node and (
                        nodes[4 * node + 1] != high or nodes[4 * node + 2] != low or nodes[4 * node] != level
                    ):
                        node = nodes[4 * node + 3]
                    if not node:
                        node, count = count, count + 1
                        nodes[4 * node], nodes[4 * node + 1], nodes[4 * node + 2] = level, high, low
                        nodes[4 * node + 3], buckets[bucket] = buckets[bucket], node
                    result = 2 * node + flip
                cache[place], cache[place + 1], cache[place + 2] = stack[depth], stack[depth + 1], stack[depth + 2]
                cache[place + 3] = result
                result ^= stack[depth + 4]
                continue
            if nodes[at_f] == level:
                f = nodes[at_f + side] ^ (f & 1)
            if nodes[at_g] == level:
                g = nodes[at_g + side] ^ (g & 1)
            if nodes[at_h] == level:
                h = nodes[at_h + side] ^ (h & 1)
        slots[first_slot + row] = result
    state[NODE_COUNT], state[NEXT_ROW] = count, len(rows) // 3
    return taken


def mark_reached(steps: int, nodes: Any, marks: Any) -> int:
    """Spread the marks from the nodes that have them to all their descendants."""
    if len(marks) // 8 > steps:
        return UNFINISHED
    for node in range(len(marks) - 1, 0, -1):
        if marks[node]:
            marks[nodes[4 * node + 1] >> 1] = 1
            marks[nodes[4 * node + 2] >> 1] = 1
    return len(marks) // 8


def fill_buckets(steps: int, count: int, nodes: Any, buckets: Any) -> int:
    """Chain the first `count` nodes into empty buckets."""
    if count // 8 > steps:
        return UNFINISHED
    for node in range(1, count):
        key = nodes[4 * node] * 805306457 + nodes[4 * node + 1] * 12582917 + nodes[4 * node + 2] * 201326611
        bucket = (key ^ (key >> 23)) & (len(buckets) - 1)
        nodes[4 * node + 3], buckets[bucket] = buckets[bucket], node
    return count // 8


def conjoin_pairs(
    steps: int,
    pairs: Any,
    answers: Any,
    nodes: Any,
    up: Any,
    down: Any,
    values: Any,
    keys: Any,
    cache: Any,
    stack: Any,
    partial: Any,
    state: Any,
) -> int:
    """For each pair of edges, P(f and g) and P(f and not g), without building either. `values` is P of each edge."""
    mask = len(keys) - 1
    taken = 0
    for row in range(state[NEXT_ROW], len(pairs) // 2):
        f, g = pairs[2 * row], pairs[2 * row + 1]
        depth, known, both, alone = 0, False, 0.0, 0.0
        while not known or depth:
            if not known:
                known = True
                if f < 2 or g < 2:
                    both, alone = values[f] * values[g], values[f] * values[g ^ 1]
                    continue
                if f >> 1 == g >> 1:
                    both, alone = (values[f], 0.0) if f == g else (0.0, values[f])
                    continue
                key = f * 12582917 + (g >> 1) * 201326611
                place = (key ^ (key >> 23)) & mask
                if keys[place] == f * 2147483648 + (g >> 1):
                    both, alone = cache[2 * place + (g & 1)], cache[2 * place + 1 - (g & 1)]
                    continue
                taken += 1
                if taken > steps:
                    state[NEXT_ROW] = row
                    return UNFINISHED
                level = min(nodes[4 * (f >> 1)], nodes[4 * (g >> 1)])
                stack[depth], stack[depth + 1], stack[depth + 2], stack[depth + 3] = f, g, level, place
                stack[depth + 4] = side = 1
                depth += FRAME
            elif stack[depth - 4] == 1:
                f, g, level = stack[depth - 8], stack[depth - 7], stack[depth - 6]
                partial[2 * level], partial[2 * level + 1] = up[level] * both, up[level] * alone
                stack[depth - 4] = side = 2
            else:
                depth -= FRAME
                f, g, level, place = stack[depth], stack[depth + 1], stack[depth + 2], stack[depth + 3]
                both, alone = partial[2 * level] + down[level] * both, partial[2 * level + 1] + down[level] * alone
                keys[place] = f * 2147483648 + (g >> 1)
                cache[2 * place + (g & 1)], cache[2 * place + 1 - (g & 1)] = both, alone
                continue
            known = False
            if nodes[4 * (f >> 1)] == level:
                f = nodes[4 * (f >> 1) + side] ^ (f & 1)
            if nodes[4 * (g >> 1)] == level:
                g = nodes[4 * (g >> 1) + side] ^ (g & 1)
        answers[2 * row], answers[2 * row + 1] = both, alone
    state[NEXT_ROW] = len(pairs) // 2
    return taken
