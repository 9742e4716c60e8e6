"""From the components' polynomials to the system's, gate by gate."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from bnmaint.engines.umgf.flow import maximum_flow
from bnmaint.engines.umgf.terms import Algebra, Terms, TooLarge, capped, merge
from bnmaint.errors import Unsupported
from bnmaint.model.model import Model
from bnmaint.model.parts import SYSTEM, Gate


def system_polynomial(
    model: Model,
    causes: Mapping[str, np.ndarray],
    components: Mapping[str, tuple[np.ndarray, np.ndarray]],
    ceiling: int,
) -> Terms:
    """The law of min(capacity, `ceiling`).

    `causes` gives each one's law, and `components` each one's levels and their law given its shared causes.
    """
    algebra = Algebra()
    felt = Counter(cause for component in model.components.values() for cause in component.causes)
    conditions = {
        name: algebra.condition(Terms(np.arange(len(law)), law, {}), felt[name]) for name, law in causes.items()
    }
    uses = Counter(member for gate in model.gates.values() for member in gate.members)
    ceilings, absorbed = _ceilings(model, ceiling, uses)
    ready: dict[str, list[Terms]] = {}

    def offer(name: str, terms: Terms) -> None:
        terms = algebra.settle(capped(terms, ceilings[name]))
        ready[name] = [algebra.repeated(terms, uses[name]) if uses[name] > 1 else terms]

    gate = model.gates[SYSTEM]
    try:
        for name, (levels, law) in components.items():
            own = [conditions[cause] for cause in model.components[name].causes]
            order = sorted(range(len(own)), key=own.__getitem__)
            offer(name, Terms(levels, law.transpose(*order, len(own)), dict.fromkeys(sorted(own), 1)))
        for name, gate in model.gates.items():
            members = [terms for each in gate.members for terms in (ready[each] if uses[each] > 1 else ready.pop(each))]
            if name in absorbed:
                ready[name] = members
            else:
                offer(name, _compose(algebra, gate, members, ceilings[name]))
    except TooLarge as limit:
        reason = f"the UMGF engine would pass its limit of {limit}; try --engine compiled or --engine simulation"
        raise Unsupported(model.problem(reason, gate)) from None
    return ready[SYSTEM][0]


def is_logical(gate: Gate) -> bool:
    """Whether it asks only if its members are up, and is unlimited when it is up itself."""
    return gate.logic or gate.kind in ("not", "xor")


def _ceilings(model: Model, top: int, uses: Mapping[str, int]) -> tuple[dict[str, int], set[str]]:
    """The capacity above which nothing matters, for each name; and the gates whose members their parent takes over.

    A series within a series is one series, whose members can then be put in a better order.
    """
    ceilings: dict[str, int] = defaultdict(int, {SYSTEM: top})
    absorbed = set()
    for name, gate in reversed(list(model.gates.items())):
        inner = 1 if is_logical(gate) else ceilings[name]
        for member in gate.members:
            ceilings[member] = max(ceilings[member], inner)
            child = model.gates.get(member)
            alike = child is not None and child.kind == gate.kind and (inner == 1 or not child.logic)
            if alike and uses[member] == 1 and gate.kind in ("series", "parallel"):
                absorbed.add(member)
    return ceilings, absorbed


def _compose(algebra: Algebra, gate: Gate, members: list[Terms], ceiling: int) -> Terms:
    inner = 1 if is_logical(gate) else ceiling
    members = [capped(member, inner) for member in members]
    if gate.kind == "series":
        terms = _fold(algebra, members, algebra.least)
    elif gate.kind == "not":
        terms = merge(1 - members[0].levels, members[0].chances, members[0].uses)
    elif gate.kind == "xor":
        terms = _fold(algebra, members, lambda left, right: _agreement(algebra, left, right))
    else:
        terms = _summing(algebra, gate, members, inner)
    return terms if inner == ceiling else terms._replace(levels=terms.levels * ceiling)


def _agreement(algebra: Algebra, left: Terms, right: Terms) -> Terms:
    chances, uses = algebra.pairs(left, right)
    return merge((1 + np.add.outer(right.levels, left.levels).ravel()) % 2, chances, uses)


def _summing(algebra: Algebra, gate: Gate, members: list[Terms], ceiling: int) -> Terms:
    """A gate that adds capacities, worked in the greatest unit that measures all of its members."""
    step = 1
    if ceiling > 1:
        step = (
            math.gcd(*{level for member in members for level in member.levels.tolist() if level < ceiling}) or ceiling
        )
        members = [member._replace(levels=-(-member.levels // step)) for member in members]
    top = -(-ceiling // step)
    if gate.kind == "network":
        terms = maximum_flow(algebra, members, gate.links, gate.terminals, top)
    elif gate.kind == "at_least":
        terms = _vote(algebra, members, gate.least, top)
    else:
        members.sort(key=lambda member: member.levels[-1])  # small first keeps the partial sums short
        terms = _fold(algebra, members, lambda left, right: algebra.add(left, right, top))
    return terms if step == 1 else terms._replace(levels=np.minimum(terms.levels * step, ceiling))


def _vote(algebra: Algebra, members: Sequence[Terms], least: int, ceiling: int) -> Terms:
    """Until the end, an exponent holds both the number up (at most `least`) and their capacity."""
    base, to_come = ceiling + 1, len(members)

    def count(tally: Terms, member: Terms) -> Terms:
        nonlocal to_come
        to_come -= 1
        chances, uses = algebra.pairs(tally, member)
        up = np.minimum(np.add.outer(np.minimum(member.levels, 1), tally.levels // base), least)
        capacity = np.minimum(np.add.outer(member.levels, tally.levels % base), ceiling)
        return merge(np.where(up + to_come < least, 0, up * base + capacity).ravel(), chances, uses)

    tally = _fold(algebra, members, count, Terms(np.zeros(1, members[0].levels.dtype), np.ones(1), {}))
    return tally._replace(levels=tally.levels % base)


def _fold(
    algebra: Algebra, members: Sequence[Terms], join: Callable[[Terms, Terms], Terms], total: Terms | None = None
) -> Terms:
    """Join the members one at a time, always working on the open condition that is nearest to being summed out."""
    left = dict.fromkeys(sorted(range(len(members)), key=lambda i: bool(members[i].uses)))
    users: dict[int, list[int]] = defaultdict(list)
    for i in reversed(left):
        for condition in members[i].uses:
            users[condition].append(i)
    counts = Counter({condition: len(indices) for condition, indices in users.items()})
    in_turn = iter(list(left))
    while left:
        pending = [condition for condition in total.uses if counts[condition]] if total else []
        source = iter(users[min(pending, key=counts.__getitem__)].pop, None) if pending else in_turn
        chosen = next(i for i in source if i in left)
        del left[chosen]
        member = members[chosen]
        for condition in member.uses:
            counts[condition] -= 1
        total = member if total is None else algebra.settle(join(total, member))
    assert total is not None
    return total
