"""What holds for every command: its help, its library function, its JSON and its refusals."""

import inspect
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from typer.main import get_command

import bnmaint
from bnmaint.cli.app import COMMANDS, build

NAMES = [name for names in COMMANDS.values() for name in names]
PARSERS = get_command(build()).commands
READERS = [name for name in NAMES if name not in COMMANDS["Start"]]
ON_A_MODEL = [name for name in READERS if name not in COMMANDS["Read data"]]
REFERENCE = (Path(__file__).parents[2] / "docs/commands.md").read_text("utf-8")

# Markup for rich, a sequence that clears the screen, and a formula for matplotlib.
NAME = "[red]P\x1b[2J$x^$[/red]"
SHOWN = r"[red]P\x1b[2J$x^$[/red]"
PLANT = {
    "name": NAME,
    "downtime_cost": 100,
    "components": {NAME: {"mttf": 90, "mttr": 10}, "valve": {"mttf": 400, "mttr": 4}},
    "system": {"series": [NAME, "valve"]},
    "scenarios": {NAME: {"set": {"components.valve.mttr": 2}}},
    "decisions": {"repair": {"slow": {}, NAME: {"set": {"components.valve.mttr": 1}, "cost_rate": 0.1}}},
    "uncertain": {f"components.{NAME}.mttr": {"uniform": {"low": 5, "high": 15}}},
}
WEARING = {
    "motif": "aging",
    "life": {"weibull": {"shape": 3, "scale": 100}},
    "policy": {"kind": "age", "interval": 50},
    "costs": {"corrective": 10, "preventive": 1},
}
WORN = {"name": NAME, "components": {NAME: WEARING}, "system": NAME}
ACTIONS = {"overhaul": {"component": NAME, "restoration": 1, "cost": 1}}
PLANNED = {
    **WORN,
    "components": {NAME: {"motif": "aging", "life": WEARING["life"]}},
    "schedule": {"horizon": 60, "min_reliability": 0.9, "actions": ACTIONS},
}
FILES = {
    "plant.yaml": json.dumps(PLANT),
    "worn.yaml": json.dumps(WORN),
    "planned.yaml": json.dumps(PLANNED),
    "log.csv": f"unit,failed,restored\n{NAME},2025-01-02,2025-01-03\nvalve,2025-01-20,2025-01-22\n",
    "lives.csv": "hours\n480\n720\n576\n600\n432\n792\n",
    "orders.csv": "spare\nmissing\navailable\navailable\n",
    "modes.csv": f"id,item,mode,severity,occurrence,detection\n1,{NAME},leak,4,3,2\n2,valve,jam,2,2,2\n",
}

# A quick run of each command, and keys that its JSON must have. The explorer serves until it is stopped.
RUNS = {
    "new": ("starter.yaml", "file"),
    "motifs": ("", "motifs"),
    "examples": ("", "examples"),
    "schema": ("", "$schema properties"),
    "evaluate": ("plant.yaml", "availability unavailability engine method components failure_frequency cost_rate"),
    "compare": ("plant.yaml", "scenarios"),
    "query": ("plant.yaml --given system=down", "availability evidence_probability posteriors priors"),
    "importance": ("plant.yaml", "components causes"),
    "sensitivity": ("plant.yaml", "derivatives elasticities tornado"),
    "uncertainty": ("plant.yaml --samples 200 --workers 1", "availability drivers scenarios"),
    "timeline": ("plant.yaml --times 1,10", "times availability reliability mttf"),
    "cutsets": ("plant.yaml", "count by_order cut_sets"),
    "crosscheck": ("plant.yaml --tolerance 0.01 --workers 1", "agree engines"),
    "decide": ("plant.yaml", "best pareto value_of_information"),
    "policy": ("worn.yaml", "components system"),
    "schedule": ("planned.yaml --plan overhaul", "feasible cost action_cost repair_cost optimal plan"),
    "history": ("log.csv", "overall units pareto"),
    "fit": ("lives.csv --law weibull --resamples 0", "failures censored best laws"),
    "learn": ("orders.csv", "parameters"),
    "fmeca": ("modes.csv", "modes critical items matrix"),
    "export": ("plant.yaml -o plant.dot", "file renamed"),
    "report": ("worn.yaml -o report.html --workers 1", "file agree"),
}


