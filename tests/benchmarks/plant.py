"""The compiled engine on the benchmark plant, against pgmpy, pyAgrum and a formula written by hand.

Run with `python -m tests.benchmarks.plant [PART...]`. It ends with status 1 when an answer is wrong or a target is
missed. Work within this process is timed by CPU time, and whole commands by the clock; each figure is the best of a
few runs.
"""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import bnmaint
from bnmaint.engines.network.reference import unroll
from bnmaint.model.parts import HELPER_MARK
from tests.support import plant

DOWN = {"system": "down"}
WATER_HEATER = 0.851704
# A child's peak memory counts from its parent's, so a small process starts each command.
LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen([sys.executable, *sys.argv[1:]]).pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss, file=sys.stderr)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Row(NamedTuple):
    work: str
    ours: float
    peer: float
    unit: str
    most: float | None  # the target, on ours over the peer's; None for a figure given for information

    @property
    def met(self):
        return self.most is None or self.ours <= self.most * self.peer

    def __str__(self):
        target = "" if self.most is None else f"target {_ratio(self.most)}: {'met' if self.met else 'MISSED'}"
        figures = f"{self.ours:9.4g} against {self.peer:7.4g} {self.unit:2}"
        return f"{self.work:66} {figures} {_ratio(self.ours / self.peer):>7}  {target}"


def _ratio(value):
    return f"1/{1 / value:.3g}" if value < 0.5 else f"{value:.3g}"


def timed(work, repeats):
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        answer = work()
        seconds.append(time.process_time() - start)
    return min(seconds), answer


def check(found, expected, tolerance=1e-9):
    np.testing.assert_allclose(found, expected, rtol=tolerance)


def diagnosis(size, peer, seconds, most):
    """Our rows, and our posteriors. The study also finds every prior, which the peers are not asked for."""
    bnmaint.query(plant.plant(2), given=DOWN)  # the imports
    model = bnmaint.load(plant.plant(size))
    first, _ = timed(lambda: bnmaint.query(model, given=DOWN), 1)
    again, answer = timed(lambda: bnmaint.query(model, given=DOWN), 20)
    as_dicts, _ = timed(lambda: dict(bnmaint.query(model, given=DOWN).posteriors), 5)
    return answer.posteriors, [
        Row(f"all posteriors, {size} components; {peer}", again, seconds, "s", most),
        Row("  the first query, which compiles the model", first, seconds, "s", None),
        Row("  with a dict made for every node", as_dicts, seconds, "s", None),
    ]


def against_pgmpy(size=300):
    """Its fastest way: the factors as a Markov network, which skips its quadratic pruning, and an order given to it."""
    from pgmpy.inference import VariableElimination

    network = bnmaint.to_pgmpy(bnmaint.load(plant.plant(size)))
    graph = network.to_markov_model()
    order = _fewest_neighbours_first(graph, keep={"site", "system"})
    inference = VariableElimination(graph)
    seconds, factor = timed(lambda: inference.query(["site"], DOWN, elimination_order=order, show_progress=False), 3)
    posteriors, rows = diagnosis(size, "one by pgmpy", seconds, 1 / 100)
    check(list(posteriors["site"].values()), factor.values / factor.values.sum())
    return rows


def _fewest_neighbours_first(graph, keep):
    neighbours, order = {node: set(graph[node]) for node in graph}, []
    while len(neighbours) > len(keep):
        order.append(min((node for node in neighbours if node not in keep), key=lambda node: len(neighbours[node])))
        near = neighbours.pop(order[-1])
        for node in near:
            neighbours[node] = (neighbours[node] | near) - {node, order[-1]}
    return order


