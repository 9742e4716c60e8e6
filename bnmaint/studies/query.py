"""Why is it down? Posteriors after evidence and interventions."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from bnmaint.engines.interface import Method, Posteriors, UpDown
from bnmaint.errors import ModelError, suggest
from bnmaint.model.model import Model, NodeRef
from bnmaint.model.parts import Instance
from bnmaint.model.reading import fold
from bnmaint.model.shapes import OUTPUT, UP_DOWN
from bnmaint.model.syntax import plain_number
from bnmaint.studies.engines import NETWORK_ENGINES, engine_named, infer
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.result import Result

Beliefs = Mapping[str, Mapping[str, float]]


class Move(NamedTuple):
    """How one state's probability has changed."""

    node: str
    state: str
    prior: float
    posterior: float

    @property
    def change(self) -> float:
        return self.posterior - self.prior


@dataclass(frozen=True, repr=False)
class Diagnosis(Result):
    """`priors` are those of the model as it is, with no evidence and no intervention."""

    view: ClassVar[str] = "query"
    model: Model
    availability: float
    unavailability: float
    prior: UpDown  # of the system
    evidence_probability: float
    posteriors: Beliefs
    priors: Beliefs
    given: Mapping[str, str]
    do: Mapping[str, str]
    named: bool  # the user chose the nodes
    engine: str
    method: Method
    notes: tuple[str, ...] = ()

    @cached_property
    def _most_moved(self) -> list[str]:
        """Nodes that moved alike, but for rounding, stay in the model's order."""
        priors, sizes = self.priors, {}
        for name, posterior in self.posteriors.items():
            sizes[name] = round(max(map(abs, map(operator.sub, posterior.values(), priors[name].values()))), 13)
        return sorted(sizes, key=sizes.__getitem__, reverse=True)

    def moves(self, causes: bool, most: int | None = None) -> list[Move]:
        """Of the causes, or else of components and blocks: the nodes that moved most first, each with its states.

        Of two states only one is given: the bad one, or else the one that rose.
        """
        refs = _all_nodes(self.model) if most is None and not self.named else {}
        found: list[Move] = []
        for name in self._most_moved:
            ref = refs.get(name) or self.model.node(name)
            if _is_cause(self.model, ref) == causes and (self.named or not self._is_dull(ref)):
                prior = self.priors[name]
                found += _telling(ref, [Move(name, key, prior[key], now) for key, now in self.posteriors[name].items()])
                if most is not None and len(found) >= most:
                    break
        return found[:most]

    def _is_dull(self, ref: NodeRef) -> bool:
        if ref.name in self.given or ref.name in self.do:
            return True
        certain = max(self.priors[ref.name].values()) == 1 and self.priors[ref.name] == self.posteriors[ref.name]
        return ref.local != OUTPUT and (certain or (ref.states == UP_DOWN and not _good_state(ref)))

    def _content(self) -> dict[str, Any]:
        names = "availability unavailability evidence_probability given do engine method posteriors priors notes"
        return {**{name: getattr(self, name) for name in names.split()}, "prior_availability": self.prior.up}

    def _records(self) -> list[dict[str, Any]]:
        return [
            {"node": name, "state": state, "prior": self.priors[name][state], "posterior": share}
            for name, posterior in self.posteriors.items()
            for state, share in posterior.items()
        ]


def _all_nodes(model: Model) -> dict[str, NodeRef]:
    return {ref.name: ref for ref in model.nodes()}


def _is_cause(model: Model, ref: NodeRef) -> bool:
    return ref.local != OUTPUT or ref.owner.name in model.causes


def _good_state(ref: NodeRef) -> str | None:
    return ref.owner.shape.by_name[ref.local].good if isinstance(ref.owner, Instance) and not ref.coarse else None


def _telling(ref: NodeRef, moves: list[Move]) -> list[Move]:
    good = "up" if ref.states == UP_DOWN else _good_state(ref)
    if good is not None:
        return [move for move in moves if move.state != good]
    return [max(moves, key=lambda move: move.change)] if len(moves) == 2 else moves


def query(
    model: ModelLike,
    nodes: str | Iterable[str] | None = None,
    *,
    given: Mapping[str, str] | None = None,
    do: Mapping[str, str] | None = None,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    engine: str = "compiled",
) -> Diagnosis:
    """The posteriors of `nodes`, or of every node.

    `given` conditions on what was seen. `do` forces a node, and leaves its causes alone. Both map a node to a state.
    """
    engine = engine_named(engine, NETWORK_ENGINES)
    ready = prepare(model, scenario, set, at)
    seen, forced = node_states(ready, given, "given"), node_states(ready, do, "do")
    typed = [nodes] if isinstance(nodes, str) else [str(name) for name in nodes or ()]
    meant = {name: ready.node(name).name for name in typed}
    asked = list(dict.fromkeys(meant.values())) or None
    after = infer(ready, engine, asked, seen, forced)
    before = infer(ready, engine, asked) if seen or forced else after
    return diagnosis(ready, after, before, seen, forced, engine, meant)


def diagnosis(
    model: Model,
    after: Posteriors,
    before: Posteriors,
    given: Mapping[str, str],
    do: Mapping[str, str],
    engine: str = "compiled",
    meant: Mapping[str, str] | None = None,
) -> Diagnosis:
    """`meant` gives the node for each name that the user typed; without it, every node is shown."""
    posteriors, priors = after.nodes, before.nodes  # an engine may make each node's entry only when it is read
    if meant or len(posteriors) != len(priors):
        names = meant or {name: name for name in posteriors if name in priors}
        posteriors, priors = ({name: found.nodes[own] for name, own in names.items()} for found in (after, before))
    up, down = after.system
    chance = after.evidence_probability
    return Diagnosis(
        model,
        up,
        down,
        before.system,
        chance,
        posteriors,
        priors,
        given,
        do,
        bool(meant),
        engine,
        after.method,
        after.notes,
    )


def node_states(model: Model, typed: Mapping[str, Any] | None, flag: str) -> dict[str, str]:
    """Nodes and states under their own names, whatever alias or letter case was typed."""
    if typed is not None and not isinstance(typed, Mapping):
        raise ModelError(f"{flag} maps each node to a state, as in {{'system': 'down'}}")
    found: dict[str, str] = {}
    for name, word in (typed or {}).items():
        ref = model.node(str(name))
        state = _state(ref, str(word))
        if state is None:
            raise ModelError(model.problem(f"{name} has no state '{word}'{suggest(str(word), ref.states)}"))
        if found.setdefault(ref.name, state) != state:
            raise ModelError(model.problem(f"it is impossible for {ref.name} to be both {found[ref.name]} and {state}"))
    return found


def _state(ref: NodeRef, word: str) -> str | None:
    if word in ref.states:
        return word
    number = plain_number(word)
    alike = [
        each for each in ref.states if fold(each) == fold(word) or (number is not None and plain_number(each) == number)
    ]
    return alike[0] if len(alike) == 1 else None
