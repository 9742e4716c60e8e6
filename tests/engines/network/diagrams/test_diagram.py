import random

import numpy as np
import pytest

from bnmaint.engines.network.diagrams import Diagram, building, running
from bnmaint.errors import Unsupported
from bnmaint.model.parts import Gate
from tests.support.random_gates import leaves, random_gates, truth_table


@pytest.fixture(params=["plain", "compiled"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(running, "PLAIN_STEPS", 10**12 if request.param == "plain" else 0)


def close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-10, atol=0)


def structure(*gates):
    return {gate.name: gate for gate in gates}


def grid(side):
    links = [((x, y), (x + dx, y + dy)) for x in range(side) for y in range(side) for dx, dy in ((1, 0), (0, 1))]
    links = [(str(one), str(other)) for one, other in links if max(other) < side]
    random.Random(0).shuffle(links)
    members = tuple(f"link{i}" for i in range(len(links)))
    return structure(Gate("system", "network", members, 0, tuple(links), ("(0, 0)", str((side - 1, side - 1)))))


def test_every_pass_against_enumeration(either_way):
    for seed in range(120):
        rng = random.Random(seed)
        gates = random_gates(rng)
        given = {name: rng.random() < 0.5 for name in rng.sample(list(gates), rng.choice((0, 0, 1, 2)))}
        diagram = Diagram(gates, "system", given=given, watch=gates)
        assert sorted(diagram.inputs) == leaves(gates)
        table = truth_table(gates, diagram.inputs)
        down = 10 ** np.random.default_rng(seed).uniform(-9, 0, (len(diagram.inputs), 2))
        down[0, 1] = 0
        up, seeds = 1 - down, (np.array([0.0, 0.3]), 2.0)
        states = np.array([table[name] for name in diagram.inputs])[:, :, None]
        factors = np.where(states, up[:, None], down[:, None])
        agrees = np.prod([table[name] == state for name, state in given.items()], axis=0)
        top_up, top_down = (table["system"] * agrees)[:, None], (~table["system"] * agrees)[:, None]
        seeded = seeds[0] * top_up + seeds[1] * top_down
        close(diagram.forward(up, down), [(factors.prod(axis=0) * top).sum(axis=0) for top in (top_up, top_down)])
        others = np.array([np.delete(factors, i, axis=0).prod(axis=0) for i in range(len(up))])
        close(diagram.backward(up, down, *seeds), [(others * seeded * side).sum(axis=1) for side in (states, ~states)])
        watched = np.array([table[name] for name in gates])[:, :, None]
        weights = factors.prod(axis=0) * seeded
        close(diagram.joint(up, down, *seeds), [(weights * side).sum(axis=1) for side in (watched, ~watched)])
        rows = np.arange(states.shape[1])
        flipped = np.array([top_up[rows ^ (len(rows) >> (i + 1))] for i in range(len(up))])
        close(diagram.birnbaum(up, down), (others * states * (top_up - flipped.astype(int))).sum(axis=1))


def test_birnbaum_keeps_its_digits_beside_a_large_unavailability():
    gates = structure(Gate("spare", "parallel", ("x", "y", "z")), Gate("system", "series", ("spare", "w", "w")))
    diagram = Diagram(gates, "system")
    down = np.array([0.3 if name == "w" else 1e-12 for name in diagram.inputs])
    close(diagram.birnbaum(1 - down, down)[diagram.inputs.index("x")], 0.7e-24)


def test_a_grid_with_shuffled_links():
    gates = grid(3)
    diagram = Diagram(gates, "system")
    half = np.full(12, 0.5)
    close(diagram.forward(half, half)[0], truth_table(gates, diagram.inputs)["system"].mean())
    assert Diagram(grid(6), "system").size < 10_000


def pairs_listed_apart(count):
    """Two lists of the same pairs' halves come first, which as an order needs 2**count nodes."""
    halves = [Gate(side, "parallel", tuple(f"{side}{i}" for i in range(count))) for side in "ab"]
    pairs = [Gate(f"pair{i}", "parallel", (f"a{i}", f"b{i}")) for i in range(count)]
    return structure(*halves, *pairs, Gate("system", "series", ("a", "b", *(pair.name for pair in pairs))))


def test_a_better_order_than_the_written_one_wins():
    diagram = Diagram(pairs_listed_apart(40), "system")
    half = np.full(80, 0.5)
    assert diagram.size < 1000
    close(diagram.forward(half, half)[0], 0.75**40 - 2 * 0.25**40)


def test_dead_nodes_are_swept_and_the_limit_is_named(monkeypatch):
    monkeypatch.setattr(building, "MOST_NODES", 1 << 12)
    order = [f"{side}{i}" for side in "ab" for i in range(9)]
    half = np.full(18, 0.5)
    close(Diagram(pairs_listed_apart(9), "system", order=order).forward(half, half)[0], 0.75**9 - 2 * 0.25**9)
    with pytest.raises(Unsupported, match="limit of 4,096 nodes"):
        Diagram(pairs_listed_apart(14), "system", order=[f"{side}{i}" for side in "ab" for i in range(14)])
