import pytest

import bnmaint
from tests.support.random_plants import random_plant

pytestmark = pytest.mark.filterwarnings("ignore::bnmaint.ModelWarning")


def figures(answer):
    found = {key: getattr(answer, key) for key in ("failure_frequency", "mean_capacity", "mean_shortfall")}
    found |= {} if answer.costs is None else answer.costs._asdict()
    found |= {name: each.down for name, each in answer.components.items()}
    return {key: value for key, value in found.items() if value is not None}


@pytest.mark.parametrize("seed", [*range(14), 47, 359, 399, 426])
def test_random_models_agree_across_engines(seed):
    result = bnmaint.crosscheck(random_plant(seed), tolerance=0.005, seed=seed, workers=1)
    assert result.agree, str(result)
    assert "simulation" in result.ran and len(result.ran) >= 3, str(result)
    known = {}
    for engine in result.ran:
        margins = {"rel": 0.05, "abs": 0.01} if engine == "simulation" else {"rel": 1e-7, "abs": 1e-12}
        for key, value in figures(result.engines[engine].answer).items():
            assert value == pytest.approx(known.setdefault(key, value), **margins), (engine, key)
