"""The joint chain of several components, written out move by move, with identical components lumped."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from bnmaint.engines.markov import structure
from bnmaint.engines.markov.chains import Chains, TooLarge
from bnmaint.engines.markov.exploring import describe_copies
from bnmaint.engines.markov.leaves import Family, Plant
from bnmaint.engines.markov.modules import Layout, read_levels
from bnmaint.engines.markov.parts import count_of
from bnmaint.engines.markov.structure import Tally
from bnmaint.model.parts import Gate, Instance

_MOST_LUMPED = 100_000
_MOST_MOVES = 30_000_000


class Piece(NamedTuple):
    """One chain, of a component or of several identical ones."""

    chains: Chains
    states: Tally
    describe: Callable[[int], str]
    mixed: bool = False  # it holds the chains of several standing conditions, with no move between them


class Pieces:
    """The components' own chains, each written once."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.homes = {
            member.name: (family, case, member)
            for family in plant.families
            for member, case in zip(family.members, family.case_of, strict=True)
        }
        # Chains in steps move all at once, which a lumped chain would have to spell out.
        self.kinds = {
            name: name if family.source.steps else (id(family), case, member.causes)
            for name, (family, case, member) in self.homes.items()
        }
        self._known: dict[object, Piece] = {}

    def of(self, name: str, causes: Mapping[str, int], likeliest: bool = False) -> Piece:
        """Given the states of the shared causes: over all of its own standing conditions, or under the likeliest."""
        family, case, member = self.homes[name]
        row = 0
        for cause in member.causes:
            row = row * len(self.plant.cause_laws[cause]) + causes[cause]
        key = id(family), case, row, likeliest
        if key not in self._known:
            self._known[key] = _own_piece(family, case, row, likeliest)
        return self._known[key]

    def recovers(self, name: str) -> bool:
        """Whether its capacity can ever rise."""
        family, case, _ = self.homes[name]
        if not family.source.markov or not family.source.timed:
            return family.source.timed
        for _, process in family.source.processes(*family.some(slice(case, case + 1))):
            chains, levels = process.chains, family.levels[process.outputs]
            if chains.rates[:, levels[chains.targets] > levels[chains.sources]].any():
                return True
        return False


def _own_piece(family: Family, case: int, row: int, likeliest: bool) -> Piece:
    weights, cases = family.weights(slice(case, case + 1))[0, row], slice(case, case + 1)
    if likeliest:
        weights = np.eye(1, len(weights), int(weights.argmax()))[0]
    moves, starts, levels, origins = [], [], [], list[tuple[Callable[[int], str], int]]()
    for rows, process in family.source.processes(*family.some(cases)):
        chains = process.chains
        for i in np.flatnonzero(weights[rows]).tolist():
            start = chains.start[i]
            if likeliest and not family.source.timed:
                start = np.eye(1, len(start), int(start.argmax()))[0]
            reached = _reached(chains, i, start)
            live, numbers = reached[chains.sources] & (chains.rates[i] > 0), len(origins) + reached.cumsum() - 1
            moves.append((numbers[chains.sources[live]], numbers[chains.targets[live]], chains.rates[i, live]))
            starts.append(weights[rows[i]] * start[reached])
            levels.append(family.levels[process.outputs[reached]])
            origins += [(process.describe, state) for state in np.flatnonzero(reached).tolist()]
    sources, targets, rates = map(np.concatenate, zip(*moves, strict=True))
    return Piece(
        Chains(sources, targets, rates[None], np.concatenate(starts)[None], family.source.steps),
        Tally(0, np.concatenate(levels)),
        lambda state: origins[state][0](origins[state][1]),
        len(starts) > 1 or not family.source.timed,
    )


def _reached(chains: Chains, row: int, start: np.ndarray) -> np.ndarray:
    live, following = chains.rates[row] > 0, [list[int]() for _ in range(chains.size)]
    for source, target in zip(chains.sources[live].tolist(), chains.targets[live].tolist(), strict=True):
        following[source].append(target)
    waiting = np.flatnonzero(start).tolist()
    found = set(waiting)
    while waiting:
        new = set(following[waiting.pop()]) - found
        found |= new
        waiting += new
    return np.isin(np.arange(chains.size), list(found))


def _lumped_size(piece: Piece, copies: int) -> int:
    return math.comb(copies + piece.chains.size - 1, copies)


def _named(piece: Piece, component: Instance) -> Piece:
    name = "" if component.shape.absolute else f"{component.name} "
    return piece._replace(describe=lambda state: name + piece.describe(state))


