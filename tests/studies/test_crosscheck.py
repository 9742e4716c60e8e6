import dataclasses
from importlib import import_module

import pytest

import bnmaint
from bnmaint.errors import Unsupported

PAIR = "name: Pair\ncomponents: {P: {mttf: 10, mttr: 1, count: 2}}\nsystem: {parallel: [P]}\n"
WORN_STANDBY = {
    "components": {
        "P": {"motif": "aging", "life": {"weibull": {"shape": 2, "scale": 10}}, "times": {"corrective": 5}, "count": 2}
    },
    "system": {"standby": ["P"]},
}
ENGINES = {
    "compiled": "bnmaint.engines.network.compiled",
    "pgmpy": "bnmaint.engines.network.reference",
    "umgf": "bnmaint.engines.umgf",
    "markov": "bnmaint.engines.markov",
    "simulation": "bnmaint.engines.simulation",
}


def corrupt(monkeypatch, engine, factor):
    module = import_module(ENGINES[engine])
    honest = module.evaluate

    def evaluate(*arguments, **options):
        answer = honest(*arguments, **options)
        down = answer.unavailability * factor
        return dataclasses.replace(answer, availability=1 - down, unavailability=down)

    monkeypatch.setattr(module, "evaluate", evaluate)


def test_five_engines_in_one_table(cli, write):
    done = cli("crosscheck", write(PAIR))
    assert done.status == 0
    assert "All 5 engines agree on an availability of 0.991736." in done.out
    found = cli("crosscheck", write(PAIR), "--json", "--tolerance", 0.001).json
    assert found["agree"] is True and list(found["engines"]) == list(ENGINES)
    for name, row in found["engines"].items():
        assert (row["status"], row["reason"]) == ("ok", None)
        assert row["availability"] == pytest.approx(120 / 121, abs=2e-3 if name == "simulation" else 1e-12)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("nonsense", [False, True])
def test_a_corrupt_engine_is_caught_and_named(monkeypatch, cli, write, engine, nonsense):
    corrupt(monkeypatch, engine, float("nan") if nonsense else 1.1 if engine == "simulation" else 1 + 1e-7)
    done = cli("crosscheck", write(PAIR), "--json", "--tolerance", 0.001)
    assert (done.status, done.json["agree"]) == (1, False)
    assert [name for name, row in done.json["engines"].items() if not row["agrees"]] == [engine]
    assert f"disagree: {engine} differs" in cli("crosscheck", write(PAIR), "--tolerance", 0.001).out


def test_skipped_engines_give_their_reasons_and_one_engine_checks_nothing():
    result = bnmaint.crosscheck(WORN_STANDBY, tolerance=0.01)
    assert result.ran == ["simulation"]
    assert all(row["reason"] for row in result.to_dict()["engines"].values() if row["status"] == "skipped")
    assert "is unchecked" in str(result)
    assert list(result.to_frame()["status"]) == ["skipped"] * 4 + ["ok"]


def test_a_model_that_no_engine_takes_is_refused(monkeypatch):
    monkeypatch.setattr("bnmaint.engines.simulation.plan.MOST_COMPONENTS", 1)
    with pytest.raises(Unsupported, match="simulation: 2 components"):
        bnmaint.crosscheck(WORN_STANDBY)


def test_a_bad_tolerance_is_refused(cli, write):
    done = cli("crosscheck", write(PAIR), "--tolerance", 0)
    assert done.status == 2 and "tolerance" in done.err
