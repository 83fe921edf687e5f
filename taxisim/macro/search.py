"""The least fleet that keeps the queue bounded, and the fleet whose traffic undoes that."""

import math
from collections.abc import Callable
from typing import NamedTuple

from taxisim.config.macro import MacroScenario
from taxisim.macro.city import City
from taxisim.macro.physics import HOUR
from taxisim.macro.probe import Prober, Verdict
from taxisim.macro.steady import (
    Overloaded,
    SteadyState,
    is_one_market,
    shortfall,
    steady_state,
    with_steady_demand,
)

_WIDEST_BRACKET = 0.1
"""Of the fleet. Undecided runs that leave a wider one give no answer."""


class Answer(NamedTuple):
    status: str
    message: str
    n_star: int | None = None
    n_star_low: int | None = None
    """The largest fleet that is known to be too small."""
    n_star_high: int | None = None
    """The smallest fleet that is known to be enough."""
    n_jam: int | None = None
    stopped_by: str | None = None
    """What ended the search: "budget", or else "precision" if N* was found."""


def search(city: City, scenario: MacroScenario, budget: float) -> Answer:
    city = with_steady_demand(city, scenario)
    setting, net = _setting(city, scenario), shortfall(city)
    dispatches = len(city.layout.dispatches.source) > 0
    if net.any() and not dispatches:
        return Answer(
            "no_finite_n_star",
            f"No fleet is enough {setting}. Passengers take {net.max():.3g} more taxis a second "
            f"out of {city.names[net.argmax()]} than they bring, and only dispatch returns them.",
        )
    try:
        steady = steady_state(city)
    except Overloaded as overloaded:
        return Answer(
            "no_finite_n_star",
            f"No fleet gives a steady state {setting}. The roads of "
            f"{city.names[overloaded.region]} cannot carry its trips even without vacant taxis.",
        )
    prober = Prober(city, scenario, steady, budget)
    if not dispatches and is_one_market(city):
        low = math.floor(steady.taxis.sum())
        answer = _found(low, low + 1, prober, steady, scenario, setting)
    else:
        answer = _by_runs(prober, steady, scenario, setting)
    message, stopped_by = answer.message, "precision" if answer.n_star else None
    if prober.is_out_of_time:
        message += " The time budget ended the search: a larger --budget gets further."
        stopped_by = "budget"
    if prober.failed_solves:
        message += f" In these runs {prober.failed_solves:,} MPC solves failed and fell back."
    return answer._replace(message=message, stopped_by=stopped_by)


def _setting(city: City, scenario: MacroScenario) -> str:
    demand = "mean" if scenario.steady.demand == "mean" else "busiest"
    return (
        f'with strategy "{scenario.control.strategy}" and demand held at the {demand} rates from '
        f"{scenario.warmup:,.0f} s to {scenario.horizon:,.0f} s "
        f"({city.passengers.rates.sum():.3g} requests and {city.cars.rates.sum():.3g} car trips a "
        "second)"
    )


def _by_runs(prober: Prober, steady: SteadyState, scenario: MacroScenario, setting: str) -> Answer:
    def verdict(fleet: int) -> Verdict:
        return prober.verdict(fleet, backlog=True)

    most = min(math.ceil(steady.most_taxis.sum()), prober.largest_fleet)
    tried = _ladder(min(math.floor(steady.taxis.sum()), most), most)
    enough = next((fleet for fleet in tried if verdict(fleet) == Verdict.BOUNDED), None)
    if enough is None and all(verdict(fleet) == Verdict.GROWS for fleet in tried):
        return Answer(
            "no_finite_n_star",
            f"The queue grows {setting} for each of {len(tried)} fleets from {tried[0]:,} taxis, "
            f"which the trips keep busy, to {most:,}, which fill the roads.",
        )
    smaller = [fleet for fleet in tried if enough is None or fleet < enough]
    too_few = max((fleet for fleet in smaller if verdict(fleet) == Verdict.GROWS), default=0)
    if enough is None:
        return _unsettled(too_few, None, prober, scenario, setting)
    low, high = _bracket(too_few, enough, verdict, Verdict.GROWS, scenario.steady.precision)
    if _too_wide(low, high, scenario):
        return _unsettled(low, high, prober, scenario, setting)
    return _found(low, high, prober, steady, scenario, setting)


