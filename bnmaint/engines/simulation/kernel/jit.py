"""How the loop is compiled and cached."""

from __future__ import annotations

import gc
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from numba import njit
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# The loop allocates nothing, and counting references to its arrays would cost more than an event.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
_WITHIN = {**_OPTIONS, "no_cpython_wrapper": True}


def part(function: Callable[..., Any]) -> Any:
    """Compiled with the loop, and for it alone: it has no wrapper through which Python could call it."""
    return njit(forceinline=False, **_WITHIN)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A part that runs for every event."""
    return njit(forceinline=True, **_WITHIN)(function)


def spliced(function: Callable[..., Any]) -> Any:
    """A large part with one caller. It is written into that caller, and so optimised once rather than twice."""
    return njit(inline="always", **_WITHIN)(function)


def shared(function: Function) -> Function:
    """A part that remains a plain function for Python."""
    return register_jitable(forceinline=False, **_OPTIONS)(function)


def entry(function: Callable[..., Any]) -> Any:
    """Compiled on its first call, and cached. It releases the GIL, so threads run it on all cores."""
    try:
        return njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written to hold the cache
        return njit(nogil=True, **_OPTIONS)(function)


@contextmanager
def first_call(function: Any) -> Iterator[None]:
    """Hold back the garbage collector while an entry may be compiling, which it would slow by a tenth."""
    pausing = gc.isenabled() and not getattr(function, "signatures", True)
    if pausing:
        gc.disable()
    try:
        yield
    finally:
        if pausing:
            gc.enable()


def sources_digest() -> int:
    """Changes with any file of the loop, whereas numba's cache watches only that of the entry."""
    text = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return int.from_bytes(hashlib.sha256(text).digest()[:7])
