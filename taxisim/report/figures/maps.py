"""Maps: results by node, the taxis' positions, and the inputs before any run."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from taxisim.base.arrays import Floats, spread
from taxisim.base.errors import InputError
from taxisim.base.wording import counted
from taxisim.demand.patterns import RoundTrips
from taxisim.model.columns import ratios
from taxisim.report.activities import LOOKS
from taxisim.report.figures.featured import Featured, by_place, featured, rows_of
from taxisim.report.figures.places import NO_COORDINATES, Places, places_of
from taxisim.report.figures.style import Picture, default_style, shared_legend
from taxisim.report.figures.time_scales import HOUR, MINUTE
from taxisim.report.files import save_figure
from taxisim.report.means import SERVED, wait_title
from taxisim.report.study import Study
from taxisim.report.timeline import timeline_of
from taxisim.report.words import left_out
from taxisim.store.columns import MAPPED_NODES

_MOST_MAPS, _MOST_SNAPSHOTS = 3, 6
_FORMATS = (".png", ".pdf", ".svg")
_SOURCES = (("runs", "nodes"), ("map", "map_nodes"), ("runs", MAPPED_NODES))
"""The tables of runs and of their nodes, in the order in which they are preferred."""

Layer = tuple[str, str, Floats, str]
"""The end of its file's name, its title, its values and their unit."""


def node_maps(study: Study) -> Iterator[Picture | str]:
    """The maps of the first scenario, and the waits of the others."""
    results = study.results
    runs, table = next((pair for pair in _SOURCES if pair[1] in results), ("", ""))
    if not table:
        if study.setting("model") == "agents" and "runs" in results:
            yield f"There are no maps. Either {NO_COORDINATES}, or these runs were stored without."
        return
    scenarios, total = featured(study, runs, table, _MOST_MAPS)
    total = max(total, sum(len(point.fleets) for point in study.points))
    for number, scenario in enumerate(scenarios, 1):
        nodes = rows_of(results[table], scenario.runs)
        places = places_of(study, scenario.point, _xy(rows_of(nodes, scenario.runs[:1])))
        if places is None:
            yield f"There is no map for {scenario.name}: {NO_COORDINATES}."
            continue
        layers = _layers(nodes, scenario, study.setting("warmup", scenario.point) or 0)
        for ending, title, values, unit in layers if number == 1 else layers[:1]:
            figure, (axes,) = places.figure(1)
            places.colour(axes, values, unit)
            days = {run["day"] for run in scenario.runs if run.get("day")}
            on = f" on {min(days) if len(days) == 1 else counted(len(days), 'day')}" if days else ""
            caption = f"{scenario.name}, over {counted(len(scenario.runs), 'run')}{on}."
            if not ending:
                caption += f" A node without a request has no colour.{scenario.caveat}"
                caption += _unplaced(places) + left_out(len(scenarios), total, "scenarios")
            yield Picture(f"map-{number}{ending}", title, caption, figure)


def _layers(nodes: pa.Table, scenario: Featured, warmup: float) -> list[Layer]:
    def hourly(name: str, factor: float) -> Floats:
        means = factor * by_place(nodes, name).mean(axis=0)
        return np.where(means > 0, means, np.nan)

    asked = by_place(nodes, "requests")
    lost = by_place(nodes, "abandoned") if "abandoned" in nodes.column_names else 0 * asked
    ending = SERVED if lost.any() else ""
    waited = np.nansum(by_place(nodes, f"mean_wait{ending}") * (asked - lost), axis=0)
    requests = (asked - lost).sum(axis=0)
    lost_share = 100 * ratios(lost.sum(axis=0), asked.sum(axis=0), otherwise=np.nan)
    waits = waited / np.where(requests > 0, requests, np.nan)
    is_long = np.count_nonzero(waits > 100) > 0.05 * np.count_nonzero(requests)
    hours = (scenario.runs[0]["horizon"] - warmup) / HOUR
    vacant, dropoffs = hourly("vacant_arrival_rate", HOUR), hourly("dropoffs", 1 / hours)
    return [
        (
            "",
            f"{wait_title(ending)}, where riders ask",
            *((waits / MINUTE, "minutes") if is_long else (waits, "seconds")),
        ),
        *[("-lost", "Where riders give up or are refused", lost_share, "% of requests")]
        * bool(ending),
        ("-demand", "Where riders ask", hourly("demand_rate", HOUR), "requests an hour"),
        ("-vacant", "Where vacant taxis arrive or pass", vacant, "taxis an hour"),
        ("-dropoffs", "Where riders are dropped off", dropoffs, "drop-offs an hour"),
    ]


