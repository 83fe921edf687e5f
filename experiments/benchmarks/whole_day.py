"""Pooling on a whole day of Manhattan, in turns with an earlier commit, and how its cost grows."""

import argparse
import json
import statistics
import subprocess
from pathlib import Path
from typing import Any

from experiments.benchmarks.kernel import RELEASE, ROOT, files_of, worker
from experiments.benchmarks.simulator import show

POOLED = {
    "fleet": {"size": 2000, "max_parties": 4},
    "sharing.p_s": 1,
    "policy": {"dispatch": "insertion", "idle": "forecast"},
    "riders.max_wait": "5 min",
    "replicates": 1,
}
TENTH = {"fleet.size": 200, "demand.scale": 0.1}
AS_RECORDED = {"demand.spread": 0, "demand.start": 7 * 3600, "demand.end": 9 * 3600}
"""The release draws other seconds within each minute, so results are compared without them."""
LIMITED = {"policy.insertion.candidates": 16}


def run(process: subprocess.Popen, data: Path, settings: dict) -> dict[str, Any]:
    streets = {"network.path": str(data / "manhattan-ready" / "edges.csv")}
    config = str(data / "manhattan-day" / "day.yaml")
    print(json.dumps([config, POOLED | streets | settings]), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())[-1]


def ratio(slow: list[dict], quick: list[dict]) -> float:
    pairs = zip(slow, quick, strict=True)
    return statistics.median(one["cpu_seconds"] / other["cpu_seconds"] for one, other in pairs)


def measure(earlier: Path, data: Path, repeats: int) -> None:
    with worker(ROOT) as now, worker(earlier) as then:

        def in_turns(turns: int, *works: tuple[subprocess.Popen, dict]) -> list[list[dict]]:
            rows = [[run(each, data, settings) for each, settings in works] for _ in range(turns)]
            return [*map(list, zip(*rows, strict=True))]

        for dispatch, turns in (("insertion", repeats), ("reassignment", max(1, repeats // 3))):
            settings = {"policy.dispatch": dispatch}
            new, old = in_turns(turns, (now, settings), (then, settings))
            seconds = statistics.median(row["cpu_seconds"] for row in new)
            waits = {run(each, data, settings | AS_RECORDED)["mean_wait"] for each in (now, then)}
            same = "the same" if len(waits) == 1 else "OTHER"
            show(dispatch, f"{seconds:.1f} s, {ratio(old, new):.2f} x, {same} results", "2 x")
        works = {}, TENTH, LIMITED, LIMITED | TENTH
        whole, tenth, limited, limited_tenth = in_turns(repeats, *((now, each) for each in works))
        lost = 100 * (whole[0]["share_in_time"] - limited[0]["share_in_time"])
        growth = f"{ratio(limited, limited_tenth):.1f} times, losing {lost:.2f} points"
        show("Ten times the city, exact", f"{ratio(whole, tenth):.1f} times", "none")
        show("Ten times the city, 16 candidates", growth, "14 times, 0.3 points")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder with manhattan-day/")
    parser.add_argument("--against", default=RELEASE, help="a commit, or a folder with its files")
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    if options.data is None or not (options.data / "manhattan-day").is_dir():
        print("Skipped: give --data a folder with manhattan-day/ and manhattan-ready/.")
        return
    with files_of(options.against) as earlier:
        measure(earlier, options.data.resolve(), options.repeats)


if __name__ == "__main__":
    main()
