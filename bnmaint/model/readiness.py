"""What a model may leave open, and a question about its availability needs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from bnmaint.errors import ModelError, Problem
from bnmaint.model.model import Model
from bnmaint.model.parts import Group
from bnmaint.model.shapes import Aging, Chain

_MOST_NAMED = 10


def require_ready(model: Model) -> None:
    """Refuse a model that lacks a mission time which it needs, or some numbers of a policy."""
    problems = list(dict.fromkeys(islice(_lacks(model), _MOST_NAMED)))
    if problems:
        raise ModelError(*problems)


def _lacks(model: Model) -> Iterator[Problem]:
    for group in model.groups:
        process = group.shape.process
        if isinstance(process, Aging):
            from bnmaint.model.policies import missing_keys

            missing = " and no ".join(missing_keys(process))
            for member in group.members if missing else ():
                advice = "give it, or run `bnmaint policy` to find the best"
                yield model.problem(f"the policy {process.kind} has no {missing}; {advice}", member)
        elif model.mission_time is None:
            for i in np.flatnonzero(_never_repaired(model, group))[:_MOST_NAMED]:
                advice = "give it an mttr, or set mission_time, or use --at"
                yield model.problem(f"it is never repaired, so in the long run it is down; {advice}", group.members[i])


def _never_repaired(model: Model, group: Group) -> np.ndarray:
    process, count = group.shape.process, len(group.members)
    if isinstance(process, Chain) and process.two_state:
        env = group.env(model.numbers.vary())
        failure, repair = (process.rates[move] for move in ((0, 1), (1, 0)))
        axes = tuple(range(-failure.layout.ndim, 0))
        stuck = ((repair.evaluate(env) == 0) & (failure.evaluate(env) > 0)).any(axis=axes)
        return np.broadcast_to(np.reshape(stuck, -1), count)
    # A member of a common-cause group has lost its process, and keeps the keys that it was given.
    if group.shape.motif != "rates" or process is not None or "mttr" in group.shape.keys:
        return np.zeros(count, dtype=bool)
    env = group.env(model.numbers.vary())
    return np.broadcast_to(np.reshape((env.get("repair_rate", 0) == 0) & (env.get("failure_rate", 1) > 0), -1), count)
