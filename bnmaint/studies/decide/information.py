"""What it is worth to learn a standing condition before choosing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnmaint.errors import ModelError, listing
from bnmaint.model.model import Model, NodeRef
from bnmaint.model.parts import Instance
from bnmaint.model.shapes import OUTPUT
from bnmaint.studies.batch import EVIDENCE, Figures
from bnmaint.studies.decide.choosing import Chooser
from bnmaint.studies.decide.plans import Plan, Plans, Priced
from bnmaint.studies.decide.pricing import has_node

_SAME_PRIOR = 1e-9


class Test(NamedTuple):
    """It is positive with probability `sensitivity` in a bad state, and negative with `specificity` in the good one."""

    sensitivity: float
    specificity: float


class Finding(NamedTuple):
    probability: float
    best: Plan | None  # None when the finding is impossible
    gain: float  # over keeping the plan that is best in ignorance


class Lesson(NamedTuple):
    value: float  # the mean gain: in cost per time unit or in availability, by the goal
    findings: Mapping[str, Finding]

    def content(self) -> dict[str, object]:
        return {name: {**x._asdict(), "best": x.best and x.best.content()} for name, x in self.findings.items()}


class Information(NamedTuple):
    perfect: Lesson  # by state
    test: Lesson | None  # by result: positive, negative


def standing_node(chooser: Chooser, ranked: Priced, name: str) -> NodeRef:
    """The node of that name in the model, or in the system of any plan. Refuses one that cannot be known beforehand."""
    model = chooser.pricing.model
    if not has_node(model, name):
        others = (form.written for form in chooser.pricing.forms_of(ranked.plans.picks))
        model = next((each for each in others if has_node(each, name)), model)
    return _standing(model, model.node(name))


def _standing(model: Model, ref: NodeRef) -> NodeRef:
    reason = "is the state of the plant at one moment"
    if isinstance(ref.owner, Instance):
        shape, waiting, seen = ref.owner.shape, [ref.local], set()
        while waiting:
            node = shape.by_name.get(waiting.pop())
            if node is not None and node.name not in seen:
                seen.add(node.name)
                waiting.extend(node.parents)
        if ref.local != OUTPUT and any(shape.by_name[each].per_cycle for each in seen):
            reason = "is drawn afresh in each cycle"
        elif not any(shape.by_name[each].per_cycle for each in seen) and not (shape.process and OUTPUT in seen):
            return ref
    advice = "Name a standing condition: a shared cause, or a component's own environment or crew."
    message = f"--knowing {ref.name}: it {reason}, so it cannot be learnt before choosing. {advice}"
    raise ModelError(model.problem(message, ref.owner))


class Learning:
    """The best plan for each thing that may be learnt of one node."""

    def __init__(self, chooser: Chooser, ranked: Priced, node: NodeRef) -> None:
        self.chooser, self.node, self.blind = chooser, node, ranked.plans.take([0])
        having = ranked.plans.take(np.flatnonzero(ranked.figures.valid))
        self.prior: dict[str, float] = {}
        for state in node.states:
            evidence = self._given(self.blind, state).table[:, EVIDENCE]
            evidence = self._given(having, state).table[:, EVIDENCE] if np.isnan(evidence[0]) else evidence
            if np.isnan(evidence).all():
                raise ModelError(
                    f"--knowing {node.name}: no plan's system has this node, so knowing it changes nothing"
                )
            self.prior[state] = float(evidence[~np.isnan(evidence)][0])

    def information(self, test: Test | None) -> Information:
        perfect = self._lesson({state: {state: chance} for state, chance in self.prior.items()})
        if test is None:
            return Information(perfect, None)
        assert isinstance(self.node.owner, Instance)
        good = self.node.owner.shape.by_name[self.node.local].good
        good = good if good in self.node.states else self.node.states[0]
        positive = {state: 1 - test.specificity if state == good else test.sensitivity for state in self.prior}
        joint = {
            "positive": {state: chance * positive[state] for state, chance in self.prior.items()},
            "negative": {state: chance * (1 - positive[state]) for state, chance in self.prior.items()},
        }
        return Information(perfect, self._lesson(joint))

    def _lesson(self, joint: Mapping[str, Mapping[str, float]]) -> Lesson:
        """`joint` is the probability of each finding together with each state."""
        findings = {name: self._finding(weights) for name, weights in joint.items()}
        return Lesson(sum(each.probability * each.gain for each in findings.values()), findings)

    def _finding(self, weights: Mapping[str, float]) -> Finding:
        total, goal = sum(weights.values()), self.chooser.goal
        if total == 0:
            return Finding(0.0, None, 0.0)

        def price(plans: Plans) -> Figures:
            parts = [(self._checked(plans, state), weight / total) for state, weight in weights.items() if weight]
            return replace(parts[0][0], table=np.sum([share * each.table for each, share in parts], axis=0))

        ranked = self.chooser.ranked(price, self.blind.picks)
        kept = Priced(self.blind, price(self.blind))
        gain = float(goal.scores(kept.figures)[0, 1] - goal.scores(ranked.figures)[0, 1])
        changes = gain > 1e-12 * abs(goal.scores(kept.figures)[0, 1])
        return Finding(
            total, (ranked if changes else kept).plan(self.chooser.pricing.space, 0), gain if changes else 0.0
        )

    def _given(self, plans: Plans, state: str) -> Figures:
        return self.chooser.pricing.figures(plans, {self.node.name: state})

    def _checked(self, plans: Plans, state: str) -> Figures:
        figures = self._given(plans, state)
        evidence, prior = figures.table[:, EVIDENCE], self.prior[state]
        for row in np.flatnonzero(abs(evidence - prior) > _SAME_PRIOR * prior)[:1]:
            choices = self.chooser.pricing.space.choices(plans, row)
            raise ModelError(
                self.chooser.pricing.model.problem(
                    f"--knowing {self.node.name}: the choice changes it, so it cannot be learnt before choosing. "
                    f"It is {state} with probability {prior:.6g} in one plan, and {evidence[row]:.6g} with "
                    f"{listing(f'{name} = {each}' for name, each in choices.items())}. "
                    "Let the options change the condition's effect rather than its probability."
                )
            )
        return figures
