"""Seeded chunks of work, run here, on all cores, or on a Dask cluster, with the same results in the same order."""

from __future__ import annotations

import pickle
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from bnmaint.errors import Error

Outcome = TypeVar("Outcome")
Task = Callable[[int, np.random.Generator], Outcome]

SECONDS_BEFORE_PROCESSES = 1.5  # about what starting them costs
SECONDS_BEFORE_THREADS = 0.03
SECONDS_TO_CONNECT = 10.0
SECONDS_WITHOUT_WORKERS = 30.0


def map_chunks(
    task: Task[Outcome],
    count: int,
    *,
    seed: int = 0,
    workers: int | None = None,
    cluster: str | None = None,
    threads: bool = False,
    first: int = 0,
) -> Generator[Outcome, None, None]:
    """`task(index, random)` for `count` indices from `first`, in order. `random` depends on `seed` and `index` alone.

    Results come lazily: to stop early, close the generator (`contextlib.closing`). `task` must be picklable. Chunks run
    in this process until they have taken as long as workers need to start. `threads` is for a task that releases the
    GIL. `cluster` is the address of a Dask scheduler, which then runs every chunk.
    """
    check_options(seed, workers, cluster)
    indices = range(first, first + count)
    if cluster is not None:
        return _on_cluster(task, indices, seed, cluster)
    return _on_cores(task, indices, seed, workers, threads)


def check_options(seed: int, workers: int | None, cluster: str | None = None) -> None:
    """Refuse a seed, a number of workers or an address that the command line would refuse."""
    for label, value, least in (("seed", seed, 0), ("workers", 1 if workers is None else workers, 1)):
        if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
            raise Error(f"{label} must be a whole number, {least} or more, not {value!r}")
    if cluster is not None and not (isinstance(cluster, str) and cluster.strip()):
        raise Error(f"cluster must be the address of a Dask scheduler, such as tcp://host:8786, not {cluster!r}")


def _run(task: Task[Outcome], seed: int, index: int) -> Outcome:
    return task(index, np.random.default_rng(np.random.SeedSequence(int(seed), spawn_key=(index,))))


def _on_cores(
    task: Task[Outcome], indices: range, seed: int, workers: int | None, threads: bool
) -> Generator[Outcome, None, None]:
    patience = SECONDS_BEFORE_THREADS if threads else SECONDS_BEFORE_PROCESSES
    spent = 0.0
    for done, index in enumerate(indices):
        if workers != 1 and spent > patience and spent * (len(indices) - done) > patience * done:
            yield from _on_workers(task, indices[done:], seed, workers, threads)
            return
        start = time.perf_counter()
        outcome = _run(task, seed, index)
        spent += time.perf_counter() - start
        yield outcome


def _on_workers(
    task: Task[Outcome], indices: range, seed: int, workers: int | None, threads: bool
) -> Iterator[Outcome]:
    from joblib import Parallel, cpu_count, delayed

    cores = min(workers or cpu_count(), cpu_count(), len(indices))
    pool = Parallel(cores, backend="threading" if threads else "loky", return_as="generator", batch_size=1)
    outcomes = pool(delayed(_run)(task, seed, index) for index in indices)
    try:
        for outcome in outcomes:  # noqa: UP028 - `yield from` would close it before the warning is silenced
            yield outcome
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib warns of the chunks that an early stop leaves unused
            outcomes.close()


def _on_cluster(task: Task[Outcome], indices: range, seed: int, address: str) -> Generator[Outcome, None, None]:
    with _connect(address) as client:
        # Made on a worker rather than scattered, so that the scheduler can make it again when that worker dies.
        held = client.submit(pickle.loads, pickle.dumps(task), pure=False)
        waiting = iter(indices)
        running: deque[Any] = deque()
        while True:
            room = 2 * max(sum(client.nthreads().values()), 1) - len(running)
            running.extend(client.submit(_run, held, seed, i, pure=False) for i in islice(waiting, max(room, 0)))
            if not running:
                return
            yield _result(client, running.popleft(), address)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise Error("a cluster needs Dask; install it with: pip install 'bnmaint[cluster]'") from None
    try:
        return Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise Error(
            f"no Dask scheduler answers at {address} ({error}). Give the address that `dask scheduler` prints."
        ) from None


def _result(client: Any, future: Any, address: str) -> Any:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    staffed = time.monotonic()
    try:
        while time.monotonic() - staffed < SECONDS_WITHOUT_WORKERS:
            try:
                return future.result(timeout=min(1.0, SECONDS_WITHOUT_WORKERS))
            except TimeoutError:
                staffed = time.monotonic() if client.nthreads() else staffed
    except ImportError as error:
        raise Error(f"the workers at {address} need the same version of bnmaint installed: {error}") from None
    except (KilledWorker, CancelledError, OSError) as error:
        raise Error(f"the cluster at {address} dropped the work: {error}") from None
    raise Error(f"the Dask scheduler at {address} has no workers; start one with: dask worker {address}")
