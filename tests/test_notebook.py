"""The course's notebook runs from top to bottom, and its models and results draw themselves."""

import ast
import json
from pathlib import Path

import pytest

import bnmaint
from bnmaint.studies.result import Result

NOTEBOOK = Path(__file__).parents[1] / "docs/course/into_pgmpy.ipynb"
CELLS = [cell for cell in json.loads(NOTEBOOK.read_text("utf-8"))["cells"] if cell["cell_type"] == "code"]
SOURCES = ["".join(cell["source"]) for cell in CELLS]


def displayed(sources):
    """Run the cells in turn, and give what Jupyter would display: the value of each last expression."""
    names, values = {}, []
    for number, source in enumerate(sources, 1):
        tree = ast.parse(source)
        last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
        exec(compile(tree, f"<cell {number}>", "exec", optimize=0), names)
        if last:
            values.append(eval(compile(ast.Expression(last.value), f"<cell {number}>", "eval"), names))
    return values


def test_it_runs_and_draws(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    values = displayed(SOURCES)
    model, evaluation, diagnosis = (each._repr_html_() for each in values if isinstance(each, bnmaint.Model | Result))
    assert all(f">{name}<" in model for name in ("pump", "fan", "room"))
    for html, text in ((evaluation, "0.612000"), (diagnosis, "0.578947")):
        assert text in html
        assert "<table" in html
        assert "<svg" in html
        assert "fan" in html.partition("<svg")[2]
    assert not list(tmp_path.iterdir())


def test_a_wrong_figure_is_caught():
    with pytest.raises(AssertionError):
        displayed(source.replace("in_the_room(0.9)", "in_the_room(0.91)") for source in SOURCES)


def test_it_is_stored_without_outputs():
    assert {(len(cell["outputs"]), cell["execution_count"]) for cell in CELLS} == {(0, None)}
