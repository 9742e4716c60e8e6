"""A decision diagram as one operation of the circuit."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from bnmaint.engines.network.compiled.circuit import Circuit, Part, Probe
from bnmaint.engines.network.compiled.kernels import Kernel, Ring
from bnmaint.engines.network.compiled.levels import DOWN_UP
from bnmaint.engines.network.diagrams import Diagram
from bnmaint.model.parts import Gate


class Mesh(Kernel):
    """It works in plain numbers only. An input that carries evidence is rescaled, and the scale put back after."""

    def __init__(self, diagram: Diagram, places: Mapping[str, int]) -> None:
        self.diagram, self.states, self.work, self.scratch = diagram, 2, 4 * diagram.size, 6 * len(diagram.inputs)
        self.inputs = [places[name] for name in diagram.inputs]  # in the list of names of any module like this one

    def forward(self, ring: Ring, *operands: np.ndarray) -> np.ndarray:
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