@pytest.fixture(autouse=True)
def folder(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        write(text, name)


def assert_refused(done, *words):
    assert (done.status, done.out) == (2, "")
    assert "Traceback" not in done.err
    for word in words:
        assert word in done.err


def on_file(name, file):
    return [name, file, *(["-o", "out.dot"] if name == "export" else [])]


@pytest.mark.parametrize("name", NAMES)
def test_help_has_an_example_that_parses(name, cli):
    [example] = re.findall(r"Example: (.+)", PARSERS[name].help)
    done = cli(name, "--help")
    assert done.status == 0
    assert "".join(example.split()) in "".join(re.sub(r"\x1b\[[\d;]*m", "", done.out).split())
    program, command, *arguments = shlex.split(example.partition(" > ")[0])
    assert (program, command) == ("bnmaint", name)
    parsed = PARSERS[name].make_context(name, arguments).params
    if name in ON_A_MODEL:
        assert bnmaint.load(parsed["model"]).variant(parsed["scenario"]).components


@pytest.mark.parametrize("name", NAMES)
def test_a_command_is_a_library_function_whose_arguments_are_its_flags(name):
    assert name in bnmaint.__all__
    function = getattr(bnmaint, name)
    assert function.__doc__
    options = [each.opts for each in PARSERS[name].params if each.opts[0].startswith("--")]
    arguments = {"--" + each.rstrip("_").replace("_", "-") for each in inspect.signature(function).parameters}
    # These belong to the result, or to `load`.
    assert {flags[0] for flags in options if arguments.isdisjoint(flags)} <= {"--json", "--plot", "--csv", "--top-gate"}


def test_the_reference_has_every_command_and_public_name():
    assert {*RUNS, "explore"} == set(NAMES)
    assert [name for name in bnmaint.__all__ if not re.search(rf"`{name}\b", REFERENCE)] == []


def test_the_reference_names_no_flag_that_a_command_lacks():
    rows = re.findall(r"^\| \[?`(\w+)[^|]*\|(.*)$", REFERENCE, re.MULTILINE)
    named = {(name, flag) for name, row in rows if name in NAMES for flag in re.findall(r"--[a-z-]+", row)}
    real = {(name, flag) for name in NAMES for each in PARSERS[name].params for flag in each.opts + each.secondary_opts}
    assert named
    assert named <= real


@pytest.mark.parametrize("name", RUNS)
def test_json_is_one_object_and_nothing_else(name, cli):
    arguments, keys = RUNS[name]
    done = cli(name, *arguments.split(), "--json")
    assert done.status == 0, done.err
    found = json.loads(done.out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))
    assert set(keys.split()) <= found.keys()


def test_the_program_keeps_warnings_out_of_its_json(write):
    write("components: {pump: {motif: maintained, crew: {ineffective: 0.1}, availability: {total: 0.9}}}\nsystem: pump")
    command = [sys.executable, "-m", "bnmaint", "evaluate", "model.yaml", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["availability"] == pytest.approx(0.9)
    assert done.stderr.startswith("warning: model.yaml:1")


def test_an_unmet_constraint_gives_status_1_and_still_the_json(cli):
    done = cli("decide", "plant.yaml", "--min-availability", 0.95, "--json")
    assert done.status == 1
    assert done.json["best"] is None


@pytest.mark.parametrize("name", READERS)
def test_a_file_that_cannot_be_read_is_refused(name, cli, write):
    write(b"", "empty.txt")
    write(bytes(range(256)), "binary.txt")
    Path("folder.txt").mkdir()
    for file in ("absent.txt", "empty.txt", "binary.txt", "folder.txt"):
        assert_refused(cli(*on_file(name, file), "--json"), "error", file)


@pytest.mark.parametrize("name", ON_A_MODEL)
def test_a_faulty_model_or_change_is_refused(name, cli, write):
    write("components:\n  pump: {availability: 95}\nsystem: pump\n")
    assert_refused(cli(*on_file(name, "model.yaml")), "model.yaml:2", "components.pump.availability")
    for flag, value, words in (
        ("--scenario", "redundent", "did you mean 'redundant'"),
        ("--set", "types.resistor.availability.total=2", "between 0 and 1"),
        ("--set", "nothing", "PATH=VALUE"),
        ("--at", "soon", "soon"),
    ):
        assert_refused(cli(*on_file(name, "water_heater"), flag, value), words)
    assert {each.name for each in Path().iterdir()} == {*FILES, "model.yaml"}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("evalute water_heater", "evalute"),
        ("evaluate", "MODEL"),
        ("evaluate water_heater --fast", "fast"),
        ("evaluate water_heater --engine markof", "markov"),
        ("evaluate water_heater --plot out.gif", "out.gif"),
        ("query water_heater --given system=broken", "up, down"),
        ("query water_heater --given system=down --given R1=up", "impossible"),
        ("motifs maintaned", "maintained"),
        ("schema --files absent.yaml", "absent.yaml"),
        ("export water_heater -o out.docx", ".bif"),
        ("report water_heater -o out.pdf", ".html"),
        ("new plant.yaml/starter.yaml", "starter.yaml"),
    ],
)
def test_bad_usage_is_refused(line, words, cli):
    assert_refused(cli(*line.split()), words)


