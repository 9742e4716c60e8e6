import math
from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from scipy import stats

import bnmaint
from bnmaint.engines.umgf import evaluate, terms
from bnmaint.errors import Unsupported
from bnmaint.studies.joining import join
from tests.support.capacities import capacity, demands, exact, random_structure, shortfall_chance


def answer(components, system, **more):
    return evaluate(join(bnmaint.load({"components": components, "system": system, **more}))[0])


def close(value):
    return pytest.approx(value, rel=1e-10, abs=1e-300)


def random_document(seed):
    """Capacities, levels, causes, and a block that is used twice."""
    random = np.random.default_rng(seed)
    while True:
        components = {f"C{k}": random_component(random, seed % 4 > 0) for k in range(random.integers(3, 8))}
        free = [name for name, component in components.items() if not {"capacity", "levels"} & set(component)]
        names, blocks = list(components), {}
        if len(names) > 4:
            blocks["B"] = {"series": [random_structure(random, names[:2], [])]}
            names, free = [*names[2:], "B"], [*free, "B"]
        shared = {name: {"motif": "environment", "non_nominal": 0.1 + 0.2 * k} for k, name in enumerate("xyz")}
        document = {"components": components, "blocks": blocks, "shared": shared}
        document["system"] = random_structure(random, names, free)
        if seed % 4 > 1:
            document["demand"] = [0.8, 0.35, {0: 0.1, 0.4: 0.5, 1.1: 0.3, 9: 0.1}][random.integers(3)]
        try:
            return document, bnmaint.load(document)
        except bnmaint.ModelError as error:
            assert "twice" in str(error)


def random_component(random, sized):
    kind, chance = random.integers(5), round(random.uniform(0.5, 1), 2)
    if kind == 0 and sized:
        return {"levels": {0: 0.1, 0.3: 0.25, float(random.choice([0.7, 1.25])): 0.65}}
    size = {"capacity": float(random.choice([0.1, 0.4, 0.7, 2]))} if sized and random.random() < 0.8 else {}
    if kind < 2:
        return {"availability": [chance, chance, chance, 0, 1][random.integers(5)], **size}
    availability = {"total": chance, "non_nominal_factor": 0.6}
    return {"motif": "maintained", "environment": "xyz"[random.integers(3)], "availability": availability, **size}


def law_of(component, harsh):
    if "levels" in component:
        return list(component["levels"].values())
    up = component["availability"]
    up = up["total"] * (0.6 if harsh[component["environment"]] else 1) if "motif" in component else up
    return [up, 1 - up]


def enumerated(document):
    components, shared = document["components"], document["shared"]
    weights = 0
    for bad in product((0, 1), repeat=len(shared)):
        joint = math.prod(
            abs(1 - each - cause["non_nominal"]) for each, cause in zip(bad, shared.values(), strict=True)
        )
        for component in components.values():
            joint = np.multiply.outer(joint, law_of(component, dict(zip(shared, bad, strict=True))))
        weights = weights + joint
    levels = [list(map(exact, c.get("levels", (c.get("capacity", math.inf), 0)))) for c in components.values()]
    law = defaultdict(float)
    for state, weight in zip(product(*levels), weights.ravel(), strict=True):
        if weight:
            law[capacity(document["system"], dict(zip(components, state, strict=True)), document["blocks"])] += weight
    return dict(sorted(law.items()))


@pytest.mark.parametrize("seed", range(80))
def test_random_structures_against_enumeration(seed):
    document, model = random_document(seed)
    law, found = enumerated(document), evaluate(model)
    assert found.unavailability == close(sum(p * shortfall_chance(document, level) for level, p in law.items()))
    assert found.availability + found.unavailability == close(1)
    if model.has_capacities:
        assert np.array(found.capacity_distribution) == close(np.array([(float(level), p) for level, p in law.items()]))
    if "demand" in document:
        short = sum(p * q * max(need - level, 0) for level, p in law.items() for need, q in demands(document))
        assert found.mean_shortfall == close(short)


@pytest.mark.parametrize("seed", range(8))
def test_long_sums_against_convolution(seed):
    random = np.random.default_rng(seed)
    sizes, ups = random.integers(1, 30, 25).tolist(), random.uniform(0.3, 1, 25).round(2).tolist()
    law = np.ones(1)
    for size, up in zip(sizes, ups, strict=True):
        law = np.convolve(law, [1 - up, *[0] * (size - 1), up])
    components = {
        f"U{k}": {"capacity": size, "availability": up} for k, (size, up) in enumerate(zip(sizes, ups, strict=True))
    }
    demand = sum(sizes) // 2
    halves = [{"at_least": 1, "of": list(components)[k::2]} for k in range(2)]
    found = answer({**components, "bypass": {"availability": 0.25}}, {"parallel": [*halves, "bypass"]}, demand=demand)
    assert found.unavailability == close(0.75 * law[:demand].sum())
    assert dict(found.capacity_distribution) == close({**{k: 0.75 * p for k, p in enumerate(law) if p}, math.inf: 0.25})


def test_a_thousand_units_in_parallel_keep_a_far_tail():
    found = answer({"U": {"count": 1000, "capacity": 0.1, "availability": 0.95}}, {"parallel": ["U"]}, demand=80)
    assert found.unavailability == pytest.approx(stats.binom.cdf(799, 1000, 0.95), rel=1e-9, abs=0)
    assert found.mean_capacity == close(95)


