"""Lifetimes and logs drawn from known laws, and how often the intervals fitted to them hold the truth."""

import numpy as np
from scipy import stats

from bnmaint.data import goodness
from bnmaint.data.figures import Totals
from bnmaint.data.fitting import fit_law
from bnmaint.data.laws import LAWS
from bnmaint.data.repairs import Histories
from bnmaint.data.sample import Sample

TRUTH = {
    "weibull": (stats.weibull_min(2.2, scale=900), {"shape": 2.2, "scale": 900}),
    "lognormal": (stats.lognorm(0.6, scale=np.exp(6.5)), {"mu": 6.5, "sigma": 0.6}),
    "gamma": (stats.gamma(3.5, scale=250), {"shape": 3.5, "scale": 250}),
    "exponential": (stats.expon(scale=800), {"rate": 1 / 800}),
    "normal": (stats.norm(1000, 180), {"mean": 1000, "sd": 180}),
}


def lifetimes(law, size, watch, random):
    """Times, failures, entries and counts. `watch` is complete, censored, truncated, or few (a tenth fail)."""
    true = TRUTH[law][0]
    entry = true.ppf(0.5 * random.random(size)) * (random.random(size) < 0.6) * (watch == "truncated")
    life = true.isf(true.sf(entry) * random.random(size))
    limit = {"complete": np.inf, "few": true.ppf(0.1)}.get(watch, entry + 2 * true.mean() * random.random(size))
    return np.minimum(life, limit), life <= limit, entry, np.ones(size)


def coverage(law, size, watch, samples, seed=0):
    """The share of the 95% intervals that hold the truth, by quantity."""
    random, (true, parameters) = np.random.default_rng(seed), TRUTH[law]
    truth = parameters | {"mttf": true.mean(), "b10": true.ppf(0.1)}
    held = []
    while len(held) < samples:
        sample = Sample.of(*lifetimes(law, size, watch, random))
        if sample.failures.total > 1 and (fitted := fit_law(LAWS[law], sample)):
            region = fitted.region(0.95)
            ends = {key: region.interval(quantity) for key, quantity in fitted.quantities.items()}
            held.append([not (value < ends[key][0] or value > ends[key][1]) for key, value in truth.items()])
    return dict(zip(truth, np.mean(held, axis=0).tolist(), strict=True))


def p_values(law, size, watch, samples, resamples, seed=0):
    """Those of the Kolmogorov-Smirnov and χ² tests, when the law is the true one."""
    random, found = np.random.default_rng(seed), []
    for _ in range(samples):
        rows = lifetimes(law, size, watch, random)
        sample = Sample.of(*rows)
        fitted = fit_law(LAWS[law], sample)
        ks = goodness.ks_p_value(fitted, sample, goodness.watch_of(*rows, random), random, resamples)
        test = goodness.chi_square(fitted, sample)
        found.append((ks, test.p_value if test else np.nan))
    return np.array(found).T


def log_coverage(failures, repairs, units, seed=0):
    """The same for the figures of units that are each watched for about so many failures."""
    random, mtbf, mttr = np.random.default_rng(seed), 20 * repairs.mean(), repairs.mean()
    owners = np.repeat(np.arange(units), counts := random.poisson(failures, units))
    stops = repairs.rvs(len(owners), random_state=random)
    sums = [np.bincount(owners, each, units) for each in (stops, stops**2)]
    found = Totals(counts, *sums, np.full(units, failures * mtbf), *np.zeros((3, units))).figures(0.95)
    truth = {"mtbf": mtbf, "mttr": mttr, "availability": mtbf / (mtbf + mttr)}
    ends = {key: found[f"{key}_interval"][counts > 0].T for key in truth}
    return {key: float(np.mean((ends[key][0] <= value) & (value <= ends[key][1]))) for key, value in truth.items()}


def repaired_runs(model, shape, scale, restoration, units, horizon, random):
    """Rows of unit, time and event, from each model's definition, one failure at a time."""
    from scipy.optimize import brentq

    rows = []
    for unit in range(units):
        clock = age = relief = 0.0
        while True:
            target = random.exponential()
            if model.on_age:
                run = scale * ((age / scale) ** shape + target) ** (1 / shape) - age
            else:
                run = brentq(_unmet, 0, 1e3 * scale, (clock, relief, shape, scale, target))
            rows.append((unit, min(run, horizon - clock), clock + run < horizon))
            if (clock := clock + run) >= horizon:
                break
            hazard = shape / scale * (clock / scale) ** (shape - 1)
            age = (1 - restoration) * (age + run) if model.whole else age + (1 - restoration) * run
            relief = relief + restoration * (hazard - relief) if model.whole else restoration * hazard
    return rows


def _unmet(run, clock, relief, shape, scale, target):
    return ((clock + run) / scale) ** shape - (clock / scale) ** shape - relief * run - target


def histories(rows):
    units, times, failed = map(np.array, zip(*rows, strict=True))
    return Histories(times / times.max(), failed, np.arange(len(units)) - np.searchsorted(units, units), times.max())
