"""Pieces that the pages and pictures of several analyses share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bnmaint.views import figures
from bnmaint.views.formats import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def share(value: float) -> str:
    """A percentage, with two digits when it is small."""
    return f"{100 * value:.2g}%" if 0 < abs(value) < 0.001 else percent(value)


def share_bars(axes: Axes, bars: list[tuple[str, float]], colour: str) -> None:
    """Named shares as horizontal bars, the first on top."""
    from matplotlib.ticker import PercentFormatter

    drawn = axes.barh(range(len(bars)), [each for _, each in bars], color=colour, height=0.7)
    axes.bar_label(drawn, [share(each) for _, each in bars], padding=3, fontsize=9)
    axes.set_yticks(range(len(bars)), [figures.label(name) for name, _ in bars])
    axes.set_ylim(len(bars) - 0.4, -0.6)
    axes.xaxis.set_major_formatter(
        PercentFormatter(1, decimals=0 if max(abs(each) for _, each in bars) > 0.2 else None)
    )
    axes.margins(x=0.12)
    axes.grid(axis="x")


def log_axis(axes: Axes, low: float, high: float, upright: bool = False) -> None:
    """An axis by ratios, with enough labels on it when it spans few decades."""
    from matplotlib.ticker import LogLocator

    (axes.set_yscale if upright else axes.set_xscale)("log")
    if high < 1000 * low:
        (axes.yaxis if upright else axes.xaxis).set_major_locator(LogLocator(subs=(1, 2, 5)))
