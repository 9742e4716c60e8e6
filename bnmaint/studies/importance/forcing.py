"""The system with each component forced and each cause removed, those within a chain's table included."""

from __future__ import annotations

import numpy as np

from bnmaint.engines.interface import Progress
from bnmaint.engines.network import compiled
from bnmaint.engines.network.compiled import Forcing, Removal
from bnmaint.model.model import Model
from bnmaint.studies import joining
from bnmaint.studies.batch import Solver

# Each of these needs the model joined and solved again, so their number times the components' is bounded.
MOST_WORK = 1_000_000
LEAST_SOLVED_AGAIN = 50


def force_all(model: Model, progress: Progress | None = None) -> Forcing:
    solver = Solver(model)
    found = compiled.forcing(solver.joined)
    if solver.joined is model:
        return found
    found = _as_written(model, found)
    room = max(MOST_WORK // (len(model.components) + 100), LEAST_SOLVED_AGAIN)
    likeliest = np.argsort(-found.diagnostic, kind="stable").tolist()
    members = [i for i in likeliest if np.isnan(found.if_down[i])]
    causes = _summed_away(model, [found.names[i] for i in likeliest], found)
    wanted = [(found.names[i], state) for i in members[: room // 2] for state in ("down", "up")]
    wanted += list(causes.items())[:room]
    down = {}
    for done, (node, state) in enumerate(wanted, 1):
        joined, do = joining.join(model, {node: state})
        down[node, state] = float(compiled.batch(joined, joined.numbers.vary(), do=do).down[0])
        if progress:
            progress(done / len(wanted), f"{node} forced {state}")
    for i in members[: room // 2]:
        found.if_down[i], found.if_up[i] = down[found.names[i], "down"], down[found.names[i], "up"]
        found.birnbaum[i], found.gain[i] = found.if_down[i] - found.if_up[i], found.system.down - found.if_up[i]
    removals = {name: each for name, each in found.causes.items() if not np.isnan(each.down)}
    for node, state in list(causes.items())[:room]:
        removals[node] = Removal(state, down[node, state], found.system.down - down[node, state], False)
    notes = [*solver.notes, *found.notes]
    for what, count, most in (("members of dependent blocks", len(members), room // 2), ("causes", len(causes), room)):
        if count > most:
            notes.append(
                f"{count:,} {what} each need the model solved again. The limit for a model of this size is {most:,}: "
                "the likeliest to be down with the system were taken, and the others have no figure."
            )
    return found._replace(causes=removals, notes=tuple(dict.fromkeys(notes)))


def _as_written(model: Model, found: Forcing) -> Forcing:
    """The rows of the model's own components, without those of the blocks that stand for them."""
    place = {name: i for i, name in enumerate(found.names)}
    rows = [place[name] for name in model.components]
    arrays = {key: value[rows] for key, value in found._asdict().items() if isinstance(value, np.ndarray)}
    return found._replace(names=tuple(model.components), **arrays)


def _summed_away(model: Model, components: list[str], found: Forcing) -> dict[str, str]:
    """The causes that the engine could not remove, with their good states."""
    causes = {}
    for name in components:
        component = model.components[name]
        for node in component.shape.nodes:
            removal = found.causes.get(component.node_name(node.name))
            if node.name and node.good and not node.idle and (removal is None or np.isnan(removal.down)):
                causes[component.node_name(node.name)] = node.good
    return causes