def against_pyagrum(size=400):
    """The faster of its two junction-tree engines, on one thread. Its network and its tree are built beforehand."""
    import pyagrum

    variables = list(unroll(bnmaint.load(plant.plant(size))).variables.values())
    network = pyagrum.BayesNet()
    for each in variables:
        network.add(pyagrum.LabelizedVariable(each.name, "", list(each.states)))
    network.beginTopologyTransformation()
    for each in variables:
        for parent in reversed(each.parents):
            network.addArc(parent, each.name)
    network.endTopologyTransformation()
    for each in variables:
        network.cpt(each.name).fillWith(each.table.ravel().tolist())
    names = [each.name for each in variables if HELPER_MARK not in each.name]

    def marginals(engine):
        inference = engine(network)
        inference.setNumberOfThreads(1)
        inference.setEvidence({"system": "up"})
        inference.makeInference()

        def infer():
            inference.chgEvidence("system", "down")
            inference.makeInference()
            return [inference.posterior(name) for name in names]

        seconds, tables = timed(infer, 1)
        return seconds, [chance for table in tables for chance in table.tolist()]

    seconds, theirs = min(marginals(engine) for engine in (pyagrum.LazyPropagation, pyagrum.ShaferShenoyInference))
    posteriors, rows = diagnosis(size, "pyAgrum", seconds, 1 / 30)
    check([chance for name in names for chance in posteriors[name].values()], theirs)
    return rows


def against_formula(size=100, samples=10_000):
    """The whole study, with its draws, intervals and drivers, against the availabilities alone."""
    from bnmaint.engines.network import compiled

    model, random = bnmaint.load(plant.plant(size)), np.random.default_rng(1)
    draws = random.beta(3, 17, samples), random.beta(3, 97, samples), random.uniform(0.05, 0.15, samples)
    by_hand, (expected, _) = timed(lambda: plant.by_formula(size, 1, *draws), 9)
    values = model.numbers.vary(dict(zip((plant.NON_NOMINAL, plant.MISSED, plant.NO_SPARE), draws, strict=True)))
    engine, found = timed(lambda: compiled.batch(model, values), 5)
    study, result = timed(lambda: bnmaint.uncertainty(model, samples=samples, seed=1, workers=1), 5)
    check(found.up, expected)
    check(result.to_dict()["availability"]["mean"], expected.mean(), 5 * expected.std() / samples**0.5)
    return [
        Row(f"uncertainty, {samples:,} samples of {size} components; numpy by hand", study, by_hand, "s", 10),
        Row("  the engine alone", engine, by_hand, "s", None),
    ]


def command(*arguments, repeats=3):
    """Seconds, peak megabytes, and the output."""
    runs = []
    for _ in range(repeats):
        done = subprocess.run([sys.executable, "-c", LAUNCHER, *arguments], capture_output=True, text=True, check=True)
        seconds, peak = map(float, done.stderr.splitlines()[-1].split())
        runs.append((seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), done.stdout))
    return min(runs)


def whole_commands():
    compileall.compile_dir(Path(bnmaint.__file__).parent, quiet=1)  # as pip has done for the peer
    importing, *_ = command("-c", "import pgmpy.inference")
    heater, _, text = command("-m", "bnmaint", "evaluate", "water_heater", repeats=7)
    assert f"{WATER_HEATER:.6f}" in text, text
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        for size in (10_000, 100_000):
            path = Path(folder, f"plant_{size}.yaml")
            path.write_text(plant.plant_text(size))
            *costs, text = command("-m", "bnmaint", "evaluate", os.fspath(path), "--json", repeats=2)
            check(json.loads(text)["availability"], plant.by_formula(size)[0][0])
            figures.append(costs)
    (seconds, megabytes), (more_seconds, more_megabytes) = figures
    return [
        Row("evaluate, 10,000 components; importing pgmpy", seconds, importing, "s", 2),
        Row("  its memory; 1 GB", megabytes, 1000, "MB", 1),
        Row("evaluate, 100,000 components; 10,000", more_seconds, seconds, "s", 15),
        Row("  its memory", more_megabytes, megabytes, "MB", 15),
        Row("evaluate water_heater; importing pgmpy", heater, importing, "s", 1 / 4),
    ]


PARTS = {"pgmpy": against_pgmpy, "pyagrum": against_pyagrum, "formula": against_formula, "commands": whole_commands}


def main(names):
    if not set(names) <= PARTS.keys():
        sys.exit(f"the parts are: {', '.join(PARTS)}")
    met = True
    for name in names or PARTS:
        for row in PARTS[name]():
            print(row, flush=True)
            met &= row.met
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
