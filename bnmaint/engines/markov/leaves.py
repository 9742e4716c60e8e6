"""The components of a model, each kind solved once, given its shared causes."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnmaint.engines.interface import UpDown
from bnmaint.engines.markov import motifs
from bnmaint.engines.markov.block_source import BlockSource
from bnmaint.engines.markov.chains import batches, gather
from bnmaint.engines.markov.parts import Flows, Joiner, Part
from bnmaint.engines.markov.renewal import source_at_times
from bnmaint.engines.markov.solving import Solver, solve, subject, within_limits
from bnmaint.engines.markov.sources import Source, component_source, why_not_markov
from bnmaint.engines.markov.structure import Scale, Tally
from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import Instance
from bnmaint.model.shapes import OUTPUT, Aging, Solved

MOST_COMPONENTS = 200_000
_MOST_LEVELS_WITH_FLOWS = 1024


@dataclass(frozen=True, eq=False)
class Family:
    """Components with one source and the same capacities. Each distinct set of their numbers is a case."""

    source: Source
    members: list[Instance]
    case_of: list[int]
    env: dict[str, np.ndarray]  # by cases
    cases: int
    levels: np.ndarray  # for each state of the output

    def some(self, cases: slice) -> tuple[dict[str, np.ndarray], int]:
        return {key: values[cases] for key, values in self.env.items()}, len(range(self.cases)[cases])

    def weights(self, cases: slice) -> np.ndarray:
        """The law of the source's conditions: cases by conditions of the shared causes by its own."""
        shape = self.source.shape
        return motifs.joint_law(shape, *self.some(cases), tuple(shape.inputs), shape.output.parents)


class Leaf(NamedTuple):
    """A solved component. Identical ones are one leaf."""

    part: Part
    law: np.ndarray  # times by the output's states, over all conditions
    costs: np.ndarray | None


