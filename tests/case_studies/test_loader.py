import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, optimize

import bnmaint

FOLDER = Path(__file__).parents[2] / "case_studies" / "loader"


@pytest.fixture(scope="module")
def machines():
    return runpy.run_path(str(FOLDER / "boom.py"))["MACHINES"]


def test_the_boom_meets_the_printed_peak(machines):
    boom, mounting, printed = machines[2.8]
    assert boom.peak(mounting) == pytest.approx(printed, rel=3e-4)
    assert boom.best_mounting() == pytest.approx(1.342, abs=5e-4)
    assert boom.peak(boom.best_mounting()) == pytest.approx(224.5, abs=0.05)


def test_the_cylinder_does_the_work_of_lifting_the_load(machines):
    boom, mounting, _ = machines[2.8]
    angles = np.linspace(boom.lowest, boom.highest, 2001)

    def between(pivots):
        return abs(pivots[0] - pivots[1] * np.exp(1j * (mounting + angles)))

    stroke = between(
        optimize.fsolve(lambda pivots: between(pivots)[[0, -1]] - [boom.closed, boom.extended], [0.5, 1.5])
    )
    lifted = boom.load * boom.length * (math.sin(boom.highest) - math.sin(boom.lowest))
    assert integrate.trapezoid(boom.force(mounting, angles), stroke) == pytest.approx(lifted, rel=1e-6)


def test_both_configurations_against_the_printed_formulas():
    a, b, c, d, e, f, g = np.exp(-1000 * np.array([3e-4, 5e-6, 1e-6, 0.2e-6, 20e-6, 0.5e-6, 15e-6]))
    first = d * e * (1 - (1 - f) * (1 - g))
    for scenario, branch in ((None, first), ("fault_tree", first), ("in_series", d * e * f * g)):
        expected = a * b * (1 - (1 - c) * (1 - branch) ** 2)
        assert bnmaint.evaluate("loader", scenario=scenario).availability == pytest.approx(expected, rel=1e-12)
