"""A million rows through history, fit and learn, against pandas.read_csv on the same file.

python -m tests.benchmarks.tables [--rows 1000000]

Each job runs in a process of its own, on a quarter of the rows and on all of them: linear growth is a factor of 4.
Times are CPU seconds and memory is the peak, both without the imports. pandas only reads; the commands also answer.
"""

import argparse
import math
import multiprocessing
import resource
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import bnmaint

UNITS = 1000
MOST_GROWTH = 6.5


def write_log(path, rows, random):
    runs, stops = (random.integers(1, most, (UNITS, rows // UNITS)) for most in (20_000, 600))
    restored = np.datetime64("2000-01-01T00:00") + np.cumsum(runs + stops, axis=1).astype("timedelta64[m]")
    times = {"failed": restored - stops.astype("timedelta64[m]"), "restored": restored}
    units = np.repeat([f"P{i}" for i in range(UNITS)], rows // UNITS)
    frame = pd.DataFrame({"unit": units} | {name: each.ravel() for name, each in times.items()})
    frame.sample(frac=1, random_state=0).to_csv(path, index=False)
    return stops.sum() / 60, 1e-9


def write_lifetimes(path, rows, random):
    lives, limits = 1000 * random.weibull(2.5, rows), random.uniform(1, 3000, rows)
    frame = pd.DataFrame({"time": np.minimum(lives, limits).round(4) + 0.01, "event": (lives < limits).astype(int)})
    frame.to_csv(path, index=False)
    return 2.5, 5 / math.sqrt(rows)


def write_orders(path, rows, random):
    states = {
        "maintenance_type": ["corrective", "preventive"],
        "effectiveness": ["total", "partial"],
        "spare": ["available", "missing"],
    }
    frame = pd.DataFrame({name: random.choice(own, rows) for name, own in states.items()})
    frame.to_csv(path, index_label="order")
    return float((frame["spare"] == "missing").mean()), 1e-12


JOBS = {
    "history": (write_log, ["failed", "restored"], lambda result: result.overall.downtime),
    "fit": (write_lifetimes, [], lambda result: result.laws["weibull"].shape),
    "learn": (write_orders, [], lambda result: result.parameters["logistics.no_spare"].value),
}


def measure(command, path, peer):
    warnings.simplefilter("ignore", bnmaint.ModelWarning)
    study, (_, dates, answer_of) = getattr(bnmaint, command), JOBS[command]
    memory, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    answer = len(pd.read_csv(path, parse_dates=dates)) if peer else answer_of(study(path))
    return time.process_time() - start, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - memory) / 1024, answer


def prepare(command, path, rows):
    return JOBS[command][0](path, rows, np.random.default_rng(0))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    most, good = parser.parse_args().rows, True
    print(f"{'':8}{'rows':>10}{'s':>7}{'MiB':>6}{'pandas s':>10}{'MiB':>6}{'time ratio':>12}")
    with tempfile.TemporaryDirectory() as folder, multiprocessing.get_context("spawn").Pool(1, None, (), 1) as pool:
        for command in JOBS:
            costs = []
            for rows in (most // 4, most):
                path = Path(folder) / "table.csv"
                expected, tolerance = pool.apply(prepare, (command, path, rows))
                (seconds, memory, answer), peer = (pool.apply(measure, (command, path, each)) for each in (False, True))
                assert math.isclose(answer, expected, rel_tol=tolerance), (command, answer, expected)
                costs.append((seconds, max(memory, 1)))
                ours = f"{command:8}{rows:>10,}{seconds:>7.2f}{memory:>6.0f}"
                print(f"{ours}{peer[0]:>10.2f}{peer[1]:>6.0f}{seconds / peer[0]:>12.1f}", flush=True)
            growth = np.divide(costs[1], costs[0])
            good &= bool(growth.max() < MOST_GROWTH)
            print(f"{'':8}growth: {growth[0]:.1f} in time, {growth[1]:.1f} in memory")
    raise SystemExit(not good)


if __name__ == "__main__":
    main()
