"""Section VI: real trips against random ones. A day in Manhattan stands in for Singapore."""

from collections.abc import Iterator

import numpy as np
from matplotlib.colors import LogNorm

import taxisim
from experiments.claims import Claim, verdict
from experiments.phase_transition import claim, maps
from experiments.yang import plots
from experiments.yang.rows import (
    Row,
    Rows,
    column,
    divided,
    groups,
    is_below,
    measured,
    rows_of,
    shown,
)
from experiments.yang.study import Study
from taxisim.report.figures import style

_DEMANDS = {
    "real_day": "Real trips",
    "real_places": "Real places, steady rate",
    "random_day": "Random trips",
}
_TARGET_WAIT = 300
"""The paper's example of a target, in seconds."""
_SQUARE_KM = 0.4


def figure_16(study: Study) -> Iterator[Claim]:
    """Figure 16, where trips start and end."""
    study.require(*_DEMANDS)
    ample = {"fleet.size": 2000, "sharing.p_s": 0, "replicates": 1, "output.nodes": True}
    figure, panels = style.new_figure(4, columns=4, size=(2.7, 4.2))
    trips, letters = {}, iter(zip("abcd", panels, strict=True))
    for demand in ("random_day", "real_day"):
        results = taxisim.run(study.config(demand, ample), out=study.out / f"{demand}-map")
        nodes, trips[demand] = maps.first_run_nodes(results), results.runs["mean_trip"][0].as_py()
        places = maps.kilometres(nodes, nodes)
        edges = [np.arange(axis.min(), axis.max() + _SQUARE_KM, _SQUARE_KM) for axis in places]
        for measure, end in [("requests", "origins"), ("dropoffs", "destinations")]:
            letter, axes = next(letters)
            *_, mesh = axes.hist2d(
                *places, edges, weights=nodes[measure].to_numpy(), cmin=1, norm=LogNorm(1, 1000)
            )
            maps.as_map(axes, f"({letter}) {_DEMANDS[demand].split()[0]} {end}")
    figure.colorbar(mesh, ax=panels, label=f"Trips in a square of {_SQUARE_KM * 1000:.0f} m")
    name = study.publish("figure-16", figure)
    yield claim(
        "Real trips cluster, and so are shorter than random ones",
        "550 s against 900 s",
        f"{trips['real_day']:,.0f} s against {trips['random_day']:,.0f} s, over one day.",
        verdict(trips["real_day"] < trips["random_day"]),
        name,
    )


def figure_17(study: Study) -> Iterator[Claim]:
    """Figure 17, sharing with real and with random trips."""
    study.require(*_DEMANDS)
    figure, panels = style.new_figure(3)
    for axes in panels[1:]:
        axes.sharey(panels[0])
    days, found = [], []
    for axes, (demand, title) in zip(panels, _DEMANDS.items(), strict=True):
        means = study.means(demand)
        plots.waits_by(axes, means, "p_s", "mean_travel")
        found.append(_fleets(study, demand))
        for colour, column_name in zip(style.COLOURS, ("n_star", "n_star_sharing"), strict=False):
            size = found[-1][column_name]
            axes.axvline(size, color=colour, ls="--", lw=1, label=f"N* = {size:,.0f}")
        plots.finish(axes, f"{title}, one day")
        days += [row | {"demand": demand} for row in means]
    name = study.publish("figure-17", figure)
    study.tabulate("figure-17", days, "demand p_s fleet_size mean_travel mean_wait")
    columns = "demand bound_busy n_star n_star_sharing n_star_saving alone sharing saving"
    study.tabulate("real-demand", found, columns)

    real, steady, random = found
    yield claim(
        "Real demand needs more taxis than random demand, although its trips are shorter",
        "figure 17",
        f"A mean wait of {_TARGET_WAIT} s over the day takes {shown(real, 'alone')} against "
        f"{shown(random, 'alone')}. But N*, which lets a backlog outlast the rush hours, is "
        f"{shown(real, 'n_star')} against {shown(random, 'n_star')}.",
        verdict(is_below(random, real, "alone"), is_below(random, real, "n_star")),
        name,
    )
    ratios = [divided(row, "alone", row["bound_busy"], "ratio") for row in found]
    yield claim(
        "Clustering in space makes the fleet less efficient",
        "section VI",
        "Taxis for each busy one at that wait: " + _for_each_demand(ratios, "ratio", ".2f"),
        verdict(is_below(ratios[2], ratios[1], "ratio")),
        name,
    )
    yield claim(
        "Real demand gains more from sharing, and so do its places alone",
        "figure 17",
        "p_s = 1 lowers the fleet for that wait by " + _for_each_demand(found, "saving", ".0%"),
        verdict(is_below(random, real, "saving"), is_below(random, steady, "saving")),
        name,
    )
    yield claim(
        "Sharing lowers N* more for real demand than for random demand",
        "figure 17",
        "p_s = 1 lowers N* by " + _for_each_demand(found, "n_star_saving", ".0%"),
        verdict(is_below(random, real, "n_star_saving")),
        name,
    )


def _for_each_demand(rows: Rows, name: str, form: str) -> str:
    text = "{} with real trips, {} with their places at a steady rate, {} with random trips."
    return text.format(*(shown(row, name, form) for row in rows))


def _fleets(study: Study, demand: str) -> Row:
    """N*, and the fleet that meets the target over one day: each without sharing, and with it."""
    row, pooled = study.n_star(demand, {"replicates": 1})
    # The saving's interval takes the worst ends of both, so it is wider than 95%.
    for end, other in [("", ""), ("_low", "_high"), ("_high", "_low")]:
        row[f"n_star_sharing{end}"] = pooled[f"n_star{end}"]
        row[f"n_star_saving{end}"] = 1 - pooled[f"n_star{other}"] / row[f"n_star{end}"]
    coarse = groups(rows_of(study.sweep(demand).runs), "p_s")
    alone, sharing = (_finely(study, demand, p_s, runs) for p_s, runs in coarse.items())
    row |= measured("alone", alone) | measured("sharing", sharing)
    return row | measured("saving", 1 - sharing / alone) | {"demand": demand}


def _finely(study: Study, demand: str, p_s: float, coarse: Rows) -> np.ndarray:
    """Each replicate's size for the target. The wait can fall off a cliff between coarse sizes."""
    rough, sizes = _each_meets_target(coarse), np.unique(column(coarse, "fleet_size")).astype(int)
    first, last = sizes[sizes <= rough.min()][-1], sizes[sizes >= rough.max()][0]
    fine = {"sweep.sharing.p_s": [p_s], "sweep.fleet.size": [*range(first, last, 2), int(last)]}
    results = taxisim.sweep(study.config(demand, fine), out=study.out / f"{demand}-fine-{p_s:g}")
    return _each_meets_target(rows_of(results.runs))


def _each_meets_target(runs: Rows) -> np.ndarray:
    return np.array([_meets_target(own) for own in groups(runs, "replicate").values()])


def _meets_target(runs: Rows) -> float:
    """The size from which one replicate's wait stays within the target, by interpolation."""
    sizes, waits = column(runs, "fleet_size"), np.log(column(runs, "mean_wait") / _TARGET_WAIT)
    if not waits[0] > 0 >= waits[-1]:
        raise taxisim.RunError(f"The sweep's sizes do not enclose a wait of {_TARGET_WAIT} s.")
    last = np.flatnonzero(waits > 0)[-1]
    return float(np.interp(0, waits[[last + 1, last]], sizes[[last + 1, last]]))
