"""Section IV B: the rate l_i at which vacant taxis reach each node."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow.compute as pc

import taxisim
from experiments.claims import Claim, is_positive, verdict
from experiments.yang import plots
from experiments.yang.rows import Row, is_below, measured, rows_of, shown, where
from experiments.yang.study import Study
from experiments.yang_li import claim
from taxisim.report.figures import style

_SIDE, _BLOCK = 100, 10
_VACANT = "vacant_arrival_rate"
_PER_HOUR = 3600
_GROUPS = 20


def figure_2(study: Study) -> Iterator[Claim]:
    """Figure 2, where vacant taxis arrive."""
    uniform, clustered = study.sweep("vacant_uniform"), study.sweep("vacant_clustered")
    horizons = sorted(set(uniform.runs["horizon"].to_pylist()))
    even = {T: _PER_HOUR * _by_node(uniform, _VACANT, horizon=T) for T in horizons}
    uneven = _PER_HOUR * _by_node(clustered, _VACANT)
    freed = _PER_HOUR * _by_node(clustered, "dropoffs") / clustered.runs["horizon"][0].as_py()

    figure, (first, second, third) = style.new_figure(3)
    for axes, runs, title in [
        (first, even[horizons[0]], f"(a) Uniform, T = {horizons[0]:,.0f} s"),
        (second, even[horizons[-1]], f"(a) Uniform, T = {horizons[-1]:,.0f} s"),
        (third, uneven, "(b) With hot spots"),
    ]:
        for run, colour in enumerate((style.BLUE, style.RED)):
            axes.plot(_by_row(runs[run]), color=colour, lw=1, label=f"$l_i$, run {run + 1}")
        if axes is third:
            axes.plot(_by_row(freed[0]), color=style.GREEN, lw=1, label="drop-offs $d_i$")
        axes.set(xlabel="Row of the lattice", ylabel="Taxis an hour at a node", ylim=(0, None))
        plots.finish(axes, title)
    second.set_ylim(first.get_ylim())
    name = study.publish("figure-2", figure)

    gaps = [float(np.std(runs[0] - runs[1]) / runs.mean()) for runs in even.values()]
    yield claim(
        "With uniform demand l_i does not settle: each run has a pattern of its own",
        "figure 2a",
        f"Two runs differ at a node by {gaps[0]:.0%} of the mean at T = {horizons[0]:,.0f} s, and "
        f"by {gaps[-1]:.1%} at {horizons[-1]:,.0f} s (root mean square). The tests ask "
        "that it stays above 10%, and that it does not halve.",
        verdict(gaps[-1] > 0.1, gaps[-1] >= gaps[0] / 2),
        name,
    )
    repeats, follows = (np.corrcoef(uneven[0], other)[0, 1] for other in (uneven[1], freed[1]))
    yield claim(
        "With uneven demand l_i is the same in each run, and is ruled by the destinations",
        "figure 2b",
        f"Over the nodes, one run's l_i has a correlation of {repeats:.3f} with another's, and of "
        f"{follows:.2f} with its drop-offs (the tests ask for 0.9 and 0.5).",
        verdict(repeats > 0.9, follows > 0.5),
        name,
    )


def figure_3(study: Study) -> Iterator[Claim]:
    """Figure 3, vacant arrivals against the demand."""
    runs = _at_random_and_learned(study, "supply", {})
    booking = study.sweep("supply", {"policy.dispatch": "booking"}, "booking")
    horizon = booking.runs["horizon"][0].as_py()

    def blocks(measure: str, results: taxisim.Results = booking) -> np.ndarray:
        return _PER_HOUR * _by_block(_by_node(results, measure))

    demand = blocks("demand_rate")
    cruising = {label: blocks(_VACANT, results) for label, results in runs.items()}
    booked = (blocks("requests") - blocks("waiting")) / horizon
    panels = {
        "Hailing: vacant taxis": cruising,
        "Booking: booked taxis": {"": booked},
        "Booking: vacant taxis": {"": blocks(_VACANT)},
    }
    figure, all_axes = style.new_figure(3)
    figure.suptitle(f"Each point is a block of {_BLOCK} x {_BLOCK} nodes", fontsize=10)
    for axes, (title, supplies) in zip(all_axes, panels.items(), strict=True):
        for look, (label, supply) in enumerate(supplies.items()):
            looks = {"color": style.COLOURS[look], "marker": style.MARKERS[look], "s": 12}
            axes.scatter(demand.mean(axis=0), supply.mean(axis=0), label=label, **looks)
        axes.set(xlabel="$g_i$: requests an hour at a node", ylabel="$l_i$: taxis an hour")
        plots.finish(axes, title)
    name = study.publish("figure-3", figure)

    slopes = {label: _slope(demand, supply) for label, supply in cruising.items()}
    yield _rises("Under a learned value policy l_i rises with g_i", slopes, "", name)
    served = _slope(demand, booked)
    yield claim(
        "Under booking, booked taxis arrive in proportion to g_i",
        "figure 3b",
        f"The slope is {shown(served, 'slope', '.3f')}, as it must be if all are served.",
        verdict(abs(served["slope"] - 1) < 0.05),
        name,
    )


def figure_3_in_a_city(study: Study) -> Iterator[Claim]:
    """Figure 3a on a real day that the policy has not seen."""
    runs = _at_random_and_learned(study, "hailing_days", {"demand.days": {"to": "2016-03-24"}})
    demand = _PER_HOUR * _by_node(runs["learned"], "demand_rate")
    groups = np.array_split(np.argsort(demand[0], kind="stable"), _GROUPS)
    figure, [axes] = style.new_figure()
    slopes, shares = {}, []
    for look, (label, results) in enumerate(runs.items()):
        supply = _PER_HOUR * _by_node(results, _VACANT)
        x, y = ([values[:, group].mean() for group in groups] for values in (demand, supply))
        axes.plot(x, y, color=style.COLOURS[look], marker=style.MARKERS[look], ms=4, label=label)
        slopes[label] = _slope(demand, supply)
        shares.append(measured("share", results.runs["share_in_time"].to_pylist()))
    axes.set(xlabel="$g_i$: requests an hour at a node", ylabel="$l_i$: vacant taxis an hour")
    axes.set_ylim(0, None)
    plots.finish(axes, "Manhattan: each point is a twentieth of the nodes")
    name = study.publish("figure-3-city", figure)
    before, after = (shown(share, "share", ".1%") for share in shares)
    more = f" It picks up {after} of riders, and the random walk {before}."
    yield _rises("It does so in a city too, on a day that it has not seen", slopes, more, name)


def _at_random_and_learned(
    study: Study, name: str, to_learn: dict[str, Any]
) -> dict[str, taxisim.Results]:
    config, values = study.config(name, to_learn), study.out / f"{name}-values.parquet"
    if not values.exists():
        taxisim.learn(config, out=values)
    learned = {"policy.idle": "learned", "policy.values": values}
    return {"random walk": study.sweep(name), "learned": study.sweep(name, learned, "learned")}


def _rises(words: str, slopes: dict[str, Row], more: str, figure: str) -> Claim:
    listed = "; ".join(f"{label} {shown(slope, 'slope')}" for label, slope in slopes.items())
    at_random, learned = slopes.values()
    return claim(
        words,
        "figure 3a",
        f"The slope of l_i on g_i: {listed}. The tests ask that the learned one be above 0, and "
        f"above the other.{more}",
        verdict(
            is_positive(learned["slope_low"], learned["slope_high"]),
            is_below(at_random, learned, "slope"),
        ),
        figure,
    )


def _by_node(results: taxisim.Results, measure: str, **point: Any) -> np.ndarray:
    """(replicates, nodes)"""
    nodes = results["nodes"]
    runs = [run["run_id"] for run in where(rows_of(results.runs), **point)]
    tables = [nodes.filter(pc.equal(nodes["run_id"], run)).sort_by("node") for run in runs]
    return np.array([table[measure].to_numpy() for table in tables], dtype=float)


def _by_row(values: np.ndarray) -> np.ndarray:
    return values.reshape(_SIDE, _SIDE).mean(axis=1)


def _by_block(values: np.ndarray) -> np.ndarray:
    across = _SIDE // _BLOCK
    return (
        values.reshape(-1, across, _BLOCK, across, _BLOCK).mean(axis=(2, 4)).reshape(-1, across**2)
    )


def _slope(demand: np.ndarray, supply: np.ndarray) -> dict[str, float]:
    """Each run's supply goes against another run's demand, with which it shares no noise."""
    pairs = zip(np.roll(demand, 1, axis=0), supply, strict=True)
    return measured("slope", [np.polyfit(x, y, 1)[0] for x, y in pairs])
