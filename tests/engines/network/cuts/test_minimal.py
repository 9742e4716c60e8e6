import math
import random
from collections import Counter

import numpy as np
import pytest

from bnmaint.engines.network.cuts import minimal, minimal_sets
from bnmaint.engines.network.diagrams import running
from bnmaint.errors import Unsupported
from bnmaint.model.parts import Gate
from tests.support.random_gates import ANY_KIND, COHERENT, leaves, random_gates, truth_table


def enumerated(gates, paths):
    names = leaves(gates)
    table = truth_table(gates, names)
    rows = np.flatnonzero(table["system"] == paths)
    least = []
    for events in sorted((frozenset(name for name in names if table[name][row] == paths) for row in rows), key=len):
        if not any(each <= events for each in least):
            least.append(events)
    return least


@pytest.mark.parametrize("plain_steps", [10**12, 0], ids=["plain", "compiled"])
def test_random_structures_against_enumeration(monkeypatch, plain_steps):
    monkeypatch.setattr(running, "PLAIN_STEPS", plain_steps)
    for seed in range(400):
        rng = random.Random(seed)
        gates = random_gates(rng, COHERENT if seed % 3 == 0 else ANY_KIND, rng.randint(4, 10), rng.randint(1, 9))
        paths = rng.random() < 0.4
        chances = {name: rng.choice((0, 1, 0.1, rng.random(), rng.random(), rng.random())) for name in leaves(gates)}
        expected, family = enumerated(gates, paths), minimal_sets(gates, paths)
        assert family.by_order() == Counter(map(len, expected))
        found = family.likeliest(chances, 10_000)
        assert Counter(map(frozenset, found)) == Counter(expected)
        products = [math.prod(map(chances.get, events)) for events in found]
        assert products == pytest.approx(sorted(products, reverse=True), rel=1e-9, abs=0)


def test_the_likeliest_of_more_sets_than_a_float_can_count():
    trains = [Gate(f"t{i}", "series", tuple(f"c{i}_{j}" for j in range(7))) for i in range(40)]
    gates = {gate.name: gate for gate in trains}
    gates["system"] = Gate("system", "at_least", tuple(gates), 11)
    family = minimal_sets(gates)
    assert family.by_order() == {30: math.comb(40, 30) * 7**30}
    chances = {f"c{i}_{j}": 0.5 * 0.99**i * 0.1**j for i in range(40) for j in range(7)}
    first, second = family.likeliest(chances, 2)
    assert set(first) == {f"c{i}_0" for i in range(30)}
    assert set(second) == {f"c{i}_0" for i in (*range(29), 30)}


def test_the_limit_on_nodes_is_named(monkeypatch):
    monkeypatch.setattr(minimal, "MOST_NODES", 64)
    with pytest.raises(Unsupported, match="limit of 64 nodes"):
        minimal_sets({"system": Gate("system", "at_least", tuple(f"c{i}" for i in range(30)), 15)})
