"""Where people want to travel, but have no stop in reach."""

from collections.abc import Iterator

import numpy as np

from taxisim.base.arrays import spread
from taxisim.base.wording import counted
from taxisim.report.figures.featured import featured, rows_of
from taxisim.report.figures.places import NO_COORDINATES, places_of
from taxisim.report.figures.style import RED, Picture
from taxisim.report.sized import leading_points
from taxisim.report.study import Point, Study
from taxisim.report.words import Row

_MOST_MAPS = 3


def after_sizing(study: Study) -> Iterator[Picture | str]:
    points = [sized for sized in leading_points(study) if sized.no_stop]
    for number, sized in enumerate(spread(points, _MOST_MAPS), 1):
        yield _map(study, sized.point, sized.no_stop, sized.name, number)


def after_runs(study: Study) -> Iterator[Picture | str]:
    if study.has_sized_fleet or "no_ride" not in study.results or "runs" not in study.results:
        return
    for number, scenario in enumerate(featured(study, "runs", "no_ride", _MOST_MAPS)[0], 1):
        table = rows_of(study.results["no_ride"], scenario.runs)
        nodes = table.group_by(["node", "x", "y"], use_threads=False).aggregate(
            [("no_stop", "sum")]
        )
        rows = [r | {"no_stop": r["no_stop_sum"] / len(scenario.runs)} for r in nodes.to_pylist()]
        if rows := [row for row in rows if row["no_stop"]]:
            yield _map(study, scenario.point, rows, scenario.name, number)


def _map(study: Study, point: Point, rows: list[Row], name: str, number: int) -> Picture | str:
    xy = np.array([[row["x"], row["y"]] for row in rows], float)
    requests = np.array([row["no_stop"] for row in rows])
    if (places := places_of(study, point, xy)) is None:
        return f"There is no map of the places without a stop: {NO_COORDINATES}."
    figure, (axes,) = places.figure(1, colour_bars=False)
    places.draw_streets(axes)
    sizes = 4 + 60 * requests[places.known] / requests.max()
    x, y = places.xy.T
    axes.scatter(x, y, sizes, color=RED, alpha=0.65, lw=0, zorder=3)
    caption = (
        f"{name}. A circle is a place where a trip would start or end, and that has no stop within "
        f"the longest walk. Its size stands for those trips: {requests.sum():,.1f} in a run, at "
        f"{counted(len(rows), 'place')}."
    )
    return Picture(f"no-stop-{number}", "Where no stop is in reach", caption, figure)
