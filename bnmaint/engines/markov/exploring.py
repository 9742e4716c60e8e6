"""The states and moves of a dependent block, found by playing its rules from the start.

A rate is kept as a product of named factors, so that one search serves every sample and standing condition.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from bnmaint.engines.markov import structure
from bnmaint.engines.markov.block import Block
from bnmaint.engines.markov.chains import Process, TooLarge
from bnmaint.model.parts import Gate

MOST_BLOCK_STATES = 150_000
NONE_RUNNING = -1

# ("move", unit, move), ("start", unit, phase), ("fall", unit, phase), ("dormant", gate), ("load", gate, members up),
# ("switch", gate), ("miss", gate); and ("stop", unit), which is worth 1 and marks an intervention to be paid for.
Factor = tuple[Any, ...]
Term = tuple[Factor, ...]


class State(NamedTuple):
    """A phase is a state of a unit's own chain."""

    phases: tuple[tuple[int, ...], ...]  # for each unit, sorted, of the copies that are not waiting for a crew
    queues: tuple[tuple[tuple[int, int], ...], ...]  # for each gate with crews, (unit, phase), first failed first
    running: tuple[int, ...]  # for each standby gate


class Graph(NamedTuple):
    states: list[State]
    joint_states: list[int]
    terms: list[Term]
    moves: list[tuple[int, int, int, int]]  # source, target, term, and the number of copies that can make it
    start: list[tuple[int, int, float]]  # state, term, multiplier


