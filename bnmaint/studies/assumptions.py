"""The numbers on which a model's answers rest."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from bnmaint.model.model import Model
from bnmaint.model.parts import Instance, Prior
from bnmaint.model.ranges import Range


class Assumption(NamedTuple):
    path: str
    value: float
    range: Range
    formula: str  # where it follows from others
    prior: Prior | None
    free: bool  # it can be changed alone


def _entry(model: Model, i: int) -> Assumption:
    numbers, path = model.numbers, model.numbers.paths[i]
    formula = numbers.formulas[i].text(lambda used: used.removeprefix("parameters.")) if i in numbers.formulas else ""
    free = i not in numbers.tied and not path.startswith(("#", "schedule.", "decisions.", "demand."))
    return Assumption(
        path.lstrip("#"), float(numbers.values[i]), numbers.ranges[i], formula, model.uncertain.get(path), free
    )


def _indices(model: Model, instances: Iterable[Instance]) -> set[int]:
    found: set[int] = set()
    for each in instances:
        own = (model.numbers.index.get(f"{each.path}.{key}") for key in ("capacity", "count"))
        found.update(i for i in (*each.numbers, each.cost_rate, *own) if i is not None)
    return found


def typed_numbers(model: Model) -> list[Assumption]:
    """Those of the file that bear on the system, in the file's order."""
    numbers = model.numbers
    used = _indices(model, (*model.causes.values(), *model.components.values()))

    def counts(i: int) -> bool:
        section, name, *_ = (*numbers.paths[i].lstrip("#").split("."), "")
        if numbers.paths[i].startswith("#") and numbers.paths[i][1:] in numbers.index:
            return False
        if section not in ("types", "components", "shared", "blocks") or i in used:
            return True
        return (section == "blocks" or i in numbers.structural) and name not in model.unused

    return [_entry(model, i) for i in sorted(filter(counts, range(len(numbers.paths))), key=numbers.lines.__getitem__)]


def numbers_of(model: Model, name: str) -> set[str]:
    """The paths of the numbers that one component or shared cause uses, parameters included."""
    owner = model.components.get(name) or model.causes.get(name)
    owners = [owner, *(model.causes[cause] for cause in owner.causes)] if owner else []
    waiting = list(_indices(model, owners))
    for i in waiting:
        used = model.numbers.formulas[i].names() if i in model.numbers.formulas else ()
        waiting += {model.numbers.index[path] for path in used} - set(waiting)
    return {model.numbers.paths[i] for i in waiting}


def defaults(model: Model) -> list[tuple[str, list[str], dict[str, str]]]:
    """For each group of like parts: its motif, its members, and each key that they leave at its default."""
    found = []
    for group in (*model.cause_groups, *model.groups):
        shape = group.shape
        left = {key: expr.text() for key, expr in shape.settings.items() if key not in shape.keys}
        if left:
            found.append((shape.motif, [member.name for member in group.members], left))
    return found
