import json
import sys
from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import options as o
from bnmaint.cli.running import messages


def explore(
    model: o.ModelFile,
    scenario: o.Scenario = None,
    settings: o.Settings = None,
    at: o.At = None,
    top_gate: o.TopGate = None,
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="By default 8765, or any that is free.")] = None,
    browser: Annotated[bool, typer.Option(help="Open the page, when run from a terminal.")] = True,
    as_json: o.Json = False,
) -> None:
    """Serve a page on this machine on which to observe, force, move numbers and compare.

    Example: bnmaint explore compressor_house
    """

    def announce(url: str) -> None:
        print(json.dumps({"url": url}) if as_json else f"Exploring at {url}\nCtrl-C stops it.", flush=True)

    with messages():
        bnmaint.explore(
            model,
            scenario=scenario,
            set=o.pairs(settings, "--set", "PATH=VALUE"),
            at=at,
            top_gate=top_gate,
            port=port,
            browser=browser and sys.stdout.isatty(),
            announce=announce,
        )
