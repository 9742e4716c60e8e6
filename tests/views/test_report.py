import html
import re

import pytest

import bnmaint
from bnmaint.engines.interface import Answer
from bnmaint.model import shipped

MARKUP = "$x_{$ </style><b id=x>"


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    return bnmaint.report("compressor_house", tmp_path_factory.mktemp("report") / "house.html", seed=7, workers=1)


def test_it_holds_every_answer_with_the_conclusion_first(house):
    text = html.unescape(house.file.read_text("utf-8"))
    wanted = "conclusion structure motifs evaluate compare query importance sensitivity uncertainty timeline decide"
    assert re.findall(r'<section id="(\w+)"', text) == [*wanted.split(), "crosscheck", "assumptions", "record"]
    assert "0.976368" in text[: text.index('id="structure"')]
    assert (house.agree, house.advice) == (True, ())
    assert shipped.case_studies()["compressor_house"].read_text() in text
    assert "bnmaint report compressor_house -o house.html --seed 7" in text
    assert re.search(r"logistic_delay</td><td[^>]*>120 h</td><td[^>]*>triangular", text)


@pytest.mark.parametrize("width", [1366, 390])
def test_it_opens_offline_and_fits(house, page, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(house.file.as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == width
    assert page.locator("figure > svg").count() >= 8


def test_a_name_stays_text(page, tmp_path):
    model = {"name": MARKUP, "components": {MARKUP: {"availability": 0.9}}, "system": MARKUP}
    page.goto(bnmaint.report(model, tmp_path / "r.html", workers=1).file.as_uri())
    assert page.inner_text("h1") == MARKUP
    assert page.locator("#x").count() == 0
    assert MARKUP in page.locator("#evaluate svg").text_content()


def test_a_disagreement_is_said_first(tmp_path, monkeypatch):
    monkeypatch.setattr("bnmaint.engines.umgf.evaluate", lambda model: Answer(0.5, 0.5, "exact"))
    report = bnmaint.report({"components": {"a": {"availability": 0.9}}, "system": "a"}, tmp_path / "r.html", workers=1)
    text = report.file.read_text("utf-8")
    assert report.agree is False
    assert text.index("The engines disagree") < text.index('class="tiles"')


def test_a_bad_name_is_refused_before_the_work(cli, tmp_path):
    assert ".html" in cli("report", "water_heater", "-o", tmp_path / "r.pdf").err
    assert "does not exist" in cli("report", "water_heater", "-o", tmp_path / "none" / "r.html").err


def test_jupyter_draws_models_and_results():
    model = bnmaint.load({"name": "<i>", "components": {"<b>": {"availability": 0.9}}, "system": "<b>"})
    for shown in (model._repr_html_(), bnmaint.evaluate(model)._repr_html_()):
        assert "&lt;b&gt;" in shown
        assert "&lt;i&gt;</h3>" in shown
    assert "<svg" in shown
    assert "<table" in bnmaint.motifs()._repr_html_()
