"""An electric fleet: how full its batteries are, the load, the queues, and the sites."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import PercentFormatter

from taxisim.analysis.ensemble import Estimate
from taxisim.analysis.service.energy import TABLES, mean_rows
from taxisim.analysis.service.search import FOUND
from taxisim.base.arrays import Floats, spread
from taxisim.base.wording import counted, duration
from taxisim.report.activities import LOOKS
from taxisim.report.columns import COUNT, Columns, formatted
from taxisim.report.figures.alt_text import extremes
from taxisim.report.figures.featured import featured, rows_of
from taxisim.report.figures.marks import scale_y
from taxisim.report.figures.places import places_of
from taxisim.report.figures.style import (
    BLACK,
    BLUE,
    COLOURS,
    Picture,
    literal,
    new_figure,
    shared_legend,
)
from taxisim.report.figures.time_scales import scale_time
from taxisim.report.sized import leading_points
from taxisim.report.study import Point, Study, grouped, key_of
from taxisim.report.tables import Table, table_of
from taxisim.report.timeline import timeline_of
from taxisim.report.words import Row

_MOST_FLEETS, _NAMED_SITES, _OTHER_SITES = 2, 5, "#c3ccd6"
_SITES: Columns = {
    "site": formatted("site", str),
    "node": formatted("node", str),
    "plugs": formatted("plugs", COUNT),
    "kW each": formatted("power", "{:g}".format),
    "open to": lambda row: "all taxis" if row["on_duty"] else "taxis off duty",
    "in use": formatted("plug_use", "{:.0%}".format),
    "charges": formatted("charges", COUNT),
    "kWh": formatted("energy_charged", COUNT),
    "peak kW": formatted("peak_load", COUNT),
    "mean time in the queue": formatted("mean_queue_time", lambda s: duration(round(s))),
    "longest queue (taxis)": formatted("longest_queue", COUNT),
}


class _Fleet(NamedTuple):
    """The tables of a mean run."""

    point: Point
    name: str
    energy: list[Row]
    load: list[Row]
    sites: list[Row]


def charging(study: Study) -> Iterator[Picture | Table]:
    for number, fleet in enumerate(_sized(study) or _run(study), 1):
        yield _charge(study, fleet, number)
        yield _load(study, fleet, number)
        yield _queues(study, fleet, number)
        yield from _map(study, fleet, number)
        busiest = sorted(fleet.sites, key=lambda site: -site["energy_charged"])
        note = f"{fleet.name}: means over the runs. A peak is the mean over the highest minute."
        yield from table_of(
            "The charging sites", note, _SITES, busiest, "The result folder has all."
        )


def _sized(study: Study) -> list[_Fleet]:
    found, keys = [], [*study.results.axes, "policy_name"]
    points = leading_points(study)
    for sized in [each for each in points if each.answer["status"] == FOUND] or points:
        tables = (grouped(study.rows(f"{sized.command}_{name}"), keys) for name in TABLES)
        energy, load, sites = (table.get(key_of(sized.answer, keys), []) for table in tables)
        found += [_Fleet(sized.point, sized.name, energy, load, sites)] if energy else []
    return spread(found, _MOST_FLEETS)


def _run(study: Study) -> list[_Fleet]:
    if "energy" not in study.results or "runs" not in study.results:
        return []
    return [
        _Fleet(
            each.point,
            each.name,
            *(
                mean_rows(name, rows_of(study.results[name], each.runs).to_pylist())
                for name in TABLES
            ),
        )
        for each in featured(study, "runs", "energy", _MOST_FLEETS)[0]
    ]


def _charge(study: Study, fleet: _Fleet, number: int) -> Picture:
    figure, (axes,) = new_figure()
    time, mean, low, high = (
        _column(fleet.energy, name) for name in ("time", "mean_charge", "low_charge", "high_charge")
    )
    axes.fill_between(time, low, high, color=BLUE, alpha=0.2, lw=0, label="8 in 10 taxis")
    axes.plot(time, mean, color=BLUE, lw=2, marker="o" * (len(time) < 4), label="mean")
    if (below := study.setting("charging.below", fleet.point)) is not None:
        axes.axhline(below, color=BLACK, ls="--", lw=1, label="level at which taxis go to charge")
    axes.set(ylim=(0, 1.02), ylabel="Charge of the batteries")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    _scale_hours(axes, study, fleet)
    shared_legend(figure)
    alt = f"The mean charge lies between {mean.min():.0%} and {mean.max():.0%}."
    caption = f"{fleet.name}, at the start of each hour."
    return Picture(f"charge-{number}", "How full the batteries are", caption, figure, alt)


def _load(study: Study, fleet: _Fleet, number: int) -> Picture:
    figure, (axes,) = new_figure()
    by_site = {
        rows[0]["site"]: _column(rows, "load") for rows in grouped(fleet.load, ["site"]).values()
    }
    busiest = sorted(by_site, key=lambda site: -by_site[site].sum())[:_NAMED_SITES]
    named = [site for site in by_site if site in busiest]
    layers = [
        (literal(site, 24, 1), by_site.pop(site), c)
        for site, c in zip(named, COLOURS, strict=False)
    ]
    if by_site:
        layers.append(
            (counted(len(by_site), "other site"), np.sum([*by_site.values()], axis=0), _OTHER_SITES)
        )
    _stack(axes, fleet, layers)
    peak = _column(fleet.energy, "peak_load")
    axes.stairs(peak, _edges(fleet), baseline=None, color=BLACK, lw=1.2, label="highest minute")
    scale_y(axes, "Load (kW)", [Estimate(peak.max(), None, None)], may_be_log=False)
    _scale_hours(axes, study, fleet)
    shared_legend(figure)
    top = max(fleet.energy, key=lambda hour: hour["load"])
    when = timeline_of(study, fleet.point).text(top["time"])
    alt = f"The hour from {when} has the highest load, with a mean of {top['load']:,.0f} kW."
    caption = f"{fleet.name}. {alt} It is what reaches the batteries, without the chargers' losses."
    return Picture(f"load-{number}", "The load at the chargers", caption, figure, alt)


def _queues(study: Study, fleet: _Fleet, number: int) -> Picture:
    figure, (axes,) = new_figure()
    counts = {name: _column(fleet.energy, name) for name in ("charging", "queueing")}
    most = _stack(
        axes, fleet, [(LOOKS[name].label, n, LOOKS[name].colour) for name, n in counts.items()]
    )
    plugs = sum(site["plugs"] for site in fleet.sites if site["on_duty"])
    if plugs <= 2 * most:
        axes.axhline(plugs, color=BLACK, ls="--", lw=1, label="plugs for taxis on duty")
        most = max(most, plugs)
    scale_y(axes, "Taxis", [Estimate(most, None, None)], may_be_log=False)
    _scale_hours(axes, study, fleet)
    shared_legend(figure)
    alt = (
        f"On an hour's average, up to {counts['charging'].max():,.1f} taxis charge, and up to "
        f"{counts['queueing'].max():,.1f} queue."
    )
    caption = f"{fleet.name}, with {counted(plugs, 'plug')} for taxis on duty. {alt}"
    caption += " Taxis that are off duty count too." * bool(
        study.setting("fleet.depots", fleet.point)
    )
    return Picture(f"plug-queues-{number}", "Taxis at the chargers", caption, figure, alt)


def _map(study: Study, fleet: _Fleet, number: int) -> Iterator[Picture]:
    xy = np.column_stack([_column(fleet.sites, "x"), _column(fleet.sites, "y")])
    if (places := places_of(study, fleet.point, xy)) is None:
        return
    figure, (axes,) = places.figure(1)
    places.draw_streets(axes)
    energy, use = (
        _column(fleet.sites, name)[places.known] for name in ("energy_charged", "plug_use")
    )
    scale, sizes = (
        ScalarMappable(Normalize(0, 1), "viridis_r"),
        12 + 160 * energy / (energy.max() or 1),
    )
    x, y = places.xy.T
    axes.scatter(x, y, sizes, scale.to_rgba(use), edgecolors=BLACK, lw=0.5, zorder=3)
    places.colour_bar(axes, scale, "Time in use", format=PercentFormatter(1))
    names = [fleet.sites[row]["site"] for row in np.flatnonzero(places.known)]
    for busy in np.argsort(-energy, kind="stable")[:_NAMED_SITES]:
        axes.annotate(
            literal(names[busy], 24, 1),
            places.xy[busy],
            (9, 0),
            textcoords="offset points",
            va="center",
            fontsize=8,
        )
    shares = [(share, f"at {name}") for share, name in zip(use, names, strict=True)]
    alt = extremes("The plugs' time in use", shares, "{:.0%}".format)
    caption = f"{fleet.name}. A circle's size stands for the energy that its site gives."
    yield Picture(f"sites-{number}", "Where the taxis charge", caption, figure, alt)


def _stack(axes: Axes, fleet: _Fleet, layers: list[tuple[str, Floats, str]]) -> float:
    """Gives its greatest height."""
    below = np.zeros(len(fleet.energy))
    for label, values, colour in layers:
        axes.stairs(
            below + values,
            _edges(fleet),
            baseline=below,
            fill=True,
            label=label,
            color=colour,
            alpha=0.8,
            lw=0,
        )
        below = below + values
    return float(below.max())


def _column(rows: list[Row], name: str) -> Floats:
    return np.array([row[name] for row in rows], float)


def _edges(fleet: _Fleet) -> Floats:
    last = fleet.energy[-1]
    return np.append(_column(fleet.energy, "time"), last["time"] + last["duration"])


def _scale_hours(axes: Axes, study: Study, fleet: _Fleet) -> None:
    first, *_, last = _edges(fleet)
    scale_time(axes, timeline_of(study, fleet.point, last), first, last)
