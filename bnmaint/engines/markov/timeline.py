"""Availability and reliability over time, starting new."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnmaint.engines.interface import Method, Progress
from bnmaint.engines.markov.chains import TooLarge, batches
from bnmaint.engines.markov.evaluation import Needs, assemble, evaluate, source_notes
from bnmaint.engines.markov.joint import Pieces
from bnmaint.engines.markov.leaves import Plant
from bnmaint.engines.markov.reliability import Reliability
from bnmaint.engines.markov.sources import component_source
from bnmaint.engines.markov.substitution import substitute
from bnmaint.errors import Unsupported, listing
from bnmaint.model.model import Model
from bnmaint.model.parts import Group
from bnmaint.model.shapes import Aging


class Curves(NamedTuple):
    """What could not be had is None, and a note says why."""

    availability: np.ndarray
    unavailability: np.ndarray
    reliability: np.ndarray | None
    unreliability: np.ndarray | None
    mttf: float | None
    method: Method
    notes: tuple[str, ...]


class Timeline:
    """Its mean time to failure can be asked first, to choose the times."""

    def __init__(self, model: Model, progress: Progress | None = None) -> None:
        self.model, self._progress = model, progress
        self._left_out: tuple[str, ...] = ()
        self._integrated = False
        self.formulas = _reads_mission_time(model)

    @cached_property
    def _plant(self) -> Plant:
        return Plant(substitute(self.model, (), {})[0], in_time=True)

    @cached_property
    def _reliability(self) -> Reliability:
        return Reliability(self._plant)

    @contextmanager
    def _stage(self, share: float, what: str) -> Iterator[None]:
        tell = self._progress or (lambda share, text: None)
        tell(share, what)
        try:
            yield
        finally:
            tell(1.0, "")

    @contextmanager
    def _or_left_out(self, share: float, what: str) -> Iterator[None]:
        try:
            with self._stage(share, what):
                yield
        except TooLarge as limit:
            self._left_out = (f"{what} is left out: it needs {limit}; use --engine simulation.",)
        except Unsupported as refusal:
            self._left_out = (f"{what} is left out: {refusal.problems[0].message}.",)

    @cached_property
    def mttf(self) -> float | None:
        if self.formulas:
            return None
        reliability = self._reliability
        with self._or_left_out(0.7, "The mean time to failure"):
            mean, from_chain = reliability.mean_time()
            self._integrated = not from_chain
            return mean
        return None

    def curves(self, times: np.ndarray) -> Curves:
        if self.formulas:
            return self._one_by_one(times)
        plant, pieces = self._plant, []
        for some in batches(len(times), 2 * len(plant.model.components)):
            with self._stage(0.0, "Availability"):
                system = assemble(plant, plant.leaves(times[some])).system
            pieces.append(np.minimum(system.law[0] @ Needs.of(plant).met(system.states.level), 1.0))
        up, down = np.concatenate(pieces).T
        lasting = failed = mttf = None
        with self._or_left_out(0.3, "Reliability"):
            lasting, failed = self._reliability.curve(times).T
            mttf = self.mttf
        notes = source_notes(plant)
        untimed = [member.name for each in plant.families if not each.source.timed for member in each.members]
        if untimed:
            notes.append(f"With no times, each of these is drawn once for the whole mission ({listing(untimed, 5)}).")
        if any(family.source.steps for family in plant.families):
            notes.append("A chain in steps is read at the last whole step.")
        if len(untimed) == len(plant.model.components):
            notes.append("So nothing changes with time. Give components an mttf and an mttr, or a motif with times.")
        elif mttf == math.inf:
            notes.append("The mean time to failure is infinite: there is a chance that the system never fails.")
        elif mttf is not None and self._integrated:
            notes.append("The mean time to failure is the area under the reliability, by quadrature.")
        method: Method = "exact" if all(family.source.markov for family in plant.families) else "numerical"
        return Curves(up, down, lasting, failed, mttf, method, (*notes, *self._left_out))

    def _one_by_one(self, times: np.ndarray) -> Curves:
        answers = [evaluate(self.model.variant(at=time)) for time in times.tolist()]
        up, down = np.array([(answer.availability, answer.unavailability) for answer in answers]).T
        if _only_decays(self.model.variant(at=1.0)):
            note = (
                "Nothing is repaired, so the reliability is the availability. The mean time to failure is left out: a "
                "common-cause group splits a probability, and gives no lifetime."
            )
            return Curves(up, down, up, down, None, answers[-1].method, (note,))
        note = (
            "Reliability is left out: a common-cause group, or a formula in the mission time, gives the probability of "
            "being down at each time, but not when it happened."
        )
        return Curves(up, down, None, None, None, answers[-1].method, (note,))


def longest_stay(model: Model) -> float | None:
    """The longest mean time that any component spends in one state: a time scale where there is no better."""
    longest = 0.0
    for group in (group for group in model.groups if group.shape.process is not None):
        env = {key: values[:, 0] for key, values in group.env(model.numbers.vary()).items()}
        process, rows = group.shape.process, max(map(len, env.values()), default=1)
        if isinstance(process, Aging):
            from bnmaint.model.life import Life

            stays = Life.of(process, env).mean() if process.law else np.zeros(1)
        else:
            outflow = component_source(group.shape).process(env, rows).chains.outflow
            stays = 1 / outflow[outflow > 0]
        longest = max(longest, float(stays[np.isfinite(stays)].max(initial=0)))
    return longest or None


def _reads_mission_time(model: Model) -> bool:
    """Whether some probability changes with time by a formula, and not by a process."""
    timed = any(group.timed for group in model.common_causes.values())
    return timed or _has_formula_in_time(model, (*model.groups, *model.cause_groups))


def _has_formula_in_time(model: Model, groups: Iterable[Group]) -> bool:
    nodes = (node for group in groups for node in group.shape.nodes)
    formulas = [*model.numbers.formulas.values(), *(cell for node in nodes if node.table for cell in node.table.cells)]
    return any("mission_time" in formula.names() for formula in formulas)


def _only_decays(model: Model) -> bool:
    """Whether a system with common-cause groups stays down once it is down."""
    grouped = {name for event, group in model.common_causes.items() for name in (event, *group.members)}
    others = [group for group in (*model.groups, *model.cause_groups) if group.members[0].name not in grouped]
    if _has_formula_in_time(model, others) or any(gate.kind in ("not", "xor") for gate in model.gates.values()):
        return False
    for member in (model.components[name] for name in grouped & model.components.keys()):
        keys = dict(zip(member.shape.keys, model.numbers.values[list(member.numbers)], strict=True))
        if keys.get("mttr") or keys.get("repair_rate"):
            return False
    pieces = Pieces(Plant(substitute(model, (), {})[0], in_time=True))
    return not any(map(pieces.recovers, {kind: name for name, kind in pieces.kinds.items()}.values()))
