"""Regenerate the published figures and claims. `make docs` copies them into the manual.

python -m experiments.reproduce [--data FOLDER] [--only NAME...]
"""

import argparse
import importlib
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import taxisim
from experiments.claims_page import store_claims
from experiments.yang.study import EXPERIMENTS, missing_files

NAMES = ("yang_li", "phase_transition", "volkov", "ramezani", "policies", "headline")
"""Each is a package with a function `reproduce.reproduce(out, figures, data) -> claims`."""


def reproduce(names: Sequence[str], data: Path | None, root: Path) -> None:
    """`root` gets the results."""
    published = root / "results" / "published"
    for name in names:
        print(f"Reproducing {name}.", flush=True)
        began = time.monotonic()
        module = importlib.import_module(f"experiments.{name}.reproduce")
        claims = module.reproduce(root / "results" / "reproduce" / name, published / name, data)
        is_complete = not missing_files(sorted((EXPERIMENTS / name).glob("*.yaml")), data)
        store_claims(published / name, claims, is_complete=is_complete)
        print(f"{name} took {time.monotonic() - began:.0f} s.", flush=True)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        "python -m experiments.reproduce", description=__doc__.splitlines()[0]
    )
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="the public data sets")
    parser.add_argument(
        "--only", nargs="+", choices=NAMES, default=NAMES, metavar="NAME", help=", ".join(NAMES)
    )
    given = parser.parse_args(arguments)
    if given.data is not None and not given.data.is_dir():
        parser.error(
            f"{given.data} is not a folder. docs/reference/data.md says what it should hold."
        )
    try:
        reproduce(given.only, given.data, EXPERIMENTS.parent)
    except taxisim.InputError as error:
        print(f"{error}\nTo start afresh, delete results/reproduce.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from here.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
