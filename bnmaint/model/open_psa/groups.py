"""Common-cause groups. Each member becomes a gate over the events that bring it down, alone or with others."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

from bnmaint.errors import suggest
from bnmaint.model.expressions import ONE, ZERO, Expr, apply, complement, number, product, total
from bnmaint.model.open_psa.definitions import Definition
from bnmaint.model.open_psa.elements import Element
from bnmaint.model.open_psa.quantities import Quantities
from bnmaint.model.ranges import PROBABILITY

MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
MOST_EVENTS = 5_000  # of one group
_PHI_TOLERANCE = 1e-4


def group_events(group: Definition, quantities: Quantities) -> Iterator[tuple[tuple[Definition, ...], Expr]]:
    """Each set of members that can fail together, with the probability that it does."""
    element, size = group.element, len(group.members)
    model = element.required("model")
    if model not in MODELS:
        element.refuse(f"'{model}' is not a common-cause model{suggest(model, MODELS)}")
    if size < 2:
        element.refuse(f"the group '{group.name}' needs at least 2 <members>")
    distribution, factors = _parts(element)
    owner = f"common_cause.{group.name}"
    whole = quantities.define(f"{owner}.unavailability", distribution.only_child(), PROBABILITY, owner)
    if model == "beta-factor":
        if len(factors) > 1:
            factors[1].refuse("a beta-factor group has one factor; use the model MGL for more")
        beta = quantities.define(f"{owner}.beta", factors[0].only_child(), PROBABILITY)
        shares = {1: complement(beta), size: beta}
    else:
        levels = _by_level(factors, 2 if model == "MGL" else 1, size)
        paths = {level: f"{owner}.factors.{level}" for level in levels}
        given = {
            level: quantities.define(paths[level], each.only_child(), PROBABILITY) for level, each in levels.items()
        }
        summed = sum(quantities.values[path] for path in paths.values())
        if model == "phi-factor":
            quantities.tied += paths.values()
            if abs(summed - 1) > _PHI_TOLERANCE:
                factors[0].refuse(f"the phi factors of '{group.name}' must add up to 1, not {summed:.12g}")
        if model == "alpha-factor" and not summed:
            factors[0].refuse(f"the alpha factors of '{group.name}' are all 0")
        shares = _shares(model, given, size)
    if sum(math.comb(size, level) for level in shares) > MOST_EVENTS:
        element.refuse(f"the group '{group.name}' passes the limit of {MOST_EVENTS:,} events; give it fewer factors")
    for level, share in shares.items():
        for members in combinations(group.members, level):
            yield members, product([share, whole])


def _parts(group: Element) -> tuple[Element, list[Element]]:
    known = ("members", "distribution", "factors", "factor")
    parts = [each for part in group.children for each in (part.children if part.tag == "factors" else [part])]
    for part in parts:
        if part.tag not in known or part.tag == "factors":
            part.refuse(f"<{part.tag}> is not a part of a common-cause group{suggest(part.tag, known)}")
    distributions, factors = ([part for part in parts if part.tag == tag] for tag in ("distribution", "factor"))
    if len(distributions) != 1 or not factors:
        group.refuse(f"the group '{group.required('name')}' needs one <distribution> and at least one <factor>")
    return distributions[0], factors


def _by_level(factors: list[Element], first: int, size: int) -> dict[int, Element]:
    """A factor with no level follows the one before it."""
    levels: dict[int, Element] = {}
    level = first - 1
    for factor in factors:
        level = factor.whole("level") if "level" in factor.attributes else level + 1
        if not first <= level <= size:
            factor.refuse(f"the factors of this group have the levels {first} to {size}, not {level}")
        if levels.setdefault(level, factor) is not factor:
            factor.refuse(f"the level {level} has two factors")
    for level in range(first, max(levels)):
        if level not in levels:
            factors[0].refuse(f"the factor of level {level} is missing; give 0 if it cannot occur")
    return dict(sorted(levels.items()))


def _shares(model: str, factors: dict[int, Expr], size: int) -> dict[int, Expr]:
    """Of a member's probability, the share of one event that brings down so many members."""
    if model == "phi-factor":
        return factors
    if model == "alpha-factor":
        weighted = {level: product([number(level), factor]) for level, factor in factors.items()}
        shares = {level: apply("/", each, total(weighted.values())) for level, each in weighted.items()}
    else:
        shares, reached = {}, ONE
        for level in range(1, max(factors) + 1):
            further = factors.get(level + 1, ZERO)
            shares[level], reached = product([reached, complement(further)]), product([reached, further])
    return {
        level: apply("/", share, number(min(math.comb(size - 1, level - 1), MOST_EVENTS)))
        for level, share in shares.items()
    }
