import math

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.sparse import csr_array
from scipy.sparse.linalg import expm_multiply

import bnmaint
from bnmaint.engines.markov import reliability
from tests.support.plain_chains import PlainChain, conditions, dependent, independent

RATES = [(0.02, 0.3), (0.05, 0.2), (0.05, 0.2), (0.01, 0.5), (0.004, 0)]
COMPONENTS = {name: {"failure_rate": a, "repair_rate": b} for name, (a, b) in zip("ABCDE", RATES, strict=True)}
VOTING = {"components": {"C": {"mttf": 1000, "mttr": 10, "count": 3}}, "system": {"at_least": 2, "of": ["C"]}}
SHAFT = {"motif": "aging", "life": {"weibull": {"shape": 2.5, "scale": 100}}, "times": {"corrective": 5}}
STEPS = {"markov": {"states": {"on": "up", "off": "down"}, "steps": {"on": {"off": 0.1}, "off": {"on": 0.5}}}}
TIMES = [0, 3, 40, 500]


@pytest.fixture(params=["chain", "quadrature"])
def mean_by(request, monkeypatch):
    if request.param == "quadrature":
        monkeypatch.setattr(reliability, "_SMALL", 1)


def check(result, cases):
    """`cases` holds (probability, chain, whether a state is up)."""
    for found, figure in ((result.availability, PlainChain.probability), (result.reliability, PlainChain.reliability)):
        expected = [sum(p * figure(chain, works, time) for p, chain, works in cases) for time in TIMES]
        assert found == pytest.approx(expected, rel=1e-9)
    assert result.mttf == pytest.approx(sum(p * chain.mttf(works) for p, chain, works in cases), rel=1e-9)


@pytest.mark.parametrize(
    ("system", "works"),
    [
        (
            {"series": ["A", {"parallel": ["B", "C"]}, {"parallel": ["D", "E"]}]},
            lambda a, b, c, d, e: a and (b or c) and (d or e),
        ),
        (
            {"series": [{"parallel": ["A", "B"]}, {"parallel": ["A", "C"]}, "E"]},
            lambda a, b, c, d, e: (a or (b and c)) and e,
        ),
        ({"at_least": 3, "of": list("ABCDE")}, lambda *up: sum(up) >= 3),
        (
            {"fails_if": {"or": ["D", {"xor": ["B", "C"]}, {"and": ["A", {"not": "E"}]}]}},
            lambda a, b, c, d, e: d and b == c and (a or not e),
        ),
    ],
)
def test_against_the_written_out_joint_chain(system, works, mean_by):
    result = bnmaint.timeline({"components": COMPONENTS, "system": system}, times=TIMES)
    check(result, [(1, independent(RATES), lambda state: works(*state))])


def test_a_random_demand_and_probabilities_alone_are_drawn_once(mean_by):
    components = {name: {**COMPONENTS[name], "capacity": each} for name, each in zip("ABCD", (4, 2, 2, 5), strict=True)}
    model = {
        "components": {**components, "spare": {"availability": 0.6, "capacity": 1}},
        "system": {"series": ["D", {"parallel": ["A", "B", "C", "spare"]}]},
        "demand": {0.5: 0.2, 5: 0.7, 6: 0.1},
    }
    cases = [
        (
            p,
            independent(RATES[:4]),
            lambda s, need=need, spare=spare: min(5 * s[3], np.dot(s[:3], (4, 2, 2)) + spare) >= need,
        )
        for (need, spare), p in conditions(model["demand"], {1: 0.6, 0: 0.4})
    ]
    check(bnmaint.timeline(model, times=TIMES), cases)


def test_standing_conditions_hold_for_the_whole_mission(mean_by):
    times = {"up_after_total": 100, "corrective": 10, "non_nominal_wear": 3, "ineffective_wear": 2}
    pump = {"motif": "maintained_cycle", "environment": "site", "times": times}
    model = {
        "shared": {"site": {"motif": "environment", "non_nominal": 0.3}},
        "components": {"P": {**pump, "crew": {"ineffective": 0.2}, "count": 2}, "V": pump},
        "system": {"series": ["V", {"parallel": ["P"]}]},
    }
    cases = [
        (p, independent([(site * wear / 100, 0.1) for wear in (1, a, b)]), lambda s: s[0] and (s[1] or s[2]))
        for (site, a, b), p in conditions({1: 0.7, 3: 0.3}, {1: 0.8, 2: 0.2}, {1: 0.8, 2: 0.2})
    ]
    check(bnmaint.timeline(model, times=TIMES), cases)


def test_many_standing_conditions_are_solved_apart():
    times = {"corrective": 10, "non_nominal_wear": 3}
    pump = {"motif": "maintained_cycle", "environment": {"non_nominal": 0.2}}
    components = {f"P{life}": {**pump, "times": {**times, "up_after_total": life}} for life in (50, 60, 70, 80)}
    cases = [
        (p, independent([(wear / life, 0.1) for wear, life in zip(wears, (50, 60, 70, 80), strict=True)]), any)
        for wears, p in conditions(*[{1: 0.8, 3: 0.2}] * 4)
    ]
    check(bnmaint.timeline({"components": components, "system": {"parallel": list(components)}}, times=TIMES), cases)