def _xy(table: pa.Table) -> Floats:
    return np.column_stack([table[axis].to_numpy() for axis in "xy"]).astype(float)


def _unplaced(places: Places) -> str:
    return left_out(len(places.xy), places.node_count, "nodes; the rest have no coordinates")


def snapshots(study: Study) -> Iterator[Picture | str]:
    if "snapshots" not in study.results:
        return
    scenarios, total = featured(study, "runs", "snapshots", 1)
    for scenario in scenarios:
        run = scenario.runs[:1]
        taxis = rows_of(study.results["snapshots"], run)
        nodes = rows_of(study.results["nodes"], run) if "nodes" in study.results else None
        places = places_of(study, scenario.point, _xy(nodes or taxis))
        if places is None:
            yield f"The snapshots are not drawn: {NO_COORDINATES}."
            continue
        xy, at, doing = _xy(taxis), taxis["time"].to_numpy(), taxis["activity"].to_numpy()
        times = np.unique(at).tolist()
        shown, timeline = (
            spread(times, _MOST_SNAPSHOTS),
            timeline_of(study, scenario.point, at.max()),
        )
        figure, panels = places.figure(len(shown), colour_bars=False)
        area = np.clip(6000 * len(times) / len(taxis), 4, 30)
        for time, axes in zip(shown, panels, strict=True):
            places.draw_streets(axes, "#d0d0d0")
            if nodes and places.streets is None:
                places.dots(axes, places.xy, "#ececec")
            for name, (label, colour, _, marker) in LOOKS.items():
                if len(here := xy[(at == time) & (doing == name)]):
                    x, y = here.T
                    dots = axes.scatter(x, y, area, color=colour, marker=marker, label=label, lw=0)
                    dots.set_rasterized(len(here) > 500)
            axes.set_title(f"At {timeline.text(time)}", fontsize=10)
        shared_legend(figure, markerscale=float(np.sqrt(36 / area)))
        caption = (
            f"{scenario.name}: one run. Taxis on the same node hide each other."
            + left_out(len(shown), len(times), "times")
            + left_out(1, total, "scenarios")
        )
        yield Picture("snapshots", "Where the taxis are", caption, figure)


@default_style()
def draw_inputs(inputs: Any, path: Path) -> None:
    """The network, with each node's share of the origins and of the destinations."""
    network, demand = getattr(inputs, "network", None), getattr(inputs, "demand", None)
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"Cannot draw {path}: its name should end in .png, .pdf or .svg.")
    if network is None or demand is None:
        raise InputError(f"Cannot draw {path}: this config has no road network. Leave out --draw.")
    if network.xy is None or not np.isfinite(network.xy).all(axis=1).any():
        raise InputError(f"Cannot draw {path}: {NO_COORDINATES}.")
    ends = np.stack([network.xy[network.tail], network.xy[network.head]], axis=1)
    places = Places(network.xy, network.geographic, ends)
    figure, panels = places.figure(3)
    places.draw_streets(panels[0], "#444444")
    size = f"{counted(network.node_count, 'node')}, {counted(len(ends), 'edge')}"
    panels[0].set_title(size, fontsize=10)
    shares = {"Origins": demand.origins, "Destinations": demand.destinations}
    if isinstance(demand.pattern, RoundTrips):
        out = demand.pattern.legs[0].end_weights(network.node_count)
        halves = (weights / weights.sum() / 2 for weights in out)
        shares = dict(zip(("Trips from home", "Where they go"), halves, strict=True))
    for axes, (title, share) in zip(panels[1:], shares.items(), strict=True):
        rates = np.where(share > 0, HOUR * demand.rate * share, np.nan)
        places.colour(axes, rates, "requests an hour")
        axes.set_title(title, fontsize=10)
    figure.supxlabel(f"Nodes without a colour have no demand.{_unplaced(places)}", fontsize=9)
    save_figure(figure, path)
