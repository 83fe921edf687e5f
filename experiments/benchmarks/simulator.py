"""The simulator's speed on one core, with routing prepared: medians of CPU time.

A rate counts delivered requests, so a backlog that is only queued earns nothing.
"""

import argparse
import math
import multiprocessing
import re
import resource
import statistics
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import taxisim

LATTICE = {"network": {"kind": "lattice", "side": 100}, "demand": {"kind": "uniform", "rate": 1}}
POLICIES = {
    "booking": {},
    "p_s = 1": {"sharing.p_s": 1},
    "R = 40": {"policy.booking_range": 40},
    "hailing": {"policy.dispatch": "hailing"},
}


def timed(config: dict | Path, settings: dict, repeats: int) -> tuple[float, float, float]:
    """Seconds, and delivered and made requests a second."""
    runs = taxisim.run(taxisim.load(config, {"replicates": repeats, **settings}), jobs=1).runs
    rows = runs.to_pylist()
    return (
        statistics.median(row["cpu_seconds"] for row in rows),
        *(
            statistics.median(r[n] / r["cpu_seconds"] for r in rows)
            for n in ("completed", "requests")
        ),
    )


def show(work: str, figure: str, target: str) -> None:
    print(f"{work:<48}{figure:<44}target: {target}", flush=True)


def ridepy_rate(command: list[str]) -> float:
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return float(re.findall(r"requests_per_cpu_s=([\d.]+)", printed)[-1])


def undersaturated(repeats: int, ridepy: list[str] | None) -> None:
    for name, settings in POLICIES.items():
        rate = timed(LATTICE, {"fleet.size": 400, **settings}, repeats)[1]
        show(f"400 taxis, {name}", f"{rate:,.0f} /s", "150,000" if settings else "350,000")
    rate = timed(LATTICE, {"fleet.size": 400, "policy.idle": "stay"}, repeats)[1]
    figure = f"{rate:,.0f} /s"
    if ridepy:
        theirs = ridepy_rate(ridepy)
        figure += f" = {rate / theirs:,.0f} x RidePy's {theirs:.0f}"
    show("400 taxis, idle: stay", figure, "5,000 x RidePy")


def oversaturated(repeats: int) -> None:
    _, rate, made = timed(LATTICE, {"fleet.size": 200, "horizon": 1e6}, repeats)
    show("200 taxis, T = 10^6 s", f"{rate:,.0f} /s ({made:,.0f} made)", "as fast as 400 taxis")
    for name, settings in POLICIES.items():
        short, long = (
            timed(LATTICE, {"fleet.size": 120, "horizon": horizon, **settings}, repeats)
            for horizon in (1e5, 1e6)
        )
        figure = f"{short[1]:,.0f} and {long[1]:,.0f} /s; {long[0] / short[0]:.1f} x"
        show(f"120 taxis, {name}, T = 10^5 and 10^6 s", figure, "100,000; 12 x")


def scaling(repeats: int) -> None:
    small, large = (
        timed(LATTICE, {"fleet.size": 400 * factor, "demand.rate": factor}, repeats)[0]
        for factor in (1, 10)
    )
    show("ten times the demand and the fleet", f"{large / small:.1f} x the time", "15 x")


def ample_fleet(config: dict, p_s: float) -> int:
    """1.1 N*. It is searched for in another process, whose memory is not the day's."""
    brief = taxisim.load(config, {"sharing.p_s": p_s, "horizon": 60, "replicates": 1})
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as other:
        return math.ceil(1.1 * other.submit(n_star, brief).result())


def n_star(config: taxisim.Config) -> float:
    found = taxisim.find_nstar(config, precision="5%", budget="inf", onset=False)
    return found.nstar["n_star"][0].as_py()


def city_day(data: Path, repeats: int, fleets: list[int] | None) -> None:
    path = data / "chengdu" / "cd1_directed.edges.gz"
    config = {
        "network": {"kind": "file", "path": path, "speed": "60 km/h"},
        "demand": {"kind": "uniform", "rate": 6.8},
    }
    fleets = fleets or [ample_fleet(config, p_s) for p_s in (0, 1)]
    for p_s, target, size in zip((0, 1), ("10 s", "30 s"), fleets, strict=True):
        settings = {"fleet.size": size, "sharing.p_s": p_s, "horizon": "24 h"}
        seconds = timed(config, settings, min(repeats, 3))[0]
        show(f"a day in Chengdu, p_s = {p_s}, {size:,} taxis", f"{seconds:.1f} s", target)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    show("peak memory", f"{peak / 1e9:.2f} GB", "3 GB")


def start_up(repeats: int) -> None:
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        subprocess.run([sys.executable, "-m", "taxisim", "--help"], capture_output=True, check=True)
        seconds.append(time.perf_counter() - began)
    show("taxisim --help", f"{statistics.median(seconds):.2f} s of wall time", "0.5 s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder with chengdu/")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--fleets", type=int, nargs=2, help="1.1 N* in Chengdu for p_s = 0 and 1")
    parser.add_argument("--only", choices=["lattice", "city"])
    parser.add_argument(
        "--ridepy", nargs="+", metavar="WORD", help="a command that prints requests_per_cpu_s=..."
    )
    options = parser.parse_args()
    if options.only != "lattice":  # First, so that its peak memory leaves out the lattice's routes.
        if options.data and (options.data / "chengdu").is_dir():
            city_day(options.data, options.repeats, options.fleets)
        else:
            print("Skipped the city's day: give --data a folder with chengdu/.")
    if options.only != "city":
        start_up(options.repeats)
        undersaturated(options.repeats, options.ridepy)
        oversaturated(options.repeats)
        scaling(options.repeats)


if __name__ == "__main__":
    main()
