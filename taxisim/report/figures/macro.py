"""The macro model's regions over time, with a panel for each scenario."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from matplotlib.axes import Axes

from taxisim.base.arrays import spread
from taxisim.base.wording import counted
from taxisim.report.activities import LOOKS
from taxisim.report.figures.featured import rows_of
from taxisim.report.figures.marks import set_title
from taxisim.report.figures.style import (
    COLOURS,
    MOST_PANELS,
    Picture,
    literal,
    new_figure,
    plain_numbers,
    shared_legend,
)
from taxisim.report.figures.time_scales import scale_time
from taxisim.report.settings import settings_text
from taxisim.report.study import Study, grouped
from taxisim.report.timeline import Timeline
from taxisim.report.words import Row, left_out
from taxisim.store.results import Results

Panel = tuple[str, list[Row]]
"""A scenario's name, and its runs."""


class _Chart(NamedTuple):
    """A line for each value of the `keys`, summed over whatever else the table tells apart."""

    name: str
    title: str
    table: str
    column: str
    keys: tuple[str, ...]
    label: str
    caption: str


_CHARTS = (
    _Chart(
        "accumulations",
        "Vehicles in each region",
        "regions",
        "accumulation",
        ("region",),
        "Vehicles",
        "Private cars and all taxis. The more there are, the slower they move.",
    ),
    _Chart(
        "waiting-by-region",
        "Waiting riders in each region",
        "regions",
        "waiting",
        ("region",),
        "Riders waiting",
        "Riders who have not met a taxi.",
    ),
    _Chart(
        "vacant-by-firm",
        "Vacant taxis of each firm",
        "firms",
        "vacant",
        ("firm",),
        "Vacant taxis",
        "In all regions together.",
    ),
    _Chart(
        "dispatch",
        "Dispatch between regions",
        "dispatch",
        "rate",
        ("origin", "destination"),
        "Taxis dispatched a second",
        "The taxis that set out, of all firms.",
    ),
)


def regions(study: Study) -> list[Picture]:
    return figures(study.results)


def figures(results: Results) -> list[Picture]:
    if "regions" not in results:
        return []
    runs = results.runs.to_pylist()
    axes = [axis for axis in results.axes if len(grouped(runs, [axis])) > 1]
    scenarios = list(grouped(runs, [*axes, "fleet_size"]).values())
    panels = [(_name(rows[0], axes), rows) for rows in spread(scenarios, MOST_PANELS)]
    note = " Means over the replicates." + left_out(len(panels), len(scenarios), "scenarios")
    pictures = [_chart(results, chart, panels, note) for chart in _CHARTS if _suits(results, chart)]
    if len(scenarios) > 1:  # The figures of all models have this one for a single scenario.
        pictures.append(_states(results, panels, note))
    return pictures


def _name(run: Row, axes: list[str]) -> str:
    return ", ".join(filter(None, [settings_text(run, axes), counted(run["fleet_size"], "taxi")]))


def _suits(results: Results, chart: _Chart) -> bool:
    if chart.table not in results or not len(results[chart.table]):
        return False
    return chart.table != "firms" or len(results["firms"]["firm"].unique()) > 1


def _chart(results: Results, chart: _Chart, panels: list[Panel], note: str) -> Picture:
    table, keys = results[chart.table], list(chart.keys)
    peaks = table.group_by(keys, use_threads=False).aggregate([(chart.column, "max")])
    highest = peaks.sort_by([(f"{chart.column}_max", "descending")]).select(keys)
    lines = highest.slice(0, len(COLOURS)).sort_by([(key, "ascending") for key in keys])

    def draw(axes: Axes, runs: Sequence[Row]) -> None:
        own = rows_of(table, runs)
        for line, colour in zip(lines.to_pylist(), COLOURS, strict=False):
            rows = own
            for key, value in line.items():
                rows = rows.filter(pc.equal(rows[key], value))
            axes.plot(
                *_course(rows, chart.column, len(runs)),
                color=colour,
                label=literal(", ".join(map(" ".join, line.items())), 40, 2),
                drawstyle="steps-post" if chart.table == "dispatch" else "default",
            )

    caption = chart.caption + note + left_out(len(lines), len(peaks), "lines")
    return Picture(chart.name, chart.title, caption, _figure(panels, chart.label, draw))


def _states(results: Results, panels: list[Panel], note: str) -> Picture:
    def draw(axes: Axes, runs: Sequence[Row]) -> None:
        rows = rows_of(results.series, runs)
        for name in ("occupied", "dispatched", "vacant"):
            label, colour, *_ = LOOKS[name]
            axes.plot(*_course(rows, name, len(runs)), color=colour, label=label)

    figure = _figure(panels, "Taxis", draw)
    return Picture("taxi-states", "What the taxis do", "In the whole city." + note, figure)


def _figure(panels: list[Panel], label: str, draw: Callable[[Axes, Sequence[Row]], None]) -> Any:
    figure, made = new_figure(len(panels))
    for (name, runs), axes in zip(panels, made, strict=True):
        draw(axes, runs)
        set_title(axes, name)
    top = max(axes.get_ylim()[1] for axes in made)
    for (_, runs), axes in zip(panels, made, strict=True):
        axes.set(ylabel=label, ylim=(0, top))
        scale_time(axes, Timeline(), 0, runs[0]["horizon"])
        axes.yaxis.set_major_formatter(plain_numbers())
    shared_legend(figure)
    return figure


def _course(rows: pa.Table, column: str, replicates: int) -> tuple[Any, Any]:
    sums = rows.group_by("time", use_threads=False).aggregate([(column, "sum")]).sort_by("time")
    return sums["time"].to_numpy(), sums[f"{column}_sum"].to_numpy() / replicates
