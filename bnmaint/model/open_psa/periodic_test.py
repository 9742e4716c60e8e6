"""The unavailability of a component whose failures show only at tests. Arguments are arrays, real or complex.

Where the format's description leaves room, this follows SCRAM: a bad restart follows a repair and not a test, a failure
that the test causes is found like any other, and repair starts when the test ends.
"""

from __future__ import annotations

from typing import Any

import numpy as np

_WORKING, _FAILED, _IN_REPAIR = range(3)


def unavailability(*arguments: Any) -> Any:
    """With 4, 5 or 11 arguments, in the format's order."""
    given = np.broadcast_arrays(*[np.asarray(each) * 1.0 for each in arguments])
    if len(given) == 4:
        return _repaired_at_once(*given)
    if len(given) == 5:
        rate, repair_rate, interval, first, time = given
        zero = 0 * rate
        given = (rate, zero, repair_rate, interval, first, zero, zero, zero + 1, zero + 1, zero, time)
    return _complete(*given)


def _repaired_at_once(rate: Any, interval: Any, first: Any, time: Any) -> Any:
    earlier = np.ceil(np.real(time - first) / np.real(interval)) - 1  # a test at `time` itself has not yet acted
    return -np.expm1(-rate * np.where(np.real(time) <= np.real(first), time, time - first - earlier * interval))


def _complete(*arguments: Any) -> Any:
    rate, test_rate, repair_rate, interval, first, harm, duration, available, coverage, bad_restart, time = arguments

    def running(span: Any) -> np.ndarray:
        slower = np.where(np.real(rate) < np.real(repair_rate), rate, repair_rate)
        apart = (rate + repair_rate - 2 * slower) * span
        mean_decay = np.where(np.real(apart) < 1e-8, 1 - apart / 2, -np.expm1(-apart) / apart)
        restored = (1 - bad_restart) * repair_rate * span * np.exp(-slower * span) * mean_decay
        rows = [
            [np.exp(-rate * span), -np.expm1(-rate * span), 0 * span],
            [0 * span, 0 * span + 1, 0 * span],
            [restored, -np.expm1(-repair_rate * span) - restored, np.exp(-repair_rate * span)],
        ]
        return np.moveaxis(np.array(rows), (0, 1), (-2, -1))

    def testing(span: Any) -> np.ndarray:
        moves = running(span).astype(np.result_type(*arguments))
        broken = harm - (1 - harm) * np.expm1(-test_rate * span)
        survives = (1 - harm) * np.exp(-test_rate * span)
        moves[..., _WORKING, :] = np.stack([survives, broken * (1 - coverage), broken * coverage], axis=-1)
        moves[..., _FAILED, :] = np.stack([0 * span, 1 - coverage, coverage], axis=-1)
        return moves

    tested = np.real(time) > np.real(first)
    periods = np.where(tested, np.floor(np.real(time - first) / np.real(interval)), 0)
    since = np.where(tested, time - first - periods * interval, 0)
    state = running(first)[..., :1, :]
    period = testing(duration) @ running(interval - duration)
    for _ in range(int(np.max(np.frexp(periods)[1]))):
        state = np.where((periods % 2 == 1)[..., None, None], state @ period, state)
        period, periods = period @ period, periods // 2
    in_test = np.real(since) <= np.real(duration)
    test = testing(np.where(in_test, since, duration))
    down = (state @ test @ running(np.where(in_test, 0, since - duration)))[..., 0, 1:].sum(axis=-1)
    held = state[..., 0, _WORKING] * test[..., _WORKING, _WORKING] * (in_test & (np.real(available) == 0))
    return np.where(tested, down + held, -np.expm1(-rate * time))
