"""A model's network by brute force: every state of every node, with capacities, cycles and interventions."""

import math
from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np

from bnmaint.model.parts import SYSTEM, Gate
from bnmaint.model.shapes import OUTPUT, Aging, Chain, Cycle, Solved


class JointLaw(NamedTuple):
    evidence: float
    nodes: dict  # by name, then by state
    capacities: dict  # the law of the system's capacity
    costs: np.ndarray  # corrective and preventive, per time unit


def joint_law(model, given=None, do=None):
    given, do = ({model.node(name).name: state for name, state in (facts or {}).items()} for facts in (given, do))
    owners = {**model.causes, **model.components}
    refs = defaultdict(list)
    for ref in model.nodes():
        refs[ref.owner.name].append(ref)
    nodes, capacities, costs = defaultdict(lambda: defaultdict(float)), defaultdict(float), np.zeros(2)
    summed, weights = {}, defaultdict(float)
    for states in product(*(range(len(owner.shape.output.states)) for owner in owners.values())):
        state_of = dict(zip(owners, states, strict=True))
        keys = [(name, tuple(state_of[cause] for cause in owner.causes)) for name, owner in owners.items()]
        for name, inputs in keys:
            if (name, inputs) not in summed:
                summed[name, inputs] = _instance(model, owners[name], inputs, refs[name], given, do)
        weight = math.prod(summed[key][state]["total"] for key, state in zip(keys, states, strict=True))
        if not weight:
            continue
        capacity = _capacities(
            model, {name: each.capacities[state_of[name]] for name, each in model.components.items()}, do
        )
        for system, chance in _system_states(model, capacity[SYSTEM], do):
            blocks = {name: "up" if capacity[name] else "down" for name in model.blocks} | {SYSTEM: system}
            if all(blocks[name] == state for name, state in given.items() if name in blocks):
                capacities[capacity[SYSTEM]] += weight * chance
                for name, state in blocks.items():
                    nodes[name][state] += weight * chance
                for key, state in zip(keys, states, strict=True):
                    weights[key, state] += weight * chance
    for (key, state), weight in weights.items():
        sums = summed[key][state]
        costs += weight * sums["costs"] / sums["total"]
        for (name, node_state), part in sums["nodes"].items():
            nodes[name][node_state] += weight * part / sums["total"]
    evidence = sum(capacities.values())
    if not evidence:
        return JointLaw(0.0, {}, {}, costs)
    laws = {ref.name: {state: nodes[ref.name][state] / evidence for state in ref.states} for ref in model.nodes()}
    return JointLaw(evidence, laws, {level: p / evidence for level, p in capacities.items()}, costs / evidence)


def _system_states(model, capacity, do):
    if SYSTEM in do:
        return [(do[SYSTEM], 1.0)]
    if model.demand is None:
        return [("up" if capacity else "down", 1.0)]
    return [("up" if capacity >= level else "down", p) for level, p in zip(*model.demand, strict=True)]


def _capacities(model, own, do):
    capacity = dict(own)
    for name in (name for name, each in model.components.items() if each.shape.absolute and name in do):
        capacity[name] = max(model.components[name].capacities) if do[name] == "up" else 0
    best = (
        _capacities(model, {name: max(each.capacities) for name, each in model.components.items()}, {})
        if do.keys() & model.gates
        else {}
    )
    for name, gate in model.gates.items():
        capacity[name] = _gate(gate, [capacity[member] for member in gate.members])
        if name in do and name != SYSTEM:
            capacity[name] = best[name] if do[name] == "up" else 0
    return capacity


