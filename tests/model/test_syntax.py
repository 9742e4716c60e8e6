import math
from fractions import Fraction

import pytest

import bnmaint
from bnmaint.model.syntax import exact


def read(text, unit="h", **parameters):
    document = {"time_unit": unit, "parameters": {**parameters, "x": text}, "components": {"a": {"availability": 1}}}
    return bnmaint.load({**document, "system": "a"}).value("parameters.x")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("95%", 0.95),
        ("99,9 %", 0.999),
        ("0,95", 0.95),
        ("0,950", 0.95),
        ("1,5e-3", 0.0015),
        ("010", 10),
        (".5", 0.5),
        ("1E-5", 1e-5),
        ("12 000", 12000),
        ("12\u202f000,5", 12000.5),
        ("1 000,125", 1000.125),
        ("1,000,000", 1e6),
        ("1,000.5", 1000.5),
        ("1.000,5", 1000.5),
        ("1_000", 1000),
        ("8h", 8),
        ("30 min", 0.5),
        ("1,5 d", 36),
        ("2 Years", 17520),
        ("0.5 /y", 0.5 / 8760),
        ("3 per wk", 3 / 168),
        ("1 / 2 y", 1 / 17520),
        ("1 d + 6 h", 30),
        ("1 d 6 h 30 min", 30.5),
        ("(1/2) d", 12),
        ("10^3 d", 24000),
        ("5 / 10^3 d", 5 / 24000),
        ("10^-1 %", 0.001),
        ("2,5 × 10⁻³ /d", 0.0025 / 24),
        ("2x10^-5", 2e-5),
        ("0.5 /Y", 0.5 / 8760),
        ("1 - exp(-1e-20)", 1e-20),
        ("-2 ** 2", -4),
        ("2 ** -1", 0.5),
        ("2 ^ 3 ^ 2", 512),
        ("8 - 3 - 2", 3),
        ("8 / 4 / 2", 1),
        ("2 × (1 − 0,25)", 1.5),
        ("min(3, 1, 2) + max(0, 1)", 2),
        ("max(0,1)", 1),
        ("min(2 min, 1 h)", 1 / 30),
        ("exp(log(sqrt(4)))", 2),
    ],
)
def test_spellings(text, value):
    assert read(text) == pytest.approx(value, rel=1e-15, abs=0)


def test_units_follow_the_time_unit():
    assert read("36 h", "d") == 1.5
    assert read("2 /d", "wk") == pytest.approx(14)


def test_parameters_come_in_any_order_and_before_long_unit_names():
    assert read("a * days", a="b + 1", b=2, days=5) == 15


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,000", "ambiguous"),
        ("12,500 h", "ambiguous"),
        ("min(0,5, 1)", "ambiguous"),
        ("2.10^-5", "ambiguous"),
        ("2 ** 3 d", "ambiguous"),
        ("1 d + 1/2 h", "unlike units"),
        ("2 * D", "unknown number or parameter 'D'"),
        ("1,2,3", "not a number"),
        ("", "nothing"),
        ("1 / 0", "finite"),
        ("1e999", "finite"),
        ("log(-1)", "no value"),
        ("(-8) ** 0.5", "no value"),
        ("nan", "nan"),
        ("3 months", "units are"),
        ("2 3", "not allowed"),
        ("(1 + 2", "too soon"),
        ("__import__('os')", "unknown function"),
        ("x + 1", "loop"),
        ("(" * 100 + "1" + ")" * 100, "limit"),
        ("+".join("1" * 500), "limit"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(bnmaint.ModelError, match=words):
        read(text)


def with_units(key, text):
    parameters = {"life": "2 y", "twice": "2 * life", "rate": "1 / life", "bare": 1e-4}
    return bnmaint.load({"parameters": parameters, "components": {"a": {key: text}}, "system": "a"})


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("mttf", "2 /y"),
        ("failure_rate", "2 y"),
        ("availability", "0.5 h"),
        ("availability", "0.5 /y"),
        ("mttf", "1/2 y"),
        ("mttf", "1 + 1/2 y"),
        ("mttf", "rate"),
        ("failure_rate", "life"),
        ("failure_rate", "life / 2"),
    ],
)
def test_a_unit_of_the_wrong_kind_is_refused(key, text):
    with pytest.raises(bnmaint.ModelError, match="this is a"):
        with_units(key, text)


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("failure_rate", "2 * bare**2 * 8 h", 1.6e-7),
        ("failure_rate", "rate + 1e-4", 1 / 17520 + 1e-4),
        ("mttf", "twice - 40", 35000),
        ("availability", "1 - 8 * rate", 1 - 8 / 17520),
        ("availability", "1 - 8 / y", 1 - 8 / 8760),
        ("unavailability", "bare * y", 0.876),
        ("unavailability", "1 - 0.9 - 0.1", 0),
        ("unavailability", "1 - 0.7 - 0.3", 0),
        ("availability", "1.1 * 1.1 / 1.21", 1),
    ],
)
def test_a_bare_number_may_stand_for_a_time_or_a_rate(key, text, value):
    assert with_units(key, text).value(f"components.a.{key}") == pytest.approx(value, rel=1e-14, abs=0)


def test_a_power_of_ten_that_lost_its_exponent_is_warned_of():
    assert "10^-5" in with_units("failure_rate", "2*10-5").warnings[0].message


@pytest.mark.parametrize(
    ("keys", "demand"),
    [
        ({"availability": 0.5, "capacity": "load / 7"}, "load"),
        ({"availability": 0.5, "capacity": "100 - 99.9"}, 0.7),
        ({"levels": {0: 0.5, "share": 0.5}}, {"load": "rest"}),
        ({"markov": {"states": {"a": "share", "b": 0}, "rates": {"a": {"b": 1}, "b": {"a": 1}}}}, "load"),
    ],
)
def test_capacities_given_by_formulas_are_exact(keys, demand):
    model = {"parameters": {"share": "load / 7", "load": 12345.6789}, "components": {"a": {**keys, "count": 7}}}
    answer = bnmaint.evaluate({**model, "system": {"parallel": ["a"]}, "demand": demand})
    assert answer.availability == pytest.approx(0.5**7)


def test_capacities_are_what_was_meant():
    assert [exact(each) for each in (0.7, 0.1 * 3, 100 / 3)] == [Fraction(7, 10), Fraction(3, 10), Fraction(100, 3)]


@pytest.mark.parametrize(
    ("availability", "down"),
    [
        ("0.999999999999", 1e-12),
        ("0.99999999999999999999", 1e-20),
        ("99.9999999%", 1e-9),
        ("1 - q", 3e-20),
        ("a", 3e-20),
        ("exp(-q)", -math.expm1(-3e-20)),
    ],
)
def test_an_availability_near_one_keeps_the_digits_of_its_unavailability(availability, down):
    model = {
        "parameters": {"q": 3e-20, "a": "1 - q"},
        "components": {"c": {"availability": availability}},
        "system": "c",
    }
    assert bnmaint.evaluate(model).unavailability == pytest.approx(down, rel=1e-12, abs=0)
