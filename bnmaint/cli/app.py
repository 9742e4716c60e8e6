"""The `bnmaint` command."""

from __future__ import annotations

import os
import sys
from importlib import import_module
from typing import Annotated

import typer

import bnmaint

# Each is the function of that name in the module of that name.
COMMANDS = {
    "Start": ("new", "motifs", "examples", "schema"),
    "Ask a model": ("evaluate", "compare", "query", "importance", "sensitivity", "uncertainty", "timeline", "cutsets"),
    "Check and decide": ("crosscheck", "decide", "policy", "schedule"),
    "Read data": ("history", "fit", "learn", "fmeca"),
    "Share": ("export", "report", "explore"),
}


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"bnmaint {bnmaint.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_print_version)] = False,
) -> None:
    """How available is a plant, why is it down, and which choice pays.

    Example: bnmaint compare water_heater
    """


def build(first_argument: str = "") -> typer.Typer:
    """The application. When the first argument names a command, only that one is loaded, to start sooner."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    panels = {name: panel for panel, names in COMMANDS.items() for name in names}
    for name in [first_argument] if first_argument in panels else panels:
        app.command(name, rich_help_panel=panels[name])(getattr(import_module(f"bnmaint.cli.{name}"), name))
    return app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        build(sys.argv[1] if sys.argv[1:] else "")(prog_name="bnmaint")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
