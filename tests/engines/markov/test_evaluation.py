import math
from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import bnmaint
from bnmaint.engines import markov
from bnmaint.engines.markov import modules
from bnmaint.errors import Unsupported
from tests.support.plain_chains import independent

RATES = dict(zip("ABCDE", [(0.02, 0.3), (0.05, 0.2), (0.05, 0.2), (0.01, 0.5), (0.1, 0.1)], strict=True))
CAPACITIES = dict(zip("ABCDE", [7, 3, 3, 4, 5], strict=True))
BRIDGE = [["in", "n", "A"], ["in", "s", "B"], ["n", "s", "C"], ["n", "out", "D"], ["s", "out", "E"]]
STRUCTURES = {
    "nested": (
        {"series": ["A", {"parallel": ["B", "C", {"series": ["D", "E"]}]}]},
        lambda a, b, c, d, e: a and (b or c or (d and e)),
    ),
    "vote": ({"at_least": 3, "of": list("ABCDE")}, lambda *up: sum(up) >= 3),
    "repeated": (
        {"parallel": [{"series": ["A", "B", "C"]}, {"series": ["A", "D"]}, "E"]},
        lambda a, b, c, d, e: (a and b and c) or (a and d) or e,
    ),
    "not and xor": (
        {"fails_if": {"or": [{"xor": ["A", "B", "C"]}, {"and": [{"not": "D"}, "E", "A"]}]}},
        lambda a, b, c, d, e: not ((3 - a - b - c) % 2 or (d and not e and not a)),
    ),
    "xor alone": ({"fails_if": {"xor": ["A", "D"]}}, lambda a, b, c, d, e: a == d),
    "bridge": (
        {"network": {"from": "in", "to": "out", "links": BRIDGE}},
        lambda a, b, c, d, e: (a and d) or (b and e) or (c and ((a and e) or (b and d))),
    ),
}


def evaluate(document):
    return markov.evaluate(bnmaint.load(document))


def timed(**more):
    return {
        name: {"failure_rate": failure, "repair_rate": repair, **{key: values[name] for key, values in more.items()}}
        for name, (failure, repair) in RATES.items()
    }


@pytest.fixture(params=["joint chain", "module by module"])
def route(request, monkeypatch):
    if request.param == "module by module":
        monkeypatch.setattr(modules, "_MOST_CELLS_WHOLE", 0)
    return request.param


@pytest.mark.parametrize("name", STRUCTURES)
def test_structures_against_the_written_out_joint_chain(name, route):
    system, works = STRUCTURES[name]
    chain, document = independent(list(RATES.values())), {"components": timed(), "system": system}
    answer = evaluate(document)
    assert answer.availability == pytest.approx(chain.probability(lambda state: works(*state)), rel=1e-12)
    assert answer.failure_frequency == pytest.approx(chain.frequency(lambda state: works(*state)), rel=1e-12)
    assert route in answer.notes[0]
    early = evaluate({**document, "mission_time": 4})
    assert early.availability == pytest.approx(chain.probability(lambda state: works(*state), 4), rel=1e-12)


def test_flow_through_a_network_against_networkx(route):
    def flow(state):
        graph = nx.Graph(
            [(a, b, {"capacity": CAPACITIES[name] * up}) for (a, b, name), up in zip(BRIDGE, state, strict=True)]
        )
        return nx.maximum_flow_value(graph, "in", "out")

    chain, demand = independent(list(RATES.values())), {4: 0.25, 7.5: 0.75}
    flows = {state: flow(state) for state in chain.states}
    answer = evaluate({"components": timed(capacity=CAPACITIES), "system": STRUCTURES["bridge"][0], "demand": demand})
    for found, figure in ((answer.availability, chain.probability), (answer.failure_frequency, chain.frequency)):
        assert found == pytest.approx(sum(p * figure(lambda s, d=d: flows[s] >= d) for d, p in demand.items()))
    capacities = np.array(list(flows.values()))
    assert answer.mean_capacity == pytest.approx(chain.long_run() @ capacities)
    assert answer.mean_shortfall == pytest.approx(
        sum(p * chain.long_run() @ (d - capacities).clip(0) for d, p in demand.items())
    )


@pytest.mark.parametrize(("capacities", "demand"), [((0.7, 0.1), 0.8), ((1e-9, 1e9), "1000000000.000000001")])
def test_capacities_add_as_the_decimals_typed(capacities, demand):
    components = {name: {"availability": 0.9, "capacity": each} for name, each in zip("AB", capacities, strict=True)}
    model = bnmaint.load({"components": components, "system": {"parallel": ["A", "B"]}, "demand": demand})
    both_needed = model.demand.levels[0] > max(each.capacities[0] for each in model.components.values())
    assert markov.evaluate(model).availability == pytest.approx(0.81 if both_needed else 0.9)


def test_identical_components_are_lumped():
    answer = evaluate(
        {"components": {"P": {"mttf": 70, "mttr": 30, "count": 1000}}, "system": {"at_least": 650, "of": ["P"]}}
    )
    assert answer.unavailability == pytest.approx(stats.binom.cdf(649, 1000, 0.7), rel=1e-10)
    assert answer.failure_frequency == pytest.approx(stats.binom.pmf(650, 1000, 0.7) * 650 / 70, rel=1e-10)
    assert "joint chain of 651 states" in answer.notes[0]


