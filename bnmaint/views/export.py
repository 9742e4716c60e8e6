"""A model in another tool's format."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bnmaint.data.files import FilePath, write_file
from bnmaint.errors import DataError, Problem
from bnmaint.model.model import Model
from bnmaint.model.parts import HELPER_MARK
from bnmaint.model.shapes import Aging, Cycle
from bnmaint.studies.new import Written
from bnmaint.studies.preparing import Changes, ModelLike, Time, prepare
from bnmaint.studies.to_pgmpy import network_of
from bnmaint.views import figures, network_files
from bnmaint.views.drawing.network_picture import draw_network

FORMATS = {
    "bif": "the network as BIF",
    "xdsl": "the network for GeNIe",
    "net": "the network for Hugin",
    "xml": "the fault tree as Open-PSA",
    "dot": "the network for Graphviz",
    **dict.fromkeys(figures.FORMATS, "a picture of the network"),
}
_WRITERS = {"bif": network_files.bif, "xdsl": network_files.xdsl, "net": network_files.net}
_XDSL_ADVICE = {
    True: "Nodes named ..._copy let pyAgrum read the tables as GeNIe does. For GeNIe alone, --no-copies is tidier.",
    False: "pyAgrum takes parents in the opposite order to GeNIe, and misreads this file; give it a .bif file.",
}


@dataclass(frozen=True, repr=False)
class Exported(Written):
    renamed: Mapping[str, str] = field(default_factory=dict)  # the nodes whose names the format forbids

    def _content(self) -> dict[str, Any]:
        return {**super()._content(), "renamed": self.renamed}


def export(
    model: ModelLike,
    output: FilePath,
    *,
    scenario: str | None = None,
    set: Changes = None,
    at: Time = None,
    copies: bool = True,
) -> Exported:
    """Write the model in the format of `output`'s extension: .bif, .xdsl, .net, .xml, .dot, .png, .svg or .pdf.

    An .xdsl file has copies of some nodes, without which pyAgrum misreads it. GeNIe and pgmpy do not need `copies`.
    """
    suffix = Path(output).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        endings = ", ".join(f".{each}" for each in FORMATS)
        raise DataError(Problem(f"the name's extension chooses the format, and must be one of {endings}", str(output)))
    ready = prepare(model, scenario, set, at)
    content, renamed = _content(ready, suffix, copies)
    file = write_file(output, content, ready.source.inputs)
    advice = _advice(ready, renamed) if suffix in _WRITERS else ()
    return Exported(file, FORMATS[suffix], advice + (_XDSL_ADVICE[copies],) * (suffix == "xdsl"), renamed)


def _content(model: Model, suffix: str, copies: bool) -> tuple[str | bytes, dict[str, str]]:
    if suffix in figures.FORMATS:
        return figures.encode(figures.render(lambda figure: draw_network(model, figure)), suffix), {}
    if suffix == "xml":
        from bnmaint.views.open_psa import to_open_psa

        return to_open_psa(model), {}
    if suffix == "dot":
        return "\n".join(network_files.dot(network_of(model), model)) + "\n", {}
    variables = network_files.mirrored(network_of(model)) if suffix == "xdsl" and copies else network_of(model)
    network = network_files.spelled(variables, model.title, suffix)
    renamed = {name: plain for plain, name in network.original.items() if name != plain and HELPER_MARK not in name}
    return "\n".join(_WRITERS[suffix](network)) + "\n", renamed


def _advice(model: Model, renamed: Mapping[str, str]) -> tuple[str, ...]:
    advice = []
    if renamed:
        name, plain = next(iter(renamed.items()))
        advice.append(f"Names that the format forbids were changed, as {name} to {plain}; --json lists them all.")
    if any(isinstance(group.shape.process, Cycle | Aging) for group in model.groups):
        advice.append("Cycles are weighted by time, so some arcs are not causal: observe here, and do not force.")
    return tuple(advice)
