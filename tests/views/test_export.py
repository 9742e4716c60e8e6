"""Each network file is read back by two other programs, and must give our numbers."""

import re
from xml.etree import ElementTree

import pytest

import bnmaint
from bnmaint.views.drawing.layering import layered
from tests.support.enumeration import Enumeration
from tests.support.random_models import random_model

pytestmark = pytest.mark.filterwarnings("ignore::bnmaint.ModelWarning")
ODD = ["a b", "a_b", "A_b", "010", "Échangeur 2", "table", "node", "variable_x", "my probability", 'q"<&\\', "泵", "阀"]
ODD_MODEL = {
    "name": "network {x}",
    "components": {name: {"availability": 0.99 - i / 100} for i, name in enumerate(ODD)},
    "system": {"series": ODD},
}
each_format = pytest.mark.parametrize("suffix", ["bif", "xdsl", "net"])


def by_pyagrum(file):
    import pyagrum

    inference = pyagrum.LazyPropagation(pyagrum.loadBN(str(file)))
    return inference.posterior("system")[{"system": "down"}]


def by_pgmpy(file):
    from pgmpy import readwrite
    from pgmpy.inference import VariableElimination

    reader = {".bif": readwrite.BIFReader, ".xdsl": readwrite.XDSLReader, ".net": readwrite.NETReader}[file.suffix]
    network = reader(str(file)).get_model()
    return VariableElimination(network).query(["system"], show_progress=False).get_value(system="down")


def read_back(model, file, down):
    bnmaint.export(model, file)
    assert by_pgmpy(file) == pytest.approx(down, rel=1e-9, abs=0)
    assert by_pyagrum(file) == pytest.approx(down, rel=1e-5, abs=0)  # it reads single precision


@each_format
def test_cycles_and_capacities_against_peers(tmp_path, suffix):
    model = random_model(4, capacities=True)
    read_back(model, tmp_path / f"m.{suffix}", Enumeration(model).probability({"system": "down"}))


@each_format
def test_odd_names_are_mapped_without_collisions(tmp_path, suffix):
    up = 1.0
    for keys in ODD_MODEL["components"].values():
        up *= keys["availability"]
    read_back(ODD_MODEL, tmp_path / f"m.{suffix}", 1 - up)
    renamed = bnmaint.export(ODD_MODEL, tmp_path / f"m.{suffix}").renamed
    assert "a_b" not in renamed
    assert len(set(renamed.values())) == len(renamed)


@each_format
def test_a_rare_failure_keeps_its_digits(tmp_path, suffix):
    model = {
        "components": {"a": {"unavailability": 1e-20}, "b": {"unavailability": 2.5e-7}},
        "system": {"parallel": ["a", "b"]},
    }
    read_back(model, tmp_path / f"m.{suffix}", 2.5e-27)


def test_xdsl_without_copies_has_the_last_parent_fastest(tmp_path):
    file = bnmaint.export("water_heater", tmp_path / "m.xdsl", copies=False).file
    assert "_copy" not in file.read_text()
    assert by_pgmpy(file) == pytest.approx(0.14829625551625)


def test_dot_quotes_names_and_groups_components(tmp_path):
    text = bnmaint.export(ODD_MODEL, tmp_path / "m.dot").file.read_text("utf-8")
    assert r'"q\"<&\\" [label=' in text
    text = bnmaint.export("water_heater", tmp_path / "m.dot", scenario="redundant").file.read_text()
    assert len(re.findall("subgraph cluster", text)) == 2
    assert '"R1.performed" -> "R1.effectiveness";' in text


def test_a_picture_holds_every_name_as_text(tmp_path):
    model = {**ODD_MODEL, "components": {"$x_{$ <b>": {"availability": 0.9}}, "system": "$x_{$ <b>"}
    assert "$x_{$ <b>" in ElementTree.parse(bnmaint.export(model, tmp_path / "m.svg").file).getroot().itertext()
    assert bnmaint.export("water_heater", tmp_path / "m.png").file.read_bytes().startswith(b"\x89PNG")


def test_boxes_never_overlap_and_arcs_run_forwards():
    arcs = [(a, b) for a in range(25) for b in range(a + 1, 25) if (7 * a + 3 * b) % 11 == 0]
    boxes = layered({i: (20 + 5 * (i % 4), 10 + 7 * (i % 3)) for i in range(25)}, arcs).boxes
    assert all(boxes[a].x + boxes[a].width < boxes[b].x for a, b in arcs)
    for one, other in ((boxes[a], boxes[b]) for a in boxes for b in boxes if a < b):
        beside = one.x + one.width <= other.x or other.x + other.width <= one.x
        assert beside or one.y + one.height <= other.y or other.y + other.height <= one.y


def test_an_unknown_extension_and_the_model_itself_are_refused(cli, write, tmp_path):
    assert ".xdsl" in cli("export", "water_heater", "-o", tmp_path / "m.txt").err
    tree = bnmaint.export({"components": {"a": {"availability": 0.9}}, "system": "a"}, tmp_path / "t.xml").file
    before = tree.read_bytes()
    assert cli("export", tree, "-o", tree).status == 2
    assert tree.read_bytes() == before
