"""N* along each swept key, and beside the closed forms."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from taxisim.analysis.ensemble import Estimate
from taxisim.analysis.n_star.answer import NO_FINITE_N_STAR
from taxisim.base.arrays import spread
from taxisim.report.figures.alt_text import extremes
from taxisim.report.figures.marks import (
    PHASE_SHADES,
    KeyScale,
    curve,
    mark_none,
    scale_x,
    scale_y,
    set_title,
)
from taxisim.report.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    MOST_PANELS,
    ORANGE,
    PINK,
    RED,
    SKY,
    Picture,
    literal,
    new_figure,
    shared_legend,
)
from taxisim.report.settings import key_name, settings_text
from taxisim.report.study import METASTABLE, OVERSATURATED, UNDERSATURATED, Study, grouped
from taxisim.report.words import BOUNDS, FLEET_TITLE, Row, estimate, left_out, with_interval

_THIN = {"linestyle": ":", "linewidth": 1.2, "markersize": 6, "zorder": 1.9}
_LINES: dict[str, dict[str, Any]] = {
    "n_star": {"label": "N*", "color": RED, "marker": "o", "zorder": 3},
    "n_star_peak": {"label": "N* of the busiest hour", "color": ORANGE, "marker": "^"},
    "n_onset": {"label": "onset", "color": BLACK, "marker": "s", "linestyle": "--"},
    "n_target": {"label": "fleet for the target wait", "color": SKY, "marker": "D"},
    "n_jam": {"label": "fleet that jams the roads", "color": PINK, "marker": "v"},
    "bound_busy": {"color": GREY, "marker": "x", **_THIN},
    "bound_floor": {"color": GREEN, "marker": "+", **_THIN},
    "bound_booking": {"color": BLUE, "marker": "1", **_THIN},
    "bound_hailing": {"color": PINK, "marker": "2", **_THIN},
}
_LINES |= {name: _LINES[name] | {"label": f"theory: {says}"} for name, says in BOUNDS.items()}
_BARS = {"n_star": RED, "n_star_peak": BLUE, "n_onset": ORANGE, "n_target": SKY, "n_jam": PINK}


def phase_diagrams(study: Study) -> Iterator[Picture]:
    rows = [point.answer | point.labels for point in study.points if point.answer]
    for number, axis in enumerate(study.axes, 1):
        others = [other for other in study.axes if other != axis]
        slices = [
            group
            for group in grouped(rows, others).values()
            if len(group) > 1
            and any(row["n_star"] or row["n_star_high"] or row["n_onset"] for row in group)
        ]
        if slices:
            yield _phase_diagram(study, f"phase-diagram-{number}", axis, slices)


def _phase_diagram(study: Study, name: str, axis: str, slices: list[list[Row]]) -> Picture:
    others = [other for other in study.axes if other != axis]
    shown = spread(slices, MOST_PANELS)
    every_row = [row for rows in shown for row in rows]
    scale = KeyScale(axis, (row[axis] for row in every_row))
    figure, panels = new_figure(len(shown))
    sizes = [estimate(row, column) for row in every_row for column in _LINES]
    least, *_, most = sorted(2 * [size for found in sizes for size in found if size is not None])
    for rows, axes in zip(shown, panels, strict=True):
        _draw_boundary(axes, scale, sorted(rows, key=scale.place), 2 * most)
        set_title(axes, settings_text(rows[0], others))
        scale.label(axes)
        scale_y(axes, FLEET_TITLE, sizes, may_be_log=False)
        axes.set_ylim(bottom=max(0, least - 0.25 * (axes.get_ylim()[1] - least)))
    shared_legend(figure)
    caption = f"Fleets below N* cannot clear a backlog. Bars are {study.doubt_of_n_star}."
    if any(row["n_onset"] is not None for row in every_row):
        caption += (
            " Below the onset, most runs that start empty end with a runaway queue. From there to "
            "N* they mostly last, so that the fleet looks large enough."
        )
    if missing := sum(not (row["n_star"] or row["n_star_high"]) for row in every_row):
        caption += f" No N* was found for {missing:,} of these points: the answer says why."
    caption += left_out(len(shown), len(slices), "combinations of the other swept keys")
    found = [(row["n_star"], f"({settings_text(row, study.axes)})") for row in every_row]
    alt = extremes("N*", found, "{:,.0f} taxis".format)
    return Picture(name, f"Phase diagram: {key_name(axis)}", caption, figure, alt)


def _draw_boundary(axes: Axes, scale: KeyScale, rows: list[Row], top: float) -> None:
    x = [scale.place(row) for row in rows]
    for column, style in _LINES.items():
        found = [estimate(row, column) for row in rows]
        if any(each.value or each.high for each in found):
            curve(axes, x, found, joined=scale.is_ordered, bars=True, **style)
    hopeless = (scale.place(row) for row in rows if row["status"] == NO_FINITE_N_STAR)
    mark_none(axes, hopeless, "no fleet keeps up")
    n_star, onset = (np.array([row[k] for row in rows], float) for k in ("n_star", "n_onset"))
    lower = np.where(onset < n_star, onset, n_star)
    ceiling = np.array([row.get("n_jam") or top for row in rows], float)
    regions = [
        (np.zeros(len(x)), lower, OVERSATURATED if np.isfinite(onset).any() else "below N*"),
        (lower, np.where(np.isfinite(onset), n_star, np.nan), METASTABLE),
        (n_star, ceiling, UNDERSATURATED),
    ]
    for low, high, phase in regions:
        style = PHASE_SHADES[phase]
        known = np.isfinite(high - low)
        if scale.is_ordered and known.sum() > 1:
            axes.fill_between(x, low, high, **style)
        elif known.any() and not scale.is_ordered:
            axes.bar(np.array(x)[known], (high - low)[known], 0.5, low[known], **style)


def beside_bounds(study: Study) -> Iterator[Picture]:
    """For a single answer. Several have their bounds in the phase diagram."""
    answers = [point.answer for point in study.points if point.answer]
    if len(answers) != 1:
        return
    found: dict[str, Estimate] = {
        column: estimate(answers[0], column)
        for column in _LINES
        if answers[0].get(column) is not None or answers[0].get(f"{column}_high")
    }
    if not found.keys() & {*BOUNDS, "n_jam", "n_star_peak"}:
        return
    columns = sorted(found, key=lambda column: found[column].value or found[column].low or 0)
    figure, (axes,) = new_figure(size=(5.4, 0.9 + 0.45 * len(columns)))
    for place, column in enumerate(columns):
        value, low, high = found[column]
        axes.barh(place, value or low or 0, 0.6, color=_BARS.get(column, "#b0b0b0"))
        if low is not None and high is not None:
            axes.hlines(place, low, high, color=BLACK)
        end, text = (high or value or 0, place), with_interval(found[column])
        axes.annotate(text, end, (5, 0), textcoords="offset points", va="center", fontsize=9)
    axes.set_yticks(range(len(columns)), [literal(_LINES[c]["label"], 19) for c in columns])
    axes.yaxis.grid(False)
    axes.margins(x=0.55)
    scale_x(axes, FLEET_TITLE)
    caption = f"The fleet sizes found, with {study.doubt_of_n_star}, and any closed forms."
    if {"n_star", "bound_floor"} <= found.keys():
        caption += " The gap from the floor to N* is the most that a better policy could save."
    alt = "; ".join(f"{_LINES[c]['label']}: {with_interval(found[c])}" for c in columns)
    yield Picture("bounds", "N* beside its bounds", caption, figure, f"{alt}.")
