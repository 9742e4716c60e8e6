import numpy as np
import pytest
from scipy import optimize, stats

from bnmaint.data import goodness
from bnmaint.data.fitting import fit_law, likelihood_drop
from bnmaint.data.laws import LAWS
from bnmaint.data.sample import Sample
from tests.support import simulated_data as simulated

PEERS = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "exponential": lambda rate: stats.expon(scale=1 / rate),
    "normal": lambda mean, sd: stats.norm(mean, sd),
}


def drawn(law, size, watch, seed=1):
    return simulated.lifetimes(law, size, watch, np.random.default_rng(seed))


def peer_likelihood(peer, time, failed, entry, _):
    return peer.logpdf(time[failed]).sum() + peer.logsf(time[~failed]).sum() - peer.logsf(entry[entry > 0]).sum()


@pytest.mark.parametrize("law", LAWS)
def test_the_maximum_against_scipys_likelihood(law):
    rows = drawn(law, 60, "truncated")
    fitted = fit_law(LAWS[law], Sample.of(*rows))
    best = np.array(list(fitted.parameters.values()))
    peer = PEERS[law](*best)
    assert fitted.log_likelihood == pytest.approx(peer_likelihood(peer, *rows), rel=1e-11)
    for step in np.vstack([np.eye(len(best)), -np.eye(len(best))]):
        assert peer_likelihood(PEERS[law](*best * (1 + 1e-5 * step)), *rows) < fitted.log_likelihood
    lives = [fitted.value(fitted.quantities[key]) for key in ("mttf", "b10")]
    assert lives == pytest.approx([peer.mean(), peer.ppf(0.1)], rel=1e-10)


@pytest.mark.parametrize("law", LAWS)
def test_a_large_sample_recovers_the_parameters(law):
    fitted = fit_law(LAWS[law], Sample.of(*drawn(law, 20_000, "truncated")))
    region = fitted.region(0.999)
    for key, true in simulated.TRUTH[law][1].items():
        low, high = region.interval(fitted.quantities[key])
        assert 0.88 * true < low < true < high < 1.12 * true


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("factor", [1e-9, 1e12])
def test_the_unit_of_time_changes_nothing(law, factor):
    time, failed, entry, count = drawn(law, 60, "few")
    fits = [fit_law(LAWS[law], Sample.of(time * each, failed, entry, count)) for each in (1, factor)]
    usual, scaled = (each.value(each.quantities["b10"]) for each in fits)
    assert scaled == pytest.approx(usual * factor, rel=1e-6)


def test_a_normal_mean_gets_students_interval():
    time, *others = drawn("normal", 7, "complete")
    fitted = fit_law(LAWS["normal"], Sample.of(time, *others))
    expected = stats.t.interval(0.9, 6, time.mean(), stats.sem(time))
    assert fitted.region(0.9).interval(fitted.quantities["mean"]) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("size", "watch"), [(50, "few"), (3000, "censored")])
def test_the_ends_of_an_interval_lie_on_the_profile_likelihood(size, watch):
    rows = drawn("weibull", size, watch)
    fitted = fit_law(LAWS["weibull"], Sample.of(*rows))
    for b10 in fitted.region(0.95).interval(fitted.quantities["b10"]):

        def loss(shape, b10=b10):
            return -peer_likelihood(PEERS["weibull"](shape, b10 / (-np.log(0.9)) ** (1 / shape)), *rows)

        drop = fitted.log_likelihood + optimize.minimize_scalar(loss, bounds=(0.2, 12)).fun
        assert drop == pytest.approx(likelihood_drop(0.95, rows[1].sum(), (~rows[1]).sum()), rel=0.01)


def test_intervals_cover_at_their_stated_rate():
    shares = simulated.coverage("weibull", 12, "censored", samples=80)
    assert 0.9 < np.mean(list(shares.values())) < 0.99


def test_a_likelihood_that_rises_for_ever_gives_no_fit():
    entry = np.full(5, 100.0)
    sample = Sample.of(entry + np.array([0.1, 0.2, 1, 30, 400]), np.ones(5, bool), entry, np.ones(5))
    assert fit_law(LAWS["normal"], sample) is None


def test_kaplan_meier_against_scipy():
    time, failed, *others = drawn("weibull", 50, "censored")
    time = time.round(-2) + 100
    sample = Sample.of(time, failed, *others)
    peer = stats.ecdf(stats.CensoredData.right_censored(time, ~failed)).sf
    assert sample.kaplan_meier() == pytest.approx(peer.evaluate(sample.failures.ages))


def test_the_tests_of_a_complete_sample_against_scipy():
    rows = drawn("normal", 60, "complete", seed=5)
    sample, random = Sample.of(*rows), np.random.default_rng(0)
    fitted = fit_law(LAWS["normal"], sample)
    law = PEERS["normal"](**fitted.parameters)
    assert goodness.ks_distance(fitted, sample) == pytest.approx(stats.kstest(rows[0], law.cdf).statistic)
    peer = stats.goodness_of_fit(stats.norm, rows[0], statistic="ks", n_mc_samples=1999)
    p_value = goodness.ks_p_value(fitted, sample, goodness.watch_of(*rows, random), random, 1999)
    assert p_value == pytest.approx(peer.pvalue, abs=0.1)
    pearson = stats.chisquare(np.histogram(law.cdf(rows[0]), 10, (0, 1))[0], ddof=2)
    assert goodness.chi_square(fitted, sample) == pytest.approx((pearson.statistic, 7, pearson.pvalue))


def test_p_values_are_even_under_the_true_law():
    for found in simulated.p_values("weibull", 70, "truncated", samples=50, resamples=39):
        assert 0.38 < found.mean() < 0.62


def test_both_tests_reject_a_wrong_law():
    rows, random = drawn("weibull", 2000, "censored"), np.random.default_rng(0)
    sample = Sample.of(*rows)
    fitted = fit_law(LAWS["exponential"], sample)
    assert goodness.ks_p_value(fitted, sample, goodness.watch_of(*rows, random), random, 99) == 0.01
    assert goodness.chi_square(fitted, sample).p_value < 1e-20
