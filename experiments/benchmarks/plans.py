"""`plan` for the Delft service with electric vans, and for five days of Manhattan.

Each plan is run again on other seeds. Delft's is set against constant fleets, tried one by one.
"""

import argparse
import itertools
import json
import logging
import tempfile
from pathlib import Path

import numpy as np

import taxisim
from experiments.benchmarks.on_demand import timed
from taxisim.base.wording import clock

RULES = {
    "drivers": {"shortest": "4 h", "longest": "8 h", "break": "30 min", "break_after": "4.5 h"},
    "prices": {"currency": "EUR", "vehicle_day": 60, "km": 0.2, "driver_hour": 28}
    | {"kwh": 0.25, "plug_day": 15, "fare": 3},
}
VANS = {
    "service.hours": "06:00-22:00",
    "riders.wheelchair_share": "5%",
    "fleet.types": {
        "accessible": {"count": 1, "seats": 4, "wheelchairs": 1},
        "van": {"share": "100%", "seats": 6},
    },
    "fleet.battery": "50 kWh",
    "fleet.consumption": "14 kWh/100km",
    "fleet.depots": "depot.csv",
    "charging": {"plugs": 2, "power": 50},
}
CITIES = {
    "delft": ("delft-service/service.yaml", VANS, 120, 200),
    "manhattan": ("manhattan-days/days.yaml", {"demand.days": "all"}, 600, 2),
}
"""Each with its changes, the seconds that its plan may take, and the runs that check it."""
PROMISE, LEAST_SAVING, OTHER_SEED, PLUGS = 0.95, 0.1, 20_250_101, 3


def rerun(config, changes, runs, jobs):
    settings = {"seed": OTHER_SEED, "replicates": runs, "output.service": False} | changes
    return taxisim.run(taxisim.load(config, settings), jobs=jobs).runs


def shares(runs):
    """In time: of all riders, and of those in wheelchairs."""
    return [
        np.average(runs[f"{who}share_in_time"].fill_null(0), weights=runs[f"{who}requests"])
        for who in ("", "wheelchair_")
        if f"{who}requests" in runs.column_names
    ]


def constant_fleet(accessible, vans):
    """Each vehicle works from 06:00 to 22:00 in three duties, which change at staggered times."""
    duties = []
    for vehicle in range(accessible + vans):
        first, second = [(10, 14), (10.5, 15), (10, 14.5)][vehicle % 3]
        times = [clock(3600 * hour) for hour in (6, first, second, 22)]
        duties += [{"vehicle": vehicle, "start": a, "end": b} for a, b in itertools.pairwise(times)]
        rest = second + 4.5 - vehicle // 3 % 2 / 2
        duties[-1] |= {"break_start": clock(3600 * rest), "break_end": clock(3600 * rest + 1800)}
    counts = {"fleet.types.accessible.count": accessible, "fleet.types.van.count": vans}
    return counts | {
        "fleet.size": accessible + vans,
        "fleet.duties": duties,
        "charging.plugs": PLUGS,
    }


def cheapest_constant(config, most, runs, jobs):
    """With no margin, and from well below the plan's vehicles. Hopeless ones get few runs."""
    for size in itertools.count(most - 3):
        for accessible in (2, 3, 1, 4):
            changes = constant_fleet(accessible, size - accessible)
            if min(shares(rerun(config, changes, 8, jobs))) < PROMISE - 0.03:
                continue
            if min(shares(found := rerun(config, changes, runs // 2, jobs))) >= PROMISE:
                return size, np.mean(found["cost_per_day"])


def measure(city, data, folder, options):
    name, changes, target, runs = CITIES[city]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "depot.csv").write_text("name,lon,lat\nthe depot,4.3590,52.0115\n")
    flags = [f"--set={key}={json.dumps(value)}" for key, value in (changes | RULES).items()]
    flags += [str(data / name), *[f"--jobs={options.jobs}"] * bool(options.jobs)]
    timed(folder, "run", *flags, "--set=fleet.size=9", "--set=replicates=1", "--overwrite")
    flags += ["--out=plan", "--overwrite", *[f"--budget={options.budget}"] * bool(options.budget)]
    wall, cpu, printed = timed(folder, "plan", *flags)
    (folder / "answer.txt").write_text(printed)
    row = taxisim.open_results(folder / "plan")["plan"].to_pylist()[0]
    print(f"{city}: {wall:.0f} s, {cpu:.0f} s of CPU: {verdict(wall < target)} {target} s")
    print(f"  {printed.splitlines()[0]}", flush=True)
    if row["config"] is None:
        return
    config = folder / "plan" / row["config"]
    again = rerun(config, {}, runs, options.jobs)
    found = " and ".join(f"{share:.1%}" for share in shares(again))
    print(f"  On other seeds, {found} are in time: {verdict(min(shares(again)) >= PROMISE)} 95%")
    if city == "delft":
        size, cost = cheapest_constant(config, row["vehicles"], runs, options.jobs)
        saved = 1 - np.mean(again["cost_per_day"]) / min(cost, row["constant_cost_per_day"] or cost)
        print(
            f"  A constant fleet takes {size} vans at {cost:,.0f} a day, and by `plan` itself "
            f"{row['constant_vehicles']} at {row['constant_cost_per_day'] or 0:,.0f}. The plan "
            "saves "
            f"{saved:.1%} on the cheaper: {verdict(saved >= LEAST_SAVING)} {LEAST_SAVING:.0%}"
        )


def verdict(is_met):
    return "meets" if is_met else "MISSES"


def main():
    parser = argparse.ArgumentParser("python -m experiments.benchmarks.plans", description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder with the public data sets")
    parser.add_argument("--keep", type=Path, help="a folder for the results")
    parser.add_argument("--only", choices=CITIES)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--budget", help="of each plan, if not the default")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    if options.data is None:
        print("Skipped: it needs --data.")
        return
    with tempfile.TemporaryDirectory() as scratch:
        for city in [options.only] if options.only else CITIES:
            measure(city, options.data.resolve(), Path(options.keep or scratch, city), options)


if __name__ == "__main__":
    main()
