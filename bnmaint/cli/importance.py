"""`bnmaint importance`."""

from __future__ import annotations

import bnmaint
from bnmaint.cli import options
from bnmaint.cli.running import run, show_progress


def importance(
    model: options.ModelFile,
    scenario: options.Scenario = None,
    settings: options.Settings = None,
    at: options.At = None,
    top_gate: options.TopGate = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Rank the components and the causes by the downtime that hangs on them.

    Example: bnmaint importance compressor_house
    """
    run(
        lambda: bnmaint.importance(**options.variant(model, scenario, settings, at, top_gate), progress=show_progress),
        as_json,
        plot,
    )
