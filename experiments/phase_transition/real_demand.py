"""Section VI: real trips against random ones. A day in Manhattan stands in for Singapore."""

from collections.abc import Iterator

import numpy as np
from matplotlib.colors import LogNorm

import taxisim
from experiments.claims import Claim, verdict
from experiments.phase_transition import claim, maps
from experiments.yang import plots
from experiments.yang.rows import Row, is_below, one, shown, where
from experiments.yang.study import Study
from taxisim.report import style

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
    days, found = [], []
    for axes, (demand, title) in zip(panels, _DEMANDS.items(), strict=True):
        means = study.means(demand)
        plots.waits_by(axes, means, "p_s", "mean_travel")
        axes.sharey(panels[0])
        plots.finish(axes, f"{title}, one day")
        rows = study.n_star(demand, {"sweep.sharing.p_s": [0, 1]}, target_wait=_TARGET_WAIT)
        days += [row | {"demand": demand} for row in means]
        found += [row | {"demand": demand} for row in rows]
    name = study.publish("figure-17", figure)
    study.tabulate("figure-17", days, "demand p_s fleet_size mean_travel mean_wait")
    study.tabulate("real-demand", found, "demand p_s n_star n_target bound_busy")

    real, steady, random = (one(found, demand=demand, p_s=0) for demand in _DEMANDS)
    yield claim(
        "Real demand needs more taxis than random demand, although its trips are shorter",
        "figure 17",
        f"N* is {shown(real, 'n_star')} against {shown(random, 'n_star')}. A mean wait of "
        f"{_TARGET_WAIT} s over the day takes {shown(real, 'n_target')} against "
        f"{shown(random, 'n_target')}.",
        verdict(is_below(random, real, "n_star"), is_below(random, real, "n_target")),
        name,
    )
    ratios = [_over(row, "n_target", row["bound_busy"]) for row in (real, steady, random)]
    yield claim(
        "Clustering in space makes the fleet less efficient",
        "section VI",
        "Taxis for each busy one at that wait: {} with real trips, {} with their places at a "
        "steady rate, {} with random trips.".format(
            *(shown(row, "ratio", ".2f") for row in ratios)
        ),
        verdict(is_below(ratios[2], ratios[1], "ratio")),
        name,
    )
    savings = {
        measure: [_saving(*where(found, demand=d), measure) for d in ("real_day", "random_day")]
        for measure in ("n_star", "n_target")
    }
    percent = [shown(row, "saving", ".0%") for pair in savings.values() for row in pair]
    yield claim(
        "Real demand gains more from sharing",
        "figure 17",
        "p_s = 1 lowers N* by {} against {}, and the fleet for that wait by {} against {}.".format(
            *percent
        ),
        verdict(*(is_below(second, first, "saving") for first, second in savings.values())),
        name,
    )


def _over(row: Row, name: str, divisor: float) -> Row:
    return {f"ratio{end}": row[name + end] / divisor for end in ("", "_low", "_high")}


def _saving(alone: Row, sharing: Row, name: str) -> Row:
    """The interval takes the worst ends of both, so it is wider than 95%."""
    ends = [("", ""), ("_low", "_high"), ("_high", "_low")]
    return {f"saving{a}": 1 - sharing[name + b] / alone[name + a] for a, b in ends}
