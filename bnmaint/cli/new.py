from pathlib import Path
from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import options as o
from bnmaint.cli.running import run


def new(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file to create.")], as_json: o.Json = False
) -> None:
    """Write a commented model to start from.

    Example: bnmaint new plant.yaml
    """
    run(lambda: bnmaint.new(file), as_json)
