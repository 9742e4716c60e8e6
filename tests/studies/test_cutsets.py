import itertools
import math
import random
from fractions import Fraction

import networkx as nx
import pytest

import bnmaint

BRIDGE_LINKS = [["a", "c", "A"], ["a", "d", "B"], ["c", "d", "C"], ["c", "b", "D"], ["d", "b", "E"]]
BRIDGE = {
    "components": {name: {"unavailability": q} for name, q in zip("ABCDE", (0.1, 0.2, 0.3, 0.04, 0.05), strict=True)},
    "system": {"network": {"from": "a", "to": "b", "links": BRIDGE_LINKS}},
}


def listed(model, **options):
    return {" ".join(each.events): each.probability for each in bnmaint.cutsets(model, **options).sets}


def test_the_cuts_and_paths_of_a_bridge():
    cuts = listed(BRIDGE)
    assert list(cuts) == ["A B", "B C D", "D E", "A C E"]
    assert list(cuts.values()) == pytest.approx([0.02, 0.0024, 0.002, 0.0015])
    assert listed(BRIDGE, paths=True, top=2) == pytest.approx({"A D": 0.9 * 0.96, "B E": 0.8 * 0.95})
    assert bnmaint.cutsets(BRIDGE, top=0).to_dict()["by_order"] == {"2": 2, "3": 2}


def test_a_common_cause_adds_its_event():
    model = {
        "components": {"P": {"unavailability": 0.05, "count": 2}},
        "common_cause": {"pumps": {"members": ["P"], "beta": 0.1}},
        "system": {"parallel": ["P"]},
    }
    assert listed(model) == pytest.approx({"pumps": 0.005, "P_1 P_2": 0.045**2})
    assert listed(model, paths=True) == pytest.approx({"P_1 pumps": 0.955 * 0.995, "P_2 pumps": 0.955 * 0.995})


def test_a_shared_cause_makes_a_cut_set_likelier_than_its_product():
    exposed = {"motif": "maintained", "environment": "site", "availability": {"total": 1, "non_nominal_factor": 0.5}}
    model = {
        "shared": {"site": {"motif": "environment", "non_nominal": 0.1}},
        "components": {"P": {**exposed, "count": 2}, "V": {"unavailability": 0.01}},
        "system": {"series": ["V", {"parallel": ["P"]}]},
    }
    assert listed(model, top=1) == pytest.approx({"P_1 P_2": 0.1 * 0.25})


def test_a_standby_pair_is_down_as_its_chain_says():
    model = {"components": {"P": {"mttf": 100, "mttr": 10, "count": 2}}, "system": {"standby": ["P"]}}
    assert listed(model) == pytest.approx({"P_1 P_2": 0.005 / (1 + 0.1 + 0.005)})


def random_plant(rng, names):
    """A structure that uses each name once, and its capacity as a function of theirs."""
    if len(names) == 1:
        return names[0], lambda levels: levels[names[0]]
    kind = rng.choice(["series", "parallel", "parallel", "at_least", *["network"] * 4 * (len(names) == 5)])
    if kind == "network":
        links = [[one, other, name] for (one, other, _), name in zip(BRIDGE_LINKS, names, strict=True)]

        def flow(levels):
            graph = nx.Graph([(one, other, {"capacity": levels[name]}) for one, other, name in links])
            return nx.maximum_flow_value(graph, "a", "b")

        return {"network": {"from": "a", "to": "b", "links": links}}, flow
    count = rng.randint(2, min(len(names), 3))
    members, parts = zip(*(random_plant(rng, names[i::count]) for i in range(count)), strict=True)
    least = 2 if kind == "at_least" else 1

    def capacity(levels):
        each = [part(levels) for part in parts]
        return min(each) if kind == "series" else sum(each) * (sum(map(bool, each)) >= least)

    return {"at_least": 2, "of": list(members)} if kind == "at_least" else {kind: list(members)}, capacity


