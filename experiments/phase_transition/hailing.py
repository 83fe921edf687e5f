"""Whether hailing has an N*. Yang and Li say that it has, and this paper that it has not."""

from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

import taxisim
from experiments.claims import Claim, Test, verdict
from experiments.phase_transition import claim
from experiments.yang import plots, shared
from experiments.yang.rows import Row, groups, measured, rows_of, shown, steepest, where
from experiments.yang.study import Study
from taxisim.report.figures import style

_STEADY = 0.4
"""What a steadily growing queue gains from the third quarter of a run to the last."""


def figure_10(study: Study) -> Iterator[Claim]:
    """Figure 10, booking against hailing."""
    found = {"booking": shared.booking(study), "hailing": shared.hailing(study)}
    waits = {mode: study.means(f"yang/{mode}_waits") for mode in found}
    times, queues = _queues(study.sweep("hailing_long"))
    figure, panels = style.new_figure(3)
    for axes, letter, (mode, row) in zip(panels, "ab", found.items(), strict=False):
        plots.waits_by(axes, waits[mode], "horizon", "mean_travel")
        plots.mark(axes, row["n_star"], "N*")
        plots.finish(axes, f"({letter}) {mode.capitalize()}")
    plots.logarithmic(panels[2])
    for colour, (size, runs) in zip(style.COLOURS, queues.items(), strict=False):
        panels[2].plot(times / 1e6, runs.mean(axis=0), color=colour, label=f"{size} taxis")
    panels[2].set(xlabel="Time (million seconds)", ylabel="Waiting riders")
    panels[2].set_ylim(top=3 * panels[2].get_ylim()[1])  # Room for the legend.
    plots.finish(panels[2], "Hailing, in long runs")
    name = study.publish("figure-10", figure)
    rows = [{"fleet_size": size} | _late_growth(runs) for size, runs in queues.items()]
    study.tabulate("hailing-queues", rows, "fleet_size waiting growth")

    gains = "; ".join(f"{row['fleet_size']} taxis {shown(row, 'growth', '.1%')}" for row in rows)
    yield claim(
        "Hailing has no N*: the wait grows with T for any fleet",
        "figure 10b",
        f"N* is {shown(found['hailing'], 'n_star')}, and the closed form "
        f"{found['hailing']['bound_hailing']:.1f}. From the third to the last quarter of "
        f"{times[-1]:,.0f} s a steadily growing queue would gain {_STEADY:.0%}. "
        f"It gains: {gains}.",
        verdict(_all_grow(rows)),
        name,
    )
    horizon = found["booking"]["horizon"]
    kink, bend = (steepest(where(waits[mode], horizon=horizon), "mean_travel") for mode in found)
    yield claim(
        "In finite runs booking has a kink, and hailing a smooth curve",
        "figure 10",
        f"At T = {horizon:,.0f} s the travel time falls at most like N^-{kink:.0f} under booking, "
        f"and like N^-{bend:.1f} under hailing (the test asks for a factor of 3).",
        verdict(kink > 3 * bend),
        name,
    )


def _all_grow(rows: list[Row]) -> Test:
    """One fleet contradicts it if its queue may be level, and surely does not grow steadily."""
    level = [row for row in rows if row["growth_low"] <= 0]
    return False if any(row["growth_high"] < _STEADY for row in level) else None if level else True


def _queues(results: taxisim.Results) -> tuple[np.ndarray, dict[int, np.ndarray]]:
    """The times, and for each fleet the waiting riders as (replicates, times)."""
    series = results.series

    def of(run: Row, name: str) -> np.ndarray:
        return series.filter(pc.equal(series["run_id"], run["run_id"]))[name].to_numpy()

    runs = rows_of(results.runs)
    by_size = groups(runs, "fleet_size").items()
    queues = {size: np.array([of(run, "waiting") for run in group]) for size, group in by_size}
    return of(runs[0], "time"), queues


def _late_growth(queues: np.ndarray) -> Row:
    *_, third, last = (quarter.mean(axis=1) for quarter in np.array_split(queues, 4, axis=1))
    return measured("waiting", last) | measured("growth", last / third - 1)
