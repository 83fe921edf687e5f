"""The simulator's speed beside that of an earlier commit. The two take turns, so noise hits both.

It needs a git checkout. The default commit is the last release.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from experiments.benchmarks.simulator import LATTICE, POLICIES, show

ROOT = Path(__file__).parents[2]
RELEASE = "b68e9f5"
WORKS = {f"400 taxis, {name}": {"fleet.size": 400, **more} for name, more in POLICIES.items()}
WORKS["400 taxis, idle: stay"] = {"fleet.size": 400, "policy.idle": "stay"}
WORKS |= {f"120 taxis, {name}": {"fleet.size": 120, **more} for name, more in POLICIES.items()}
PLANNED = {"fleet.size": 200, "riders.max_wait": 60, "policy.idle": "forecast", "horizon": 30_000}
POOLED = {"fleet.size": 120, "fleet.max_parties": 4, "sharing": {"p_s": 1, "max_detour": 40}}
for dispatch in ("insertion", "reassignment"):
    WORKS[dispatch] = PLANNED | {"policy.dispatch": dispatch}
    WORKS[f"{dispatch}, pooled"] = WORKS[dispatch] | POOLED

WORKER = """
import json, sys, time, taxisim
for line in sys.stdin:
    row = taxisim.run(taxisim.load(*json.loads(line)), jobs=1).runs.to_pylist()[0]
    rate = row["completed"] / row["cpu_seconds"]
    figures = {key: row[key] for key in ("cpu_seconds", "mean_wait", "share_in_time")}
    print(json.dumps([rate, row["mean_wait"], time.process_time(), figures]), flush=True)
"""


def worker(source: Path, **variables: str) -> subprocess.Popen:
    return subprocess.Popen(
        [sys.executable, "-c", WORKER],
        cwd=source,
        env=os.environ | {"PYTHONPATH": str(source)} | variables,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask(process: subprocess.Popen, settings: dict) -> list[float]:
    print(json.dumps([LATTICE, settings | {"replicates": 1}]), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def side_by_side(earlier: Path, works: list[str], repeats: int) -> None:
    with worker(ROOT) as now, worker(earlier) as then:
        for name in works:
            pairs = [[ask(each, WORKS[name]) for each in (now, then)] for _ in range(repeats)]
            rate = statistics.median(new[0] for new, _ in pairs)
            ratio = statistics.median(new[0] / old[0] for new, old in pairs)
            same = "" if all(new[1] == old[1] for new, old in pairs) else "; OTHER RESULTS"
            show(name, f"{rate:,.0f} /s, {ratio:.2f} x{same}", "0.95 x")


def first_run(source: Path, work: str) -> float:
    """CPU seconds from the start of Python to the end of a tiny run, with an empty cache."""
    with tempfile.TemporaryDirectory() as cache, worker(source, TAXISIM_CACHE=cache) as process:
        return ask(process, WORKS[work] | {"network.side": 5, "horizon": 100})[2]


def compare(earlier: Path, options: argparse.Namespace) -> None:
    side_by_side(earlier, [name for name in WORKS if options.only in name], options.repeats)
    for work in ("400 taxis, booking", "insertion") if options.compilations else ():
        turns = range(options.compilations)
        pairs = [[first_run(source, work) for source in (ROOT, earlier)] for _ in turns]
        seconds = statistics.median(new for new, _ in pairs)
        ratio = statistics.median(new / old for new, old in pairs)
        show(f"Compiling for {work}", f"{seconds:.1f} s, {ratio:.2f} x as long", "1.00 x")


@contextmanager
def files_of(commit: str) -> Iterator[Path]:
    """A folder with that commit's package. A folder stands for itself."""
    if Path(commit).is_dir():
        yield Path(commit).resolve()
        return
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "earlier.tar")
        subprocess.run(["git", "archive", "-o", archive, commit, "taxisim"], cwd=ROOT, check=True)
        with tarfile.open(archive) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default=RELEASE, help="a commit, or a folder with its files")
    parser.add_argument("--repeats", type=int, default=9)
    parser.add_argument("--only", default="", help="time only the works with this in their name")
    parser.add_argument("--compilations", type=int, default=3)
    options = parser.parse_args()
    with files_of(options.against) as earlier:
        compare(earlier, options)


if __name__ == "__main__":
    main()
