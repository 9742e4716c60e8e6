"""A source's chains solved, and summed up by the states that the rest of the model tells apart."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bnmaint.engines.markov import motifs
from bnmaint.engines.markov.chains import Chains, Process, TooLarge, gather
from bnmaint.engines.markov.long_run import long_run
from bnmaint.engines.markov.renewal import Renewing
from bnmaint.engines.markov.sources import Source
from bnmaint.engines.markov.transient import at_times
from bnmaint.errors import Problem, Unsupported
from bnmaint.model.expressions import Env
from bnmaint.model.parts import Instance
from bnmaint.model.shapes import Solution


class Figures(NamedTuple):
    """Each array's first axis is the source's rows."""

    law: np.ndarray  # by times, of which the long run has one, then by the output's states
    flows: np.ndarray | None  # the long-run frequency of the moves from each class of those states to each other
    costs: np.ndarray | None  # corrective and preventive, per time unit


def subject(component: Instance) -> str:
    return "this dependent block" if component.shape.absolute else f"'{component.name}'"


@contextmanager
def within_limits(where: Problem, what: str) -> Iterator[None]:
    """Turn a chain that is too large into a message."""
    try:
        yield
    except TooLarge as limit:
        raise Unsupported(replace(where, message=f"{what} needs {limit}; use --engine simulation")) from None


def solve(
    source: Source,
    env: Env,
    rows: int,
    times: np.ndarray | None = None,
    classes: np.ndarray | None = None,
    absorbing: np.ndarray | None = None,
) -> Figures:
    """In the long run, or at `times`, which has one row or those of `env`.

    `classes` sorts the output's states for the flows. Those marked `absorbing` are never left.
    """
    total, count = rows * source.combinations, len(source.shape.output.states)
    if times is not None:
        times = np.broadcast_to(times, (rows, times.shape[1])).repeat(source.combinations, axis=0)
    if isinstance(source, Renewing):
        assert times is not None
        return Figures(source.law(env, rows, times, absorbing is not None), None, source.costs(env, rows))
    law = np.empty((total, 1 if times is None else times.shape[1], count))
    kinds = 0 if classes is None or times is not None else int(classes.max()) + 1
    flows, costs, priced = np.zeros((total, kinds**2)), np.zeros((total, 2)), False
    for some, process in source.processes(env, rows):
        chains = process.chains
        if absorbing is not None:
            chains = replace(chains, rates=chains.rates * ~absorbing[process.outputs[chains.sources]])
        if times is None:
            shares, read = long_run(chains)[:, None], np.arange(chains.size)
        else:
            read, labels = _alike(process, chains)
            shares = at_times(chains, times[some], labels, int(labels.max()) + 1)
        law[some] = gather(shares * ~chains.fleeting[:, None, read], process.outputs[read], count)
        if kinds and classes is not None:
            flows[some] = _flows(process, shares[:, 0], classes[process.outputs], kinds)
        if process.costs is not None:
            costs[some], priced = np.einsum("rs,rsk->rk", shares[:, 0], process.costs[:, read]), True
    return Figures(law, flows.reshape(total, kinds, kinds) if kinds else None, costs if priced else None)


def _alike(process: Process, chains: Chains) -> tuple[np.ndarray, np.ndarray]:
    """One state of each kind, and each state's kind. Only the kinds of a large chain need be followed through time."""
    if chains.size < chains.rows:
        return np.arange(chains.size), np.arange(chains.size)
    costs = () if process.costs is None else np.moveaxis(process.costs, 2, 0)
    traits = np.vstack([process.outputs, chains.fleeting, *costs])
    _, first, kinds = np.unique(traits, axis=1, return_index=True, return_inverse=True)
    return first, kinds.ravel()


def _flows(process: Process, shares: np.ndarray, classes: np.ndarray, kinds: int) -> np.ndarray:
    chains = process.chains
    left, entered = classes[chains.sources], classes[chains.targets]
    return gather(shares[:, chains.sources] * chains.rates * (left != entered), left * kinds + entered, kinds**2)


@dataclass(frozen=True, eq=False)
class Solver:
    """The `solve` of a `Solved` process. Samples with the same numbers are solved once."""

    source: Source
    down: tuple[bool, ...]  # for each state of the output
    mission_time: float | None
    counts_stops: bool
    where: Problem
    what: str

    def __call__(self, env: Env) -> Solution:
        shape = self.source.shape
        given = {key: env[key] for key in shape.keys}
        if self.mission_time is not None:
            given["mission_time"] = env.get("mission_time", self.mission_time)
        columns = np.broadcast_arrays(0.0, *given.values())
        cases, case_of = np.unique(np.stack(columns, axis=-1).reshape(-1, len(columns)), axis=0, return_inverse=True)
        own = dict(zip(given, cases.T[1:], strict=True))
        times = None if self.mission_time is None else own["mission_time"][:, None]
        with within_limits(self.where, self.what):
            law, flows, costs = solve(self.source, own, len(cases), times, np.array(self.down, dtype=np.intp))
        sizes = motifs.sizes(shape, shape.output.parents)

        def spread(values: np.ndarray) -> np.ndarray:
            return values.reshape(len(cases), -1)[case_of.ravel()].reshape(columns[0].shape + sizes + values.shape[1:])

        stops = None
        if flows is not None and self.counts_stops:
            stops = spread(flows[:, 0, 1:].sum(axis=1))
        costs = np.zeros((len(law), 2)) if costs is None else costs
        return Solution(spread(law[:, 0]), stops, spread(costs[:, 0]), spread(costs[:, 1]))
