"""Components with no motif: a probability, rates, levels, or a Markov chain."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from bnmaint.errors import suggest
from bnmaint.model import ranges, syntax
from bnmaint.model.expressions import ONE, ZERO, Expr, apply, complement, name, total
from bnmaint.model.given import Context, Given, Incomplete
from bnmaint.model.parts import UNLIMITED, Capacity
from bnmaint.model.reading import Skip, fold
from bnmaint.model.shapes import OUTPUT, UP_DOWN, Chain, Check, Node, Shape, Table
from bnmaint.model.tree import Keys, Text, Tree

NUMBERS = {
    "availability": ranges.PROBABILITY,
    "unavailability": ranges.PROBABILITY,
    "mttf": ranges.POSITIVE_TIME,
    "failure_rate": ranges.RATE,
    "mttr": ranges.POSITIVE_TIME,
    "repair_rate": ranges.RATE,
}
FORM_OF = {
    **dict.fromkeys(("availability", "unavailability"), "probability"),
    **dict.fromkeys(("mttf", "failure_rate", "mttr", "repair_rate"), "rates"),
    "levels": "levels",
    "markov": "markov",
}
# Two ways to say one thing. The later layer's way replaces the earlier's.
_PAIRS = (("availability", "unavailability"), ("mttf", "failure_rate"), ("mttr", "repair_rate"), ("rates", "steps"))
RIVAL = {one: other for pair in _PAIRS for one, other in (pair, pair[::-1])}
_DOWN = "#down"
_CAPACITY_OF: dict[str, Capacity] = {"up": UNLIMITED, "down": Fraction(0)}
_DIGITS_KEPT = 17  # the length of a decimal whose complement a float still holds


def read_plain(context: Context, typed: Keys, path: str, given: Given) -> None:
    """Lay the plain keys of `typed` over those already given."""
    own = [key for key in typed if key in FORM_OF]
    for key in own:
        clash = next((other for other in own if FORM_OF[other] != FORM_OF[key] or other == RIVAL.get(key)), None)
        if clash:
            raise context.reader.fault(typed[clash].line, path, f"give {key} or {clash}, not both")
    if own and given.words.get("form") != FORM_OF[own[0]]:
        given.numbers, given.words = {}, {"form": FORM_OF[own[0]]}
    for key in own:
        if key in NUMBERS:
            given.numbers.pop(RIVAL[key], None)
            given.numbers.pop(_DOWN, None)
            given.numbers[key] = context.ledger.add(typed[key], f"{path}.{key}", NUMBERS[key])
            if key == "availability":
                _keep_digits(context, typed[key], f"{path}.{key}", given)
        else:
            (_read_levels if key == "levels" else _read_chain)(context, typed[key], f"{path}.{key}", given)


def _keep_digits(context: Context, node: Tree, path: str, given: Given) -> None:
    """An availability typed as `1 - q` or `exp(-x)` has an unavailability that no subtraction could recover."""
    ledger = context.ledger
    if not ledger.values[given.numbers["availability"]] > 0.999:
        return
    if syntax.plain_number(str(node)) is None:
        expr = ledger.formula(node, path).expr
        while expr.op == "name" and ledger.index[f"parameters.{expr.args[0]}"] in ledger.typed:
            expr = ledger.typed[ledger.index[f"parameters.{expr.args[0]}"]]
        down = float(complement(expr).evaluate(ledger.parameters))
    elif len(node) > _DIGITS_KEPT and ledger.values[given.numbers["availability"]] > 1 - 1e-9:
        down = float(1 - Decimal(str(node)))
    else:
        return
    formula = complement(name(path))
    given.numbers[_DOWN] = ledger.enter(f"#{path}", max(down, 0.0), ranges.PROBABILITY, node.line, formula)


def _read_levels(context: Context, node: Tree, path: str, given: Given) -> None:
    labels: dict[Fraction, str] = dict(given.words.get("levels", ()))
    seen, taken = set(), set(labels.values())
    for key, value in context.reader.mapping(node, path, "0: 0.1, 60: 0.9").items():
        assert isinstance(key, Text)
        level = context.ledger.level(key, path, ranges.AMOUNT)
        if level in seen:
            raise context.reader.fault(key.line, path, f"the level {key} is given twice")
        seen.add(level)
        short = f"{float(level):.12g}"
        label = labels.setdefault(level, f"{float(level):.17g}" if short in taken else short)
        taken.add(label)
        given.numbers.pop(f"levels.{label}", None)
        if value != "rest":
            given.numbers[f"levels.{label}"] = context.ledger.add(value, f"{path}.{key}", ranges.PROBABILITY)
    given.words["levels"] = tuple(sorted(labels.items()))


def _read_chain(context: Context, node: Tree, path: str, given: Given) -> None:
    reader, ledger = context.reader, context.ledger
    typed = reader.fields(node, path, ("states", "rates", "steps", "start"))
    states: dict[str, Capacity] = dict(given.words.get("markov.states", ()))
    for state, value in reader.mapping(typed.get("states"), f"{path}.states", "running: up, failed: down").items():
        word = fold(value) if isinstance(value, Text) else ""
        states[reader.new_name(state, value.line, f"{path}.states")] = (
            _CAPACITY_OF[word]
            if word in UP_DOWN
            else ledger.capacity(ledger.add(value, f"{path}.states.{state}", ranges.AMOUNT))
        )
        given.places[f"markov.states.{state}"] = value.line, f"{path}.states.{state}"
    given.words["markov.states"] = tuple(states.items())
    if "start" in typed:
        given.words["markov.start"] = str(reader.word(typed["start"], f"{path}.start"))
    if "rates" in typed and "steps" in typed:
        raise reader.fault(typed["steps"].line, path, "give rates or steps, not both")
    for kind in {"rates", "steps"} & set(typed):
        given.drop(f"markov.{RIVAL[kind]}")
        given.words[f"markov.{kind}"] = True
        _read_moves(context, typed[kind], f"{path}.{kind}", kind, states, given)


def _read_moves(context: Context, node: Tree, path: str, kind: str, states: Mapping[str, object], given: Given) -> None:
    reader, faulty = context.reader, False
    allowed = ranges.RATE if kind == "rates" else ranges.PROBABILITY
    for origin, row in reader.mapping(node, path, "from: {to: 0.1}").items():
        for target, value in reader.mapping(row, f"{path}.{origin}", "to: 0.1").items():
            for state in (origin, target):
                if states and state not in states:
                    faulty = bool(reader.unknown("state", state, states, value.line, path))
            if origin == target and kind == "rates":
                raise reader.fault(value.line, f"{path}.{origin}", "a state has no rate to itself; remove it")
            if origin == target and value == "rest":  # as it does when it is left out
                given.numbers.pop(f"markov.{kind}.{origin}.{target}", None)
                continue
            index = context.ledger.add(value, f"{path}.{origin}.{target}", allowed)
            given.numbers[f"markov.{kind}.{origin}.{target}"] = index
    if faulty:
        raise Skip


def plain_shape(given: Given) -> Shape:
    form = given.words.get("form")
    if form is None:
        raise Incomplete("give a motif, an availability, mttf and mttr, levels, or markov")
    make = {"probability": _probability, "rates": _rates, "levels": _levels, "markov": _chain}[form]
    return make(given)


def plain_capacities(given: Given) -> tuple[Capacity, ...] | None:
    """Of each state; None for a form with the states up and down."""
    if "levels" in given.words:
        return tuple(_with_zero(given))
    return tuple(each for _, each in given.words["markov.states"]) if "markov.states" in given.words else None


def idle_states(shape: Shape) -> Iterator[tuple[str, str]]:
    """The key of each state of a chain that nothing joins to the others, and a warning."""
    if isinstance(shape.process, Chain):
        joined = {shape.process.start, *(state for move in shape.process.rates for state in move)}
        for i, state in enumerate(shape.output.states):
            if i not in joined:
                yield f"markov.states.{state}", "no move leads to or from this state, so it has no effect"


def root_table(cells: Sequence[Expr]) -> Table:
    return Table(tuple(cells), np.arange(len(cells)))


def _single(expr: Expr) -> Table:
    return Table((expr,), np.zeros((), dtype=np.intp))


def _shape(form: str, given: Given, output: Node, **more: object) -> Shape:
    settings = {key: name(key) for key in given.numbers if key != _DOWN}
    known = {key: NUMBERS.get(key) or (ranges.RATE if ".rates." in key else ranges.PROBABILITY) for key in settings}
    return Shape(form, tuple(given.numbers), (output,), settings=settings, ranges=known, **more)  # type: ignore[arg-type]


def _probability(given: Given) -> Shape:
    if "unavailability" in given.numbers:
        cells = complement(name("unavailability")), name("unavailability")
    else:
        cells = name("availability"), name(_DOWN) if _DOWN in given.numbers else complement(name("availability"))
    return _shape("probability", given, Node(OUTPUT, UP_DOWN, table=root_table(cells)))


def _rates(given: Given) -> Shape:
    def rate(mean: str) -> Expr | None:
        if mean in given.numbers:
            return apply("/", ONE, name(mean))
        return name(RIVAL[mean]) if RIVAL[mean] in given.numbers else None

    failure = rate("mttf")
    if failure is None:
        raise Incomplete("give mttf or failure_rate")
    chain = Chain({(0, 1): _single(failure), (1, 0): _single(rate("mttr") or ZERO)}, two_state=True)
    return _shape("rates", given, Node(OUTPUT, UP_DOWN), process=chain)


def _with_zero(given: Given) -> dict[Fraction, str]:
    """A component can always be forced down, so it has a level of zero, however unlikely."""
    return {Fraction(0): "0", **dict(given.words["levels"])}


def _levels(given: Given) -> Shape:
    labels = list(_with_zero(given).values())
    if len(labels) < 2:
        raise Incomplete("give a level above 0, as in levels: {0: 0.1, 60: 0.9}")
    rest = [label for _, label in given.words["levels"] if f"levels.{label}" not in given.numbers]
    if len(rest) > 1:
        raise Incomplete("only one level can take the rest")
    together = total(map(name, given.numbers))
    cells = [
        complement(together) if label in rest else name(key) if (key := f"levels.{label}") in given.numbers else ZERO
        for label in labels
    ]
    message = f"the probabilities of the levels add up to {{value}}, and must {'not pass' if rest else 'add up to'} 1"
    return _shape(
        "levels",
        given,
        Node(OUTPUT, tuple(labels), table=root_table(cells)),
        detail="level",
        checks=(Check(together, 0 if rest else 1, 1, "levels", message),),
        tied=() if rest else tuple(given.numbers),
    )


def _chain(given: Given) -> Shape:
    places = {state: i for i, (state, _) in enumerate(given.words["markov.states"])}
    steps = "markov.steps" in given.words
    if len(places) < 2 or not (steps or "markov.rates" in given.words):
        raise Incomplete("a chain needs two `states` or more, and `rates` or `steps`")
    start = given.words.get("markov.start", next(iter(places)))
    rows: dict[str, dict[str, str]] = {}
    for key in given.numbers:
        origin, _, target = key.split(".", 2)[2].partition(".")
        rows.setdefault(origin, {})[target] = key
    for state in (start, *rows, *(target for row in rows.values() for target in row)):
        if state not in places:
            raise Incomplete(f"unknown state '{state}'{suggest(state, places)}")
    rates = {
        (places[origin], places[target]): _single(name(key))
        for origin, row in rows.items()
        for target, key in row.items()
        if origin != target
    }
    checks, tied = [], []
    for origin, row in rows.items() if steps else ():
        whole = origin in row  # staying put was typed too
        message = f"the steps from '{origin}' add up to {{value}}, and must {'add up to' if whole else 'not pass'} 1"
        checks.append(Check(total(map(name, row.values())), float(whole), 1, f"markov.steps.{origin}", message))
        tied += list(row.values()) * whole
    chain = Chain(rates, steps, places[start])
    output = Node(OUTPUT, tuple(places))
    return _shape("markov", given, output, process=chain, detail="state", checks=tuple(checks), tied=tuple(tied))
