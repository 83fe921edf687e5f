"""Table I and figure 2 of Volkov, Aslam and Rus, for Manhattan in 27 stations.

python -m experiments.volkov.reproduce --data FOLDER
"""

import argparse
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

import taxisim
from experiments.claims import Claim
from experiments.volkov.figure import draw_figure_2
from experiments.volkov.findings import claims_from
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
FILES = {
    "network.path": "manhattan-ready/edges.csv",
    "network.nodes": "manhattan-ready/nodes.csv",
    "demand.path": "manhattan-trips/nyc_2013-03-01_8-12.csv.gz",
}


def reproduce(out: Path, figures: Path, data: Path | None) -> list[Claim]:
    if data is None or not all((data / file).is_file() for file in FILES.values()):
        print(f"Volkov et al. is skipped: it needs {', '.join(FILES.values())} in the data folder.")
        return []

    def config(name: str, settings: dict[str, object]) -> taxisim.Config:
        paths = {key: data / file for key, file in FILES.items()}
        return taxisim.load(Path(__file__).with_name(name), paths | settings)

    taxisim.run(config("unmanaged.yaml", {}), out=out / "unmanaged")
    n_min = taxisim.check(config("manhattan.yaml", {})).facts["n_min"]
    by_policy = {
        "policy.trips": out / "unmanaged" / "requests.parquet",
        f"sweep.{POLICY}": list(POLICIES),
    }
    sizes = {"sweep.fleet.size": [round(multiple * n_min) for multiple in MULTIPLES]}
    runs = taxisim.sweep(config("manhattan.yaml", by_policy | sizes), out=out / "table-1").runs
    saturated = config("manhattan.yaml", by_policy | SATURATED | {"fleet.size": n_min})
    probes = taxisim.sweep(saturated, out=out / "capacity").runs

    table = _table_1(taxisim.summarise(runs, [POLICY]))
    fleets = [_minimum_fleet(probes, policy) for policy in POLICIES]
    figures.mkdir(parents=True, exist_ok=True)
    _write(table, figures / "table-1.csv")
    _write(fleets, figures / "n-min.csv")
    draw_figure_2(table, figures / "figure-2.png")
    return claims_from(runs.rename_columns({POLICY: "policy"}).to_pylist(), fleets)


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
