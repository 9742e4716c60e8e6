"""Every call of the compiled engine against brute force, by each of the methods that it can choose."""

import random

import numpy as np
import pytest

import bnmaint
from bnmaint.engines.network import compiled
from bnmaint.engines.network.compiled import folding, inference, modules
from bnmaint.model.parts import SYSTEM
from bnmaint.studies.joining import join
from tests.support.joint_law import joint_law
from tests.support.random_plants import random_plant
from tests.support.tangled_models import random_facts, tangled_model

SEEDS = range(10)
# Small models would never reach the methods that are meant for large ones.
METHODS = {
    "usual": [],
    "swept": [(modules, "FEW_CELLS", 0)],
    "half swept": [(modules, "FEW_CELLS", 2)],
    "without tables": [(folding, "_FEW_PAIRS", 0)],
    "logarithms": [(inference, "LEAST_PLAIN", 2.0), (folding, "_FEW_PAIRS", 0)],
}


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-13)


def by_each_method(document):
    for settings in METHODS.values():
        with pytest.MonkeyPatch.context() as patch:
            for setting in settings:
                patch.setattr(*setting)
            yield join(bnmaint.load(document))[0]


def check_query(model, given, do, expected):
    figures = compiled.batch(model, model.numbers.vary(), given, do)
    assert figures.evidence[0] == close(expected.evidence)
    if not expected.evidence:
        assert np.isnan(figures.up[0])
        with pytest.raises(bnmaint.ModelError, match="impossible"):
            compiled.query(model, None, given, do)
        return
    assert [figures.corrective[0], figures.preventive[0]] == close(expected.costs.tolist())
    answer = compiled.query(model, None, given, do)
    assert list(answer.nodes) == list(expected.nodes)
    assert answer.evidence_probability == close(expected.evidence)
    assert answer.system._asdict() == close(expected.nodes[SYSTEM])
    for name, law in expected.nodes.items():
        assert answer.nodes[name] == close(law), name
    some = list(expected.nodes)[::-4]
    for name, law in compiled.query(model, some, given, do).nodes.items():
        assert law == close(expected.nodes[name]), name


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("generator", [tangled_model, random_plant])
def test_query_against_enumeration(generator, seed):
    document, draw = generator(seed), random.Random(seed)
    first = join(bnmaint.load(document))[0]
    questions = [({SYSTEM: "down"}, {})]
    for _ in range(2):
        do = {name: state for name, state in random_facts(draw, first, 2).items() if _can_force(first, name)}
        questions.append((random_facts(draw, first, 3), do))
    expected = [joint_law(first, *question) for question in questions]
    for model in by_each_method(document) if generator is tangled_model else [first]:
        for question, law in zip(questions, expected, strict=True):
            check_query(model, *question, law)


def _can_force(model, name):
    """Within a dependent block it is `join` that forces."""
    owner = model.node(name).owner
    return name in model.gates or not owner.shape.absolute or name == owner.name


@pytest.mark.parametrize("seed", SEEDS)
def test_evaluate_against_enumeration(seed):
    document = tangled_model(100 + seed)
    expected = joint_law(bnmaint.load(document))
    for model in by_each_method(document):
        answer = compiled.evaluate(model)
        assert {"up": answer.availability, "down": answer.unavailability} == close(expected.nodes[SYSTEM])
        assert list(answer.components) == list(model.components)
        for name, figures in answer.components.items():
            assert figures._asdict() == close(expected.nodes[name])
        assert list(answer.costs or (0, 0)) == close(expected.costs.tolist())
        if model.has_capacities:
            law = {float(level): chance for level, chance in sorted(expected.capacities.items()) if chance}
            assert [level for level, _ in answer.capacity_distribution] == list(law)
            assert dict(answer.capacity_distribution) == close(law)
            assert answer.mean_capacity == close(sum(level * chance for level, chance in law.items()))
        if model.demand:
            pairs = [(d - c, p * q) for d, p in zip(*model.demand, strict=True) for c, q in expected.capacities.items()]
            assert answer.mean_shortfall == close(sum(gap * chance for gap, chance in pairs if gap > 0))


@pytest.mark.parametrize("seed", SEEDS)
def test_forcing_against_one_intervention_at_a_time(seed):
    document = tangled_model(200 + seed)
    first = bnmaint.load(document)

    def down(name, state):
        return compiled.query(first, [], do={name: state}).system.down

    plain, outage = joint_law(first).nodes, joint_law(first, {SYSTEM: "down"}).nodes
    if_down, if_up = (np.array([down(name, state) for name in first.components]) for state in ("down", "up"))
    removed = {name: down(name, each.state) for name, each in compiled.forcing(first).causes.items()}
    assert removed.keys() >= first.causes.keys()
    for model in by_each_method(document):
        found = compiled.forcing(model)
        assert found.names == tuple(model.components)
        assert (found.if_down, found.if_up) == (close(if_down), close(if_up))
        assert found.birnbaum == close(if_down - if_up)
        assert found.gain == close(plain[SYSTEM]["down"] - if_up)
        assert found.down == close([plain[name]["down"] for name in found.names])
        assert (
            found.diagnostic == close([outage[name]["down"] for name in found.names])
            if outage
            else np.isnan(found.diagnostic).all()
        )
        for name, removal in found.causes.items():
            assert (removal.down, removal.gain) == close((removed[name], plain[SYSTEM]["down"] - removed[name]))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("generator", [tangled_model, random_plant])
def test_gradient_against_finite_differences(generator, seed):
    document = generator(300 + seed)
    first = join(bnmaint.load(document))[0]
    numbers = first.numbers
    free = np.flatnonzero(np.isfinite(compiled.gradient(first)))
    inside = [
        i
        for i in free
        if numbers.ranges[i].holds(numbers.values[i] * np.array([0.99, 1.01])).all() and numbers.values[i]
    ]
    steps = 1e-5 * numbers.values[inside]
    moves = np.kron(np.diag(steps), [1, -1])
    values = numbers.vary({numbers.paths[i]: numbers.values[i] + move for i, move in zip(inside, moves, strict=True)})
    up = compiled.batch(first, values).up
    for model in by_each_method(document) if generator is tangled_model else [first]:
        assert 2 * steps * compiled.gradient(model)[inside] == pytest.approx(up[::2] - up[1::2], rel=1e-5, abs=1e-13)
    unexplained = set(range(len(numbers.paths))) - set(free) - numbers.structural - numbers.tied
    assert all(numbers.ranges[i].whole or numbers.paths[i] == "mission_time" for i in unexplained)


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_batch_against_one_model_for_each_sample(seed, monkeypatch):
    monkeypatch.setattr(compiled.samples, "_CHUNK_CELLS", 300)
    monkeypatch.setattr(inference, "_MOST_MEMBERS", 1)
    model, draw = bnmaint.load(tangled_model(400 + seed)), random.Random(seed)
    numbers = model.numbers
    free = [i for i in range(len(numbers.paths)) if i not in numbers.structural | numbers.tied]
    samples = {
        numbers.paths[i]: numbers.values[i] * np.linspace(0.5, 1, 5) for i in draw.sample(free, min(3, len(free)))
    }
    given = {next(iter(model.components)): "up"} if seed % 2 else {}
    figures = compiled.batch(model, numbers.vary(samples), given)
    for sample in range(5):
        expected = joint_law(model.variant(set={path: float(each[sample]) for path, each in samples.items()}), given)
        found = [each[sample] for each in figures[:5]]
        assert found == close([*expected.nodes[SYSTEM].values(), *expected.costs, expected.evidence])
