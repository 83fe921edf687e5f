"""The closed forms on a lattice and on Chengdu, and the offline fleet for a Manhattan morning.

Each time covers reading the files, routing and solving.
"""

import argparse
import statistics
import time
from pathlib import Path

from taxisim.network.routing.prepare import forget_routes
from taxisim.theory import bounds_of


def uneven(network: dict, origin: int, destination: int) -> dict:
    """Uniform demand needs no vacant flow, so hot spots make the harder case."""
    spots = [{"node": origin, "origins": 0.2}, {"node": destination, "destinations": 0.2}]
    return {"network": network, "demand": {"kind": "uniform", "rate": 1, "hot_spots": spots}}


def report(name: str, config: dict, target: str, repeats: int) -> None:
    seconds = []
    for _ in range(repeats):
        forget_routes()
        began = time.process_time()
        found = bounds_of(config)
        seconds.append(time.process_time() - began)
    names = ("busy", "floor", "booking", "hailing", "offline")
    numbers = ", ".join(f"{key} {found[key]:,.1f}" for key in names if found[key] is not None)
    print(f"{name}: {statistics.median(seconds):.1f} s of CPU (target: {target}). {numbers}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder with chengdu/ and the Manhattan sets")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    data, repeats = options.data, options.repeats
    bounds_of(uneven({"kind": "lattice", "side": 5}, 0, 24))  # Compiles.
    lattice = uneven({"kind": "lattice", "side": 100}, 2525, 7575)
    report("100 x 100 lattice", lattice, "about 2 s beyond routing", repeats)
    folders = ("chengdu", "manhattan-ready", "manhattan-trips")
    if data is None or not all((data / folder).is_dir() for folder in folders):
        print(f"Skipped the cities: give --data a folder with {', '.join(folders)}.")
        return
    streets = data / "manhattan-ready"
    manhattan = {
        "network": {"kind": "file", "path": streets / "edges.csv", "nodes": streets / "nodes.csv"},
        "demand": {"kind": "trips", "path": data / "manhattan-trips/nyc_2013-03-01_8-12.csv.gz"},
    }
    report("Manhattan morning", manhattan, "under 60 s", repeats)
    chengdu = {"kind": "file", "path": data / "chengdu/cd1_directed.edges.gz", "speed": "60 km/h"}
    report("Chengdu", uneven(chengdu, 100, 20_000), "under 60 s", repeats)


if __name__ == "__main__":
    main()
