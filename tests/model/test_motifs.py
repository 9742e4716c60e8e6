"""The motif language, on users' own motifs."""

import math

import pytest

import bnmaint

COIN = "motif: coin\nparameters: {p: 0.9}\nnodes:\n  state:\n    states: [down, up]\n    table:\n"


@pytest.fixture
def using(write):
    def load(motif, **keys):
        name = motif.split()[1]
        return bnmaint.load(
            {"motifs": [write(motif, f"{name}.yaml")], "components": {"c": {"motif": name, **keys}}, "system": "c"}
        )

    return load


@pytest.mark.parametrize("engine", ["compiled", "pgmpy", "umgf", "markov"])
def test_the_order_of_states_does_not_matter(using, engine):
    model = using(COIN + "      - then: {up: p, down: rest}\noutput: state")
    assert bnmaint.evaluate(model, engine=engine).availability == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("      - then: {up: q, down: rest}\noutput: state", r"coin.yaml:7.*unknown parameter 'q'"),
        ("      - then: {upp: p}\noutput: state", "did you mean 'up'"),
        ("      - then: {up: 0.5, down: 0.4}\noutput: state", "adds up to 0.9"),
        ("      - then: {up: p, down: p}\noutput: state", "1.8"),
        ("      - then: {up: 2 * p, down: rest}\noutput: state", "1.8"),
        ("      - then: {up: rest, down: rest}\noutput: state", "only one"),
        ("      - then: {up: 1}\noutput: stat", "did you mean 'state'"),
        ("      - then: {up: 1}\n", "give one of output"),
        ("      - {when: {state: up}, then: {up: 1}}\n      - then: {up: 1}\noutput: state", "loop"),
        ("      - then: {up: a, down: rest}\nvalues: {a: b, b: a}\noutput: state", "loop"),
        ("      - {when: {crew: effective}, then: {up: 1}}\nslots: {crew: {}}\noutput: state", "crew = ineffective"),
        (
            "      - then: {up: 1}\n      - {when: {crew: lazy}, then: {up: 1}}\nslots: {crew: {}}\noutput: state",
            "lazy",
        ),
        ("      - then: {up: 1}\nslots: {inner: coin}\noutput: state", "loop"),
        ("      - then: {up: 1}\nextends: coin\noutput: state", "loop"),
        (
            "      - then: {up: 1}\nchecks: [{value: p, at_most: 0.5, message: 'p is {value}'}]\noutput: state",
            "p is 0.9",
        ),
    ],
)
def test_a_faulty_motif_is_refused(using, rest, words):
    with pytest.raises(bnmaint.ModelError, match=words):
        using(COIN + rest)


def test_formulas_that_double_at_each_step_are_refused_at_once(using):
    values = ", ".join(f"v{i + 1}: v{i} * v{i}" for i in range(60))
    with pytest.raises(bnmaint.ModelError, match="limit"):
        using(COIN + f"      - then: {{up: v60, down: rest}}\nvalues: {{v0: p, {values}}}\noutput: state", p=0.5)


def test_rates_may_hang_on_a_slot_and_have_units(using):
    motif = """motif: pipe
slots: {environment: {}}
values:
  failure: [{when: {environment: nominal}, then: 1 / (9 d)}, {then: 1 / (3 d)}]
rates: {failure: failure, repair: 1 /d}
"""
    model = using(motif, environment={"non_nominal": 0.2})
    assert bnmaint.evaluate(model).availability == pytest.approx(0.8 * 0.9 + 0.2 * 0.75)


@pytest.mark.parametrize(("one", "other"), [("k", "K"), ("mttf", "failure_rate")])
def test_setting_one_key_leaves_one_like_it_alone(using, one, other):
    motif = COIN.replace("p: 0.9", f"{one}: 1, {other}: 1") + f"      - then: {{up: {one} * {other}, down: rest}}\n"
    model = using(motif + "output: state", **{one: 0.8})
    assert bnmaint.evaluate(model, set={f"components.c.{other}": 0.5}).availability == pytest.approx(0.4)


def test_an_entry_may_have_a_key_that_spells_a_unit(using):
    motif = """motif: stops
parameters: {jobs: {each: {days: {}}}}
nodes:
  state:
    states: [up, down]
    table: [{then: {up: 1}}]
    then_for_each:
      of: jobs
      table: [{when: {state: up}, then: {down: 0.01 * days, up: rest}}, {then: {down: 1}}]
output: state
"""
    assert bnmaint.evaluate(using(motif, jobs={"a": {"days": 2}})).availability == pytest.approx(0.98)


def test_a_time_that_reads_as_a_rate_is_refused(using):
    with pytest.raises(bnmaint.ModelError, match="this is a time"):
        using("motif: shift\ncycle: {run: 1/2 d, stop: 1}")


def test_a_motif_in_a_slot_sees_its_host_and_may_lie_beside_the_model(write):
    rows = "[{when: {performed: corrective}, then: {total: 0.5, partial: rest}}, {then: {total: 1}}]"
    write(f"motif: own\nnodes: {{s: {{states: [total, partial], table: {rows}}}}}\noutput: s", "own.yaml")
    keys = "maintenance_type: {preventive: 0.2}, effectiveness: {motif: own}, availability: {total: 1, partial: 0}"
    file = write(f"motifs: [.]\ncomponents:\n  c: {{motif: maintained, {keys}}}\nsystem: c")
    assert bnmaint.evaluate(file).availability == pytest.approx(0.2 + 0.8 * 0.5)


def test_a_cycle_can_be_extended(using):
    motif = "motif: tired\nextends: maintained_cycle\nparameters: {fatigue: 2}\ncycle: {run: run / fatigue}"
    assert bnmaint.evaluate(
        using(motif, times={"up_after_total": 180, "corrective": 10})
    ).availability == pytest.approx(0.9)


@pytest.mark.parametrize("engine", ["compiled", "pgmpy"])
def test_a_crew_with_forty_factors(engine):
    factors = {f"f{i}": {"present": 0.1 + i / 100, "factor": 0.99 - i / 1000} for i in range(40)}
    pump = {"motif": "maintained", "crew": {"factors": factors}, "availability": {"total": 1, "ineffective_factor": 0}}
    answer = bnmaint.query({"components": {"c": pump}, "system": "c"}, "c.crew.f3", given={"c": "up"}, engine=engine)
    expected = math.prod(1 - each["present"] * (1 - each["factor"]) for each in factors.values())
    assert answer.evidence_probability == pytest.approx(expected, rel=1e-12)
    assert answer.posteriors["c.crew.f3"]["present"] == pytest.approx(0.13 * 0.987 / (1 - 0.13 * 0.013))
    assert not any("#" in ref.name for ref in answer.model.nodes())
