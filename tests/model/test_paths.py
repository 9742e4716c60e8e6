import pytest

import bnmaint

PLANT = {
    "parameters": {"n": 2},
    "shared": {"site": {"motif": "environment", "non_nominal": 0.5}},
    "types": {
        "basic": {"motif": "maintained", "availability": {"total": 0.9, "partial": 0.5, "non_nominal_factor": 0.8}},
        "pump": {
            "type": "basic",
            "environment": "site",
            "maintenance_type": {"preventive": 1},
            "effectiveness": {"preventive_total": 0, "preventive_imperfect": 1, "restoration": [1, 1]},
        },
        "valve": {"mttf": 90, "mttr": 10},
    },
    "components": {
        "P": {"type": "pump", "count": "n"},
        "V": {"type": "valve"},
        "L": {"levels": {0: 0.5, 0.5: "rest"}},
    },
    "system": {"series": ["P", "V", "L"]},
    "scenarios": {"sheltered": {"set": {"shared.site.non_nominal": 0}}},
}


def availabilities(changes, **more):
    return {name: each.up for name, each in bnmaint.evaluate(PLANT, set=changes, **more).components.items()}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {"P_1": 0.81, "P_2": 0.81, "V": 0.9, "L": 0.5}),
        ({"types.basic.availability.total": "50%"}, {"P_1": 0.45}),
        ({"components.P_2.availability.total": 0.5}, {"P_1": 0.81, "P_2": 0.45}),
        ({"components.P.effectiveness.restoration.1": 0}, {"P_1": 0.7 * 0.9}),
        ({"types.pump.effectiveness.restoration": "[0]"}, {"P_1": 0.5 * 0.9}),
        ({"components.P_2": {"availability": {"total": 0.5}}}, {"P_1": 0.81, "P_2": 0.45}),
        ({"components.L.levels.0.50": 0.5, "components.L.levels.0.0": "rest"}, {"L": 0.5}),
        ({"components.life": {"mttf": 3}, "components.life.mttr": 1, "system": "life"}, {"life": 0.75}),
        ({"components.P_3": {"availability": 0.6}, "system": "P_3"}, {"P_3": 0.6}),
        ({"parameters.n": 3}, {"P_3": 0.81}),
        ({"components.V.failure_rate": 0.1}, {"V": 0.5}),
        ({"types.valve.repair_rate": 0.1 / 9}, {"V": 0.5}),
        ({"components.V.availability": 0.3}, {"V": 0.3}),
        ({"components.L.levels.0": 0.25, "components.L.levels.0.5": 0.75}, {"L": 0.75}),
        ({"components.W": {"availability": 0.6}, "system": "{parallel: [V, W]}"}, {"W": 0.6}),
    ],
)
def test_set(changes, expected):
    found = availabilities(changes)
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_set_comes_after_the_scenario():
    assert availabilities({"shared.site.non_nominal": 1}, scenario="sheltered")["P_1"] == pytest.approx(0.72)


def test_a_variant_leaves_its_model_alone():
    model = bnmaint.load(PLANT)
    model.variant(set={"types.valve.mttf": 1})
    assert model.variant(at=5).value("components.V.mttf") == 90


def test_set_does_not_leak_through_an_alias(write):
    file = write("components:\n  a: &a {availability: 0.9}\n  b: *a\nsystem: {series: [a, b]}")
    assert bnmaint.evaluate(file, set={"components.a.availability": 0.5}).availability == pytest.approx(0.45)


def test_leaving_a_shared_cause_is_warned_of():
    with pytest.warns(bnmaint.ModelWarning, match="shared.site"):
        assert availabilities({"components.P_1.environment.non_nominal": 0})["P_1"] == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("parameters.m", "unknown parameter"),
        ("types.pomp.availability.total", "did you mean 'pump'"),
        ("components.P_3.availability.total", "unknown component"),
        ("types.pump.observation.mised", "did you mean 'missed'"),
        ("types.pump.effectiveness.restoration.7", "position"),
        ("non_nominal", r"shared\.site\.non_nominal"),
        ("V.mttr", r"whole path: components\.V\.mttr"),
        (7, "unknown key"),
        ("mision_time", "mission_time"),
        ("types..pump", "not a path"),
        ("components", "whole section"),
    ],
)
def test_a_wrong_path_is_refused(path, words):
    with pytest.raises(bnmaint.ModelError, match=words):
        availabilities({path: 0.5})


@pytest.mark.parametrize(
    ("path", "value", "meant"), [("components.v", {"availability": 1}, "V"), ("types.vlave", {"mttf": 1}, "valve")]
)
def test_adding_what_nothing_uses_is_warned_of(path, value, meant):
    with pytest.warns(bnmaint.ModelWarning, match=f"nothing uses; did you mean '{meant}'"):
        availabilities({path: value})


def test_a_changed_copy_does_not_speak_for_the_others():
    model = bnmaint.load(PLANT).variant(set={"components.P_2.availability.total": 0.1})
    assert model.value("components.P.availability.total") == 0.9


def test_a_scenario_may_be_named_by_a_number():
    model = {**PLANT, "scenarios": {2030: {"system": "V"}}}
    assert bnmaint.evaluate(model, scenario=2030).availability == pytest.approx(0.9)


def test_set_is_a_mapping():
    with pytest.raises(bnmaint.ModelError, match="maps each path"):
        availabilities("parameters.n=3")


def test_the_last_part_of_a_node_suggests_the_whole():
    with pytest.raises(bnmaint.ModelError, match=r"P_1\.environment, P_2\.environment"):
        bnmaint.load(PLANT).node("environment")


def test_value_follows_inheritance_and_defaults():
    model = bnmaint.load(PLANT)
    paths = ["components.P_2.availability.total", "types.pump.observation.missed_to_corrective", "downtime_cost"]
    assert [model.value(path) for path in paths] == [0.9, 1, 0]
    assert set(paths) <= set(model.pinned(paths).numbers.paths)
    with pytest.raises(bnmaint.ModelError, match=r"shared\.site\.non_nominal"):
        model.value("components.P.environment.non_nominal")
