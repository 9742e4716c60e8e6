"""Both network engines against brute force, on random models with random evidence and interventions."""

import random

import pytest

import bnmaint
from tests.support.enumeration import Enumeration
from tests.support.random_models import random_model

pytestmark = pytest.mark.filterwarnings("ignore::bnmaint.ModelWarning")


def random_question(model, seed):
    draw = random.Random(seed)
    refs = model.nodes()
    main = [ref for ref in refs if "." not in ref.name]

    def pick(count):
        chosen = {
            ref.owner.name if ref.local == "" else ref.name: ref
            for ref in (draw.choice(draw.choice([refs, main])) for _ in range(count))
        }
        return {ref.name: draw.choice(ref.states) for ref in chosen.values()}

    given = pick(draw.randint(0, 2)) | ({"system": "down"} if draw.random() < 0.5 else {})
    return [ref.name for ref in draw.sample(refs, min(3, len(refs)))], given, pick(draw.randint(0, 2))


def check_against_enumeration(seed, engine):
    document = random_model(seed)
    model = bnmaint.load(document)
    nodes, given, do = random_question(model, seed)
    truth = Enumeration(document, do)
    evidence = truth.probability(given)
    if evidence < 1e-14:
        with pytest.raises(bnmaint.ModelError, match="impossible"):
            bnmaint.query(model, nodes, given=given, do=do, engine=engine)
        return
    answer = bnmaint.query(model, nodes, given=given, do=do, engine=engine)
    assert answer.evidence_probability == pytest.approx(evidence, rel=1e-9)
    for node, posterior in {**answer.posteriors, "system": {"up": answer.availability}}.items():
        for state, share in posterior.items():
            expected = truth.probability({**given, node: state}) / evidence if given.get(node, state) == state else 0
            assert share == pytest.approx(expected, rel=1e-9, abs=1e-13), (node, state, given, do)


@pytest.mark.parametrize("seed", range(80))
def test_compiled_against_enumeration(seed):
    check_against_enumeration(seed, "compiled")


@pytest.mark.parametrize("seed", range(40))
def test_pgmpy_against_enumeration(seed):
    check_against_enumeration(seed, "pgmpy")
