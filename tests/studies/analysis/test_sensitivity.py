import math

import pytest

import bnmaint
from tests.support.random_models import random_model

PAIR = {
    "parameters": {"life": 1000},
    "components": {
        "P": {"mttf": "life", "mttr": 50, "count": 2},
        "valve": {"availability": 0.99},
        "spare": {"mttf": 1},
    },
    "system": {"series": ["valve", {"parallel": ["P"]}]},
}
MTTR, VALVE = "components.P.mttr", "components.valve.availability"


def pair(life=1000, mttr=50, valve=0.99):
    return valve * (1 - (mttr / (life + mttr)) ** 2)


def by_differences(model, path):
    value = model.value(path)
    less, more = (bnmaint.evaluate(model, set={path: value * factor}).availability for factor in (1 - 1e-5, 1 + 1e-5))
    return (more - less) / (2e-5 * value)


def test_derivatives_and_elasticities_in_closed_form():
    result = bnmaint.sensitivity(PAIR)
    by_life = 0.99 * 2 * 50**2 / 1050**3
    expected = {VALVE: pair() / 0.99, "parameters.life": by_life, "components.P.mttf": by_life, MTTR: -20 * by_life}
    assert result.derivatives == pytest.approx(expected)
    assert next(iter(result.slopes)) == VALVE
    assert result.elasticities[VALVE] == pytest.approx(1)
    assert result.slopes[MTTR].downtime_elasticity == pytest.approx(1000 * by_life / (1 - pair()))


@pytest.mark.parametrize("seed", range(3))
def test_derivatives_against_finite_differences(seed):
    model = bnmaint.load(random_model(seed, capacities=False))
    inside = [(path, x) for path, x in bnmaint.sensitivity(model).slopes.items() if x.value not in (0, 1)]
    for path, slope in inside[:5]:
        assert slope.derivative == pytest.approx(by_differences(model, path), rel=1e-5, abs=1e-9), path


@pytest.mark.parametrize(
    ("block", "key"), [("standby", "switch"), ("standby", "dormant"), ("parallel", "load_sharing")]
)
def test_the_numbers_of_a_dependent_block_have_derivatives(block, key):
    model = bnmaint.load({**PAIR, "system": {block: ["P"], key: 0.6}})
    path = f"system.{key}"
    assert bnmaint.sensitivity(model).derivatives[path] == pytest.approx(by_differences(model, path), rel=1e-5)


def test_the_tornado_solves_each_end_and_moves_an_availability_by_its_complement():
    bars = {bar.path: bar for bar in bnmaint.sensitivity(PAIR, swing="20%").tornado}
    assert list(bars) == [VALVE, "parameters.life", MTTR]
    assert (bars[VALVE].low, bars[VALVE].high) == pytest.approx((0.988, 0.992))
    assert bars[MTTR].change_at_high == pytest.approx(pair(mttr=60) - pair())


def test_a_bar_stops_where_the_model_would_be_invalid():
    model = {"parameters": {"x": 0.48}, "components": {"A": {"unavailability": "x + 0.5"}}, "system": "A"}
    assert bnmaint.sensitivity(model).tornado[0].high == pytest.approx(0.5, abs=1e-6)


def test_a_sweep_takes_units_and_any_spelling():
    sweep = bnmaint.sensitivity(PAIR, sweep="components.P.MTTR", from_="1 d", to="3 d", points=3).sweep
    assert [each.availability for each in sweep.points] == pytest.approx([pair(mttr=each) for each in (24, 48, 72)])


def test_a_sweep_of_a_count_finds_the_least_that_meets_the_target():
    result = bnmaint.sensitivity(PAIR, sweep="components.P.count", from_=1, to=5, target=0.98995)
    assert [each.value for each in result.sweep.points] == [1, 2, 3, 4, 5]
    assert result.crossings[0].needed == 4


def test_a_sweep_marks_its_invalid_points():
    model = {"parameters": {"x": 0.2}, "components": {"A": {"unavailability": "2 * x"}}, "system": "A"}
    result = bnmaint.sensitivity(model, sweep="parameters.x", from_=0, to=1, points=5, target=0.01)
    assert [each["availability"] for each in result.to_dict()["sweep"]["points"]] == [1, 0.5, 0, None, None]
    assert result.crossings[0].needed == pytest.approx(0.495)
    assert "out of range" in str(result)


