"""An electric fleet on HIVE's Manhattan scenario, and vehicles against plugs on the sample day."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

import taxisim
from taxisim.agents.engine import load
from taxisim.cli.terminal import say_table
from taxisim.demand.place_files import read_places
from taxisim.report.columns import cells_of, fleet_cell, formatted
from taxisim.report.figures.marks import curve, mark_none, scale_x, scale_y
from taxisim.report.figures.style import BLUE, new_figure, shared_legend
from taxisim.report.files import save_figure
from taxisim.report.words import estimate

HIVE = {"picked up": 14_319, "km": 94_078, "kWh used": 13_307, "kWh charged": 10_145}
"""HIVE 1.3.1 on its own scenario, in 172 CPU-seconds."""
HIVE_CURVE = {0.025: 0.78, 0.4: 0.9, 0.6: 0.92, 0.7: 0.6, 0.8: 0.36, 0.9: 0.11}
BASES = ["bs1", "bs2", "bs3", "bs4"]
AS_HIVE = {
    "policy": {"dispatch": "batch", "batch": {"window": 60}, "idle": "stay"},
    # HIVE charges once the range is within 20 km of the way to a station.
    "charging.below": 0.06,
    "charging.reserve": 0.01,
}
BEST = {
    "policy": {"dispatch": "insertion", "idle": "forecast"},
    "riders.max_wait": "10 min",
    "charging.policy": "ahead",
}
LONGER = 1.32
"""HIVE's loaded kilometres over those of the shortest routes."""
AS_FAR_AS_HIVE = AS_HIVE | {"network.slowdown": LONGER, "fleet.consumption": 0.14 * LONGER}
POLICIES = ["threshold", "ahead"]
SITES, PLUGS = 6, [3, 4, 5, 7, 12]
"""On the sample day: the sites, and the plugs at each."""


def manhattan(data: Path, settings: dict) -> taxisim.Config:
    folder = data / "hive-manhattan"
    config = {
        "network": {"kind": "file", "path": folder / "network.json.gz"},
        "demand": {"kind": "trips", "path": folder / "requests.csv.gz", "max_snap": 30_000},
        "fleet": {
            "size": 200,
            "battery": "50 kWh",
            "consumption": "14 kWh/100km",
            "start_charge": "80%",
        },
        "charging": {"sites": folder / "stations.csv", "curve": HIVE_CURVE},
        "riders": {"patience": "10 min"},
    }
    return taxisim.load(config, settings)


def hives_starts(data: Path, path: Path) -> dict:
    """The settings that start each car at the node nearest to where HIVE does."""
    network = load(manhattan(data, {}).scenario).network
    cars = read_places(data / "hive-manhattan/vehicles.csv", network, "cars", max_snap=30_000)
    path.write_text("\n".join(map(str, ["node", *network.ids.take(cars.nodes).to_pylist()])))
    return {"fleet.start": "file", "fleet.start_path": path}


def figures(config: taxisim.Config) -> dict[str, float]:
    """Means of 8 runs. The time is that of runs without the table of activities."""
    runs = taxisim.run(config, jobs=1).runs.to_pylist()
    log = taxisim.run(taxisim.load(config, {"output.activities": True}), jobs=1)["activities"]
    km, doing = log["distance"].to_numpy() / 1000 / len(runs), log["activity"].to_numpy()
    columns = {"picked up": "picked_up", "kWh used": "energy_used", "kWh charged": "energy_charged"}
    return {title: np.mean([run[name] for run in runs]) for title, name in columns.items()} | {
        "km": km.sum(),
        "km with riders": km[doing == "occupied"].sum(),
        "km to riders": km[doing == "fetching"].sum(),
        "km to chargers": km[doing == "to_charger"].sum(),
        "CPU ms": 1000 * statistics.median(run["cpu_seconds"] for run in runs),
    }


