"""A thousand units in parallel, beside numpy's convolution. Run: python -m tests.benchmarks.umgf"""

import math
import time

import numpy as np

import bnmaint
from bnmaint.engines.umgf import evaluate


def timed(work, *arguments):
    began = time.process_time()
    return work(*arguments), time.process_time() - began


def convolved(sizes, ups, demand):
    law = np.ones(1)
    for size, up in zip(sizes, ups, strict=True):
        law = np.convolve(law, [1 - up, *[0] * (size - 1), up])
    return law[:demand].sum()


def main():
    random = np.random.default_rng(0)
    print(f"{'capacities':12}{'terms':>9}{'umgf, s':>10}{'numpy, s':>10}{'ratio':>8}")
    for greatest in (1, 100, 400):
        sizes, ups = random.integers(1, greatest + 1, 1000).tolist(), random.uniform(0.85, 0.99, 1000).tolist()
        components = {f"U{k}": {"capacity": sizes[k], "availability": ups[k]} for k in range(1000)}
        demand = round(0.88 * sum(sizes))
        model = bnmaint.load({"components": components, "system": {"parallel": list(components)}, "demand": demand})
        (answer, ours), (expected, theirs) = timed(evaluate, model), timed(convolved, sizes, ups, demand)
        assert math.isclose(answer.unavailability, expected, rel_tol=1e-9)
        terms = len(answer.capacity_distribution)
        print(f"{f'1 to {greatest}':12}{terms:9,}{ours:10.3f}{theirs:10.3f}{ours / theirs:8.2f}")


if __name__ == "__main__":
    main()