def test_an_unavailability_of_1e_22_keeps_its_digits():
    answer = evaluate(
        {"components": {"P": {"failure_rate": 1e-11, "repair_rate": 1, "count": 2}}, "system": {"parallel": ["P"]}}
    )
    assert answer.unavailability == pytest.approx((1e-11 / (1 + 1e-11)) ** 2, rel=1e-13, abs=0)


@pytest.mark.parametrize(("start", "availability"), [("new", 0.75), ("scrapped", 0), ("kept", 1)])
def test_a_reducible_chain_ends_where_its_start_leads(start, availability):
    states = {"new": "up", "worn": "up", "scrapped": "down", "kept": "up"}
    chain = {
        "states": states,
        "rates": {"new": {"worn": 2}, "worn": {"new": 1, "scrapped": 1, "kept": 3}},
        "start": start,
    }
    assert evaluate({"components": {"P": {"markov": chain}}, "system": "P"}).availability == pytest.approx(availability)


def test_a_periodic_chain_in_steps():
    chain = {"states": {"on": "up", "off": "down"}, "steps": {"on": {"off": 1}, "off": {"on": 1}}}
    document = {"components": {"P": {"markov": chain}}, "system": "P"}
    assert (evaluate(document).availability, evaluate(document).failure_frequency) == (0.5, 0.5)
    assert [evaluate({**document, "mission_time": time}).availability for time in (0.9, 1, 1e9)] == [1, 0, 1]


@pytest.mark.parametrize("preventive", [8, 0])
def test_a_cycle_reaches_the_renewal_ratio_and_its_costs(preventive):
    pump = {
        "motif": "maintained_cycle",
        "maintenance_type": {"preventive": 0.6},
        "effectiveness": {"corrective_total": 0.5},
        "environment": {"non_nominal": 0.25},
        "logistics": {"no_spare": 0.1},
        "times": {
            "up_after_total": 900,
            "up_after_partial": 300,
            "corrective": 40,
            "preventive": preventive,
            "logistic_delay": 100,
            "non_nominal_wear": 3,
        },
        "costs": {"corrective": 500, "preventive": 70},
    }
    answer = evaluate({"components": {"P": pump}, "system": "P"})
    run, stop = 0.8 * 900 + 0.2 * 300, 0.6 * preventive + 0.4 * 50
    frequency = 0.75 / (run + stop) + 0.25 / (run / 3 + stop)
    assert answer.unavailability == pytest.approx(frequency * stop, rel=1e-12)
    assert answer.failure_frequency == pytest.approx(frequency, rel=1e-12)
    assert answer.costs == pytest.approx((frequency * 0.4 * 500, frequency * 0.6 * 70), rel=1e-12)


def test_many_local_causes_and_one_that_all_feel():
    def unit(i):
        times = {"up_after_total": 1000, "corrective": 10, "non_nominal_wear": 2, "ineffective_wear": 3}
        return {"motif": "maintained_cycle", "environment": f"room{i}", "crew": "staff", "times": times, "count": 2}

    shared = {f"room{i}": {"motif": "environment", "non_nominal": 0.2} for i in range(40)}
    answer = evaluate(
        {
            "shared": {**shared, "staff": {"motif": "crew", "ineffective": 0.1}},
            "components": {f"P{i}": unit(i) for i in range(40)},
            "system": {"series": [{"parallel": [f"P{i}"]} for i in range(40)]},
        }
    )
    pairs = {(a, b): 1 - (10 / (10 + 1000 / a / b)) ** 2 for a, b in product((1, 2), (1, 3))}
    assert answer.availability == pytest.approx(
        sum(p * (0.8 * pairs[1, crew] + 0.2 * pairs[2, crew]) ** 40 for crew, p in ((1, 0.9), (3, 0.1))), rel=1e-12
    )


def test_probabilities_alone_check_the_structure_only():
    answer = evaluate(
        {
            "components": {"P": {"unavailability": 0.05, "count": 2}},
            "common_cause": {"pumps": {"members": ["P"], "beta": 0.1}},
            "system": {"parallel": ["P"]},
        }
    )
    assert answer.unavailability == pytest.approx(0.005 + 0.995 * 0.045**2)
    assert answer.failure_frequency is None
    assert "only the structure is checked" in answer.notes[-1]


def test_an_aging_component_is_refused_with_the_reason_unless_it_has_no_memory():
    def document(life, **more):
        return {
            "components": {"P": {"motif": "aging", "life": life, "times": {"corrective": 5}, **more}},
            "system": "P",
        }

    assert evaluate(document({"exponential": {"rate": 0.01}})).availability == pytest.approx(100 / 105)
    with pytest.raises(Unsupported, match=r"'P'.*weibull life ages.*simulation"):
        evaluate(document({"weibull": {"shape": 2, "scale": 100}}))
    with pytest.raises(Unsupported, match="fixed times"):
        evaluate(document({"exponential": {"rate": 0.01}}, policy={"kind": "age", "interval": 50}))


def test_a_module_that_is_too_large_is_refused_with_its_size():
    links = [[f"n{i}", f"n{j}", f"L{i}{j}"] for i in range(8) for j in range(i)]
    components = {link[2]: {"availability": 0.9} for link in links}
    with pytest.raises(Unsupported, match=f"{math.prod([2] * 28):,} states.*1,048,576"):
        evaluate({"components": components, "system": {"network": {"from": "n0", "to": "n7", "links": links}}})