def test_cut_sets_under_a_demand_against_enumeration():
    for seed in range(60):
        rng, paths = random.Random(seed), seed % 3 == 0
        names = list("ABCDE"[: rng.randint(2, 5)])
        ladders = {name: [0, *sorted(rng.sample(range(1, 6), rng.choice((1, 1, 2))))] for name in names}
        ladders["demand"] = sorted(rng.sample(range(8), rng.randint(1, 3)), reverse=True)
        odds = {
            name: [Fraction(i + 1, math.comb(len(each) + 1, 2)) for i in range(len(each))]
            for name, each in ladders.items()
        }
        laws = {
            name: {level / 10: float(p) for level, p in zip(ladders[name], odds[name], strict=True)} for name in ladders
        }
        system, capacity = random_plant(rng, names)
        model = {
            "components": {name: {"levels": laws[name]} for name in names},
            "system": system,
            "demand": laws["demand"],
        }
        # Ranks count the steps from rest: down from the best level for cuts, up from the worst for paths.
        away = {name: each if paths else each[::-1] for name, each in ladders.items()}
        reached = set()
        for ranks in itertools.product(*(range(len(each)) for each in away.values())):
            levels = {name: away[name][rank] for name, rank in zip(away, ranks, strict=True)}
            if (capacity(levels) >= levels["demand"]) == paths:
                reached.add(ranks)
        least = [
            each
            for each in reached
            if not any((*each[:i], r - 1, *each[i + 1 :]) in reached for i, r in enumerate(each))
        ]
        expected = [
            (
                sum(map(bool, ranks)),
                float(math.prod(sum(odds[n][:: 1 if paths else -1][r:]) for n, r in zip(away, ranks, strict=True))),
            )
            for ranks in least
        ]
        found = bnmaint.cutsets(model, top=1000, paths=paths)
        assert found.count == len(expected), seed
        assert sorted((len(each.events), round(each.probability, 11)) for each in found.sets) == sorted(
            (order, round(p, 11)) for order, p in expected
        ), seed
        assert found.by_order == {order: sum(each[0] == order for each in expected) for order, _ in expected}


def test_levels_and_demands_are_named_by_their_bounds():
    model = {
        "components": {"A": {"levels": {0: 0.1, 30: 0.3, 60: 0.6}}, "B": {"capacity": 40, "availability": 0.9}},
        "system": {"parallel": ["A", "B"]},
        "demand": {50: 0.75, 90: 0.25},
    }
    expected = {"A": 0.1, "A <= 30 demand >= 90": 0.1, "A <= 30 B": 0.04, "B demand >= 90": 0.025}
    assert listed(model) == pytest.approx(expected)


def test_a_standby_block_of_unequal_capacities_is_refused_under_a_demand():
    units = {name: {"mttf": 100, "mttr": 10, "capacity": capacity} for name, capacity in (("A", 1), ("B", 2))}
    with pytest.raises(bnmaint.ModelError, match="depends on which member runs"):
        bnmaint.cutsets({"components": units, "system": {"standby": ["A", "B"]}, "demand": 2})


def test_sets_are_listed_without_probabilities_where_only_simulation_has_them():
    worn = {"motif": "aging", "life": {"weibull": {"shape": 2, "scale": 50}}, "times": {"corrective": 2}, "count": 2}
    result = bnmaint.cutsets({"components": {"P": worn}, "system": {"standby": ["P"]}})
    assert result.to_dict()["cut_sets"] == [{"events": ["P_1", "P_2"], "probability": None}]
    assert "no probabilities" in str(result)


def test_the_command(cli, write, tmp_path):
    file = write(
        "components:\n  $a$: {unavailability: 0.01}\n  S: {unavailability: 0.2, count: 3}\n"
        "system: {fails_if: {or: [$a$, {at_least: 2, of: [S]}, {and: [S_1, {not: $a$}, S_2]}]}}"
    )
    run = cli("cutsets", file, "--top", 2, "--plot", tmp_path / "tree.svg")
    assert "4 minimal cut sets" in run.out
    assert "Single points of failure: $a$." in run.out
    assert "2 of 4" in run.out
    assert all(f">{word}<" in (tmp_path / "tree.svg").read_text() for word in ("$a$", "2/3", "AND", "NOT"))
    assert cli("cutsets", file, "--top", -1).status == 2
