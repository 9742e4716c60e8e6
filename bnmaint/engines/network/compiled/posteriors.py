"""Every posterior that is asked for, from one backward pass."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from bnmaint.engines.interface import Posteriors, UpDown
from bnmaint.engines.network.compiled.beliefs import Beliefs, Columns, Law
from bnmaint.engines.network.compiled.circuit import Probe
from bnmaint.engines.network.compiled.inference import Inference, Run, located
from bnmaint.engines.network.compiled.kernels import PLAIN
from bnmaint.engines.network.compiled.layout import Layout
from bnmaint.engines.network.compiled.meshes import Mesh
from bnmaint.engines.network.compiled.passes import Arrays
from bnmaint.engines.network.compiled.questions import Question
from bnmaint.errors import ModelError, Unsupported, listing
from bnmaint.model.model import Model, NodeRef
from bnmaint.model.parts import HELPER_MARK, SYSTEM, Gate
from bnmaint.model.shapes import OUTPUT, UP_DOWN

_WITHOUT_BLOCKS = "The blocks are left out: there are too many to diagnose at once. Name those wanted."
_COARSE = "."  # in place of a node's local name: up or down, for an output with finer states


def query(
    model: Model,
    nodes: Sequence[str] | None = None,
    given: Mapping[str, str] | None = None,
    do: Mapping[str, str] | None = None,
) -> Posteriors:
    """The posteriors of `nodes`, keyed as they are named; with None, of all of `model.nodes()`."""
    if nodes is not None:
        return _query(model, {name: model.node(name) for name in nodes}, None, given or {}, do or {})
    layout, plain = Layout.of(model), not given and not do
    if plain and layout.priors is not None:  # every diagnosis is read beside these
        return layout.priors
    blocks = model.blocks
    try:
        found = _query(model, {}, blocks, given or {}, do or {})
    except Unsupported:
        if len(blocks) == 1:
            raise
        found = _query(model, {}, [SYSTEM], given or {}, do or {})
        found = replace(found, notes=(*found.notes, _WITHOUT_BLOCKS))
    if plain:
        layout.priors = found
    return found


def _query(
    model: Model,
    refs: Mapping[str, NodeRef],
    blocks: Sequence[str] | None,
    given: Mapping[str, str],
    do: Mapping[str, str],
) -> Posteriors:
    """Of `refs`; or, with `blocks`, of those and of every node of a component or a shared cause."""
    question = Question(model, given, do)
    inference = Inference(model, model.numbers.vary(), question)
    watched = blocks or [ref.name for ref in refs.values() if isinstance(ref.owner, Gate)]
    backward = bool(blocks) or any(ref.name != SYSTEM for ref in refs.values())
    run = inference.run(question.request(watched), backward)
    if not run.possible[0]:
        facts = listing(f"{name}={state}" for name, state in given.items())
        after = " after the interventions" if do else ""
        raise ModelError(model.problem(f"the evidence is impossible{after}: {facts} has probability 0"))
    system = UpDown(float(run.up[0]), float(run.down[0]))
    laws = {SYSTEM: system._asdict()}
    laws |= {name: {"up": float(up), "down": float(not up)} for name, up in question.do.items()}
    found: Mapping[str, Law] = dict.fromkeys(refs, laws[SYSTEM])
    if backward:
        with located(model):
            adjoints = run.backward()
            laws |= _blocks(run, adjoints)
        weights = run.weights(adjoints)
        found = _all(inference, weights, laws, blocks) if blocks else _some(inference, weights, laws, refs)
    return Posteriors(system, float(run.evidence[0]), found, inference.layout.method, _notes(run))


def _notes(run: Run) -> tuple[str, ...]:
    if run.ring is PLAIN or run.evidence[0] > 1e-300:
        return ()
    return (f"The evidence has a probability of 10^{run.total[0] / math.log(10):.2f}; the posteriors are still exact.",)


def _blocks(run: Run, adjoints: Arrays) -> dict[str, Law]:
    joints: dict[tuple[int, bool], np.ndarray] = {}  # of a step: states, watched gates if any, rows

    def joint(probe: Probe) -> np.ndarray:
        step, law, adjoint = probe.step, run.arrays[probe.step.index], adjoints[probe.step.index]
        if probe.watched is None:
            return run.ring.ratio(run.ring.dot(law, adjoint, axis=(*range(1, law.ndim - 2), -1)), run.total)
        assert isinstance(step.kernel, Mesh)
        weights = step.kernel.watched(adjoint, *run.plan.passes.operands(step, run.arrays))
        return weights.sum(axis=(*range(2, weights.ndim - 2), -1)) / run.total

    laws = {}
    for name, probe in run.plan.probes.items():
        key = probe.step.index, probe.watched is None
        if key not in joints:
            joints[key] = joint(probe)
        weights = joints[key][:, probe.row] if probe.watched is None else joints[key][:, probe.watched, probe.row]
        if probe.down is None:
            down, *ups = weights.tolist()
            up = math.fsum(ups)
        else:
            down, up = float(weights[probe.down].sum()), float(weights[~probe.down].sum())
        laws[name] = {"up": up / (up + down), "down": down / (up + down)}
    return laws


def marginals(inference: Inference, index: int, weight: np.ndarray, wanted: Collection[str]) -> dict[str, np.ndarray]:
    """The posteriors of some nodes of a group, each as its states by members."""
    group = inference.layout.groups[index]
    laws = {name: np.empty((len(group.shape.states(name)), len(group.members))) for name in (OUTPUT, *wanted)}
    with located(inference.model, group.members[0]):
        for rows, motifs in inference.motifs(index, wanted):
            for name, law in motifs.marginals(weight[..., rows, :]).items():
                if name in laws:
                    laws[name][:, rows] = law[:, :, 0]
    if group.shape.detail:
        working = inference.layout.working(index)
        laws[_COARSE] = np.stack([(laws[OUTPUT] * side).sum(axis=0) for side in (working, ~working)])
    return {name: law / law.sum(axis=0) for name, law in laws.items()}


def _some(
    inference: Inference, weights: Sequence[np.ndarray], blocks: Mapping[str, Law], refs: Mapping[str, NodeRef]
) -> dict[str, Law]:
    places, wanted = inference.layout.places, dict[int, set[str]]()
    for ref in refs.values():
        if ref.name not in blocks:
            wanted.setdefault(places[ref.owner.name][0], set()).add(ref.local)
    laws = {index: marginals(inference, index, weights[index], names) for index, names in wanted.items()}

    def law(ref: NodeRef) -> Law:
        index, row = places[ref.owner.name]
        return dict(zip(ref.states, laws[index][_COARSE if ref.coarse else ref.local][:, row].tolist(), strict=True))

    return {name: blocks.get(ref.name) or law(ref) for name, ref in refs.items()}


def _all(
    inference: Inference, weights: Sequence[np.ndarray], blocks: Mapping[str, Law], named: Sequence[str]
) -> Beliefs:
    layout = inference.layout
    columns: list[Columns] = []
    others = {"": {name: blocks[name] for name in named}}
    for index, group in enumerate(layout.groups):
        shape, laws = group.shape, marginals(inference, index, weights[index], group.shape.by_name)
        shown: dict[str, tuple[tuple[str, ...], np.ndarray]] = {}
        for node in shape.nodes:
            if node.name == OUTPUT and shape.detail:
                shown |= {"": (UP_DOWN, laws[_COARSE]), f".{shape.detail}": (node.states, laws[OUTPUT])}
            else:
                shown[node.name and f".{node.name}"] = node.states, laws[node.name]
        shown = {end: column for end, column in shown.items() if HELPER_MARK not in end}
        columns.append({} if shape.absolute else shown)
        for row, block in enumerate(group.members if shape.absolute else ()):
            names = {end: block.name + end if end == f".{shape.detail}" else block.node_name(end[1:]) for end in shown}
            others[block.name] = {
                names[end]: blocks.get(names[end]) or dict(zip(states, table[:, row].tolist(), strict=True))
                for end, (states, table) in shown.items()
                if HELPER_MARK not in names[end]
            }
    return Beliefs([*inference.model.causes, *inference.model.components], layout.places, columns, others)
