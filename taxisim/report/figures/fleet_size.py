"""Figures against the fleet size: the mean wait and the order parameter."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from taxisim.analysis.ensemble import Estimate, amount_interval
from taxisim.base.wording import counted, duration, percent
from taxisim.report.figures.alt_text import extremes
from taxisim.report.figures.marks import (
    HOLLOW,
    curve,
    mark_boundary,
    point_panels,
    scale_x,
)
from taxisim.report.figures.style import BLUE, GREEN, GREY, Picture, ordered_colours, shared_legend
from taxisim.report.figures.time_scales import scale_waits
from taxisim.report.means import wait_ending, wait_title
from taxisim.report.study import Fleet, Point, Study
from taxisim.report.words import FLEET_TITLE, OMEGA0, estimate, left_out

_SHARES_OF_HORIZON = (0.1, 0.3, 1.0)
_STARTS: dict[str, dict[str, Any]] = {
    "empty": {"label": "from an empty start", "color": BLUE, "marker": "o"},
    "backlog": {"label": "probes that start with a backlog", "color": GREEN, "marker": "s"},
}


def wait_against_fleet(study: Study) -> Iterator[Picture]:
    points = [point for point in study.points if len(point.fleets) > 1]
    if not points:
        return
    figure, panels = point_panels(points)
    ending = wait_ending([fleet.means for point, _ in panels for fleet in point.fleets])
    times = [_times(study, point)[-1 if ending else 0 :] for point, _ in panels]
    waits = []
    for (point, axes), until in zip(panels, times, strict=True):
        waits += _draw_waits(axes, point, until, ending)
    for _, axes in panels:
        scale_waits(axes, wait_title(ending), waits)
    if all(each == times[0] for each in times):
        shared_legend(figure)
    else:
        for _, axes in panels:
            axes.legend(fontsize=8, frameon=False)
    lost = max(f.runs.share_abandoned.value or 0 for point, _ in panels for f in point.fleets)
    caption = (
        f"The mean wait of {'those served' if ending else 'all requests'}, with 95% intervals."
        + (
            ""
            if study.varies or ending
            else " Where the curves part, waits grow as the run goes on."
        )
        + (f" Up to {percent(lost)} of riders gave up or were refused." * (lost > 0))
        + (" Their waits end there." * (lost > 0 and not ending))
        + (f" {HOLLOW}." if any(f.caveat for point, _ in panels for f in point.fleets) else "")
        + left_out(len(panels), len(points), "swept points")
    )
    means = [fleet.means for point, _ in panels for fleet in point.fleets]
    ends = [
        (row[f"mean_wait{ending}"], f"with {counted(row['fleet_size'], 'taxi')}") for row in means
    ]
    alt = extremes(wait_title(ending), ends, duration)
    yield Picture("wait-vs-fleet", "Mean wait against fleet size", caption, figure, alt)


def _times(study: Study, point: Point) -> list[float]:
    """A few sampled times after the warm-up, with the horizon last.

    Where conditions vary, an early part of the run has other hours, so only the whole compares.
    """
    runs, warmup = point.fleets[0].runs, study.setting("warmup", point) or 0
    sampled = runs.times[runs.times > warmup]
    shares = _SHARES_OF_HORIZON[-1:] if study.varies else _SHARES_OF_HORIZON
    wanted = [warmup + share * (runs.horizon - warmup) for share in shares]
    return sorted({float(sampled[np.abs(sampled - time).argmin()]) for time in wanted})


def _draw_waits(axes: Axes, point: Point, times: list[float], ending: str) -> list[Estimate]:
    sizes = [fleet.runs.size for fleet in point.fleets]
    hollow = [fleet.caveat is not None for fleet in point.fleets]
    drawn = []
    for time, colour, marker in zip(times, ordered_colours(len(times)), "^so", strict=False):
        waits = [
            estimate(fleet.means, f"mean_wait{ending}") if ending else _wait_until(fleet, time)
            for fleet in point.fleets
        ]
        label = f"first {duration(time)}" if len(times) > 1 else "the whole run"
        curve(axes, sizes, waits, hollow=hollow, color=colour, marker=marker, label=label)
        drawn += waits
    mark_boundary(axes, point.answer)
    scale_x(axes, FLEET_TITLE, whole=True)
    return drawn


def _wait_until(fleet: Fleet, time: float) -> Estimate:
    sample = np.flatnonzero(fleet.runs.times == time)[-1:]
    return amount_interval(fleet.runs.column("mean_wait")[:, sample].ravel())


def order_parameter(study: Study) -> Iterator[Picture]:
    points = [p for p in study.points if sum(row["omega0"] is not None for row in p.tried) > 1]
    if not points:
        return
    figure, panels = point_panels(points)
    for point, axes in panels:
        axes.axhline(0, color=GREY, linewidth=0.8)
        for start, style in _STARTS.items():
            if rows := [row for row in point.tried if row["start"] == start]:
                sizes = [row["fleet_size"] for row in rows]
                found = [estimate(row, "omega0") for row in rows]
                curve(axes, sizes, found, **style)
        mark_boundary(axes, point.answer)
        scale_x(axes, FLEET_TITLE, whole=True)
        axes.set_ylabel("Growth of the queue, ω₀")
    shared_legend(figure)
    has_probes = any(row["start"] == "backlog" for point, _ in panels for row in point.tried)
    caption = (
        f"{OMEGA0} It reaches 0 at N*. Runs that start empty can show 0 below N*, because they "
        "have not yet tipped over. Bands are 95% intervals."
        + (" A probe keeps its sign: below 0, the fleet clears a backlog." if has_probes else "")
        + left_out(len(panels), len(points), "swept points")
    )
    tried = [
        (r["omega0"], f"with {counted(r['fleet_size'], 'taxi')}")
        for p, _ in panels
        for r in p.tried
    ]
    alt = extremes("ω₀", tried, "{:.3f}".format)
    yield Picture("omega0", "The order parameter", caption, figure, alt)
