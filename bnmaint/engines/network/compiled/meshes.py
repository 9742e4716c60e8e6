"""A decision diagram as one operation of the circuit."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from bnmaint.engines.network.compiled import limits
from bnmaint.engines.network.compiled.circuit import Circuit, Part, Probe
from bnmaint.engines.network.compiled.kernels import PLAIN, Kernel, Ring
from bnmaint.engines.network.compiled.levels import DOWN_UP
from bnmaint.engines.network.diagrams import Diagram
from bnmaint.engines.network.diagrams.kernels import TRUE
from bnmaint.model.parts import Gate


class Mesh(Kernel):
    """An input that carries evidence is rescaled, and the scale put back after."""

    def __init__(self, diagram: Diagram, places: Mapping[str, int]) -> None:
        self.diagram, self.states, self.work, self.scratch = diagram, 2, 4 * diagram.size, 6 * len(diagram.inputs)
        self.inputs = [places[name] for name in diagram.inputs]  # in the list of names of any module like this one

    def forward(self, ring: Ring, *operands: np.ndarray) -> np.ndarray:
        if ring is not PLAIN:
            return self._on_logarithms(np.stack(np.broadcast_arrays(*operands), axis=1))
        up, down, totals = _rescaled(operands)
        return np.stack(self.diagram.forward(up, down)[::-1]) * totals.prod(axis=0)

    def backward(self, ring: Ring, adjoint: np.ndarray, *operands: np.ndarray) -> Sequence[np.ndarray]:
        up, down, totals = _rescaled(operands)
        forced = self.diagram.backward(up, down, *adjoint[::-1] * totals.prod(axis=0))
        return list(np.stack(forced[::-1], axis=1) / np.where(totals > 0, totals, 1.0)[:, None])

    def slopes(self, adjoint: np.ndarray, *operands: np.ndarray) -> Sequence[np.ndarray]:
        slopes = self.diagram.birnbaum(*_rescaled(operands)[:2]) * (adjoint[1] - adjoint[0])
        return list(np.stack([np.zeros_like(slopes), slopes], axis=1))

    def watched(self, adjoint: np.ndarray, *operands: np.ndarray) -> np.ndarray:
        """The weights of down and up, by watched gate."""
        up, down, totals = _rescaled(operands)
        return np.stack(self.diagram.joint(up, down, *adjoint[::-1] * totals.prod(axis=0))[::-1])

    def _on_logarithms(self, laws: np.ndarray) -> np.ndarray:
        table, starts, roots = self.diagram.nodes
        totals = np.logaddexp(*laws)
        rescaled = (laws - np.where(np.isinf(totals), 0.0, totals)).reshape(2, len(totals), -1)
        width, tops = max(limits.MOST_TABLE_CELLS // len(table), 1), []
        for start in range(0, rescaled.shape[2], width):
            down, up = rescaled[:, :, start : start + width]
            true = np.full((2 * len(table), up.shape[1]), -np.inf)  # by edge
            true[TRUE] = 0.0
            for level in reversed(range(len(up))):
                first, end = starts[level + 1], starts[level]
                high, low = ((table[first:end, side, None] ^ [0, 1]).ravel() for side in (1, 2))
                true[2 * first : 2 * end] = np.logaddexp(up[level] + true[high], down[level] + true[low])
            tops.append(true[roots[1::-1]])
        return np.hstack(tops).reshape(2, *laws.shape[2:]) + totals.sum(axis=0)


def _rescaled(operands: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    shape = np.broadcast_shapes(*{operand.shape for operand in operands})
    laws = np.empty((2, len(operands), *shape[1:]))
    for place, operand in enumerate(operands):
        laws[:, place] = operand
    totals = laws.sum(axis=0)
    laws += 0.5 * (totals == 0)
    down, up = laws / laws.sum(axis=0)
    return up, down, totals


def lay(
    circuit: Circuit,
    gates: Mapping[str, Gate],
    inputs: Mapping[str, Part],
    given: Mapping[str, bool],
    watch: Collection[str],
) -> Part:
    """Add the last of `gates` to the circuit. Modules that differ only in their names share one diagram."""
    names = [*inputs, *gates]
    places = {name: place for place, name in enumerate(names)}
    watched = [name for name in gates if name in watch]
    form = tuple((*_form(gate, places), given.get(name), name in watch) for name, gate in gates.items())
    mesh = circuit.kernel((Mesh, form), lambda: Mesh(Diagram(gates, names[-1], inputs, given, watched), places))
    part = circuit.apply(mesh, DOWN_UP, *(inputs[names[place]] for place in mesh.inputs))
    circuit.probes.update({name: Probe(part.step, part.row, watched=i) for i, name in enumerate(watched)})
    return circuit.close(part)


def _form(gate: Gate, places: Mapping[str, int]) -> tuple[object, ...]:
    junctions: dict[str, int] = {}
    ends = tuple(junctions.setdefault(end, len(junctions)) for link in (gate.terminals, *gate.links) for end in link)
    return gate.kind, gate.least, tuple(places[member] for member in gate.members), ends