def _ladder(least: int, most: int) -> list[int]:
    """Fleets from `least` to `most`, close together at first."""
    fleets, gap = [max(least, 1)], max(1, least // 16)
    while fleets[-1] < most:
        fleets.append(min(fleets[-1] + gap, most))
        gap = min(2 * gap, max(1, (most - least) // 8))
    return fleets


def _found(
    low: int, high: int, prober: Prober, steady: SteadyState, scenario: MacroScenario, setting: str
) -> Answer:
    n_jam, congestion = _jam(high, prober, steady, scenario)
    bracket = f" (more than {low:,})" if high - low > 1 else ""
    message = f"N* = {high:,} taxis{bracket}, {setting}. {congestion}"
    return Answer("found", message, high, low, high, n_jam)


def _jam(
    n_star: int, prober: Prober, steady: SteadyState, scenario: MacroScenario
) -> tuple[int | None, str]:
    """The fleet at which the queue grows again, and a sentence about it."""

    def verdict(fleet: int) -> Verdict:
        return prober.verdict(fleet, backlog=False)

    ceiling = steady.most_taxis.sum()
    too_many = min(math.ceil(1.2 * ceiling), prober.largest_fleet)
    if too_many <= n_star or verdict(too_many) == Verdict.UNDECIDED:
        return None, "Whether congestion makes a larger fleet fail is undecided."
    if verdict(too_many) == Verdict.BOUNDED:
        stuck = f", though cars have no steady state above {ceiling:,.0f}" * (too_many > ceiling)
        return None, f"The queue stays bounded with {too_many:,} taxis too{stuck}."
    low, high = _bracket(n_star, too_many, verdict, Verdict.BOUNDED, scenario.steady.precision)
    if _too_wide(low, high, scenario):
        advice = "" if prober.is_out_of_time else " A higher steady.limit narrows that."
        between = f"somewhere from {low:,} to {high:,} taxis"
        return None, f"Congestion makes the queue grow again {between}.{advice}"
    return high, f"Congestion makes the queue grow again at {high:,} taxis (more than {low:,})."


def _bracket(
    low: int, high: int, verdict: Callable[[int], Verdict], below: Verdict, precision: float
) -> tuple[int, int]:
    """Narrow two fleets with opposite verdicts. Undecided fleets stay between them."""
    _, top = _bisect(low, high, lambda n: verdict(n) in (below, Verdict.UNDECIDED), precision)
    bottom, _ = _bisect(low, high, lambda n: n < top and verdict(n) == below, precision)
    return bottom, top


def _bisect(
    low: int, high: int, is_low: Callable[[int], bool], precision: float
) -> tuple[int, int]:
    while high - low > max(1, precision * high):
        middle = (low + high) // 2
        low, high = (middle, high) if is_low(middle) else (low, middle)
    return low, high


def _too_wide(low: int, high: int, scenario: MacroScenario) -> bool:
    return high - low > max(2, max(_WIDEST_BRACKET, 2 * scenario.steady.precision) * high)


def _unsettled(
    low: int, high: int | None, prober: Prober, scenario: MacroScenario, setting: str
) -> Answer:
    """No N*, but what is known of it. `low` is 0 if no fleet was seen to be too small."""
    known = f" The queue grows with {low:,} taxis." if low else ""
    known += f" The queue stays bounded with {high:,} taxis." if high else ""
    if prober.is_out_of_time:
        message = f"N* is not known yet, {setting}.{known}"
    else:
        message = (
            f"Runs of {scenario.steady.limit / HOUR:g} h do not show which fleets keep the queue "
            f"bounded, {setting}.{known} Raise steady.limit."
        )
    return Answer("horizon_too_short", message, None, low if high else None, high)
