"""Learned values: their map, their course through the day, and the learning curve."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
from matplotlib.ticker import MaxNLocator

from taxisim.agents.idle.learned.table import ValueTable, read_values
from taxisim.base.errors import InputError
from taxisim.base.wording import clock, counted, duration, listed, percent
from taxisim.report.figures.places import NO_COORDINATES, Places
from taxisim.report.figures.style import BLUE, GREY, Picture, new_figure
from taxisim.report.figures.time_scales import HOUR
from taxisim.report.study import Study

_MAPPED = (1 / 3, 13 / 24, 19 / 24)
"""Of the time that was learned: in a whole day, the two peaks and the time between."""


def used_in(study: Study) -> Iterator[Picture | str]:
    """The values that the results were run with, while their file is as it was."""
    paths = [study.setting("policy.values", point) for point in study.points]
    for path in map(Path, list(filter(None, paths))[:1]):
        with suppress(OSError, InputError):
            hashes = study.results.manifest.get("inputs", {}).values()
            if hashlib.sha256(path.read_bytes()).hexdigest() in hashes:
                yield from pictures(*read_values(path))
                return
        yield f"The learned values are not drawn: {path.name} has been moved or changed."


def about_values(table: ValueTable) -> list[str]:
    about = table.about
    before, after = (percent(about.curve[end].share_in_time) for end in (0, -1))
    source = listed(about.seen.dates) or "the config's demand"
    return [
        f"With these values, {counted(about.fleet_size, 'taxi')} picked up {after} of riders "
        f"within {duration(about.wait)}, against {before} without them.",
        "A value says how much good a vacant taxi does at a place and time of day. Taxis are "
        "steered towards the places with high values.",
        f"The values were learned from {source}, for riders who {'hail' if about.hails else 'book'}"
        + ", of whom some may be refused for the sake of others" * about.selects
        + ". The figures above are of those same trips, so they flatter: judge on other days.",
    ]


def pictures(table: ValueTable, nodes: pa.Table) -> Iterator[Picture | str]:
    slots = np.flatnonzero(table.about.days)
    meaning = (
        "The riders in time that one more vacant taxi would add, beside the other "
        f"{table.about.fleet_size:,}. The later a rider asks, the less that counts: about a third "
        f"after {duration(table.about.horizon)}."
    )
    yield _map(table, nodes, slots, meaning)
    if len(slots) > 1:
        yield _through_the_day(table, slots, meaning)
    yield _curve(table)


def _map(table: ValueTable, nodes: pa.Table, slots: np.ndarray, meaning: str) -> Picture | str:
    xy = np.column_stack([nodes[axis].to_numpy() for axis in "xy"]).astype(float)
    if not np.isfinite(xy).all(axis=1).any():
        return f"There is no map of the values: {NO_COORDINATES}."
    places = Places(xy, table.about.streets.geographic)
    shown = sorted({slots[int(part * len(slots) + 1e-9)] for part in _MAPPED})
    figure, panels = places.figure(len(shown))
    for slot, axes in zip(shown, panels, strict=True):
        places.colour(axes, table.worth[slot], "riders", from_zero=False)
        if len(table.worth) > 1:
            axes.set_title(f"At {clock(slot * table.slot)}", fontsize=10)
    low, high = table.worth[shown].min(), table.worth[shown].max()
    caption = meaning + " Each map has a scale of its own." * (len(shown) > 1)
    alt = f"The values run from {low:.2f} to {high:.2f} riders."
    return Picture("values-map", "What a vacant taxi is worth, by place", caption, figure, alt)


def _through_the_day(table: ValueTable, slots: np.ndarray, meaning: str) -> Picture:
    figure, (axes,) = new_figure()
    bands = np.full((3, len(table.worth)), np.nan)
    bands[:, slots] = np.percentile(table.worth[slots], [10, 50, 90], axis=1)
    hours = (np.arange(len(table.worth)) + 0.5) * table.slot / HOUR
    axes.fill_between(
        hours, bands[0], bands[2], color=BLUE, alpha=0.2, lw=0, label="8 places in 10"
    )
    axes.plot(hours, bands[1], color=BLUE, label="the median place")
    axes.set(xlabel="Time of day", ylabel="Riders", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 3, 6, 10]))
    axes.xaxis.set_major_formatter(lambda hour, _: clock(hour * HOUR))
    axes.legend(frameon=False, fontsize=9)
    peak = int(np.nanargmax(bands[1]))
    alt = f"The median peaks at {clock(peak * table.slot)}, with {bands[1, peak]:.2f} riders."
    return Picture("values-by-time", "What a vacant taxi is worth, by time", meaning, figure, alt)


def _curve(table: ValueTable) -> Picture:
    figure, (axes,) = new_figure()
    shares = [100 * point.share_in_time for point in table.about.curve]
    axes.axhline(shares[0], color=GREY, ls="--", lw=1, label="without values")
    axes.plot(shares, color=BLUE, marker="o", ms=4, label="with the values so far")
    axes.set(xlabel="Round", ylabel=f"% picked up within {duration(table.about.wait)}")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(frameon=False, fontsize=9)
    caption = "On the days that were learned from. If it still rises at the end, take more rounds."
    alt = f"From {shares[0]:.1f}% to {shares[-1]:.1f}% in {counted(len(shares) - 1, 'round')}."
    return Picture("learning-curve", "The learning curve", caption, figure, alt)
