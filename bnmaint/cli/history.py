"""`bnmaint history`."""

from pathlib import Path
from typing import Annotated

import typer

import bnmaint
from bnmaint.cli import running as commands
from bnmaint.cli.options import Json, Plot
from bnmaint.cli.table_options import Confidence, Decimal, Output, Sheet, TableFile, column


def history(
    file: TableFile,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="When the watch began.")] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="When it ended. A bare date is 00:00.")] = None,
    by: Annotated[str | None, typer.Option(metavar="COLUMN", help="Rank by unit, cause or any column.")] = None,
    day_first: Annotated[bool, typer.Option("--day-first", help="01/02/2024 is 1 February.")] = False,
    month_first: Annotated[bool, typer.Option("--month-first", help="01/02/2024 is 2 January.")] = False,
    planned: Annotated[
        list[str] | None, typer.Option(metavar="VALUE", help="A kind of stop that is planned. Repeatable.")
    ] = None,
    planned_renews: Annotated[
        bool, typer.Option("--planned-renews", help="A planned stop ends a lifetime, as a survivor.")
    ] = False,
    first_runs: Annotated[
        bool | None,
        typer.Option("--first-runs/--no-first-runs", help="The units were new at the start. The default with --start."),
    ] = None,
    running_time: Annotated[
        str | None, typer.Option(metavar="TIME", help="For a summary: the hours that each unit ran.")
    ] = None,
    confidence: Confidence = "0.95",
    lifetimes: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the lifetimes as CSV, for fit.")] = None,
    output: Output = None,
    unit: Annotated[str | None, column("--unit", "The unit that stopped.")] = None,
    failed: Annotated[str | None, column("--failed", "When it stopped.")] = None,
    restored: Annotated[str | None, column("--restored", "When it was back in service.")] = None,
    failed_time: Annotated[str | None, column("--failed-time", "The time of day at which it stopped.")] = None,
    restored_time: Annotated[str | None, column("--restored-time", "The time of day at which it was back.")] = None,
    cause: Annotated[str | None, column("--cause", "The cause.")] = None,
    kind: Annotated[str | None, column("--kind", "Whether the stop was planned.")] = None,
    downtime: Annotated[str | None, column("--downtime", "How long it was down.")] = None,
    failures: Annotated[str | None, column("--failures", "In a summary, the number of failures.")] = None,
    running: Annotated[str | None, column("--running", "In a summary, the running time.")] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """MTBF, MTTR, availability, Pareto tables and trends from a maintenance log.

    Example: bnmaint history log.csv --start 2024-01-01 --end 2025-01-01 --lifetimes lives.csv
    """
    given = {name: value for name, value in locals().items() if name not in ("plot", "as_json") and value is not None}
    commands.run(lambda: bnmaint.history(**given), as_json, plot)
