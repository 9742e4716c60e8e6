"""The simulation engine: events per second against RePyability, two workers, the first compilation, and memory.

Run with `python -m tests.benchmarks.simulation`. It ends with status 1 when an answer is wrong or a target is missed.
"""

import itertools
import json
import os
import subprocess
import sys
import tempfile
import time

import bnmaint
from bnmaint.engines.simulation import evaluation

FAILURE, REPAIR = 0.01, 0.1
UNIT_DOWN = FAILURE / (FAILURE + REPAIR)
# Redundant pairs in series, and a tolerance that takes about 30 million events.
SIZES = {1: 2e-5, 5: 1e-4, 25: 5e-4}
REPEATS = 3


def pairs_in_series(pairs):
    return bnmaint.load(
        {
            "components": {
                f"pair{i}": {"failure_rate": FAILURE, "repair_rate": REPAIR, "count": 2} for i in range(pairs)
            },
            "system": {"series": [{"parallel": [f"pair{i}"]} for i in range(pairs)]},
        }
    )


def check(availability, pairs, tolerance):
    exact = (1 - UNIT_DOWN**2) ** pairs
    assert abs(availability - exact) < tolerance, (availability, exact)


def ours(pairs, tolerance, workers=1, clock=time.process_time):
    """Events per second, the preparation of the model and the warm-ups included."""
    model, start = pairs_in_series(pairs), clock()
    _, done = evaluation.simulate(model, evaluation.Options(tolerance, workers=workers))
    seconds = clock() - start
    check(1 - done.pooled.means[evaluation.records.DOWN], pairs, 2.5 * tolerance)
    return done.pooled.events / seconds


def repyability(pairs, events=5e6):
    """Its compiled engine, with its exact shortcuts off and its curve kept short, which is its fastest way."""
    import surpyval
    from repyability import RepairableRBD

    stages = [["s"], *([f"a{i}", f"b{i}"] for i in range(pairs)), ["t"]]
    edges = [edge for left, right in itertools.pairwise(stages) for edge in itertools.product(left, right)]
    laws = {"reliability": FAILURE, "repairability": REPAIR}
    unit = {key: surpyval.Exponential.from_params([rate]) for key, rate in laws.items()}
    system = RepairableRBD(edges, {name: unit for stage in stages[1:-1] for name in stage})
    pace, runs = 4 * pairs / (1 / FAILURE + 1 / REPAIR), 500
    horizon = events / pace / runs
    start = time.process_time()
    result = system.availability(
        horizon, mc_samples=runs, seed=0, engine="numba", control_variate=False, conditional=False, curve_points=10
    )
    seconds = time.process_time() - start
    check(float(result.system_uptime) / (runs * horizon), pairs, 20 * SIZES[pairs] + 10 / horizon)
    return events / seconds


def fresh_process(tolerance, cache):
    """The wall time of a run in a new interpreter, and its peak memory in MB."""
    code = (
        "import resource; from tests.benchmarks.simulation import ours; "
        f"ours(1, {tolerance}); print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    start = time.perf_counter()
    printed = subprocess.check_output([sys.executable, "-c", code], env={**os.environ, "NUMBA_CACHE_DIR": cache})
    return time.perf_counter() - start, json.loads(printed) / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    missed = []

    def show(label, text, met):
        print(f"{label:<34}{text}{'' if met else '   MISSED'}", flush=True)
        missed.extend([] if met else [label])

    with tempfile.TemporaryDirectory() as cache:
        first, _ = fresh_process(1e-3, cache)
        later, short = fresh_process(1e-3, cache)
        _, long = fresh_process(1e-5, cache)
    show("first run, with compilation", f"{first:.1f} s (target 15 s)", first < 15)
    show("later run, from the cache", f"{later:.1f} s", later < first / 3)
    show("peak memory", f"{short:.0f} MB, and {long:.0f} MB for 600 times the events", long < short + 20)

    ours(1, 1e-3), repyability(1, 1e6)
    for pairs, tolerance in SIZES.items():
        rates = [(ours(pairs, tolerance), repyability(pairs)) for _ in range(REPEATS)]
        mine, peer = (max(each) / 1e6 for each in zip(*rates, strict=True))
        text = f"{mine:.1f}M events/s, RePyability {peer:.1f}M: {mine / peer:.1f} times (target 1.5)"
        show(f"{2 * pairs} components, one core", text, mine >= 1.5 * peer)

    one, two = (max(ours(5, 7e-5, workers, time.perf_counter) for _ in range(REPEATS)) for workers in (1, 2))
    show("two workers", f"{two / 1e6:.1f}M events/s: {two / one:.2f} times one (target 1.7)", two >= 1.7 * one)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
