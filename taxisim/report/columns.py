"""The columns of the answers' tables, which the terminal and the page both show."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from taxisim.analysis.service.riders import mean_walk, share_without_ride
from taxisim.base.wording import day_name, duration, money, percent
from taxisim.model.activities import ACTIVITIES
from taxisim.report.means import joined, time_and_interval
from taxisim.report.words import (
    ABSENT,
    EXPONENTS,
    Row,
    estimate,
    outcome_text,
    signed,
    value_text,
    with_interval,
)

Cell = Callable[[Row], str]
Columns = Mapping[str, Cell]

COUNT = "{:,.0f}".format
AMOUNT = functools.partial(money, currency=None)
LOST = "gave up or refused"
_ZERO_SAYS_NOTHING = (LOST, *(name.replace("_", " ") for name in ACTIVITIES[1:]))


def cells_of(columns: Columns, rows: Sequence[Row]) -> tuple[list[str], list[list[str]]]:
    """The header and the lines, without the columns that say nothing of any row."""
    cells = {title: [cell(row) for row in rows] for title, cell in columns.items()}
    kept = {
        title: column
        for title, column in cells.items()
        if set(column) - ({ABSENT, "0", "0%"} if title in _ZERO_SAYS_NOTHING else {ABSENT})
    }
    return list(kept), [list(line) for line in zip(*kept.values(), strict=True)]


def while_open(hours: Sequence[Row]) -> list[Row]:
    return [row for row in hours if row.get("open") != 0]


def formatted(name: str, text: Callable[[Any], str] = value_text) -> Cell:
    return lambda row: ABSENT if row.get(name) is None else text(row[name])


def estimated(name: str) -> Cell:
    return lambda row: with_interval(estimate(row, name))


def _time(name: str) -> Cell:
    return lambda row: joined(time_and_interval(row, name))


def fleet_cell(row: Row) -> str:
    """The fleet for the promise, with its interval."""
    if row["n_service"] is None:
        return "none keeps it" if row["status"] == "no_fleet" else row["status"].replace("_", " ")
    high = "?" if row["n_service_high"] is None else f"{row['n_service_high']:,}"
    return f"{row['n_service']:,} ({row['n_service_low'] or 1:,} to {high})"


SERVICE: Columns = {
    "in time": formatted("share_in_time", percent),
    "mean wait": formatted("mean_wait_served", duration),
    LOST: formatted("share_abandoned", percent),
}
RIDERS_APART: Columns = {
    "mean walk": lambda row: ABSENT if (s := mean_walk(row)) is None else duration(round(s)),
    "no stop in reach": lambda row: ABSENT if not (s := share_without_ride(row)) else percent(s),
    "wheelchairs in time": formatted("wheelchair_share_in_time", percent),
}
COSTS: Columns = {
    "cost a day": formatted("cost_per_day", AMOUNT),
    "cost a ride": formatted("cost_per_ride", AMOUNT),
    "subsidy a ride": formatted("subsidy_per_ride", AMOUNT),
}
FLEETS: Columns = {
    "taxis": fleet_cell,
    **COSTS,
    "by type": formatted("by_type", str),
    **SERVICE,
    **RIDERS_APART,
    "worst area": formatted("worst_area_share", percent),
    "driving empty": formatted("share_empty", percent),
    "average day": formatted("n_average_day"),
    "for 10% more demand": formatted("extra_for_more_demand", "+{:,}".format),
    "for 10% slower traffic": formatted("extra_for_slower_traffic", "+{:,}".format),
    "with shorter trips": formatted("n_for_shorter_trips"),
    "with longer trips": formatted("n_for_longer_trips"),
    "taxi-hours with shifts": formatted("taxi_hours", COUNT),
}
DAYS: Columns = {
    "day": lambda row: day_name(row["day"]),
    "requests": formatted("requests", COUNT),
    "its own fleet": lambda row: fleet_cell(row | {"status": "no_fleet"}),
    "in time": SERVICE["in time"],
    "promise": formatted("keeps_promise", lambda keeps: "kept" if keeps else "missed"),
    "note": lambda row: "unusual" if row["unusual"] else ABSENT,
}
HOURS: Columns = {
    "on duty": formatted("scheduled", COUNT),
    "requests": formatted("requests", COUNT),
    **SERVICE,
    **{name.replace("_", " "): formatted(name, COUNT) for name in ACTIVITIES},
    "recorded vehicles": formatted("recorded_vehicles", COUNT),
}
BOUNDARY: Columns = {
    "N*": estimated("n_star"),
    "N* of the busiest hour": estimated("n_star_peak"),
    "onset": estimated("n_onset"),
    "wait at N*": _time("wait_at_n_star"),
    **{f"{title} at N*": cell for title, cell in COSTS.items()},
    "fleet for the target": estimated("n_target"),
    LOST: formatted("share_abandoned_at_target", percent),
    "fleet that jams": estimated("n_jam"),
    "outcome": outcome_text,
}
PHASES: Columns = {
    "taxis": formatted("fleet_size"),
    "start": formatted("start"),
    "runs": formatted("replicates"),
    "mean wait": _time("mean_wait"),
    LOST: formatted("share_abandoned", percent),
    "omega0": lambda row: signed(estimate(row, "omega0")),
    "exponent": lambda row: EXPONENTS[row["growth_exponent"]],
    "phase": formatted("phase"),
}
