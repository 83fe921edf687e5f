"""The time of `find-nstar` on two cores, from the command line, with warm caches.

python -m experiments.benchmarks.n_star [--data FOLDER] [--rows NAME...]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

DEMO = Path(__file__).parents[2] / "configs" / "demo.yaml"
FIVE_VALUES = "--set=sweep.sharing.p_s=[0,0.25,0.5,0.75,1]"
MORNING = "manhattan-day/morning.yaml"
IN_A_MINUTE = ["--no-onset", "--budget=52s"]
"""The budget leaves time to start and to read the files."""


class Row(NamedTuple):
    config: Path | str | dict
    """A file, a file in the data folder, or the values of a config whose network is there."""
    options: list[str]
    target: str


ROWS = {
    "lattice": Row(DEMO, [], "1% and the onset in 5 s"),
    "lattice-sharing": Row(DEMO, [FIVE_VALUES], "1% and the onset in 45 s"),
    **{
        f"morning-{name}": Row(
            MORNING, [f"--set={setting}", "--precision=3%", *IN_A_MINUTE], "3% in 60 s"
        )
        for name, setting in [
            ("sharing", "sharing.p_s=1"),
            ("batch", "policy.dispatch=batch"),
            ("nearest", "policy.queue=nearest"),
        ]
    },
    "day": Row("manhattan-day/day.yaml", IN_A_MINUTE, "1% in 60 s"),
    "delft": Row(
        {
            "network": {"kind": "file", "path": "osmnx-graphml/Delft.graphml.gz"},
            "demand": {"kind": "uniform", "rate": 0.1},
            "sharing": {"p_s": 1},
            "fleet": {"max_parties": 4},
        },
        IN_A_MINUTE,
        "a bracket and the curve in 60 s",
    ),
    "chengdu": Row(
        {
            "network": {
                "kind": "file",
                "path": "chengdu/cd1_directed.edges.gz",
                "speed": "60 km/h",
            },
            "demand": {"kind": "uniform", "rate": 1},
        },
        [FIVE_VALUES, "--precision=3%", "--no-onset", "--budget=170s"],
        "3% in 15 min",
    ),
}


def config_file(config: Path | str | dict, data: Path, folder: Path) -> Path:
    if not isinstance(config, dict):
        return data / config
    network = config["network"] | {"path": str(data.resolve() / config["network"]["path"])}
    (folder / "city.yaml").write_text(json.dumps(config | {"network": network}))
    return folder / "city.yaml"


def taxisim(*arguments: object) -> dict:
    command = [sys.executable, "-m", "taxisim", *map(str, arguments), "--jobs=2", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"taxisim ended with code {done.returncode}:\n{done.stderr}")
    return json.loads(done.stdout)


def measure(name: str, row: Row, data: Path, folder: Path) -> None:
    config = config_file(row.config, data, folder)
    settings = [option for option in row.options if option.startswith("--set=policy")]
    brief = ["--set=fleet.size=10", "--set=replicates=1", "--set=horizon=86400", *settings]
    taxisim("run", config, *brief, "--out", folder / "warm")  # Fills the caches.
    began, cpu = time.perf_counter(), sum(os.times()[2:4])
    found = taxisim("find-nstar", config, *row.options, "--out", folder / "timed")
    seconds, cpu = time.perf_counter() - began, sum(os.times()[2:4]) - cpu
    print(f"{name}: {seconds:.0f} s, {cpu:.0f} s of CPU (target: {row.target})", flush=True)
    for point in found["points"]:
        n_star, low, high, onset = (
            "-" if point[column] is None else f"{point[column]:,.1f}"
            for column in ("n_star", "n_star_low", "n_star_high", "n_onset")
        )
        print(f"  N* {n_star} ({low} to {high}), stopped by {point['stopped_by']}; onset {onset}")
    if len(found["points"]) == 1:
        curve = (f"{at['taxis']:,.1f} at {at['settled_wait']:,.0f} s" for at in found["curve"])
        print(f"  Keeps up: {', '.join(curve)}")


def main() -> None:
    parser = argparse.ArgumentParser("python -m experiments.benchmarks.n_star")
    parser.add_argument("--data", type=Path, help="the folder with the public data sets")
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    given = parser.parse_args()
    for name in given.rows:
        if given.data is None and ROWS[name].config != DEMO:
            print(f"{name}: skipped, as it needs --data.")
            continue
        with tempfile.TemporaryDirectory() as folder:
            measure(name, ROWS[name], given.data or Path(), Path(folder))


if __name__ == "__main__":
    main()
