"""One question put to one model: its motifs summed down, and the circuit run on their laws."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from bnmaint.engines.network.compiled.compiling import Request, plan_for
from bnmaint.engines.network.compiled.kernels import LOGARITHMS, PLAIN
from bnmaint.engines.network.compiled.layout import Layout, Summed
from bnmaint.engines.network.compiled.limits import TooLarge
from bnmaint.engines.network.compiled.motifs import Known, Motifs, footprint
from bnmaint.engines.network.compiled.passes import Arrays, centre
from bnmaint.engines.network.compiled.questions import Question
from bnmaint.errors import ModelError, Unsupported
from bnmaint.model.model import Model
from bnmaint.model.numbers import Values
from bnmaint.model.parts import SYSTEM, Group, Instance
from bnmaint.model.shapes import Aging, Cycle, Solved

LEAST_PLAIN = 1e-200  # with evidence at least this likely, whatever underflows is too small to show in a posterior
_MOTIF_CELLS, _MOST_MEMBERS = 1 << 25, 1 << 14  # in one batch of motifs
_IN_A_MOTIF = "the nodes of this motif are too entangled", "Give them fewer parents"
_IN_THE_STRUCTURE = (
    "the shared causes, repeated names or capacities combine in too many ways",
    "Round the capacities, merge some causes, or use `evaluate --engine simulation`",
)


@contextmanager
def located(model: Model, about: Instance | None = None) -> Iterator[None]:
    """Give a refusal its place in the file, and a limit its explanation."""
    try:
        yield
    except TooLarge as limit:
        cause, advice = _IN_A_MOTIF if about else _IN_THE_STRUCTURE
        reason = f"{cause}: the compiled engine would pass its limit of {limit}. {advice}"
        raise Unsupported(model.problem(reason, about)) from None
    except ModelError as error:
        if any(problem.file or problem.key for problem in error.problems):
            raise
        raise type(error)(*(model.problem(problem.message, about) for problem in error.problems)) from None


class Inference:
    """Laws and adjoints are by group, with the axes: the output's states, the shape's inputs, members, samples."""

    def __init__(self, model: Model, values: Values, question: Question | None = None) -> None:
        self.model, self.values, self.layout = model, values, Layout.of(model)
        self.question = question or Question(model)
        self._own = Summed(_MOTIF_CELLS)
        self._as_written = values.numbers is model.numbers and not values.varied
        self.laws = [self.each(index, Motifs.law) for index in range(len(self.layout.groups))]

    def batches(self, index: int, width: int = 1) -> Iterator[tuple[slice, Group]]:
        """A group in pieces that are small enough to be summed at once, `width` times over."""
        group = self.layout.groups[index]
        cells = footprint(group.shape) * self.values.samples * width
        count = min(max(_MOTIF_CELLS // cells, 1), _MOST_MEMBERS)
        for start in range(0, len(group.members), count):
            rows = slice(start, min(start + count, len(group.members)))
            yield rows, Group(group.shape, group.members[rows], group.indices[rows])

    def motifs(
        self, index: int, wanted: Collection[str] = (), known: Known | None = None
    ) -> Iterator[tuple[slice, Motifs]]:
        """A group's batches, with the `wanted` nodes. `known` takes the place of the question's."""
        group, asked = self.layout.groups[index], self.question.known(index)
        store = self.layout.summed if self._as_written and not any(asked) else self._own
        kept = store.motifs.get(index)
        if kept is not None and known is None and kept.covers(wanted):
            yield slice(0, len(group.members)), kept
            return
        solved = kept or (self.layout.summed.motifs.get(index) if self._as_written else None)
        for rows, piece in self.batches(index):
            whole = len(piece.members) == len(group.members)
            output = solved.output if solved and whole else None
            motifs = Motifs(group.shape, piece.env(self.values), (known or asked).of(rows), wanted, output)
            if whole and known is None:
                store.keep(index, motifs, footprint(group.shape) * len(group.members) * self.values.samples)
            yield rows, motifs

    def each(self, index: int, work: Callable[[Motifs], Any], known: Known | None = None) -> Any:
        """An array for the whole group, from `work` on each batch; None if that gives None."""
        pieces = []
        with located(self.model, self.layout.groups[index].members[0]):
            for rows, motifs in self.motifs(index, known=known):
                if (piece := work(motifs)) is None:
                    return None
                pieces.append(np.broadcast_to(piece, (*piece.shape[:-2], rows.stop - rows.start, piece.shape[-1])))
        if len(pieces) == 1:
            return pieces[0]
        samples = max(piece.shape[-1] for piece in pieces)
        return np.concatenate([np.broadcast_to(each, (*each.shape[:-1], samples)) for each in pieces], axis=-2)

    def unobserved(self) -> list[np.ndarray]:
        """The adjoints that `Run.weights` would give if nothing were observed, without a pass: the causes' laws."""
        layout, laws = self.layout, self.laws[: self.layout.first_component]
        states, samples = (max((law.shape[axis] for law in laws), default=1) for axis in (0, -1))
        priors, start = np.zeros((states, len(layout.cause_names), samples)), 0
        for law in laws:
            priors[: len(law), start : start + law.shape[1]] = law
            start += law.shape[1]
        adjoints = []
        for group, causes in zip(layout.groups, layout.causes, strict=True):
            weight = np.ones((1, 1, 1))
            for states_of, numbers in zip(group.shape.inputs.values(), causes.T, strict=True):
                weight = weight[..., None, :, :] * priors[: len(states_of), numbers]
            adjoints.append(weight)
        return adjoints

    def costs(self, adjoints: Callable[[], list[np.ndarray]]) -> np.ndarray | None:
        """The corrective and preventive cost rates by sample; None if no component has interventions."""

        def rates(motifs: Motifs) -> np.ndarray | None:
            costs = [motifs.rate(cost) for cost in motifs.output.costs]
            return np.stack(np.broadcast_arrays(*costs)) if costs else None

        priced = {index: self.each(index, rates) for index, group in self.layout.components if has_costs(group)}
        if not priced:
            return None
        weights = adjoints()
        totals = [(rate * weights[index]).sum(axis=tuple(range(1, rate.ndim - 1))) for index, rate in priced.items()]
        return sum(totals, np.zeros((2, self.values.samples)))

    def run(self, request: Request | None = None, keep: bool = False) -> Run:
        """The forward pass, on logarithms if the evidence is too unlikely for plain numbers."""
        request = request or self.question.request()
        with located(self.model):
            run = Run(self, request, keep)
            doubtful = run.total < LEAST_PLAIN
            if not self.question.observes or not doubtful.any():
                return run
            wide = Run(self, request, keep, logarithms=True)
            if not (wide.possible & doubtful).any():
                return run
            # A diagram goes forward on logarithms, but not back.
            return Run(self, request._replace(unrolled=True), keep, True) if keep and run.plan.meshed else wide


