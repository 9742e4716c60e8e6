import numpy as np
import pytest

import bnmaint
from bnmaint.studies.batch import Solver

MIXED = {
    "parameters": {"wear": 2, "size": 30},
    "downtime_cost": "100 * wear",
    "shared": {"site": {"motif": "environment", "non_nominal": 0.2}},
    "components": {
        "mill": {
            "motif": "maintained_cycle",
            "environment": "site",
            "times": {"up_after_total": 400, "corrective": 20, "non_nominal_wear": "wear"},
            "costs": {"corrective": 900},
            "cost_rate": 2,
        },
        "shaft": {
            "motif": "aging",
            "life": {"weibull": {"shape": 2.5, "scale": 900}},
            "policy": {"kind": "age", "interval": 400},
            "times": {"corrective": 30, "preventive": 4},
            "costs": {"corrective": 500, "preventive": 60},
        },
        "P": {"mttf": 100, "mttr": 8, "count": 2},
        "belt": {
            "markov": {
                "states": {"new": "up", "worn": "up", "torn": "down"},
                "rates": {"new": {"worn": 0.01}, "worn": {"torn": 0.02}, "torn": {"new": 0.2}},
            }
        },
        "G": {"availability": 0.9, "capacity": "size", "count": 3},
    },
    "demand": 55,
    "system": {"series": ["mill", "shaft", {"standby": ["P"], "switch": 0.9}, "belt", {"parallel": ["G"]}]},
}
MOVES = {
    "parameters.wear": 3.0,
    "parameters.size": 20.0,
    "components.mill.cost_rate": 5.0,
    "components.shaft.policy.interval": 250.0,
    "components.P.mttr": 20.0,
    "components.belt.markov.rates.worn.torn": 0.05,
    "system.series.2.switch": 0.5,
    "demand": 70.0,
}


def test_a_batch_gives_what_each_variant_gives():
    model = bnmaint.load(MIXED)
    figures = Solver(model).one_at_a_time(list(MOVES), np.array(list(MOVES.values())))
    for row, (path, value) in enumerate(MOVES.items()):
        alone = bnmaint.evaluate(model, set={path: value}).to_dict()
        assert figures.down[row] == pytest.approx(alone["unavailability"], rel=1e-10), path
        assert figures.cost[row] == pytest.approx(alone["cost_rate"], rel=1e-10), path


def test_a_number_that_is_not_drawn_follows_its_formula():
    model = bnmaint.load({"parameters": {"q": 0.1}, "components": {"A": {"unavailability": "2 * q"}}, "system": "A"})
    draws = {
        "parameters.q": np.array([0.2, 0.2, np.nan]),
        "components.A.unavailability": np.array([0.05, np.nan, np.nan]),
    }
    assert Solver(model).figures(draws, 3).down == pytest.approx([0.05, 0.4, 0.2])


def test_an_invalid_sample_is_marked_and_the_others_keep_their_places():
    model = bnmaint.load({"components": {"A": {"availability": 0.9}}, "system": "A"})
    figures = Solver(model).figures({"components.A.availability": np.array([0.5, 1.2, 0.7, -1])}, 4)
    np.testing.assert_allclose(figures.up, [0.5, np.nan, 0.7, np.nan])
    assert "1.2 is out of range" in figures.problem.message


@pytest.mark.parametrize("study", ["importance", "sensitivity", "uncertainty", "decide"])
def test_a_model_that_only_simulation_can_price_is_refused_plainly(study):
    shaft = {**MIXED["components"]["shaft"], "policy": {"kind": "modified_block", "interval": 400, "min_age": 100}}
    model = {
        "components": {"shaft": shaft},
        "system": "shaft",
        "uncertain": {"components.shaft.times.corrective": {"uniform": {"low": 10, "high": 50}}},
        "decisions": {"interval": {"vary": "components.shaft.policy.interval", "from": 200, "to": 900}},
    }
    with pytest.raises(bnmaint.ModelError, match=f"no closed form. `{study}` needs exact figures.*bnmaint evaluate"):
        getattr(bnmaint, study)(model)
