"""The longer warm-up of components that do not age on their own."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from bnmaint.engines.simulation.layout import Layout
from bnmaint.engines.simulation.pacing import FORGETTING, Pacing
from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.shapes import Chain

_MOST_EVENTS_IN_ROTATION = 20_000
_CYCLES_TO_QUEUE = 20  # for a queue for crews, or a cascade of overloads, to build up
_MOST_STOPS_IN_OUTAGE = 5


class Warming:
    """Fills in the least `settle` and `spread` of `units`. `worst` is each component's pacing at its slowest."""

    def __init__(
        self,
        model: Model,
        layout: Layout,
        worst: Mapping[str, Pacing],
        opportunists: Sequence[str],
        units: np.ndarray,
        long_run: bool,
    ) -> None:
        self.model, self.worst = model, worst
        self.notes: list[str] = []
        self.outage_factor = 1.0
        for name, inside in layout.blocks.items():
            members = [member for member in inside if member in worst]
            self._refuse_steps(members)
            if long_run:
                rows = [layout.place[member] for member in members]
                units["settle"][rows], units["spread"][rows] = self._of_block(name, inside, members)
        if opportunists:  # their ages hang on every stop of the system, so all the rest must be under way
            units["settle"] += 2 * max(worst[name].settle + 3 * worst[name].spread for name in opportunists)

    def _refuse_steps(self, members: Sequence[str]) -> None:
        for component in (self.model.components[name] for name in members):
            if isinstance(component.shape.process, Chain) and component.shape.process.steps:
                reason = "a chain in steps cannot be a member of a dependent block; give its rates"
                raise Unsupported(self.model.problem(reason, component))

    def _of_block(self, name: str, inside: Sequence[str], members: Sequence[str]) -> tuple[float, float]:
        gates = [self.model.gates[each] for each in reversed(inside) if each not in self.worst]
        paced = [self.worst[member] for member in members]
        pace = sum(each.pace for each in paced)
        settle = max(each.settle for each in paced)
        spread = max(each.spread for each in paced)
        if any(gate.repair_crews or gate.load_sharing for gate in gates):
            settle += FORGETTING * sum(each.longest for each in paced if each.longest < math.inf)
            settle += 2 * _CYCLES_TO_QUEUE * len(members) / pace if pace else 0.0
            self.outage_factor = max(self.outage_factor, min(len(members), _MOST_STOPS_IN_OUTAGE))
        standbys = [gate for gate in gates if gate.kind == "standby"]
        if not standbys or not pace:
            return settle, spread
        spells = self._spells(inside)
        turns = max(len(gate.members) for gate in standbys)
        lives = [[spells[member][0] for member in gate.members] for gate in standbys]
        # Two members without memory forget which of them ran first as fast as the weaker one fails.
        lives = [[min(each)] * 2 if len(each) == 2 and not spread else each for each in lives]
        rotation = max(sum(life for life in each if life < math.inf) for each in lives)
        most = _MOST_EVENTS_IN_ROTATION * len(members) / pace
        if 6 * rotation > most:
            block = self.model.gates[name]
            if self.model.demand is not None:  # a small member may then fall short for as long as it runs
                self.outage_factor = math.inf
            self.notes.append(
                f"Changeovers in {block.path if block.helper else name} are so rare that the warm-up may not have "
                "forgotten which member ran first."
            )
        rotation = min(rotation, most / 6)
        return turns * settle + 6 * rotation, max(spread, 2 * rotation) if spread else 0.0

    def _spells(self, inside: Sequence[str]) -> dict[str, tuple[float, float]]:
        """Each node's mean time between failures, on the long side, and its mean stop."""
        spells: dict[str, tuple[float, float]] = {}
        for name in reversed(inside):
            if name in self.worst:
                paced = self.worst[name]
                spells[name] = 2 / paced.pace if paced.pace else math.inf, paced.longest
                continue
            gate = self.model.gates[name]
            cycles, stops = zip(*(spells[member] for member in gate.members), strict=True)
            if gate.kind == "series":
                spells[name] = min(cycles), max(stops)
            else:
                share = math.prod(
                    min(stop / cycle, 1.0) if cycle < math.inf else 0.0
                    for cycle, stop in zip(cycles, stops, strict=True)
                )
                spells[name] = min(min(stops) / share, 1e300) if share > 0 else math.inf, min(stops)
        return spells
