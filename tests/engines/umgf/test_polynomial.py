import math
import operator
from fractions import Fraction

import numpy as np
import pytest

from bnmaint import ModelError, Polynomial

FIRST = Polynomial({0: 0.1, 30: 0.3, 60: 0.6})
SECOND = Polynomial({0: 0.05, 30: 0.25, 50: 0.3, 80: 0.4})
LINE = Polynomial({0: 0.05, 100: 0.3, 150: 0.65})


def test_abdallahs_example():
    system = (FIRST | SECOND) & LINE
    assert list(system) == [0, 30, 50, 60, 80, 90, 100, 110, 140]
    assert (system.availability(70), system.availability(100)) == pytest.approx((0.779, 0.513))
    demand = {70: 0.25, 100: 0.75}
    assert (system.availability(demand), system.unavailability(demand)) == pytest.approx((0.5795, 0.4205))
    assert (system.mean_capacity(), system.mean_shortfall(demand)) == pytest.approx((90.745, 14.81375))


def test_exponents_are_the_decimals_typed():
    pair = Polynomial.unit(0.9, 0.7) | Polynomial.unit(0.5, "0.1")
    assert pair.availability(0.8) == pair[0.8] == pair[Fraction(4, 5)] == pytest.approx(0.45)
    assert str(pair) == "0.05 z^0 + 0.05 z^0.1 + 0.45 z^0.7 + 0.45 z^0.8"


@pytest.mark.parametrize("copies", [1, 2, 7, 1000])
def test_copies_in_parallel_are_binomial(copies):
    bank, up = Polynomial.unit(0.9, 2.5) ** copies, round(0.9 * copies)
    assert bank[2.5 * up] == pytest.approx(float(math.comb(copies, up) * Fraction(9**up, 10**copies)), rel=1e-10)
    assert bank.mean_capacity() == pytest.approx(copies * 0.9 * 2.5)


def test_a_unit_without_a_capacity_limits_nothing():
    assert dict(FIRST & Polynomial.unit(0.5)) == pytest.approx({0: 0.55, 30: 0.15, 60: 0.3})
    assert dict(FIRST | Polynomial.unit(0.5)) == pytest.approx({0: 0.05, 30: 0.15, 60: 0.3, math.inf: 0.5})
    assert (Polynomial.unit(0.999999) ** 4).unavailability() == pytest.approx(1e-24, rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", range(20))
def test_the_operators_equal_their_rules_applied_term_by_term(seed):
    random = np.random.default_rng(seed)
    levels = [0, 1, 2, 3, 5, 0.5, math.inf, *([Fraction(1, 3), 1e-12, 1e15] if seed % 4 == 0 else [])]
    quick = slow = Polynomial({levels[seed % 7]: 1})
    for _ in range(9):
        chosen = [levels[k] for k in random.choice(len(levels), random.integers(1, 4), replace=False)]
        unit = Polynomial(zip(chosen, random.dirichlet(np.ones(len(chosen))), strict=True))
        parallel = random.random() < 0.85
        quick, slow = quick | unit if parallel else quick & unit, slow.compose(unit, operator.add if parallel else min)
        assert dict(quick) == pytest.approx(dict(slow))


def test_a_rule_of_ones_own():
    assert dict(FIRST.compose(FIRST, max)) == pytest.approx({0: 0.01, 30: 0.15, 60: 0.84})


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Polynomial({0: 0.1, 5: 0.8}), "sum to 1, not 0.9"),
        (lambda: Polynomial({-1: 1}), "0 or more"),
        (lambda: Polynomial({math.nan: 1}), "0 or more"),
        (lambda: Polynomial({1: 1.5, 2: -0.5}), "between 0 and 1"),
        (lambda: Polynomial([1, 2]), "write the terms as"),
        (lambda: FIRST**0, "1 or more"),
        (lambda: FIRST.availability({70: 0.5}), "demand must sum to 1"),
    ],
)
def test_bad_terms_are_refused(make, words):
    with pytest.raises(ModelError, match=words):
        make()
