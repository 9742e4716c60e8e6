"""From the components, through the blocks, to the system.

Members are independent once the shared causes, and the components that appear twice, are fixed. So the blocks are
worked out for each such case, and the cases are then averaged.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce
from itertools import product

import numpy as np

from bnmaint.engines.umgf.polynomial import Polynomial
from bnmaint.errors import ModelError, Unsupported, listing
from bnmaint.model.model import Model
from bnmaint.model.parts import HELPER_MARK, SYSTEM, Gate
from bnmaint.studies.engines import infer
from bnmaint.studies.explaining.steps import MOST_TERMS, Line, Step, chain, figure, mean, spelled
from bnmaint.studies.joining import within_dependent

MOST_CASES = 16
MOST_GATES = 20  # that are shown in one case
MOST_CAPACITIES = 12

Beliefs = Mapping[str, Mapping[str, float]]


def structure_steps(model: Model) -> Iterator[Step]:
    model = _with_names(model)
    fixed = _fixed_nodes(model)
    priors = infer(model, nodes=[*fixed, SYSTEM]).nodes
    choices = [[state for state, share in priors[node].items() if share > 0] for node in fixed]
    count = math.prod(map(len, choices))
    if count > MOST_CASES:
        choices = [[max(priors[node], key=priors[node].__getitem__)] for node in fixed]
    cases = []
    for states in product(*choices):
        case = dict(zip(fixed, states, strict=True))
        try:
            found = infer(model, given=case)
        except Unsupported:
            raise
        except ModelError:  # these states never come together
            continue
        lines = list(_Case(model, found.nodes).lines())
        title = (
            "Structure"
            if not case
            else f"Structure, when {spelled(case) if len(case) < 7 else 'each is at its likeliest'}"
        )
        note = f"The first and last of {len(lines):,} lines." * (len(lines) > MOST_GATES)
        shown = lines if len(lines) <= MOST_GATES else lines[: MOST_GATES - 4] + lines[-4:]
        shares = [priors[node][state] for node, state in case.items()]
        independent = math.isclose(math.prod(shares), found.evidence_probability)
        chance = Line("P(this case)", chain(map(figure, shares), "×") * independent, found.evidence_probability)
        yield Step(title, [*[chance] * bool(case), *shown], note)
        cases.append((found.evidence_probability, found.system.up))
    if fixed:
        why = f"Members are independent only once {listing(fixed)} {'is' if len(fixed) == 1 else 'are'} fixed."
        many = f"{count:,}" if count < 10**9 else "very many"
        whole = mean(cases) if count <= MOST_CASES else (f"the mean over {many} such cases", priors[SYSTEM]["up"])
        yield Step("All cases together", [Line("P(system = up)", *whole)], why)


def _with_names(model: Model) -> Model:
    """The model with a name for each block that was written inline, so that it can be asked about."""
    names = {name: name for name in model.components}
    for i, (name, gate) in enumerate(model.gates.items()):
        label = f"{gate.kind} {sum(HELPER_MARK in each for each in names) + 1}" if gate.helper and i < 5000 else name
        names[name] = name if label in model.gates or label in model.components or label in model.causes else label
    gates = (
        replace(gate, name=names[gate.name], members=tuple(map(names.__getitem__, gate.members)))
        for gate in model.gates.values()
    )
    return replace(model, gates={gate.name: gate for gate in gates})


def _fixed_nodes(model: Model) -> list[str]:
    routes, inside = {SYSTEM: 1}, within_dependent(model)
    for name, gate in reversed(list(model.gates.items())):
        for member in gate.members if not gate.dependent and name not in inside else ():
            routes[member] = min(routes.get(member, 0) + routes[name], 2)
    twice = [
        name
        for name, count in routes.items()
        if count > 1 and (name in model.components or model.gates[name].dependent)
    ]
    return [*model.causes, *(_finest(model, name) for name in twice)]


def _finest(model: Model, name: str) -> str:
    detail = model.components[name].shape.detail if name in model.components and model.has_capacities else None
    return f"{name}.{detail}" if detail else name


class _Case:
    def __init__(self, model: Model, beliefs: Beliefs) -> None:
        self.model, self.beliefs = model, beliefs
        self.capacities: dict[str, Polynomial | None] = {}

    def lines(self) -> Iterator[Line]:
        inside = within_dependent(self.model)
        measured = self.model.demand is not None and self.model.has_capacities
        for name, gate in self.model.gates.items():
            if name in inside or not all(each in self.beliefs for each in (name, *gate.members)):
                continue
            if measured:
                yield from self._capacity(gate)
            if name != SYSTEM or self.model.demand is None:
                yield from self._gate(gate) if not measured or self.capacities[name] is None else ()
            else:
                yield self._demand()

    def _gate(self, gate: Gate) -> Iterator[Line]:
        event, members = f"P({gate.name} = up)", gate.members
        ups, downs = ([self.beliefs[member][state] for member in members] for state in ("up", "down"))
        found = self.beliefs[gate.name]["up"]
        if gate.dependent:
            yield Line(event, f"from the Markov chain of {listing(members)}", found)
        elif gate.kind == "series":
            numbers = f" = {chain(map(figure, ups), '×')}" * (len(members) > 1)
            yield Line(event, chain(members, "×") + numbers, math.prod(ups))
        elif gate.kind == "parallel":
            working = f"{chain((f'{member} down' for member in members), '×')} = {chain(map(figure, downs), '×')}"
            yield Line(f"P({gate.name} = down)", working, math.prod(downs))
            yield Line(event, f"1 - {figure(math.prod(downs))}", found)
        elif gate.kind == "at_least":
            counts = reduce(np.convolve, zip(downs, ups, strict=True), np.ones(1)).tolist()[gate.least :]
            words = chain((f"P({gate.least + i} up)" for i in range(len(counts))), "+")
            yield Line(event, f"{words} of {listing(members, 6)} = {chain(map(figure, counts), '+')}", sum(counts))
        else:
            rule = {
                "network": "the working links join its two ends",
                "xor": "an even number are down",
                "not": "it is down",
            }
            yield Line(event, f"over the states of {listing(members, 6)} in which {rule[gate.kind]}", found)

    def _law(self, name: str) -> Polynomial | None:
        if name in self.model.components:
            shares = self.beliefs[_finest(self.model, name)].values()
            return Polynomial(zip(self.model.components[name].capacities, shares, strict=True))
        return self.capacities.get(name)

    def _capacity(self, gate: Gate) -> Iterator[Line]:
        laws = [self._law(member) for member in gate.members]
        self.capacities[gate.name] = None
        known = [law for law in laws if law is not None]
        if gate.logic or gate.dependent or gate.kind not in ("series", "parallel") or len(known) < len(laws):
            return
        for member, law in zip(gate.members, known, strict=True):
            if member in self.model.components:
                yield Line(f"u({member})", _written(law), None)
        law = self.capacities[gate.name] = reduce(operator.and_ if gate.kind == "series" else operator.or_, known)
        rule = "the least" if gate.kind == "series" else "the sum"
        yield Line(f"u({gate.name}), {rule} of {listing(gate.members, 6)}", _written(law), None)

    def _demand(self) -> Line:
        assert self.model.demand is not None
        law, event = self.capacities.get(SYSTEM), f"P({SYSTEM} = up)"
        if law is None:
            return Line(event, "over the states in which its capacity meets the demand", self.beliefs[SYSTEM]["up"])
        if len(self.model.demand.levels) > MOST_TERMS:
            working = f"the mean of P(capacity ≥ demand) over its {len(self.model.demand.levels):,} levels"
            return Line(event, working, self.beliefs[SYSTEM]["up"])
        working, value = mean((share, law.availability(level)) for level, share in zip(*self.model.demand, strict=True))
        levels = listing((f"{float(level):g}" for level in self.model.demand.levels), 6)
        return Line(event, f"P(capacity ≥ {levels}) = {working}", value)


def _written(law: Polynomial) -> str:
    return str(law) if len(law) <= MOST_CAPACITIES else f"a polynomial of {len(law):,} terms"
