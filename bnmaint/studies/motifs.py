"""The motif library, described from the same files that define it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from bnmaint.data.files import FilePath
from bnmaint.errors import ModelError, suggest
from bnmaint.model.motifs.definition import Motif, Parameter
from bnmaint.model.motifs.library import with_files
from bnmaint.model.syntax import HOUR
from bnmaint.studies.result import Result


class Key(NamedTuple):
    """`default` is None for a key that must be given."""

    key: str
    default: float | str | None
    range: str
    description: str


class Described(NamedTuple):
    name: str
    description: str
    component: bool  # it can be a whole component
    keys: tuple[Key, ...]
    slots: Mapping[str, str]  # the usual motif of each
    shared_slots: tuple[str, ...]  # those that may name a shared cause
    nodes: Mapping[str, tuple[str, ...]]  # the states of each, in a component C


@dataclass(frozen=True, repr=False)
class Motifs(Result):
    view: ClassVar[str] = "motifs"
    motifs: Mapping[str, Described]
    named: bool

    def _content(self) -> dict[str, Any]:
        return {
            "motifs": {
                name: {
                    "description": each.description,
                    "component": each.component,
                    "parameters": {key.key: key._asdict() for key in each.keys},
                    "slots": each.slots,
                    "nodes": each.nodes,
                }
                for name, each in self.motifs.items()
            }
        }

    def _records(self) -> list[dict[str, Any]]:
        return [{"motif": name, **key._asdict()} for name, each in self.motifs.items() for key in each.keys]


def motifs(name: str | None = None, *, files: FilePath | Iterable[FilePath] = ()) -> Motifs:
    """All the motifs, or the one named. `files` are files or folders with motifs of your own."""
    library = with_files(files)
    if name is not None and name not in library:
        raise ModelError(f"unknown motif '{name}'{suggest(name, library)}")
    described = [_describe(library[each]) for each in ([name] if name else library)]
    return Motifs({each.name: each for each in sorted(described, key=lambda each: each.component)}, name is not None)


def _describe(motif: Motif) -> Described:
    component = set(motif.states) == {"up", "down"}
    own = "C" if component else f"C.{motif.name}"
    nodes = {
        own
        if local == motif.output
        else f"{'C' if node.export else own}.{'NAME' if node.for_each else local}": node.states
        for local, node in motif.nodes.items()
    }
    return Described(
        motif.name,
        motif.description,
        component,
        tuple(key for parameter in motif.parameters.values() for key in _keys(parameter, "")),
        {name: slot.motif for name, slot in motif.slots.items()},
        tuple(name for name, slot in motif.slots.items() if slot.shared),
        {**nodes, own: motif.states},
    )


def _keys(parameter: Parameter, prefix: str) -> Iterator[Key]:
    name, wording, default = prefix + parameter.name, parameter.range.wording, parameter.default
    if parameter.kind == "each":
        for each in parameter.each.values():
            yield from _keys(each, f"{name}.NAME.")
    elif parameter.kind == "list":
        listed = ", ".join(f"{each:g}" for each in parameter.default_items)
        yield Key(name, f"[{listed}]", f"a list, each {wording}", parameter.description)
    elif parameter.kind != "number":
        yield Key(name, "run_to_failure" if parameter.kind == "policy" else None, "a mapping", parameter.description)
    elif default is None or default.constant is not None:
        yield Key(name, default and default.constant, wording, parameter.description)
    else:
        yield Key(name, default.text(lambda word: "h" if word == HOUR else word), wording, parameter.description)
