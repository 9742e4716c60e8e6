"""A student who repeats the arithmetic of each line gets its value, and ends at the right availability."""

import re

import pytest

import bnmaint
from bnmaint.model.syntax import Malformed, parse
from tests.support.enumeration import Enumeration
from tests.support.random_models import random_model

pytestmark = pytest.mark.filterwarnings("ignore::bnmaint.ModelWarning")


def by_hand(working):
    try:
        expr = parse(working.rpartition("= ")[2]).expr
    except Malformed:
        return None
    return None if expr.names() else expr.evaluate({})


@pytest.mark.parametrize("seed", range(25))
def test_each_line_can_be_repeated(seed):
    document = random_model(seed)
    result = bnmaint.evaluate(document, explain=True)
    lines = [line for step in result.explanation for line in step.lines]
    repeated = [(by_hand(line.working), line) for line in lines if line.value is not None]
    assert any(value is not None for value, _ in repeated)
    for value, line in repeated:
        assert value is None or value == pytest.approx(line.value, rel=1e-4, abs=1e-6), line
    truth = Enumeration(document)
    assert lines[-1].value == pytest.approx(truth.probability({"system": "up"}))
    for line in lines:
        if found := re.fullmatch(r"so P\((C\d) = up(?: \| (.*))?\)", line.quantity):
            name, pairs = found[1], [each.split(" = ") for each in found[2].split(", ")] if found[2] else []
            given = {node if node in document["shared"] else f"{name}.{node}": state for node, state in pairs}
            assert line.value * truth.probability(given) == pytest.approx(truth.probability({**given, name: "up"}))


def test_the_water_heater_in_the_terminal(cli):
    printed = " ".join(cli("evaluate", "water_heater", "--scenario", "redundant", "--explain").out.split())
    assert "total × non_nominal_factor = 0.9 × 0.85 0.765" in printed
    assert "0.148296 × 0.148296" in printed