def test_a_hundred_local_causes_under_one_shared_crew():
    shared = {f"room{k}": {"motif": "environment", "non_nominal": 0.2} for k in range(100)}
    availability = {"total": 0.99, "non_nominal_factor": 0.9, "ineffective_factor": 0.95}
    unit = {"motif": "maintained", "count": 2, "crew": "team", "availability": availability}
    components = {f"P{k}": {**unit, "environment": room} for k, room in enumerate(shared)}
    system = {"series": [{"parallel": [name]} for name in components]}
    found = answer(components, system, shared={**shared, "team": {"motif": "crew", "ineffective": 0.3}})
    good, poor = ((1 - 0.8 * (1 - up) ** 2 - 0.2 * (1 - 0.9 * up) ** 2) ** 100 for up in (0.99, 0.99 * 0.95))
    assert found.availability == close(0.7 * good + 0.3 * poor)
    assert found.components["P7_2"].up == close(0.99 * 0.98 * 0.985)


def test_a_self_dual_network_of_fair_links_is_up_half_the_time():
    def junction(row, column):
        return {0: "west", 5: "east"}.get(column, f"{row}_{column}")

    ends = [(junction(r, c), junction(r, c + 1)) for r in range(5) for c in range(5)]
    ends += [(junction(r, c), junction(r + 1, c)) for r in range(4) for c in range(1, 5)]
    network = {"from": "west", "to": "east", "links": [[*pair, f"L_{k}"] for k, pair in enumerate(ends, 1)]}
    assert answer({"L": {"count": len(ends), "availability": 0.5}}, {"network": network}).availability == close(0.5)


def test_a_cycle_is_a_ratio_of_means_given_its_standing_conditions():
    cycle = {
        "motif": "maintained_cycle",
        "environment": {"non_nominal": 0.3},
        "maintenance_type": {"preventive": 0.4},
        "times": {"up_after_total": 100, "corrective": 20, "preventive": 5, "non_nominal_wear": 4},
        "costs": {"corrective": 50, "preventive": 10},
    }
    found = answer({"K": cycle}, "K")
    assert found.availability == close(0.7 * 100 / 114 + 0.3 * 25 / 39)
    assert tuple(found.costs) == close((30 * (0.7 / 114 + 0.3 / 39), 4 * (0.7 / 114 + 0.3 / 39)))


def test_an_aging_unit_runs_for_its_mean_life():
    unit = {"motif": "aging", "life": {"weibull": {"shape": 2, "scale": 100}}, "times": {"corrective": 5}}
    assert answer({"P": unit}, "P").unavailability == close(5 / (5 + 50 * math.sqrt(math.pi)))


def test_rates_at_a_mission_time():
    components = {"A": {"failure_rate": 0.1, "repair_rate": 0.4}, "B": {"failure_rate": 1e-15}}
    down = 0.2 * -math.expm1(-1.5) * 3e-15
    assert answer(components, {"parallel": ["A", "B"]}, mission_time=3).unavailability == close(down)


def test_a_common_cause():
    common = {"both": {"members": ["A", "B"], "beta": 0.3}}
    found = answer({name: {"unavailability": 0.1} for name in "AB"}, {"parallel": ["A", "B"]}, common_cause=common)
    assert found.unavailability == close(0.03 + 0.97 * 0.07**2)


def test_a_standby_block_is_refused_alone_and_taken_as_a_solved_table():
    components = {
        "P": {"count": 2, "failure_rate": 0.01, "repair_rate": 0.1, "capacity": 5},
        "Q": {"availability": 0.9, "capacity": 2},
    }
    system = {"parallel": [{"standby": ["P"], "repair_crews": 1}, "Q"]}
    with pytest.raises(Unsupported, match="Markov"):
        evaluate(bnmaint.load({"components": components, "system": system}))
    up = 1.1 / 1.11
    law = {0: 0.1 * (1 - up), 2: 0.9 * (1 - up), 5: 0.1 * up, 7: 0.9 * up}
    assert dict(answer(components, system).capacity_distribution) == close(law)


def test_capacities_too_fine_for_machine_integers():
    components = {"A": {"availability": 0.5, "capacity": "1e15"}, "B": {"availability": 0.5, "capacity": "1e-9"}}
    assert len(answer(components, {"parallel": ["A", "B"]}).capacity_distribution) == 4


def test_past_its_limit_the_engine_drops_the_distribution_and_then_refuses(monkeypatch):
    monkeypatch.setattr(terms, "MOST_TERMS", 200)
    components = {f"U{k}": {"availability": 0.5, "capacity": 2**k} for k in range(10)}
    found = answer(components, {"parallel": list(components)}, demand=20)
    assert (found.unavailability, found.mean_shortfall) == close((20 / 1024, 210 / 1024))
    assert found.capacity_distribution is None and "left out" in found.notes[0]
    with pytest.raises(Unsupported, match="limit of 200 terms"):
        answer(components, {"parallel": list(components)}, demand=900)


def test_the_ieee_test_system_loses_its_published_hours_and_energy():
    found = evaluate(bnmaint.load("ieee_rts"))
    assert 8736 * found.unavailability == pytest.approx(9.39418, abs=5e-6)
    assert 8736 * found.mean_shortfall == pytest.approx(1176.3, abs=0.05)
