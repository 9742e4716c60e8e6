"""The report: one page that holds everything, and opens with no network."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from markupsafe import Markup

import bnmaint
from bnmaint.data.files import FilePath, read_bytes, read_text, require_writable, write_file
from bnmaint.engines.interface import Progress
from bnmaint.errors import DataError, Problem, listing
from bnmaint.model.model import Model
from bnmaint.studies import assumptions
from bnmaint.studies.evaluate import Evaluation
from bnmaint.studies.new import Written
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.query import Diagnosis
from bnmaint.studies.survey import Survey, survey
from bnmaint.views import formats, typed, web
from bnmaint.views.drawing.blocks import BlockDiagram
from bnmaint.views.drawing.cards import Beliefs, Cards, cards_of, graph_of
from bnmaint.views.evaluate import headline
from bnmaint.views.notebook import picture_of
from bnmaint.views.page import Page, Table, facts
from bnmaint.views.query import time_weighting

TITLES = {
    "evaluate": "Availability",
    "compare": "Scenarios",
    "query": "Why it is down",
    "importance": "Importance",
    "sensitivity": "Sensitivity",
    "uncertainty": "Uncertainty",
    "timeline": "Over time",
    "decide": "Decisions",
    "policy": "Replacement policies",
    "schedule": "Preventive schedule",
    "crosscheck": "Cross-check",
}
MOST_NETWORKS = 6
MOST_ASSUMPTIONS = 400


class Section(NamedTuple):
    key: str
    title: str
    page: Page | None = None
    picture: Markup | None = None
    refusal: str = ""


@dataclass(frozen=True, repr=False)
class Report(Written):
    agree: bool | None = None  # None where the cross-check could not be made

    def _content(self) -> dict[str, Any]:
        return {**super()._content(), "agree": self.agree}


def report(
    model: ModelLike,
    output: FilePath,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Report:
    """Write every answer that the model has to one HTML file, the conclusion first."""
    if Path(output).suffix.lower() not in (".html", ".htm"):
        raise DataError(Problem("a report's name must end in .html", str(output)))
    ready = prepare(model, scenario, set, at)
    require_writable(output, ready.source.inputs)
    found = survey(ready, seed, workers, progress)
    changes = [
        ("--set", f"{path}={value if isinstance(value, str) else json.dumps(value, default=str)}")
        for path, value in (set or {}).items()
    ]
    options = [("-o", Path(output).name), ("--scenario", scenario), *changes, ("--at", at), ("--seed", seed)]
    again = typed.command(["report", typed.model_argument(ready, whole_path=False)], options)
    check = found.results.get("crosscheck")
    agree = None if check is None else check.satisfied
    file = write_file(output, _page(found, again, seed, agree is not False), ready.source.inputs)
    advice = [f"{TITLES[name]} is left out: {reason}" for name, reason in found.refusals.items()]
    advice += ["The engines disagree; read its cross-check before using any figure."] * (agree is False)
    return Report(file, "the report", tuple(advice), agree)


def _page(found: Survey, again: str, seed: int, agreed: bool) -> str:
    model, evaluation, diagnosis = found.model, found.results.get("evaluate"), found.results.get("query")
    beliefs: Beliefs = diagnosis.priors if isinstance(diagnosis, Diagnosis) else {}
    if isinstance(evaluation, Evaluation) and not beliefs:
        beliefs = {name: {"up": up, "down": down} for name, (up, down) in evaluation.components.items()}
    networks, networks_note = _networks(model, beliefs)
    return web.render(
        "report.html",
        model=model,
        agreed=agreed,
        tiles=headline(evaluation) if isinstance(evaluation, Evaluation) else [],
        sections=list(_sections(found)),
        diagram=BlockDiagram(model),
        beliefs=beliefs,
        networks=networks,
        networks_note=networks_note,
        assumptions=_assumptions(model),
        record=facts(
            [("Version", f"bnmaint {bnmaint.__version__}"), ("Seed", str(seed)), ("Command", again), *_digests(model)]
        ),
        texts=_texts(model),
    )


def _sections(found: Survey) -> Iterator[Section]:
    for key, title in TITLES.items():
        if key in found.results:
            result = found.results[key]
            page = import_module(f"bnmaint.views.{result.view}").page(result)
            tables = [
                replace(table, note=table.note.replace("--json", f"bnmaint {key} --json")) for table in page.tables
            ]
            yield Section(key, title, replace(page, tables=tables), picture_of(result))
        elif key in found.refusals:
            yield Section(key, title, refusal=found.refusals[key])


def _networks(model: Model, beliefs: Beliefs) -> tuple[list[tuple[str, Cards]], str]:
    """One for each kind of part that has more than a single node."""
    groups = [
        group.members for group in (*model.groups, *model.cause_groups) if graph_of(model, group.members[0].name).arcs
    ]
    drawn = []
    for first, *others in groups[:MOST_NETWORKS]:
        alike = f"; the same form as {listing((each.name for each in others), 5)}" if others else ""
        drawn.append((f"{first.name} ({first.shape.motif}{alike})", cards_of(model, first.name, beliefs)))
    cut = [f"The first {MOST_NETWORKS} of {len(groups):,} forms."] * (len(groups) > MOST_NETWORKS)
    return drawn, " ".join([*cut, *time_weighting(model)])


def _prior(law: str, parameters: Mapping[str, float]) -> str:
    return f"{law} ({listing((f'{key} {formats.number(value)}' for key, value in parameters.items()), 4)})"


def _assumptions(model: Model) -> list[Table]:
    numbers = assumptions.typed_numbers(model)
    rows = [
        [
            each.path,
            formats.quantity(each.value, formats.time_power(each.range.time_power, model.time_unit), 12),
            "; ".join(filter(None, [each.formula, each.prior and _prior(each.prior.law, each.prior.parameters)])),
        ]
        for each in numbers[:MOST_ASSUMPTIONS]
    ]
    width = 2 + any(row[2] for row in rows)
    note = f"The first {len(rows):,} of {len(numbers):,}; the model's text below has them all." * (
        len(numbers) > len(rows)
    )
    columns = ["Number", "Value", "Formula, or uncertainty"][:width]
    left = [
        [f"{listing(members, 5)} ({motif})", "; ".join(f"{key} = {value}" for key, value in keys.items())]
        for motif, members, keys in assumptions.defaults(model)[:MOST_ASSUMPTIONS]
    ]
    tables = [
        Table(columns, [row[:width] for row in rows], align="lrl"[:width], note=note),
        Table(["Part", "Keys"], left, "Left at their defaults", "ll"),
    ]
    return [table for table in tables if table.rows]


def _other_files(model: Model) -> list[Path]:
    return sorted(file for file in model.source.inputs if file.is_file() and file != Path(model.source.file))


def _is_motif(file: Path) -> bool:
    return file.suffix.lower() in (".yaml", ".yml")


def _digests(model: Model) -> list[tuple[str, str]]:
    data = (file for file in _other_files(model) if not _is_motif(file))
    return [("Data", f"{file.name}, SHA-256 {hashlib.sha256(read_bytes(file)).hexdigest()}") for file in data]


def _texts(model: Model) -> list[tuple[str, str]]:
    own = Path(model.source.file or "model.yaml").name, model.source.text or typed.as_yaml(model.source.document)
    return [own, *((file.name, read_text(file)) for file in _other_files(model) if _is_motif(file))]
