"""The mean wait and the mean trip against each swept key."""

from collections.abc import Iterator

from taxisim.base.arrays import spread
from taxisim.report.figures.marks import HOLLOW, KeyScale, curve
from taxisim.report.figures.style import (
    COLOURS,
    MARKERS,
    Picture,
    literal,
    new_figure,
    shared_legend,
)
from taxisim.report.figures.time_scales import scale_waits
from taxisim.report.means import means_note, wait_ending, wait_title
from taxisim.report.settings import key_name, settings_text
from taxisim.report.study import Study, grouped
from taxisim.report.words import Row, estimate, left_out

Line = tuple[str, list[Row]]

_MOST_LINES = 6
_DODGE = 0.08
"""Of a step between two values that are text, so that markers do not hide each other."""


def against_swept_keys(study: Study) -> Iterator[Picture]:
    rows = [f.means | {"caveat": f.caveat} for point in study.points for f in point.fleets]
    for number, axis in enumerate(study.axes, 1):
        others = [other for other in study.axes if other != axis]
        lines = _lines(rows, [*others, "fleet_size"])
        if at_n_star := _at_n_star(study, others):
            # Searches share a few fleet sizes by chance. Only a full line is a sweep's.
            count = max(3, len(grouped(rows, [axis])))
            lines = at_n_star + [line for line in lines if len(line[1]) >= count]
        if lines:
            yield _picture(f"wait-and-trip-{number}", axis, lines)
    lines = _lines(rows, study.axes)
    if lines and any(row.get("share_shared") for row in rows):  # Else trips take what they take.
        yield _picture("wait-and-trip-vs-fleet", "fleet_size", lines)


def _lines(rows: list[Row], keys: list[str]) -> list[Line]:
    groups = sorted(grouped(rows, keys).values(), key=lambda group: _size_if(keys, group[0]))
    return [(settings_text(group[0], keys), group) for group in groups if len(group) > 1]


def _size_if(keys: list[str], row: Row) -> int:
    return int(row["fleet_size"]) if keys == ["fleet_size"] else 0


def _at_n_star(study: Study, others: list[str]) -> list[Line]:
    """A search runs other fleet sizes at each point, so what compares is each one's N*."""
    searched = [p.fleet_at_n_star() for p in study.points if p.answer.get("method") == "probes"]
    rows = [fleet.means | {"caveat": fleet.caveat} for fleet in searched if fleet is not None]
    return [(f"at N*, {name}" if name else "at N*", group) for name, group in _lines(rows, others)]


def _picture(name: str, key: str, lines: list[Line]) -> Picture:
    shown = spread(lines, _MOST_LINES)
    every_row = [row for _, rows in shown for row in rows]
    scale = KeyScale(key, (row[key] for row in every_row))
    has_trips = any(row.get("mean_trip") is not None for row in every_row)
    ending = wait_ending(every_row)
    measures = {f"mean_wait{ending}": wait_title(ending)}
    measures |= {"mean_trip": "Mean trip"} if has_trips else {}
    figure, panels = new_figure(len(measures), size=(5.0, 4.2) if has_trips else None)
    for measure, axes in zip(measures, panels, strict=True):
        for i, (label, rows) in enumerate(shown):
            ordered = sorted(rows, key=scale.place)
            shift = 0 if scale.is_ordered else _DODGE * (i - (len(shown) - 1) / 2)
            curve(
                axes,
                [scale.place(row) + shift for row in ordered],
                [estimate(row, measure) for row in ordered],
                joined=scale.is_ordered,
                hollow=[measure != "mean_trip" and row["caveat"] is not None for row in ordered],
                color=COLOURS[i],
                marker=MARKERS[i],
                label=literal(label, 70, 2),
            )
        scale.label(axes)
        scale_waits(axes, measures[measure], (estimate(row, measure) for row in every_row))
    shared_legend(figure)
    caption = means_note(every_row)
    if any(row.get("abandoned") for row in every_row):
        effect = "and are left out" if ending else "which ends their waits"
        caption += f" Some riders gave up or were refused, {effect}: see the table."
    if any(row["caveat"] for row in every_row):
        caption += f" {HOLLOW}."
    if any(label.startswith("at N*") for label, _ in shown):
        caption += " At N*, each point has its own fleet: the smallest that was run from N* up."
    caption += left_out(len(shown), len(lines), "curves")
    title = f"{'Wait and trip time' if has_trips else 'Wait'}, by {key_name(key)}"
    return Picture(name, title, caption, figure)
