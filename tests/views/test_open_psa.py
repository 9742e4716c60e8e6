import random

import pytest

import bnmaint
from bnmaint.views.open_psa import to_open_psa
from tests.support.random_gates import ANY_KIND, COHERENT, leaves, random_gates
from tests.support.scram import MISSING, SCRAM, scram

AWKWARD = {
    "name": "Station <2>",
    "time_unit": "d",
    "mission_time": 30,
    "components": {
        "Échangeur 2": {"mttf": 100, "mttr": 2, "description": "a & b"},
        "Échangeur_2": {"failure_rate": 0.002},
        "010": {"levels": {0: 0.1, 30: 0.9}},
        "pump": {"mttf": 50, "mttr": 5, "count": 3},
    },
    "common_cause": {"all pumps": {"members": ["pump"], "beta": 0.1}},
    "system": {"series": [{"parallel": ["Échangeur 2", "Échangeur_2", "010"]}, {"at_least": 2, "of": ["pump"]}]},
}


def random_model(seed):
    rng = random.Random(seed)
    gates = random_gates(rng, ANY_KIND if seed % 2 else COHERENT, 8, 5)

    def block(gate):
        members = list(gate.members)
        if gate.kind == "network":
            links = [
                [*ends, member] for ends, member in zip(("ac", "cb", "ad", "db", "cd", "ab"), members, strict=False)
            ]
            return {"network": {"from": "a", "to": "b", "links": links}}
        if gate.kind in ("not", "xor"):
            return {"fails_if": {"not": members[0]} if gate.kind == "not" else {"xor": members}}
        return {"at_least": gate.least, "of": members} if gate.least else {gate.kind: members}

    blocks = {name: block(gate) for name, gate in gates.items()}
    components = {name: {"unavailability": rng.random()} for name in leaves(gates)}
    return {"components": components, "system": blocks.pop("system"), "blocks": blocks}


TWO_VOICES = {
    "components": {"A": {"unavailability": 0.1}, "B": {"unavailability": 0.2}, "C": {"unavailability": 0.3}},
    "blocks": {"alias": {"series": ["A"]}, "one": {"series": ["A", "B"]}, "twin": {"series": ["B", "alias"]}},
}
VOTES = [
    {**TWO_VOICES, "system": {"at_least": 2, "of": voters}} for voters in (["A", "alias", "C"], ["one", "twin", "C"])
]
MODELS = [AWKWARD, *VOTES, *map(random_model, range(16))]
pytestmark = pytest.mark.filterwarnings("ignore::bnmaint.ModelWarning")


def test_our_reader_gets_the_same_tree_back(write):
    for model in map(bnmaint.load, MODELS):
        before, after = bnmaint.cutsets(model), bnmaint.cutsets(write(to_open_psa(model), "t.xml"))
        assert (after.unavailability, after.by_order) == (
            pytest.approx(before.unavailability, rel=1e-12),
            before.by_order,
        )


@pytest.mark.skipif(not SCRAM, reason=MISSING)
def test_scram_gets_our_numbers(write):
    for model in map(bnmaint.load, MODELS):
        ours, [(probability, count)] = bnmaint.cutsets(model), scram(write(to_open_psa(model), "t.xml")).values()
        assert (probability, count) == (pytest.approx(ours.unavailability, rel=1e-5), ours.count)


def test_allowed_names_stay_and_the_others_go_to_labels():
    text = to_open_psa(bnmaint.load(AWKWARD))
    assert 'name="Échangeur_2"' in text
    assert "<label>Échangeur 2: a &amp; b</label>" in text


EXPOSED = {"motif": "maintained", "environment": "site", "availability": {"total": 0.9, "non_nominal_factor": 0.5}}


@pytest.mark.parametrize(
    ("component", "more", "reason"),
    [
        (
            EXPOSED,
            {"shared": {"site": {"motif": "environment", "non_nominal": 0.1}}},
            "shared cause 'site' ties P_1, P_2",
        ),
        ({"availability": 0.9, "capacity": 5}, {"demand": 7}, "capacities"),
        ({"mttf": 9, "mttr": 1}, {"system": {"standby": ["P"]}}, "stand by"),
    ],
)
def test_what_is_no_fault_tree_is_refused_with_the_reason(component, more, reason):
    model = bnmaint.load({"components": {"P": {**component, "count": 2}}, "system": {"parallel": ["P"]}, **more})
    with pytest.raises(bnmaint.ModelError, match=reason):
        to_open_psa(model)
