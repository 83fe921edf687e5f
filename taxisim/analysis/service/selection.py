"""`policy.select_riders` serves more riders by refusing some. An answer has to say which."""

from collections.abc import Iterable

from taxisim.analysis.service.words import trip_text
from taxisim.base.wording import percent
from taxisim.store.columns import Row


def served_by_length(rider_hours: float, trip_lengths: Iterable[Row]) -> str:
    """The rows may be those of several runs."""
    asked: dict[str, float] = {}
    lost: dict[str, float] = {}
    for row in filter(lambda row: row["requests"], trip_lengths):
        name, abandoned = trip_text(row), row.get("abandoned")
        abandoned = row["requests"] * row["share_abandoned"] if abandoned is None else abandoned
        asked[name], lost[name] = (
            asked.get(name, 0) + row["requests"],
            lost.get(name, 0) + abandoned,
        )
    shares = "; ".join(f"{name}, {percent(1 - lost[name] / asked[name])}" for name in asked)
    hours = f"{rider_hours:,.0f}" if rider_hours >= 100 else f"{rider_hours:.3g}"
    return (
        f"the served riders' trips add up to {hours} hours by the direct route. The share served, "
        f"by length of trip: {shares}."
    )


def selection_sentence(rider_hours: float, trip_lengths: Iterable[Row]) -> str:
    said = served_by_length(rider_hours, trip_lengths)
    return f"Riders who could be served are refused for the sake of others: {said}"
