import math

import numpy as np
import pytest
from scipy import stats

from bnmaint.engines.simulation.kernel import records
from bnmaint.engines.simulation.kernel.laws import age_at, hazard_until

LAWS = [
    (records.WEIBULL, 0.4, 30.0, stats.weibull_min(0.4, scale=30)),
    (records.CONSTANT, 0.2, 0.2, stats.expon(scale=5)),
    (records.LOGNORMAL, 3.0, 1.5, stats.lognorm(1.5, scale=math.exp(3))),
    (records.NORMAL, 10.0, 1.0, stats.truncnorm(-10, np.inf, 10, 1)),
    (records.NORMAL, 2.0, 3.0, stats.truncnorm(-2 / 3, np.inf, 2, 3)),
    *((records.GAMMA, shape, 7.0, stats.gamma(shape, scale=7)) for shape in (0.05, 0.6, 1.0, 3.5, 80.0, 5000.0)),
]


@pytest.mark.parametrize(("law", "first", "second", "peer"), LAWS)
def test_ages_and_hazards_against_scipy(law, first, second, peer):
    for hazard in np.geomspace(1e-7, 500, 60).tolist():
        age = age_at(law, first, second, hazard)
        expected = -math.log1p(-peer.cdf(age)) if hazard < 1 else -peer.logsf(age)
        assert expected == pytest.approx(hazard, rel=1e-7)
        assert hazard_until(law, first, second, age) == pytest.approx(hazard, rel=1e-7)


@pytest.mark.parametrize("law", [records.NORMAL, records.GAMMA])
def test_the_inverse_holds_where_the_survival_underflows(law):
    for hazard in (1e3, 1e5, 1e9):
        assert hazard_until(law, 4.0, 2.0, age_at(law, 4.0, 2.0, hazard)) == pytest.approx(hazard, rel=1e-9)
