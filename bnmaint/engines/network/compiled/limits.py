"""The sizes past which the engine refuses a model, before it has spent the time or the memory."""

from __future__ import annotations

from bnmaint.errors import Unsupported

MOST_CELLS = 1 << 26  # numbers held at once by one pass, for one sample
MOST_WORK = 1 << 32  # multiplications in one pass, for one sample
MOST_TABLE_CELLS = 1 << 22  # of one table, within a motif or between two parts of the structure
MOST_LEVELS = 1 << 20  # of a capacity distribution, and of a sum of capacities that lie on no regular grid
MOST_STORED_CELLS = 1 << 25  # of all the structure's tables together


class TooLarge(Unsupported):
    """Past a limit. The text is the limit alone, until the engine gives it a place in the file."""


def require(amount: float, limit: int, what: str) -> None:
    if amount > limit:
        raise TooLarge(f"{limit:,} {what}")
