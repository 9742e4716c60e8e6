"""Sizes and magnitudes past the reach of enumeration, against closed forms."""

import gc
import math
import weakref
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import binom

import bnmaint
from bnmaint.engines.network import compiled
from bnmaint.engines.network.compiled import compiling, limits, meshes
from bnmaint.errors import Unsupported
from tests.support import plant

DOWN = {"system": "down"}


def digits(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


def load(components, system, **more):
    return bnmaint.load({"components": components, "system": system, **more})


def bridge(a, b, c, d, e):
    links = [["s", "n", a], ["s", "m", b], ["n", "m", c], ["n", "t", d], ["m", "t", e]]
    return {"network": {"from": "s", "to": "t", "links": links}}


def exposed(cause, total=0.99, factor=0.9, **more):
    return {
        "motif": "maintained",
        "environment": cause,
        "availability": {"total": total, "non_nominal_factor": factor},
        **more,
    }


def sites(count, chance=0.2):
    return {f"site{i}": {"motif": "environment", "non_nominal": chance} for i in range(count)}


@pytest.mark.parametrize("areas", [1, 70])
def test_the_plant_against_its_formula(areas):
    model = bnmaint.load(plant.plant(600, areas))
    (up,), (harsh,) = plant.by_formula(600, areas)
    assert compiled.evaluate(model).availability == digits(up)
    assert compiled.query(model, None, DOWN).nodes["site"]["non_nominal"] == digits(0.15 * (1 - harsh) / (1 - up))
    draws = np.random.default_rng(0).uniform(0.01, 0.3, (3, 500))
    values = model.numbers.vary(dict(zip((plant.NON_NOMINAL, plant.MISSED, plant.NO_SPARE), draws, strict=True)))
    assert compiled.batch(model, values).up == digits(plant.by_formula(600, areas, *draws)[0])


def test_an_outage_that_underflows_is_still_diagnosed():
    units = {"a": {"unavailability": 1e-3, "count": 200}, "b": {"unavailability": 1e-3, "count": 199}}
    model = load({**units, "c": {"unavailability": 3e-3}}, {"series": [{"parallel": ["a"]}, {"parallel": ["b", "c"]}]})
    answer = compiled.query(model, ["a_1", "c"], DOWN)
    assert answer.nodes["a_1"]["down"] == digits(0.25 + 0.75e-3)
    assert answer.evidence_probability == 0 and "10^-599.40" in answer.notes[0]
    found = compiled.forcing(model)
    assert found.diagnostic[found.names.index("c")] == digits(0.75 + 0.25 * 3e-3)


def test_thousands_of_observations():
    count = 3000
    model = load({"u": exposed("site0", 0.5, 0.999, count=count)}, {"parallel": ["u"]}, shared=sites(1))
    given = {f"u_{i + 1}": ("up", "down")[i % 3 == 0] for i in range(count)}
    odds = 0.25 * 0.999**2000 * 1.001**1000
    assert compiled.query(model, ["site0"], given).nodes["site0"]["non_nominal"] == digits(odds / (1 + odds))


def test_underflow_within_a_diagram():
    """Each stage needs one of two neighbours, which makes one long diagram."""
    count, up = 500, 0.01
    stages = [{"parallel": [f"u_{i}", f"u_{i + 1}"]} for i in range(1, count)]
    model = load({"u": {"availability": up, "count": count}}, {"series": stages})
    after_up, after_down = Fraction(1), Fraction(1)
    for _ in range(count - 1):
        after_up, after_down = after_up + 99 * after_down, after_up
    expected = float(after_up / (after_up + 99 * after_down))
    assert compiled.query(model, ["u_1"], {"system": "up"}).nodes["u_1"]["up"] == digits(expected)


@pytest.mark.parametrize("system", [{"parallel": ["a", "b"]}, bridge("a", "b", "c", "d", "e")])
def test_impossible_evidence(system):
    model = load({name: {"availability": 0.9} for name in ("abcde" if "network" in system else "ab")}, system)
    for given, do in [
        ({"a": "down", "b": "down", "system": "up"}, {}),
        ({"a": "up"}, {"a": "down"}),
        (DOWN, {"system": "up"}),
    ]:
        with pytest.raises(bnmaint.ModelError, match="impossible"):
            compiled.query(model, None, given, do)


def test_impossible_for_some_samples_only():
    model = load({"a": {"availability": 0.9}, "b": {"availability": 0.8}}, {"parallel": ["a", "b"]})
    found = compiled.batch(model, model.numbers.vary({"components.a.availability": [1, 0.75]}), {"a": "down"})
    assert found.evidence.tolist() == [0, 0.25]
    assert np.isnan(found.up[0]) and found.up[1] == digits(0.8)


@pytest.mark.parametrize(
    ("block", "slope", "more"),
    [
        ({"parallel": ["r_1", "r_2", "r_3", "r_4", "r_5"]}, 1e-44, {}),
        ({"at_least": 3, "of": ["r"]}, 6e-22, {}),
        (bridge("r_3", "r_2", "r_1", "r_4", "r_5"), 2e-22, {}),
        ({"parallel": ["r"]}, 6e-22, {"demand": 3}),
    ],
)
def test_a_tiny_importance_beside_a_weak_part(block, slope, more):
    relays = {"unavailability": 1e-11, "count": 5} | ({"capacity": 1} if more else {})
    model = load({"weak": {"availability": 0.7}, "r": relays}, {"series": ["weak", block]}, **more)
    found = compiled.forcing(model)
    assert found.birnbaum[1] == digits(0.7 * slope, 1e-9)
    assert found.gain[1] == digits(0.7 * slope * 1e-11, 1e-9)


def test_derivatives_of_a_tiny_unavailability():
    model = load({"r": {"failure_rate": 1e-11, "repair_rate": 1, "count": 2}}, {"parallel": ["r"]})
    slopes = dict(zip(model.numbers.paths, compiled.gradient(model), strict=True))
    assert compiled.evaluate(model).unavailability == digits(1e-22)
    assert compiled.evaluate(model).failure_frequency == digits(2e-22)
    assert (slopes["components.r.failure_rate"], slopes["components.r.repair_rate"]) == digits((-2e-11, 2e-22))


def test_importance_in_a_system_that_is_almost_never_up():
    model = load({"u": {"availability": 0.5, "count": 300}}, {"series": ["u"]})
    assert compiled.forcing(model).birnbaum == digits(np.full(300, 0.5**299))


def test_a_thousand_levels_deep():
    blocks, up = {"b0": "u_1"}, 0.9
    for level in range(1, 1000):
        blocks[f"b{level}"] = {("series", "parallel")[level % 2]: [f"b{level - 1}", f"u_{level + 1}"]}
        up = 1 - (1 - up) * 0.1 if level % 2 else up * 0.9
    model = load({"u": {"availability": 0.9, "count": 1000}}, "b999", blocks=blocks)
    assert compiled.evaluate(model).availability == digits(up)
    assert compiled.query(model, None, DOWN, {"b3": "up"}).nodes["b998"]["down"] == digits(1)


@pytest.mark.parametrize("least", [2, 1700, 1999])
def test_a_wide_vote(least):
    model = load({"u": {"availability": 0.85, "count": 2000}}, {"at_least": least, "of": ["u"]})
    answer = compiled.evaluate(model)
    assert answer.availability == digits(binom.sf(least - 1, 2000, 0.85))
    assert answer.unavailability == digits(binom.cdf(least - 1, 2000, 0.85))


@pytest.mark.parametrize("graded", [False, True])
def test_causes_that_cut_across_two_trains(graded):
    count, more = 60, {"capacity": 5} if graded else {}
    components = {f"{train}{i}": exposed(f"site{i}", **more) for train in "ab" for i in range(count)}
    trains = {train: {"series": [f"{train}{i}" for i in range(count)]} for train in "ab"}
    model = load(
        components, {"parallel": ["a", "b"]}, blocks=trains, shared=sites(count), **({"demand": 5} if graded else {})
    )
    one, both = (0.99 * 0.98) ** count, (0.99**2 * (0.8 + 0.2 * 0.81)) ** count
    assert compiled.evaluate(model).availability == digits(2 * one - both)
    assert compiled.query(model, None, {"a": "up"}).nodes["b"]["up"] == digits(both / one)


def test_causes_that_overlap_in_a_ring():
    count = 100
    components = {f"{side}{i}": exposed(f"site{(i + (side == 'b')) % count}") for side in "ab" for i in range(count)}
    model = load(components, {"series": [{"parallel": [f"a{i}", f"b{i}"]} for i in range(count)]}, shared=sites(count))
    down = 1 - 0.99 * np.array([1, 0.9])
    transfer = (1 - np.outer(down, down)) * [0.8, 0.2]
    assert compiled.evaluate(model).availability == digits(np.trace(np.linalg.matrix_power(transfer, count)))


def test_many_common_causes_in_one_diagram():
    """The same tree, with each common event written out as an event of its own."""
    count = 30
    pairs = {f"g{i}": {"members": [f"a{i}", f"b{i}"], "beta": 0.1} for i in range(count)}

    def events(names, chance):
        return {name: {"unavailability": chance} for name in names}

    def tree(event):
        cuts = [{"and": [event("a", i), event("b", j)]} for i in range(count) for j in (i, i + 1) if j < count]
        return {"fails_if": {"or": cuts}}

    names = [f"{side}{i}" for side in "ab" for i in range(count)]
    grouped = load(events(names, 0.02), tree(lambda side, i: f"{side}{i}"), common_cause=pairs)
    written = load(events(names, 0.018) | events(pairs, 0.002), tree(lambda side, i: {"or": [f"{side}{i}", f"g{i}"]}))
    ours, theirs = (compiled.query(model, ["g7"], DOWN) for model in (grouped, written))
    assert ours.evidence_probability == digits(theirs.evidence_probability)
    assert ours.nodes["g7"] == digits(theirs.nodes["g7"])


def test_a_thousand_units_against_thousands_of_demands():
    demand = {level / 2: 1 / 4000 for level in range(2001, 6001)}
    model = load({"u": {"availability": 0.9, "capacity": 3, "count": 1000}}, {"parallel": ["u"]}, demand=demand)
    capacities = 3 * np.arange(1001)
    law, gaps = binom.pmf(np.arange(1001), 1000, 0.9), np.subtract.outer(list(demand), capacities)
    answer = compiled.evaluate(model)
    assert answer.unavailability == digits((gaps > 0).mean(axis=0) @ law)
    assert answer.mean_shortfall == digits(np.maximum(gaps, 0).mean(axis=0) @ law)
    assert answer.mean_capacity == digits(2700)


def test_capacities_too_fine_for_machine_integers():
    components = {"a": {"availability": 0.9, "capacity": 1e12}, "b": {"availability": 0.8, "capacity": 1e-12}}
    for system in ({"parallel": ["a", "b"]}, {"at_least": 1, "of": ["a", "b"]}):
        answer = compiled.evaluate(load(components, system, demand=1e-12))
        assert answer.availability == digits(0.98)
        assert [chance for _, chance in answer.capacity_distribution] == digits([0.02, 0.08, 0.18, 0.72])


def test_a_distribution_past_the_limit_is_left_out(monkeypatch):
    monkeypatch.setattr(limits, "MOST_WORK", 5000)
    components = {f"u{i}": {"availability": 0.5, "capacity": 2**i} for i in range(20)}
    answer = compiled.evaluate(load(components, {"parallel": list(components)}, demand=6))
    assert answer.unavailability == digits(6 / 2**20)
    assert answer.capacity_distribution is None and "left out" in answer.notes[0]


def test_entangled_causes_are_refused():
    count = 40
    pairs = [(i, j) for i in range(count) for j in range(i)]
    components = {f"u{i}-{j}": exposed(f"site{i}") for pair in pairs for i, j in (pair, pair[::-1])}
    model = load(
        components, {"series": [{"parallel": [f"u{i}-{j}", f"u{j}-{i}"]} for i, j in pairs]}, shared=sites(count)
    )
    with pytest.raises(Unsupported, match=r"limit of [\d,]+ .*simulation"):
        compiled.evaluate(model)


def test_too_many_blocks_are_left_out_with_a_note(monkeypatch):
    def refuse(*_):
        raise Unsupported("too many")

    monkeypatch.setattr(meshes.Mesh, "watched", refuse)
    blocks = {name: {"series": list(name)} for name in ("ab", "bc", "ca")}
    model = load({name: {"availability": 0.5} for name in "abc"}, {"parallel": list(blocks)}, blocks=blocks)
    answer = compiled.query(model, None, DOWN)
    assert dict(answer.nodes) == {name: {"up": 0.25, "down": 0.75} for name in "abc"} | {"system": {"up": 0, "down": 1}}
    assert "left out" in answer.notes[0] and "ab" not in answer.nodes and len(answer.nodes) == 4
    with pytest.raises(Unsupported, match="too many"):
        compiled.query(model, ["ab"], DOWN)


def test_what_needs_a_chain_is_refused_by_name():
    model = load({"p": {"mttf": 10, "mttr": 1, "count": 2}}, {"standby": ["p"]})
    with pytest.raises(Unsupported, match="Markov chain"):
        compiled.evaluate(model)
    model = load(
        {"p": {"markov": {"states": {"a": "up", "b": "up", "c": "down"}, "rates": {"a": {"b": 1}, "b": {"c": 1}}}}}, "p"
    )
    with pytest.raises(Unsupported, match=r"components\.p.*Markov chain"):
        compiled.evaluate(model)


def test_the_frequency_is_left_out_where_its_sum_does_not_hold():
    timed = {name: {"mttf": 9, "mttr": 1} for name in "ab"}
    assert compiled.evaluate(load(timed, {"series": ["a", "b"]})).failure_frequency == digits(0.81 * 2 / 9)
    for model in (
        load(timed, {"fails_if": {"xor": ["a", "b"]}}),
        load(timed, {"series": ["a", "b"]}, mission_time=3),
        load({**timed, "b": {"availability": 0.9}}, {"series": ["a", "b"]}),
    ):
        assert compiled.evaluate(model).failure_frequency is None


def test_a_mission_with_and_without_repair():
    model = load({"a": {"failure_rate": 0.1}, "b": {"mttf": 4, "mttr": 1}}, {"series": ["a", "b"]}, mission_time=2)
    assert compiled.evaluate(model).availability == digits(math.exp(-0.2) * (0.8 + 0.2 * math.exp(-2.5)))


def test_a_model_is_compiled_once_and_then_forgotten(monkeypatch):
    built, compiler = [], compiling._Compiler
    monkeypatch.setattr(compiling, "_Compiler", lambda *arguments: built.append(1) or compiler(*arguments))
    model = bnmaint.load(plant.plant(4))
    for given in ({}, DOWN, {"c1.logistics": "delayed"}):
        compiled.query(model, None, given)
    compiled.forcing(model)
    assert len(built) == 1
    held = weakref.ref(model)
    del model
    gc.collect()
    assert held() is None
