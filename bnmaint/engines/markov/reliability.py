"""Reliability and mean time to failure. A series has never been down when none of its independent factors has."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from bnmaint.engines.markov import structure
from bnmaint.engines.markov.absorbing import Absorbed
from bnmaint.engines.markov.chains import MOST_STATES, TooLarge, batches
from bnmaint.engines.markov.evaluation import Needs
from bnmaint.engines.markov.joint import Joint, Pieces
from bnmaint.engines.markov.leaves import Plant
from bnmaint.engines.markov.modules import Assembly, Layout
from bnmaint.engines.markov.parts import Part, count_of
from bnmaint.engines.markov.structure import Tally
from bnmaint.model.parts import HELPER_MARK, SYSTEM, Gate

_MOST_CHAINS = 2048  # of one factor: standing conditions times levels of the demand
_SMALL = 1000  # states in all, up to which the mean time comes from the chain of the whole system
_PER_DOUBLING = (8, 64)  # points of the quadrature, at the first try and the last
_TOP = HELPER_MARK  # the name of a series of some factors
_SERIES = Gate(_TOP, "series", ())


class Reliability:
    """`direct` holds the factors whose reliability is an availability: single components, and what never recovers."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.pieces, self.needs = plant, Pieces(plant), Needs.of(plant)
        self.gates = dict(plant.model.gates)
        self.items = list(dict.fromkeys(self._in_series()))
        under = {item: structure.below(self.gates, [item]) for item in self.items}
        self.direct: list[str] = []
        self.chained: list[list[str]] = []
        factors = structure.entangled({item: leaves for item, (_, leaves) in under.items()})
        for factor in factors:
            if self._is_direct(*structure.below(self.gates, factor)):
                self.direct += factor
            else:
                self.chained.append(factor)
        self.alone = len(factors) == 1 and (not self.direct or len(plant.model.components) == 1)

    def _in_series(self) -> Iterator[str]:
        """What must all be up. Under a fault tree's gate a member's capacity does not count, so it gets such a gate."""
        waiting, seen = [(SYSTEM, False)], set()
        while waiting:
            name, logic = item = waiting.pop()
            gate = self.gates.get(name)
            if item in seen:
                continue
            seen.add(item)
            if gate is not None and (gate.kind == "series" or (gate.kind == "parallel" and len(gate.members) == 1)):
                waiting += [(member, logic or gate.logic) for member in reversed(gate.members)]
            elif logic:
                self.gates[f"{name}{HELPER_MARK}up"] = Gate(f"{name}{HELPER_MARK}up", "series", (name,), logic=True)
                yield f"{name}{HELPER_MARK}up"
            else:
                yield name

    def _is_direct(self, inner: list[str], leaves: list[str]) -> bool:
        families = [self.pieces.homes[name][0] for name in leaves]
        if not any(family.source.timed for family in families):
            return True
        if any(self.gates[name].kind in ("not", "xor") for name in inner):
            return False
        if len(leaves) == 1 and len(set(families[0].levels.tolist()) - {0}) <= 1:
            return True
        return not any(map(self.pieces.recovers, {self.pieces.kinds[name]: name for name in leaves}.values()))

    def _gates_over(self, items: Sequence[str]) -> dict[str, Gate]:
        return {**self.gates, _TOP: Gate(_TOP, "series", tuple(items))}

    def curve(self, times: np.ndarray) -> np.ndarray:
        """Times by (never down until then, down by then)."""
        cells = 2 * len(self.plant.model.components) + 8 * len(self.needs.levels)
        return np.concatenate([self._curve(times[some]) for some in batches(len(times), cells)])

    def _curve(self, times: np.ndarray) -> np.ndarray:
        """Each factor is a part that has been down or not, and whose times run over the levels of the demand too."""
        joiner, laws = self.plant.joiner(), []
        for factor in self.chained:
            causes = self._causes(factor)
            law = np.zeros((joiner.conditions(causes), len(self.needs.levels), len(times), 2))
            for condition, needs, chain in self._chains(factor, MOST_STATES):
                law[condition, needs] = chain.curve(times)
            laws.append((causes, law))
        if self.direct:
            leaves = self.plant.leaves(times, True, set(structure.below(self.gates, self.direct)[1]))
            parts = {name: leaf.part for name, leaf in leaves.items()}
            rest = Assembly(self._gates_over(self.direct), _TOP, parts, joiner).system
            short = np.searchsorted(rest.states.level, self.needs.levels)
            padded = np.pad(rest.law, ((0, 0), (0, 0), (1, 1)))
            enough, lacking = (
                padded[..., ::-1].cumsum(axis=2)[..., ::-1][..., short + 1],
                padded.cumsum(axis=2)[..., short],
            )
            laws.append((Counter(rest.causes), np.stack([enough, lacking], axis=3).transpose(0, 2, 1, 3)))
        states = Tally(0, np.array([math.inf, 0.0]))
        total = joiner.fold(
            _SERIES, [joiner.settle(Part(states, own, law.reshape(len(law), -1, 2))) for own, law in laws]
        )
        law = total.law[0][:, np.argsort(-total.states.level)].reshape(len(self.needs.levels), len(times), 2)
        return np.minimum(np.tensordot(self.needs.probabilities, law, 1), 1.0)

    def _causes(self, items: Sequence[str]) -> Counter[str]:
        components = self.plant.model.components
        return Counter(cause for name in structure.below(self.gates, items)[1] for cause in components[name].causes)

    def _chains(self, items: Sequence[str], most: int) -> Iterator[tuple[int, np.ndarray, Absorbed]]:
        """The chain for each condition of the shared causes, and for each set of demands that it meets alike."""
        layout, causes = Layout(self._gates_over(items), _TOP, self.pieces.kinds), self._causes(items)
        joiner = self.plant.joiner()
        conditions = joiner.conditions(causes)
        if conditions > min(_MOST_CHAINS, most // 16):
            raise TooLarge(f"a chain for each of {count_of(conditions)} standing conditions")
        weights, every = joiner.weights(causes), product(*(range(len(joiner.laws[cause])) for cause in causes))
        for condition, states in enumerate(every):
            if not weights[condition]:
                continue
            joint = Joint(self.pieces, layout, dict(zip(causes, states, strict=True)), most)
            ranks = np.searchsorted(np.unique(joint.levels), self.needs.levels)
            distinct, first = np.unique(ranks, return_index=True)
            count = conditions * len(distinct)
            if count > _MOST_CHAINS or count * joint.size > 2 * most:
                raise TooLarge(f"{count:,} chains of {joint.size:,} states, one for each condition and demand")
            for rank, need in zip(distinct, self.needs.levels[first], strict=True):
                yield condition, ranks == rank, Absorbed(joint, joint.levels >= need)

    def mean_time(self) -> tuple[float, bool]:
        """The mean time to the first failure, and whether it comes from a chain rather than from a quadrature."""
        steps = any(family.source.steps for family in self.plant.families)
        try:
            chains = self._chains(self.items, MOST_STATES if self.alone or steps else _SMALL)
            means = [(row, self.needs.probabilities[needs].sum(), chain.mean_time()) for row, needs, chain in chains]
        except TooLarge:
            if steps or (self.alone and self.chained):
                raise
            return self._area(), False
        weights = self.plant.joiner().weights(self._causes(self.items))
        return float(sum(weights[row] * share * mean for row, share, mean in means if share)), True

    def _area(self) -> float:
        """The integral of the reliability, by the trapezium rule in the logarithm of the time."""
        for last in (48, 200):
            powers = np.arange(-40.0, last + 1, 2)
            heights = self.curve(2**powers)[:, 0] * 2**powers
            if not heights.any():
                return 0.0
            if heights[-1] < 1e-14 * heights.max():
                break
        else:
            return math.inf
        low, high = powers[heights.argmax()] - 32, powers[heights > 1e-14 * heights.max()][-1] + 2
        for points in _PER_DOUBLING:
            times = 2 ** np.arange(low, high, 1 / points)
            heights = self.curve(times)[:, 0] * times
            fine, coarse = (heights[::skip].sum() * math.log(2) * skip / points for skip in (1, 2))
            if abs(fine - coarse) < 1e-7 * fine:
                return float(fine + heights[0] * math.log(2) / points / (2 ** (1 / points) - 1))
        raise TooLarge("a finer quadrature of its reliability, which falls too abruptly")
