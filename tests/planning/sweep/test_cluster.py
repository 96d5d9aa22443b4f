import copy
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

import geochps
from geochps.errors import InputError
from geochps.planning.jobs import run_sweep
from geochps.planning.request import Request
from geochps.planning.sweep import executors
from tests.planning.compare import studies

distributed = pytest.importorskip("distributed")
config = pytest.importorskip("dask.config")
cluster = pytest.importorskip("geochps.planning.sweep.cluster")

ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def unused_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def dask(tmp_path):
    """A real scheduler with no worker yet, and a client to watch it."""
    port = unused_port()
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *ON_LOOPBACK]
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
            process = stack.enter_context(subprocess.Popen(command, env=environment))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", str(port))
        yield SimpleNamespace(
            address=address,
            scheduler=scheduler,
            client=stack.enter_context(distributed.Client(address, timeout=120)),
            start_worker=lambda: start("worker", address, "--no-nanny", "--nthreads", "1"),
        )


def without_timings(sweep):
    return [plan | {"seconds": None} for plan in sweep.summary["plans"]]


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs to pause a worker")
def test_a_cluster_gives_the_local_plans_though_a_worker_is_killed(town, dask, monkeypatch):
    victim, survivor = dask.start_worker(), dask.start_worker()
    dask.client.wait_for_workers(2, timeout=120)
    real_submit, tasks = cluster.DaskPool.submit, []

    def submit_and_kill(pool, chain, budget):
        """Both workers are paused until each holds a task, so the kill always hits one."""
        if not tasks:
            victim.send_signal(signal.SIGSTOP)
            survivor.send_signal(signal.SIGSTOP)
        tasks.append(real_submit(pool, chain, budget))
        if len(tasks) == 2:
            wait_until(lambda: all(dask.client.processing().values()))
            victim.kill()
            survivor.send_signal(signal.SIGCONT)
        return tasks[-1]

    monkeypatch.setattr(cluster.DaskPool, "submit", submit_and_kill)
    request = town.request(weight=("people", "orders"), seed=(0, 1))
    remote = run_sweep(request, range(1, 8), scheduler=dask.address)
    local = run_sweep(request, range(1, 8))

    assert victim.wait() == -signal.SIGKILL
    assert len(remote.results) == 28
    assert without_timings(remote) == without_timings(local)
    assert remote.summary["recurring_sites"] == local.summary["recurring_sites"]
    (plugins,) = dask.client.run(lambda dask_worker: list(dask_worker.plugins)).values()
    assert not [name for name in plugins if name.startswith("geochps")]


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs to pause a worker")
def test_terms_run_on_a_cluster_and_the_callers_client_is_left_alone(town, dask, monkeypatch):
    worker = dask.start_worker()
    dask.client.wait_for_workers(1, timeout=120)
    settings = copy.deepcopy(config.config)
    request = town.request(existing=None, capacity=300, split=True)
    remote = run_sweep(request, [2, 3], scheduler=dask.address)
    assert without_timings(remote) == without_timings(run_sweep(request, [3]))
    assert [each["p"] for each in remote.summary["no_plan"]] == [2]

    worker.send_signal(signal.SIGSTOP)
    monkeypatch.setattr(cluster, "WORKER_TIMEOUT_S", 1.0)
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 2.0)
    with pytest.raises(InputError, match=r"A worker at .* does not answer"):
        run_sweep(request, [3], scheduler=dask.address)
    worker.send_signal(signal.SIGCONT)

    assert distributed.default_client() is distributed.Client.current() is dask.client
    assert config.config == settings
    assert dask.client.submit(abs, -2).result(120) == 2


def test_a_comparison_on_a_cluster_is_the_local_one(dask, tmp_path, monkeypatch):
    dask.start_worker()
    options = {"Today": {"p": 0}, "Any": {}, "Far": {"p": 1, "max_trip": "300m"}}
    options["Anywhere"] = {"p": 2, "close": 1, "candidates": ""}
    path = studies.Folder(tmp_path).write(options, **studies.MONEY, **studies.ROOM)
    local = geochps.compare(path)
    monkeypatch.delattr(executors, "solve")
    remote = geochps.compare(path, scheduler=dask.address)
    assert list(remote.reasons) == ["Far"]
    assert remote.table.equals(local.table)
    assert remote.futures.equals(local.futures)


def test_a_scheduler_with_no_worker_is_named_and_so_is_one_that_goes_away(town, dask, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_TIMEOUT_S", 0.1)
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 2.0)
    with pytest.raises(InputError, match="has had no worker"):
        run_sweep(town.request(), [1], scheduler=dask.address)

    dask.client.close()
    monkeypatch.setattr(cluster, "WORKER_TIMEOUT_S", 60.0)
    monkeypatch.setattr(cluster.progress, "update", lambda _: dask.scheduler.kill())
    with pytest.raises(InputError, match="went away"):
        run_sweep(town.request(), [1], scheduler=dask.address)


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{}", "bogus://127.0.0.1:{}"])
def test_an_unreachable_scheduler_is_reported_before_any_file_is_read(address, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 0.2)
    with pytest.raises(InputError, match="No Dask scheduler answers"):
        run_sweep(Request.of(demand="missing.csv"), [1], scheduler=address.format(unused_port()))


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.delitem(sys.modules, "geochps.planning.sweep.cluster")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install"):
        run_sweep(Request.of(demand="missing.csv"), [1], scheduler="tcp://127.0.0.1:8786")
