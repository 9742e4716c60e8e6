"""The built-in motifs, and those in the user's files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import cache
from os import PathLike
from pathlib import Path

from bnmaint.data.files import FilePath, read_text
from bnmaint.errors import ModelError, Problem
from bnmaint.model import shipped, tree
from bnmaint.model.motifs.definition import Motif
from bnmaint.model.motifs.language import MOTIF_KEYS, read_motif
from bnmaint.model.reading import Reader, skipping
from bnmaint.model.version import check_version

Library = Mapping[str, Motif]
MOST_LEVELS = 20  # of motifs that extend or hold one another


@cache
def built_in() -> Library:
    return read_library(motif_files(shipped.folder("motifs")), {})


def with_files(places: FilePath | Iterable[FilePath]) -> Library:
    """The built-in motifs, and those in these files or folders."""
    listed = [places] if isinstance(places, str | PathLike) else places
    return read_library([file for place in listed for file in motif_files(Path(place))], built_in())


def motif_files(place: Path) -> list[Path]:
    """The file itself, or a folder's YAML files other than models."""
    if not place.is_dir():
        return [place]
    found = sorted(file for file in place.iterdir() if file.suffix.lower() in (".yaml", ".yml"))
    return [file for file in found if not file.name.startswith(".") and not _is_model(file)]


def _is_model(file: Path) -> bool:
    return re.search(r"(?mi)^components *:", read_text(file, ModelError)) is not None


def read_library(files: Iterable[Path], known: Library) -> Library:
    """`known`, and the motif of each file."""
    library = dict(known)
    readers: list[Reader] = []
    waiting: dict[str, tuple[Reader, tree.Keys]] = {}
    for file in {file.resolve(): file for file in files}.values():
        problems: list[Problem] = []
        document = tree.parse(read_text(file, ModelError), str(file), problems)
        reader = Reader(str(file), problems)
        readers.append(reader)
        with skipping():
            check_version(reader, document)
            given = reader.fields(document, "", MOTIF_KEYS, ["motif"])
            name = reader.new_name(reader.word(given["motif"], "motif"), 0, "motif")
            if name in library or name in waiting:
                other = waiting[name][0].file if name in waiting else "the library"
                message = f"'{name}' is already defined in {other}; choose another name, with `extends: {name}`"
                raise reader.fault(given["motif"].line, "motif", message)
            waiting[name] = reader, given
    _define(waiting, library)
    if not any(reader.problems for reader in readers):
        for name, (reader, _) in waiting.items():
            with skipping():
                _check_slots(reader, library[name], library)
    problems = [problem for reader in readers for problem in reader.problems]
    if problems:
        raise ModelError(*problems)
    return library


def _define(waiting: Mapping[str, tuple[Reader, tree.Keys]], library: dict[str, Motif]) -> None:
    tried: set[str] = set()

    def define(name: str, chain: tuple[str, ...]) -> None:
        reader, given = waiting[name]
        tried.add(name)
        base = None
        if "extends" in given:
            parent = reader.choice(given["extends"], "extends", "motif", [*library, *waiting])
            if parent in (*chain, name) or len(chain) > MOST_LEVELS:
                message = f"motifs extend each other in a loop, or past the limit of {MOST_LEVELS}"
                raise reader.fault(given["extends"].line, "extends", message)
            if parent in waiting and parent not in tried:
                define(parent, (*chain, name))
            if parent not in library:
                return
            base = library[parent]
        library[name] = read_motif(reader, given, base)

    for name in waiting:
        if name not in tried:
            with skipping():
                define(name, ())


def _check_slots(reader: Reader, motif: Motif, library: Library) -> None:
    for name, slot in motif.slots.items():
        if slot.motif not in library:
            raise reader.unknown("motif", slot.motif, library, slot.line, f"slots.{name}")
        if library[slot.motif].process:
            raise reader.fault(slot.line, f"slots.{name}", f"{slot.motif} has times, and cannot fill a slot")
        for key in set(slot.acts_through) - set(motif.parameters):
            raise reader.unknown("parameter", key, motif.parameters, slot.line, f"slots.{name}")
    level = {motif.name}
    for _ in range(MOST_LEVELS):
        level = {slot.motif for name in level if name in library for slot in library[name].slots.values()}
    if level:
        raise reader.fault(motif.line, "slots", f"slots hold each other in a loop, or past the limit of {MOST_LEVELS}")
