"""The duties of a plan, and the price of the promise."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from taxisim.analysis.ensemble import Estimate
from taxisim.base.arrays import spread
from taxisim.base.wording import clock, counted, duration, money
from taxisim.config.units import DAY
from taxisim.report.figures.alt_text import extremes
from taxisim.report.figures.marks import KeyScale, curve, scale_y
from taxisim.report.figures.style import (
    BLACK,
    COLOURS,
    MARKERS,
    MOST_PANELS,
    Picture,
    literal,
    new_figure,
    shared_legend,
)
from taxisim.report.figures.time_scales import scale_time
from taxisim.report.plan_answer import plans_first
from taxisim.report.settings import key_name, settings_text
from taxisim.report.sized import sized_points
from taxisim.report.study import Study, grouped
from taxisim.report.timeline import Timeline
from taxisim.report.words import Row, left_out

WAIT = "service.wait"
_MOST_CHARTS, _MOST_ROWS_APART, _MOST_LABELS = 3, 40, 6
_TYPE_COLOURS = [colour for colour in COLOURS if colour != BLACK]
_BREAK = "#dddddd"


def duties(study: Study) -> Iterator[Picture]:
    points = [sized for sized in plans_first(sized_points(study, "plan")) if sized.answer["duties"]]
    for number, sized in enumerate(points[:_MOST_CHARTS], 1):
        rows, count = study.rows_at("plan_duties", sized.point), sized.answer["vehicles"]
        figure, (axes,) = new_figure(size=(5.4, min(max(2.4, 1.5 + 0.22 * count), 4.4)))
        first, last = _span(rows)
        _draw(axes, rows, first, are_apart=count <= _MOST_ROWS_APART)
        scale_time(axes, Timeline(0), first, last)
        axes.set_ylim(count - 0.4, -0.6)
        axes.yaxis.set_major_locator(MaxNLocator(15, integer=True, min_n_ticks=1))
        axes.set_ylabel("Vehicle")
        axes.grid(False, axis="y")
        shared_legend(figure)
        caption = f"{sized.point.name}. " * bool(sized.point.name)
        caption += "Each bar is one driver's duty."
        caption += left_out(_MOST_CHARTS, len(points), "plans")
        alt = (
            f"{counted(len(rows), 'driver')} on {counted(count, 'vehicle')}, from {clock(first)} "
            f"to {clock(last)}."
        )
        yield Picture(f"duties-{number}", "The duties", caption, figure, alt)


def _span(rows: list[Row]) -> tuple[float, float]:
    """From the end of the longest time with no duty. A day from midnight, if there is none."""
    starts, ends = (np.array([row[key] for row in rows]) for key in ("start", "end"))
    spans = {start: ((starts - start) % DAY + ends - starts).max() for start in np.unique(starts)}
    first = min(spans, key=spans.__getitem__)
    return (first, first + spans[first]) if spans[first] < DAY else (0.0, DAY)


def _draw(axes: Axes, rows: list[Row], first: float, are_apart: bool) -> None:
    """A duty that runs past the right edge comes in again on the left."""
    style: dict[str, Any] = {
        "height": 0.7 if are_apart else 1.0,
        "edgecolor": "white",
        "lw": 1.5 * are_apart,
    }

    def bars(own: list[Row], start: str, end: str, colour: str, label: str) -> None:
        left = np.array([(row[start] - first) % DAY + first for row in own])
        widths, places = np.array([(row[end] - row[start], row["vehicle"]) for row in own]).T
        wraps = left + widths > first + DAY
        left, widths, places = (
            np.append(each, each[wraps] - shift)
            for each, shift in ((left, DAY), (widths, 0), (places, 0))
        )
        axes.barh(places, widths, left=left, color=colour, label=label, **style)

    for number, ((name,), own) in enumerate(grouped(rows, ["type"]).items()):
        colour = _TYPE_COLOURS[number % len(_TYPE_COLOURS)]
        bars(own, "start", "end", colour, literal(f"on duty: {name}" if name else "on duty", 30, 1))
    if resting := [row for row in rows if row["break_start"] is not None]:
        style["lw"] = 0
        bars(resting, "break_start", "break_end", _BREAK, "break")


def cost_along_keys(study: Study) -> Iterator[Picture]:
    """The promised wait comes first, in minutes."""
    rows = study.rows("plan")
    for number, axis in enumerate(sorted(study.axes, key=lambda axis: axis != WAIT), 1):
        others = [other for other in study.axes if other != axis]
        lines = [group for group in grouped(rows, others).values() if len(group) > 1]
        shown = spread(lines, MOST_PANELS)
        if not (found := [row for group in shown for row in group if row["vehicles"]]):
            continue
        figure, (axes,) = new_figure()
        scale = KeyScale(axis, (row[axis] for group in shown for row in group))
        for group, colour, marker in zip(shown, COLOURS, MARKERS, strict=False):
            ordered, label = sorted(group, key=scale.place), settings_text(group[0], others)
            places, costs = [*map(scale.place, ordered)], [*map(_cost, ordered)]
            style: dict[str, Any] = {
                "color": colour,
                "marker": marker,
                "label": literal(label, 60, 2),
            }
            curve(axes, places, costs, joined=scale.is_ordered, **style)
        scale.label(axes)
        currency = found[0]["currency"]
        title = literal("Cost of a day" + f" ({currency})" * bool(currency))
        top = Estimate(1.15 * max(row["cost_per_day"] for row in found), None, None)
        scale_y(axes, title, [top], may_be_log=False)
        if len(shown) == 1 and len(shown[0]) <= _MOST_LABELS:
            _label_points(axes, scale, shown[0])
        shared_legend(figure)
        caption = "The cheapest plan found that keeps each promise." if axis == WAIT else ""
        caption = caption or "The cheapest plan found that keeps the promise."
        if missing := sum(map(len, shown)) - len(found):
            caption += f" No plan was found for {missing:,} of these points."
        caption += left_out(len(shown), len(lines), "combinations of the other swept keys")
        costs_at = [(row["cost_per_day"], f"({settings_text(row, study.axes)})") for row in found]
        alt = extremes("The cost of a day", costs_at, functools.partial(money, currency=currency))
        name = "The price of the promise" if axis == WAIT else f"The cost, by {key_name(axis)}"
        yield Picture(f"cost-along-{number}", name, caption, figure, alt)


def _cost(row: Row) -> Estimate:
    return Estimate(row["cost_per_day"], None, None)


def _label_points(axes: Axes, scale: KeyScale, rows: list[Row]) -> None:
    places = [scale.place(row) for row in rows]
    if scale.key == WAIT:
        axes.set_xscale("linear")
        axes.set_xticks(places, [duration(row[WAIT]) for row in rows])
        axes.set_xlabel("Promised wait")
    room = (max(places) - min(places)) * 0.15
    if axes.get_xscale() == "linear":
        axes.set_xlim(min(places) - room, max(places) + room)
    for place, row in zip(places, rows, strict=True):
        if row["vehicles"] and row["cost_per_ride"] is not None:
            text = (
                f"{money(row['cost_per_ride'], None)} a ride\n{counted(row['vehicles'], 'vehicle')}"
            )
            at = place, row["cost_per_day"]
            axes.annotate(
                text, at, (0, -10), textcoords="offset points", ha="center", va="top", size=9
            )