@pytest.mark.parametrize(
    "name", [name for name in READERS if name in RUNS and name not in ("fit", "learn", *COMMANDS["Share"])]
)
def test_a_name_stays_text(name, cli):
    done = cli(name, *RUNS[name][0].split())
    assert done.status == 0, done.err
    assert "\x1b" not in done.out + done.err
    assert SHOWN in done.out


def test_a_name_stays_text_in_an_error_and_whole_in_json(cli):
    done = cli("query", "plant.yaml", "--given", f"{NAME}=broken")
    assert_refused(done, SHOWN)
    assert "\x1b" not in done.err
    assert cli("evaluate", "plant.yaml", "--json").json["components"][NAME]["availability"] == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("name", "suffix", "start"),
    [("evaluate", "png", b"\x89PNG"), ("compare", "pdf", b"%PDF"), ("query", "svg", b"<?xml")],
)
def test_plot(name, suffix, start, cli):
    for file in {f"picture.{suffix}", "picture.svg"}:
        assert cli(name, *RUNS[name][0].split(), "--plot", file, "--json").json["method"] == "exact"
    assert Path(f"picture.{suffix}").read_bytes().startswith(start)
    texts = "".join(ElementTree.parse("picture.svg").getroot().itertext())
    assert "[red]P" in texts
    assert "$x^$" in texts


def test_new_writes_a_starter_whose_advice_works(cli):
    assert cli("new", "starter.yaml").status == 0
    advice = re.findall(r"^# +bnmaint (.+?)  ", Path("starter.yaml").read_text("utf-8"), re.MULTILINE)
    assert "evaluate FILE" in advice
    for line in advice:
        done = cli(*line.replace("FILE", "starter.yaml").split())
        assert (done.status, done.err) == (0, "")
    assert 0.9 < bnmaint.evaluate("starter.yaml").availability < 1


def test_new_never_overwrites(cli):
    assert_refused(cli("new", "plant.yaml"), "plant.yaml", "already exists")
    assert Path("plant.yaml").read_text("utf-8") == FILES["plant.yaml"]


def test_motifs(cli):
    sides = {"maintenance_type", "observation", "effectiveness", "environment", "logistics", "crew"}
    whole = {"maintained", "maintained_cycle", "aging"}
    found = cli("motifs", "--json").json["motifs"]
    assert {name: each["component"] for name, each in found.items()} == {name: name in whole for name in sides | whole}
    assert found["maintained"]["slots"].keys() == sides
    one = cli("motifs", "logistics").out
    assert re.search(r"no_spare +0 +between 0 and 1", one)
    assert "ready, delayed" in one
    assert "non_nominal" not in one


def test_examples_lists_each_case_study_and_each_loads(cli):
    found = cli("examples", "--json").json["examples"]
    assert found.keys() == {each.parent.name for each in Path(__file__).parents[2].glob("case_studies/*/model.yaml")}
    table = cli("examples").out
    for name, each in found.items():
        assert name in table
        assert each["description"]
        assert bnmaint.load(name).name == each["title"]


def heater_from_the_tables(harsh):
    """Medina-Oliva, Weber and Iung (2011): 70% preventive work, 3% of faults missed, 1% of false alarms."""
    success = 0.7 + 0.15 * (0.8 + 0.6) / 2
    preventive = 0.96 * success + 0.03 * (0.063 * 0.5 + 0.937 * success) + 0.01 * (success - 0.0021)
    total = 0.3 * 0.5 + 0.7 * preventive
    return (total * 0.9 + (1 - total) * 0.8) * (1 - harsh + harsh * 0.85)


def test_compare_gives_the_water_heaters_three_figures(cli):
    base = heater_from_the_tables(0.15)
    found = cli("compare", "water_heater", "--json").json["scenarios"]
    table = cli("compare", "water_heater").out
    for name, expected, printed in (
        ("base", base, 0.8520),
        ("better_environment", heater_from_the_tables(0.05), 0.8651),
        ("redundant", 1 - (1 - base) ** 2, 0.9781),
    ):
        assert found[name]["availability"] == pytest.approx(expected, rel=1e-12)
        assert found[name]["availability"] == pytest.approx(printed, abs=4e-4)  # the paper rounds 0.805 to 0.81
        assert found[name]["change"] == pytest.approx(expected - base, abs=1e-12)
        assert re.search(rf"{name} +{expected:.6f}", table)
    assert cli("compare", "water_heater", "--json").json == bnmaint.compare("water_heater").to_dict()
