"""The look that all figures share, and saving them."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bnmaint.data.files import FilePath, write_file
from bnmaint.errors import DataError, Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
INK, GREY, PALE = "#1F2933", "#8A94A0", "#E4E8EC"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, GREY)
WIDTH = 8.0
FORMATS = ("png", "svg", "pdf")

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name with dollar signs stays text
    "text.usetex": False,
    "text.color": INK,
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlesize": 11,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": PALE,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "bnmaint",
}


@contextmanager
def _styled() -> Iterator[None]:
    from matplotlib import rc_context, rcsetup

    with rc_context({**_STYLE, "axes.prop_cycle": rcsetup.cycler(color=PALETTE)}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def render(draw: Callable[[Figure], None], file: FilePath | None = None) -> Figure:
    """A new figure in the shared style, filled in by `draw`, and saved when a `file` is named."""
    from bnmaint.views.picture import Picture

    suffix = None if file is None else picture_format(file)
    with _styled():
        figure = Picture(figsize=(WIDTH, 4.5), layout="constrained")
        draw(figure)
    if file is not None and suffix:
        write_file(file, encode(figure, suffix))
    return figure


def picture_format(file: FilePath) -> str:
    suffix = Path(file).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise DataError(Problem("a picture's name must end in .png, .svg or .pdf", str(file)))
    return suffix


def encode(figure: Figure, suffix: str) -> bytes:
    stream = io.BytesIO()
    undated: dict[str, dict[str, Any]] = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
    with _styled():
        figure.savefig(stream, format=suffix, dpi=150, metadata=undated.get(suffix))
    return stream.getvalue()


def inline_svg(figure: Figure) -> str:
    """The figure as an element of an HTML page."""
    text = encode(figure, "svg").decode()
    return text[text.index("<svg") :]


def fit_rows(figure: Figure, rows: int, per_row: float = 0.3) -> None:
    """Make the figure as tall as a bar chart of so many rows needs."""
    figure.set_size_inches(WIDTH, max(2.4, 1.5 + per_row * rows))


def label(name: str, most: int = 44) -> str:
    """A name short enough for an axis, keeping both of its ends."""
    name = "".join(character if character.isprintable() else " " for character in name)
    return name if len(name) <= most else f"{name[: most // 2 - 1]}…{name[-(most // 2) :]}"
