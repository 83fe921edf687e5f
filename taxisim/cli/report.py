"""`taxisim report`."""

from pathlib import Path
from typing import Annotated

import typer

import taxisim
from taxisim.cli import options
from taxisim.cli.terminal import say


def report(
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="A result folder, or the file of `learn`.")
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="The folder for the report. [default: RESULTS]"),
    ] = None,
    json: options.Json = False,
) -> None:
    """Draw the figures, as PNG and PDF, and write one report.html that works offline."""
    from taxisim.report.page import FIGURES, figure_files

    page = taxisim.write_report(results, out)
    figures = figure_files(page)
    if json:
        options.print_json({"report": page, "figures": figures, "folder": page.parent})
        return
    if figures:
        say(f"Figures: {page.parent / FIGURES}")
    say(f"Report: {page}")
