"""The page's tables of `size` and `compare`."""

import json
from collections.abc import Iterator

from taxisim.analysis.service.words import trip_text
from taxisim.base.wording import percent
from taxisim.report.columns import (
    COUNT,
    DAYS,
    FLEETS,
    HOURS,
    SERVICE,
    Columns,
    formatted,
    while_open,
)
from taxisim.report.comparison import Layout, layouts
from taxisim.report.rules import added_by
from taxisim.report.sized import Sized, leading_points, sized_points
from taxisim.report.study import Study, grouped
from taxisim.report.tables import Table, key_columns, table_of
from taxisim.report.timeline import timeline_of
from taxisim.report.words import ABSENT, Row, policy_name

_WORST_AREAS = 10
_NODE = formatted("node", str)


def fleets(study: Study) -> Iterator[Table]:
    rows = [sized.answer for sized in sized_points(study, "size")]
    if len(rows) > 1:
        columns = {**key_columns(study), **FLEETS}
        note = "The smallest fleet that keeps the promise, with its 95% interval."
        yield from table_of("Fleets", note, columns, rows, _all_in("size"))


def policies(study: Study) -> Iterator[Table]:
    """What each policy is comes first, in words. The config's keys come last."""
    points = sized_points(study, "compare")
    rows = [
        row | {"added": added_by(study, sized.point, row, sized.policies)}
        for sized in points
        for row in sized.policies
    ]
    *figures, (title, _, note) = layouts(rows)
    name: Columns = {"policy": policy_name}
    words = {**name, "builds on": formatted("builds_on"), "what it adds": formatted("added")}
    keys = {**name, "config": formatted("config"), "changes": formatted("settings", _changes)}
    in_steps = [
        row
        for point in grouped(rows, study.axes).values()
        for row in sorted(point, key=lambda row: row["step"])
    ]
    for layout, shown in [
        (Layout(title, words, "Each keeps the rest of the policy that it builds on."), in_steps),
        *((layout, rows) for layout in figures),
        (Layout("To repeat a policy's runs", keys, note), in_steps),
    ]:
        columns = {**key_columns(study), **layout.columns}
        yield from table_of(layout.title, layout.note, columns, shown, _all_in("compare"))


def _changes(settings: str) -> str:
    pairs = json.loads(settings).items()
    return ", ".join(f"{k}: {json.dumps(v, ensure_ascii=False)}" for k, v in pairs) or "none"


def days(study: Study) -> Iterator[Table]:
    rows = [row for sized in sized_points(study, "size") for row in sized.days]
    note = (
        "Each day's own fleet has its 95% interval. The share in time is with the answer's fleet."
    )
    yield from table_of(
        "The days", note, {**key_columns(study), **DAYS}, rows, _all_in("size_days")
    )


def hours(study: Study) -> Iterator[Table]:
    points = leading_points(study)
    if len(points) == 1 and len(points[0].hours) > 1:
        yield from _by_hour(study, points[0], points[0].hours, "The hours as a table")


def shifts(study: Study) -> Iterator[Table]:
    points = sized_points(study, "size")
    if len(points) == 1:
        yield from _by_hour(study, points[0], points[0].shifts, "The plan of shifts")


def _by_hour(study: Study, sized: Sized, rows: list[Row], title: str) -> Iterator[Table]:
    timeline = timeline_of(study, sized.point, rows[-1]["time"] if rows else 0)
    columns: Columns = {"from": formatted("time", timeline.text), **HOURS}
    columns = {
        **columns,
        "note": lambda row: "too few requests to judge" if sized.is_thin(row) else ABSENT,
    }
    shown = while_open(rows)
    note = "Means over the runs." + " Closed hours are left out." * (len(shown) < len(rows))
    yield from table_of(title, note, columns, shown, "")


def areas(study: Study) -> Iterator[Table]:
    points = leading_points(study)
    if len(points) != 1:
        return
    served = [area for area in points[0].areas if area["share_in_time"] is not None]
    judged = sorted((a for a in served if a["judged"]), key=lambda area: area["judged_share"])
    thin = sorted((a for a in served if not a["judged"]), key=lambda area: area["share_in_time"])
    columns: Columns = {
        "area": formatted("area", str),
        "requests": formatted("requests", COUNT),
        **SERVICE,
        "judged as": _judged_as,
        "its central node": lambda row: ABSENT if row.get("x") is not None else _NODE(row),
    }
    rows = judged[:_WORST_AREAS] + thin[:_WORST_AREAS]
    note = (
        f"The worst of the {len(served)} areas that have requests. Requests are those of one run."
    )
    if thin or any(_judged_as(row) != ABSENT for row in rows):
        note += " An area with few is judged together with others beside it, or not at all."
    yield from table_of("The worst-served areas", note, columns, rows, "")


def _judged_as(area: Row) -> str:
    if not area["judged"]:
        return "not judged"
    pool = area.get("judged_as", area["area"])
    return ABSENT if pool == area["area"] else f"{pool}: {percent(area['judged_share'])}"


def trip_lengths(study: Study) -> Iterator[Table]:
    points = leading_points(study)
    if len(points) == 1 and len(rows := points[0].trip_lengths) > 1:
        columns: Columns = {"trip": trip_text, "requests": formatted("requests", COUNT), **SERVICE}
        note = "By the time that the trip takes on the direct route."
        yield from table_of("By length of trip", note, columns, rows, "")


def _all_in(name: str) -> str:
    return f"`{name}.parquet` has all."