def _lumped(gate: Gate, piece: Piece, members: Sequence[Instance]) -> Piece:
    """A state is the number of copies in each state of one copy's chain."""
    chains, copies = piece.chains, len(members)
    if copies == 1:
        return _named(piece, members[0])._replace(states=structure.tally(gate, piece.states.level))
    if _lumped_size(piece, copies) > _MOST_LUMPED:
        raise TooLarge(f"{count_of(_lumped_size(piece, copies))} states for {copies:,} identical components")
    bars = np.array(list(combinations_with_replacement(range(copies + 1), chains.size - 1)), dtype=np.intp)[::-1]
    counts = np.diff(bars, axis=1, prepend=0, append=copies)
    numbers = {each.tobytes(): i for i, each in enumerate(counts)}
    moves = [(np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp), np.zeros(0))]
    for source, target, rate in zip(chains.sources, chains.targets, chains.rates[0], strict=True):
        able = np.flatnonzero(counts[:, source])
        after = counts[able]
        after[:, [source, target]] += (-1, 1)
        moves.append((able, np.array([numbers[each.tobytes()] for each in after]), counts[able, source] * rate))
    sources, targets, rates = map(np.concatenate, zip(*moves, strict=True))
    log_factorials = np.array([math.lgamma(count + 1) for count in range(copies + 1)])
    start, never = chains.start[0], chains.start[0] == 0
    logs = log_factorials[copies] - log_factorials[counts].sum(axis=1) + counts[:, ~never] @ np.log(start[~never])
    tallies = [structure.tally(gate, piece.states.level[i : i + 1], counts[:, i]) for i in range(chains.size)]

    def describe(state: int) -> str:
        words: Counter[str] = Counter()
        for i in np.flatnonzero(counts[state]).tolist():
            words[piece.describe(i)] += counts[state, i]
        return describe_copies([member.name for member in members], words)

    return Piece(
        Chains(sources, targets, rates[None], np.where(counts[:, never].any(axis=1), 0.0, np.exp(logs))[None]),
        reduce(lambda left, right: structure.combine(gate, left, right), tallies),
        describe,
        piece.mixed,
    )


class Joint:
    """The joint chain under `layout.top`, given the shared causes. The last piece's state changes fastest."""

    def __init__(
        self, pieces: Pieces, layout: Layout, causes: Mapping[str, int], most: int, likeliest: bool = False
    ) -> None:
        components = pieces.plant.model.components
        lumps = [(layout.gates[name], group) for name, groups in layout.lumps.items() for group in groups]
        self.size = 1
        for group in (*([name] for name in layout.single), *(group for _, group in lumps)):
            self.size *= _lumped_size(pieces.of(group[0], causes, likeliest), len(group))
            if self.size > most:
                raise TooLarge(f"a joint chain of more than {most:,} states")
        self.pieces = [_named(pieces.of(name, causes, likeliest), components[name]) for name in layout.single] + [
            _lumped(gate, pieces.of(group[0], causes, likeliest), [components[name] for name in group])
            for gate, group in lumps
        ]
        self.sizes = [piece.chains.size for piece in self.pieces]
        if sum(len(each.chains.sources) * self.size // each.chains.size for each in self.pieces) > _MOST_MOVES:
            raise TooLarge(f"a joint chain of more than {_MOST_MOVES:,} moves")
        states = [
            piece.states._replace(level=np.broadcast_to(piece.states.level, piece.chains.size)) for piece in self.pieces
        ]
        owners = [gate.name for gate, _ in lumps]
        levels = read_levels(list(layout.gates.values()), layout.single, owners, states, [layout.top])
        self.levels = structure.spread(levels[layout.top], self.sizes)
        self.start = reduce(np.kron, [piece.chains.start[0] for piece in self.pieces])
        self.steps = any(piece.chains.steps for piece in self.pieces)

    def moves(self, numbers: np.ndarray, steps: bool = False) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Piece by piece, the sources, targets and rates, with each state given by its entry in `numbers`."""
        for i, piece in enumerate(self.pieces):
            if piece.chains.steps == steps:
                grid = numbers.reshape(math.prod(self.sizes[:i]), self.sizes[i], -1)
                sources, targets = grid[:, piece.chains.sources], grid[:, piece.chains.targets]
                yield (
                    sources.ravel(),
                    targets.ravel(),
                    np.broadcast_to(piece.chains.rates[0, :, None], sources.shape).ravel(),
                )

    def describe(self, state: int) -> str:
        lines = []
        for piece in reversed(self.pieces):
            state, own = divmod(state, piece.chains.size)
            lines += [piece.describe(own)] if piece.chains.size > 1 else []
        return "\n".join(reversed(lines))
