import os
import subprocess
import sys
import time
from pathlib import Path

import pyarrow.parquet as pq

from tests.runner import toy

ROOT = Path(__file__).parents[2]


def config(**keys):
    return {"model": "toy", "fleet": {"size": 4}, "replicates": 2} | keys


def simulated():
    """The runs done in this process since the last call."""
    done = [call[1:] for call in toy.calls if call[0] == "simulate"]
    toy.calls.clear()
    return done


def tables(folder):
    return {path.stem: pq.read_table(path) for path in Path(folder).glob("*.parquet")}


def assert_same_tables(folder, other):
    found, expected = tables(folder), tables(other)
    assert found.keys() == expected.keys() >= {"runs"}
    for name, table in found.items():
        assert table.equals(expected[name], check_metadata=True), name


def file_bytes(folder):
    files = (path for path in Path(folder).iterdir() if path.suffix != ".lock")
    return {path.name: path.read_bytes() for path in files}


def start(*arguments, module="tests.runner.toy", preexec_fn=None, **variables):
    return subprocess.Popen(
        [sys.executable, "-m", module, *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(ROOT)} | {k: str(v) for k, v in variables.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=preexec_fn,
    )


def started_runs(log):
    """The fleet size, replicate and process of each run that a toy process has begun."""
    lines = Path(log).read_text().splitlines() if Path(log).exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.02)
