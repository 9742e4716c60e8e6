import math

import pytest
from scipy.stats import binom

import bnmaint


def marginal(network, node, **evidence):
    from pgmpy.inference import VariableElimination

    return VariableElimination(network).query([node], evidence, show_progress=False)


def test_pgmpys_own_inference_gives_the_water_heater():
    network = bnmaint.to_pgmpy("water_heater", scenario="redundant")
    assert network.check_model()
    assert marginal(network, "system").get_value(system="up") == pytest.approx(0.978008220599859)
    assert network.get_parents("system") == ["R1", "R2"]
    assert network.states["R1.observation"] == ["detected", "missed", "false_alarm"]


def test_a_network_of_cycles_is_weighted_by_time():
    keys = {"logistics": {"no_spare": 0.5}, "times": {"up_after_total": 10, "corrective": 1, "logistic_delay": 18}}
    model = {"components": {"c": {"motif": "maintained_cycle", **keys}}, "system": "c"}
    network = bnmaint.to_pgmpy(model)
    assert network.check_model()
    assert marginal(network, "system").get_value(system="up") == pytest.approx(10 / (10 + 1 + 9))
    assert marginal(network, "c.logistics").values[1] == pytest.approx(29 / (29 + 11))
    forced = bnmaint.to_pgmpy(model, do={"c.logistics.spare": "available"})
    assert marginal(forced, "system").get_value(system="up") == pytest.approx(10 / 11)


@pytest.mark.parametrize(
    ("count", "system", "down"),
    [
        (70, {"series": ["c"]}, 1 - 0.7**70),
        (100, {"at_least": 60, "of": ["c"]}, binom.cdf(59, 100, 0.7)),
        (40, {"parallel": ["c"]}, 0.3**40),
    ],
)
def test_wide_gates_make_small_tables(count, system, down):
    model = {"components": {"c": {"availability": 0.7, "count": count}}, "system": system}
    assert max(table.values.size for table in bnmaint.to_pgmpy(model).cpds) < 4000
    assert bnmaint.evaluate(model, engine="pgmpy").unavailability == pytest.approx(down, rel=1e-10, abs=0)


def test_capacities_add_as_decimals():
    parts = {"a": {"availability": 0.9, "capacity": 0.7}, "b": {"availability": 0.8, "capacity": 0.1}}
    answer = bnmaint.evaluate({"components": parts, "system": {"parallel": ["a", "b"]}, "demand": 0.8}, engine="pgmpy")
    assert answer.availability == pytest.approx(0.72)
    assert dict(answer.capacity_distribution) == pytest.approx({0: 0.02, 0.1: 0.08, 0.7: 0.18, 0.8: 0.72})
    assert answer.mean_shortfall == pytest.approx(math.fsum([0.02 * 0.8, 0.08 * 0.7, 0.18 * 0.1]))


def test_a_negated_fault_beside_a_capacity():
    parts = {"a": {"availability": 0.9}, "c": {"availability": 0.9, "capacity": 1}}
    model = {"components": parts, "system": {"series": [{"fails_if": {"not": "a"}}, "c"]}}
    assert bnmaint.evaluate(model, engine="pgmpy").availability == pytest.approx(0.1 * 0.9)


def test_a_model_too_large_is_refused_by_name():
    model = {"components": {"c": {"availability": 0.7, "count": 50_000}}, "system": {"series": ["c"]}}
    with pytest.raises(bnmaint.ModelError, match="too large for pgmpy"):
        bnmaint.evaluate(model, engine="pgmpy")
