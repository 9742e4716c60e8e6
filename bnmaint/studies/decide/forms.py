"""The model in one shape, with a number of its own at each path that an option sets."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from bnmaint.errors import ModelError
from bnmaint.model.model import Model
from bnmaint.model.parts import Instance
from bnmaint.studies.batch import Draws, Solver, follow, reshapes
from bnmaint.studies.spelling import covers


class Reshaping(Exception):
    """These paths cannot be varied in a batch: each of their values needs a model of its own."""

    def __init__(self, paths: Collection[str]) -> None:
        self.paths = paths


class Form:
    """A path that was inherited is pinned, and goes on following what it inherited in the plans that do not set it."""

    def __init__(self, base: Model, changes: Mapping[str, Any], paths: Collection[str]) -> None:
        self.written = model = base.variant(set=changes) if changes else base
        self._changed = tuple(changes)
        self._stages: list[tuple[Model, dict[str, str]]] = []
        missing = [path for path in paths if path not in model.numbers.index]
        of_types = Counter(path.split(".", 2)[-1] for path in missing if path.startswith("types."))
        if tangled := [x for x in missing if x.startswith("types.") and of_types[x.split(".", 2)[-1]] > 1]:
            raise Reshaping(tangled)  # one of these types may inherit from another
        for level in range(3):
            pins = [path for path in missing if _level(path) == level]
            if pins:
                pinned = _pinned(model, pins)
                self._stages.append((model, _links(model, pinned)))
                model = pinned
        self.solver = Solver(model)

    def replaces(self, path: str) -> bool:
        """Whether the number there is an option's, and no longer that of the file."""
        return any(covers(each, path) for each in self._changed)

    def draws(self, draws: Draws, count: int) -> Draws:
        """`draws` for the solver's model."""
        filled = dict(draws)
        for model, links in self._stages:
            varied = follow(model.numbers, within(model, filled), count).varied
            for path, source in links.items():
                if (inherited := varied.get(model.numbers.index[source])) is not None:
                    filled[path] = (
                        np.where(np.isnan(filled[path]), inherited, filled[path]) if path in filled else inherited
                    )
        return within(self.solver.model, filled)


def within(model: Model, draws: Draws) -> Draws:
    return {path: values for path, values in draws.items() if path in model.numbers.index}


def _level(path: str) -> int:
    """Types are pinned before the components that inherit from them, and those before their copies."""
    return path.startswith("components.") + bool(re.match(r"components\.[^.]*_\d+\.", path))


def _pinned(model: Model, paths: list[str]) -> Model:
    try:
        pinned = model.pinned(paths)
    except ModelError:
        raise Reshaping([path for path in paths if not _has_value(model, path)] or paths) from None
    shaping = [path for path in paths if path not in pinned.numbers.index or reshapes(pinned, path)]
    if shaping or pinned.components.keys() != model.components.keys() or pinned.causes.keys() != model.causes.keys():
        raise Reshaping(shaping or paths)
    return pinned


def _has_value(model: Model, path: str) -> bool:
    try:
        return bool(np.isfinite(model.value(path)))
    except ModelError:
        return False


def _links(model: Model, pinned: Model) -> dict[str, str]:
    """For each number that pinning gave a new path, its old one. Refuses a default that is a formula of other keys."""
    links, computed = {}, set()
    for before, after in ((model.components, pinned.components), (model.causes, pinned.causes)):
        for name, instance in after.items():
            old = _paths(model, before[name])
            for key, path in _paths(pinned, instance).items():
                if pinned.numbers.index[path] in pinned.numbers.formulas and path.startswith("#"):
                    continue  # it follows the number that was pinned
                if key in old and old[key] != path:
                    links[path] = old[key]
                elif key not in old and (default := before[name].shape.settings.get(key)) and default.names():
                    computed.add(path)
    if computed:
        raise Reshaping(computed)
    return links


def _paths(model: Model, instance: Instance) -> dict[str, str]:
    indices = {**dict(zip(instance.shape.keys, instance.numbers, strict=True)), "#cost_rate": instance.cost_rate}
    return {key: model.numbers.paths[i] for key, i in indices.items() if i is not None}
