import socket
import subprocess
import sys

import pytest

import bnmaint
from bnmaint.engines import parallel, simulation
from bnmaint.engines.simulation import sampling
from bnmaint.errors import Error

PAIR = {"components": {"P": {"mttf": 10, "mttr": 1, "count": 2}}, "system": {"parallel": ["P"]}}


def draw(index, random):
    return index, random.random()


@pytest.mark.parametrize("threads", [True, False])
def test_a_chunk_hangs_on_its_seed_and_index_alone(monkeypatch, threads):
    here = list(parallel.map_chunks(draw, 6, seed=3, workers=1))
    assert len({value for _, value in here}) == 6
    monkeypatch.setattr(parallel, "SECONDS_BEFORE_THREADS", 0.0)
    monkeypatch.setattr(parallel, "SECONDS_BEFORE_PROCESSES", 0.0)
    task = lambda index, random: (index, random.random())  # noqa: E731 - sent by value, since workers cannot import tests
    assert list(parallel.map_chunks(task, 4, seed=3, workers=2, threads=threads, first=2)) == here[2:]


@pytest.fixture
def scheduler():
    from distributed import LocalCluster

    addresses = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, silence_logs=50, **addresses) as cluster:
        yield cluster


@pytest.fixture
def workers(scheduler, tmp_path):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
    command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0", "--local-directory", str(tmp_path)]
    started = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
    try:
        scheduler.wait_for_workers(2, timeout=120)
        yield started
    finally:
        for worker in started:
            worker.kill()
            worker.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_answer(monkeypatch, scheduler, workers):
    monkeypatch.setattr(sampling, "EVENTS_IN_CHUNK", 50_000)
    model, calls = bnmaint.load(PAIR), []
    here = simulation.evaluate(model, 8e-5, seed=7, workers=1)

    def progress(share, text):
        calls.append(share)
        if len(calls) == 12:
            workers[0].kill()

    assert simulation.evaluate(model, 8e-5, seed=7, cluster=scheduler.scheduler_address, progress=progress) == here
    assert len(calls) > 30
    assert workers[0].poll() is not None and workers[1].poll() is None


def test_a_scheduler_without_workers_is_reported(monkeypatch, scheduler):
    monkeypatch.setattr(parallel, "SECONDS_WITHOUT_WORKERS", 0.2)
    with pytest.raises(Error, match="has no workers"):
        simulation.evaluate(bnmaint.load(PAIR), cluster=scheduler.scheduler_address)


def test_an_address_with_no_scheduler_is_reported(monkeypatch):
    monkeypatch.setattr(parallel, "SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as deaf, pytest.raises(Error, match="no Dask scheduler answers"):
        deaf.bind(("127.0.0.1", 0))
        list(parallel.map_chunks(draw, 1, cluster=f"tcp://127.0.0.1:{deaf.getsockname()[1]}"))
