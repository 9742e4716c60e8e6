import math

import numpy as np
import pytest
from scipy import stats

import bnmaint
from tests.support.open_psa import TIME, basic, event, gate, one_event, parameter, tag, tree
from tests.support.scram import MISSING, SCRAM, scram

RATE = tag("parameter", name="rate")
TRUE, FALSE = tag("bool", value="true"), tag("bool", value="false")
FULL_TEST = 7e-4, 6e-4, 4e-2, 120.0, 50.0, 0.01, 20.0
# Each as SCRAM reads it too.
EXPRESSIONS = [
    *(tag(name, 0.6) for name in ("abs", "acos", "asin", "atan", "cos", "sin", "sinh", "tan", "tanh", "sqrt", "ceil")),
    *(tag(name, 1.5) for name in ("log", "log10", "floor")),
    *(tag(name, 0.5, 0.2, 0.1) for name in ("add", "sub", "mul", "min", "max", "mean")),
    *(tag("ite", tag(name, 1, other), 0.3, 0.4) for name in ("eq", "df", "lt", "gt", "leq", "geq") for other in (1, 2)),
    tag("div", tag("cosh", 1), tag("pi"), tag("mod", 17, 5)),
    tag("pow", tag("exp", tag("neg", 1)), 2.5),
    tag(
        "switch", tag("case", tag("and", TRUE, FALSE), 0.1), tag("case", tag("or", tag("not", FALSE), FALSE), 0.2), 0.3
    ),
    tag("exponential", 1e-4, TIME),
    tag("exponential", 1e-4, 24),
    tag("GLM", 0, 1e-3, 2e-3, TIME),
    tag("GLM", 0.02, 1e-3, 2e-3, TIME),
    tag("Weibull", 2000, 1.7, 100, TIME),
    tag("Weibull", 2000, 1.7, 5000, TIME),
    *(tag("periodic-test", 7e-4, 120, 50, time) for time in (20, 50, 290, TIME)),
    *(tag("periodic-test", 7e-4, mu, 120, 50, time) for mu in (4e-2, 7e-4) for time in (20, 60, 290, TIME)),
    *(
        tag("periodic-test", *FULL_TEST, available, 0.8, 0.05, time)
        for available in (TRUE, FALSE)
        for time in (20, 60, 300, 310, TIME)
    ),
    tag("uniform-deviate", 0.1, 0.4),
    tag("normal-deviate", 0.3, 0.01),
    tag("lognormal-deviate", 1e-3, 3, 0.95),
    tag("lognormal-deviate", -7, 0.5),
    tag("gamma-deviate", 2, 1e-3),
    tag("beta-deviate", 2, 300),
]


def down(model, **options):
    return bnmaint.evaluate(model, **options).unavailability


@pytest.mark.skipif(not SCRAM, reason=MISSING)
def test_expressions_against_scram(write):
    # SCRAM refuses a function whose whole range is not within 0 and 1.
    events = [basic(f"e{i}", tag("min", tag("max", text, 0), 1)) for i, text in enumerate(EXPRESSIONS)]
    gates = [gate(f"g{i}", event(f"e{i}")) for i in range(len(events))]
    theirs = scram(write(tree(*gates, *events), "each.xml"), "--mission-time", 1000)
    whole = gate("top", tag("and", *(event(f"e{i}") for i in range(len(events)))))
    ours = bnmaint.query(write(tree(whole, *events), "all.xml"), at=1000).posteriors
    for i, text in enumerate(EXPRESSIONS):
        assert ours[f"e{i}"]["down"] == pytest.approx(theirs[f"g{i}"][0], rel=1e-5), text


def group(model, factors):
    members = tag("members", *(tag("basic-event", name=name) for name in "abcd"))
    listed = tag("factors", *(tag("factor", value, level=level) for level, value in factors.items()))
    distribution = tag("distribution", tag("exponential", 1e-5, TIME))
    vote = tag("or", tag("atleast", event("a"), event("b"), event("c"), min=2), event("e"))
    return tree(
        gate("top", vote),
        basic("e", 1e-3),
        tag("define-CCF-group", members, distribution, listed, name="G", model=model),
    )


@pytest.mark.skipif(not SCRAM, reason=MISSING)
@pytest.mark.parametrize(
    ("model", "factors"),
    [
        ("beta-factor", {4: 0.1}),
        ("MGL", {2: 0.1, 3: 0.2, 4: 0.3}),
        ("MGL", {2: 0.1, 3: 0.2}),
        ("alpha-factor", {1: 0.9, 2: 0.06, 3: 0.03, 4: 0.01}),
        ("phi-factor", {1: 0.9, 2: 0.06, 3: 0.03, 4: 0.01}),
    ],
)
def test_common_cause_models_against_scram(write, model, factors):
    file = write(group(model, factors), "t.xml")
    ours, (probability, count) = bnmaint.cutsets(file), scram(file)["top"]
    assert (ours.unavailability, ours.count) == (pytest.approx(probability, rel=1e-5), count)


def test_a_beta_factor_in_closed_form(write):
    q = -math.expm1(-1e-5 * 8760)
    own = 0.9 * q
    expected = 1 - 0.999 * (1 - 0.1 * q) * (1 - 3 * own**2 + 2 * own**3)
    file = write(group("beta-factor", {4: 0.1}), "t.xml")
    assert down(file) == pytest.approx(expected)
    assert [each.events for each in bnmaint.cutsets(file, top=2).sets] == [("G",), ("[a]", "[b]")]


