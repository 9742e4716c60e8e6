"""The arguments that several commands take."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from bnmaint.errors import ModelError

ModelFile = Annotated[
    str, typer.Argument(metavar="MODEL", help="A YAML model, an Open-PSA .xml file, or the name of a case study.")
]
Scenario = Annotated[str | None, typer.Option("--scenario", metavar="NAME", help="Apply this scenario of the model.")]
Settings = Annotated[list[str] | None, typer.Option("--set", metavar="PATH=VALUE", help="Change a value. Repeatable.")]
At = Annotated[str | None, typer.Option("--at", metavar="TIME", help="The mission time, such as 1000 or '2 y'.")]
TopGate = Annotated[
    str | None, typer.Option("--top-gate", metavar="NAME", help="The top gate, when an Open-PSA file has several.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Plot = Annotated[Path | None, typer.Option("--plot", metavar="FILE", help="Save the picture as PNG, SVG or PDF.")]
Seed = Annotated[int, typer.Option("--seed", min=0, help="The same seed gives the same result.")]
Workers = Annotated[int | None, typer.Option("--workers", min=1, help="Cores to use; all of them by default.")]
Engine = Annotated[
    str | None,
    typer.Option("--engine", metavar="NAME", help="compiled (the usual), pgmpy, umgf, markov or simulation."),
]
Tolerance = Annotated[
    float | None, typer.Option("--tolerance", metavar="H", help="Simulate until the 95% interval's half-width is H.")
]
MotifFiles = Annotated[
    list[Path] | None,
    typer.Option("--motifs", "--files", metavar="PATH", help="A file or folder of your own motifs. Repeatable."),
]
Cluster = Annotated[str | None, typer.Option("--cluster", metavar="ADDRESS", help="Run on this Dask scheduler.")]


def pairs(items: list[str] | None, flag: str, form: str) -> dict[str, str]:
    """The values of a repeatable `flag`, each typed as `form`, which is NAME=VALUE."""
    found: dict[str, str] = {}
    for item in items or ():
        name, sign, value = (part.strip() for part in item.partition("="))
        if not (name and sign and value):
            raise ModelError(f"{flag} {item}: write it as {flag} {form}")
        if found.setdefault(name, value) != value:
            raise ModelError(f"{flag} names {name} twice, as {found[name]} and as {value}; keep one")
    return found


def variant(
    model: str, scenario: str | None, settings: list[str] | None, at: str | None, top: str | None
) -> dict[str, Any]:
    """The arguments that every library call on a model takes."""
    import bnmaint

    changes = pairs(settings, "--set", "PATH=VALUE")
    return {"model": bnmaint.load(model, top_gate=top), "scenario": scenario, "set": changes, "at": at}
