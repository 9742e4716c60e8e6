"""The Aralia fault trees, against SCRAM in the same run.

    python -m tests.benchmarks.aralia FOLDER [--all] [--questions]

FOLDER holds the trees as Open-PSA files; they are in `input/Aralia` of SCRAM's repository. Each side reads a file and
gives the exact probability of its top event. SCRAM is told to list only the cut sets of order 1, which is quickest.
Times are CPU seconds: ours in this process after one warm-up, and SCRAM's of its own process, start-up included.
"""

import argparse
import math
import resource
import subprocess
import sys
import time
from pathlib import Path

import bnmaint
from tests.support.scram import MISSING, SCRAM, scram

BEYOND_SCRAM = ("das9701", "nus9601")
SCRAM_SECONDS = 25


def ours(work):
    start = time.process_time()
    try:
        return work(), time.process_time() - start
    except bnmaint.ModelError as refusal:
        print(refusal, file=sys.stderr)
        return None, time.process_time() - start


def theirs(file):
    def used():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    # The limit is on the clock, so on a busy machine it must not drop a tree that SCRAM does solve.
    start, limit = used(), SCRAM_SECONDS if file.stem in BEYOND_SCRAM else None
    try:
        [(probability, _)] = scram(file, "--limit-order", 1, timeout=limit).values()
    except subprocess.TimeoutExpired:
        probability = None
    return probability, used() - start


def questions(file, unavailability):
    """The seconds of importance, query and cutsets. The first two must agree with each other and with `evaluate`."""
    ranked, first = ours(lambda: bnmaint.importance(file).to_dict()["components"])
    diagnosed, second = ours(lambda: bnmaint.query(file, given={"system": "down"}))
    if diagnosed is None:  # too many gates to diagnose at once
        diagnosed, second = ours(lambda: bnmaint.query(file, list(ranked), given={"system": "down"}))
    cuts, third = ours(lambda: bnmaint.cutsets(file))
    assert math.isclose(diagnosed.evidence_probability, unavailability, rel_tol=1e-9)
    for name, figures in ranked.items():
        assert math.isclose(figures["diagnostic"], diagnosed.posteriors[name]["down"], rel_tol=1e-9, abs_tol=1e-300)
    return f"{first:11.2f}{second:8.2f}{third:9.2f}{cuts.count:16,}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--all", action="store_true", help=f"also try {' and '.join(BEYOND_SCRAM)}")
    parser.add_argument("--questions", action="store_true", help="also time importance, query and cutsets")
    options = parser.parse_args()
    files = [file for file in sorted(options.folder.glob("*.xml")) if options.all or file.stem not in BEYOND_SCRAM]
    if not SCRAM or not files:
        sys.exit(MISSING if not SCRAM else f"there is no .xml file in {options.folder}")
    warm_up = options.folder / "edfpa14r.xml"
    _, seconds = ours(lambda: bnmaint.evaluate(warm_up if warm_up.exists() else files[0]))
    print(f"warm-up (imports, compiled loops, one tree): {seconds:.2f} s")
    more = f"{'importance':>11}{'query':>8}{'cutsets':>9}{'count':>16}" * options.questions
    print(f"{'tree':10}{'probability':>14}{'bnmaint':>9}{'SCRAM':>9}{more}")
    compared = []
    for file in files:
        found, our_time = ours(lambda file=file: bnmaint.evaluate(file).unavailability)
        expected, their_time = theirs(file)
        if expected is not None:
            assert found is not None and math.isclose(found, expected, rel_tol=1e-5), (file.name, found, expected)
            compared.append((our_time, their_time))
        answer = "unsolved" if found is None else f"{found:.6e}"
        peer = f">{SCRAM_SECONDS}" if expected is None else f"{their_time:.2f}"
        more = questions(file, found) if options.questions and found is not None else ""
        print(f"{file.stem:10}{answer:>14}{our_time:9.2f}{peer:>9}{more}", flush=True)
    our_total, their_total = map(sum, zip(*compared, strict=True))
    print(f"{len(compared)} agree: {our_total:.1f} s against {their_total:.1f} s, ratio {our_total / their_total:.2f}")
    sys.exit(our_total >= their_total)


if __name__ == "__main__":
    main()
