"""The benchmark plant: maintained units, no two alike, as redundant pairs in series.

Every unit feels one site, and each area has its own crew. `python -m tests.support.plant SIZE [AREAS]` prints it.
"""

import sys

import numpy as np
import yaml

NON_NOMINAL, MISSED, NO_SPARE = (
    "shared.site.non_nominal",
    "types.unit.observation.missed",
    "types.unit.logistics.no_spare",
)
_GOLDEN = 0.6180339887


def _totals(size):
    return np.round(0.999 - 0.002 * (np.arange(size) * _GOLDEN % 1), 7)


def plant(size, areas=1):
    pairs = size // 2
    components = {
        f"c{i}": {
            "type": "unit",
            "crew": f"crew{i // 2 * areas // pairs}",
            "availability": {"total": total, "partial": round(total - 0.004, 7)},
        }
        for i, total in enumerate(_totals(2 * pairs).tolist())
    }
    unit = {
        "motif": "maintained",
        "maintenance_type": {"preventive": 0.7, "condition_based": 0.3},
        "observation": {"missed": 0.03, "false_alarm": 0.01},
        "effectiveness": {
            "corrective_total": 0.5,
            "preventive_total": 0.7,
            "preventive_imperfect": 0.15,
            "restoration": [0.8, 0.6],
        },
        "environment": "site",
        "logistics": {"no_spare": 0.1, "no_tools": 0.02, "no_staff": 0.05},
        "availability": {"non_nominal_factor": 0.995, "delayed_factor": 0.99, "ineffective_factor": 0.99},
    }
    crews = {f"crew{area}": {"motif": "crew", "ineffective": 0.05} for area in range(areas)}
    return {
        "name": f"Plant of {size} components",
        "types": {"unit": unit},
        "uncertain": {
            NON_NOMINAL: {"beta": {"a": 3, "b": 17}},
            MISSED: {"beta": {"a": 3, "b": 97}},
            NO_SPARE: {"uniform": {"low": 0.05, "high": 0.15}},
        },
        "shared": {"site": {"motif": "environment", "non_nominal": 0.15}, **crews},
        "components": components,
        "system": {"series": [{"parallel": [f"c{2 * pair}", f"c{2 * pair + 1}"]} for pair in range(pairs)]},
    }


def plant_text(size, areas=1):
    """As a person would write it: a line for each component and for each pair."""
    document = plant(size, areas)
    components, pairs = document.pop("components"), document.pop("system")["series"]
    lines = [yaml.safe_dump(document, sort_keys=False, default_flow_style=None), "components:"]
    lines += [f"  {name}: {keys}".replace("'", "") for name, keys in components.items()]
    lines += ["system:", "  series:", *(f"    - parallel: [{', '.join(pair['parallel'])}]" for pair in pairs)]
    return "\n".join(lines) + "\n"


def by_formula(size, areas=1, non_nominal=0.15, missed=0.03, no_spare=0.1):
    """The availability, and that given a site that is not nominal, written by hand. The numbers may be samples."""
    planned = 0.7 * (1 - np.atleast_1d(missed) * 0.3)
    restoring = 0.7 + 0.15 * 0.7
    total_share = (1 - planned) * 0.5 + planned * restoring - 0.7 * 0.01 * 0.3 * restoring
    supplied = 0.99 + 0.01 * (1 - no_spare) * 0.98 * 0.95
    totals, pairs = _totals(size)[:, None], size // 2
    unit = (totals - 0.004 * (1 - total_share)) * supplied
    starts = -(-np.arange(areas) * pairs // areas)

    def areas_up(factor):
        down = 1 - factor * unit
        both = 1 - down[::2] * down[1::2]
        return both.prod(axis=0, keepdims=True) if areas == 1 else np.multiply.reduceat(both, starts)

    nominal, harsh = ((0.95 * areas_up(site) + 0.05 * areas_up(site * 0.99)).prod(axis=0) for site in (1, 0.995))
    return (1 - non_nominal) * nominal + non_nominal * harsh, harsh


if __name__ == "__main__":
    print(plant_text(*map(int, sys.argv[1:])), end="")
