"""Table I and figure 2 of Volkov, Aslam and Rus, with Chicago's real drivers.

python -m experiments.volkov.reproduce --data FOLDER
"""

import argparse
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

import taxisim
from experiments.claims import Claim
from experiments.volkov.drivers import coverage, halves, left_out
from experiments.volkov.figure import draw_figure_2
from experiments.volkov.findings import about_drivers, about_manhattan, claims_from
from experiments.volkov.suspects import suspects
from experiments.yang.study import data_files, missing_files
from taxisim.analysis.ensemble import mean_interval

MULTIPLES = (1, 1.2, 1.4, 1.6, 1.8, 2, 4)
POLICIES = ("hm", "observed", "arrival", "flow")
POLICY = "policy.redistribution"
SATURATED = {
    "backlog": {"size": 2000, "hold": True, "by": "count"},
    "warmup": "30 d",  # A small station starves first, and takes weeks to collect the backlog.
    "horizon": "50 d",
    "replicates": 3,
}
WINDOWS = {
    "12:00 to 18:00": {},
    "06:00 to 12:00": {"demand.start": "2022-04-01 06:00", "demand.end": "2022-04-01 12:00"},
    "18:00 to 24:00": {"demand.start": "2022-04-01 18:00", "demand.end": "2022-04-02 00:00"},
}
CHICAGO, MANHATTAN = (Path(__file__).with_name(f"{city}.yaml") for city in ("chicago", "manhattan"))


def reproduce(out: Path, figures: Path, data: Path | None) -> list[Claim]:
    if missing := missing_files([CHICAGO, MANHATTAN], data):
        print(f"Volkov et al. is skipped: it needs {', '.join(missing)} in the data folder.")
        return []

    def config(path: Path, settings: dict[str, object]) -> taxisim.Config:
        paths = {key: data / file for key, file in data_files(path).items()}
        return taxisim.load(path, paths | settings)

    def runs_in(path: Path, policies: list[str]) -> pa.Table:
        n_min = taxisim.check(config(path, {})).facts["n_min"]
        sizes = [round(multiple * n_min) for multiple in MULTIPLES]
        axes = {f"sweep.{POLICY}": policies, "sweep.fleet.size": sizes}
        return taxisim.sweep(config(path, axes), out=out / path.stem).runs

    runs, without_ids = runs_in(CHICAGO, list(POLICIES)), runs_in(MANHATTAN, ["hm", "arrival"])
    probes = pa.concat_tables(
        taxisim.sweep(
            config(CHICAGO, SATURATED | {f"sweep.{POLICY}": [policy], "fleet.size": size}),
            out=out / f"capacity-{policy}",
        ).runs.select([POLICY, "fleet_size", "demand_rate", "throughput", "pace", "n_min"])
        for policy, size in {run[POLICY]: run["n_min"] for run in runs.to_pylist()}.items()
    )
    files = halves(data / data_files(CHICAGO)["demand.path"], out)
    tables = {
        "table-1": _table_1(taxisim.summarise(runs, [POLICY])),
        "n-min": [_minimum_fleet(probes, policy) for policy in POLICIES],
        "suspects": suspects(config(CHICAGO, {})),
        "left-out": [
            {"window": name} | left_out(config(CHICAGO, window), *files)
            for name, window in WINDOWS.items()
        ],
        "coverage": coverage(config(CHICAGO, {})),
    }
    figures.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        _write(rows, figures / f"{name}.csv")
    draw_figure_2(tables["table-1"], figures / "figure-2.png")
    return [
        *claims_from(_rows(runs), tables["n-min"]),
        *about_manhattan(_rows(without_ids)),
        *about_drivers(tables["left-out"], tables["coverage"]),
    ]


def _rows(runs: pa.Table) -> list[dict]:
    return runs.rename_columns({POLICY: "policy"}).to_pylist()


def _table_1(means: pa.Table) -> list[dict]:
    measures = [
        name + end for name in ("l_qos", "l_fc", "share_served") for end in ("", "_low", "_high")
    ]
    rows = means.rename_columns({POLICY: "policy"})
    rows = rows.select(["policy", "fleet_size", "l_up", *measures]).to_pylist()
    return sorted(rows, key=lambda row: (row["fleet_size"], POLICIES.index(row["policy"])))


def _minimum_fleet(probes: pa.Table, policy: str) -> dict:
    """The fleet whose capacity is the demand. Capacity is in proportion to the fleet."""
    runs = [run for run in probes.to_pylist() if run[POLICY] == policy]
    found = mean_interval(
        run["fleet_size"] * run["demand_rate"] / run["throughput"] for run in runs
    )
    simulated = dict(zip(("n_star", "n_star_low", "n_star_high"), found, strict=True))
    # This is 1 once the backlog has settled, and the oldest rider keeps pace with the rest.
    settled = mean_interval(run["pace"] / run["throughput"] for run in runs).value
    return {"policy": policy, "n_min": runs[0]["n_min"]} | simulated | {"settled": settled}


def _write(rows: list[dict], path: Path) -> None:
    rounded = [
        {key: round(value, 5) if isinstance(value, float) else value for key, value in row.items()}
        for row in rows
    ]
    pyarrow.csv.write_csv(pa.Table.from_pylist(rounded), path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, help="the folder of public data sets")
    parser.add_argument("--out", type=Path, default=Path("results/volkov"))
    parser.add_argument("--figures", type=Path, default=Path("results/volkov/figures"))
    given = parser.parse_args()
    for found in reproduce(given.out, given.figures, given.data):
        print(f"{found.holds:6} {found.claim}\n       theirs: {found.theirs}")
        print(f"       ours:   {found.ours}")
