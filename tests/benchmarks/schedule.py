"""The searches side by side, each plan checked by separate code. Run: python -m tests.benchmarks.schedule"""

import argparse
import math
import statistics
import time
from pathlib import Path

import numpy as np
import yaml

import bnmaint
from bnmaint.studies.schedule.pricing.pricer import Pricer
from tests.support.plan_pricing import Reference
from tests.support.schedules import production_line

SEARCHES = ("auto", "ant", "immune")


class LineReference(Reference):
    """Enumerates each stage of a series on its own, which holds for a single demand and no shared cause."""

    def __init__(self, document):
        self.stages = [
            Reference(
                {**document, "system": stage, "components": {c: document["components"][c] for c in stage["parallel"]}}
            )
            for stage in document["system"]["series"]
        ]
        self.components, self.schedule, self.conditions = document["components"], document["schedule"], [(1, {})]
        self.hazards = {name: hazard for stage in self.stages for name, hazard in stage.hazards.items()}

    def reliability(self, last, time):
        return math.prod(stage.reliability({c: last[c] for c in stage.components}, time) for stage in self.stages)


def eight_components():
    document = yaml.safe_load((Path(__file__).parents[2] / "case_studies/eight_components/model.yaml").read_text())
    for component in document["components"].values():
        component.update(document["types"][component.pop("type")])
        life = component["life"]["weibull"]
        life["scale"] = 1 / float(life["scale"].split("/")[1])
    return document


def pricing_speed(pricer, reference, sequence):
    """Microseconds for one action: compiled, and by the separate code."""
    copies, began = 200, time.process_time()
    pricer.act(pricer.start(), np.zeros(copies, dtype=int), np.tile(sequence, (copies, 1)))
    compiled, began = (time.process_time() - began) / copies, time.process_time()
    reference.price([pricer.actions[k].name for k in sequence])
    return 1e6 * compiled / len(sequence), 1e6 * (time.process_time() - began) / len(sequence)


def compare(title, document, seeds, seconds, workers):
    model, reference = bnmaint.load(document), LineReference(document)
    pricer = Pricer(model)
    greedy = pricer.greedy(10_000)
    compiled, plain = pricing_speed(pricer, reference, greedy)
    print(f"\n{title}: {seconds:g} s a run")
    print(f"one action is priced in {compiled:.1f} us, {plain / compiled:.0f} times as fast as with numpy and scipy")
    runs = {
        method: [
            bnmaint.schedule(model, method=method, seed=seed, seconds=seconds, workers=workers)
            for seed in range(seeds if method in SEARCHES else 1)
        ]
        for method in (*SEARCHES, "exact")
    }
    best = min(run.cost for results in runs.values() for run in results)
    print(f"{'method':8}{'seeds':>6}{'best':>11}{'median':>11}{'worst':>11}{'median/best':>13}{'s to 0.5%':>11}")
    for method, results in runs.items():
        for run in results:
            cost = reference.price(run.sequence)[0]
            assert cost is not None and math.isclose(cost, run.cost, rel_tol=1e-7), (method, cost, run.cost)
        costs = [run.cost for run in results]
        near = [
            min((g.seconds for g in run.search.gains if g.cost <= 1.005 * best), default=math.inf) for run in results
        ]
        middle, wait = statistics.median(costs), statistics.median(near)
        figures = f"{min(costs):11.4f}{middle:11.4f}{max(costs):11.4f}{middle / best:13.4f}"
        print(f"{method:8}{len(costs):6}{figures}{f'{wait:.2f}' if wait < math.inf else '-':>11}")
    proof = "proved its plan" if runs["exact"][0].optimal else "did not finish"
    print(f"exact {proof}; the greedy plan costs {pricer.trace(greedy).costs[-1]:.4f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=3, help="for each run on eight components")
    parser.add_argument("--long-seconds", type=float, default=10, help="for each run on 50 components")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    compare("8 components, 16 actions", eight_components(), options.seeds, options.seconds, options.workers)
    compare("50 components, 100 actions", production_line(), 1, options.long_seconds, options.workers)


if __name__ == "__main__":
    main()
