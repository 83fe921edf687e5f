"""Lines, bands and scales that several figures draw."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from taxisim.analysis.ensemble import Estimate
from taxisim.base.arrays import Floats, spread
from taxisim.config.key_units import is_share
from taxisim.report.figures.style import (
    BLACK,
    GREEN,
    MOST_PANELS,
    PINK,
    RED,
    literal,
    new_figure,
    plain_numbers,
)
from taxisim.report.settings import key_title, setting_value
from taxisim.report.study import METASTABLE, OVERSATURATED, UNDERSATURATED, Point
from taxisim.report.words import Row, estimate

_LOG_FROM = 30
"""A scale is logarithmic if its values span this factor."""
_MOST_TICKS, _MOST_UPRIGHT, _MOST_MARKERS = 12, 4, 40
_BOUNDARIES = {
    "n_star": ("N*", RED, "-"),
    "n_onset": ("onset", BLACK, "--"),
    "n_jam": ("fleet that jams the roads", PINK, "-."),
}
PHASE_SHADES: dict[str, dict[str, Any]] = {
    phase: {
        "color": colour,
        "alpha": alpha,
        "linewidth": 0,
        "zorder": 0.4,
        "label": f"{phase}: {says}",
    }
    for phase, colour, alpha, says in [
        (OVERSATURATED, RED, 0.16, "queues grow"),
        ("below N*", RED, 0.16, "queues never clear"),
        (METASTABLE, "#F0E442", 0.3, "a queue tips it"),
        (UNDERSATURATED, GREEN, 0.1, "queues clear"),
    ]
}
HOLLOW = "Hollow markers are waits that depend on the length of the run"


def point_panels(points: Sequence[Point]) -> tuple[Figure, list[tuple[Point, Axes]]]:
    """A titled panel for each point, or for an even choice of them."""
    shown = spread(points, MOST_PANELS)
    figure, panels = new_figure(len(shown))
    for point, axes in zip(shown, panels, strict=True):
        set_title(axes, point.name)
    return figure, list(zip(shown, panels, strict=True))


def set_title(axes: Axes, text: str) -> None:
    """Each setting on a line of its own, if they do not fit on one."""
    parts = text.split("; ", 3) if len(text) > 34 else [text]
    axes.set_title("\n".join(literal(part, 40, 4 // len(parts)) for part in parts), fontsize=10)


def curve(
    axes: Axes,
    x: Sequence[float],
    found: Sequence[Estimate],
    *,
    joined: bool = True,
    bars: bool = False,
    hollow: Sequence[bool] = (),
    **style: Any,
) -> None:
    """Means with a band for their intervals, or with bars if asked or if they are not joined."""
    at, (mean, low, high) = np.array(x, float), np.array(found, float).T
    style = {"markersize": 4.5 if len(at) <= _MOST_MARKERS else 2, "linewidth": 1.4} | style
    colour = style["color"]
    if joined and not bars:
        axes.fill_between(at, low, high, color=colour, alpha=0.2, linewidth=0)
    known = np.pad(np.isfinite(high - low), 1)
    barred = known[1:-1] & (bars or not joined or ~(known[:-2] | known[2:]))
    if barred.any():
        axes.vlines(at[barred], low[barred], high[barred], color=colour, linewidth=1.4)
    if not joined:
        style["linestyle"] = "none"
    axes.plot(at, mean, **style)
    if any(hollow):
        opened: dict[str, Any] = style | {
            "linestyle": "none",
            "markerfacecolor": "white",
            "label": None,
        }
        axes.plot(at[np.array(hollow)], mean[np.array(hollow)], **opened)


def mark_none(axes: Axes, places: Iterable[float], label: str) -> None:
    """A bar over the whole height, where no fleet of any size will do."""
    for place in places:
        axes.axvline(place, color=RED, alpha=0.3, lw=9, solid_capstyle="butt", label=label)


def mark_boundary(axes: Axes, answer: Row) -> None:
    """The phases, and between them lines at the onset and at N*, with their intervals on top."""
    for name, (label, colour, dashes) in _BOUNDARIES.items():
        value, low, high = estimate(answer, name)
        if value is not None:
            axes.axvline(value, color=colour, linestyle=dashes, linewidth=1.1, label=label)
        if low is not None and high is not None:
            named = f"{label} lies here" if value is None else "interval of N* or the onset"
            bottom = 0 if value is None else 0.97
            axes.axvspan(low, high, ymin=bottom, color=colour, alpha=0.4, lw=0, label=named)
    _shade_phases(axes, answer)


def _shade_phases(axes: Axes, answer: Row) -> None:
    """Over the fleet sizes that have been drawn so far."""
    (first, last), (n_star, low, high) = axes.get_xlim(), estimate(answer, "n_star")
    below, above = n_star or low, n_star or high
    onset = answer.get("n_onset")
    spans = [(first, below, "below N*")]
    if onset is not None:
        spans = [(first, min(onset, below or onset), OVERSATURATED), (onset, below, METASTABLE)]
    for start, end, phase in [*spans, (above, answer.get("n_jam") or last, UNDERSATURATED)]:
        if start is not None and end is not None and start < end:
            axes.axvspan(start, end, **PHASE_SHADES[phase])
    axes.set_xlim(first, last)


def scale_y(axes: Axes, title: str, found: Iterable[Estimate], *, may_be_log: bool = True) -> None:
    """For what cannot be negative: from 0, or logarithmic where the means span a wide range."""
    means, lows, highs = np.array([*found, (None,) * 3], float).T
    means = means[np.isfinite(means)]
    top = np.nanmax([*means, *highs, 0])
    if may_be_log and _spans_widely(means):
        least = np.nanmin([*means, *lows])
        axes.set_yscale("log")
        axes.set_ylim(max(least, means.min() / 2) / 1.3, top * 1.3)
        steps = (1, 2, 5) if top / means.min() < 1000 else (1,)
        axes.yaxis.set_major_locator(LogLocator(subs=steps))
        axes.yaxis.set_minor_locator(NullLocator())
    else:
        axes.set_ylim(0, 1.08 * top or 1)
    axes.yaxis.set_major_formatter(plain_numbers())
    axes.set_ylabel(title)


def scale_share(axes: Axes, title: str, shares: Iterable[float | None]) -> None:
    """Up to 100%, from a little below the least share."""
    least = min([share for share in shares if share is not None] + [0.98])
    room = 1 - least
    axes.set_ylim(max(least - 0.15 * room, -0.02), 1 + 0.04 * room)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(_percentages())
    axes.set_ylabel(title)


def _percentages() -> FuncFormatter:
    return FuncFormatter(lambda share, _: f"{100 * share:.4g}%")


def scale_x(axes: Axes, title: str, *, whole: bool = False) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=whole, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(plain_numbers())
    axes.set_xlabel(title)


def _spans_widely(values: Floats) -> bool:
    return bool(len(values) and values.min() > 0 and values.max() >= _LOG_FROM * values.min())


class KeyScale:
    """Where the values of a swept key lie along x. Text stands at even steps, and so do numbers
    if one of them is infinite."""

    def __init__(self, key: str, values: Iterable[Any]) -> None:
        self.key, self._values = key, list(dict.fromkeys(values))
        self.is_ordered = all(type(value) in (int, float) for value in self._values)
        if self.is_ordered:
            self._values.sort()
        self._is_to_scale = self.is_ordered and all(map(math.isfinite, self._values))
        self._places = {
            value: float(value if self._is_to_scale else place)
            for place, value in enumerate(self._values)
        }

    def place(self, row: Row) -> float:
        return self._places[row.get(self.key)]

    def label(self, axes: Axes) -> None:
        title = literal(key_title(self.key, with_unit=self._is_to_scale))
        axes.update_datalim([(place, 0) for place in self._places.values()], updatey=False)
        if not self._is_to_scale:
            self._name_ticks(axes)
            axes.set_xlabel(title + (", not to scale" if self.is_ordered else ""))
        elif len(self._values) > 2 and _is_geometric(np.array(self._values, float)):
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter(plain_numbers())
            axes.xaxis.set_minor_locator(NullLocator())
            axes.set_xlabel(title)
        else:
            is_whole = all(value % 1 == 0 for value in self._values) and not is_share(self.key)
            scale_x(axes, title, whole=is_whole)
        if self._is_to_scale and is_share(self.key):
            axes.xaxis.set_major_formatter(_percentages())

    def _name_ticks(self, axes: Axes) -> None:
        shown = spread(self._values, _MOST_TICKS)
        width = max(54 // len(shown), 14) if len(shown) <= _MOST_UPRIGHT else 40
        names = [literal(setting_value(self.key, value), width, 5) for value in shown]
        axes.set_xticks([self._places[value] for value in shown], names)
        axes.set_xlim(-0.5, len(self._values) - 0.5)
        if len(names) > _MOST_UPRIGHT and max(map(len, names)) * len(names) > 40:
            for text in axes.get_xticklabels():
                text.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")


def _is_geometric(values: Floats) -> bool:
    """Whether a logarithmic scale spaces them more evenly than a linear one."""
    if not _spans_widely(values):
        return False
    steps, ratios = np.diff(values), np.diff(np.log(values))
    return bool(ratios.max() / ratios.sum() < steps.max() / steps.sum())
