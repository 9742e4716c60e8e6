"""The network as BIF, XDSL, Hugin NET and DOT text.

pgmpy's writers round to 8 or 16 decimals, which would turn a rare failure into none. These write every digit.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import product
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from bnmaint.engines.network.reference.variables import Network, Variable
from bnmaint.model.model import Model
from bnmaint.model.parts import HELPER_MARK
from bnmaint.views.drawing.layering import layered
from bnmaint.views.identifiers import PLAIN, identifiers

_KEYWORDS = {
    "bif": "network variable probability property type discrete default table",
    "net": "net node potential class instance discrete continuous decision utility function data states label position",
    "xdsl": "",
}
_MOST_PLACED = 1500  # nodes; the others' files leave the layout to the program that opens them
_NODE_SIZE = (150, 40)


class Spelled(NamedTuple):
    """A network under the names that a format allows."""

    title: str
    variables: list[Variable]
    original: Mapping[str, str]  # the name of each node in the model


def spelled(network: Network, title: str, suffix: str) -> Spelled:
    reserved, folded = _KEYWORDS[suffix].split(), suffix != "net"
    allowed = r"[A-Za-z_][A-Za-z0-9_]*" if suffix == "net" else PLAIN
    names = identifiers(sorted(network, key=lambda name: HELPER_MARK in name), allowed, reserved, folded)
    variables = [
        Variable(
            names[each.name],
            tuple(identifiers(each.states, allowed, reserved, folded).values()),
            tuple(names[parent] for parent in each.parents),
            each.table,
        )
        for each in network.values()
    ]
    plain_title = identifiers([title], PLAIN, reserved)[title]
    return Spelled(plain_title, variables, {plain: name for name, plain in names.items()})


def mirrored(network: Network) -> Network:
    """The same network, in which every table reads alike whichever parent is taken to change fastest.

    In XDSL it is the last, for GeNIe and pgmpy, but pyAgrum takes the first. So a list of parents A, B, C becomes
    A, B, C, B', A', where B' and A' are copies.
    """
    safe = Network()
    for variable in network.values():
        table, count = variable.table, len(variable.parents)
        if np.array_equal(table, table.transpose(*reversed(range(count)), count)):
            safe.add(variable)
            continue
        order = sorted(range(count), key=lambda axis: table.shape[axis])  # the largest is not copied
        parents, table = [variable.parents[axis] for axis in order], table.transpose(*order, count)
        copies = [f"{parent}{HELPER_MARK}copy" for parent in reversed(parents[:-1])]
        for copy, parent in zip(copies, reversed(parents[:-1]), strict=True):
            if copy not in safe:
                safe.add(Variable(copy, safe[parent].states, (parent,), np.eye(len(safe[parent].states))))
        shape = (*table.shape[:-1], *table.shape[-3::-1], table.shape[-1])
        wide = np.broadcast_to(np.expand_dims(table, tuple(range(count, 2 * count - 1))), shape)
        safe.add(variable._replace(parents=(*parents, *copies), table=wide))
    return safe


@lru_cache(4096)
def _number(share: float) -> str:
    # Some readers do not know an exponent without a point.
    return re.sub(r"^(\d)e", r"\1.0e", repr(share)).removesuffix(".0")


def _numbers(row: np.ndarray, gap: str = " ") -> str:
    return gap.join(map(_number, row.tolist()))


def _places(variables: list[Variable]) -> dict[str, tuple[int, int]]:
    if len(variables) > _MOST_PLACED:
        return {each.name: (170 * (i % 40), 60 * (i // 40)) for i, each in enumerate(variables)}
    arcs = [(parent, each.name) for each in variables for parent in each.parents]
    boxes = layered({each.name: _NODE_SIZE for each in variables}, arcs, (50, 16)).boxes
    return {name: (20 + round(box.x), 20 + round(box.y)) for name, box in boxes.items()}


def bif(network: Spelled) -> Iterator[str]:
    states = {each.name: each.states for each in network.variables}
    yield f"network {network.title} {{\n}}"
    for each in network.variables:
        yield f"variable {each.name} {{\n  type discrete [ {len(each.states)} ] {{ {', '.join(each.states)} }};\n}}"
    for name, own, parents, table in network.variables:
        yield f"probability ( {name}{' | ' * bool(parents)}{', '.join(parents)} ) {{"
        for held, row in zip(product(*map(states.__getitem__, parents)), table.reshape(-1, len(own)), strict=True):
            yield f"  {'(' + ', '.join(held) + ')' if parents else 'table'} {_numbers(row, ', ')};"
        yield "}"


def net(network: Spelled) -> Iterator[str]:
    def nested(table: np.ndarray) -> str:
        return f"({_numbers(table) if table.ndim == 1 else ' '.join(map(nested, table))})"

    places = _places(network.variables)
    yield f"net\n{{\n  node_size = ({_NODE_SIZE[0]} {_NODE_SIZE[1]});\n}}"
    for name, states, _, _ in network.variables:
        label = re.sub(r"[^\w.#-]+", "_", network.original[name], flags=re.ASCII)
        quoted = " ".join(f'"{state}"' for state in states)
        x, y = places[name]
        yield f'node {name}\n{{\n  states = ({quoted});\n  label = "{label}";\n  position = ({x} {y});\n}}'
    for name, _, parents, table in network.variables:
        yield f"potential ({name} |{''.join(f' {parent}' for parent in parents)})\n{{\n  data = {nested(table)};\n}}"


def xdsl(network: Spelled) -> Iterator[str]:
    add = ElementTree.SubElement
    root = ElementTree.Element("smile", version="1.0", id=network.title, numsamples="10000", discsamples="10000")
    nodes = add(root, "nodes")
    genie = add(add(root, "extensions"), "genie", version="1.0", app="bnmaint", name=network.title)
    places = _places(network.variables)
    for name, states, parents, table in network.variables:
        cpt = add(nodes, "cpt", id=name)
        for state in states:
            add(cpt, "state", id=state)
        if parents:
            add(cpt, "parents").text = " ".join(parents)
        add(cpt, "probabilities").text = _numbers(table.ravel())
        look, (x, y) = add(genie, "node", id=name), places[name]
        # pyAgrum takes this label for the node's name, so it too must be unique.
        add(look, "name").text = name
        add(look, "interior", color="e5f6f7")
        add(look, "outline", color="000080")
        add(look, "font", color="000000", name="Arial", size="8")
        add(look, "position").text = f"{x} {y} {x + _NODE_SIZE[0]} {y + _NODE_SIZE[1]}"
        add(look, "comment").text = "".join(filter(str.isprintable, network.original[name]))
    ElementTree.indent(root)
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield ElementTree.tostring(root, encoding="unicode")


def dot(network: Network, model: Model) -> Iterator[str]:
    def quoted(text: str) -> str:
        return '"' + "".join(filter(str.isprintable, text)).replace("\\", "\\\\").replace('"', '\\"') + '"'

    families: dict[str, list[str]] = {}
    for name in network:
        families.setdefault(name.partition(".")[0], []).append(name)
    yield f"digraph {quoted(model.title)} {{\n  rankdir=LR;\n  node [shape=box, style=rounded, fontname=Helvetica];"
    for i, (owner, names) in enumerate(families.items()):
        grouped = len(names) > 1 and owner not in model.gates
        if grouped:
            yield f"  subgraph cluster_{i} {{\n    label={quoted(owner)};"
        for name in names:
            look = "shape=point" if HELPER_MARK in name else f"label={quoted(name.partition('.')[2] or name)}"
            yield f"  {'  ' * grouped}{quoted(name)} [{look}];"
        if grouped:
            yield "  }"
    yield from (f"  {quoted(parent)} -> {quoted(name)};" for name, each in network.items() for parent in each.parents)
    yield "}"