def _gate(gate: Gate, members):
    up = sum(member > 0 for member in members)
    if gate.kind in ("not", "xor"):
        return math.inf if (up == 0 if gate.kind == "not" else (len(members) - up) % 2 == 0) else 0
    if gate.kind == "network":
        inner = sorted({end for link in gate.links for end in link} - set(gate.terminals))
        sides = [
            dict(zip((*gate.terminals, *inner), (0, 1, *each), strict=True))
            for each in product((0, 1), repeat=len(inner))
        ]
        links = list(zip(gate.links, members, strict=True))
        value = min(sum(width for (a, b), width in links if side[a] != side[b]) for side in sides)
    else:
        value = min(members) if gate.kind == "series" else sum(members) if up >= gate.least else 0
    return math.inf if value and gate.logic else value


def _instance(model, owner, inputs, refs, given, do):
    """For each state of the output: the weight of the evidence, its share by node and state, and the costs."""
    shape, env = owner.shape, model.env(owner)
    law, length, amounts = _output(shape, env)
    tables = {node.name: law if node.name == OUTPUT else node.table.evaluate(env) for node in shape.nodes}
    block = owner.name if shape.absolute else None
    for ref in refs:
        if ref.name in do and ref.name != block:
            tables[ref.local] = _forced(tables[ref.local], ref, do[ref.name])
    worlds = [(dict(zip(shape.inputs, inputs, strict=True)), 1.0)]
    for node in shape.nodes:
        worlds = [
            ({**world, node.name: state}, weight * chance)
            for world, weight in worlds
            for state, chance in enumerate(tables[node.name][tuple(world[parent] for parent in node.parents)].tolist())
            if chance
        ]
    standing = [node.name for node in shape.nodes if not node.per_cycle and node.name != OUTPUT]
    chances, times = defaultdict(float), defaultdict(float)
    for world, weight in worlds if length is not None else ():
        chances[tuple(world[name] for name in standing)] += weight
        times[tuple(world[name] for name in standing)] += weight * length[tuple(world[p] for p in shape.output.parents)]
    sums = [{"total": 0.0, "nodes": defaultdict(float), "costs": np.zeros(2)} for _ in shape.output.states]
    for world, weight in worlds:
        parents, conditions = (
            tuple(world[name] for name in shape.output.parents),
            tuple(world[name] for name in standing),
        )
        span = 1.0 if length is None else length[parents]
        weight *= 1.0 if length is None else span * chances[conditions] / times[conditions]
        shown = {
            ref.name: do[block] if ref.name == block and block in do else _state(ref, world[ref.local]) for ref in refs
        }
        if all(shown[name] == state for name, state in given.items() if name in shown):
            into = sums[world[OUTPUT]]
            into["total"] += weight
            into["costs"] += [weight * amount[parents] / span for amount in amounts] or 0.0
            for pair in shown.items():
                into["nodes"][pair] += weight
    return sums


def _state(ref, index):
    return ("up" if ref.owner.capacities[index] else "down") if ref.coarse else ref.states[index]


def _forced(table, ref, state):
    allowed = np.array([_state(ref, index) == state for index in range(table.shape[-1])])
    left = table * allowed if allowed.sum() > 1 else np.broadcast_to(allowed, table.shape)
    return left / left.sum(axis=-1, keepdims=True)


def _output(shape, env):
    """The output's table; a cycle's length, or None; and the costs of a cycle or of a time unit."""
    process, sizes = shape.process, [len(shape.states(parent)) for parent in shape.output.parents]
    if isinstance(process, Cycle | Aging):
        run, stop, _, *costs = (np.broadcast_to(each, sizes) for each in process.means(env))
        return np.stack([run / (run + stop), stop / (run + stop)], axis=-1), run + stop, costs
    if isinstance(process, Chain):
        failure, repair = (process.rates[move].evaluate(env) for move in ((0, 1), (1, 0)))
        down = failure / (failure + repair) * (1 - np.exp(-(failure + repair) * env.get("mission_time", math.inf)))
        return np.stack([1 - down, down], axis=-1), None, []
    if isinstance(process, Solved):
        table, _, *costs = process.solve({key: np.array([value]) for key, value in env.items()})
        return table.reshape(*sizes, -1), None, [cost.reshape(sizes) for cost in costs]
    return shape.output.table.evaluate(env), None, []
