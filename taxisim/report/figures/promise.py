"""The share in time against the fleet size, and the fleet for the promise along swept keys."""

from collections.abc import Iterator

from matplotlib.axes import Axes

from taxisim.analysis.service.search import NO_FLEET
from taxisim.base.arrays import spread
from taxisim.base.wording import counted, duration, percent
from taxisim.report.figures.alt_text import extremes
from taxisim.report.figures.marks import (
    KeyScale,
    curve,
    mark_boundary,
    mark_none,
    scale_share,
    scale_x,
    scale_y,
)
from taxisim.report.figures.style import (
    BLACK,
    COLOURS,
    MARKERS,
    MOST_PANELS,
    Picture,
    literal,
    new_figure,
    shared_legend,
)
from taxisim.report.settings import key_name, settings_text
from taxisim.report.sized import Sized, leading_points
from taxisim.report.study import Study, grouped
from taxisim.report.words import FLEET_TITLE, Row, estimate, left_out


def share_in_search(study: Study) -> Iterator[Picture]:
    if sized := [each for each in leading_points(study) if len(each.tried) > 1 and not each.days]:
        lines = [(each.point.name, _near_the_answer(each)) for each in sized]
        promises = {(each.answer["promised_share"], each.answer["promised_wait"]) for each in sized}
        found = sized[0].answer["n_service"] if len(sized) == 1 else None
        floor = sized[0].answer.get("promised_areas") if len(sized) == 1 else None
        yield _shares("in-time-vs-fleet", lines, promises, found, floor)


def share_in_sweep(study: Study) -> Iterator[Picture]:
    points = [point for point in study.points if len(point.fleets) > 1]
    if points := [p for p in points if p.fleets[0].means.get("share_in_time") is not None]:
        lines = [(point.name, [fleet.means for fleet in point.fleets]) for point in points]
        promises = {
            (study.setting("service.share", point), study.setting("service.wait", point))
            for point in points
        }
        answer = points[0].answer if len(points) == 1 else None
        yield _shares("in-time-in-sweep", lines, promises, None, boundary=answer)


def _shares(
    name: str,
    lines: list[tuple[str, list[Row]]],
    promises: set[tuple[float, float]],
    found: int | None,
    floor: float | None = None,
    boundary: Row | None = None,
) -> Picture:
    """`promises` are the lines' shares and waits."""
    figure, (axes,) = new_figure()
    shown, shares = spread(lines, MOST_PANELS), []
    for (label, rows), colour, marker in zip(shown, COLOURS, MARKERS, strict=False):
        shares += _draw_shares(axes, rows, label, colour, marker, len(shown) == 1)
    promised, waits = map(set, zip(*promises, strict=True))
    if len(promised) == 1:
        axes.axhline(min(promised), color=BLACK, ls="--", lw=1, label="the promise")
    if floor:
        axes.axhline(floor, color=BLACK, ls=":", lw=1, label="the floor for areas")
    if found:
        axes.axvline(found, color=COLOURS[1], lw=1.2, label="the fleet found")
    if boundary:
        mark_boundary(axes, boundary)
    scale_x(axes, FLEET_TITLE, whole=True)
    within = f"within {duration(float(min(waits)))}" if len(waits) == 1 else "in time"
    scale_share(axes, f"Picked up {within}", [*shares, *promised, floor])
    shared_legend(figure)
    caption = "Means over the runs of each fleet size, with 95% intervals where there are several."
    caption += left_out(len(shown), len(lines), "swept points")
    ends = [
        (r["share_in_time"], f"with {counted(r['fleet_size'], 'taxi')}")
        for _, rows in shown
        for r in rows
    ]
    alt = extremes("The share in time", ends, percent)
    return Picture(name, "What more or fewer taxis would do", caption, figure, alt)


def _near_the_answer(sized: Sized) -> list[Row]:
    """The search's first guesses can be far off, and would squeeze the rest together."""
    fleet = sized.answer["n_service"] or 0
    near = [row for row in sized.tried if fleet / 1.6 <= row["fleet_size"] <= fleet * 1.6]
    return near if len(near) > 3 else sized.tried


def _draw_shares(
    axes: Axes, rows: list[Row], name: str, colour: str, marker: str, is_alone: bool
) -> list[float | None]:
    sizes = [row["fleet_size"] for row in rows]
    labels = {"share_in_time": literal(name, 60, 2) if name else "of all riders"}
    worst = {"worst_period_share": "in the hardest period", "worst_area_share": "in the worst area"}
    labels |= {
        key: text for key, text in worst.items() if is_alone and rows[0].get(key) is not None
    }
    for (column, label), dashes in zip(labels.items(), ("-", ":", "-."), strict=False):
        found = [estimate(row, column) for row in rows]
        curve(axes, sizes, found, bars=True, color=colour, marker=marker, label=label, ls=dashes)
    return [row[column] for row in rows for column in labels]


def fleet_along_keys(study: Study) -> Iterator[Picture]:
    rows = [each.answer | each.point.labels for each in leading_points(study)]
    rows = [row for row in rows if "vehicles" not in row]  # A plan has its cost drawn instead.
    for number, axis in enumerate(study.axes, 1):
        others = [other for other in study.axes if other != axis]
        lines = [group for group in grouped(rows, others).values() if len(group) > 1]
        if not lines:
            continue
        shown, (figure, (axes,)) = spread(lines, MOST_PANELS), new_figure()
        every_row = [row for group in shown for row in group]
        scale = KeyScale(axis, (row[axis] for row in every_row))
        for group, colour, marker in zip(shown, COLOURS, MARKERS, strict=False):
            ordered = sorted(group, key=scale.place)
            curve(
                axes,
                [scale.place(row) for row in ordered],
                [estimate(row, "n_service") for row in ordered],
                joined=scale.is_ordered,
                bars=True,
                color=colour,
                marker=marker,
                label=literal(settings_text(group[0], others), 60, 2),
            )
        if len(shown) == 1:
            hopeless = (scale.place(row) for row in every_row if row["status"] == NO_FLEET)
            mark_none(axes, hopeless, "no fleet is enough")
        scale.label(axes)
        scale_y(axes, FLEET_TITLE, (estimate(r, "n_service") for r in every_row), may_be_log=False)
        shared_legend(figure)
        caption = "The smallest fleet that keeps the promise, with 95% intervals."
        if missing := sum(row["n_service"] is None for row in every_row):
            caption += f" No fleet was found for {missing:,} of these points."
        caption += left_out(len(shown), len(lines), "combinations of the other swept keys")
        fleets = [(row["n_service"], f"({settings_text(row, study.axes)})") for row in every_row]
        alt = extremes("The fleet", fleets, "{:,} taxis".format)
        yield Picture(
            f"fleet-along-{number}", f"The fleet, by {key_name(axis)}", caption, figure, alt
        )
