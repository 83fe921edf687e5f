"""The backlog and the taxis' activities as a run goes on."""

from collections.abc import Iterator

import numpy as np

from taxisim.analysis.ensemble import Estimate, amount_interval
from taxisim.analysis.n_star.growth import Ensemble
from taxisim.base.arrays import spread
from taxisim.base.wording import counted
from taxisim.report.activities import LOOKS
from taxisim.report.figures.alt_text import extremes
from taxisim.report.figures.marks import curve, point_panels, scale_y
from taxisim.report.figures.style import (
    Picture,
    new_figure,
    ordered_colours,
    shared_legend,
)
from taxisim.report.figures.time_scales import scale_time
from taxisim.report.study import Fleet, Study
from taxisim.report.timeline import timeline_of
from taxisim.report.words import left_out

_MOST_FLEETS, _MOST_SAMPLES, _MOST_LOADS = 6, 200, 5


def backlog(study: Study) -> Iterator[Picture]:
    if not study.simulated:
        return
    figure, panels = point_panels(study.simulated)
    chosen = [spread(point.fleets, _MOST_FLEETS) for point, _ in panels]
    share_sizes = len({tuple(fleet.runs.size for fleet in fleets) for fleets in chosen}) == 1
    for (point, axes), fleets in zip(panels, chosen, strict=True):
        drawn, horizon = [], fleets[0].runs.horizon
        for fleet, colour in zip(fleets, ordered_colours(len(fleets)), strict=True):
            times, waiting = _course(fleet.runs, "waiting")
            curve(axes, times, waiting, color=colour, label=counted(fleet.runs.size, "taxi"))
            drawn += waiting
        scale_time(axes, timeline_of(study, point, horizon), 0, horizon)
        scale_y(axes, "Riders waiting", drawn, may_be_log=False)
        if not share_sizes:
            axes.legend(fontsize=8, frameon=False, loc="upper left")
    if share_sizes:
        shared_legend(figure)
    caption = "Riders who have not been picked up yet: means over the runs, with 95% intervals."
    if not study.varies and any(fleet.caveat for fleets in chosen for fleet in fleets):
        caption += " A queue that grows in a straight line belongs to a fleet that is too small."
    caption += left_out(len(panels), len(study.simulated), "swept points")
    caption += left_out(
        sum(map(len, chosen)), sum(len(p.fleets) for p, _ in panels), "fleets there"
    )
    peaks = [
        (
            fleet.runs.column("waiting").mean(axis=0).max(),
            f"with {counted(fleet.runs.size, 'taxi')}",
        )
        for fleets in chosen
        for fleet in fleets
    ]
    alt = extremes("The longest queue", peaks, lambda riders: counted(round(riders), "rider"))
    yield Picture("backlog", "Riders waiting", caption, figure, alt)


def _only_fleet(study: Study) -> Fleet | None:
    """That of a single scenario, or the one at a single N*."""
    if len(study.simulated) != 1:
        return None
    point = study.simulated[0]
    if len(point.fleets) == 1:
        return point.fleets[0]
    return None if study.setting("model") == "macro" else point.fleet_at_n_star()


def activities(study: Study) -> Iterator[Picture]:
    if (fleet := _only_fleet(study)) is None:
        return
    figure, (axes,) = new_figure()
    runs, drawn = fleet.runs, []
    for name, (label, colour, *_) in LOOKS.items():
        if name in study.results.series.column_names and runs.column(name).any():
            times, taxis = _course(runs, name)
            curve(axes, times, taxis, color=colour, label=label)
            drawn += taxis
    scale_time(axes, timeline_of(study, study.simulated[0], runs.horizon), 0, runs.horizon)
    scale_y(axes, f"Taxis, of {runs.size:,}", drawn, may_be_log=False)
    shared_legend(figure)
    caption = f"A fleet of {runs.size:,}: means over the runs, with 95% intervals."
    yield Picture("activities", "What the taxis do", caption, figure)


def occupancy(study: Study) -> Iterator[Picture]:
    """Where riders pool. With several scenarios, the one in which they pool most."""
    fleets = [(point, fleet) for point in study.simulated for fleet in point.fleets]
    if not fleets or "load_2" not in study.results.series.column_names:
        return
    point, fleet = max(fleets, key=lambda pair: pair[1].means.get("share_shared") or 0)
    runs = fleet.runs
    names = [name for name in study.results.series.column_names if name.startswith("load_")]
    names.sort(key=lambda name: int(name.removeprefix("load_")))
    loads = np.nan_to_num([runs.column(name).astype(float).mean(axis=0)[1:] for name in names])
    most = int(np.flatnonzero(loads.any(axis=1)).max(initial=0)) + 1
    if most == 1:
        return
    shown = min(most, _MOST_LOADS)
    layers = [*loads[: shown - 1], loads[shown - 1 :].sum(axis=0)]
    labels = ["1 party", *(f"{parties} parties" for parties in range(2, shown + 1))]
    labels[-1] += " or more" if most > shown else ""
    figure, (axes,) = new_figure()
    colours = ordered_colours(shown)
    axes.stackplot(runs.times[1:], layers[::-1], labels=labels[::-1], colors=colours[::-1], lw=0)
    scale_time(axes, timeline_of(study, point, runs.horizon), 0, runs.horizon)
    top = Estimate(float(loads.sum(axis=0).max()), None, None)
    scale_y(axes, f"Occupied taxis, of {runs.size:,}", [top], may_be_log=False)
    shared_legend(figure)
    caption = "Taxis by the number of parties aboard: means over the runs."
    if len(fleets) > 1:
        name = ", ".join(filter(None, [point.name, counted(runs.size, "taxi")]))
        caption += f" This is the scenario in which most rides are pooled: {name}."
    yield Picture("occupancy", "How full the taxis are", caption, figure)


def _course(runs: Ensemble, name: str) -> tuple[list[float], list[Estimate]]:
    """Without the 0 at time 0 that an ensemble puts first, which no run measured."""
    samples = spread(range(1, len(runs.times)), _MOST_SAMPLES)
    values = runs.column(name)[:, samples]
    return list(runs.times[samples]), [amount_interval(each) for each in np.transpose(values)]
