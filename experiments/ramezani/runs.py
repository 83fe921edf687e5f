"""The runs behind the paper's table and figures, and ways to read them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

import taxisim
from experiments.ramezani.fit import GUESS, Fit, factors_of, settings_of
from experiments.ramezani.table import TABLE_1
from taxisim.analysis.ensemble import Estimate, mean_interval

REGIONS = ("1", "2")
PREDICTION_STEPS = (4, 10, 16, 22, 30, 40)
CONTROL_STEPS = (1, 2, 4)

_STRATEGIES = {"sweep.control.strategy": list(TABLE_1)}
_VARIANTS = {
    "peak": _STRATEGIES,
    "horizons": {
        "control.strategy": "mpc",
        "sweep.control.prediction_steps": list(PREDICTION_STEPS),
        "sweep.control.control_steps": list(CONTROL_STEPS),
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
    firms: taxisim.Results
    cities: list[dict]
    """For each fitted city: its factors, and what each strategy changes there, in per cent."""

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

    def table(self, name: str, strategy: str) -> pa.Table:
        """The rows of the morning peak's first replicate."""
        run = where(self.peak.runs, {"control.strategy": strategy, "replicate": 0})
        return where(self.peak[name], {"run_id": run["run_id"][0]})


def run_all(fits: list[Fit], out: Path) -> Runs:
    """All but `cities` are of the first fit."""
    variants = {
        name: taxisim.sweep(config_of(fits[0], changes), out=out / name)
        for name, changes in _VARIANTS.items()
    }
    cities = [_city(fit, out / f"city-{number}") for number, fit in enumerate(fits)]
    return Runs(**variants, cities=cities)


def config_of(fit: Fit, changes: dict | None = None) -> taxisim.Config:
    return taxisim.load(GUESS, settings_of(fit.point) | (changes or {}))


def _city(fit: Fit, out: Path) -> dict:
    results = taxisim.sweep(config_of(fit, _STRATEGIES | {"replicates": 1}), out=out)
    runs = results.runs
    idle = where(runs, {"control.strategy": "none"})["run_id"][0]
    time, *vacant = longest_queue(where(results["regions"], {"run_id": idle}))
    total = {run["control.strategy"]: run["total_time"] for run in runs.to_pylist()}
    changes = {name: 100 * (total[name] / total["none"] - 1) for name in list(TABLE_1)[1:]}
    numbers = {"misfit": fit.misfit} | changes | factors_of(fit.point)
    marks = {"accepted": fit.is_accepted, "as_in_figure_5": vacant[1] > 2 * vacant[0]}
    return marks | {"longest_queue_at": time} | {key: round(n, 2) for key, n in numbers.items()}


def longest_queue(regions: pa.Table) -> tuple[float, float, float]:
    """When most riders wait in region 1, and each region's vacant taxis then."""
    time, waiting = curve(regions, "waiting", region="1")
    vacant = (curve(regions, "vacant", region=region)[1] for region in REGIONS)
    return tuple(float(values[waiting.argmax()]) for values in (time, *vacant))


def where(table: pa.Table, values: dict) -> pa.Table:
    for name, value in values.items():
        table = table.filter(pc.equal(table[name], value))
    return table


def curve(table: pa.Table, y: str, x: str = "time", **values: str) -> tuple[np.ndarray, np.ndarray]:
    rows = where(table, values)
    return rows[x].to_numpy(), rows[y].to_numpy()
