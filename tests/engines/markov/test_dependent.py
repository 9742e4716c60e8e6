import math

import numpy as np
import pytest

import bnmaint
from bnmaint.engines import markov
from bnmaint.errors import ModelError, Unsupported
from tests.support.plain_chains import PlainChain, conditions, dependent

RATES = [(0.02, 0.3), (0.05, 0.1), (0.01, 0.07), (0.04, 0.2)]
NAMES = list("ABCD")
COMPONENTS = {name: {"failure_rate": a, "repair_rate": b} for name, (a, b) in zip(NAMES, RATES, strict=True)}
BLOCKS = [
    ({"standby": NAMES}, {"standby": True}, 1),
    ({"standby": NAMES, "dormant": 0.3, "switch": 0.8}, {"standby": True, "dormant": 0.3, "switch": 0.8}, 1),
    ({"standby": NAMES, "switch": 0, "repair_crews": 2}, {"standby": True, "switch": 0, "crews": 2}, 1),
    (
        {"standby": NAMES, "dormant": 0.5, "switch": 0.9, "repair_crews": 1},
        {"standby": True, "dormant": 0.5, "switch": 0.9, "crews": 1},
        1,
    ),
    ({"series": NAMES, "repair_crews": 1}, {"crews": 1}, 4),
    ({"parallel": NAMES, "load_sharing": 0.7}, {"sharing": 0.7}, 1),
    ({"at_least": 2, "of": NAMES, "load_sharing": 0.4, "repair_crews": 2}, {"sharing": 0.4, "crews": 2}, 2),
]


def evaluate(system, components=COMPONENTS, **more):
    return markov.evaluate(bnmaint.load({"components": components, "system": system, **more}))


@pytest.mark.parametrize(("system", "rules", "needed"), BLOCKS)
def test_blocks_against_a_chain_written_from_the_rules(system, rules, needed):
    def works(state):
        return 4 - len(state[0]) >= needed

    chain, answer = dependent(RATES, **rules), evaluate(system)
    assert answer.unavailability == pytest.approx(1 - chain.probability(works), rel=1e-9)
    assert answer.failure_frequency == pytest.approx(chain.frequency(works), rel=1e-9)
    for i, name in enumerate(NAMES):
        assert answer.components[name].down == pytest.approx(chain.probability(lambda state, i=i: i in state[0]))
    assert evaluate(system, mission_time=30).availability == pytest.approx(chain.probability(works, 30), rel=1e-11)


def test_sixty_identical_machines_and_three_crews():
    weights = np.cumprod([1] + [(60 - down) * 0.004 / (min(down + 1, 3) * 0.1) for down in range(60)])
    law = weights / weights.sum()
    answer = evaluate({"at_least": 50, "of": ["M"], "repair_crews": 3}, {"M": {"mttf": 250, "mttr": 10, "count": 60}})
    assert answer.unavailability == pytest.approx(law[11:].sum(), rel=1e-11)
    assert answer.components["M_7"].down == pytest.approx(law @ np.arange(61) / 60, rel=1e-11)


def test_a_standby_block_delivers_the_running_members_capacity():
    components = {name: {**COMPONENTS[name], "capacity": capacity} for name, capacity in (("A", 10), ("B", 6))}
    answer = evaluate({"standby": ["A", "B"]}, components, demand=8)
    chain = dependent(RATES[:2], standby=True)
    assert answer.availability == pytest.approx(chain.probability(lambda state: state[1] == 0))
    assert answer.failure_frequency == pytest.approx(chain.frequency(lambda state: state[1] == 0))


def test_members_that_are_blocks():
    """A failed changeover to the train fails C, its first component; an idle train's components do not fail."""
    (fail_a, fix_a), _, (fail_c, fix_c), (fail_d, fix_d) = RATES
    table = {
        "A runs": [("train runs, A down", 0.9 * fail_a), ("A and C down", 0.1 * fail_a)],
        "train runs, A down": [("train runs", fix_a), ("A and C down", fail_c), ("A and D down", fail_d)],
        "train runs": [
            ("A runs, C down", 0.9 * fail_c),
            ("A runs, D down", 0.9 * fail_d),
            ("A and C down", 0.1 * fail_c),
            ("A and D down", 0.1 * fail_d),
        ],
        "A and C down": [("A runs, C down", fix_a), ("train runs, A down", fix_c)],
        "A and D down": [("A runs, D down", fix_a), ("train runs, A down", fix_d)],
        "A runs, C down": [("A runs", fix_c), ("A and C down", fail_a)],
        "A runs, D down": [("A runs", fix_d), ("A and D down", fail_a)],
    }
    answer = evaluate({"standby": ["A", {"series": ["C", "D"]}], "switch": 0.9})
    assert answer.availability == pytest.approx(
        PlainChain("A runs", table.get).probability(lambda state: "runs" in state)
    )


