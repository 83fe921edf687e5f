"""Result columns and swept values, as text for people."""

import math
from typing import Any, NamedTuple

from taxisim.analysis.ensemble import Estimate
from taxisim.analysis.n_star.sentences import rounded

Row = dict[str, Any]

ABSENT = "-"
EXPONENTS = {None: ABSENT, 0: "0", 0.5: "1/2", 1: "1"}
FORESIGHT = "* knows the whole demand in advance, which no operator does."
OMEGA0 = (
    "ω₀ (omega0) is half the share of requests that pile up in the queue, over the second half of "
    "a run. If the queue grew like that throughout, ω₀ would be mean wait ÷ length of run."
)
FLEET_TITLE = "Fleet size (taxis)"
BOUNDS = {
    "bound_busy": "busy with riders",
    "bound_floor": "floor for any policy",
    "bound_booking": "booking needs at most",
    "bound_hailing": "hailing needs",
}


class Tile(NamedTuple):
    """One of the few figures at the head of the page."""

    title: str
    value: str
    note: str


def estimate(row: Row, name: str) -> Estimate:
    """A column with its interval. What is absent or not finite is None."""
    parts = (row.get(name + ending) for ending in ("", "_low", "_high"))
    return Estimate(*(x if x is not None and math.isfinite(x) else None for x in parts))


def with_interval(found: Estimate) -> str:
    """A column of `nstar` or `fleets`, rounded as the search's own sentences have it."""
    value, low, high = found
    if value is None and low is not None and high is not None:
        return f"{math.floor(low):,} to {math.ceil(high):,}"
    if value is not None and value < 0:
        return signed(found)
    text, interval = rounded(found, 1 if not value or value >= 2 else 3)
    return f"{text} ({interval})" if interval and low != high else text


def signed(found: Estimate) -> str:
    value, low, high = (ABSENT if x is None else f"{round(x, 4) + 0:.4f}" for x in found)
    return value if found.low is None else f"{value} ({low} to {high})"


def value_text(value: Any) -> str:
    """A swept value."""
    if value is None or isinstance(value, bool):
        return "not set" if value is None else str(value).lower()
    if isinstance(value, float):
        return f"{value:,.10g}"
    return f"{value:,}" if isinstance(value, int) and abs(value) < 1e15 else str(value)


def outcome_text(answer: Row) -> str:
    """How the search for a row of `nstar` ended."""
    if answer["status"] != "found":
        return str(answer["status"]).replace("n_star", "N*").replace("_", " ")
    stops = {"precision": "precision reached", "budget": "budget ended", "limit": "size limit"}
    return stops.get(answer["stopped_by"], str(answer["method"]))


def policy_name(row: Row) -> str:
    """Of a row of `compare`. The star marks one that reads the demand in advance."""
    return f"{row['policy_name']}{' *' * bool(row['foresight'])}"


def left_out(shown: int, total: int, things: str) -> str:
    """The sentence that owns up to a cap, with a space before it. Empty if all are shown."""
    return f" Shown: {shown:,} of the {total:,} {things}." if shown < total else ""
