"""The head of the page after `run` and `sweep`."""

from collections.abc import Iterator

from taxisim.base.wording import duration, percent
from taxisim.report.means import (
    key_figures,
    promised_wait,
    time_and_interval,
    wait_ending,
    wait_sentence,
    wait_title,
)
from taxisim.report.study import (
    GROWING,
    LONG_QUEUE,
    METASTABLE,
    OVERSATURATED,
    Fleet,
    Study,
)
from taxisim.report.words import Tile

_MOST_LISTED, _MOST_TILES = 6, 4
CAVEATS = {
    OVERSATURATED: "the backlog runs away, so the mean wait grows with the length of the run",
    METASTABLE: "the fleet is too small in the long run, though most runs have not tipped over",
    "critical": "the fleet is at about N*, where the mean wait grows slowly without end",
    "settling": "the fleet is above N*, but the mean wait had not settled by the end of these runs",
    GROWING: "the mean wait had not settled by the end of these runs",
    LONG_QUEUE: "the runs end with a long queue, whose waits count only up to the end of the run",
}


def smallest_in_time(study: Study) -> Iterator[str]:
    """For each of a few points of a sweep over fleet sizes."""
    points = [point for point in study.points if len(point.fleets) > 1]
    for point in points if len(points) <= _MOST_LISTED else ():
        share, wait = (study.setting(f"service.{key}", point) for key in ("share", "wait"))
        if share is None or point.fleets[-1].means.get("share_in_time") is None:
            continue
        sizes = [f.runs.size for f in point.fleets if (f.means["share_in_time"] or 0) >= share]
        which = f"the smallest fleet that does is {sizes[0]:,}" if sizes else "none does"
        yield (
            f"{f'For {point.name}: ' if point.name else ''}The promise is to pick up "
            f"{100 * share:g}% of all riders within {duration(float(wait))}. Of the fleets that "
            f"were run, {which}."
        )


def one_wait(fleet: Fleet) -> list[str]:
    lines = [wait_sentence(fleet.means)]
    if fleet.caveat == OVERSATURATED:
        lines.append(f"This fleet is oversaturated: {CAVEATS[OVERSATURATED]}.")
    elif fleet.caveat:
        lines.append(f"That depends on the length of the run: {CAVEATS[fleet.caveat]}.")
    return lines


def range_of_waits(fleets: list[Fleet]) -> list[str]:
    ending = wait_ending([fleet.means for fleet in fleets])
    column, wait = f"mean_wait{ending}", wait_title(ending).lower()
    known = [fleet.means for fleet in fleets if fleet.means[column] is not None]
    known.sort(key=lambda means: means[column])
    if not known:
        return ["No finished run has a wait to show."]
    least, most = (time_and_interval(known[end], column)[0] for end in (0, -1))
    lines = [f"Over {len(fleets):,} scenarios, the {wait} goes from {least} to {most}."]
    if lost := max(fleet.runs.share_abandoned.value or 0 for fleet in fleets):
        cut_short = "" if ending else " Their waits end there."
        lines.append(f"Up to {percent(lost)} of riders gave up or were refused.{cut_short}")
    if doubtful := sum(fleet.caveat is not None for fleet in fleets):
        lines.append(
            f"In {doubtful:,} of them it depends on the length of the run: the table says which."
        )
    return lines


def run_tiles(study: Study, fleet: Fleet) -> list[Tile]:
    means = fleet.means
    figures = [
        f for f in key_figures([means], promised_wait(study.results)) if f.column != "requests"
    ]
    return [
        Tile(figure.title, value, interval and f"95% interval {interval}")
        for figure in figures[:_MOST_TILES]
        for value, interval in [figure.texts(means)]
    ]
