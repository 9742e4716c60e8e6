"""Pricing a given sequence, or running a search."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from bnmaint.engines.interface import Progress
from bnmaint.errors import ModelError, suggest
from bnmaint.studies.schedule.describing import describe, describe_failure
from bnmaint.studies.schedule.limits import certain_failure
from bnmaint.studies.schedule.pricing.plans import MOST_STEPS
from bnmaint.studies.schedule.pricing.pricer import Pricer
from bnmaint.studies.schedule.result import Effort, Ending, Scheduled
from bnmaint.studies.schedule.searching.methods import METHODS
from bnmaint.studies.schedule.searching.outlook import Outlook
from bnmaint.studies.schedule.searching.search import Search, Spent


def price(pricer: Pricer, names: Sequence[str]) -> Scheduled:
    model, places = pricer.model, {action.name: k for k, action in enumerate(pricer.actions)}
    assert model.schedule is not None
    if len(names) > MOST_STEPS:
        raise ModelError(f"--plan has {len(names):,} actions, and the limit is {MOST_STEPS:,}")
    for name in names:
        if name not in places:
            unused = [action.component for action in model.schedule.actions if action.name == name]
            hint = f": the system does not use '{unused[0]}'." if unused else suggest(name, places)
            raise ModelError(model.problem(f"--plan: there is no action '{name}'{hint}"))
    trace = pricer.trace(np.array([places[name] for name in names], dtype=np.int16))
    return describe(pricer, trace, "plan", dropped=tuple(names[len(trace) - 1 :]))


def find(
    pricer: Pricer,
    method: str,
    seed: int,
    seconds: float | None,
    iterations: int | None,
    workers: int | None,
    progress: Progress | None,
) -> Scheduled:
    from joblib import cpu_count

    if (failure := certain_failure(pricer)) is not None:
        return describe_failure(pricer, failure, method)
    first = pricer.trace(pricer.greedy(MOST_STEPS))
    reached = first.times[-1] >= pricer.horizon
    if len(first) == 1:  # no action falls due, or none can be done
        return describe(pricer, first, method, optimal=bool(reached))
    if not reached and pricer.monotone:
        note = f"No plan was found within the limit of {MOST_STEPS:,} actions; check the units of the times."
        return describe(pricer, first, method, (note,))
    if method in ("auto", "exact"):  # compiled before the clock starts
        outlook = Outlook(pricer, first)
        outlook.settle(np.ones(len(pricer.components)), 1.0)
        outlook.scores(first[np.zeros(1, dtype=int)])
    cores = min(workers or cpu_count(), cpu_count())
    with ThreadPoolExecutor(cores) as pool:
        pricer.threads = pool, cores
        search = Search(pricer, first, seed, seconds, iterations, progress)
        effort = _run(search, method, iterations)
    pricer.threads = None
    if search.sequence is None:
        note = "The search ended before it had a plan. This one takes the most useful action for its cost each time."
        return describe(pricer, first, method, (note,), search=effort)
    bound = search.bound if method == "exact" or search.proved else None
    return describe(
        pricer, pricer.trace(search.sequence), method, optimal=search.proved, lower_bound=bound, search=effort
    )


def _run(search: Search, method: str, iterations: int | None) -> Effort:
    ending: Ending
    try:
        METHODS[method](search)
        ending = "proof" if search.proved else "size"
    except Spent:
        ending = "iterations" if search.iterations >= (iterations or math.inf) else "seconds"
    except KeyboardInterrupt:
        ending = "interrupt"
    return Effort(ending, search.iterations, search.seconds, search.priced, tuple(search.gains))
