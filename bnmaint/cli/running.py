"""Running a library call for the command line: its output, its messages and its exit status."""

from __future__ import annotations

import json
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import typer

from bnmaint.errors import Error, ModelWarning
from bnmaint.studies.result import Result
from bnmaint.views import figures


def _say(kind: str, text: str) -> None:
    from bnmaint.views.terminal import inert

    print(f"{kind}: {inert(text)}", file=sys.stderr)


@contextmanager
def messages() -> Iterator[None]:
    """Print each warning once, and turn bad input into a message and status 2."""
    said: set[str] = set()

    def warn(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        if issubclass(category, ModelWarning) and str(message) not in said:
            said.add(str(message))
            _say("warning", str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", ModelWarning)
        warnings.showwarning = warn
        try:
            yield
        except Error as error:
            _say("error" if len(error.problems) == 1 else f"{len(error.problems)} errors", _body(error))
            raise typer.Exit(2) from None
        except MemoryError:
            _say("error", "this machine has too little memory for the job")
            raise typer.Exit(2) from None


def _body(error: Error) -> str:
    return str(error) if len(error.problems) == 1 else "\n" + str(error)


def run(study: Callable[[], Result], as_json: bool, plot: Path | None = None) -> None:
    with messages():
        if plot is not None:
            figures.picture_format(plot)
        result = study()
        if plot is not None:
            result.plot(plot)
        if as_json:
            print(json.dumps(result.to_dict(), allow_nan=False))
        else:
            from bnmaint.views import terminal

            terminal.show(import_module(f"bnmaint.views.{result.view}").page(result))
    if not result.satisfied:
        raise typer.Exit(1)


def show_progress(share: float, text: str) -> None:
    """A progress line on standard error, when that is a terminal. A share of 1 clears it."""
    if sys.stderr.isatty():
        filled = int(20 * min(max(share, 0), 1))
        line = "" if share >= 1 else f"[{'#' * filled}{'.' * (20 - filled)}] {text}"[:79]
        print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
