"""The day by hour of the fleet that keeps the promise, and its plan of shifts."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from taxisim.analysis.ensemble import Estimate
from taxisim.base.arrays import Floats, spread
from taxisim.base.wording import counted, duration, percent
from taxisim.model.activities import ON_DUTY
from taxisim.report.activities import LOOKS
from taxisim.report.columns import COUNT
from taxisim.report.figures.alt_text import extremes
from taxisim.report.figures.marks import scale_share, scale_y
from taxisim.report.figures.style import (
    BLACK,
    COLOURS,
    MOST_PANELS,
    RED,
    Picture,
    literal,
    new_figure,
    shared_legend,
)
from taxisim.report.figures.time_scales import HOUR, scale_time, scale_waits
from taxisim.report.sized import Sized, leading_points, sized_points
from taxisim.report.study import Study
from taxisim.report.timeline import timeline_of
from taxisim.report.words import Row, left_out

_MOST_PLANS = 3
_PALE, _CLOSED = "#c3ccd6", "#efefef"


def day(study: Study) -> Iterator[Picture]:
    points, cut = _points_with_hours(study)
    if not points:
        return
    figure, (shares, requests) = new_figure(2, columns=1, size=(5.4, 1.85))
    if grid := requests.get_gridspec():
        grid.set_height_ratios([5, 3])
    for sized, colour in zip(points, COLOURS, strict=False):
        label = literal(sized.name, 60, 2) if len(points) > 1 else None
        _steps(shares, _judged(sized), "share_in_time", color=colour, lw=2, label=label)
    first, promised = points[0], {sized.answer["promised_share"] for sized in points}
    if len(promised) == 1:
        shares.axhline(min(promised), color=BLACK, ls="--", lw=1, label="the promise")
    if len(points) == 1:
        _shade_hardest(shares, first)
    known = [row["share_in_time"] for sized in points for row in _judged(sized)]
    waits = {sized.answer["promised_wait"] for sized in points}
    title = f"Picked up\nwithin {duration(min(waits))}" if len(waits) == 1 else "Picked up\nin time"
    scale_share(shares, title, [*known, *promised])
    for sized, colour in zip(points, COLOURS, strict=False):
        _mark_thin(shares, sized, colour)
    hourly = _column(first.hours, "requests") * HOUR / _column(first.hours, "duration")
    requests.stairs(hourly, _edges(first.hours), fill=True, color=_PALE)
    scale_y(requests, "Requests\nan hour", _amounts(hourly), may_be_log=False)
    for axes in (shares, requests):
        _scale_hours(axes, study, first)
    shares.set_xlabel("")
    shares.tick_params(labelbottom=False)
    figure.align_ylabels()
    shared_legend(figure)
    caption = f"{first.name}." if len(points) == 1 else "The requests are those of the first point."
    caption += " A rider who gives up or is refused counts as late." + _of_thin_hours(study, points)
    alt = _by_hour("The share in time", study, first, _judged(first), "share_in_time", percent)
    has_clock = timeline_of(study, first.point).start is not None
    yield Picture("day", f"The {'day' if has_clock else 'run'} by hour", caption + cut, figure, alt)


def _judged(sized: Sized) -> list[Row]:
    """The hours, without the shares of those that have too few requests, unless all have."""
    hours = [row | {"share_in_time": None} if sized.is_thin(row) else row for row in sized.hours]
    return hours if any(row["share_in_time"] is not None for row in hours) else sized.hours


def _mark_thin(axes: Axes, sized: Sized, colour: str) -> None:
    """They do not set the scale. One that lies below it stands at its edge, and points down."""
    edge = axes.get_ylim()[0]
    for row in filter(sized.is_thin, sized.hours):
        at, share = row["time"] + row["duration"] / 2, row["share_in_time"]
        style: dict[str, Any] = {"color": colour, "mfc": "white", "ms": 4, "clip_on": False}
        label = "too few requests to judge" if share >= edge else "the same, below the scale"
        axes.plot(at, max(share, edge), "o" if share >= edge else "v", label=label, **style)


def _of_thin_hours(study: Study, points: list[Sized]) -> str:
    thin = [(row, sized) for sized in points for row in sized.hours if sized.is_thin(row)]
    if not thin:
        return ""
    row, sized = min(thin, key=lambda pair: pair[0]["share_in_time"])
    said = (
        f" Hollow markers are hours with under {sized.fewest_requests} requests: too few to "
        "judge. None of them counts as the hardest hour."
    )
    if row["share_in_time"] < sized.answer["promised_share"]:
        time = timeline_of(study, sized.point).text(row["time"])
        requests = counted(max(1, round(row["requests"])), "request")
        said += (
            f" The lowest, from {time}, has {percent(row['share_in_time'])} of about {requests}."
        )
    return said


def _by_hour(
    what: str, study: Study, sized: Sized, hours: list[Row], name: str, text: Callable[[Any], str]
) -> str:
    timeline = timeline_of(study, sized.point)
    values = [(row.get(name), f"in the hour from {timeline.text(row['time'])}") for row in hours]
    return extremes(what, values, text)


def _shade_hardest(axes: Axes, sized: Sized) -> None:
    hardest = sized.answer["hardest_hour"], sized.answer["hardest_hour_share"]
    for row in sized.hours:
        if (row["time_of_day"], row["share_in_time"]) == hardest and hardest[1] < 1:
            span = row["time"], row["time"] + row["duration"]
            axes.axvspan(*span, color=RED, alpha=0.18, lw=0, label="the hardest hour")


def waits(study: Study) -> Iterator[Picture]:
    points, cut = _points_with_hours(study)
    if not points:
        return
    figure, (axes,) = new_figure()
    for sized, colour in zip(points, COLOURS, strict=False):
        label = literal(sized.name, 60, 2) if len(points) > 1 else None
        _steps(axes, sized.hours, "mean_wait_served", color=colour, lw=2, label=label)
    drawn = np.concatenate([_column(sized.hours, "mean_wait_served") for sized in points])
    scale_waits(axes, "Mean wait", _amounts(drawn), may_be_log=False)
    _scale_hours(axes, study, points[0])
    shared_legend(figure)
    caption = "By the hour of the request."
    alt = _by_hour("The mean wait", study, points[0], points[0].hours, "mean_wait_served", duration)
    if any(sized.answer["n_service"] is None for sized in points):
        caption += " Waits count only up to the end of the run, so the last hours' look too short."
    if lost := max(sized.answer["share_abandoned"] or 0 for sized in points):
        most = f"{'up to ' if len(points) > 1 else ''}{percent(lost)}"
        caption += f" Riders who gave up or were refused ({most}) are left out."
    yield Picture("waits-by-hour", "Waits by hour", caption + cut, figure, alt)


def taxis(study: Study) -> Iterator[Picture]:
    points, _ = _points_with_hours(study)
    for sized in points if len(points) == 1 else ():
        figure, (axes,) = new_figure()
        _draw_states(axes, study, sized, sized.hours)
        shared_legend(figure)
        caption = f"{sized.name}: the mean number of taxis in each state."
        alt = _by_hour("The number with a rider", study, sized, sized.hours, "occupied", COUNT)
        yield Picture("taxis-by-hour", "What the taxis do, by hour", caption, figure, alt)


def shifts(study: Study) -> Iterator[Picture]:
    planned = [sized for sized in sized_points(study, "size") if sized.shifts]
    for number, sized in enumerate(spread(planned, _MOST_PLANS), 1):
        figure, (axes,) = new_figure()
        _steps(axes, sized.shifts, "scheduled", color=BLACK, lw=1.8, label="on duty by the plan")
        constant = [r | {"all": sized.fleet_size * (r.get("open") != 0)} for r in sized.shifts]
        _steps(axes, constant, "all", color=BLACK, ls="--", lw=1, label="fleet without shifts")
        _draw_states(axes, study, sized, sized.shifts)
        shared_legend(figure)
        answer = sized.answer
        caption = (
            f"{f'{sized.point.name}: ' if sized.point.name else ''}{answer['taxi_hours']:,.0f} "
            f"taxi-hours, against {answer['constant_taxi_hours']:,.0f} without shifts. A taxi "
            f"finishes its rides after its shift ends. `{answer['shifts_config']}` is the plan as "
            "a config." + left_out(_MOST_PLANS, len(planned), "plans")
        )
        alt = _by_hour("The number on duty", study, sized, sized.shifts, "scheduled", COUNT)
        yield Picture(f"shifts-{number}", "Taxis on duty, by hour", caption, figure, alt)


def _draw_states(axes: Axes, study: Study, sized: Sized, hours: list[Row]) -> None:
    below = np.zeros(len(hours))
    for name in reversed(ON_DUTY):
        if (counts := np.nan_to_num(_column(hours, name))).any():
            label, colour, *_ = LOOKS[name]
            style: dict[str, Any] = {"color": colour, "alpha": 0.75, "lw": 0, "zorder": 0.9}
            axes.stairs(
                below + counts, _edges(hours), baseline=below, fill=True, label=label, **style
            )
            below = below + counts
    recorded = _column(hours, "recorded_vehicles")
    if study.setting("demand.scale", sized.point) != 1:  # They served another demand.
        recorded[:] = np.nan
    if np.isfinite(recorded).any():
        _steps(
            axes, hours, "recorded_vehicles", color=BLACK, ls=":", lw=1.6, label="recorded vehicles"
        )
    drawn = np.concatenate([below, recorded, _column(hours, "scheduled"), [sized.fleet_size]])
    scale_y(axes, "Taxis", _amounts(drawn), may_be_log=False)
    _scale_hours(axes, study, sized)


def _points_with_hours(study: Study) -> tuple[list[Sized], str]:
    """A few of them, and the sentence that says so."""
    points = [sized for sized in leading_points(study) if len(sized.hours) > 1]
    return spread(points, MOST_PANELS), left_out(MOST_PANELS, len(points), "swept points")


def _column(rows: list[Row], name: str) -> Floats:
    return np.array([row.get(name) for row in rows], float)


def _edges(hours: list[Row]) -> Floats:
    return np.append(_column(hours, "time"), hours[-1]["time"] + hours[-1]["duration"])


def _amounts(values: Floats) -> list[Estimate]:
    return [Estimate(value, None, None) for value in values]


def _steps(axes: Axes, hours: list[Row], name: str, **style: Any) -> None:
    axes.stairs(_column(hours, name), _edges(hours), baseline=None, **style)


def _scale_hours(axes: Axes, study: Study, sized: Sized) -> None:
    first, *_, last = _edges(sized.hours)
    closed = [(row["time"], row["duration"]) for row in sized.hours if row.get("open") == 0]
    if closed:
        style: dict[str, Any] = {"color": _CLOSED, "lw": 0, "zorder": 0.1, "antialiased": False}
        axes.broken_barh(
            closed, (0, 1), transform=axes.get_xaxis_transform(), label="closed", **style
        )
    scale_time(axes, timeline_of(study, sized.point, last), first, last)
