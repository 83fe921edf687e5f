"""The README's table of fleets, from the results that `experiments.headline` stored."""

import csv
from pathlib import Path

from tools.reference.markdown import table

BEGIN, END = "<!-- fleets: written by `make docs` -->\n", "<!-- end of fleets -->"
HEADER = (
    "To pick up 95% of riders within 5 minutes",
    "Taxis (95% interval)",
    "In time in the worst area",
)


def cells(row: dict[str, str]) -> list[str]:
    fleet, low, high = (row[f"n_service{end}"] for end in ("", "_low", "_high"))
    interval = f"{int(low):,} to {int(high):,}" if high else f"from {int(low):,}"
    return [row["policy"], f"{int(fleet):,} ({interval})", f"{float(row['worst_area_share']):.0%}"]


def page(root: Path) -> str:
    stored = root / "results" / "published" / "headline" / "five_days.csv"
    rows = csv.DictReader(stored.read_text("utf-8").splitlines())
    before, rest = (root / "README.md").read_text("utf-8").split(BEGIN)
    return f"{before}{BEGIN}\n{table(HEADER, map(cells, rows))}\n{rest[rest.index(END) :]}"
