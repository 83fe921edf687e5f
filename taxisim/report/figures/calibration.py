"""Recorded against simulated travel times, and the vehicles that were really at work."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from taxisim.base.arrays import Floats
from taxisim.base.wording import clock, counted
from taxisim.network.calibration.comparison import TOLERATED_BIAS
from taxisim.network.calibration.records import HOUR, HOURS
from taxisim.report.figures.style import BLACK, BLUE, GREEN, GREY, RED, Picture, new_figure
from taxisim.report.study import Study

Facts = dict[str, Any]

_LEGEND: dict[str, Any] = {"frameon": False, "fontsize": 9}


def travel_times(study: Study) -> Iterator[Picture]:
    """From the manifest's facts, which are those of the first point."""
    facts = study.results.manifest.get("notes", {}).get("facts", {})
    first = " The inputs are those of the first swept point." if "inputs" in facts else ""
    sizes = study.results["size"].to_pylist()[:1] if "size" in study.results else []
    fleet = sizes[0].get("n_service") if sizes else None
    for picture in [*time_pictures(facts), *_vehicles(facts, fleet)]:
        yield replace(picture, caption=picture.caption + first)


def time_pictures(facts: Facts) -> Iterator[Picture]:
    """The fit on the trips that it held out, and the run's times on the demand's own trips."""
    fit, compared = facts.get("calibration"), facts.get("recorded_times")
    if fit:
        caption = (
            f"{counted(fit['held_out']['trips'], 'trip')} of {fit['file']} that were held out from "
            f"the fit. {_in_all(fit['held_out'])}"
        )
        figure = _comparison(fit["held_out"], fit["held_out_before"])
        yield Picture("calibration", "Calibrated against recorded travel times", caption, figure)
    if compared:
        caption = f"{counted(compared['trips'], 'trip')} of the demand. {_in_all(compared)}"
        figure = _comparison(compared, None)
        yield Picture("recorded-times", "Simulated against recorded travel times", caption, figure)


def _in_all(comparison: Facts) -> str:
    return (
        f"In all, the bias is {comparison['bias']:+.1%} and the median error of a trip "
        f"{comparison['median_error']:.1%}. Bars are 95% intervals, and the grey band is "
        f"±{TOLERATED_BIAS:.0%}."
    )


def _by_hour(comparison: Facts, name: str) -> Floats:
    """NaN for an hour without trips."""
    values = np.full(HOURS, np.nan)
    for row in comparison["hours"]:
        values[row["hour"]] = row[name]
    return values


def _comparison(comparison: Facts, before: Facts | None) -> Figure:
    figure, (times, errors) = new_figure(2)
    middles = np.arange(HOURS) + 0.5
    lines = [(comparison, "recorded", "recorded", BLACK, "o-")]
    lines += [(comparison, "simulated", "simulated", BLUE, "s-")]
    if before:
        lines += [(before, "simulated", "without calibration", GREY, "^:")]
    for source, name, label, colour, style in lines:
        times.plot(middles, _by_hour(source, name) / 60, style, color=colour, label=label, ms=4)
    times.set_ylabel("Mean trip (minutes)")
    times.set_ylim(0, 1.3 * times.get_ylim()[1])
    errors.axhspan(-TOLERATED_BIAS, TOLERATED_BIAS, color="#eeeeee", zorder=0)
    errors.axhline(0, color=GREY, linewidth=0.8)
    bias, doubt = _by_hour(comparison, "bias"), 1.96 * _by_hour(comparison, "bias_error")
    errors.errorbar(middles, bias, doubt, fmt="s", color=BLUE, ms=4, label="bias")
    typical = _by_hour(comparison, "median_error")
    errors.plot(middles, typical, "D", color=RED, ms=4, label="median error of a trip")
    errors.set_ylabel("Share of the recorded time")
    errors.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    low, high = errors.get_ylim()
    errors.set_ylim(low, high + 0.2 * (high - low))
    hours = [row["hour"] for row in comparison["hours"]]
    for axes in (times, errors):
        _clock_axis(axes, min(hours), max(hours) + 1, "Hour of the pick-up")
        axes.legend(loc="upper center", ncols=3, columnspacing=1, **_LEGEND)
    return figure


def _clock_axis(axes: Axes, first: float, last: float, label: str) -> None:
    axes.set_xlim(first, last)
    axes.set_xlabel(label)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 4, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda hour, _: clock(hour * HOUR)))


def _vehicles(facts: Facts, fleet: float | None) -> Iterator[Picture]:
    if not (rows := facts.get("vehicles_at_work")):
        return
    figure, [axes] = new_figure()
    vehicles, edges = [row["vehicles"] for row in rows], rows[0]["hour"] + np.arange(len(rows) + 1)
    if len(rows) > 2 * HOURS:
        edges = edges / HOURS
        axes.set_xlabel("Days from the first midnight")
    else:
        _clock_axis(axes, edges[0], edges[-1], "Time of day")
    axes.stairs(vehicles, edges, color=GREEN, lw=2, label="recorded vehicles at work")
    if fleet is not None:
        axes.axhline(fleet, color=BLUE, ls="--", label=f"the fleet size found: {fleet:,.0f} taxis")
    axes.set_ylim(0, 1.2 * max([*vehicles, fleet or 0, 1]))
    axes.set_ylabel("Vehicles")
    axes.legend(loc="upper center", ncols=2, **_LEGEND)
    caption = (
        "The vehicles in the records that carried a rider at some time in each hour. One that "
        "waited all hour is missed, and one that worked for a part of it counts in full."
    )
    yield Picture("vehicles-at-work", "Vehicles that were really at work", caption, figure)
