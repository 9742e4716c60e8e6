"""How long the floor can hold at best, and which component brings it down."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from bnmaint.studies.schedule.pricing.layout import HEAD, SINCE
from bnmaint.studies.schedule.pricing.loop import TOLERANCE
from bnmaint.studies.schedule.pricing.pricer import Pricer


@dataclass(frozen=True)
class Failure:
    """Where the floor is lost. `component` is None when no single one would help."""

    time: float
    component: str | None
    reliability: float
    certain: bool  # no plan holds the floor any longer; otherwise this is where one plan ends


def kept_new(pricer: Pricer, kept: np.ndarray, times: np.ndarray) -> np.ndarray:
    """For each row of `kept`, the state in which those components have just been served, and the others never."""
    states = np.zeros((len(times), HEAD + 3 * len(pricer.components)))
    states[:, HEAD + SINCE :: 3] = kept * times[:, None]
    return states


def longest_runs(pricer: Pricer, kept: np.ndarray) -> np.ndarray:
    """For each row of `kept`, when the floor is reached though those components never fail; infinite past the horizon.

    The structure must be monotone. The times are rounded up.
    """

    def fallen(times: np.ndarray) -> np.ndarray:
        return pricer.unreliability(kept_new(pricer, kept, times), times) > pricer.program.allowed * (1 + TOLERANCE)

    low, high = np.zeros(len(kept)), np.full(len(kept), float(pricer.horizon))
    ever, at_once = fallen(high), fallen(low)
    for _ in range(60):
        middle = (low + high) / 2
        past = fallen(middle)
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return np.where(at_once, 0.0, np.where(ever, high, np.inf))


def served(pricer: Pricer) -> np.ndarray:
    """One row: which components have an action."""
    return np.isin(np.arange(len(pricer.components)), pricer.table.component)[None]


def certain_failure(pricer: Pricer) -> Failure | None:
    """Where even endless actions lose the floor, if they do so before the horizon."""
    if pricer.start().times[0] == 0:  # all is new, so no action can help
        new = kept_new(pricer, served(pricer), np.zeros(1))
        failure = failure_at(pricer, new, 0.0, certain=True)
        if failure.reliability < 1 - pricer.program.allowed * (1 + 2 * TOLERANCE):
            return failure
        return replace(failure, component=_weakest(pricer, new, 1e-3 * pricer.horizon))
    times = longest_runs(pricer, served(pricer))
    if times[0] > pricer.horizon or not pricer.monotone:
        return None
    return failure_at(pricer, kept_new(pricer, served(pricer), times), float(times[0]), certain=True)


def failure_at(pricer: Pricer, state: np.ndarray, time: float, certain: bool = False) -> Failure:
    down = float(pricer.unreliability(state, np.array([time]))[0])
    return Failure(time, _weakest(pricer, state, time) or _weakest_fixed(pricer, state, time, down), 1 - down, certain)


def _weakest(pricer: Pricer, state: np.ndarray, time: float) -> str | None:
    lifts = pricer.lifts(state, np.array([time]))[0]
    most = lifts.max(initial=0)
    # Units in parallel have equal lifts but for rounding: the first is named.
    return pricer.components[int((lifts >= most * (1 - 1e-9)).argmax())] if most > 0 else None


def _weakest_fixed(pricer: Pricer, state: np.ndarray, time: float, down: float) -> str | None:
    """The component without a life law whose perfection would help most."""
    lifts = {}
    for name, events in pricer.structure.fixed_events.items():
        start = pricer.program.start.copy()
        start[events] = 0.0
        lifts[name] = down - pricer.unreliability(state, np.array([time]), pricer.program._replace(start=start))[0]
    return max(lifts, key=lifts.__getitem__) if max(lifts.values(), default=0) > 1e-12 * down else None
