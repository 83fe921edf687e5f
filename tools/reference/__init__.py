"""The parts of the manual that `make docs` writes from the code and from stored results."""

from pathlib import Path

from experiments import claims_page
from experiments.reproduce import NAMES
from tools.reference import columns, commands, config, inputs, python, readme

ROOT = Path(__file__).parents[2]
PAGES = {
    "config.md": config.page,
    "commands.md": commands.page,
    "columns.md": columns.page,
    "python.md": python.page,
    "inputs.md": inputs.page,
    "claims.md": lambda: claims_page.page(ROOT / "results" / "published", NAMES),
}
WRITERS = {ROOT / "docs" / "reference" / name: page for name, page in PAGES.items()} | {
    ROOT / "README.md": lambda: readme.page(ROOT)
}
"""Each file, with the function that gives its text."""