def beside_hive(data: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        starts = hives_starts(data, Path(scratch, "starts.csv"))
        near, far, best = (
            figures(manhattan(data, starts | rules)) for rules in (AS_HIVE, AS_FAR_AS_HIVE, BEST)
        )
    far |= {name: LONGER * km for name, km in far.items() if name.startswith("km")}

    def cell(name: str, ours: dict[str, float]) -> str:
        difference = f" ({ours[name] / HIVE[name] - 1:+.0%})" if name in HIVE else ""
        return f"{ours[name]:,.0f}{difference}"

    lines = [
        (
            name,
            f"{HIVE[name]:,}" if name in HIVE else "",
            *(cell(name, ours) for ours in (near, far, best)),
        )
        for name in near
    ]
    say_table(("", "HIVE", "its rules", "with routes 32% longer", "best policy"), lines)
    print("Targets: under 500 CPU ms with HIVE's rules, and 16,700 pick-ups with the best policy.")


def fleets(config: taxisim.Config, jobs: int, budget: float) -> list[dict]:
    rows = taxisim.size(config, precision="3%", budget=budget, jobs=jobs)["size"].to_pylist()
    columns = {
        "plugs at a site": formatted("charging.plugs"),
        "charging": formatted("charging.policy"),
        "taxis": fleet_cell,
        "plugs in use": formatted("plug_use", "{:.0%}".format),
        "time in queues": formatted("share_queueing", "{:.1%}".format),
    }
    say_table(*cells_of(columns, rows))
    return rows


def scarce_plugs(data: Path, jobs: int, budget: float) -> None:
    """With HIVE's curve, the 15 plugs are nearly always in use, so the promise is lower."""
    settings = BEST | {
        "fleet.start": "demand",
        "service": {"wait": "10 min", "share": "95%"},
        "charging": {"sites": data / "hive-manhattan/stations.csv", "without": BASES, "plugs": 1},
        "sweep": {"charging.policy": POLICIES},
    }
    del settings["charging.policy"]
    print("95% within 10 min, with the default curve:")
    fleets(manhattan(data, settings), jobs, budget)
    print("90% within 10 min, with HIVE's curve:")
    fleets(
        manhattan(data, settings | {"charging.curve": HIVE_CURVE, "service.share": 0.9}),
        jobs,
        budget,
    )
    print("Target: `ahead` needs fewer taxis than `threshold`.")


def against_plugs(data: Path, jobs: int, budget: float, path: Path) -> None:
    settings = {
        "fleet": {"battery": "50 kWh", "consumption": "14 kWh/100km"},
        "policy": {"idle": "forecast", "queue": "nearest"},
        "charging": {"sites": SITES, "power": "50 kW", "policy": "ahead"},
        "sweep": {"charging.plugs": PLUGS},
    }
    began, cpu = time.perf_counter(), time.process_time()
    rows = fleets(taxisim.load(data / "manhattan-day/sample-day.yaml", settings), jobs, budget)
    figure, (axes,) = new_figure()
    plugs, found = [SITES * n for n in PLUGS], [estimate(row, "n_service") for row in rows]
    curve(axes, plugs, found, bars=True, color=BLUE, marker="o", label="taxis needed")
    mark_none(
        axes,
        [n for n, row in zip(plugs, rows, strict=True) if row["status"] == "no_fleet"],
        "no fleet is enough",
    )
    scale_x(axes, f"Plugs of 50 kW, at {SITES} sites", whole=True)
    scale_y(axes, "Taxis for 95% within 5 min", found, may_be_log=False)
    shared_legend(figure)
    save_figure(figure, path)
    took, cpu = time.perf_counter() - began, time.process_time() - cpu
    print(f"Drew {path} in {took:.0f} s, with {cpu:.0f} s of CPU. Target: 180 s on two cores.")


def main() -> None:
    parser = argparse.ArgumentParser(
        "python -m experiments.benchmarks.electric", description=__doc__
    )
    parser.add_argument("--data", type=Path, help="the folder with the public data sets")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--budget", type=float, default=300, help="seconds for each fleet")
    parser.add_argument("--only", choices=["hive", "ahead", "plugs"])
    parser.add_argument("--figure", type=Path, default=Path("results/vehicles-against-plugs.png"))
    options = parser.parse_args()
    if options.data is None or not (options.data / "hive-manhattan").is_dir():
        print("Skipped: give --data a folder with hive-manhattan/ and manhattan-day/.")
        return
    data = options.data.resolve()
    if options.only in (None, "hive"):
        beside_hive(data)
    if options.only in (None, "ahead"):
        scarce_plugs(data, options.jobs, options.budget)
    if options.only in (None, "plugs"):
        against_plugs(data, options.jobs, options.budget, options.figure)


if __name__ == "__main__":
    main()
