import subprocess
import sys

import numpy as np
import pytest

import bnmaint
from bnmaint.engines.network import compiled
from bnmaint.studies.joining import dependent_members, join
from tests.support.plain_chains import PlainChain, dependent, independent

RATES = [(0.02, 0.3), (0.05, 0.1), (0.01, 0.07)]
COMPONENTS = {name: {"failure_rate": a, "repair_rate": b} for name, (a, b) in zip("ABC", RATES, strict=True)}
STATION = {
    "components": {**COMPONENTS, "valve": {"availability": 0.99}},
    "blocks": {"pumps": {"standby": ["A", "B", "C"], "dormant": 0.2, "switch": 0.9, "repair_crews": 1}},
    "system": {"series": ["valve", "pumps"]},
}
CYCLE = {
    "motif": "maintained_cycle",
    "effectiveness": {"corrective_total": 0.6},
    "environment": {"non_nominal": 0.25},
    "times": {"up_after_total": 100, "up_after_partial": 20, "corrective": 10, "non_nominal_wear": 2},
}
NETWORKS = ["compiled", "pgmpy"]


def pumps(rates=RATES, switch=0.9):
    return dependent(rates, crews=1, standby=True, dormant=0.2, switch=switch)


def stopped(state):
    return state[1] is None


def test_a_model_that_needs_no_chain_is_left_alone_and_imports_nothing():
    code = (
        "import sys, bnmaint; from bnmaint.studies.joining import join; m = bnmaint.load('water_heater');"
        "assert join(m, {'R1': 'up'}) == (m, {'R1': 'up'});"
        "assert not {'scipy', 'bnmaint.engines.markov'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("engine", [*NETWORKS, "umgf", "markov"])
def test_every_engine_reports_the_members_of_a_block(engine):
    found = bnmaint.evaluate(STATION, engine=engine).to_dict()
    assert found["availability"] == pytest.approx(0.99 * (1 - pumps().probability(stopped)), rel=1e-12)
    assert list(found["components"]) == ["A", "B", "C", "valve"]
    assert found["components"]["B"]["availability"] == pytest.approx(
        pumps().probability(lambda state: 1 not in state[0])
    )
    assert dependent_members(bnmaint.load(STATION)) == ["A", "B", "C"]


def posterior(model, node, state="down", **question):
    return bnmaint.query(model, [node], **question).to_dict()["posteriors"][node][state]


@pytest.mark.parametrize("engine", NETWORKS)
def test_evidence_on_one_member_bears_on_another(engine):
    chain = pumps()
    both, one = chain.probability(lambda s: {0, 1} <= set(s[0])), chain.probability(lambda s: 0 in s[0])
    assert posterior(STATION, "B", given={"A": "down"}, engine=engine) == pytest.approx(both / one)


@pytest.mark.parametrize("engine", NETWORKS)
def test_identical_members_keep_their_joint_law(engine):
    model = {"components": {"P": {**COMPONENTS["B"], "count": 4}}, "system": {"parallel": ["P"], "repair_crews": 1}}
    chain = dependent([RATES[1]] * 4, crews=1)
    seen = chain.probability(lambda s: 3 in s[0] and 0 not in s[0])
    expected = chain.probability(lambda s: {1, 3} <= set(s[0]) and 0 not in s[0]) / seen
    assert posterior(model, "P_2", given={"P_4": "down", "P_1": "up"}, engine=engine) == pytest.approx(expected)


@pytest.mark.parametrize("engine", NETWORKS)
def test_forcing_a_member_solves_the_block_again(engine):
    without = pumps(RATES[1:]).probability(stopped)
    assert posterior(STATION, "pumps", do={"A": "down"}, engine=engine) == pytest.approx(without)
    assert posterior(STATION, "pumps", do={"C": "up"}, engine=engine) == 0
    assert posterior(STATION, "B", do={"A": "up"}, engine=engine) == pytest.approx(
        dependent([(0, 1), *RATES[1:]], 1, standby=True, dormant=0.2).probability(lambda state: 1 in state[0])
    )


@pytest.mark.parametrize("state", ["up", "down"])
def test_forcing_a_block_leaves_its_members_alone(state):
    assert posterior(STATION, "A", do={"pumps": state}) == pytest.approx(pumps().probability(lambda s: 0 in s[0]))
    assert posterior(STATION, "system", "up", do={"pumps": state}) == pytest.approx(0.99 * (state == "up"))


def test_a_member_forced_down_leaves_its_load_to_the_others():
    model = {"components": COMPONENTS, "system": {"parallel": ["A", "B"], "load_sharing": 1}}
    expected = independent([(0.05 * np.e, 0.1)]).probability(lambda state: not state[0])
    assert posterior(model, "system", do={"A": "down"}) == pytest.approx(expected)


def test_samples_are_solved_as_a_batch_even_where_a_rate_vanishes():
    model = bnmaint.load(STATION)
    switches, failures = [1, 0.5, 0, 0.5], [0.02, 0.3, 0.02, 0]
    values = model.numbers.vary({"blocks.pumps.switch": switches, "components.A.failure_rate": failures})
    expected = [
        0.99 * (1 - pumps([(failure, 0.3), *RATES[1:]], switch).probability(stopped))
        for switch, failure in zip(switches, failures, strict=True)
    ]
    assert compiled.batch(join(model)[0], values).up == pytest.approx(expected, rel=1e-12)


def cycle_down(wear, total=0.6):
    moves = {
        "fresh": [("down", wear / 100)],
        "tired": [("down", wear / 20)],
        "down": [("fresh", total / 10), ("tired", (1 - total) / 10)],
    }
    return PlainChain("fresh", moves.get).probability(lambda state: state == "down", 50)


@pytest.mark.parametrize("engine", NETWORKS)
def test_a_cycle_at_a_mission_time(engine):
    model = {"components": {"P": CYCLE}, "system": "P", "mission_time": 50}
    down = 0.75 * cycle_down(1) + 0.25 * cycle_down(2)
    harsh = posterior(model, "P.environment", "non_nominal", given={"P": "down"}, engine=engine)
    assert harsh == pytest.approx(0.25 * cycle_down(2) / down)
    forced = posterior(model, "P", do={"P.effectiveness": "partial", "P.environment": "nominal"}, engine=engine)
    assert forced == pytest.approx(cycle_down(1, total=0))
    with pytest.raises(bnmaint.ModelError, match="drawn afresh"):
        posterior(model, "P.effectiveness", engine=engine)


def test_a_standing_condition_of_a_member_can_be_diagnosed():
    pump = {**CYCLE, "effectiveness": {}}
    model = {"components": {"P": pump, "B": COMPONENTS["B"]}, "system": {"standby": ["P", "B"]}}
    mild, harsh = (dependent([(wear / 100, 0.1), RATES[1]], standby=True).probability(stopped) for wear in (1, 2))
    found = posterior(model, "P.environment", "non_nominal", given={"system": "down"})
    assert found == pytest.approx(0.25 * harsh / (0.75 * mild + 0.25 * harsh))


def test_an_aging_component_at_a_mission_time():
    shaft = {"motif": "aging", "life": {"gamma": {"shape": 2, "scale": 50}}, "times": {"corrective": 10}}
    chain = PlainChain(0, {0: [(1, 0.02)], 1: [(2, 0.02)], 2: [(0, 0.1)]}.get)
    answer = bnmaint.evaluate({"components": {"S": shaft}, "system": "S"}, at=120)
    assert answer.unavailability == pytest.approx(chain.probability(lambda state: state == 2, 120), rel=1e-5)
    assert answer.method == "numerical"
    blocked = {"components": {"S": {**shaft, "policy": {"kind": "block", "interval": 30}}}, "system": "S"}
    with pytest.raises(bnmaint.ModelError, match="simulation"):
        bnmaint.evaluate(blocked, at=120, engine="compiled")
