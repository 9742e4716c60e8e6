"""A joint chain of a million states: time and memory of the Markov engine, beside scipy on the same generator.

Run as `python -m tests.benchmarks.markov [COMPONENTS]`. Each job has a process of its own, so that its peak is its own.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import reduce
from multiprocessing import get_context

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

import bnmaint

MOST_BYTES = 2 * 1024**3
NEEDED = 3  # components that must be up, so that nearly every state is an up state
EARLY = 30.0


def rates(count):
    return np.linspace(0.05, 0.15, count), np.linspace(0.12, 0.08, count)


def model(count):
    """No two components are alike, so nothing can be lumped."""
    pairs = enumerate(zip(*rates(count), strict=True))
    components = {f"C{i}": {"failure_rate": float(a), "repair_rate": float(b)} for i, (a, b) in pairs}
    return {"components": components, "system": {"at_least": NEEDED, "of": list(components)}}


def long_run(count):
    answer = bnmaint.evaluate(model(count), engine="markov").to_dict()
    assert f"{2**count:,} states" in str(answer), "it was not solved as one chain"
    return answer["unavailability"]


def closed_form(count):
    failures, repairs = rates(count)
    return reduce(np.convolve, np.stack([failures, repairs], axis=1) / (failures + repairs)[:, None])[:NEEDED].sum()


def through_time(count):
    result = bnmaint.timeline(model(count), times=[EARLY, 3000, 3001], engine="markov")
    return result.unreliability[0], result.reliability[1:], result.mttf


def scipy_unreliability(count):
    own = [sparse.csr_array([[-a, b], [a, -b]]) for a, b in zip(*rates(count), strict=True)]
    generator = reduce(lambda left, right: sparse.kronsum(left, right, format="csr"), own)
    up = count - np.bitwise_count(np.arange(2**count)) >= NEEDED
    return expm_multiply(generator @ sparse.diags_array(up * EARLY), np.eye(1, 2**count)[0])[~up].sum()


def measured(job, count):
    start = time.process_time()
    answer = job(count)
    return answer, time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def run(title, job, count):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        answer, seconds, peak = pool.submit(measured, job, count).result()
    print(f"{title:<52}{seconds:7.1f} s of CPU{peak / 1024**3:7.2f} GB", flush=True)
    return answer, seconds, peak


def main(count=20):
    print(f"{2**count:,} states")
    down, _, peak = run("bnmaint: the long run", long_run, count)
    assert abs(down / closed_form(count) - 1) < 1e-10
    (failed, (late, later), mttf), seconds, other_peak = run(
        "bnmaint: A and R up to 3,001 h, and MTTF", through_time, count
    )
    expected, peer_seconds, _ = run(f"scipy expm_multiply: R at {EARLY:g} h alone", scipy_unreliability, count)
    assert abs(failed / expected - 1) < 1e-8
    # Two solvers check each other: once its decay is steady, R tells the mean life that is left.
    assert abs(late / np.log(late / later) * np.exp(3000 * np.log(late / later)) / mttf - 1) < 0.02
    assert max(peak, other_peak) < MOST_BYTES
    print(f"Answers agree. The timeline took {seconds / peer_seconds:.1f} times scipy's one early point.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
