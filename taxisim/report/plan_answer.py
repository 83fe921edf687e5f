"""The head of the page after `plan`."""

from taxisim.base.wording import duration, money, percent
from taxisim.report.sized import Sized
from taxisim.report.words import Row, Tile

_SAID_FIRST = ("At a fare of", "The plan costs ")


def plans_first(points: list[Sized]) -> list[Sized]:
    """Those that have a plan. The one for the config as it is written outside `sweep` leads."""
    found = [sized for sized in points if sized.answer["vehicles"]]
    return sorted(found, key=lambda sized: not sized.answer["as_written"])


def plan_opening(points: list[Sized]) -> list[str]:
    found = plans_first(points)
    if not found and len(points) > 1:
        return [f"No plan was found for any of the {len(points):,} points. Each says why below."]
    first = (found or points)[0]
    headline, *lines = first.answer["message"].splitlines()
    if len(points) == 1:
        return [headline, *(line for line in lines if not found or line.startswith(_SAID_FIRST))]
    by_cost = sorted(found, key=lambda sized: sized.answer["cost_per_day"])
    least, most = (
        f"{_amount(sized.answer, 'cost_per_day')} ({sized.point.name})"
        for sized in (by_cost[0], by_cost[-1])
    )
    said = [headline, f'That is the plan for "{first.point.name}".']
    if len(found) > 1:
        said[1] += f" Of the {len(found):,} plans, a day costs from {least} to {most}."
    if missing := len(points) - len(found):
        said.append(f"No plan was found for {missing:,} of the {len(points):,} points.")
    return said


def plan_tiles(points: list[Sized]) -> list[Tile]:
    if not (found := plans_first(points)):
        return []
    row = found[0].answer
    tiles = [Tile("Vehicles", f"{row['vehicles']:,}", row["by_type"] or "")]
    if row["duties"]:
        tiles.append(Tile("Drivers", f"{row['duties']:,}", f"{row['driver_hours']:,g} hours a day"))
    if row["plugs"]:
        tiles.append(Tile("Plugs", f"{row['plugs']:,}", ""))
    if row["cost_per_ride"] is not None:
        note = f"{_amount(row, 'cost_per_day')} a day"
        tiles.append(Tile("Cost of a ride", _amount(row, "cost_per_ride"), note))
    if (row["subsidy_per_ride"] or 0) > 0:
        tiles.append(Tile("Subsidy a ride", _amount(row, "subsidy_per_ride"), "after the fare"))
    title = f"Picked up within {duration(row['promised_wait'])}"
    note = f"{100 * row['promised_share']:g}% are promised"
    return [*tiles, Tile(title, percent(row["share_in_time"]), note)]


def _amount(row: Row, name: str) -> str:
    return money(row[name], row["currency"])
