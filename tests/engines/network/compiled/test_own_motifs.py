"""Motifs unlike the built-in ones: a cause with three states, a sensor below the output, a cycle of its own."""

import random

import numpy as np
import pytest

import bnmaint
from bnmaint.engines.network import compiled
from tests.support.joint_law import joint_law
from tests.support.tangled_models import random_facts

MOTIFS = {
    "weather": """
parameters: {storm: {range: probability}}
nodes:
  season: {states: [summer, winter], good: summer, table: [then: {summer: 0.6, winter: rest}]}
  sky:
    states: [calm, windy, stormy]
    good: calm
    table:
      - {when: {season: winter}, then: {stormy: storm, windy: 0.3, calm: rest}}
      - then: {windy: 0.1, calm: rest}
output: sky
""",
    "mast": """
slots: {weather: {}}
parameters: {base: {range: probability}}
nodes:
  state:
    states: [up, down]
    table:
      - {when: {weather: stormy}, then: {up: base ** 4, down: rest}}
      - {when: {weather: windy}, then: {up: base ** 2, down: rest}}
      - then: {up: base, down: rest}
  alarm:
    states: [quiet, ringing]
    table:
      - {when: {state: down, weather: [calm, windy]}, then: {ringing: 0.9, quiet: rest}}
      - then: {ringing: 0.05, quiet: rest}
output: state
""",
    "winch": """
slots: {weather: {}}
parameters: {life: {range: positive_time}}
nodes:
  damage:
    states: [light, heavy]
    table:
      - {when: {weather: calm}, then: {heavy: 0.1, light: rest}}
      - then: {heavy: 0.5, light: rest}
  fix:
    states: [quick, slow]
    table:
      - {when: {damage: heavy}, then: {slow: 0.8, quick: rest}}
      - then: {slow: 0.1, quick: rest}
values:
  pause: [{when: {fix: slow}, then: 12}, {then: 2}]
cycle: {each_cycle: [damage, fix], run: life, stop: pause, corrective_cost: 10 * pause, preventive_cost: 0}
""",
}
PLANT = """
motifs: [own]
shared: {coast: {motif: weather, storm: 0.25}}
components:
  a: {motif: mast, base: 0.9, weather: coast}
  b: {motif: mast, base: 0.8, weather: {storm: 0.4}}
  c: {motif: winch, life: 30, weather: coast}
  d: {motif: winch, life: 20, weather: {storm: 0.1}}
system: {at_least: 3, of: [a, b, c, d]}
"""


@pytest.fixture
def model(write):
    for name, text in MOTIFS.items():
        write(f"motif: {name}{text}", f"own/{name}.yaml")
    return bnmaint.load(write(PLANT))


def test_queries_against_enumeration(model):
    draw = random.Random(0)
    for given, do in [({"a.alarm": "ringing"}, {"c.damage": "heavy"})] + [
        (random_facts(draw, model, 3), random_facts(draw, model, 1)) for _ in range(6)
    ]:
        expected, found = joint_law(model, given, do), compiled.batch(model, model.numbers.vary(), given, do)
        assert found.evidence[0] == pytest.approx(expected.evidence)
        if expected.evidence:
            assert found.corrective[0] == pytest.approx(expected.costs[0])
            for name, law in compiled.query(model, None, given, do).nodes.items():
                assert law == pytest.approx(expected.nodes[name]), name


def test_a_cycle_is_a_ratio_of_means(model):
    slow = np.array([0.1, 0.5]) * 0.8 + np.array([0.9, 0.5]) * 0.1
    calm = 0.6 * 0.9 + 0.4 * 0.45
    expected = [calm, 1 - calm] @ (30 / (30 + 2 + 10 * slow))
    assert compiled.evaluate(model).components["c"].up == pytest.approx(expected, rel=1e-12)


def test_a_crew_with_hundreds_of_factors():
    factors = {f"f{i}": {"present": 0.01, "factor": 0.9} for i in range(200)}
    unit = {"motif": "maintained", "crew": {"factors": factors}, "availability": {"total": 1, "ineffective_factor": 0}}
    model = bnmaint.load({"components": {"u": unit}, "system": "u"})
    assert compiled.evaluate(model).availability == pytest.approx(0.999**200, rel=1e-12)
    posterior = compiled.query(model, ["u.crew.f7"], {"system": "up"}).nodes["u.crew.f7"]
    assert posterior["present"] == pytest.approx(0.009 / 0.999, rel=1e-12)