class Plant:
    """A model with no dependent gate left, ready to be solved in the long run or, `in_time`, at given times."""

    def __init__(self, model: Model, in_time: bool, components: Iterable[Instance] | None = None) -> None:
        self.model = model
        members = list(model.components.values() if components is None else components)
        if len(members) > MOST_COMPONENTS:
            reason = f"it has {len(members):,} components, and the Markov engine's limit is {MOST_COMPONENTS:,}"
            raise Unsupported(model.problem(f"{reason}; use --engine compiled"))
        alike, known = defaultdict(list), dict[int, int]()
        kinds: dict[object, int] = {}
        for member in members:
            if id(member.capacities) not in known:
                known[id(member.capacities)] = kinds.setdefault(member.capacities, len(kinds))
            alike[id(member.shape), known[id(member.capacities)]].append(member)
        uses = sum(len(gate.members) for gate in model.gates.values())
        self.scale = Scale((each for same in alike.values() for each in same[0].capacities), uses)
        self._sources: dict[int, Source] = {}
        self.families = [self._family(same, in_time) for same in alike.values()]
        self.felt = Counter(cause for member in members for cause in member.causes)
        self.cause_laws = {name: self._cause_law(model.causes[name]) for name in self.felt}

    def joiner(self) -> Joiner:
        return Joiner(self.cause_laws, self.felt)

    def _family(self, members: list[Instance], in_time: bool) -> Family:
        model, first = self.model, members[0]
        if id(first.shape) not in self._sources:
            self._sources[id(first.shape)] = self._source(first, in_time)
        values = model.numbers.values[np.array([member.numbers for member in members], dtype=np.intp)]
        cases, case_of = np.unique(np.c_[values, np.zeros(len(members))], axis=0, return_inverse=True)
        env = dict(zip(first.shape.keys, cases.T, strict=False))
        if model.mission_time is not None:
            env["mission_time"] = np.full(len(cases), model.mission_time)
        levels = self.scale.levels(first.capacities)
        return Family(self._sources[id(first.shape)], members, case_of.ravel().tolist(), env, len(cases), levels)

    def _source(self, component: Instance, in_time: bool) -> Source:
        process = component.shape.process
        if isinstance(process, Solved):
            assert isinstance(process.solve, Solver)
            return process.solve.source
        if in_time:
            return source_at_times(self.model, component)
        reason = why_not_markov(component.shape)
        if reason:
            assert isinstance(process, Aging)
            reason = f"the Markov engine cannot represent '{component.name}': {reason}; use --engine simulation"
            raise Unsupported(self.model.problem(reason, component))
        return component_source(component.shape, lent=True)

    def _cause_law(self, cause: Instance) -> np.ndarray:
        if cause.shape.process is not None:
            reason = "the Markov engine takes a shared cause as a standing condition, and this one has times"
            raise Unsupported(self.model.problem(reason, cause))
        with within_limits(self.model.problem("", cause), "this shared cause"):
            return motifs.joint_law(cause.shape, self.model.env(cause), 1, (), (OUTPUT,)).ravel()

    def leaves(
        self, times: np.ndarray | None, absorbing: bool = False, only: Collection[str] | None = None
    ) -> dict[str, Leaf]:
        """With `absorbing`, a component that has gone down stays down."""
        found, joiner = {}, self.joiner()
        for family in self.families:
            wanted = [
                (member, case)
                for member, case in zip(family.members, family.case_of, strict=True)
                if only is None or member.name in only
            ]
            if not wanted:
                continue
            with within_limits(self.model.problem("", wanted[0][0]), subject(wanted[0][0])):
                cases = list(self._solve(family, times, absorbing))
            distinct, ranks = np.unique(family.levels, return_inverse=True)
            alike: dict[object, Leaf] = {}
            for member, case in wanted:
                if (case, member.causes) not in alike:
                    law, flows, costs = cases[case]
                    weights, own = joiner.weights(member.causes), dict.fromkeys(member.causes, 1)
                    part = Part(Tally(0, distinct), own, gather(law, ranks, len(distinct)), flows)
                    mean_costs = None if costs is None else weights @ costs
                    alike[case, member.causes] = Leaf(joiner.settle(part), np.tensordot(weights, law, 1), mean_costs)
                found[member.name] = alike[case, member.causes]
        return found

    def _solve(
        self, family: Family, times: np.ndarray | None, absorbing: bool
    ) -> Iterator[tuple[np.ndarray, Flows | None, np.ndarray | None]]:
        """For each case, and within it for each condition of the shared causes."""
        source, ranks = family.source, np.unique(family.levels, return_inverse=True)[1]
        classes = ranks if source.timed and ranks.max() < _MOST_LEVELS_WITH_FLOWS else None
        each = source.combinations * len(ranks) * (int(ranks.max()) + 1 if times is None else len(times))
        for some in batches(family.cases, 8 * each):
            stay = family.levels == 0 if absorbing else None
            figures = solve(source, *family.some(some), None if times is None else times[None], classes, stay)
            weights = family.weights(some)
            law, flows, costs = (None if values is None else _weighted(weights, values) for values in figures)
            assert law is not None
            if flows is not None:
                sources, targets = np.nonzero(flows.any(axis=(0, 1)))
                flows = flows[:, :, sources, targets]
            for i in range(len(law)):
                yield (
                    law[i],
                    None if flows is None else Flows(sources, targets, flows[i]),
                    None if costs is None else costs[i],
                )

    def figures(self, leaves: dict[str, Leaf]) -> dict[str, UpDown]:
        """Of each component at the first time, with a block's members in its place."""
        found: dict[str, UpDown] = {}
        for family in self.families:
            up, known = family.levels > 0, dict[int, UpDown]()
            for member in family.members:
                law = leaves[member.name].law
                if isinstance(family.source, BlockSource):
                    found.update(_members(family.source, law[0]))
                    continue
                if id(law) not in known:
                    known[id(law)] = UpDown(*(min(float(law[0, side].sum()), 1.0) for side in (up, ~up)))
                found[member.name] = known[id(law)]
        return found


def _weighted(weights: np.ndarray, values: np.ndarray) -> np.ndarray:
    cases, causes, own = weights.shape
    return (weights @ values.reshape(cases, own, -1)).reshape(cases, causes, *values.shape[1:])


def _members(source: BlockSource, law: np.ndarray) -> Iterator[tuple[str, UpDown]]:
    for i, unit in enumerate(source.block.units):
        states = source.block.states_of(i)
        down = states if unit.copies > 1 else np.array([each == 0 for each in unit.first.capacities], dtype=int)[states]
        figures = UpDown(*(min(float(law @ count) / unit.copies, 1.0) for count in (unit.copies - down, down)))
        yield from ((member.name, figures) for member in unit.members)


def mission(model: Model) -> np.ndarray | None:
    return None if model.mission_time is None else np.array([model.mission_time])


def member_figures(joined: Model) -> dict[str, UpDown]:
    """Of the members of the dependent blocks of a joined model."""
    blocks = [member for group in joined.groups if group.shape.absolute for member in group.members]
    plant = Plant(joined, joined.mission_time is not None, blocks)
    return plant.figures(plant.leaves(mission(joined)))
