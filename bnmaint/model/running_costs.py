"""The integral of a running cost that the user wrote as a formula in `age`, kinks and all."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from bnmaint.model.expressions import ZERO, Env
from bnmaint.model.life import LAST_DISCOUNT, over_parents
from bnmaint.model.shapes import Aging

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
# Shares of the range. The short panels near zero catch a cost that is singular there, or that soon levels off.
_EDGES = np.concatenate([[0], np.logspace(-12, -2, 6), [1 / 16], np.arange(1, 9) / 8])
_TOLERANCE = 1e-12
_MOST_HALVINGS = 60
_MOST_PANELS_EACH = 200
_BATCH = 1024


def running_cost_until(process: Aging, env: Env, age: Any, discount_rate: float = 0.0) -> np.ndarray:
    """The cost of running from new to that age, or its present value."""
    formula = process.running_cost or ZERO
    names = [name for name in formula.names() if name != "age"]
    span = np.minimum(age, LAST_DISCOUNT / discount_rate) if discount_rate else np.asarray(age, dtype=float)
    arrays = np.broadcast_arrays(span, *[over_parents(process, env[name]) for name in names])
    spans, *columns = (array.reshape(-1, 1) for array in arrays)

    def cost(rows: np.ndarray, shares: np.ndarray) -> np.ndarray:
        ages = shares * spans[rows]
        used = {name: column[rows] for name, column in zip(names, columns, strict=True)}
        return formula.evaluate({**used, "age": ages}) * np.exp(-discount_rate * ages) * spans[rows]

    batches = np.array_split(np.arange(len(spans)), len(spans) // _BATCH + 1)
    with np.errstate(all="ignore"):
        return np.concatenate([_integrate(cost, rows) for rows in batches]).reshape(arrays[0].shape)


def _integrate(function: Callable[[np.ndarray, np.ndarray], np.ndarray], rows: np.ndarray) -> np.ndarray:
    """From 0 to 1 for each row. Each row halves its own panels, which scipy's `quad_vec` would share among all."""

    def area(owner: np.ndarray, low: np.ndarray, width: np.ndarray) -> np.ndarray:
        return function(rows[owner], low[:, None] + width[:, None] * (1 + _NODES) / 2) @ _WEIGHTS * width / 2

    count = len(rows)
    owner = np.repeat(np.arange(count), len(_EDGES) - 1)
    low, width = np.tile(_EDGES[:-1], count), np.tile(np.diff(_EDGES), count)
    whole, total = area(owner, low, width), np.zeros(count)
    allowed = _TOLERANCE * np.bincount(owner, np.abs(whole), count)
    for _ in range(_MOST_HALVINGS):
        if not 0 < len(owner) <= _MOST_PANELS_EACH * count:
            break
        width = width / 2
        left, right = area(owner, low, width), area(owner, low + width, width)
        rough = np.abs(left + right - whole) > allowed[owner]
        total += np.bincount(owner[~rough], (left + right)[~rough], count)
        owner, width = np.tile(owner[rough], 2), width[rough]
        low, width = np.concatenate([low[rough], low[rough] + width]), np.tile(width, 2)
        whole = np.concatenate([left[rough], right[rough]])
    # Panels that never settle, and still weigh something, mark an integral that diverges.
    unsettled = np.bincount(owner, np.abs(whole), count) > 1e6 * allowed
    return np.where(unsettled, np.nan, total + np.bincount(owner, whole, count))
