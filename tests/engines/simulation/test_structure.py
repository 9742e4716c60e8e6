import itertools
import math

import networkx as nx
import pytest

import bnmaint
from bnmaint.engines import simulation
from bnmaint.errors import Unsupported

PUMP = {"failure_rate": 0.01, "repair_rate": 0.1}
Q = 1 / 11


def pumps(system, count=3, **more):
    return {"components": {"P": {**PUMP, "count": count}}, "system": system, **more}


@pytest.mark.parametrize(
    ("system", "unavailability"),
    [
        ({"series": ["P"]}, 1 - (1 - Q) ** 3),
        ({"at_least": 2, "of": ["P"]}, 3 * Q**2 - 2 * Q**3),
        ({"parallel": [{"series": ["P_1", "P_2"]}, {"series": ["P_1", "P_3"]}]}, Q + (1 - Q) * Q**2),
        ({"fails_if": {"xor": ["P_1", "P_2"]}}, 2 * Q * (1 - Q)),
        ({"fails_if": {"and": ["P_1", {"not": "P_2"}]}}, Q * (1 - Q)),
    ],
)
def test_structures(simulated, system, unavailability):
    simulated(pumps(system), unavailability)


def test_frequency_and_components_of_a_pair(simulated):
    answer = simulated(pumps({"parallel": ["P"]}, 2), Q**2, 2e-4)
    assert answer.failure_frequency == pytest.approx(Q**2 * 0.2, rel=0.03)
    assert answer.components["P_2"].down == pytest.approx(Q, rel=0.02)
    assert answer.costs is None


def test_flows_against_networkx(simulated):
    links = {"A": ("s", "a", 7), "B": ("s", "b", 4), "C": ("b", "a", 3), "D": ("a", "t", 2), "E": ("t", "b", 9)}
    demand = {3: 0.4, 8: 0.6}
    down = capacity = shortfall = 0.0
    for ups in itertools.product((0, 1), repeat=5):
        graph = nx.Graph(
            [(a, b, {"capacity": size * up}) for (a, b, size), up in zip(links.values(), ups, strict=True)]
        )
        flow, chance = nx.maximum_flow_value(graph, "s", "t"), math.prod(0.8 if up else 0.2 for up in ups)
        capacity += chance * flow
        down += chance * sum(p for level, p in demand.items() if level > flow)
        shortfall += chance * sum(p * max(level - flow, 0) for level, p in demand.items())
    network = {"from": "s", "to": "t", "links": [[a, b, name] for name, (a, b, _) in links.items()]}
    components = {name: {"availability": 0.8, "capacity": size} for name, (_, _, size) in links.items()}
    answer = simulated({"components": components, "system": {"network": network}, "demand": demand}, down, 4e-3)
    assert answer.mean_capacity == pytest.approx(capacity, rel=0.01)
    assert answer.mean_shortfall == pytest.approx(shortfall, rel=0.02)
    assert answer.failure_frequency is None
    assert any("lent a process" in note for note in answer.notes)


def test_capacities_compare_as_typed(simulated):
    components = {"A": {**PUMP, "capacity": 0.7}, "B": {**PUMP, "capacity": 0.1}}
    simulated({"components": components, "system": {"parallel": ["A", "B"]}, "demand": 0.8}, 1 - (1 - Q) ** 2)


def test_a_common_cause(simulated):
    document = {
        "components": {"P": {"unavailability": 0.05, "count": 2}},
        "common_cause": {"pumps": {"members": ["P"], "beta": 0.1}},
        "system": {"parallel": ["P"]},
    }
    simulated(document, 0.005 + 0.995 * 0.045**2, 1e-4)


def test_a_tiny_unavailability_keeps_its_digits(simulated):
    simulated({"components": {"A": {"unavailability": 1e-19}}, "system": "A"}, 1e-19, 1e-21)


def chain(key, moves, **states):
    return {"components": {"A": {"markov": {"states": states, key: moves}}}, "system": "A"}


def test_the_long_run_of_a_reducible_chain_hangs_on_its_start(simulated):
    moves = {"new": {"worn": 2}, "worn": {"new": 1, "scrapped": 1, "kept": 3}}
    simulated(chain("rates", moves, new="up", worn="up", scrapped="down", kept="up"), 0.25, 5e-3)


def test_a_periodic_chain_in_steps(simulated):
    simulated(chain("steps", {"a": {"b": 1}, "b": {"c": 1}, "c": {"a": 1}}, a="up", b="up", c="down"), 1 / 3)


def test_a_slow_component_starts_warm_beside_a_fast_one(simulated):
    components = {"fast": {"mttf": 1, "mttr": 0.01}, "slow": {"mttf": 3e9, "mttr": 1e9}}
    simulated({"components": components, "system": {"series": ["fast", "slow"]}}, 1 - 0.75 / 1.01, 0.025)


def test_a_cycle_is_weighted_by_time(simulated):
    unit = {
        "motif": "maintained_cycle",
        "maintenance_type": {"preventive": 0.25},
        "effectiveness": {"corrective_total": 0},
        "environment": {"non_nominal": 0.2},
        "times": {
            "up_after_total": 100,
            "up_after_partial": 20,
            "corrective": 8,
            "preventive": 2,
            "non_nominal_wear": 4,
        },
        "costs": {"corrective": 40, "preventive": 8},
    }
    stop, run = 0.75 * 8 + 0.25 * 2, 0.75 * 20 + 0.25 * 100
    cycles = 0.8 / (stop + run) + 0.2 / (stop + run / 4)
    answer = simulated({"components": {"A": unit}, "system": "A"}, stop * cycles)
    assert answer.costs == pytest.approx((30 * cycles, 2 * cycles), rel=0.03)


def test_a_replication_that_cannot_end_is_refused(monkeypatch):
    monkeypatch.setattr("bnmaint.engines.simulation.plan.MOST_EVENTS_IN_REPLICATION", 10_000)
    with pytest.raises(Unsupported, match="10,000 events"):
        simulation.evaluate(bnmaint.load(pumps("P_1", mission_time=1e9)))
