"""The wall time and the memory of `size` and `compare` on two cores, from the command line."""

import argparse
import contextlib
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.parquet as pq

WORK = {
    "size-day": ("size", "manhattan-day/day.yaml", 0, "60 s, 3 GB"),
    "size-5-days": ("size", "manhattan-days/days.yaml", 5, "60 s"),
    "size-30-days": ("size", "manhattan-days/days.yaml", 30, "240 s, 3 GB"),
    "compare-sample": ("compare", "manhattan-day/sample-day.yaml", 0, "120 s"),
    "compare-day": ("compare", "manhattan-day/day.yaml", 0, "900 s"),
}
"""The command, its config, the days that it runs across, and the target."""


def write_days(recorded: Path, count: int, path: Path) -> None:
    """The recorded days as they are, and then over again, each with 90% to 100% of its trips."""
    trips, rng = pq.read_table(recorded), np.random.default_rng(0)
    (column,) = (field.name for field in trips.schema if pa.types.is_timestamp(field.type))
    time = trips[column].to_numpy()
    day = (time.astype("datetime64[D]") - time.min().astype("datetime64[D]")).astype(int)
    known, parts = day.max() + 1, []
    for first in range(0, count, known):
        share = rng.uniform(0.9, 1, known)[day] if first else 1
        later = pa.array(time + np.timedelta64(first, "D"), trips[column].type)
        moved = trips.set_column(trips.column_names.index(column), column, later)
        parts.append(moved.filter((rng.random(len(day)) < share) & (first + day < count)))
    pq.write_table(pa.concat_tables(parts), path)


def timed(
    *arguments: str, is_shown: bool = True, source: Path | None = None, jobs: int = 2, out: str = ""
) -> tuple[float, float]:
    """Seconds, and the peak in GB. Each line of the answer is shown with the time it came at."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "taxisim", *arguments, f"-j{jobs}", "--out", out or folder]
        began, sizes = time.perf_counter(), [0]
        with psutil.Popen(command, cwd=source, stdout=subprocess.PIPE, text=True) as process:
            threading.Thread(target=watch, args=(process, sizes), daemon=True).start()
            for line in process.stdout:
                if is_shown:
                    print(f"{time.perf_counter() - began:5.0f} s  {line}", end="", flush=True)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        return time.perf_counter() - began, max(sizes) / 1e9


def watch(process: psutil.Process, sizes: list[int]) -> None:
    with contextlib.suppress(psutil.Error):
        while True:
            sizes.append(process.memory_info().rss)
            time.sleep(0.05)


def main() -> None:
    parser = argparse.ArgumentParser(
        "python -m experiments.benchmarks.service", description=__doc__
    )
    parser.add_argument("--data", type=Path, help="a folder with manhattan-day/ and -days/")
    parser.add_argument("--only", nargs="+", choices=WORK, default=list(WORK))
    options = parser.parse_args()
    if options.data is None or not (options.data / "manhattan-day").is_dir():
        print("Skipped: give --data a folder with manhattan-day/.")
        return
    for name in options.only:
        command, config, days, target = WORK[name]
        config = options.data / config
        if not config.exists():
            print(f"Skipped {name}: there is no {config}.")
            continue
        filling_the_caches = ["fleet.size=1", "replicates=1", "policy.idle=forecast"]
        timed("run", str(config), *(f"--set={key}" for key in filling_the_caches), is_shown=False)
        with tempfile.TemporaryDirectory() as folder:
            trips, settings = Path(folder, "trips.parquet"), []
            if days:
                write_days(config.with_name("trips.parquet"), days, trips)
                settings = [f"demand.path={trips}", "demand.days=all", "service.days=90%"]
            seconds, peak = timed(command, str(config), *(f"--set={key}" for key in settings))
        print(f"{name}: {seconds:.0f} s, {peak:.1f} GB (target: {target})\n")


if __name__ == "__main__":
    main()
