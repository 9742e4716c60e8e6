"""Loading a model, and making its variants."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from bnmaint.data.files import FilePath, read_text
from bnmaint.errors import ModelError, Problem, suggest
from bnmaint.model import shipped, tree
from bnmaint.model.building import as_document, build
from bnmaint.model.choices import BASE
from bnmaint.model.ledger import Ledger
from bnmaint.model.model import Model
from bnmaint.model.parts import Change
from bnmaint.model.paths import Located, NoNumber, Owners, changed
from bnmaint.model.ranges import Range
from bnmaint.model.reading import Reader, fold, skipping
from bnmaint.model.source import Source


def load(model: FilePath | Mapping[str, Any], *, top_gate: str | None = None) -> Model:
    """Read and check a model: a YAML file, an Open-PSA `.xml` file, the name of a case study, or a dict.

    `top_gate` chooses among the top gates of an Open-PSA file. Raises ModelError with every fault that it finds.
    """
    if isinstance(model, Model):
        return model
    if not isinstance(model, Mapping | str | os.PathLike):
        raise ModelError(f"a model is a file's name or a dict, not {type(model).__name__}")
    if isinstance(model, str) and "\n" in model.strip():
        raise ModelError("a model is a file's name or a dict, not its text; save the text in a file")
    file = None if isinstance(model, Mapping) else find(model)
    if file is not None and file.suffix.lower() in (".xml", ".opsa"):
        from bnmaint.model import open_psa

        return open_psa.read(file, top_gate)
    if top_gate is not None:
        raise ModelError("--top-gate is for Open-PSA files; in a YAML model, use --set system=NAME")
    with _building(str(file or "")):
        problems: list[Problem] = []
        text = "" if file is None else read_text(file, ModelError)
        root = tree.from_python(model) if file is None else tree.parse(text, str(file), problems)
        reader = Reader(str(file or ""), problems)
        document = as_document(reader, root)
        source = Source(str(file), text, document, file.parent, inputs={file}) if file else Source(document=document)
        built = build(reader, source, strict=True)
        if not reader.problems:
            _check_changes(reader, built)
        reader.finish()
        return built


def find(name: FilePath) -> Path:
    """The file of a model: the one named, that of a folder, or that of a case study."""
    file, cases = Path(name), shipped.case_studies()
    if os.path.isfile(file / "model.yaml"):
        return file / "model.yaml"
    if str(name) in cases and not os.path.isfile(file):
        return cases[str(name)]
    if os.path.exists(file):
        return file
    near = [str(each) for pattern in ("*.yaml", "*.yml", "*.xml") for each in _glob(file.parent, pattern)]
    hint = suggest(str(name), [*near, *cases]).partition(" The choices")[0]
    raise ModelError(Problem(f"there is no such file or case study{hint}", str(name)[:300]))


def _glob(folder: Path, pattern: str) -> list[Path]:
    return sorted(folder.glob(pattern)) if os.path.isdir(folder) else []


@contextmanager
def _building(file: str) -> Iterator[None]:
    """The collector would walk a large model's objects again and again, and find nothing to free."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    except RecursionError:
        raise ModelError(Problem("formulas use each other past the limit of their depth; merge some", file)) from None
    finally:
        if collecting:
            gc.enable()


def _check_changes(reader: Reader, model: Model) -> None:
    """Find the wrong names and numbers in scenarios and options. What hangs on their combination shows on use."""
    options = [option for decision in model.decisions.values() for option in decision.options.values()]
    for change in (*model.scenarios.values(), *options):
        if not _check_numbers(reader, model, change):
            trial = Reader(reader.file)
            with suppress(ModelError):
                document = changed(trial, model.source.document, change.set, _owners(model))
                build(trial, replace(model.source, document=document), strict=False)
            reader.add(*trial.misnamed)


def _owners(model: Model) -> Owners:
    assert model.source.owners is not None
    return model.source.owners


