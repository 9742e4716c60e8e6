import random

import numpy as np

from bnmaint.engines.network.diagrams import find_modules, simplify
from bnmaint.engines.network.diagrams.modules import gates_below
from bnmaint.model.parts import Gate
from tests.support.random_gates import ANY_KIND, leaves, random_gates, truth_table

MOSTLY_PLAIN = ("series", "parallel") * 4 + ("at_least",)


def samples(count):
    for seed in range(count):
        rng = random.Random(seed)
        yield rng, random_gates(rng, MOSTLY_PLAIN if seed % 3 else ANY_KIND, rng.randint(3, 9), rng.randint(2, 14))


def test_the_top_and_the_kept_gates_keep_their_truth_tables():
    for rng, gates in samples(700):
        keep = rng.sample(list(gates), rng.choice((0, 0, 1, 2)))
        simpler = simplify(gates, keep)
        assert leaves(simpler) == leaves(gates)
        assert list(simpler)[-1] == "system"
        before, after = truth_table(gates, leaves(gates)), truth_table(simpler, leaves(gates))
        for name in (*keep, *(gates.keys() & simpler.keys())):
            np.testing.assert_array_equal(after[name], before[name])


def test_modules_are_the_gates_whose_descendants_have_no_other_parent():
    for _, gates in samples(300):
        expected = set()
        for name in gates:
            inner = gates_below(gates, name, ())
            below = {member for gate in inner.values() for member in gate.members}
            if not any(below.intersection(gate.members) for other, gate in gates.items() if other not in inner):
                expected.add(name)
        assert find_modules(gates) == expected


def test_a_supply_shared_by_two_trains_is_factored_out():
    trains = [Gate(f"train_{x}", "series", ("power", f"pump_{x}")) for x in "ab"]
    gates = {gate.name: gate for gate in (*trains, Gate("system", "parallel", ("train_a", "train_b")))}
    members = [member for gate in simplify(gates).values() for member in gate.members]
    assert members.count("power") == 1
