"""`taxisim learn` for hailing, booking and an overloaded pooled fleet, each run on a later day.

Learning has 5 minutes on two cores, and 3 GB. The settings were chosen on the earlier days alone.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import yaml

import taxisim
from taxisim.analysis.service.selection import served_by_length

SECONDS, GIGABYTES = 300, 3
FIRST_DAYS, LAST_DAY = {"to": "2016-03-24"}, "2016-03-25"
Config = dict[str, Any]


def manhattan(data: Path) -> Config:
    streets, trips = data / "manhattan-ready", data / "manhattan-days" / "trips.parquet"
    return {
        "network": {
            "kind": "file",
            "path": f"{streets}/edges.csv",
            "nodes": f"{streets}/nodes.csv",
        },
        "demand": {"kind": "trips", "path": str(trips), "days": FIRST_DAYS},
    }


def neuradp(data: Path, folder: Path, taxis: int) -> Config:
    """The rules of Shah, Lowalekar and Varakantham (2020). Requests come on the minute."""
    starts = (data / "neuradp" / "taxis.csv").read_text().splitlines()[: taxis + 1]
    (folder / "starts.csv").write_text("\n".join(starts))
    history = str(data / "neuradp" / "history.parquet")
    return {
        "network": {"kind": "file", "path": str(data / "neuradp" / "edges.csv")},
        "demand": {"kind": "trips", "path": history, "days": "all", "spread": 0},
        "fleet": {"size": taxis, "seats": 4, "max_parties": 4}
        | {"start": "file", "start_path": str(folder / "starts.csv")},
        "riders": {"max_wait": 90},
        "sharing": {"p_s": 1, "max_delay": 180, "max_detour": "inf"},
        "policy": {"dispatch": "insertion", "idle": "forecast"},
    }


def report(what: str, is_met: bool) -> None:
    print(f"  {what}: {'meets' if is_met else 'MISSES'} the target", flush=True)


def learn(config: Config, folder: Path, options: argparse.Namespace) -> Config:
    """In a process of its own. Gives the keys that use its values."""
    (folder / "learn.yaml").write_text(yaml.safe_dump(config))
    out, began = folder / "values.parquet", time.perf_counter()
    command = ["learn", folder / "learn.yaml", "--out", out, "--overwrite", "-j", options.jobs]
    with tempfile.TemporaryFile("w+") as said:
        process = subprocess.Popen(
            [sys.executable, "-m", "taxisim", *map(str, command)], stdout=said, stderr=said
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(said.seek(0) or said.read())
    wall, cpu = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    memory = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    took = f"learned in {wall:.0f} s, with {cpu:.0f} s of CPU and {memory:.1f} GB"
    report(took, wall <= SECONDS and memory <= GIGABYTES)
    return {"policy.idle": "learned", "policy.values": out}


def means(config: Config, changes: Config, jobs: int) -> tuple[dict[str, Any], list[Any]]:
    changes = {"replicates": 4, "output.service": True} | changes
    results = taxisim.run(taxisim.load(config, changes), jobs=jobs)
    return taxisim.summarise(results.runs, []).to_pylist()[0], results["trip_lengths"].to_pylist()


def with_interval(row: dict[str, Any], name: str, form: str) -> str:
    value, low, high = (format(row[name + end], form) for end in ("", "_low", "_high"))
    return f"{value} ({low} to {high})"


def hailing(options: argparse.Namespace, folder: Path) -> None:
    config = manhattan(options.data) | {
        "fleet": {"size": 1000},
        "riders": {"patience": "5 min"},
        "policy": {"dispatch": "hailing"},
    }
    learned, day = learn(config, folder, options), {"demand.days": LAST_DAY}
    rows = [means(config, day | keys, options.jobs)[0] for keys in ({}, learned)]
    before, after = (with_interval(row, "share_in_time", ".1%") for row in rows)
    report(f"{after} picked up, against {before} at random", rows[1]["share_in_time"] >= 0.75)


def booking(options: argparse.Namespace, folder: Path) -> None:
    """It learns with about the fleet that the earlier days need."""
    for dispatch, taxis in (("insertion", 460), ("booking", 500)):
        config = manhattan(options.data) | {
            "riders": {"max_wait": "5 min"},
            "policy": {"dispatch": dispatch, "idle": "forecast"},
        }
        learned = learn(config | {"fleet": {"size": taxis}}, folder, options)
        fleets = [
            taxisim.size(
                taxisim.load(config, {"demand.days": LAST_DAY} | keys),
                jobs=options.jobs,
                budget="inf",
            )["size"].to_pylist()[0]
            for keys in ({"policy.forecast.history": "earlier_days"}, learned)
        ]
        before, after = (with_interval(row, "n_service", ",") for row in fleets)
        is_met = fleets[1]["n_service"] <= fleets[0]["n_service"]
        report(f"dispatch: {dispatch} needs {after} taxis, and {before} with forecast", is_met)


def pooling(options: argparse.Namespace, folder: Path) -> None:
    config = neuradp(options.data, folder, options.taxis)
    trips = {"kind": "trips", "path": options.data / "neuradp" / "test-day.csv.gz", "spread": 0}

    def served(name: str, keys: Config) -> tuple[dict[str, Any], dict[str, Any]]:
        """The rules leave nothing to chance. Runs from random starts show the noise."""
        day, at_random = (
            config | {"demand": trips},
            {"fleet.start": "uniform", "fleet.start_path": None},
        )
        row, lengths = means(day, keys | {"replicates": 1}, options.jobs)
        others, _ = means(day, keys | at_random | {"replicates": 8}, options.jobs)
        who = served_by_length(row["rider_hours"], lengths)
        print(f"  {name} serves {row['picked_up']:,.0f}, and {who}")
        print(f"    From random starts: {with_interval(others, 'picked_up', ',.0f')}.")
        return row, others

    plain = served("Insertion with forecast", {})
    learned = served("With values, it", learn(config, folder, options))
    report("more than without values", learned[0]["picked_up"] > plain[0]["picked_up"])
    report("beyond the noise", learned[1]["picked_up_low"] > plain[1]["picked_up_high"])
    config["policy"]["select_riders"] = True
    selecting = served("With select_riders, it", learn(config, folder, options))
    if options.taxis == 500:
        report("at least 100,000", selecting[0]["picked_up"] >= 100_000)
    print("  CEVD serves 93,060 with 500 taxis. Our travel times are a fit to the benchmark's.")


def main() -> None:
    parts = {part.__name__: part for part in (hailing, booking, pooling)}
    parser = argparse.ArgumentParser(
        "python -m experiments.benchmarks.learning", description=__doc__
    )
    parser.add_argument("--data", type=Path, help="the folder with the public data sets")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--taxis", type=int, default=500, help="of the pooled fleet")
    options = parser.parse_args()
    if options.data is None:
        print("Skipped: it needs --data.")
        return
    options.data = options.data.resolve()
    for name in options.only:
        print(name.capitalize(), flush=True)
        with tempfile.TemporaryDirectory() as folder:
            parts[name](options, Path(folder))


if __name__ == "__main__":
    main()
