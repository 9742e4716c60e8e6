"""Files as people type and save them, and one small bad file for each error."""

import math
import pickle
from datetime import timedelta

import pytest

import bnmaint

GOOD = """name: Chaudière
components:
  brûleur: {availability: 0.9}
  NO:
    availability: 0,8
system: {series: [brûleur, NO]}
"""
PUMP = "components:\n  pump: {availability: 0.9}\n"
TIMED = "components:\n  P: {mttf: 100, mttr: 5, count: 2}\n"
MAINTAINED = "components:\n  pump:\n    motif: maintained\n    availability: {total: 0.9}\n"


@pytest.mark.parametrize(
    "saved",
    [
        *(GOOD.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac_roman")),
        GOOD.replace("\n", "\r\n"),
        GOOD.replace("\n", "\r"),
        GOOD.replace("\n", "  \n\t\n"),
        GOOD.replace("  ", "\u00a0\u00a0"),
        GOOD.replace("û", "u\u0302", 1),
        GOOD.replace("components", "Components").replace("availability", "AVAILABILITY").replace("series", "Series"),
        f"---\n{GOOD}...\n---\n",
        f"```yaml\n{GOOD}```\n",
        GOOD.replace("series", "\u200bseries"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*not UTF-8")
def test_a_file_as_saved(write, saved):
    answer = bnmaint.evaluate(write(saved))
    assert (answer.availability, list(answer.components)) == (pytest.approx(0.72), ["brûleur", "NO"])


def test_anchors_and_merges(write):
    text = "components:\n  a: &a {mttf: 90, mttr: 10}\n  b: {mttr: 30, <<: *a}\n  c: *a\nsystem: {series: [a, b, c]}"
    assert bnmaint.evaluate(write(text)).availability == pytest.approx(0.9 * 0.75 * 0.9)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("", 0, "empty"),
        (f"My model:\n```yaml\n{GOOD}```\n", 2, "Markdown fence"),
        (f"```yaml\n{GOOD}```\ndemand: 5", 1, "Markdown fence"),
        ("```\n" + PUMP + "system: pmup\n```", 4, "did you mean 'pump'"),
        ("components:\n  p: {mttf: 9, description: Pump, north side}\nsystem: p", 2, "quotes"),
        (MAINTAINED + "    environment.non_nominal: 0.1\nsystem: pump", 5, "environment: {non_nominal"),
        ("- a\n- b\n", 1, "a model is a mapping"),
        ("bnmaint: 2\nfuture: 1\n", 1, "format 2"),
        (PUMP, 1, "no `system`"),
        (PUMP + "sistem: pump", 3, "did you mean 'system'"),
        (PUMP + "  pump: {availability: 0.5}\nsystem: pump", 3, "twice"),
        ("components:\n\tpump: {}\n", 2, "tab"),
        ("components:\n  pump: {availability: 0.9\nsystem: pump\n", 2, "close the bracket"),
        ("components:\n  pump: {availability:0.9}\nsystem: pump\n", 2, "space after its colon"),
        ("components:\n  pump: {availability: 0,95}\nsystem: pump", 2, "decimal"),
        ("components:\n  pump: {mttf: 1,5 y, mttr: 1}\nsystem: pump", 2, "decimal"),
        (MAINTAINED + "    effectiveness: {restoration: [0,8]}\nsystem: pump", 5, "decimal"),
        (PUMP + "system: pump\n---\n" + PUMP, 5, "second YAML document"),
        (PUMP + "system: &s {series: [*s]}", 3, "anchor"),
        ("components:\n  a.b: {availability: 0.9}\nsystem: a.b", 2, "dot"),
        ("components:\n  system: {availability: 0.9}\n  a: {mttf: 1}\nsystem: a", 2, "names the whole"),
        ("components:\n  pump: {availability: 0.9, mttf: 5}\nsystem: pump", 2, "not both"),
        ("components:\n  pump: {mttr: 5}\nsystem: pump", 2, "give mttf"),
        ("components:\n  pump:\nsystem: pump", 2, "give a motif"),
        ("components:\n  pump: {type: maintained}\nsystem: pump", 2, "is a motif"),
        ("components:\n  pump: {environment: {}}\nsystem: pump", 2, "needs a motif"),
        ("components:\n  pump: {motif: maintained}\nsystem: pump", 2, "availability.total"),
        ("components:\n  pump: {motif: environment}\nsystem: pump", 2, "up and down"),
        ("components:\n  pump: {motif: aging}\nsystem: pump", 2, "give life"),
        ("components:\n  pump: {levels: {0: 0.5, 5: 0.4}}\nsystem: pump", 2, "0.9"),
        ("components:\n  pump: {levels: {5: 0.5, 5.0: 0.5}}\nsystem: pump", 2, "twice"),
        ("components:\n  c: {markov: {states: {a: up, b: down}, rates: {a: {bb: 1}}}}\nsystem: c", 2, "'b'"),
        ("components:\n  c: {markov: {states: {a: up, b: down}, steps: {a: {a: 0.5, b: 0.2}}}}\nsystem: c", 2, "0.7"),
        ("types:\n  a: {type: a}\ncomponents:\n  c: {type: a}\nsystem: c", 2, "loop"),
        ("parameters: {h: 2}\n" + PUMP + "system: pump", 1, "unit"),
        (MAINTAINED + "    observation: {missed: 0.7, false_alarm: 0.4}\nsystem: pump", 5, "1.1"),
        (
            MAINTAINED + "    effectiveness: {preventive_total: 0.5, preventive_imperfect: 0.2}\nsystem: pump",
            5,
            "restoration",
        ),
        (MAINTAINED + "    effectiveness: {preventive_imperfect: 0.2, restoration: 0}\nsystem: pump", 5, "1.2"),
        (MAINTAINED + "    environment: 0.15\nsystem: pump", 5, "non_nominal"),
        ("shared: {s: {motif: crew}}\n" + MAINTAINED + "    environment: s\nsystem: pump", 6, "cannot fill"),
        (TIMED + "  P_2: {availability: 0.9}\nsystem: {series: [P]}", 2, "P_2"),
        (TIMED + "system: P", 3, "2 copies"),
        (TIMED + "system: {at_least: 3, of: [P]}", 3, "only 2"),
        (TIMED + "system: {at_least: 1.5, of: [P]}", 3, "whole"),
        (TIMED + "system: {series: []}", 3, "empty"),
        (TIMED + "system: [P]", 3, "series"),
        (TIMED + "system: {or: [P]}", 3, "fails_if"),
        (TIMED + "system: {series: [P], switch: 0.9}", 3, "standby"),
        (TIMED + "system: {series: [P_1, {standby: [P]}]}", 3, "'P_1' is in this block"),
        (TIMED + "system: {network: {from: a, to: b, links: [[a, c, P_1], [d, b, P_2]]}}", 3, "no links join"),
        (TIMED + "blocks:\n  x: {series: [P, y]}\n  y: {parallel: [x]}\nsystem: P_1", 4, "x -> y -> x"),
        (PUMP + "system: {standby: [pump]}", 3, "'pump' has no times"),
        (
            "components:\n  s: {availability: 0.9, capacity: 1}\nblocks:\n  b: s\nsystem: {parallel: [b, s]}",
            5,
            "'s'.*twice",
        ),
        (TIMED + "  Q: {mttf: 9, mttr: 5}\ncommon_cause:\n  g: {members: [P, Q], beta: 0.1}\nsystem: Q", 5, "equal"),
        (PUMP + "system: pump\ndemand: {1: 0.5, 2: 0.4}", 4, "0.9"),
        (PUMP + "system: pump\ndemand: {file: load.csv}", 4, "load.csv"),
        (PUMP + "system: pump\nscenarios:\n  base: {}", 5, "as written"),
        (PUMP + "system: pump\nscenarios:\n  s: {system: pmup}", 5, "did you mean 'pump'"),
        (PUMP + "system: pump\nscenarios:\n  s: {set: {components.pump.availability: 2}}", 5, "between"),
        (PUMP + "system: pump\ndecisions:\n  d:\n    o: {set: {components.pomp.availability: 1}}", 6, "pomp"),
        (PUMP + "system: pump\ndecisions:\n  d: {vary: components.pump.availability, from: 1, to: 0}", 5, "below"),
        (PUMP + "system: pump\nuncertain:\n  components.pump.avail: {beta: {a: 1, b: 1}}", 5, "availability"),
        (PUMP + "system: pump\nuncertain:\n  components.pump.availability: {uniform: {low: 0, high: 2}}", 5, "between"),
        (PUMP + "system: pump\nuncertain:\n  components.pump.availability: {beta: {a: 1}}", 5, "give b"),
        ("components:\n  p: {availability: 0.9, count: 1e12}\nsystem: {series: [p]}", 2, "limit"),
        (PUMP + "system: " + "{series: [" * 1100 + "pump" + "]}" * 1100, 3, "limit of 990"),
        (PUMP + "system: " + "[" * 100_000, 3, "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_bad_file_gets_its_line_and_its_cause(write, text, line, words):
    with pytest.raises(bnmaint.ModelError, match=words) as refusal:
        bnmaint.load(write(text))
    assert [problem.line for problem in refusal.value.problems] == [line]


@pytest.mark.parametrize(
    ("text", "availability"),
    [
        (PUMP + "system: {network: {from: 1, to: 3, links: [[1,2,pump],[2,3,pump]]}}", 0.9),
        ("components: {1: {availability: 0.5}, 2: {availability: 0.5}}\nsystem: {series: [1,2]}", 0.25),
        ("components: {null: {availability: 0.5}}\nsystem: null", 0.5),
        ("parameters: {a: 9}\ncomponents: {p: {mttf: max(a, min(a, 3), 2), mttr: 1}}\nsystem: p", 0.9),
        (
            "components: {p: {markov: {states: {a: up, b: 0}, steps: {a: {a: rest, b: 0.25}, b: {a: 1}}}}}\nsystem: p",
            0.8,
        ),
        ("components: {p: {levels: {1000000000000: 0.25, 1000000000001: 0.75}}}\nsystem: p\ndemand: 1e12 + 1", 0.75),
        ("components: {p: {failure_rate: 0, count: 2}}\ncommon_cause: {g: {members: p, beta: 0.1}}\nsystem: p_1", 1),
    ],
)
def test_what_people_type(write, text, availability):
    assert bnmaint.evaluate(write(text)).availability == pytest.approx(availability)


@pytest.mark.parametrize("formula", ["min(0,5, 1)", "min(1, 0,5)", "min(1,5, 2)"])
def test_a_decimal_comma_in_a_formula_is_never_taken_for_two_numbers(write, formula):
    with pytest.raises(bnmaint.ModelError, match=r"ambiguous|quotes"):
        bnmaint.load(write(f"components:\n  p: {{mttf: {formula}}}\nsystem: p"))


def test_a_dict_may_hold_any_iterable_and_durations():
    components = {"a": {"mttf": timedelta(hours=9), "mttr": 1}, "b": {"availability": 0.5}}
    for members in (components.keys(), set(components), iter(components)):
        model = {"components": components, "system": {"series": members}}
        assert bnmaint.evaluate(model).availability == pytest.approx(0.45)


@pytest.mark.parametrize(
    "value", [True, None, math.nan, math.inf, 10**5000, 1j, b"1"], ids=lambda each: type(each).__name__
)
def test_a_value_that_is_no_number_is_refused(value):
    with pytest.raises(bnmaint.ModelError, match=r"components\.a\.mttf"):
        bnmaint.load({"components": {"a": {"mttf": value}}, "system": "a"})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PUMP + "system: pump\ndiscount_rate: 8%", "8% /y"),
        ("components: {p: {markov: {states: {a: up, b: down, c: up}, rates: {a: {b: 1}}}}}\nsystem: p", "states.c"),
    ],
)
def test_what_is_hardly_meant_is_warned_of(write, text, words):
    (warning,) = bnmaint.load(write(text)).warnings
    assert words in str(warning)


def test_a_common_cause_member_with_no_repair_needs_a_mission_time(write):
    text = (
        "components: {p: {mttf: 9, repair_rate: 0, count: 2}}\ncommon_cause: {g: {members: p, beta: 0.1}}\nsystem: p_1"
    )
    with pytest.raises(bnmaint.ModelError, match="never repaired"):
        bnmaint.evaluate(write(text))


def test_deep_structures(write):
    text = PUMP + "system: " + "{series: [{parallel: [" * 240 + "pump" + "]}]}" * 240
    assert bnmaint.evaluate(write(text)).availability == pytest.approx(0.9)
    blocks = "blocks:\n  b0: pump\n" + "".join(f"  b{i + 1}: {{series: [b{i}]}}\n" for i in range(999))
    assert bnmaint.evaluate(write(f"{PUMP}{blocks}system: b999")).availability == pytest.approx(0.9)
    with pytest.raises(bnmaint.ModelError, match="limit of 1,000"):
        bnmaint.load(write(f"{PUMP}{blocks}system: {{series: [{{parallel: [b999]}}]}}"))


def test_aliases_are_never_expanded(write):
    blocks = "".join(f"  b{i + 1}: &b{i + 1} {{series: [{', '.join([f'*b{i}'] * 9)}]}}\n" for i in range(30))
    model = bnmaint.load(write(f"{PUMP}blocks:\n  b0: &b0 {{series: [pump]}}\n{blocks}system: b30"))
    assert len(model.gates) < 100


def test_a_slot_with_no_effect_is_warned_of_only_where_it_is_used(write):
    file = write(MAINTAINED + "    environment: {non_nominal: 0.2}\n  other: {availability: 0.5}\nsystem: pump")
    with pytest.warns(bnmaint.ModelWarning, match=r"model.yaml:5.*non_nominal_factor"):
        bnmaint.evaluate(file)
    assert bnmaint.load(file).variant(set={"system": "other"}).warnings == ()


def test_a_component_that_is_never_repaired_needs_a_mission_time(write):
    file = write("components:\n  pump: {failure_rate: 0.5 /y}\nsystem: pump")
    with pytest.raises(bnmaint.ModelError, match="mission_time"):
        bnmaint.evaluate(file)
    assert bnmaint.evaluate(file, at="2 y").availability == pytest.approx(0.36787944117144233)


def test_a_model_can_be_sent_to_another_process():
    model = pickle.loads(pickle.dumps(bnmaint.load("water_heater")))
    assert bnmaint.evaluate(model, scenario="redundant").availability == pytest.approx(0.978008220599859)
