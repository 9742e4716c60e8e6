"""`decide` on 10,000 combinations and 100 components, against the time of importing pgmpy.

Run as `python -m tests.benchmarks.decide`. The whole command is timed, and must take under ten times the import.
"""

import json
import math
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml

import bnmaint
from tests.support.plant import MISSED, NO_SPARE, NON_NOMINAL, by_formula, plant

SIZE, DOWNTIME_COST, TARGET = 100, 50_000, 10


def menu(path, values, price):
    return {f"o{i}": {"set": {path: float(x)}, "cost_rate": price * i**1.5} for i, x in enumerate(values)}


def shared_numbers():
    decisions = {
        "site": menu(NON_NOMINAL, np.linspace(0.15, 0.01, 25), 0.3),
        "monitoring": menu(MISSED, np.linspace(0.3, 0.01, 20), 0.04),
        "spares": menu(NO_SPARE, np.linspace(0.4, 0.01, 20), 0.5),
    }
    return {**plant(SIZE), "downtime_cost": DOWNTIME_COST, "decisions": decisions}


def inherited_numbers():
    """Eight decisions on single components, over numbers that those inherit."""
    decisions = {
        f"spares{i}": menu(f"components.c{12 * i}.logistics.no_spare", np.linspace(0.4, 0.01, options), 0.2)
        for i, options in enumerate((2, 2, 2, 2, 5, 5, 5, 5))
    }
    return {**plant(SIZE), "downtime_cost": DOWNTIME_COST, "decisions": decisions}


def cycles_and_structures():
    """Components with times and costs, and ten ways to arrange them."""
    document = plant(SIZE)
    unit = document["types"]["unit"]
    del unit["availability"]
    times = {"corrective": 20, "preventive": 4, "logistic_delay": 48, "non_nominal_wear": 2, "ineffective_wear": 1.5}
    unit.update(motif="maintained_cycle", times=times, costs={"corrective": 900, "preventive": 200})
    for i, component in enumerate(document["components"].values()):
        del component["availability"]
        component["times"] = {"up_after_total": 3000 + 10 * i, "up_after_partial": 1500 + 7 * i}
    pairs = document["system"]["series"]
    layouts = {
        f"o{i}": {"system": {"series": [f"c{2 * j}" for j in range(i)] + pairs[i:]}, "cost_rate": 150 * (9 - i)}
        for i in range(10)
    }
    decisions = {
        "layout": layouts,
        "monitoring": menu(MISSED, np.linspace(0.3, 0.01, 10), 1),
        "spares": menu(NO_SPARE, np.linspace(0.4, 0.01, 10), 2),
        "plan": menu("types.unit.maintenance_type.preventive", np.linspace(0.3, 0.9, 10), 5),
    }
    return {**document, "downtime_cost": DOWNTIME_COST, "decisions": decisions}


def timed(*arguments):
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done.stdout, time.perf_counter() - start, sum(after[:2]) - sum(before[:2])


def check_by_variants(document, answer):
    model = bnmaint.load(document)
    assert answer["priced"] == 10_000 and answer["proved"]
    for plan in answer["plans"][::250]:
        options = [document["decisions"][name][pick] for name, pick in plan["choices"].items()]
        changes = {path: x for each in options for path, x in each.get("set", {"system": each.get("system")}).items()}
        cost = bnmaint.evaluate(model, set=changes).to_dict()["cost_rate"] + sum(x["cost_rate"] for x in options)
        assert math.isclose(plan["cost_rate"], cost, rel_tol=1e-9), (plan, cost)


def check_by_formula(document, answer):
    menus = [list(options.values()) for options in document["decisions"].values()]
    values = np.meshgrid(*[[next(iter(x["set"].values())) for x in each] for each in menus], indexing="ij")
    prices = sum(np.meshgrid(*[[x["cost_rate"] for x in each] for each in menus], indexing="ij")).ravel()
    costs = prices + DOWNTIME_COST * (1 - by_formula(SIZE, 1, *(each.ravel() for each in values))[0])
    assert np.allclose([plan["cost_rate"] for plan in answer["plans"]], np.sort(costs)[:1000], rtol=1e-9)


def main():
    _, wall, cpu = min((timed("-c", "import pgmpy.inference") for _ in range(2)), key=lambda run: run[1])
    print(f"{'import pgmpy.inference':24} {wall:6.2f} s, CPU {cpu:6.2f} s")
    worst = 0.0
    for build in (shared_numbers, inherited_numbers, cycles_and_structures):
        document = build()
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "plant.yaml"
            file.write_text(yaml.safe_dump(json.loads(json.dumps(document)), sort_keys=False))
            output, own_wall, own_cpu = timed("-m", "bnmaint", "decide", str(file), "--json")
        check_by_variants(document, json.loads(output))
        if build is shared_numbers:
            check_by_formula(document, json.loads(output))
        worst = max(worst, own_wall / wall)
        ratios = f"{own_wall / wall:.2f} times the import, {own_cpu / cpu:.2f} by CPU"
        print(f"{build.__name__.replace('_', ' '):24} {own_wall:6.2f} s, CPU {own_cpu:6.2f} s: {ratios}")
    print(f"target: under {TARGET} times; {'met' if worst < TARGET else 'MISSED'}")
    return int(worst >= TARGET)


if __name__ == "__main__":
    sys.exit(main())