def test_a_chain_large_enough_for_the_sparse_solvers():
    rates = [(0.05 + 0.01 * i, 0.2 - 0.01 * i) for i in range(11)]
    components = {f"C{i}": {"failure_rate": a, "repair_rate": b} for i, (a, b) in enumerate(rates)}
    result = bnmaint.timeline(
        {"components": components, "system": {"at_least": 2, "of": list(components)}}, times=[400]
    )
    chain = independent(rates)
    up = chain.where(lambda state: sum(state) >= 2)
    lasting = expm_multiply(csr_array(chain.generator[up][:, up] * 400), np.ones(up.sum()))[0]
    assert (result.reliability[0], result.mttf) == pytest.approx((lasting, chain.mttf(lambda s: sum(s) >= 2)), rel=1e-9)


def test_a_dependent_block():
    model = {
        "components": COMPONENTS,
        "system": {"standby": list("ABC"), "dormant": 0.3, "switch": 0.9, "repair_crews": 1},
    }
    chain = dependent(RATES[:3], 1, standby=True, dormant=0.3, switch=0.9)
    check(bnmaint.timeline(model, times=TIMES), [(1, chain, lambda state: state[1] is not None)])


def test_a_stiff_system_keeps_its_digits():
    model = {"components": {"C": {"failure_rate": 1e-11, "repair_rate": 1, "count": 2}}, "system": {"parallel": ["C"]}}
    result = bnmaint.timeline(model, times=[100, 5e21])
    assert result.mttf == pytest.approx((1 + 3e-11) / 2e-22, rel=1e-12)
    assert result.unreliability == pytest.approx([2e-22 * 99, -math.expm1(-1)], rel=1e-9, abs=0)


def test_a_large_system_that_is_never_repaired():
    rates = np.linspace(1e-3, 2e-3, 40)
    components = {f"C{i}": {"failure_rate": float(rate)} for i, rate in enumerate(rates)}
    result = bnmaint.timeline({"components": components, "system": {"parallel": list(components)}}, times=[2000])
    assert result.reliability[0] == pytest.approx(1 - np.prod(-np.expm1(-rates * 2000)))
    assert result.mttf == pytest.approx(integrate.quad(lambda t: 1 - np.prod(-np.expm1(-rates * t)), 0, 4e4)[0])


def test_a_system_that_may_never_fail_has_no_finite_mean():
    model = {"components": {**COMPONENTS, "X": {"availability": 0.5}}, "system": {"parallel": ["A", "X"]}}
    result = bnmaint.timeline(model)
    assert result.mttf == math.inf
    assert result.to_dict()["mttf"] is None
    assert result.reliability[-1] == pytest.approx(0.5 + 0.5 * math.exp(-0.02 * result.times[-1]))


def test_a_chain_in_steps_beside_a_continuous_one():
    result = bnmaint.timeline(
        {"components": {**COMPONENTS, "S": STEPS}, "system": {"series": ["S", "A"]}}, times=[0.5, 2.5]
    )
    assert result.reliability == pytest.approx([math.exp(-0.01), 0.81 * math.exp(-0.05)])
    assert result.mttf == pytest.approx(-math.expm1(-0.02) / 0.02 / (1 - 0.9 * math.exp(-0.02)))


def test_two_chains_in_steps_move_at_once():
    result = bnmaint.timeline({"components": {"S": {**STEPS, "count": 2}}, "system": {"parallel": ["S"]}}, times=[1, 2])
    assert result.unreliability == pytest.approx([0.01, 0.01 + 0.81 * 0.01 + 0.18 * 0.05])


def test_life_laws_in_series():
    result = bnmaint.timeline({"components": {"S": {**SHAFT, "count": 2}}, "system": {"series": ["S"]}}, times=[60])
    law = stats.weibull_min(2.5, scale=100 * 2 ** (-1 / 2.5))
    assert (result.reliability[0], result.mttf) == pytest.approx((law.sf(60), law.mean()))
    assert result.method == "numerical"


@pytest.mark.parametrize(
    "components",
    [{"S": {**SHAFT, "count": 2}}, {f"C{i}": {"mttf": 100 + i, "mttr": 50} for i in range(25)}],
    ids=["ages", "too large"],
)
def test_a_reliability_out_of_reach_is_left_out_and_says_so(components):
    model = {"components": components, "system": {"parallel": list(components)}}
    result = bnmaint.timeline(model, times=[60], engine="markov")
    assert result.to_dict()["reliability"] == [None]
    assert 0 < result.unavailability[0] < 0.01
    assert "Reliability is left out" in result.notes[-1]
    assert "--engine simulation" in str(result)


