"""The derivative of availability by every number: one backward pass over the structure, then each motif's own."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from bnmaint.engines.network.compiled.inference import Inference, by_member, located
from bnmaint.engines.network.compiled.motifs import Known, Motifs
from bnmaint.errors import ModelError
from bnmaint.model.model import Model
from bnmaint.model.parts import Group
from bnmaint.model.ranges import Range
from bnmaint.model.shapes import Aging, Solved

Effect = Callable[[np.ndarray], np.ndarray]  # from values of one key to unavailability; both are members by samples

_COMPLEX_STEP = 1e-40
_STEP, _STEP_AT_ZERO, _RATE_STEP_AT_ZERO = 1e-3, 1e-4, 1e-9
# A smaller unevenness is not taken for a jump. A chain in steps jumps with the mission time, however little.
_NOISE, _TIME_NOISE = 1e-5, 1e-11
# Five points each. The weights give the derivative to the fourth order and, to tell a jump, to the second.
_CENTRAL = np.array([[-2, -1, 0, 1, 2], [1 / 12, -2 / 3, 0, 2 / 3, -1 / 12], [0, -1 / 2, 0, 1 / 2, 0]])
_ONE_SIDED = np.array([[0, 1, 2, 3, 4], [-25 / 12, 4, -3, 4 / 3, -1 / 4], [-3 / 2, 2, -1 / 2, 0, 0]])


def gradient(model: Model) -> np.ndarray:
    """The total derivative of availability by each of `model.numbers`, formulas followed.

    It is NaN for a number that is structural, tied or whole, and 0 for one that availability does not depend on.
    """
    numbers = model.numbers
    inference = Inference(model, numbers.vary())
    direct = np.zeros(len(numbers.values))
    for index, slopes in enumerate(inference.run(keep=True).slopes()):
        with located(model, inference.layout.groups[index].members[0]):
            for rows, group in inference.batches(index, width=_CENTRAL.shape[1]):
                for entries, slope in _by_key(inference, group, slopes[..., rows, :]):
                    np.subtract.at(direct, entries, slope)
    total = numbers.chain_rule(direct) + 0.0  # no negative zero
    total[[*numbers.structural, *numbers.tied, *(i for i, each in enumerate(numbers.ranges) if each.whole)]] = np.nan
    return total


def _by_key(inference: Inference, group: Group, slopes: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each key, the members' entries in the numbers and the derivatives of unavailability by them."""
    numbers, shape, env = inference.model.numbers, group.shape, group.env(inference.values)
    entries = dict(zip(shape.keys, group.indices.T, strict=True))
    if "mission_time" in env:
        entries["mission_time"] = np.full(len(group.members), numbers.index["mission_time"])
    found = []
    for key, places in entries.items():

        def effect(values: np.ndarray, key: str = key) -> np.ndarray:
            weighted = slopes * Motifs(shape, {**env, key: values}, Known()).law()
            return weighted.sum(axis=tuple(range(weighted.ndim - 2)))

        if isinstance(shape.process, Aging | Solved):
            noise = _TIME_NOISE if key == "mission_time" and getattr(shape.process, "method", "") == "exact" else _NOISE
            found.append((places, _by_differences(effect, env[key], numbers.ranges[places[0]], noise)))
        else:
            step = _COMPLEX_STEP * np.where(env[key] == 0, 1.0, abs(env[key]))
            found.append((places, by_member(np.imag(effect(env[key] + step * 1j)) / step)))
    return found


def _by_differences(effect: Effect, value: np.ndarray, allowed: Range, noise: float) -> np.ndarray:
    """For a process that takes real numbers only. NaN where it jumps, or has no closed form beside `value`."""
    if allowed.whole:
        return np.array(np.nan)
    step = np.where(value == 0, _RATE_STEP_AT_ZERO if allowed.time_power == -1 else _STEP_AT_ZERO, _STEP * abs(value))
    central = allowed.holds(value - 2 * step) & allowed.holds(value + 2 * step)
    step = np.where(central | allowed.holds(value + 4 * step), step, -step)
    offsets, fine, rough = np.where(central, _CENTRAL[:, None], _ONE_SIDED[:, None])
    try:
        effects = effect(value + step * offsets)
    except ModelError:
        return np.array(np.nan)
    changes = effects - effects[:, :1]
    change, check = (changes * fine).sum(axis=1), (changes * rough).sum(axis=1)
    jumps = abs(change - check) > 0.05 * abs(change) + noise * abs(effects).max(axis=1)
    return np.where(jumps, np.nan, change / step[:, 0])
