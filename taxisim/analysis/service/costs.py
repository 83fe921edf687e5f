"""What an answer says of money. All commands share the sentences, whose figures are means."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from taxisim.analysis.ensemble import mean_interval
from taxisim.base.wording import listed, money
from taxisim.config.prices import EXAMPLE, PARTS, Prices
from taxisim.store.columns import Row

Figures = Mapping[str, Any]

_FIGURES = (
    *("cost", "cost_per_day", "cost_per_ride", *(f"cost_{part}" for part in PARTS)),
    *("subsidy_per_ride", "takings_per_hour", "paid_hours"),
)
_NEARLY_A_DAY = 0.98
EXAMPLE_PRICES = (
    "Warning: the prices are the made-up examples of `taxisim init`, so these costs are nobody's. "
    "Put in your own, and say whose they are in prices.source."
)


def cost_figures(rows: Sequence[Row]) -> Row:
    """Of these runs of one fleet, as amounts of a day. Empty without prices."""
    if not any(row.get("cost_per_day") is not None for row in rows):
        return {}
    return of_a_day({name: mean_interval(row.get(name) for row in rows).value for name in _FIGURES})


def of_a_day(means: Figures) -> Row:
    """`means` are of the columns of `runs`. `days_priced` is how many days a run stands for."""
    if means.get("cost_per_day") is None:
        return {}
    days = means["cost"] / means["cost_per_day"] if means["cost"] else 1.0
    daily = {f"{part}_per_day": means.get(f"cost_{part}") for part in PARTS}
    daily["paid_hours_per_day"] = means.get("paid_hours")
    kept = ("cost_per_day", "cost_per_ride", "subsidy_per_ride", "takings_per_hour")
    return {
        **{name: means.get(name) for name in kept},
        **{name: amount and amount / days for name, amount in daily.items()},
        "days_priced": days,
    }


def day_and_ride(figures: Figures, prices: Prices) -> str:
    """As in "EUR 4,210 a day, or EUR 5.90 a ride"."""
    said, ride = (
        f"{money(figures['cost_per_day'], prices.currency)} a day",
        figures["cost_per_ride"],
    )
    return said if ride is None else f"{said}, or {money(ride, prices.currency)} a ride"


def cost_sentences(
    figures: Figures, prices: Prices | None, is_electric: bool, subject: str
) -> Iterator[str]:
    """`figures` are those of `of_a_day`."""
    if prices is None or figures.get("cost_per_day") is None:
        return
    yield f"{subject} costs {day_and_ride(figures, prices)}. {split_of_a_day(figures, prices)}"
    yield from fare_sentences(figures, prices)
    yield from cost_caveats(figures, prices, is_electric)


def cost_caveats(figures: Figures, prices: Prices, is_electric: bool) -> Iterator[str]:
    if (days := figures["days_priced"]) < _NEARLY_A_DAY:
        yield (
            f"A run covers {days:.0%} of a day's service, and the cost of a day takes the rest to "
            "be like it. If the service runs only at these times, set service.hours."
        )
    yield from whose_prices(figures, prices, is_electric)


def split_of_a_day(figures: Figures, prices: Prices) -> str:
    known = {p: amount for p in PARTS if (amount := figures[f"{p}_per_day"]) is not None}
    paid = figures["paid_hours_per_day"]
    hours = f" ({round(paid, int(paid < 100)):,.10g} paid hours)"
    parts = [
        f"{part} {money(known[part], prices.currency)}{hours * (part == 'drivers')}"
        for part in sorted(known, key=known.__getitem__, reverse=True)
    ]
    return f"A day pays for {listed(parts)}." if parts else ""


def fare_sentences(figures: Figures, prices: Prices) -> Iterator[str]:
    if prices.fare is None or (subsidy := figures.get("subsidy_per_ride")) is None:
        return
    fare, gap = (money(abs(amount), prices.currency) for amount in (prices.fare, subsidy))
    said = f"At a fare of {fare}, a ride "
    said += f"needs a subsidy of {gap}" if subsidy > 0 else f"needs no subsidy, and leaves {gap}"
    if (takings := figures.get("takings_per_hour")) is not None:
        who = "vehicle" if figures["drivers_per_day"] is None else "driver"
        said += f". The fares come to {money(takings, prices.currency)} for each hour of a {who}"
    yield f"{said}."


def whose_prices(
    figures: Figures, prices: Prices, is_electric: bool, has_drivers: bool = True
) -> Iterator[str]:
    is_there = {"energy": is_electric, "plugs": is_electric, "drivers": has_drivers}
    lacking = [p for p in PARTS if figures[f"{p}_per_day"] is None and is_there.get(p, True)]
    if lacking:
        yield f"The cost leaves out {listed(lacking)}, for which no price is given."
    source = f", from {prices.source.rstrip('.')}" if prices.source else ""
    own = f"The prices are the config's{source}. taxisim has none of its own."
    yield EXAMPLE_PRICES if prices.source == EXAMPLE else own


def of_scenario(figures: Figures, scenario: Any, fleet: int) -> Iterator[str]:
    """For a scenario of any model. It names the fleet, as a headline may have rounded that."""
    if prices := getattr(scenario, "prices", None):
        subject = f"A fleet of {fleet:,}"
        yield from cost_sentences(figures, prices, scenario.fleet.is_electric, subject)
