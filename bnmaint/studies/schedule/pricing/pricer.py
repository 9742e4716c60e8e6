"""A model's schedule, ready to price any number of plans."""

from __future__ import annotations

from concurrent.futures import Executor

import numpy as np

from bnmaint.errors import ModelError, Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import Action
from bnmaint.studies.schedule.pricing import layout, loop
from bnmaint.studies.schedule.pricing.layout import (
    COUNT,
    DEPTH,
    GAP,
    HEAD,
    KIND,
    SHARE,
    SINCE,
    WHOLE,
    Actions,
    Blocks,
    Program,
)
from bnmaint.studies.schedule.pricing.plans import NONE, Plans, widened
from bnmaint.studies.schedule.pricing.structure import Structure
from bnmaint.studies.schedule.pricing.units import Lived, has_life, read_units

MOST_COMPONENTS = 2_000
MOST_ACTIONS = 10_000
GRID_TOLERANCE = 1e-3  # on a dependent block's integrals, as a share of the unreliability allowed
_NEGLIGIBLE = 1e-6
_QUICK = 60  # microseconds
_CELLS = (2, 3, 4, 6, 8, 12, 16, 24, 32)
_SCAN = 500  # steps over the horizon, where the reliability may rise on its own
_WORTH_A_THREAD = 400  # microseconds
_JUST_NOW = 1e-6  # of the horizon


