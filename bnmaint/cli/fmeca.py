from __future__ import annotations

from typing import Annotated, Any

import typer

import bnmaint
from bnmaint.cli import options, table_options
from bnmaint.cli.running import run


def _order(name: str) -> Any:
    return typer.Option(f"--{name}-order", metavar="CLASSES", help=f"The {name} classes, mildest first: A,B,C.")


def _column(name: str, holds: str) -> Any:
    return table_options.column(f"--{name}", f"The column of {holds}.")


def fmeca(
    file: table_options.TableFile,
    severity_order: Annotated[str | None, _order("severity")] = None,
    occurrence_order: Annotated[str | None, _order("occurrence")] = None,
    detection_order: Annotated[str | None, _order("detection")] = None,
    threshold: Annotated[
        float | None, typer.Option("--threshold", metavar="N", help="The least criticality of a critical point.")
    ] = None,
    model: Annotated[
        str | None, typer.Option("--model", metavar="MODEL", help="Set each item beside its importance in this model.")
    ] = None,
    scenario: options.Scenario = None,
    settings: options.Settings = None,
    at: options.At = None,
    top_gate: options.TopGate = None,
    id: Annotated[str | None, _column("id", "the modes' identifiers")] = None,
    item: Annotated[str | None, _column("item", "the items")] = None,
    mode: Annotated[str | None, _column("mode", "the failure modes")] = None,
    severity: Annotated[str | None, _column("severity", "severity")] = None,
    occurrence: Annotated[str | None, _column("occurrence", "occurrence")] = None,
    detection: Annotated[str | None, _column("detection", "detection")] = None,
    component: Annotated[str | None, _column("component", "the model's names for the items")] = None,
    sheet: table_options.Sheet = None,
    decimal: table_options.Decimal = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Rank the failure modes of a worksheet, and draw its criticality matrix.

    Example: bnmaint fmeca worksheet.xlsx --occurrence-order A,B,C,D --plot matrix.png
    """
    run(
        lambda: bnmaint.fmeca(
            file,
            severity_order=severity_order,
            occurrence_order=occurrence_order,
            detection_order=detection_order,
            threshold=threshold,
            model=None if model is None else bnmaint.load(model, top_gate=top_gate),
            scenario=scenario,
            set=options.pairs(settings, "--set", "PATH=VALUE"),
            at=at,
            id=id,
            item=item,
            mode=mode,
            severity=severity,
            occurrence=occurrence,
            detection=detection,
            component=component,
            sheet=sheet,
            decimal=decimal,
        ),
        as_json,
        plot,
    )
