import itertools
import math
import pickle
import random
from functools import reduce

import pytest

import bnmaint
from tests.support.open_psa import basic, event, gate, tag, tree

CHANCES = {"a": 0.1, "b": 0.25, "c": 0.4, "d": 0.7}
HOUSES = {"on": True, "off": False}
MEANINGS = {
    "and": all,
    "or": any,
    "nand": lambda values: not all(values),
    "nor": lambda values: not any(values),
    "xor": lambda values: reduce(lambda x, y: x != y, values),
    "iff": lambda values: reduce(lambda x, y: x == y, values),
    "not": lambda values: not values[0],
    "imply": lambda values: not values[0] or values[1],
}
DATA = [
    *(basic(name, chance) for name, chance in CHANCES.items()),
    tag("define-house-event", tag("constant", value="true"), name="on"),
    tag("define-house-event", name="off"),
]


def down(model, **options):
    return bnmaint.evaluate(model, **options).unavailability


def random_formula(rng, depth):
    """Its text, and its value as a function of the events that occur."""
    if not depth or rng.random() < 0.15:
        name = rng.choice([*CHANCES, *CHANCES, *HOUSES, "constant"])
        if name == "constant":
            return tag(name, value="false"), lambda state: False
        return event(name), lambda state: state[name]
    kind = rng.choice([*MEANINGS, "atleast", "cardinality"])
    parts = [random_formula(rng, depth - 1) for _ in range({"not": 1, "imply": 2}.get(kind) or rng.randint(1, 4))]
    least, most = sorted(rng.choices(range(len(parts) + 1), k=2))
    bounds = {"atleast": {"min": least}, "cardinality": {"min": least, "max": most}}.get(kind, {})
    meaning = MEANINGS.get(kind) or (lambda values: least <= sum(values) <= bounds.get("max", math.inf))
    return tag(kind, *(text for text, _ in parts), **bounds), lambda state: meaning([each(state) for _, each in parts])


@pytest.mark.filterwarnings("ignore::bnmaint.ModelWarning")
def test_every_connective_against_its_truth_table(write):
    for seed in range(150):
        text, occurs = random_formula(random.Random(seed), 3)
        if not any(event(name) in text for name in CHANCES):
            continue
        expected = 0
        for values in itertools.product((True, False), repeat=4):
            state = dict(zip(CHANCES, values, strict=True))
            expected += occurs(state | HOUSES) * math.prod(p if state[each] else 1 - p for each, p in CHANCES.items())
        assert down(write(tree(gate("top", text), *DATA), "t.xml")) == pytest.approx(expected, abs=1e-14), text


def test_house_events_can_be_set(write):
    switched = tag("or", tag("and", event("on"), event("a")), tag("and", event("off"), event("b")))
    model = bnmaint.load(write(tree(gate("top", switched), *DATA), "t.xml"))
    assert down(model) == pytest.approx(0.1)
    assert down(model, set={"house_events.on": "false", "house_events.off": True}) == pytest.approx(0.25)
    with pytest.warns(bnmaint.ModelWarning, match="'top' never occurs"):
        assert bnmaint.cutsets(model, set={"house_events.on": "false"}).count == 0
    with pytest.raises(bnmaint.ModelError, match="true or false, not 'maybe'"):
        model.variant(set={"house_events.on": "maybe"})


def test_private_names_by_name_and_by_path(write):
    inner = tag("define-component", basic("pump", 0.3), name="B")
    both = gate("G", tag("and", event("pump"), event("B.pump")), role="public")
    file = tree(
        gate("top", tag("or", event("G"), event("pump"), event("t.A.B.pump"))),
        tag("define-component", basic("pump", 0.2), inner, both, name="A", role="private"),
        basic("pump", 0.1),
    )
    model = bnmaint.load(write(file, "t.xml"))
    assert set(model.components) == {"pump", "t/A/pump", "t/A/B/pump"}
    assert bnmaint.query(model, ["G"]).posteriors["G"]["down"] == pytest.approx(0.06)
    assert down(model) == pytest.approx(1 - 0.9 * 0.7)


def test_several_tops_need_a_choice(write, cli):
    file = write(tree(gate("one", event("a")), gate("system", event("b")), *DATA), "t.xml")
    refused = cli("evaluate", file)
    assert refused.status == 2
    assert "2 top gates: one, t/system. Choose one with --top-gate" in refused.err
    assert cli("evaluate", file, "--top-gate", "system", "--json").json["unavailability"] == pytest.approx(0.25)
    assert "did you mean 'one'" in cli("evaluate", file, "--top-gate", "onee").err


def test_the_last_of_two_definitions_holds(write):
    file = write(tree(gate("top", event("a")), basic("a", 0.1), basic("a", 0.2)), "t.xml")
    with pytest.warns(bnmaint.ModelWarning, match=r"t.xml:4: 'a' is defined again"):
        assert down(file) == pytest.approx(0.2)


def test_a_chain_of_gates_deeper_than_the_stack(write):
    chain = [gate(f"g{i}", tag("or", event(f"g{i + 1}"), event(f"e{i}"))) for i in range(1100)]
    events = [basic(f"e{i}", 0.001) for i in range(1100)]
    model = pickle.loads(pickle.dumps(bnmaint.load(write(tree(*chain, gate("g1100", event("e0")), *events), "t.xml"))))
    assert down(model) == pytest.approx(1 - 0.999**1100)


def test_a_null_gate_passes_its_event_on(write):
    text = tree(gate("top", tag("null", event("a"))), basic("a", 0.1))
    assert bnmaint.evaluate(write(text, "t.xml")).unavailability == pytest.approx(0.1)


def test_a_private_gate_does_not_hide_a_basic_event_of_its_name(write):
    both = gate("top", tag("and", tag("basic-event", name="x"), tag("gate", name="x")))
    inner = tag("define-component", both, gate("x", event("b")), name="A", role="private")
    text = tree(inner, basic("x", 0.3), basic("b", 0.5))
    assert bnmaint.evaluate(write(text, "t.xml")).unavailability == pytest.approx(0.15)


@pytest.mark.filterwarnings("ignore:.*whatever the basic events do")
def test_a_tree_of_house_events_alone(write):
    model = bnmaint.load(write(tree(gate("top", event("h")), tag("define-house-event", name="h")), "t.xml"))
    off, on = (bnmaint.cutsets(model, set={"house_events.h": value}) for value in (False, True))
    assert (off.unavailability, off.by_order, on.unavailability, on.by_order) == (0, {}, 1, {0: 1})