def test_a_component_that_is_never_repaired_takes_no_crew():
    components = {"A": COMPONENTS["A"], "X": {"failure_rate": 0.5}}
    answer = evaluate({"parallel": ["A", "X"], "repair_crews": 1}, components, mission_time=1000)
    assert answer.unavailability == pytest.approx(0.02 / 0.32)


def test_enough_crews_leave_cycles_independent():
    pump = {
        "motif": "maintained_cycle",
        "maintenance_type": {"preventive": 0.6},
        "effectiveness": {"corrective_total": 0.5},
        "logistics": {"no_spare": 0.1},
        "times": {
            "up_after_total": 90,
            "up_after_partial": 30,
            "corrective": 40,
            "preventive": 3,
            "logistic_delay": 50,
        },
        "costs": {"corrective": 500, "preventive": 70},
        "count": 3,
    }
    length = 78 + 0.6 * 3 + 0.4 * 45
    answer = evaluate({"parallel": ["P"], "repair_crews": 3}, {"P": pump})
    assert answer.unavailability == pytest.approx((1 - 78 / length) ** 3, rel=1e-12)
    assert answer.costs == pytest.approx((3 * 200 / length, 3 * 42 / length), rel=1e-12)


def test_a_chain_for_each_standing_condition():
    times = {"up_after_total": 100, "corrective": 10, "non_nominal_wear": 3, "ineffective_wear": 2}
    pump = {
        "motif": "maintained_cycle",
        "environment": "site",
        "crew": {"ineffective": 0.2},
        "times": times,
        "count": 2,
    }
    shared = {"site": {"motif": "environment", "non_nominal": 0.3}}
    answer = evaluate({"standby": ["P"], "repair_crews": 1}, {"P": pump}, shared=shared)
    expected = sum(
        chance
        * dependent([(site * a / 100, 0.1), (site * b / 100, 0.1)], 1, standby=True).probability(
            lambda state: state[1] is None
        )
        for (site, a, b), chance in conditions({1: 0.7, 3: 0.3}, {1: 0.8, 2: 0.2}, {1: 0.8, 2: 0.2})
    )
    assert answer.unavailability == pytest.approx(expected, rel=1e-10)


def test_cold_spares_never_repaired_last_as_erlang():
    answer = evaluate({"standby": ["M"]}, {"M": {"failure_rate": 0.01, "count": 5}}, mission_time=300)
    assert answer.availability == pytest.approx(sum(math.exp(-3) * 3**k / math.factorial(k) for k in range(5)))


def test_what_no_chain_can_hold_is_refused_by_name():
    shaft = {"motif": "aging", "life": {"weibull": {"shape": 2, "scale": 100}}, "times": {"corrective": 5}}
    with pytest.raises(Unsupported, match=r"'S'.*weibull.*simulation"):
        evaluate({"standby": ["A", "S"]}, {**COMPONENTS, "S": shaft})
    with pytest.raises(ModelError, match="'A'"):
        evaluate({"standby": [{"series": ["A", "B"]}, {"series": ["A", "C"]}]})
    many = {f"M{i}": {"mttf": 100 + i, "mttr": 5} for i in range(12)}
    with pytest.raises(Unsupported, match=r"more than 150,000 states.*simulation"):
        evaluate({"parallel": list(many), "repair_crews": 1}, many)


def test_standby_blocks_nested_past_the_limit_are_refused():
    block = "c"
    for _ in range(200):
        block = {"standby": [block]}
    with pytest.raises(bnmaint.ModelError, match="limit"):
        bnmaint.evaluate({"components": {"c": {"mttf": 999, "mttr": 1}}, "system": block})
