"""Scenarios, decisions, uncertain numbers and the schedule."""

from __future__ import annotations

from bnmaint.model import ranges
from bnmaint.model.components import Inventory
from bnmaint.model.numbers import Numbers
from bnmaint.model.parts import SYSTEM, Action, Change, Decision, Prior, Schedule
from bnmaint.model.paths import Located, NoNumber, Owners
from bnmaint.model.ranges import Range
from bnmaint.model.reading import Skip, fold, skipping
from bnmaint.model.tree import Keys, Text, Tree

BASE = "base"
# None stands for the range of the uncertain number itself.
PRIORS: dict[str, dict[str, Range | None]] = {
    "beta": {"a": ranges.POSITIVE_FACTOR, "b": ranges.POSITIVE_FACTOR},
    "uniform": {"low": None, "high": None},
    "triangular": {"low": None, "mode": None, "high": None},
    "lognormal": {"median": ranges.POSITIVE, "error_factor": Range("error_factor", "1 or more", 1, time_power=0)},
    "normal": {"mean": None, "sd": ranges.POSITIVE},
    "gamma": {"shape": ranges.POSITIVE_FACTOR, "scale": ranges.POSITIVE},
}


class ChoicesReader:
    """`numbers` is None when the rest of the file is too faulty to say which paths exist."""

    def __init__(self, inventory: Inventory, owners: Owners, numbers: Numbers | None, strict: bool) -> None:
        self.inventory, self.reader, self.ledger = inventory, inventory.reader, inventory.ledger
        self.owners, self.numbers, self.strict = owners, numbers, strict

    def scenarios(self, section: Keys) -> dict[str, Change]:
        found = {}
        for name, node in section.items():
            with skipping():
                if name == BASE:
                    raise self.reader.fault(node.line, "scenarios", f"'{BASE}' names the model as written; rename this")
                found[str(name)] = self._change(name, node, "scenarios", ())
        return found

    def _change(self, name: str, node: Tree, within: str, more: tuple[str, ...]) -> Change:
        path = f"{within}.{name}"
        typed = self.reader.fields(node, path, ("set", SYSTEM, "description", *more))
        changes = dict(self.reader.mapping(typed.get("set"), f"{path}.set", "types.pump.mttr: 4"))
        if SYSTEM in typed:
            if SYSTEM in changes:
                raise self.reader.fault(typed[SYSTEM].line, path, "the system is given twice, here and under set")
            changes = {SYSTEM: typed[SYSTEM], **changes}
        cost = self.ledger.add(typed["cost_rate"], f"{path}.cost_rate", ranges.NUMBER) if "cost_rate" in typed else None
        description = self.reader.label(typed, "description", path)
        return Change(str(name), changes, 0.0 if cost is None else self.ledger.values[cost], description, node.line)

    def decisions(self, section: Keys) -> dict[str, Decision]:
        found = {}
        for name, node in section.items():
            with skipping():
                path = f"decisions.{name}"
                typed = self.reader.mapping(node, path, "keep: {}, change: {set: ..., cost_rate: 1}")
                ranged = any(fold(key) == "vary" and isinstance(value, Text) for key, value in typed.items())
                found[str(name)] = (self._range if ranged else self._options)(str(name), typed, path)
        return found

    def _options(self, name: str, typed: Keys, path: str) -> Decision:
        options = {}
        for option, node in typed.items():
            with skipping():
                if not (fold(option) == "description" and isinstance(node, Text)):
                    options[str(option)] = self._change(option, node, path, ("cost_rate",))
        if not typed:
            raise self.reader.fault(typed.line, path, "give options, or vary, from and to")
        return Decision(name, options, line=typed.line)

    def _range(self, name: str, node: Keys, path: str) -> Decision:
        typed = self.reader.fields(node, path, ("vary", "from", "to", "description"), ("vary", "from", "to"))
        varied = self._locate(self.reader.word(typed["vary"], path), f"{path}.vary")
        low, high = (self.ledger.value(typed[key], f"{path}.{key}", varied.range) for key in ("from", "to"))
        if low >= high:
            raise self.reader.fault(typed["from"].line, path, f"from ({low:g}) must be below to ({high:g})")
        return Decision(name, vary=varied.path, low=low, high=high, whole=self._whole(varied), line=node.line)

    def _whole(self, number: Located) -> bool:
        """Whether it is a count, or a parameter that one is given by."""
        assert self.numbers is not None
        uses = (i for i, formula in self.numbers.formulas.items() if number.path in formula.names())
        return number.range.whole or any(self.numbers.ranges[i].whole for i in uses)

    def _locate(self, path: Text, within: str) -> Located:
        if self.numbers is None:
            raise Skip
        try:
            return self.owners.locate(self.numbers, path)
        except NoNumber as failure:
            # A scenario may have replaced what held the number.
            raise (self.reader.fault(path.line, within, str(failure)) if self.strict else Skip()) from None

    def uncertain(self, section: Keys) -> dict[str, Prior]:
        found = {}
        for path, node in section.items():
            assert isinstance(path, Text)
            with skipping():
                number = self._locate(path, "uncertain")
                found[number.path] = self._prior(node, f"uncertain.{path}", number)
        return found

    def _prior(self, node: Tree, path: str, number: Located) -> Prior:
        before = len(self.reader.problems)
        laws = self.reader.fields(node, path, PRIORS)
        if len(laws) != 1:
            faulty = len(self.reader.problems) > before
            raise Skip() if faulty else self.reader.fault(node.line, path, f"give one law: {', '.join(PRIORS)}")
        ((law, given),) = laws.items()
        typed = self.reader.fields(given, f"{path}.{law}", PRIORS[law], PRIORS[law])
        values = {
            key: self.ledger.value(typed[key], f"{path}.{law}.{key}", allowed or number.range)
            for key, allowed in PRIORS[law].items()
        }
        if "low" in values and (list(values.values()) != sorted(values.values()) or values["low"] == values["high"]):
            raise self.reader.fault(given.line, path, f"{', '.join(values)} must rise in that order")
        return Prior(str(law), values, node.line)

    def schedule(self, node: Tree) -> Schedule:
        keys = ("horizon", "min_reliability", "actions")
        typed = self.reader.fields(node, "schedule", keys, keys)
        actions = []
        for name, each in self.reader.mapping(typed["actions"], "schedule.actions").items():
            with skipping():
                actions.append(self._action(name, each))
        horizon = self.ledger.fixed(typed["horizon"], "schedule.horizon", ranges.POSITIVE_TIME)
        floor = self.ledger.fixed(typed["min_reliability"], "schedule.min_reliability", ranges.PROBABILITY)
        return Schedule(horizon, floor, tuple(actions))

    def _action(self, name: str, node: Tree) -> Action:
        path, keys, inventory = f"schedule.actions.{name}", ("component", "restoration", "cost"), self.inventory
        typed = self.reader.fields(node, path, (*keys, "description"), keys)
        component = self.reader.word(typed["component"], path)
        if component in inventory.copies:
            raise self.reader.fault(component.line, path, f"'{component}' has copies; name one, as in {component}_1")
        if component not in inventory.components:
            raise self.reader.unknown("component", component, inventory.components, component.line, path)
        restoration = self.ledger.fixed(typed["restoration"], f"{path}.restoration", ranges.PROBABILITY)
        return Action(
            str(name), str(component), restoration, self.ledger.fixed(typed["cost"], f"{path}.cost", ranges.AMOUNT)
        )
