"""`make demo`: a fleet and a plan for a made-up town, and the phase boundary on a lattice.

Most of a first run goes into compiling on one core, so the two parts run side by side.
"""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from taxisim import open_results

FOLDER = Path(__file__).parents[1] / "results" / "demo-town"
RUSH_HOUR = "--set demand.start=08:00 --set demand.end=09:00 --set demand.lead_in=1h"
SHARING = "--set sweep.sharing.p_s=[0,0.5,1]"
TOWN = [
    "size town.yaml --precision 5% --out day --overwrite",
    f"compare town.yaml {RUSH_HOUR} --precision 10% --out rush-hour --overwrite",
    "report rush-hour",
    "report day",
    "replay town.yaml --from 07:00 --to 09:00 --versus fleet.size=80 --out replay.html",
]
PLAN = ["plan town.yaml --budget 30s --out plan --overwrite", "report plan"]
LATTICE = [
    f"find-nstar ../../configs/demo.yaml {SHARING} --out ../demo --overwrite",
    "report ../demo",
]
ANSWERS = {
    "size": ("size", "n_service"),
    "compare": ("compare", "n_service"),
    "plan": ("plan", "vehicles"),
    "find-nstar": ("nstar", "n_star"),
}
"""The table and the column in which each search leaves its answer."""


def unanswered(words: list[str]) -> list[str]:
    """What a command said of each row without an answer. A search that finds none ends as usual."""
    if words[0] not in ANSWERS:
        return []
    table, column = ANSWERS[words[0]]
    rows = open_results(FOLDER / words[words.index("--out") + 1])[table].to_pylist()
    return [row["message"] for row in rows if row[column] is None]


def taxisim(commands: list[str], is_shown: bool) -> str:
    """What the commands print, unless it is shown as they run."""
    printed = []
    for command in commands:
        heading = f"\n$ taxisim {command}\n"
        if is_shown:
            print(heading, end="", flush=True)
        done = subprocess.run(
            [sys.executable, "-m", "taxisim", *command.split()],
            cwd=FOLDER,
            stdout=None if is_shown else subprocess.PIPE,
            stderr=None if is_shown else subprocess.STDOUT,
            text=True,
        )
        printed += [heading, done.stdout or ""]
        if done.returncode:
            sys.exit("".join(printed[-2:]))
        if reasons := unanswered(command.split()):
            sys.exit(f"\nThe demo failed: `taxisim {command}` found no answer.\n{reasons[0]}")
    return "".join(printed)


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    first = [] if (FOLDER / "town.yaml").exists() else ["init town --example"]
    with ThreadPoolExecutor(1) as beside:
        lattice = beside.submit(taxisim, LATTICE, False)
        taxisim(first + TOWN, True)
        print(lattice.result(), end="")
    taxisim(PLAN, True)
    print(
        "\nThe town's replay, plan and reports are in results/demo-town, and N* is in results/demo."
    )


if __name__ == "__main__":
    main()
