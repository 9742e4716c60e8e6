import csv

import pytest
import yaml

import bnmaint
from tests.support.schedules import aging, three_units, with_schedule


@pytest.fixture
def model(write):
    return write(yaml.safe_dump(three_units()))


def test_the_plan_as_json_table_csv_and_picture(cli, model, tmp_path):
    answer = cli("schedule", model, "--json", "--csv", tmp_path / "plan.csv", "--plot", tmp_path / "plan.svg").json
    assert answer["optimal"] and answer["cost"] == pytest.approx(answer["action_cost"] + answer["repair_cost"])
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    assert [(float(row["time"]), row["action"], row["component"]) for row in rows] == [
        (step["time"], step["action"], step["component"]) for step in answer["plan"]
    ]
    picture = (tmp_path / "plan.svg").read_text()
    assert all(words in picture for words in ("floor", "Actions", "Search", rows[0]["action"]))
    again = cli("schedule", model, "--plan", ", ".join(row["action"] for row in rows))
    assert again.status == 0 and f"{answer['cost']:.6g}" in again.out and "No plan is cheaper" not in again.out


def test_a_plan_that_runs_out_ends_with_status_1(cli, model):
    run = cli("schedule", model, "--plan", "fix_C", "--json")
    assert run.status == 1 and not run.json["feasible"] and run.json["cost"] is None
    assert run.json["failure"]["component"] == "A" and run.json["failure"]["time"] > run.json["plan"][0]["time"]
    assert "The plan runs out" in cli("schedule", model, "--plan", "").out


def test_an_impossible_floor_ends_with_status_1_and_is_drawn(cli, write, tmp_path):
    document = with_schedule(
        {"A": aging(2, 3), "shaft": aging(1, 10)}, {"series": ["A", "shaft"]}, 9, 0.9, [("a", "A", 1, 1)]
    )
    run = cli("schedule", write(yaml.safe_dump(document)), "--plot", tmp_path / "lost.svg")
    assert run.status == 1 and "lost at 1.05361 h because of shaft" in run.out
    assert "lost: shaft" in (tmp_path / "lost.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--plan", "new_A,fix_c"], "did you mean 'fix_C'"),
        (["--method", "ants"], "did you mean 'ant'"),
        (["--seconds", "0"], "--seconds must be a number above 0"),
        (["--seconds", "nan"], "--seconds must be a number above 0"),
        (["--iterations", "-1"], "--iterations must be a whole number"),
        (["--plan", "new_A", "--method", "ant"], "keep one"),
    ],
)
def test_bad_options_are_refused(cli, model, arguments, words):
    run = cli("schedule", model, *arguments)
    assert run.status == 2 and words in run.err


def test_the_csv_never_replaces_the_model(cli, model):
    before = model.read_text()
    assert cli("schedule", model, "--csv", model).status == 2 and model.read_text() == before


def test_a_model_without_a_schedule_is_shown_how_to_get_one(cli):
    run = cli("schedule", "multistate_line")
    assert run.status == 2 and "min_reliability" in run.err


def test_an_action_needs_a_component_with_a_life():
    document = with_schedule(
        {"A": aging(2, 3), "B": {"availability": 0.99}}, {"series": ["A", "B"]}, 9, 0.9, [("b", "B", 1, 1)]
    )
    with pytest.raises(bnmaint.ModelError, match=r"(?s)B.*(life|aging)"):
        bnmaint.schedule(document)


def test_actions_on_components_that_a_scenario_drops_are_left_out():
    document = {**three_units(), "scenarios": {"short": {"system": {"series": ["A", "B"]}}}}
    assert "fix_C" not in bnmaint.schedule(document, scenario="short", iterations=1).sequence
    with pytest.raises(bnmaint.ModelError, match="fix_C"):
        bnmaint.schedule(document, scenario="short", plan="fix_C")


def test_names_stay_text_in_the_csv(tmp_path):
    document = with_schedule({"@Échangeur": aging(2, 10)}, "@Échangeur", 5, 0.9, [("=SUM(1,2)", "@Échangeur", 1, 1)])
    bnmaint.schedule(document, plan='"=SUM(1,2)"').to_csv(tmp_path / "plan.csv")
    row = list(csv.reader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))[1]
    assert row[1:3] == ["'=SUM(1,2)", "'@Échangeur"]