class Pricer:
    """`components` are those with a life law, and `actions` those on a component that the system uses."""

    def __init__(self, model: Model) -> None:
        assert model.schedule is not None
        self.model, self.horizon = model, model.schedule.horizon
        self.actions = _usable_actions(model)
        self.units = read_units(model)
        self.structure = structure = Structure(model, self.units)
        self.components = list(self.units.lived)
        blocks, floor = structure.blocks, model.schedule.min_reliability
        self.monotone = blocks.monotone and not any(gate.kind in ("not", "xor") for gate in model.gates.values())
        self.table = Actions(
            np.array([structure.index[action.component] for action in self.actions], dtype=np.int64),
            np.array([action.restoration for action in self.actions], dtype=float),
            np.array([action.cost for action in self.actions], dtype=float),
        )
        lives = [_life_row(unit, blocks.paces.get(name, 1.0)) for name, unit in self.units.lived.items()]
        self.program = Program(
            lives=np.array(lives, dtype=float).reshape(-1, 5),
            exposed=np.array([(event, i) for i, event, _ in structure.exposures], dtype=np.uint32).reshape(-1, 2),
            wears=np.array([wear for *_, wear in structure.exposures], dtype=float),
            nodes=structure.nodes,
            start=np.concatenate([structure.diagram.chances, structure.ends, np.zeros(len(structure.nodes))]),
            horizon=float(self.horizon),
            allowed=1 - float(floor) if floor else 2.0,
            stride=self.horizon / (1 if self.monotone else _SCAN),
        )
        self.blocks = blocks.arrays(_CELLS[0])
        self.threads: tuple[Executor, int] | None = None
        # A rough price of one action, in microseconds on any machine, so that searches size their batches repeatably.
        self.effort = 0.3 * (len(lives) + len(self.program.wears) / 2 + len(structure.nodes) / 12) + 0.5
        self.dependent = self.blocks is not None
        if self.blocks is not None:
            self._refine_grid(self.blocks)

    def start(self) -> Plans:
        """The plan with no action."""
        states = np.zeros((1, HEAD + 3 * len(self.components)))
        states[0, GAP] = -self.horizon / 32
        steps = np.full((1, 1), NONE, dtype=np.int16)
        return self.act(Plans(states, steps, np.zeros(1, dtype=np.int64)), np.zeros(1, dtype=int), steps)

    def act(self, plans: Plans, parents: np.ndarray, wishes: np.ndarray) -> Plans:
        """The plans at `parents`, each followed by one action or by a row of them."""
        wishes = np.ascontiguousarray(wishes if wishes.ndim == 2 else wishes[:, None], dtype=np.int16)
        states, before, done = plans.states[parents], plans.lengths[parents], np.zeros(len(parents), dtype=np.int64)

        def run(rows: slice) -> None:
            loop.act(self.program, self.blocks, self.table, states[rows], wishes[rows], done[rows])

        pool, count = self.threads or (None, 1)
        count = min(count, len(wishes), int(wishes.size * self.effort / _WORTH_A_THREAD))
        pieces = [slice(len(wishes) * k // count, len(wishes) * (k + 1) // count) for k in range(count)] or [
            slice(None)
        ]
        others = [pool.submit(run, piece) for piece in pieces[1:]] if pool else []
        run(pieces[0])
        for other in others:
            other.result()
        steps = widened(plans.steps[parents], int((before + done).max(initial=0)))
        rows, columns = np.nonzero(np.arange(wishes.shape[1]) < done[:, None])
        steps[rows, before[rows] + columns] = wishes[rows, columns]
        return Plans(states, steps, before + done)

    def trace(self, sequence: np.ndarray) -> Plans:
        """The plan before each action that is done, and after the last."""
        plans, first = self.start(), np.zeros(1, dtype=int)
        states = [plans.states[0]]
        for action in sequence:
            if plans.times[0] >= self.horizon:
                break
            plans = self.act(plans, first, np.array([action]))
            states.append(plans.states[0])
        return Plans(
            np.array(states), np.broadcast_to(plans.steps, (len(states), plans.steps.shape[1])), np.arange(len(states))
        )

    def unreliability(self, states: np.ndarray, times: np.ndarray, program: Program | None = None) -> np.ndarray:
        return _inspect(program or self.program, self.blocks, states, times, 1)[:, 0]

    def lifts(self, states: np.ndarray, times: np.ndarray) -> np.ndarray:
        """By state and component: how much an action on it would raise the system's reliability."""
        return _inspect(self.program, self.blocks, states, times, 1 + len(self.components))[:, 1:]

    def sensible(self, plans: Plans) -> np.ndarray:
        """By plan and action: false for one on a component that has only just had one."""
        return (plans.times[:, None] - plans.own(SINCE) > _JUST_NOW * self.horizon)[:, self.table.component]

    def appeal(self, plans: Plans) -> np.ndarray:
        """By plan and action: its lift, times the time for which that should last, for its cost. 0 if not sensible."""
        lifts = np.maximum(self.lifts(plans.states, plans.times), 1e-9 * self.program.allowed)
        lasting = np.minimum(plans.times[:, None] - plans.own(SINCE), self.horizon - plans.times[:, None])
        costs = self.table.cost
        costs = np.maximum(costs, 0.01 * costs[costs > 0].min() if costs.any() else 1.0)
        return (lifts * lasting)[:, self.table.component] * (1 + self.table.restoration) / costs * self.sensible(plans)

    def greedy(self, most: int) -> np.ndarray:
        """The most appealing action each time, until the horizon, a dead end, or `most` of them."""
        plans, first = self.start(), np.zeros(1, dtype=int)
        while plans.times[0] < self.horizon and plans.lengths[0] < most and (appeal := self.appeal(plans)).any():
            plans = self.act(plans, first, appeal.argmax(axis=1))
        return plans.sequence(0)

    def grid_error(self, states: np.ndarray, times: np.ndarray) -> float:
        """How far a grid twice as fine moves the unreliability, at a dozen of these states."""
        rows = np.unique(np.linspace(0, len(states) - 1, 12).astype(int))
        finer = self.blocks and self.blocks._replace(cells=2 * self.blocks.cells)
        coarse, fine = (_inspect(self.program, each, states[rows], times[rows], 1) for each in (self.blocks, finer))
        return float(abs(coarse - fine).max())

    def _refine_grid(self, blocks: Blocks) -> None:
        """Until the error is tolerable, and further while a finer grid is still quick."""
        sample, plain = self.trace(self.greedy(60)), self.effort
        for cells in _CELLS if blocks.steps[:, DEPTH].max() < 2 else _CELLS[:5]:
            self.blocks, self.effort = blocks._replace(cells=cells), plain + _effort(blocks, cells)
            error = self.grid_error(sample.states, sample.times)
            if error <= self.program.allowed * (GRID_TOLERANCE if self.effort > _QUICK else _NEGLIGIBLE):
                break


def _effort(blocks: Blocks, cells: int) -> float:
    kind, depth, whole, count = blocks.steps[:, [KIND, DEPTH, WHOLE, COUNT]].T
    points = 4 * cells + 2 * blocks.rows[:, -1].max() / 3
    sets = np.where(kind == SHARE, 2.0 ** np.minimum(count, 16) * points, 0)
    return float((2 + 0.1 * points**depth * (points**whole + sets)).sum())


def _inspect(program: Program, blocks: Blocks | None, states: np.ndarray, times: np.ndarray, width: int) -> np.ndarray:
    figures = np.zeros((len(states), width))
    loop.inspect(program, blocks, np.array(states, order="C"), np.array(times, dtype=float), figures)
    return figures


def _usable_actions(model: Model) -> list[Action]:
    assert model.schedule is not None
    for count, most, what in (
        (len(model.components), MOST_COMPONENTS, "components"),
        (len(model.schedule.actions), MOST_ACTIONS, "actions"),
    ):
        if count > most:
            raise Unsupported(model.problem(f"the model has {count:,} {what}, and a schedule's limit is {most:,}"))
    actions = [action for action in model.schedule.actions if action.component in model.components]
    for action in actions:
        component = model.components[action.component]
        if not has_life(component.shape):
            reason = f"the action '{action.name}' cannot serve '{component.name}', which has no life law"
            raise ModelError(model.problem(f"{reason}; give it the motif aging and a life", component))
    return actions


def _life_row(unit: Lived, pace: float) -> tuple[float, ...]:
    law, numbers = unit.life.law, unit.life.parameters
    if law == "exponential":
        return layout.WEIBULL, 1.0, 1 / numbers["rate"] if numbers["rate"] else np.inf, pace, unit.repair_cost
    code, first, second = {
        "weibull": (layout.WEIBULL, "shape", "scale"),
        "gamma": (layout.GAMMA, "shape", "scale"),
        "lognormal": (layout.LOGNORMAL, "mu", "sigma"),
        "normal": (layout.NORMAL, "mean", "sd"),
    }[law]
    return code, numbers[first], numbers[second], pace, unit.repair_cost
