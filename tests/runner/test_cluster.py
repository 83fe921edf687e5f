"""A real Dask scheduler and two worker processes, all on the loopback interface."""

import functools
import json
import os
import signal
import socket
from pathlib import Path

import pytest

import taxisim
from tests.runner.helpers import assert_same_tables, config, started_runs, wait_until

distributed = pytest.importorskip("distributed")

SWEEP = config(network={"path": "length"}, sweep={"fleet.size": [1, 2, 3, 4, 5]})
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(autouse=True)
def undisturbed(toy_model):
    Path("length").write_text("70")
    Path("toy.yaml").write_text(json.dumps(SWEEP))
    taxisim.sweep(SWEEP, out="whole")


class Cluster:
    def __init__(self, start, **settings):
        self._start = start
        self.scheduler = start(
            *("--port", 0, "--scheduler-file", "scheduler.json", *LOOPBACK),
            module="distributed.cli.dask_scheduler",
            DASK_LOGGING__DISTRIBUTED="error",
            **settings,
        )
        file = Path("scheduler.json")
        wait_until(lambda: file.exists() and file.read_text().endswith("}"), self.scheduler)
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self, **variables):
        return self._start(
            *(self.address, "--nthreads", 1, "--no-nanny", "--local-directory", "dask", *LOOPBACK),
            module="distributed.cli.dask_worker",
            DASK_LOGGING__DISTRIBUTED="error",
            TOY_LOG=Path("log").resolve(),
            **variables,
        )

    def sweep(self):
        return self._start("sweep", "toy.yaml", "--out", "out", "--scheduler", self.address)


def waiting_workers():
    return [process for size, _, process in started_runs("log") if size == 3]


def test_a_worker_is_killed_in_mid_sweep(start):
    cluster = Cluster(start)
    workers = [cluster.add_worker(TOY_WAITS=3) for _ in range(2)]
    sweep = cluster.sweep()
    wait_until(lambda: waiting_workers() and len({r[2] for r in started_runs("log")}) == 2, sweep)
    Path("length").unlink()  # Workers read no files.
    [victim] = [worker for worker in workers if worker.pid == waiting_workers()[0]]
    victim.kill()
    victim.wait()
    Path("log.go").touch()
    _, messages = sweep.communicate(timeout=120)
    assert sweep.returncode == 0, messages
    assert_same_tables("out", "whole")
    assert len(started_runs("log")) > 10


@pytest.mark.verify
def test_the_simulator_gives_the_same_results_on_a_cluster(start):
    cluster = Cluster(start)
    for _ in range(2):
        cluster.add_worker()
    city = {
        "network": {"kind": "lattice", "side": 5},
        "demand": {"kind": "uniform", "rate": 0.2},
        "horizon": 300,
        "replicates": 2,
        "sweep": {"fleet.size": [2, 6], "sharing.p_s": [0, 1]},
    }
    here, there = taxisim.sweep(city), taxisim.sweep(city, scheduler=cluster.address)
    assert there.runs.drop_columns("cpu_seconds") == here.runs.drop_columns("cpu_seconds")
    assert there.series == here.series
    del city["sweep"]
    asked = {"wait": 20, "every": 150, "precision": "10%"}
    here, there = (taxisim.size(city, scheduler=at, **asked) for at in (None, cluster.address))
    assert (there["size"], there["size_periods"]) == (here["size"], here["size_periods"])
    city |= {"demand": {"kind": "uniform", "rate": 0.5}, "horizon": "1 h", "service": {"wait": 20}}
    city |= {"drivers": {"longest": "1 h"}, "prices": {"driver_hour": 1}}
    here, there = (taxisim.plan(city, scheduler=at) for at in (None, cluster.address))
    assert (there["plan"], there["plan_duties"]) == (here["plan"], here["plan_duties"])


@pytest.mark.verify
@pytest.mark.posix
def test_ctrl_c_frees_the_workers_and_a_lost_scheduler_is_reported(start):
    cluster = Cluster(start)
    cluster.add_worker(TOY_WAITS=3)
    sweep = cluster.sweep()
    wait_until(waiting_workers, sweep)
    sweep.send_signal(signal.SIGINT)
    assert sweep.wait(timeout=60) == 130
    with distributed.Client(cluster.address) as client:  # Until then, a queued run may still start.
        tasks = functools.partial(client.run, lambda dask_worker: len(dask_worker.state.tasks))
        wait_until(lambda: not any(tasks().values()), cluster.scheduler)
    started = len(waiting_workers())

    sweep = cluster.sweep()
    wait_until(lambda: len(waiting_workers()) > started, sweep)  # The only thread was free again.
    os.kill(cluster.scheduler.pid, signal.SIGKILL)
    _, messages = sweep.communicate(timeout=120)
    assert sweep.returncode == 1
    assert "Lost the scheduler" in messages
    assert "Traceback" not in messages
    taxisim.sweep(SWEEP, out="out")
    assert_same_tables("out", "whole")


@pytest.mark.verify
def test_a_run_that_keeps_killing_workers_counts_as_failed(start):
    cluster = Cluster(start, DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES=1)
    sweep = cluster.sweep()
    for _ in range(2):
        assert cluster.add_worker(TOY_DIES=5).wait(timeout=120) == 9
    cluster.add_worker()
    _, messages = sweep.communicate(timeout=120)
    assert sweep.returncode == 1
    assert "KilledWorker" in messages
    sizes = taxisim.open_results("out").runs["fleet_size"].to_pylist()
    assert [size for size in sizes if size < 4] == [1, 1, 2, 2, 3, 3]


def test_an_address_without_a_scheduler_is_bad_input(monkeypatch):
    monkeypatch.setattr("taxisim.runner.cluster._SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(taxisim.InputError, match="no Dask scheduler answers"):
            taxisim.sweep(SWEEP, out="out", scheduler=address)
    assert not Path("out").exists()
