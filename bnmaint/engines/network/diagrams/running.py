"""Runs the loops of `kernels` as plain Python while the work is small, and compiled once it is not."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

PLAIN_STEPS = 100_000  # about as long as it takes to import numba and load a cached kernel
UNFINISHED = -1  # what a kernel returns once it has taken the steps that it was allowed

Kernel = Callable[..., int]
_compiled: dict[Kernel, Kernel] = {}
_plain_steps = 0


def run(kernel: Kernel, steps: int, *arguments: Any) -> int:
    """Call `kernel(steps, *arguments)`, which returns the steps that it took, or UNFINISHED.

    A kernel keeps its progress in its arguments, so that a second call goes on from where the first stopped.
    """
    global _plain_steps
    if _plain_steps < PLAIN_STEPS:
        allowed = min(steps, PLAIN_STEPS - _plain_steps)
        # A memoryview yields Python's own numbers, several times faster than an array yields numpy's.
        taken = kernel(allowed, *[each.data if isinstance(each, np.ndarray) else each for each in arguments])
        _plain_steps += allowed if taken == UNFINISHED else taken
        if taken != UNFINISHED or allowed == steps:
            return taken
    if kernel not in _compiled:
        _compiled[kernel] = _compile(kernel)
    return _compiled[kernel](steps, *arguments)


def _compile(kernel: Kernel) -> Kernel:
    from numba import njit

    try:
        return njit(cache=True, nogil=True)(kernel)
    except RuntimeError:  # no folder can be written to hold the cache
        return njit(nogil=True)(kernel)
