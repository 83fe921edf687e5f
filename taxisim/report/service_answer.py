"""The head of the page after `size` and `compare`."""

from taxisim.analysis.service.riders import mean_walk, share_without_ride
from taxisim.analysis.service.sentences import ONE_DAY
from taxisim.analysis.service.words import about, promise_text
from taxisim.base.wording import clock, counted, duration, percent
from taxisim.config.service import Service
from taxisim.model.service import HOUR
from taxisim.report.columns import fleet_cell
from taxisim.report.rules import meaning
from taxisim.report.sized import Sized, parts_of_best
from taxisim.report.study import Study
from taxisim.report.timeline import timeline_of
from taxisim.report.words import Row, Tile


def sized_opening(study: Study, points: list[Sized]) -> list[str]:
    one_day = [ONE_DAY] if any(ONE_DAY in sized.answer["message"] for sized in points) else []
    if len(points) > 1:
        return [*_range_of_fleets(points), *one_day]
    lines = [line for line in points[0].answer["message"].splitlines() if line != ONE_DAY]
    return [
        *lines[: 1 if points[0].answer["n_service"] else 2],
        *_terms(study, points[0]),
        *one_day,
    ]


def _terms(study: Study, sized: Sized) -> list[str]:
    """What the names in `compare`'s headline mean: the best row's parts, and its yardstick."""
    if not sized.policies or not sized.answer["n_service"]:
        return []
    said = [meaning(study, sized.point, r, sized.policies) for r in parts_of_best(sized.policies)]
    return [
        " ".join([*said, 'The "config" is the service as it was described, before any change.'])
    ]


def _range_of_fleets(points: list[Sized]) -> list[str]:
    found = [sized for sized in points if sized.answer["n_service"] is not None]
    found.sort(key=lambda sized: sized.answer["n_service"])
    if not found:
        return [f"No fleet was found for any of the {len(points):,} points. Each says why below."]
    promises = {promise_text(_promise(sized.answer)) for sized in points}
    goal = f"pick up {min(promises)}" if len(promises) == 1 else "keep the promise"
    least, most = (fleet_cell(found[end].answer) for end in (0, -1))
    lines = [f"It takes {least} taxis to {goal} ({found[0].point.name})."]
    if len(found) > 1:
        lines = [
            f"It takes from {least} to {most} taxis to {goal}.",
            f'It takes fewest for "{found[0].point.name}", and most for "{found[-1].point.name}". '
            "The brackets are 95% intervals.",
        ]
    if missing := len(points) - len(found):
        lines.append(f"No fleet was found for {missing:,} of the {len(points):,} points.")
    return lines


def _promise(row: Row) -> Service:
    keys = ("wait", "share", "every", "days", "areas")
    return Service(**{key: row.get(f"promised_{key}") for key in keys})


def sized_tiles(study: Study, points: list[Sized]) -> list[Tile]:
    if len(points) != 1 or (row := points[0].answer)["n_service"] is None:
        return []
    fleet, low, high = row["n_service"], row["n_service_low"], row["n_service_high"]
    taxis, doubt = (
        counted(fleet, "taxi"),
        f"95% interval {low:,} to {high:,}" if low and high else "",
    )
    if row.get("day_count") == 1:
        taxis, doubt = about(fleet), "for one day only"
        doubt += f": {fleet:,}, rounded up" * (f" {fleet:,} " not in taxis)
    promise, *terms = promise_text(_promise(row)).replace(" of riders", "").split(", ")
    tiles = [
        Tile("Best fleet" if points[0].policies else "Fleet", taxis, doubt),
        Tile("Promise", promise, ", ".join(terms) or "of all riders"),
    ]
    if row["mean_wait_served"] is not None:
        lost = row["share_abandoned"]
        without = f"{percent(lost)} gave up or were refused" if lost else "of all riders"
        tiles.append(Tile("Mean wait", duration(row["mean_wait_served"]), without))
    if (walk := mean_walk(row)) is not None:
        far = share_without_ride(row)
        without = f"{percent(far)} have no stop in reach" if far else "at both ends together"
        tiles.append(Tile("Mean walk", duration(round(walk)), without))
    if (share := row.get("wheelchair_share_in_time")) is not None:
        note = "in time" + ", below the promise" * (share < row["promised_share"])
        tiles.append(Tile("In wheelchairs", percent(share), note))
    hardest, has_clock = row["hardest_hour"], timeline_of(study, points[0].point).start is not None
    if hardest is not None and has_clock and len(points[0].hours) > 1:
        span = f"{clock(hardest)} to {clock(hardest - hardest % HOUR + HOUR)}"
        tiles.append(Tile("Hardest hour", span, f"{percent(row['hardest_hour_share'])} in time"))
    return tiles
