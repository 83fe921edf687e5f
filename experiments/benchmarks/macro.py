"""CPU time of predictive dispatch: the two-region morning peak, and a city of ten regions."""

import argparse
import statistics
from pathlib import Path

from taxisim.config.experiment import Config, load
from taxisim.macro import engine

PEAK = Path(__file__).parents[1] / "ramezani" / "guess.yaml"


def ten_regions(horizon: str) -> Config:
    """Two rows of five regions. All pairs have trips, and the peak heads for regions 2 and 7."""
    regions = {
        i: {"cars": 2000, "neighbours": [i + 1] * (i % 5 < 4) + [i + 5] * (i < 5)}
        for i in range(10)
    }
    peak = {0: 0.04, "30 min": 0.12, "60 min": 0.04}
    return load(
        {
            "model": "macro",
            "regions": regions,
            "demand": {
                "passengers": {
                    i: {j: peak if j % 5 == 2 else 0.02 for j in regions} for i in regions
                },
                "cars": {i: {j: 2.0 if i == j else 0.06 for j in regions} for i in regions},
            },
            "fleet": {"size": 7000},
            "control": {
                "strategy": "mpc",
                "past_horizon": True,
                "noise": {"demand": 0.05, "state": 0.02},
            },
            "horizon": horizon,
        }
    )


def report(name: str, config: Config, repeats: int, target: str) -> None:
    scenario = config.scenario
    inputs = engine.load(scenario)
    runs = [engine.simulate(inputs, scenario, k, lambda done: None).summary for k in range(repeats)]
    seconds = statistics.median(run["cpu_seconds"] for run in runs)
    failed, solves = (sum(run[key] for run in runs) for key in ("failed_solves", "solves"))
    print(
        f"{name}: {seconds:.1f} s of CPU for {scenario.horizon:,.0f} s, or "
        f"{scenario.horizon / seconds:.0f} times real time (target: {target}). "
        f"{failed} of {solves} solves failed."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="not needed by this benchmark")
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    report("Two regions", load(PEAK, {"control.strategy": "mpc"}), repeats, "under 20 s")
    report("Ten regions", ten_regions("10 min"), repeats, "well inside real time")


if __name__ == "__main__":
    main()
