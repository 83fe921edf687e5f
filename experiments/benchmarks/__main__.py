"""Runs every benchmark, each in a process of its own. Nothing else should be running."""

import argparse
import subprocess
import sys

TAKE_DATA = (
    "simulator",
    "pooling",
    "whole_day",
    "service",
    "searches",
    "serving_everyone",
    "on_demand",
    "stops",
    "bookings",
    "plans",
    "learning",
    "electric",
    "routing",
    "bounds",
    "trip_window",
    "replay",
    "n_star",
)
OTHERS = ("kernel", "unused_features", "sweep_scaling", "macro", "calibration", "report")


def main() -> int:
    parser = argparse.ArgumentParser("python -m experiments.benchmarks", description=__doc__)
    parser.add_argument("--data", help="the folder with the public data sets")
    data = parser.parse_args().data
    failed = 0
    for name in (*TAKE_DATA, *OTHERS):
        print(f"\n== {name}", flush=True)
        arguments = ["--data", data] if data and name in TAKE_DATA else []
        failed |= subprocess.call(
            [sys.executable, "-m", f"experiments.benchmarks.{name}", *arguments]
        )
    return int(failed != 0)


if __name__ == "__main__":
    sys.exit(main())
