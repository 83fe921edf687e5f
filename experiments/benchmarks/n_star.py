"""The wall time of `find-nstar` on two cores, from the command line, with a warm cache."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

DEMO = Path(__file__).parents[2] / "configs" / "demo.yaml"


def timed(*arguments: str) -> tuple[float, list[dict]]:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "taxisim", "find-nstar", DEMO, "--jobs=2", "--json"]
        began = time.perf_counter()
        done = subprocess.run([*command, "--out", out, *arguments], capture_output=True, check=True)
        return time.perf_counter() - began, json.loads(done.stdout)["points"]


def main() -> None:
    timed("--precision=20%", "--no-onset", "--set=horizon=100")  # Fills the caches.
    for work, arguments, target in [
        ("N* and the onset on the 100 x 100 lattice", [], "30 s"),
        (
            "the same at five values of p_s",
            ["--set=sweep.sharing.p_s=[0,0.25,0.5,0.75,1]"],
            "300 s",
        ),
    ]:
        seconds, points = timed(*arguments)
        print(f"{work}: {seconds:.0f} s (target: {target})")
        for point in points:
            low, high = point["n_star_low"], point["n_star_high"]
            found = f"{point['n_star']:.1f} ({low:.1f} to {high:.1f})"
            print(f"  N* {found}, stopped by {point['stopped_by']}; onset {point['n_onset']}")


if __name__ == "__main__":
    main()
