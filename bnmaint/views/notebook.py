"""Models and results as Jupyter shows them."""

from __future__ import annotations

from types import ModuleType

from markupsafe import Markup

from bnmaint.errors import Error
from bnmaint.model.model import Model
from bnmaint.studies.result import Result
from bnmaint.views import figures, web
from bnmaint.views.drawing.blocks import BlockDiagram
from bnmaint.views.page import Page, facts


def picture_of(result: Result) -> Markup | None:
    """The result's picture as an element of a page, if it has one. matplotlib escapes the text in it."""
    try:
        return Markup(figures.inline_svg(result.plot()))
    except Error:
        return None


def result_html(result: Result, view: ModuleType) -> str:
    return web.render("notebook.html", page=view.page(result), picture=picture_of(result), diagram=None)


def model_html(model: Model) -> str:
    named = {"Shared causes": model.causes, "Scenarios": model.scenarios, "Decisions": model.decisions}
    rows = [("Components", f"{len(model.components):,}")]
    rows += [(label, ", ".join(list(names)[:20])) for label, names in named.items() if names]
    page = Page(model.title, [facts(rows)], notes=[model.description] if model.description else [])
    return web.render("notebook.html", page=page, picture=None, diagram=BlockDiagram(model, 100))