class Rules:
    """`possible` holds the factors that are not zero."""

    def __init__(self, block: Block, processes: list[Process], possible: frozenset[Factor]) -> None:
        self.block, self.possible, self.processes = block, possible, processes
        crews = list(dict.fromkeys(unit.place.crew for unit in block.units if unit.place.crew))
        self.crews = [block.gates[name].repair_crews or 0 for name in crews]
        self.queue_of = [crews.index(unit.place.crew) if unit.place.crew else None for unit in block.units]
        self.served = [[i for i, own in enumerate(self.queue_of) if own == queue] for queue in range(len(crews))]
        self.standby_of = {gate.name: i for i, gate in enumerate(block.standbys)}
        self.leaves = {
            member: structure.below(block.gates, [member], block.held)[1]
            for gate in block.standbys
            for member in gate.members
        }
        self.down, self.exits, self.offsets = [], [], []
        for i, (unit, process) in enumerate(zip(block.units, processes, strict=True)):
            outputs, chains = process.outputs.tolist(), process.chains
            exits: list[list[tuple[int, Factor]]] = [[] for _ in outputs]
            for move, (source, target) in enumerate(zip(chains.sources.tolist(), chains.targets.tolist(), strict=True)):
                if ("move", i, move) in possible:
                    exits[source].append((target, ("move", i, move)))
            self.exits.append(exits)
            self.down.append([unit.first.capacities[output] == 0 for output in outputs])
            self.offsets.append([output * block.strides[i] for output in outputs])
        # One that is never repaired takes no crew.
        self.repaired = [
            [bool(down and way) for down, way in zip(*both, strict=True)]
            for both in zip(self.down, self.exits, strict=True)
        ]

    def explore(self) -> Graph:
        self._refuse_long_queues()
        numbers: dict[State, int] = {}
        terms: dict[Term, int] = {}
        states: list[State] = []

        def number(state: State) -> int:
            if state not in numbers:
                numbers[state] = len(states)
                states.append(state)
            return numbers[state]

        start = [(number(state), terms.setdefault(term, len(terms)), many) for state, term, many in self._starts()]
        moves, joint_states = [], []
        for source, state in enumerate(states):
            if len(states) > MOST_BLOCK_STATES:
                raise _too_many()
            sight = self.sight(state)
            running = [
                min(max(each, 0), most - 1) for each, most in zip(state.running, self.block.choices, strict=True)
            ]
            joint_states.append(int(self.block.joint_state[(sight, *running)]))
            for target, term, copies in self._moves(state, sight):
                moves.append((source, number(target), terms.setdefault(term, len(terms)), copies))
        return Graph(states, joint_states, list(terms), moves, start)

    def _refuse_long_queues(self) -> None:
        """Count the orders of the longest queue, rather than list them."""
        for crews, served in zip(self.crews, self.served, strict=True):
            failing = [i for i in served if any(self.repaired[i]) and any(self.exits[i][0])]
            waiting = Counter(sorted(i for i in failing for _ in self.block.units[i].members)[crews:])
            orders = math.factorial(waiting.total()) // math.prod(map(math.factorial, waiting.values()))
            if orders > MOST_BLOCK_STATES:
                raise _too_many()

    def sight(self, state: State) -> int:
        placed = sum(offsets[phase] for offsets, own in zip(self.offsets, state.phases, strict=True) for phase in own)
        return placed + sum(self.offsets[unit][phase] for queue in state.queues for unit, phase in queue)

    def _starts(self) -> Iterator[tuple[State, Term, float]]:
        units = self.block.units
        empty = State(((),) * len(units), ((),) * len(self.crews), (NONE_RUNNING,) * len(self.block.standbys))
        found: dict[tuple[State, Term], float] = {(empty, ()): 1.0}
        for i in (i for i, unit in enumerate(units) for _ in unit.members):
            grown: dict[tuple[State, Term], float] = defaultdict(float)
            for (state, term), many in found.items():
                for factor in self._choices("start", i):
                    grown[self._shift(state, i, None, factor[2]), tuple(sorted((*term, factor)))] += many
            found = grown
            if len(found) > MOST_BLOCK_STATES:
                raise _too_many()
        for (state, term), many in found.items():
            yield from ((settled, more, many) for settled, more in self._settle(state, term))

    def _choices(self, kind: str, unit: int) -> list[Factor]:
        return [(kind, unit, phase) for phase in range(len(self.down[unit])) if (kind, unit, phase) in self.possible]

    def _moves(self, state: State, sight: int) -> Iterator[tuple[State, Term, int]]:
        for unit, phases in enumerate(state.phases):
            down = self.down[unit]
            for phase in dict.fromkeys(phases):
                pace = () if down[phase] else self._pace(state, sight, unit)
                for target, factor in self.exits[unit][phase] if self.possible.issuperset(pace) else ():
                    stop = (("stop", unit),) if down[target] and not down[phase] else ()
                    for settled, term in self._settle(self._shift(state, unit, phase, target), (factor, *pace, *stop)):
                        yield settled, term, phases.count(phase)

    def _pace(self, state: State, sight: int, unit: int) -> Term:
        """The factors on the hazard of a unit that is up."""
        factors: list[Factor] = []
        ups = self.block.ups
        for name, member in self.block.units[unit].place.paces:
            gate = self.block.gates[name]
            if gate.kind == "standby":
                running = state.running[self.standby_of[name]]
                if running == NONE_RUNNING or gate.members[running] != member:
                    factors.append(("dormant", name))
            elif ups[member][sight]:
                factors.append(("load", name, sum(ups[each][sight] for each in gate.members if each in ups)))
        return tuple(factors)

    def _shift(self, state: State, unit: int, old: int | None, new: int) -> State:
        """One copy changes its phase, and free crews take the next in line."""
        phases, own, queue = list(state.phases), list(state.phases[unit]), self.queue_of[unit]
        if old is not None:
            own.remove(old)
        waits = queue is not None and self.repaired[unit][new] and (old is None or not self.down[unit][old])
        phases[unit] = tuple(own if waits else sorted([*own, new]))
        if queue is None:
            return State(tuple(phases), state.queues, state.running)
        line = state.queues[queue] + (((unit, new),) if waits else ())
        if line:
            free = self.crews[queue] - sum(self.repaired[i][phase] for i in self.served[queue] for phase in phases[i])
            for i, phase in line[:free]:
                phases[i] = tuple(sorted((*phases[i], phase)))
            line = line[free:]
        return State(tuple(phases), (*state.queues[:queue], line, *state.queues[queue + 1 :]), state.running)

    def _settle(self, state: State, term: Term) -> Iterator[tuple[State, Term]]:
        """The states that follow once every standby gate, the inner ones first, runs a member if it can."""
        ups, sight = self.block.ups, self.sight(state) if state.running else 0
        for i, (gate, running) in enumerate(zip(self.block.standbys, state.running, strict=True)):
            if running != NONE_RUNNING and ups[gate.members[running]][sight]:
                continue
            called = next((j for j, member in enumerate(gate.members) if ups[member][sight]), NONE_RUNNING)
            if called == running:
                continue
            started = state._replace(running=(*state.running[:i], called, *state.running[i + 1 :]))
            risky = NONE_RUNNING not in (running, called) and ("miss", gate.name) in self.possible
            misses = self._failures(state, gate, called) if risky else []
            if not misses:
                yield from self._settle(started, term)
            elif ("switch", gate.name) in self.possible:
                yield from self._settle(started, (*term, ("switch", gate.name)))
            for failed, factors in misses:
                yield from self._settle(failed, (*term, ("miss", gate.name), *factors))
            return
        yield state, term

    def _failures(self, state: State, gate: Gate, called: int) -> list[tuple[State, Term]]:
        """The called member fails: its components do, in the order listed, until it is down. Empty if it cannot be."""
        member, outcomes = gate.members[called], [(state, tuple[Factor, ...]())]
        for unit in (self.block.unit_of[name] for name in self.leaves[member] if name in self.block.unit_of):
            own, falls = state.phases[unit], self._choices("fall", unit)
            if own and not self.down[unit][own[0]] and falls:
                outcomes = [
                    (self._shift(each, unit, own[0], fall[2]), (*term, fall, ("stop", unit)))
                    for each, term in outcomes
                    for fall in falls
                ]
                if not self.block.ups[member][self.sight(outcomes[0][0])]:
                    return outcomes
        return []

    def describe(self, state: State) -> str:
        """A line for each unit."""
        block, lines = self.block, []
        for i, (unit, process) in enumerate(zip(block.units, self.processes, strict=True)):
            idle = any(factor[0] == "dormant" for factor in self._pace(state, self.sight(state), i))
            words = [
                process.describe(phase) + (", idle" if idle and not self.down[i][phase] else "")
                for phase in state.phases[i]
            ]
            for queue in state.queues:
                turns = len(queue) > 1 and unit.copies == 1
                words += [f"waiting {n}" if turns else "waiting" for n, (own, _) in enumerate(queue, 1) if own == i]
            lines.append(describe_copies([member.name for member in unit.members], Counter(words)))
        return "\n".join(lines)


def describe_copies(names: list[str], counts: dict[str, int]) -> str:
    if len(names) == 1:
        return f"{names[0]} {next(iter(counts))}"
    title = f"{names[0]}, {names[1]}" if len(names) == 2 else f"{names[0]} to {names[-1]}"
    return f"{title}:\n" + ", ".join(f"{count} {words}" for words, count in counts.items())


def _too_many() -> TooLarge:
    return TooLarge(f"a chain of more than {MOST_BLOCK_STATES:,} states")
