"""The system with each component forced and each cause removed, those within a chain's table included."""

from __future__ import annotations

import numpy as np

from bnmaint.engines.interface import Progress
from bnmaint.engines.network import compiled
from bnmaint.engines.network.compiled import Forcing, Removal
from bnmaint.model.model import Model
from bnmaint.model.parts import HELPER_MARK, Instance
from bnmaint.studies.batch import Solver
from bnmaint.studies.importance.resolving import Resolver


def force_all(model: Model, progress: Progress | None = None) -> Forcing:
    solver = Solver(model)
    found = compiled.forcing(solver.joined)
    if solver.joined is model:
        return found
    found, resolver = _as_written(model, found), Resolver(model, solver.joined, found.system.down)
    likeliest = np.argsort(-found.diagnostic, kind="stable").tolist()
    removals = {name: each for name, each in found.causes.items() if not np.isnan(each.down)}
    members = [i for i in likeliest if np.isnan(found.if_down[i]) and 0 in model.components[found.names[i]].capacities]
    causes = [each for i in likeliest for each in _causes(model.components[found.names[i]]) if each[1] not in removals]
    done, total = 0, len(members) + len(causes)

    def going() -> bool:
        nonlocal done
        if progress and not resolver.spent:
            progress(done / total, "solving the chains again")
        done += not resolver.spent
        return not resolver.spent

    for i in (i for i in members if going()):
        worse, better = (resolver.force(found.names[i], found.names[i], state) for state in ("down", "up"))
        found.if_down[i], found.if_up[i] = worse.down, better.down
        found.birnbaum[i], found.gain[i] = worse.loss - better.loss, -better.loss
    for component, node, state in (each for each in causes if going()):
        removed = resolver.force(component, node, state)
        removals[node] = Removal(state, removed.down, -removed.loss, False)
    if progress:
        progress(1, "")
    notes = [*solver.notes, *found.notes]
    if done < total:
        notes.append(
            f"{total:,} members of dependent blocks and causes each need a chain solved again, which is past the "
            f"limit. The {done:,} likeliest to be down with the system were taken, and the others have no figure."
        )
    return found._replace(causes=removals, notes=tuple(dict.fromkeys(notes)))


def _as_written(model: Model, found: Forcing) -> Forcing:
    """The rows of the model's own components, without those of the blocks that stand for them."""
    place = {name: i for i, name in enumerate(found.names)}
    rows = [place[name] for name in model.components]
    fields = (each[rows] if isinstance(each, np.ndarray) else each for each in found)
    return Forcing._make(fields)._replace(names=tuple(model.components))


def _causes(component: Instance) -> list[tuple[str, str, str]]:
    """The component, the node and its good state, for each of its own causes."""
    nodes = (node for node in component.shape.nodes if node.name and not node.idle and HELPER_MARK not in node.name)
    return [(component.name, component.node_name(node.name), node.good) for node in nodes if node.good]
