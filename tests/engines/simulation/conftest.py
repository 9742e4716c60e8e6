import pytest

import bnmaint
from bnmaint.engines import simulation


@pytest.fixture
def simulated():
    """Simulate a model, check its unavailability to four standard errors, and give the answer."""

    def check(document, unavailability, tolerance=2e-3, seed=0):
        answer = simulation.evaluate(bnmaint.load(document), tolerance, seed, workers=1)
        assert answer.standard_error <= tolerance / 1.95
        assert abs(answer.unavailability - unavailability) <= 4 * answer.standard_error
        return answer

    return check
