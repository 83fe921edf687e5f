"""What `size` and `compare` spend: beside an earlier commit, on two cores, at scale and on Dask.

It needs a git checkout, and two idle cores. Each search's runs are counted by stage.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from unittest import mock

import taxisim
from experiments.benchmarks.kernel import RELEASE, ROOT, files_of
from experiments.benchmarks.large_city import write_city
from experiments.benchmarks.service import timed, write_days
from experiments.benchmarks.simulator import show
from taxisim.runner.cluster import Cluster

ENOUGH_TIME = "--budget=10h"
"""So that the work does not depend on the clock."""
RUSH_HOUR = ["demand.start=2025-03-04 08:00", "demand.end=2025-03-04 09:00", "demand.lead_in=20min"]


def count_runs(folder: Path) -> float:
    """Shows the runs by row and by stage, and gives their CPU seconds."""
    results, runs, seconds = taxisim.open_results(folder), Counter(), Counter()
    for table in {"trials", "what_ifs", "ended_runs"} & set(results.names):
        for run in results[table].to_pylist():
            stage = run["stage"] + ", ended early" * (table == "ended_runs")
            for key in [("stage", stage), *([("row", run["row"])] if run.get("row") else [])]:
                runs[key] += 1
                seconds[key] += run["cpu_seconds"]
    for key in sorted(runs):
        print(f"    {' '.join(key):<45}{runs[key]:>5} runs{seconds[key]:>8.1f} CPU s", flush=True)
    return sum(value for (kind, _), value in seconds.items() if kind == "stage")


def searched(*arguments: str, source: Path = ROOT, jobs: int = 2) -> tuple[float, float]:
    """Seconds, and the peak in GB."""
    with tempfile.TemporaryDirectory() as out:
        seconds, peak = timed(*arguments, is_shown=False, source=source, jobs=jobs, out=out)
        print(f"  {' '.join(arguments)} --jobs={jobs}: {seconds:.0f} s, {peak:.1f} GB")
        print(f"    The runs kept {count_runs(Path(out)) / seconds:.2f} cores busy.")
    return seconds, peak


def fill_caches(config: Path, *sources: Path) -> None:
    keys = ["fleet.size=1", "replicates=1", "horizon=60", "policy.idle=forecast"]
    for source in sources:
        for dispatch in ("booking", "reassignment"):
            settings = (f"--set={key}" for key in (*keys, f"policy.dispatch={dispatch}"))
            timed("run", str(config), *settings, is_shown=False, source=source)


def against_earlier(options: argparse.Namespace) -> None:
    """The release's rows refuse riders, so `--refuse` is the same work, and reassignment more."""
    with files_of(options.against) as earlier:
        fill_caches(options.config, ROOT, earlier)
        command, flags = ("compare", str(options.config)), {"--refuse": ["--refuse"], "": []}
        turns = []
        for _ in range(options.repeats):
            turns.append({name: searched(*command, *more) for name, more in flags.items()})
            turns[-1]["earlier"] = searched(*command, source=earlier)
    for name in flags:
        ratio = statistics.median(turn["earlier"][0] / turn[name][0] for turn in turns)
        peak = max(turn[name][1] for turn in turns)
        show(f"compare {name}", f"{ratio:.2f} x as fast, {peak:.1f} GB", "3 x, 3 GB")


def two_cores(options: argparse.Namespace) -> None:
    fill_caches(options.config, ROOT)
    for command in ("size", "compare"):
        work = (command, str(options.config), ENOUGH_TIME)
        turns = [[searched(*work, jobs=n)[0] for n in (1, 2)] for _ in range(options.repeats)]
        ratio = statistics.median(one / two for one, two in turns)
        show(f"{command} on two cores", f"{ratio:.2f} x one", "1.7 x")


def large_city(options: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        edges, trips = write_city(Path(folder), options.nodes, options.requests)
        config, began = Path(folder, "city.yaml"), time.perf_counter()
        command = ["init", config, "--network", edges, "--trips", trips]
        subprocess.run([sys.executable, "-m", "taxisim", *command], check=True, cwd=ROOT)
        show(f"init, {options.nodes:,} nodes", f"{time.perf_counter() - began:.0f} s", "46 s")
        settings = (f"--set={key}" for key in ([] if options.whole_day else RUSH_HOUR))
        seconds, peak = searched("size", str(config), ENOUGH_TIME, *settings)
        show(
            f"size, {'a day' if options.whole_day else 'an hour'}",
            f"{seconds:.0f} s, {peak:.1f} GB",
            "8 GB",
        )


def on_a_cluster(options: argparse.Namespace) -> None:
    """With any number of workers, a batch takes at least as long as its longest run."""
    from distributed import LocalCluster

    batches, run = [], Cluster.run

    def watched(cluster, tasks, finish, advance):
        began, seconds = time.perf_counter(), []

        def noted(task, outcome):
            seconds.append(outcome.summary["cpu_seconds"])
            finish(task, outcome)

        run(cluster, tasks, noted, advance)
        batches.append((time.perf_counter() - began, seconds))

    config = options.data / "manhattan-days/days.yaml"
    workers = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(**workers, dashboard_address=None, local_directory=folder) as cluster,
    ):
        address, trips = cluster.scheduler_address, Path(folder, "trips.parquet")
        taxisim.run(taxisim.load(config, {"fleet.size": 1, "horizon": 60}), scheduler=address)
        write_days(config.with_name("trips.parquet"), options.days, trips)
        days = taxisim.load(config, {"demand.path": trips, "demand.days": "all"})
        began, busy = time.perf_counter(), time.process_time()
        with mock.patch.object(Cluster, "run", watched):
            taxisim.size(days, budget="10 h", scheduler=address, out=Path(folder, "out"))
        wall, busy = time.perf_counter() - began, time.process_time() - busy
        in_runs = count_runs(Path(folder, "out"))
    between = wall - sum(seconds for seconds, _ in batches)
    longest = sum(max(runs) for _, runs in batches)
    print(f"size across {options.days} days, two workers: {wall:.1f} s in {len(batches)} batches")
    print(f"Not in runs: {wall - in_runs / 2:.1f} s, of which {between:.1f} s between batches")
    print(f"The command and the scheduler used {busy:.1f} s of CPU, and the runs {in_runs:.1f} s")
    print(f"No number of workers takes less than {between + longest:.1f} s")


PARTS = {"earlier": against_earlier, "cores": two_cores, "city": large_city, "dask": on_a_cluster}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder with manhattan-day/ and -days/")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--config", default="manhattan-day/day.yaml", help="within --data")
    parser.add_argument("--against", default=RELEASE, help="a commit, or a folder with its files")
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--nodes", type=int, default=100_000)
    parser.add_argument("--requests", type=int, default=1_000_000)
    parser.add_argument("--whole-day", action="store_true", help="for the city: it takes hours")
    parser.add_argument("--days", type=int, default=30)
    options = parser.parse_args()
    options.data = options.data and options.data.resolve()
    options.config = options.data and options.data / options.config
    for name in options.only:
        if name == "city" or (options.config and options.config.exists()):
            PARTS[name](options)
        else:
            print(f"Skipped {name}: give --data a folder with manhattan-day/ and manhattan-days/.")


if __name__ == "__main__":
    main()