@pytest.mark.parametrize("target", [0.989, 0.98])
def test_the_value_at_which_a_target_is_just_met(target):
    each = math.sqrt(1 - target / 0.99)
    found = bnmaint.sensitivity(PAIR, target=target).to_dict()["target"]
    assert found["met"] == (target < pair())
    expected = {VALVE: 0.99 * target / pair(), MTTR: 1000 * each / (1 - each), "parameters.life": 50 / each - 50}
    assert found["values"] == pytest.approx(expected, rel=1e-8)


def test_a_target_that_only_a_narrow_peak_meets():
    model = {"parameters": {"x": 1}, "components": {"A": {"unavailability": "0.1 + (x - 3) ** 2 / 100"}}, "system": "A"}
    assert bnmaint.sensitivity(model, target=0.9 - 1e-8).crossings[0].needed == pytest.approx(2.999, rel=1e-8)


def test_a_range_that_meets_the_target_from_its_start():
    assert bnmaint.sensitivity(PAIR, sweep=MTTR, from_=1, to=10, target=0.989).crossings[0].needed == 10


def test_a_target_out_of_reach_says_how_near_it_came():
    result = bnmaint.sensitivity(PAIR, sweep=MTTR, target=0.995)
    assert not result.satisfied
    assert "the best seen is 0.990000" in str(result)


def test_a_tiny_unavailability_keeps_its_digits():
    model = {"components": {"R": {"unavailability": 1e-11, "count": 2}}, "system": {"parallel": ["R"]}}
    result = bnmaint.sensitivity(model)
    assert result.slopes["components.R.unavailability"].downtime_elasticity == pytest.approx(2)
    assert result.tornado[0].change_at_high == pytest.approx(-0.21e-22, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"sweep": "components.P.mtr"}, "components.P.mttr"),
        ({"from_": 1}, "need --sweep"),
        ({"sweep": MTTR, "from_": 5, "to": 5}, "two different ends"),
        ({"sweep": MTTR, "points": 1}, "--points"),
        ({"sweep": VALVE, "to": 2}, "between 0 and 1"),
        ({"target": 99}, "99%"),
        ({"swing": 0}, "above 0"),
    ],
)
def test_bad_questions(asked, words):
    with pytest.raises(bnmaint.ModelError, match=words):
        bnmaint.sensitivity(PAIR, **asked)


@pytest.mark.parametrize(
    ("unit", "demand", "slope"),
    [
        ({"levels": {0: "p", 60: "1 - p"}}, 50, -1),
        ({"levels": {0: "2 * p", 60: 0.6}}, 50, None),
        ({"availability": 0.9, "capacity": 60}, {50: "p", 70: "1 - p"}, 0.9),
        ({"availability": "1 - p", "capacity": "300 * p"}, 50, -1),
        ({"availability": "1 - p", "capacity": "300 * p"}, 60, None),
    ],
)
def test_a_parameter_has_a_derivative_just_where_availability_is_smooth_in_it(unit, demand, slope):
    model = {"parameters": {"p": 0.2}, "components": {"A": unit}, "demand": demand, "system": "A"}
    assert bnmaint.sensitivity(model).derivatives.get("parameters.p") == (slope and pytest.approx(slope))


def test_a_load_sharing_of_zero_has_a_derivative():
    system = {"parallel": ["P"], "load_sharing": 0}
    result = bnmaint.sensitivity({"components": {"P": {"mttf": 90, "mttr": 10, "count": 2}}, "system": system})
    assert result.derivatives["system.load_sharing"] == pytest.approx(-0.01 * 0.99)  # Q = e^s / (99 + e^s)


def test_levels_that_cannot_move_alone_are_named():
    result = bnmaint.sensitivity({"components": {"A": {"levels": {0: 0.1, 60: 0.9}}}, "system": "A"})
    assert not result.derivatives
    assert "components.A.levels.0" in result.notes[0]