def test_by_default_such_a_reliability_is_simulated_beside_the_chains_availability():
    model = {"components": {"S": {**SHAFT, "policy": {"kind": "age", "interval": 500}}}, "system": "S"}
    result = bnmaint.timeline(model, times=[80], tolerance=0.01, workers=1)
    assert result.availability == bnmaint.timeline(model, times=[80], engine="markov").availability
    assert result.reliability[0] == pytest.approx(math.exp(-(0.8**2.5)), abs=0.03)
    assert result.method == "simulated"
    assert "Only the reliability" in str(result)


@pytest.mark.parametrize("repair", [{}, {"mttr": 5}])
def test_a_common_cause_group_has_a_reliability_when_nothing_is_repaired(repair):
    model = {
        "components": {"P": {"mttf": 100, "count": 2}, "V": {"mttf": 500, **repair}},
        "common_cause": {"pumps": {"members": ["P"], "beta": 0.1}},
        "system": {"series": ["V", {"parallel": ["P"]}]},
    }
    own = -math.expm1(-0.5)
    lasting = math.exp(-0.1) * (1 - 0.1 * own) * (1 - (0.9 * own) ** 2)
    assert bnmaint.timeline(model, times=[50]).reliability == (None if repair else pytest.approx([lasting]))


def test_a_common_cause_group_is_not_shown_as_flat():
    model = {
        "components": {"P": {"mttf": 100, "mttr": 25, "count": 2}},
        "common_cause": {"pumps": {"members": ["P"], "beta": 0.1}},
        "system": {"parallel": ["P"]},
    }
    result, own = bnmaint.timeline(model, times=[0, 20]), 0.2 * -math.expm1(-1)
    assert result.unavailability == pytest.approx([0, 0.1 * own + (1 - 0.1 * own) * (0.9 * own) ** 2])
    assert result.reliability is None


def test_what_no_chain_can_follow_is_simulated_and_says_so():
    model = {"components": {"S": {**SHAFT, "policy": {"kind": "block", "interval": 500}}}, "system": "S"}
    result = bnmaint.timeline(model, times=[80], tolerance=0.01, workers=1)
    assert (result.engine, result.method) == ("simulation", "simulated")
    assert "simulated, because" in result.notes[0]
    assert result.reliability[0] == pytest.approx(math.exp(-(0.8**2.5)), abs=0.03)
    assert "95% interval" in str(result)
    with pytest.raises(bnmaint.ModelError, match="--engine simulation"):
        bnmaint.timeline(model, times=[80], engine="markov")


def test_the_default_range():
    assert bnmaint.timeline(VOTING).times[-1] == 60_000
    assert bnmaint.timeline(VOTING, at="1 y").times[-1] == 8760
    assert bnmaint.timeline(VOTING, until="10 d").times[:2] == (0, 2.4)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--times", "1,-2"], "--times"),
        (["--times", "1,000"], "comma"),
        (["--times", ","], "--times"),
        (["--until", "0"], "--until"),
        (["--times", "1", "--until", "2"], "not both"),
        (["--engine", "umgf"], "markov, simulation"),
        (["--of", "line"], "--diagram"),
        (["--diagram", "states.png", "--of", "lien"], "did you mean 'line'"),
        (["--diagram", "states.txt"], ".png"),
    ],
)
def test_bad_arguments(cli, arguments, words):
    done = cli("timeline", "crusher", *arguments)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


def test_the_command_with_both_pictures(cli, tmp_path):
    curves, states = tmp_path / "curves.svg", tmp_path / "states.svg"
    found = cli("timeline", "crusher", "--times", "248,1 d", "--plot", curves, "--diagram", states, "--json").json
    assert found["reliability"] == pytest.approx([0.9902**248, 0.9902**24])
    assert found["mttf"] == pytest.approx(1 / 0.0098)
    assert found["diagram"]["states"][0]["long_run"] == pytest.approx(0.04138 / 0.05118)
    assert "Reliability R(t)" in curves.read_text()
    assert "line one_down" in states.read_text()


def test_a_diagram_lumps_identical_components_and_refuses_too_many_states(tmp_path):
    chain = bnmaint.timeline(VOTING, times=[1], diagram=tmp_path / "states.svg").diagram.chain
    assert [state.up for state in chain.states] == [1, 1, 0, 0]
    assert chain.moves == pytest.approx(
        {(0, 1): 3e-3, (1, 2): 2e-3, (2, 3): 1e-3, (1, 0): 0.1, (2, 1): 0.2, (3, 2): 0.3}
    )
    with pytest.raises(bnmaint.ModelError, match="--of"):
        bnmaint.timeline(VOTING, set={"components.C.count": 50}, diagram=tmp_path / "states.svg")


def test_an_infinite_mttf_comes_with_its_reason():
    text = str(bnmaint.timeline({"components": {"C": {"availability": 0.9}}, "system": "C"}, times=[10]))
    assert "the availability is 0.900000. The system has a chance of never failing" in text
