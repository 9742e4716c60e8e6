"""`bnmaint fit`."""

from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import running
from bnmaint.cli.options import Json, Plot, Seed, Workers
from bnmaint.cli.table_options import Confidence, Decimal, Output, Sheet, TableFile, column


def fit(
    file: TableFile,
    law: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only weibull, lognormal, gamma, exponential or normal. Repeatable."),
    ] = None,
    repairable: Annotated[
        bool, typer.Option("--repairable", help="The rows are successive runs: estimate what a repair restores.")
    ] = False,
    failure: Annotated[
        str | None, typer.Option(metavar="VALUE", help="The value that marks a failure; any other is a survivor.")
    ] = None,
    confidence: Confidence = "0.95",
    resamples: Annotated[
        int | None, typer.Option(metavar="N", help="For the Kolmogorov-Smirnov p-value; 499 by default, 0 for none.")
    ] = None,
    output: Output = None,
    time: Annotated[str | None, column("--time", "The age at failure, or when last seen working.")] = None,
    event: Annotated[str | None, column("--event", "1, F or Failed for a failure; 0, S or Suspended if not.")] = None,
    censored: Annotated[str | None, column("--censored", "The other way round: 1 for a survivor.")] = None,
    entry: Annotated[str | None, column("--entry", "The age at which the unit was first watched.")] = None,
    count: Annotated[str | None, column("--count", "How many units the row stands for.")] = None,
    unit: Annotated[str | None, column("--unit", "The repairable unit.")] = None,
    run: Annotated[str | None, column("--run", "The order of its runs, if not that of the rows.")] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    seed: Seed = 0,
    workers: Workers = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Life laws, with intervals and tests, from a table of lifetimes.

    Example: bnmaint fit lives.csv --law weibull --plot paper.png --output pump.yaml
    """
    given = {name: value for name, value in locals().items() if name not in ("plot", "as_json") and value is not None}
    running.run(lambda: bnmaint.fit(**given), as_json, plot)