def _check_numbers(reader: Reader, model: Model, change: Change) -> bool:
    """Whether the change sets numbers alone, which are then checked without building the model again."""
    try:
        located = [(locate(model, path), value) for path, value in change.set.items()]
    except ModelError:
        return False
    ledger = _ledger(model, reader)
    for number, value in located:
        if not isinstance(value, tree.Text) or number.path.startswith("demand") or ".states." in number.path:
            return False
        with skipping():
            if value == "rest" or tree.is_blank(value) or ledger.formula(value, number.path).expr.names():
                continue
            ledger.value(value, number.path, number.range)
    return True


def _ledger(model: Model, reader: Reader) -> Ledger:
    numbers, prefix = model.numbers, "parameters."
    named = {path[len(prefix) :]: numbers.values[i] for path, i in numbers.index.items() if path.startswith(prefix)}
    return Ledger(reader, model.time_unit, named)


def variant(model: Model, scenario: str | None, changes: Mapping[str, Any], at: float | str | None) -> Model:
    if not isinstance(changes, Mapping):
        raise ModelError("set maps each path to a value, as in {'components.pump.mttr': 4}")
    scenario = None if scenario is None or scenario == BASE else str(scenario)
    if scenario is None and not changes and at is None:
        return model
    if hasattr(model.source, "variant"):  # a format with rules of its own
        return model.source.variant(model, scenario, changes, at)
    if scenario is not None and scenario not in model.scenarios:
        hint = suggest(scenario, model.scenarios) if model.scenarios else ": the model has none."
        raise ModelError(model.problem(f"unknown scenario '{scenario}'{hint}"))
    reader = Reader(model.source.file)
    with _building(reader.file):
        document = model.source.document
        given = {**changes, **({} if at is None else {"mission_time": at})}
        first = {} if scenario is None else model.scenarios[scenario].set
        then = {path if isinstance(path, str) else str(path): _as_tree(path, value) for path, value in given.items()}
        for each in (first, then):
            document = changed(reader, document, each, _owners(model))
        reader.finish()
        built = build(reader, replace(model.source, document=document), strict=False)
        reader.finish()
    warnings = (*built.warnings, *_idle_additions(model, built, [*first, *then]))
    return replace(built, scenario=scenario or model.scenario, warnings=warnings)


def _idle_additions(before: Model, after: Model, paths: list[str]) -> Iterator[Problem]:
    """A path that adds something which nothing uses is most likely a misspelling of one that is there."""
    for path in paths:
        section, _, name = (part.strip() for part in path.partition("."))
        unused = _owners(after).unused_types if fold(section) == "types" else after.unused
        if name in unused:
            known = next((node for key, node in before.source.document.items() if fold(key) == fold(section)), ())
            if name not in known and not _owners(before).is_copy(name):
                message = f"this adds '{name}', which nothing uses{suggest(name, map(str, known))}"
                yield Problem(message, after.source.file, getattr(path, "line", 0), str(path))


def _as_tree(path: str, value: Any) -> tree.Tree:
    """A value from a program or a command line, where a list or a mapping is typed as in YAML."""
    if type(value) is not str or not value.lstrip().startswith(("{", "[")):
        return tree.from_python(value)
    problems: list[Problem] = []
    try:
        parsed = tree.parse(value, "", problems)
    except ModelError as error:
        problems = list(error.problems)
    if problems:
        raise ModelError(*(Problem(problem.message, key=path) for problem in problems))
    return tree.without_lines(parsed)


def locate(model: Model, path: str) -> Located:
    try:
        return _owners(model).locate(model.numbers, path)
    except NoNumber as failure:
        raise ModelError(model.problem(str(failure))) from None


def value_at(model: Model, path: str) -> float:
    if hasattr(model.source, "value"):
        return model.source.value(model, path)
    value = locate(model, path).value
    if value is None:  # a number that only a decision gives starts at the low end of its range
        value = next((decision.low for decision in model.decisions.values() if decision.vary == path), None)
    if value is None:
        raise ModelError(model.problem(f"'{path}' is left out, and has no default; give it a value"))
    return value


def read_number(model: Model, text: float | str, allowed: Range, label: str) -> float:
    reader = Reader("")
    with skipping():
        return _ledger(model, reader).value(tree.from_python(text), label, allowed)
    reader.finish()
    raise AssertionError