@pytest.mark.parametrize(
    "text",
    [
        tag("exponential", 1e-20, 10),
        tag("GLM", 1e-40, 1e-20, 0, 10),
        tag("sub", 1, tag("exp", tag("neg", 1e-19))),
        tag("Weibull", 1e20, 1, 0, 10),
        tag("periodic-test", 1e-20, 100, 0, 10),
        tag("periodic-test", 1e-20, 0.1, 100, 0, 10),
    ],
)
def test_a_small_probability_keeps_its_digits(write, text):
    assert down(write(one_event(text), "t.xml")) == pytest.approx(1e-19, rel=1e-9, abs=0)


def test_the_mission_time_and_changes(write, cli):
    file = write(one_event(tag("Weibull", tag("div", 1, RATE), 2, 0, TIME), parameter("rate", 1e-4)), "t.xml")
    assert down(file) == pytest.approx(1 - math.exp(-(0.876**2)))
    changed = cli("evaluate", file, "--at", "2 y", "--set", "parameters.rate=1e-5", "--json").json
    assert changed["unavailability"] == pytest.approx(1 - math.exp(-(0.1752**2)))
    assert down(file, set={"components.a.shape": 1}, at=100) == pytest.approx(1 - math.exp(-0.01))
    assert down(file, set={"components.a.unavailability": "5%"}) == pytest.approx(0.05)
    assert "did you mean 'parameters.rate'" in cli("evaluate", file, "--set", "parameters.rat=1").err
    assert "between 0 and 1" in cli("evaluate", file, "--set", "components.a.unavailability=2").err


def test_constant_rates_have_a_timeline(write):
    curves = bnmaint.timeline(write(one_event(tag("exponential", 1e-3, TIME)), "t.xml"), times=[10, 500]).to_dict()
    assert curves["availability"] == pytest.approx([math.exp(-0.01), math.exp(-0.5)])
    assert curves["mttf"] == pytest.approx(1000)


@pytest.mark.parametrize(
    "text",
    [
        tag("periodic-test", RATE, 6e-4, 4e-2, 120.0, 50.0, 0.01, 20.0, FALSE, 0.8, 0.05, 1000),
        tag("periodic-test", RATE, 120, 50, 1000),
        tag("GLM", 0.02, RATE, 2e-3, TIME),
        tag("Weibull", tag("div", 1, RATE), 1.7, 100, 1000),
        tag("ite", tag("gt", RATE, 0), tag("abs", tag("asin", tag("neg", RATE))), 0),
    ],
)
def test_derivatives_against_differences(write, text):
    model = bnmaint.load(write(one_event(text, parameter("rate", 7e-4)), "t.xml"))
    low, high = (down(model, set={"parameters.rate": 7e-4 + step}) for step in (-1e-8, 1e-8))
    assert bnmaint.sensitivity(model).to_dict()["derivatives"]["parameters.rate"] == pytest.approx((low - high) / 2e-8)


SIGMA = math.log(3) / stats.norm.ppf(0.9)


@pytest.mark.filterwarnings("ignore:.*histogram")
@pytest.mark.parametrize(
    ("text", "law"),
    [
        (tag("lognormal-deviate", 1e-3, 3, 0.9), stats.lognorm(SIGMA, scale=1e-3 * math.exp(-(SIGMA**2) / 2))),
        (tag("lognormal-deviate", -7, 0.5), stats.lognorm(0.5, scale=math.exp(-7))),
        (tag("mul", 0.5, tag("gamma-deviate", 2, 2e-3)), stats.gamma(2, scale=1e-3)),
        (tag("beta-deviate", 2, 300), stats.beta(2, 300)),
        (tag("uniform-deviate", 0.1, 0.4), stats.uniform(0.1, 0.3)),
        (tag("normal-deviate", 0.3, 0.01), stats.norm(0.3, 0.01)),
        (
            tag("histogram", 100, tag("bin", 170, 0.1), tag("bin", 200, 0.5)),
            stats.rv_discrete(values=([0.1, 0.5], [0.7, 0.3])),
        ),
    ],
)
def test_a_deviate_stands_for_its_mean_and_is_drawn_by_its_law(write, text, law):
    file = write(one_event(text), "t.xml")
    assert down(file) == pytest.approx(law.mean())
    found = bnmaint.uncertainty(file, samples=20_000, workers=1).to_dict()["availability"]
    np.testing.assert_allclose([1 - found[key] for key in ("p95", "p50", "p05")], law.ppf([0.05, 0.5, 0.95]), rtol=0.05)


@pytest.mark.parametrize(
    "law",
    [
        tag("exponential", RATE, TIME),
        tag("exponential", tag("mul", 2, RATE), TIME),
        tag("exponential", tag("parameter", name="double"), TIME),
        tag("GLM", 0.1, RATE, 0, tag("parameter", name="day")),
    ],
)
def test_a_rate_in_years_is_not_converted_silently(write, law):
    more = parameter("double", tag("mul", 2, RATE)), parameter("day", 24, unit="hours")
    file = write(one_event(law, parameter("rate", 0.01, unit="years-1"), *more), "t.xml")
    with pytest.warns(bnmaint.ModelWarning, match="t.xml:3: .* 'rate' is in years-1 and .* is in hours"):
        down(file)
