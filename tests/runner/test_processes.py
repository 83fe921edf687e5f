"""Runs that hold the GIL are shared with worker processes, and nothing else about them changes."""

import functools
import logging
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import psutil
import pytest

import taxisim
from taxisim.runner import Job, open_runner
from taxisim.runner.cores import Cores
from taxisim.runner.processes import pool
from tests.runner.helpers import ROOT, config, wait_until

TWO_RUNS = config()
SETTING = 0


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(pool, "SECONDS_WORTH_A_START", 0)


@pytest.fixture
def starts(monkeypatch):
    """The worker processes that have been started."""
    started, start = [], pool.Remote

    def counting(parcels):
        started.append(start(parcels))
        return started[-1]

    monkeypatch.setattr(pool, "Remote", counting)
    return started


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)


def in_a_worker(action):
    """A toy controller. The parent's run lasts until a worker has begun one, and calls `action`."""
    return functools.partial(_take_turns, os.getpid(), action)


def _take_turns(parent, action):
    if os.getpid() == parent:
        wait_for(Path("begun").exists)
        return 0
    Path("begun").touch()
    return action()


class Jam(Exception):
    pass


def test_one_worker_serves_every_round_and_its_doings_reach_the_parent(
    eager, starts, monkeypatch, capsys, caplog, tmp_path
):
    def action():
        print("printed in a worker")
        logging.getLogger("mine").info("logged in a worker")
        if Path("fail").exists():
            raise Jam("all roads are blocked")
        return SETTING

    monkeypatch.setitem(globals(), "SETTING", 1000)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    caplog.set_level(logging.INFO, "mine")
    loaded = taxisim.load(TWO_RUNS)
    with open_runner(loaded, "run", jobs=2, controller=in_a_worker(action)) as runner:
        records = runner.run([Job(runner.points[0], i) for i in (0, 1)])
        Path("begun").rename("fail")
        with pytest.raises(taxisim.RunError, match=r"1 of 2 .*Jam: all roads") as failure:
            runner.run([Job(runner.points[0], i) for i in (2, 3)])
    assert sorted(int(record.row["mean_wait"]) for record in records) == [25, 1025]
    assert isinstance(failure.value.__cause__, Jam)
    assert "in action" in failure.value.__cause__.__notes__[0]
    assert capsys.readouterr().out == 2 * "printed in a worker\n"
    assert caplog.text.count("logged in a worker") == 2
    assert [worker._process.is_alive() for worker in starts] == [False]
    assert not list(tmp_path.glob("taxisim-*"))


def test_a_small_job_starts_no_worker(starts):
    assert len(taxisim.run(config(replicates=20), jobs=4, controller=lambda: 1).runs) == 20
    assert not starts


def test_a_controller_that_cannot_be_pickled_runs_on_one_core(eager, starts, caplog):
    lock = threading.Lock()

    def controller():
        with lock:
            wait_for(lambda: "one core" in caplog.text)
        return 0

    assert len(taxisim.run(config(replicates=4), jobs=3, controller=controller).runs) == 4
    assert caplog.text.count("cannot be sent to another process") == 1
    assert not starts


@pytest.mark.verify
def test_what_a_controller_writes_to_a_shared_variable_is_not_lost(eager, caplog):
    seen, take_turns = [], in_a_worker(int)

    def controller():
        seen.append(os.getpid())
        return take_turns()

    assert len(taxisim.run(config(replicates=3), jobs=2, controller=controller).runs) == 3
    assert seen == [os.getpid()] * 3
    assert "changes a variable that all its runs share" in caplog.text


@pytest.mark.verify
def test_a_worker_that_dies_costs_one_run(eager):
    with pytest.raises(taxisim.RunError, match=r"1 of 2 runs failed.*worker process died"):
        taxisim.run(TWO_RUNS, out="out", jobs=2, controller=in_a_worker(lambda: os._exit(9)))
    assert len(taxisim.open_results("out").runs) == 1


SCRIPT = """
import mmap, os, pathlib, signal, time
import taxisim

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job would ignore it.
PARENT = os.getpid()
print("started")

def is_mapped(array):
    while getattr(array, "base", None) is not None:
        array = array.base
    return isinstance(getattr(array, "obj", None), mmap.mmap)

class Wanderer:
    interval = 20

    def decide(self, city):
        if os.getpid() != PARENT:
            assert is_mapped(city._world.roads.routes.table)
            pathlib.Path("worker").write_text(str(os.getpid()))
        while not pathlib.Path("worker").exists() or pathlib.Path("stall").exists():
            time.sleep(0.01)
        for taxi in city.taxis.vacant.nonzero()[0]:
            yield taxisim.Move(taxi, city.rng.integers(25))

city = {
    "network": {"kind": "lattice", "side": 5, "time_factors": {"00:00": 1, "00:02": 2}},
    "demand": {"kind": "uniform", "rate": 0.2},
    "fleet": {"size": 6},
    "horizon": 300,
    "replicates": 2,
}
shared, alone = (taxisim.run(city, controller=Wanderer, jobs=jobs) for jobs in (2, 1))
varying = ["run_id", "cpu_seconds"]  # The id covers the files that the controller names.
assert shared.runs.drop_columns(varying) == alone.runs.drop_columns(varying)
"""


@pytest.fixture
def script(tmp_path):
    """Starts a user's script, which has no `__main__` guard."""
    Path("script.py").write_text(SCRIPT)
    Path("temporary").mkdir()
    env = os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(tmp_path / "temporary")}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "script.py"], env=env, start_new_session=True, **pipes
    ) as process:
        yield process
        process.kill()


def test_a_class_of_a_script_gives_the_same_runs_in_a_worker_and_shares_the_routes(script):
    assert (*script.communicate(timeout=300), script.returncode) == ("started\n", "", 0)


@pytest.mark.verify
@pytest.mark.posix
@pytest.mark.parametrize("ctrl_c", [True, False])
def test_no_worker_and_no_file_outlives_the_script(script, ctrl_c):
    Path("stall").touch()
    wait_until(lambda: Path("worker").exists() and Path("worker").read_text(), script)
    worker = psutil.Process(int(Path("worker").read_text()))
    if ctrl_c:
        os.killpg(script.pid, signal.SIGINT)  # As a terminal does, to the script's own group.
    else:
        script.kill()
    script.wait(timeout=60)
    _, messages = script.communicate(timeout=60)
    assert messages.count("Traceback") == ctrl_c
    assert not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE
    assert not list(Path("temporary").iterdir())


@pytest.mark.verify
def test_the_macro_model_runs_in_workers_too(eager, monkeypatch):
    city = taxisim.load(ROOT / "configs" / "macro.yaml", {"horizon": 600, "replicates": 2})
    alone = taxisim.run(city, jobs=1).runs.drop_columns("cpu_seconds")
    answers, receive = [], pool.from_the_pipe
    monkeypatch.setattr(pool, "from_the_pipe", lambda *sent: answers.append(1) or receive(*sent))
    here = Cores._here

    def after_a_worker(*arguments):
        wait_for(lambda: answers)
        return here(*arguments)

    monkeypatch.setattr(Cores, "_here", after_a_worker)
    assert taxisim.run(city, jobs=2).runs.drop_columns("cpu_seconds") == alone
    assert answers
