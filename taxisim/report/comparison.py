"""The tables of `compare`'s answer, which the terminal and the page both show."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from taxisim.base.wording import clock, duration, percent
from taxisim.model.service import HOUR
from taxisim.report.columns import (
    COSTS,
    COUNT,
    LOST,
    RIDERS_APART,
    Cell,
    Columns,
    fleet_cell,
    formatted,
)
from taxisim.report.words import ABSENT, FORESIGHT, Row, policy_name


class Layout(NamedTuple):
    title: str
    columns: Columns
    note: str


def layouts(rows: Sequence[Row]) -> list[Layout]:
    """In `rows`, the policy is under `policy_name`."""
    first = "cheapest" if any(row.get("cost_per_day") for row in rows) else "best"
    saving = f"The {first} first. Each step saves its taxis against the row that it builds on."
    if any(row["foresight"] for row in rows):
        saving += f" {FORESIGHT}"
    paying = "The hardest hour and the worst area each have their share of riders in time."
    if any(row["share_abandoned"] for row in rows):
        paying += " Riders who give up or are refused count as late, and not in the waits."
    return [
        Layout("The fleets", _FLEETS, saving),
        *[Layout("Who pays", _RIDERS, paying)] * any(row["n_service"] for row in rows),
        Layout(
            "What each policy is", _POLICIES, "`taxisim run` on a row's config repeats the row."
        ),
    ]


def _hours(seconds: float) -> str:
    return f"{seconds / HOUR:,.{0 if seconds >= 10 * HOUR else 1}f} h"


def _longest_waits(row: Row) -> str:
    if row.get("wait_p99") is not None:
        return duration(round(row["wait_p99"]))
    return "never" if (row["share_abandoned"] or 0) >= 0.01 else ABSENT


def _share_and(share: str, other: str, text: Callable[[Any], str]) -> Cell:
    return lambda row: (
        ABSENT if row.get(share) is None else f"{percent(row[share])} {text(row[other])}"
    )


_FLEETS: Columns = {
    "policy": policy_name,
    "taxis (95% interval)": fleet_cell,
    **COSTS,
    "by type": formatted("by_type", str),
    "average day": formatted("n_average_day"),
    "step saves": formatted("saved_by_step"),
    "builds on": formatted("builds_on"),
    "driving": formatted("driving_time", _hours),
    "of it empty": formatted("empty_driving_time", _hours),
    "least in theory": formatted("least_fleet", COUNT),
}
_RIDERS: Columns = {
    "policy": policy_name,
    LOST: formatted("share_abandoned", percent),
    "mean wait": formatted("mean_wait_served", duration),
    "99% picked up in": _longest_waits,
    "detour": lambda row: duration(round(s)) if (s := row["mean_detour"] or 0) >= 0.5 else ABSENT,
    **RIDERS_APART,
    "hardest hour": _share_and("hardest_hour_share", "hardest_hour", lambda t: f"at {clock(t)}"),
    "worst area": _share_and("worst_area_share", "worst_area", lambda name: f"({name})"),
}
_POLICIES: Columns = {
    "policy": policy_name,
    "config": formatted("config"),
    "what it does": formatted("description"),
}
