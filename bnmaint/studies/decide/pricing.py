"""What plans cost. Options that change only numbers are solved in one batch; the others each need their own model."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from bnmaint.errors import ModelError, Problem, Unsupported, listing
from bnmaint.model import syntax
from bnmaint.model.expressions import Expr
from bnmaint.model.ledger import over_paths
from bnmaint.model.model import Model
from bnmaint.model.parts import Change, Decision
from bnmaint.studies.batch import EVIDENCE, FIXED, Draws, Figures, alike, follow, reshapes
from bnmaint.studies.decide.forms import Form, Reshaping, within
from bnmaint.studies.decide.overlaps import merged, overlaps
from bnmaint.studies.decide.plans import Plans, Priced, Space
from bnmaint.studies.sampling import weight
from bnmaint.studies.spelling import canonical, covers

_PARAMETERS = "parameters."
_FORMS_KEPT = 400_000  # in components


def price_path(decision: str, option: Change) -> str:
    return f"decisions.{decision}.{option.name}.cost_rate"


def setting_path(decision: str, option: Change, path: str) -> str:
    return f"decisions.{decision}.{option.name}.set.{path}"


class Pricing:
    """The `draws` of plans may name an option's `price_path` or `setting_path`, as well as the model's own numbers."""

    def __init__(self, model: Model) -> None:
        self.model, self.space = model, Space({name: _respelt(model, x) for name, x in model.decisions.items()})
        self.overlaps = overlaps(model, self.space)
        self._parameters = {x.removeprefix(_PARAMETERS) for x in model.numbers.paths if x.startswith(_PARAMETERS)}
        self._shaping = {path for each in self.overlaps for path in each.paths}
        self._sort_changes()

    def __reduce__(self) -> tuple[Any, ...]:
        return Pricing, (self.model,)  # a worker builds its own forms

    def _sort_changes(self) -> None:
        """For each option of each menu, its `numbers` as formulas over the parameters, and the rest of its changes."""
        self._forms: dict[tuple[int, ...], Form | Problem] = {}
        self.numbers: list[list[dict[str, Expr]]] = []
        self._reshapes: list[list[dict[str, Any]]] = []
        self._kinds: list[np.ndarray] = []  # of each option, the first with the same reshaping
        for options in self.space.menus.values():
            read = [{path: self._formula(path, value) for path, value in each.set.items()} for each in options]
            rest = [
                {path: each.set[path] for path in x if x[path] is None} for each, x in zip(options, read, strict=True)
            ]
            self.numbers.append([{path: expr for path, expr in each.items() if expr is not None} for each in read])
            self._reshapes.append(rest)
            self._kinds.append(np.array([rest.index(each) for each in rest]))
        self._paths = list(dict.fromkeys(path for menu in self.numbers for option in menu for path in option))

    def _formula(self, path: str, value: Any) -> Expr | None:
        numbers = self.model.numbers
        if path in self._shaping or path.partition(".")[0] in ("system", "blocks") or not isinstance(value, str | Real):
            return None
        try:
            expr = syntax.parse(str(value), self.model.time_unit, self._parameters).expr
        except syntax.Malformed:
            return None
        names = set(expr.names())
        if not names <= self._parameters or (names and path.startswith(_PARAMETERS)):
            return None
        return None if path in numbers.index and reshapes(self.model, path) else over_paths(expr)

    @property
    def forms(self) -> int:
        """How many models all the combinations need."""
        self._groups(np.zeros((1, len(self.space.sizes)), dtype=np.int32))
        return math.prod(len(set(kinds.tolist())) for kinds in self._kinds)

    @property
    def dials_reshape(self) -> bool:
        """Whether each setting of the dials needs a model of its own."""
        paths = [str(dial.vary) for dial in self.space.dials]
        forms = self.forms_of(np.zeros((1, len(self.space.sizes)), dtype=np.int32))
        models = [self.model, *(form.written for form in forms)]
        return any(path in model.numbers.index and reshapes(model, path) for model in models for path in paths)

    def forms_of(self, picks: np.ndarray) -> list[Form]:
        return [form for _, _, form in self._groups(picks) if isinstance(form, Form)]

    def priced(self, plans: Plans) -> Priced:
        return Priced(plans, self.figures(plans))

    def figures(self, plans: Plans, given: Mapping[str, str] | None = None) -> Figures:
        """Where a plan's system does not have the node that is `given`, its evidence is NaN."""
        groups = self._groups(plans.picks)
        parts = [
            self._solve(form, reshaped, plans.take(rows), given)
            if isinstance(form, Form)
            else Figures.unsolved(len(rows), form)
            for rows, reshaped, form in groups
        ]
        return Figures.stack(parts, [rows for rows, _, _ in groups])

    def _groups(self, picks: np.ndarray) -> list[tuple[np.ndarray, dict[str, Any], Form | Problem]]:
        while True:
            keys = np.empty_like(picks)
            for column, kinds in enumerate(self._kinds):
                keys[:, column] = kinds[picks[:, column]]
            try:
                return [(rows, *self._form(tuple(keys[rows[0]].tolist()))) for rows in alike(keys)]
            except Reshaping as found:
                fresh = {*found.paths} & {*self._paths}
                self._shaping.update(fresh or self._paths)
                self._sort_changes()

    def _form(self, key: tuple[int, ...]) -> tuple[dict[str, Any], Form | Problem]:
        changes = merged(menu[pick] for menu, pick in zip(self._reshapes, key, strict=True))
        if key not in self._forms:
            if len(self._forms) > max(_FORMS_KEPT // weight(self.model), 8):
                del self._forms[next(iter(self._forms))]
            middle = self.space.settings(np.full(len(self.space.dials), 0.5)).tolist()
            dials = {str(dial.vary): value for dial, value in zip(self.space.dials, middle, strict=True)}
            unset = {
                x: dials[x] for x in dials if x not in self.model.numbers.index or any(covers(y, x) for y in changes)
            }
            try:
                form = self._forms[key] = Form(self.model, {**changes, **unset}, self._paths)
                form.solver.as_written()
            except Unsupported as refusal:
                picks = zip(self.space.chosen(np.array(key)), self._reshapes, key, strict=True)
                named = listing(f"{name} = {option.name}" for (name, option), menu, pick in picks if menu[pick])
                first = refusal.problems[0]
                raise Unsupported(
                    replace(first, message=f"with {named}, {first.message}") if named else first
                ) from None
            except ModelError as error:
                self._forms[key] = error.problems[0]
        return changes, self._forms[key]

    def _solve(self, form: Form, reshaped: Mapping[str, Any], plans: Plans, given: Mapping[str, str] | None) -> Figures:
        draws = {path: x for path, x in plans.draws.items() if not any(covers(each, path) for each in reshaped)}
        draws.update({str(dial.vary): plans.dials[:, column] for column, dial in enumerate(self.space.dials)})
        for plain in (True, False):  # a formula takes the parameters that the options have set
            values = follow(form.written.numbers, within(form.written, draws) if not plain else {}, len(plans))
            for rows, key, path, expr in self._settings(plans.picks, plain):
                value = np.broadcast_to(expr.evaluate({name: values.at(name) for name in expr.names()}), len(plans))
                value = _unless_drawn(plans.draws, key, np.nan_to_num(value, nan=np.inf, posinf=np.inf))
                draws[path] = np.where(rows, value, draws.get(path, np.nan))
        felt = given if given and all(has_node(form.written, name) for name in given) else None
        figures = form.solver.figures(form.draws(draws, len(plans)), len(plans), felt)
        for rows, decision, option in self._picked(plans.picks):
            path = price_path(decision, option)
            price = _unless_drawn(plans.draws, path, np.broadcast_to(values.at(path, option.cost_rate), len(plans)))
            figures.table[rows, FIXED] += price[rows]
        if given and not felt:
            figures.table[:, EVIDENCE] = np.nan
        return figures

    def _picked(self, picks: np.ndarray) -> Iterator[tuple[np.ndarray, str, Change]]:
        for column, (decision, options) in enumerate(self.space.menus.items()):
            for pick in np.flatnonzero(np.bincount(picks[:, column])):
                yield picks[:, column] == pick, decision, options[pick]

    def _settings(self, picks: np.ndarray, plain: bool) -> Iterator[tuple[np.ndarray, str, str, Expr]]:
        """The rows, the setting's own path, the path that it sets and its value, of plain numbers or of formulas."""
        for column, (decision, options) in enumerate(self.space.menus.items()):
            for pick in np.flatnonzero(np.bincount(picks[:, column])):
                for path, expr in self.numbers[column][pick].items():
                    if plain != bool(expr.names()):
                        yield picks[:, column] == pick, setting_path(decision, options[pick], path), path, expr


def _unless_drawn(draws: Draws, path: str, values: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(draws[path]), values, draws[path]) if path in draws else values


def has_node(model: Model, name: str) -> bool:
    try:
        model.node(name)
    except ModelError:
        return False
    return True


def _respelt(model: Model, decision: Decision) -> Decision:
    def respelt(option: Change) -> Change:
        return replace(option, set={canonical(model, path): value for path, value in option.set.items()})

    return replace(decision, options={name: respelt(option) for name, option in decision.options.items()})
