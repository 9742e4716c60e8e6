"""What each shared cause and each component may turn out to be, once the standing conditions are drawn."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from bnmaint.engines.simulation import motifs, policies, processes
from bnmaint.engines.simulation.layout import Scale
from bnmaint.engines.simulation.processes import Process
from bnmaint.errors import ModelError, Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import Group, Instance
from bnmaint.model.shapes import OUTPUT, Aging, Chain, Cycle

# For each combination of the shared causes that a component feels, its possible processes and their chances.
Menus = tuple[dict[Process, float], ...]

_MEMBERS_AT_ONCE = 256


@contextmanager
def blaming(model: Model, component: Instance) -> Iterator[None]:
    """Give a refusal the component's place in the file."""
    try:
        yield
    except OverflowError:
        reason = "its cycle has no finite length; check the units of its life and interval"
        raise Unsupported(model.problem(reason, component)) from None
    except ModelError as error:
        raise type(error)(model.problem(error.problems[0].message, component)) from None


def cause_odds(model: Model, cause: Instance) -> list[float]:
    return motifs.odds(cause.shape, model.env(cause), [OUTPUT])[0].tolist()


class Batch:
    """The tables of some components of one shape. Their axes: member, shared causes, standing nodes, kind of cycle."""

    def __init__(self, model: Model, members: Sequence[Instance], scale: Scale) -> None:
        self.model, self.members, self.scale, self.shape = model, members, scale, members[0].shape
        shape, process = self.shape, self.shape.process
        numbers = model.numbers.values[np.array([member.numbers for member in members], dtype=np.intp)]
        env: dict[str, Any] = {**model.env(members[0]), **dict(zip(shape.keys, numbers.T, strict=True))}
        standing, drawn = ([], [OUTPUT]) if process is None else motifs.split_parents(shape)
        axes = [math.prod(motifs.sizes(shape, names)) for names in (list(shape.inputs), standing, drawn)]

        def flat(array: np.ndarray) -> np.ndarray:
            return np.broadcast_to(array.reshape(-1, *axes), (len(members), *axes))

        self.odds = self.first = flat(motifs.odds(shape, env, [*standing, *drawn]))
        tables = []
        if isinstance(process, Cycle):
            self.first = flat(motifs.odds(shape, env, [*standing, *drawn], process.start))
            tables = [process.run, process.stop, process.corrective_cost, process.preventive_cost]
        elif isinstance(process, Chain):
            tables = list(process.rates.values())
        elif isinstance(process, Aging):
            tables = [process.wear, process.corrective_time, process.preventive_time]
            tables += [process.corrective_cost, process.preventive_cost, process.renewal_cost]
        elif process is not None:
            raise Unsupported("another engine has solved it; give simulation the model as written")
        names = [*shape.inputs, *standing, *drawn]
        self.columns = [flat(motifs.spread_over(shape, table.evaluate(env), names)) for table in tables]

    def static(self, member: int, spell: float | None) -> Menus:
        """Of a component with probabilities alone: lent a process of that `spell`, or with none drawn once."""
        capacities = self.scale.each(self.members[member].capacities)
        rows = self.odds[member, :, 0].tolist()
        if spell is not None:
            return tuple({processes.lent(row, capacities, spell): 1.0} for row in rows)
        return tuple(_menu(zip(map(processes.constant, capacities), row, strict=True)) for row in rows)

    def timed(self, member: int, discount_rate: float, changes: Mapping[str, Any]) -> Menus:
        """Of a component with times. `changes` replace keys of its policy."""
        return tuple(
            _menu(
                (self._process((member, causes, standing), discount_rate, changes), chance)
                for standing, chance in enumerate(chances)
                if chance > 0
            )
            for causes, chances in enumerate(self.odds[member].sum(axis=-1).tolist())
        )

    def _process(self, at: tuple[int, int, int], discount_rate: float, changes: Mapping[str, Any]) -> Process:
        component, process = self.members[at[0]], self.shape.process
        capacities = self.scale.each(component.capacities)
        chances, columns = _shares(self.odds[at]), [column[at].tolist() for column in self.columns]
        if isinstance(process, Cycle):
            return processes.cycle(chances, _shares(self.first[at]), columns, capacities[0])
        if isinstance(process, Chain):
            rates = {move: column[0] for move, column in zip(process.rates, columns, strict=True)}
            return processes.chain(rates, capacities, process.start, process.steps)
        assert isinstance(process, Aging)
        env = self.model.env(component)
        given = {**process.policy, "corrective_restoration": process.corrective_restoration}
        numbers = {key: float(expr.evaluate(env)) for key, expr in given.items() if expr is not None}
        if "interval" in changes:
            numbers.pop("interventions", None)
        numbers.update(changes)
        kind = changes.get("kind", process.kind)
        if kind == "running_cost":
            runs = policies.runs_of(process.running_cost, env, numbers, discount_rate)
            return processes.serviced(runs, chances, columns[1:], capacities[0])
        life = {key: float(expr.evaluate(env)) for key, expr in process.life.items()}
        wear = policies.wear_of(process.law, life, columns[0][0], kind, numbers)
        renewal = columns[5] if kind in policies.WITH_RENEWALS else columns[4]
        return processes.aging(wear, chances, [*columns[1:5], renewal], capacities[0])


def _shares(odds: np.ndarray) -> list[float]:
    """Rounded, so that a standing node without effect leaves processes that compare equal."""
    return [float(f"{share:.13g}") for share in (odds / odds.sum()).tolist()]


def _menu(options: Any) -> dict[Process, float]:
    menu: dict[Process, float] = {}
    for process, chance in options:
        if chance > 0:
            menu[process] = menu.get(process, 0.0) + chance
    return menu


def batches(model: Model, group: Group, scale: Scale) -> Iterator[tuple[Batch, int, list[Instance]]]:
    """Each distinct component of the group: its batch, its place in it, and all those with the same numbers."""
    alike: dict[Any, list[Instance]] = {}
    for member, numbers in zip(group.members, model.numbers.values[group.indices].tolist(), strict=True):
        alike.setdefault((*numbers, member.capacities), []).append(member)
    kinds = list(alike.values())
    for start in range(0, len(kinds), _MEMBERS_AT_ONCE):
        some = kinds[start : start + _MEMBERS_AT_ONCE]
        with blaming(model, some[0][0]):
            batch = Batch(model, [kind[0] for kind in some], scale)
        for place, kind in enumerate(some):
            yield batch, place, kind


def usual_stop(menus: Sequence[Menus]) -> float:
    """The spell to lend to components without times, so that they weigh on a run as the others do."""
    phases = (phase for each in menus for menu in each for process in menu for phase in process.phases)
    return statistics.median([p.mean for p in phases if p.capacity == 0 and 0 < p.mean < math.inf] or [1.0])
