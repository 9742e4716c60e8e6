"""What the report, the explorer and Jupyter share: templates that escape every name, and one style sheet."""

from __future__ import annotations

import re
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

import bnmaint
from bnmaint.views import formats


def _share(value: float | None) -> str:
    """A probability in the room that a bar leaves for it. It is 0 or 1 only when it is certain."""
    if value is None:
        return formats.NOTHING
    if value in (0, 1):
        return f"{value:.0f}"
    return f"{value:.1e}" if value < 1e-4 else ">0.9999" if value > 0.99995 else f"{value:.4f}"


def _breakable(text: str) -> Markup | str:
    """A long path may go on in the next line after a dot."""
    return Markup(".<wbr>").join(re.split(r"\.(?=[^\W\d])", text)) if len(text) > 24 and " " not in text else text


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__name__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(share=_share, breakable=_breakable)
    environment.globals.update(formats=formats, style=style, version=bnmaint.__version__)
    return environment


def style(name: str) -> Markup:
    return Markup(files(__name__).joinpath("static", name).read_text("utf-8"))


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(context)


def macros(template: str) -> Any:
    return _environment().get_template(template).module
