from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import options as o
from bnmaint.cli.running import run


def motifs(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="Show this motif's keys and nodes.")] = None,
    files: o.MotifFiles = None,
    as_json: o.Json = False,
) -> None:
    """List the motifs, or give one's keys with their meanings, ranges and defaults.

    Example: bnmaint motifs maintained
    """
    run(lambda: bnmaint.motifs(name, files=files or ()), as_json)
