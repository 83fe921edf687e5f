"""What all figures share. Nothing here touches pyplot, or leaves a global setting changed."""

import math
import re
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's palette for colour-blind readers, without its yellow."""
BLUE, RED, GREEN, PINK, ORANGE, SKY, BLACK = COLOURS
GREY = "#666666"
MARKERS = "os^Dv<>"
MOST_PANELS = 6
_LEGEND_ROW = 0.19
"""In inches. A long legend makes the figure taller, not its panels flatter."""
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


@dataclass(frozen=True)
class Picture:
    name: str
    """The stem of its files. It never holds text from a user's file."""
    title: str
    caption: str
    figure: Figure
    alt: str = ""
    """Its main figures in a sentence. The page adds what the axes and the legend say."""


@contextmanager
def default_style() -> Iterator[None]:
    """So that a user's matplotlibrc changes no figure."""
    with matplotlib.style.context("default"):
        yield


def new_figure(
    panels: int = 1, *, columns: int = 3, size: tuple[float, float] | None = None
) -> tuple[Figure, list[Axes]]:
    """A figure and its panels, row by row. `size` is one panel's, in inches."""
    rows = math.ceil(panels / columns)
    columns = math.ceil(panels / rows)
    width, height = size or {1: (5.4, 3.6), 2: (5.0, 3.7)}.get(columns, (3.7, 3.3))
    figure = Figure(figsize=(columns * width, rows * height), layout=_layout())
    grid = figure.add_gridspec(rows, columns)
    made = [figure.add_subplot(grid[place]) for place in range(panels)]
    for axes in made:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e6e6e6", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.tick_params(labelsize=9)
    return figure, made


def _layout() -> ConstrainedLayoutEngine:
    return ConstrainedLayoutEngine(w_pad=0.08, h_pad=0.07)


def stack_panels(figure: Figure) -> bool:
    """Put panels that are side by side under each other, for a phone. False if there are none."""
    panels, old = figure.axes, figure.axes[0].get_gridspec()
    if old is None or old.ncols == 1:
        return False
    width, height = figure.get_size_inches() / (old.ncols, old.nrows)
    figure.set_size_inches(max(width, 4.4), height * len(panels))
    grid = figure.add_gridspec(len(panels), 1)
    for place, axes in enumerate(panels):
        axes.set_subplotspec(grid[place])
    if figure.legends:
        figure.legends.clear()
        shared_legend(figure)
    figure.set_layout_engine(_layout())
    return True


def literal(text: object, width: int = 44, lines: int = 3) -> str:
    """A user's text for matplotlib: wrapped, cut short in the middle, and never mathtext."""
    plain, most = _UNPRINTABLE.sub(" ", str(text)), width * lines - 8
    if len(plain) > most:
        plain = f"{plain[: most // 2]}…{plain[-most // 2 :]}"
    wrapped = textwrap.fill(plain, width).replace("$", r"\$")
    return f" {wrapped}" if wrapped.startswith("_") else wrapped  # Legends skip such labels.


def ordered_colours(count: int) -> list[Any]:
    """From light to dark, for lines that have an order."""
    return list(colormaps["viridis"](np.linspace(0.78, 0, count))) if count > 1 else [BLUE]


def plain_numbers() -> FuncFormatter:
    """Ticks such as 0.05 and 20,000, with no offset or power of ten to overlook."""
    return FuncFormatter(lambda value, _: f"{value:,.10g}".replace("-", "\N{MINUS SIGN}"))


def shared_legend(figure: Figure, **style: Any) -> None:
    """One legend under all panels, with each label once."""
    found: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        found |= dict(zip(labels, handles, strict=True))
    if found:
        longest = max(len(line) for label in found for line in label.splitlines())
        fit = max(1, int(figure.get_figwidth() / (0.6 + 0.068 * longest)))
        columns = math.ceil(len(found) / math.ceil(len(found) / fit))
        rows = math.ceil(len(found) / columns)
        figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * max(rows - 2, 0))
        style |= {"loc": "outside lower center", "frameon": False, "fontsize": 9}
        figure.legend(list(found.values()), list(found), ncols=columns, **style)
