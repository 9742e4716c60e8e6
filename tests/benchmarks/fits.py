"""How often the intervals hold the truth, and how often the tests reject it, on simulated data.

python -m tests.benchmarks.fits [--samples 200]
"""

import argparse

import numpy as np
from scipy import stats

from bnmaint.data.repairs import MODELS, fit_repairs
from tests.support import simulated_data as simulated


def show(label, shares, samples, nominal=0.95, wider=False):
    """A share fails when it is over four standard errors from the nominal one; with `wider`, only below it."""
    margin = 4 * np.sqrt(nominal * (1 - nominal) / samples)
    good = all(share > nominal - margin and (wider or share < nominal + margin) for share in shares.values())
    cells = "  ".join(f"{key} {share:.3f}" for key, share in shares.items())
    print(f"{label:44}{cells}{'' if good else '  FAILS'}", flush=True)
    return good


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200)
    samples, verdicts = parser.parse_args().samples, []
    print(
        f"Share of 95% intervals that hold the truth, in {samples} samples of a Weibull law, {samples // 2} of others"
    )
    designs = [("weibull", 8, "complete"), ("weibull", 60, "few"), ("weibull", 40, "truncated")]
    designs += [(law, 25, "censored") for law in ("lognormal", "gamma", "exponential", "normal")]
    for seed, (law, size, watch) in enumerate(designs):
        count = samples if law == "weibull" else samples // 2
        verdicts.append(show(f"{law}, {size} units, {watch}", simulated.coverage(law, size, watch, count, seed), count))
    random = np.random.default_rng(0)
    for model in MODELS[2::2]:
        runs = (simulated.repaired_runs(model, 3, 100, 0.6, 6, 600, random) for _ in range(samples // 2))
        ends = [fit_repairs(simulated.histories(rows), model, 0.95).restoration_interval for rows in runs]
        verdicts.append(show(model.name, {"restoration": np.mean([a <= 0.6 <= b for a, b in ends])}, len(ends)))
    for name, repairs in {"exponential": stats.expon(), "lognormal": stats.lognorm(0.8)}.items():
        for failures in (5, 50):
            shares = simulated.log_coverage(failures, repairs, 20_000)
            verdicts.append(show(f"log, {failures} failures, {name} repairs", shares, 2000, wider=True))
    print(f"Share of the tests at 5% that reject the true law, in {samples // 2} samples")
    for seed, watch in enumerate(("complete", "censored", "truncated")):
        ks, chi_square = simulated.p_values("weibull", 80, watch, samples // 2, 99, seed)
        shares = {"Kolmogorov-Smirnov": np.mean(ks <= 0.05), "chi-square": np.mean(chi_square <= 0.05)}
        verdicts.append(show(f"weibull, 80 units, {watch}", shares, samples // 2, 0.05))
    raise SystemExit(not all(verdicts))


if __name__ == "__main__":
    main()
