"""From each motif's tables to the probability that its component is up."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice, product

import numpy as np

from bnmaint.errors import listing
from bnmaint.model.expressions import Expr, number
from bnmaint.model.model import Model
from bnmaint.model.parts import HELPER_MARK, Instance
from bnmaint.model.shapes import OUTPUT, Aging, Chain, Cycle, Node, Table
from bnmaint.studies.explaining.steps import Line, Step, figure, given, mean, spelled
from bnmaint.studies.joining import dependent_members

MOST_PARTS = 12  # that differ, and are worked out
MOST_WORLDS = 20_000  # combinations of one motif's nodes
MOST_CONDITIONS = 8

World = tuple[dict[str, int], float]  # each node's state, and their probability given the shared causes


def part_steps(model: Model) -> Iterator[Step]:
    alike: dict[tuple[object, ...], list[Instance]] = {}
    within = set(dependent_members(model))
    for each in (*model.causes.values(), *model.components.values()):
        if each.name not in within:
            alike.setdefault((id(each.shape), each.causes, *model.env(each).values()), []).append(each)
    for first, *others in islice(alike.values(), MOST_PARTS):
        kind = "Shared cause" if first.name in model.causes else "Component"
        same = f"The same holds for {listing(each.name for each in others)}." if others else ""
        working = _Working(model, first)
        yield Step(f"{kind} {first.name}", list(working.lines()), " ".join([*working.notes, same]).strip())
    if len(alike) > MOST_PARTS:
        rest = listing(group[0].name for group in islice(alike.values(), MOST_PARTS, None))
        yield Step("Other parts", [], f"The working is not shown for {rest}.")


class _Working:
    def __init__(self, model: Model, instance: Instance) -> None:
        self.model, self.instance, self.shape, self.env = model, instance, instance.shape, model.env(instance)
        self.notes: list[str] = []
        self.idle = {node.name for node in self.shape.nodes if node.idle}
        self.standing: dict[str, set[str]] = {name: {name} for name in self.shape.inputs}  # what each node hangs on
        inputs = list(self.shape.inputs)
        sizes = [range(len(states)) for states in self.shape.inputs.values()]
        self.worlds: list[World] = [(dict(zip(inputs, held, strict=True)), 1.0) for held in product(*sizes)]

    def lines(self) -> Iterator[Line]:
        if math.prod(len(node.states) for node in self.shape.nodes if not node.idle) * len(self.worlds) > MOST_WORLDS:
            self.notes.append("Its motif has too many nodes to be worked out here.")
            return
        for node in self.shape.nodes:
            self.standing[node.name] = set().union(*(self.standing[parent] for parent in node.parents))
            if node.table is None:
                yield from self._process(node)
                return
            if not node.idle and (node.name == OUTPUT or not self._is_certain(node)):
                yield from self._node(node, node.table)
            table = node.table.evaluate(self.env)
            self.worlds = [
                ({**held, node.name: state}, weight * share)
                for held, weight in self.worlds
                for state, share in enumerate(table[tuple(held[parent] for parent in node.parents)].tolist())
                if share > 0
            ]

    def _is_certain(self, node: Node) -> bool:
        assert node.table is not None
        return not node.parents and any(cell.constant == 1 for cell in node.table.cells)

    def _name(self, local: str) -> str:
        detail = self.shape.detail if local == OUTPUT else None
        return detail or local.replace(HELPER_MARK, " after step ") or self.instance.name

    def _named(self, held: Mapping[str, int]) -> dict[str, str]:
        names = {
            local: self.instance.node_name(local) if local in self.shape.inputs else self._name(local) for local in held
        }
        return {names[local]: self.shape.states(local)[state] for local, state in held.items()}

    def _formula(self, expr: Expr) -> str:
        in_names = expr.text(_short)
        in_numbers = expr.text(lambda key: figure(self.env[key]))
        both = in_names if expr.op in ("name", "number") else f"{in_names} = {in_numbers}"
        return (both if len(both) < 200 else in_numbers[:200]).replace(" * ", " × ")

    def _cases(self, parents: Sequence[str], layout: np.ndarray) -> dict[int, str]:
        """For each formula that a table uses, in words, the states of the parents under which it does."""
        met: dict[int, set[tuple[int, ...]]] = {}
        for states in dict.fromkeys(tuple(held[parent] for parent in parents) for held, _ in self.worlds):
            met.setdefault(int(layout[states]), set()).add(states)
        reached = set().union(*met.values())
        words = {}
        for cell, combinations in met.items():
            choices = {
                i: {each[i] for each in combinations} for i in range(len(parents)) if parents[i] not in self.idle
            }

            def exact(kept: Mapping[int, set[int]], own: set[tuple[int, ...]] = combinations) -> bool:
                return own == {each for each in reached if all(each[i] in states for i, states in kept.items())}

            for i in reversed(list(choices)):
                if exact({j: states for j, states in choices.items() if j != i}):
                    del choices[i]
            if exact(choices):
                named = [
                    [self._named({parents[i]: state}) for state in sorted(states)] for i, states in choices.items()
                ]
                words[cell] = ", ".join(
                    f"{next(iter(each[0]))} = {' or '.join(v for one in each for v in one.values())}" for each in named
                )
            else:
                each_named = (self._named({parents[i]: each[i] for i in choices}) for each in sorted(combinations))
                words[cell] = (
                    "otherwise" if "otherwise" not in words.values() else "; or ".join(map(spelled, each_named))
                )
        return dict(sorted(words.items(), key=lambda pair: pair[1] == "otherwise"))

    def _conditions(self, nodes: set[str]) -> list[dict[str, int]]:
        names = [name for name in self.worlds[0][0] if name in nodes and name not in self.idle]
        found = list(dict.fromkeys(tuple(held[name] for name in names) for held, _ in self.worlds))
        return [dict(zip(names, states, strict=True)) for states in found]

    def _mean(
        self, parents: Sequence[str], table: Table, layout: np.ndarray, condition: Mapping[str, int]
    ) -> tuple[str, float]:
        shares: dict[int, float] = dict.fromkeys(self._cases(parents, layout), 0.0)
        # A shared cause that is not in the condition has no bearing, so any one of its states will do.
        held_still = {**dict.fromkeys(self.shape.inputs, 0), **condition}
        for held, weight in self.worlds:
            if all(held[name] == state for name, state in held_still.items()):
                shares[int(layout[tuple(held[parent] for parent in parents)])] += weight
        total = sum(shares.values())
        return mean((share / total, float(table.cells[cell].evaluate(self.env))) for cell, share in shares.items())

    def _table(self, what: str, parents: Sequence[str], table: Table, layout: np.ndarray) -> Iterator[Line]:
        for cell, case in self._cases(parents, layout).items():
            expr = table.cells[cell]
            when = "" if not case else f", {case}" if case == "otherwise" else f" if {case}"
            yield Line(
                f"{what}{when}", "" if expr.op == "number" else self._formula(expr), float(expr.evaluate(self.env))
            )

    def _node(self, node: Node, table: Table) -> Iterator[Line]:
        def plainness(state: int) -> int:
            return sum(len(table.cells[cell].text()) for cell in np.unique(table.layout[..., state]))

        # The state that takes the rest is left to the reader.
        states = sorted(sorted(range(len(node.states)), key=plainness)[: max(len(node.states) - 1, 1)])
        if node.name == OUTPUT and self.instance.capacities:
            states = list(range(len(node.states))) if self.shape.detail else [0]
        for state in states:
            event, layout = f"{self._name(node.name)} = {node.states[state]}", table.layout[..., state]
            rows = list(self._table(f"P({event})", node.parents, table, layout))
            # A node that only passes its parents on needs one line, not a table of ones and zeros.
            sure = [row for row in rows if row.value == 1 and not row.working]
            logic = len(rows) == 2 and len(sure) == 1 and all(row.value in (0, 1) and not row.working for row in rows)
            yield from [sure[0]._replace(working="and 0 otherwise")] if logic and " if " in sure[0].quantity else rows
            for condition in self._conditions(self.standing[node.name])[:MOST_CONDITIONS] if len(rows) > 1 else ():
                yield Line(
                    f"so P({event}{given(self._named(condition))})", *self._mean(node.parents, table, layout, condition)
                )

    def _process(self, node: Node) -> Iterator[Line]:
        process = self.shape.process
        if isinstance(process, Chain) and process.two_state:
            yield from self._two_states(node, process)
        elif isinstance(process, Cycle | Aging) and self.model.mission_time is None:
            yield from self._cycle(node, process)
        else:
            self.notes.append("Its states' probabilities come from its course in time; the structure below uses them.")

    def _two_states(self, node: Node, chain: Chain) -> Iterator[Line]:
        tables, time = (chain.rates[0, 1], chain.rates[1, 0]), self.model.mission_time
        for what, table in zip(("failure rate λ", "repair rate μ"), tables, strict=True):
            yield from self._table(what, node.parents, table, table.layout)

        def law(condition: Mapping[str, int]) -> tuple[str, float]:
            failure, repair = (self._mean(node.parents, table, table.layout, condition)[1] for table in tables)
            if failure == 0:
                return "it never fails", 1.0
            lam, mu, pace = figure(failure), figure(repair), failure + repair
            if time is None:
                return f"μ / (λ + μ) = {mu} / ({lam} + {mu})", repair / pace
            if repair == 0:
                return f"exp(-λ t) = exp(-{lam} × {figure(time)})", math.exp(-pace * time)
            numbers = f"({mu} + {lam} × exp(-{figure(pace)} × {figure(time)})) / {figure(pace)}"
            return f"(μ + λ exp(-(λ + μ) t)) / (λ + μ) = {numbers}", (repair + failure * math.exp(-pace * time)) / pace

        yield from self._over_conditions(set(node.parents), lambda condition: [("", *law(condition))])

    def _cycle(self, node: Node, process: Cycle | Aging) -> Iterator[Line]:
        if isinstance(process, Aging):
            self.notes.append(f"U and D are the running and stopped times in one cycle of the policy {process.kind}.")
            means = process.means(self.env)
            run, stop = (_as_table(each) for each in (means.run, means.stop))
        else:
            self.notes.append("The nodes' probabilities are per intervention. U is the run, and D the intervention.")
            run, stop = process.run, process.stop
        yield from self._table("U", node.parents, run, run.layout)
        yield from self._table("D", node.parents, stop, stop.layout)

        def lines(condition: Mapping[str, int]) -> list[tuple[str, str, float]]:
            (ran, up), (stood, down) = (self._mean(node.parents, each, each.layout, condition) for each in (run, stop))
            ratio = f"E[U] / (E[U] + E[D]) = {figure(up)} / ({figure(up)} + {figure(down)})"
            return [("E[U{}]", ran, up), ("E[D{}]", stood, down), ("", ratio, up / (up + down))]

        drawn = [each for each in self.shape.nodes if each.per_cycle or each is node]
        per_cycle = {each.name for each in drawn}
        yield from self._over_conditions({parent for each in drawn for parent in each.parents} - per_cycle, lines)

    def _over_conditions(
        self, standing: set[str], lines: Callable[[Mapping[str, int]], list[tuple[str, str, float]]]
    ) -> Iterator[Line]:
        """P(up) under each standing condition, and then its mean over those that are the component's own."""
        event, shared = f"{self.instance.name} = up", self.standing[OUTPUT]
        found: dict[tuple[tuple[str, int], ...], list[tuple[float, float]]] = {}
        for i, condition in enumerate(self._conditions(standing | shared)):
            worked, said = lines(condition), given(self._named(condition))
            if i < MOST_CONDITIONS:
                for what, working, value in worked:
                    yield Line(what.format(said) or f"so P({event}{said})", working, value)
            held_still = {**dict.fromkeys(self.shape.inputs, 0), **condition}.items()
            share = sum(
                weight for held, weight in self.worlds if all(held[name] == state for name, state in held_still)
            )
            found.setdefault(tuple(pair for pair in condition.items() if pair[0] in shared), []).append(
                (share, worked[-1][2])
            )
        for felt, pairs in islice(found.items(), MOST_CONDITIONS):
            if len(pairs) > 1:
                yield Line(f"so P({event}{given(self._named(dict(felt)))})", *mean(pairs))


def _as_table(array: np.ndarray) -> Table:
    values, layout = np.unique(array, return_inverse=True)
    return Table(tuple(map(number, values.tolist())), layout.reshape(np.shape(array)))


def _short(key: str) -> str:
    """The last word of a key, with any position that follows it."""
    return re.sub(r"^.*\.(?=[^\d.])", "", key)
