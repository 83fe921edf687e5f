"""The runs behind the paper's table and figures, and ways to read them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

import taxisim
from taxisim.analysis.ensemble import Estimate, mean_interval

PEAK = Path(__file__).with_name("peak.yaml")
REGIONS = ("1", "2")
PREDICTION_STEPS = (4, 10, 16, 22, 30, 40)
CONTROL_STEPS = (1, 2, 4)
CAR_SCALES = (0.9, 1.05, 1.1, 1.2)

_VARIANTS = {
    "peak": {},
    "horizons": {
        "control.strategy": "mpc",
        "sweep.control.prediction_steps": list(PREDICTION_STEPS),
        "sweep.control.control_steps": list(CONTROL_STEPS),
        "replicates": 1,
    },
    "traffic": {
        "sweep.control.strategy": ["none", "mpc", "mpc_without_speed", "myopic"],
        "sweep.demand.car_scale": list(CAR_SCALES),
        "replicates": 1,
    },
    "firms": {
        "control.strategy": "mpc",
        "firms": {"1": {"dispatch": True}, "2": {"dispatch": False}},
        "replicates": 1,
    },
}


@dataclass(frozen=True)
class Runs:
    peak: taxisim.Results
    horizons: taxisim.Results
    traffic: taxisim.Results
    firms: taxisim.Results

    def times(self, strategy: str, kind: str = "total") -> np.ndarray:
        """Millions of seconds, in each replicate of the morning peak."""
        rows = where(self.peak.runs, {"control.strategy": strategy})
        return rows[f"{kind}_time"].to_numpy() / 1e6

    def change(self, strategy: str, kind: str = "total", against: str = "none") -> Estimate:
        """In per cent. Replicates are paired, as they share their noise."""
        return mean_interval(100 * (self.times(strategy, kind) / self.times(against, kind) - 1))

    def gain(self, prediction_steps: int, control_steps: int) -> float:
        """Per cent of the total time without dispatch."""
        keys = {
            "control.prediction_steps": prediction_steps,
            "control.control_steps": control_steps,
        }
        total = where(self.horizons.runs, keys)["total_time"][0].as_py() / 1e6
        return 100 * (1 - total / self.times("none")[0])

    def change_in_traffic(self, strategy: str, car_scale: float) -> float:
        """Per cent of the total time without dispatch in the same traffic."""
        rows = where(self.traffic.runs, {"demand.car_scale": car_scale})
        ours, none = (where(rows, {"control.strategy": name}) for name in (strategy, "none"))
        return 100 * (ours["total_time"][0].as_py() / none["total_time"][0].as_py() - 1)

    def table(self, name: str, strategy: str) -> pa.Table:
        """The rows of the morning peak's first replicate."""
        run = where(self.peak.runs, {"control.strategy": strategy, "replicate": 0})
        return where(self.peak[name], {"run_id": run["run_id"][0]})


def run_all(out: Path) -> Runs:
    return Runs(
        **{
            name: taxisim.sweep(taxisim.load(PEAK, changes), out=out / name)
            for name, changes in _VARIANTS.items()
        }
    )


def where(table: pa.Table, values: dict) -> pa.Table:
    for name, value in values.items():
        table = table.filter(pc.equal(table[name], value))
    return table


def curve(table: pa.Table, y: str, x: str = "time", **values: str) -> tuple[np.ndarray, np.ndarray]:
    rows = where(table, values)
    return rows[x].to_numpy(), rows[y].to_numpy()