def has_costs(group: Group) -> bool:
    return isinstance(group.shape.process, Cycle | Aging | Solved)


class Run:
    """`up`, `down` and `evidence` are by sample. The first two are given the evidence, and NaN if it is impossible."""

    def __init__(self, inference: Inference, request: Request, keep: bool, logarithms: bool = False) -> None:
        question, self._laws = inference.question, inference.laws
        self.plan = plan_for(inference.model, request)
        ring = self.ring = LOGARITHMS if logarithms else PLAIN
        self.arrays = self.plan.passes.forward(ring, [_reversed(law) for law in self._laws], keep)
        self.law = self.plan.passes.system(self.arrays)
        self._verdicts = self._verdict(question.given, question.do) * (not question.contradictory)
        up, down = ring.dot(ring.lift(self._verdicts)[:, :, None], self.law, axis=1)
        self.total = ring.plus(up, down)
        self.up, self.down = ring.ratio(up, self.total), ring.ratio(down, self.total)
        self.possible = self.total > ring.zero
        evidence = np.exp(self.total) if logarithms else self.total
        self.evidence = np.minimum(evidence, 1.0) if question.observes else np.ones_like(evidence)

    def _verdict(self, given: Mapping[str, bool], do: Mapping[str, bool]) -> np.ndarray:
        """For each of the root's levels: the chances that the system is up, and down, and as it was observed."""
        both = np.stack(self.plan.verdict[:2])
        if SYSTEM in do:
            both = np.ones_like(both) * [[do[SYSTEM]], [not do[SYSTEM]]]
        return both * [[given.get(SYSTEM, True)], [not given.get(SYSTEM, False)]]

    def backward(self) -> Arrays:
        """The adjoints of every step for the probability of the evidence, in the ring's own numbers."""
        return self.plan.passes.backward(self.ring, self.arrays, self.ring.lift(self._verdicts.sum(axis=0))[:, None])

    def weights(self, adjoints: Arrays | None = None) -> list[np.ndarray]:
        """Times a group's law, the posterior of its outputs and inputs."""
        pairs = zip(self._laws, adjoints or self.backward(), strict=False)
        return [np.where(law > 0, self.ring.ratio(_reversed(adjoint), self.total), 0.0) for law, adjoint in pairs]

    def forced(self) -> list[np.ndarray]:
        """The derivatives of the unavailability by each group's law, when nothing is observed."""
        adjoints = self.plan.passes.backward(PLAIN, self.arrays, self._verdicts[1][:, None] / self.total)
        return [_reversed(adjoint) for adjoint in adjoints[: len(self._laws)]]

    def slopes(self) -> list[np.ndarray]:
        """`forced`, less its value at each likeliest state. A difference between states keeps its digits."""
        seed = np.where(self.down < 0.5, self._verdicts[1][:, None], -self._verdicts[0][:, None])
        adjoints = self.plan.passes.backward(PLAIN, self.arrays, seed, centred=True)
        return [centre(_reversed(adjoint), law) for law, adjoint in zip(self._laws, adjoints, strict=False)]


def _reversed(array: np.ndarray) -> np.ndarray:
    """Between the order of states in a motif, which is up first, and that in the circuit."""
    return array[(slice(None, None, -1),) * (array.ndim - 2)]


def by_member(array: np.ndarray, kept: int = 0) -> np.ndarray:
    """The sum of a law or an adjoint over all but its members and its first `kept` axes. There is one sample."""
    return array.sum(axis=(*range(kept, array.ndim - 2), -1))
