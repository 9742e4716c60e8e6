import pytest

NAME = "$x_{$ <b>"
MODEL = f"""
downtime_cost: 100
parameters: {{effort: 2}}
components:
  "{NAME}": {{unavailability: 0.2 / effort, cost_rate: effort}}
  B: {{motif: maintained, environment: {{non_nominal: 0.2}}, availability: {{total: 0.99, non_nominal_factor: 0.9}}}}
system: {{series: ["{NAME}", B]}}
scenarios:
  alone: {{system: B}}
uncertain:
  "components.{NAME}.cost_rate": {{uniform: {{low: 1, high: 3}}}}
  components.B.environment.non_nominal: {{beta: {{a: 2, b: 8}}}}
decisions:
"""
MENU = f'  unit: {{old: {{}}, "{NAME}": {{set: {{parameters.effort: 4}}}}}}'
DIAL = "  effort: {vary: parameters.effort, from: 1, to: 20}"


@pytest.mark.parametrize(
    ("decisions", "arguments", "in_picture", "in_text"),
    [
        (MENU, ["importance"], "$x_{$ &lt;b&gt;", "B.environment"),
        (MENU, ["sensitivity"], "number lowered", "Elasticity"),
        (MENU, ["sensitivity", "--sweep", "parameters.effort", "--target", "0.9"], "met at 2.7641", "= 2.764103"),
        (MENU, ["uncertainty", "--samples", "200"], "alone (better in 100%)", "Beats the base"),
        (MENU, ["decide", "--samples", "50", "--min-availability", "0.9"], "$x_{$ &lt;b&gt;", "Is feasible"),
        (DIAL, ["decide"], "best: 4.405", "Any effort from"),
    ],
)
def test_each_command_prints_and_draws(cli, write, tmp_path, decisions, arguments, in_picture, in_text):
    done = cli(arguments[0], write(MODEL + decisions), *arguments[1:], "--plot", tmp_path / "out.svg")
    assert (done.status, done.err) == (0, "")
    assert in_text in done.out
    assert in_picture in (tmp_path / "out.svg").read_text()


def test_plans_without_costs_are_drawn_as_a_ranking(cli, write, tmp_path):
    text = "components: {A: {availability: 0.9}}\nsystem: A\n"
    text += "decisions: {unit: {old: {}, new: {set: {components.A.availability: 0.97}}}}"
    assert cli("decide", write(text), "--plot", tmp_path / "out.svg").status == 0
    assert "0.030000" in (tmp_path / "out.svg").read_text()


@pytest.mark.parametrize("arguments", [["decide", "--budget", "1"], ["sensitivity", "--target", "0.9999"]])
def test_what_cannot_be_met_ends_with_status_1_and_its_json(cli, write, arguments):
    done = cli(arguments[0], write(MODEL + MENU), *arguments[1:], "--json")
    assert done.status == 1
    assert done.json["method"] == "exact"
