"""Two-state structures in which names repeat or links mesh: modules, simplification and decision diagrams.

    gates = simplify(model.gates, keep={SYSTEM})     # the same structure, with more modules in sight
    modules = find_modules(gates)                    # the gates that share nothing with the rest
    diagram = Diagram(gates, top, stop=modules)      # one module, over the components and modules below it
    diagram.forward(up, down)                        # arrays of diagram.inputs by batch

Capacities and dependence between members are not seen here: a standby block is read as a parallel one.
"""

from bnmaint.engines.network.diagrams.diagram import Diagram
from bnmaint.engines.network.diagrams.modules import find_modules, has_repeats
from bnmaint.engines.network.diagrams.simplifying import simplify

__all__ = ["Diagram", "find_modules", "has_repeats", "simplify"]
