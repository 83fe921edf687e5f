"""What a run costs at the config's prices, from the warm-up to the horizon."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from taxisim.agents.run.inputs import Inputs
from taxisim.agents.run.service import city_clock
from taxisim.agents.run.simulation import Simulation
from taxisim.agents.run.timetable import Timetable
from taxisim.agents.vehicles.duties import OFF
from taxisim.agents.vehicles.roster import roster_of
from taxisim.agents.vehicles.types import type_numbers
from taxisim.base.arrays import Floats
from taxisim.base.errors import SettingError
from taxisim.config.agents import AgentsScenario
from taxisim.config.prices import PARTS
from taxisim.config.units import DAY
from taxisim.model.clock import Clock
from taxisim.model.columns import ratio
from taxisim.model.service import HOUR

_NEARLY = 120.0
"""Seconds by which a file's trips may fall short of whole days."""
UNITS = {
    "currency": " ".join(["cost cost_per_ride subsidy_per_ride", *(f"cost_{p}" for p in PARTS)]),
    "currency/day": "cost_per_day",
    "currency/h": "takings_per_hour",
    "h": "paid_hours",
}


def cost_measures(
    run: Simulation, summary: Mapping[str, Any], seconds_at_work: float
) -> dict[str, float | None]:
    """A part is None if it has no price, or if the fleet has nothing of the kind."""
    inputs, scenario, rides = run.inputs, run.scenario, summary["picked_up"]
    if (prices := scenario.prices) is None:
        return {}
    days, kwh = (
        days_counted(scenario, city_clock(inputs.demand, scenario)),
        summary.get("energy_used"),
    )
    hours = _paid_seconds(run, days, summary.get("overtime", 0), seconds_at_work) / HOUR
    km = 0 * hours if run.metres is None else run.metres / 1000
    plugs = None if inputs.sites is None else float(inputs.sites.plugs.sum()) * days
    parts = {
        "vehicles": _by_type(scenario, "vehicle_day", np.full(len(hours), days)),
        "distance": _by_type(scenario, "km", km),
        "drivers": _by_type(scenario, "driver_hour", hours),
        "energy": None if kwh is None or prices.kwh is None else kwh * prices.kwh,
        "plugs": None if plugs is None or prices.plug_day is None else plugs * prices.plug_day,
    }
    cost = sum(filter(None, parts.values()), 0.0)
    found = {
        "cost": cost,
        "cost_per_day": ratio(cost, days),
        "cost_per_ride": ratio(cost, rides),
        **{f"cost_{name}": part for name, part in parts.items()},
        "paid_hours": float(hours.sum()),
    }
    if prices.fare is not None:
        takings = prices.fare * rides
        found["subsidy_per_ride"] = ratio(cost - takings, rides)
        found["takings_per_hour"] = ratio(takings, hours.sum())
    return found


def _paid_seconds(run: Simulation, days: float, overtime: float, at_work: float) -> Floats:
    """By taxi. Time beyond the timetable is shared out in proportion to that within it.

    Whole days pay for whole duties, though the last may outlast the horizon.
    """
    scenario, roster = run.scenario, roster_of(run.scenario.fleet)
    if roster and days == round(days):
        lengths = [sum(d.times[-1] - d.times[0] for d in own) for own in roster.vehicles.values()]
        seconds = days * np.array(lengths)
    else:
        timetable = Timetable(scenario, run.inputs.network, run.inputs.demand)
        step, seconds = scenario.steps(scenario.warmup), np.zeros(scenario.fleet.size or 0)
        while step < run.world.now:
            until = min(timetable.next_change(step), run.world.now)
            seconds += (timetable.spells_at(step) != OFF) * (until - step) * scenario.time_step
            step = until
    paid = seconds.sum() + overtime if roster else at_work
    return np.asarray(seconds * paid / (seconds.sum() or 1))


def days_counted(scenario: AgentsScenario, clock: Clock) -> float:
    """How many days of service the run stands for. Only the opening hours count.

    A day on which the clock changes is one day.
    """
    first, last = (scenario.steps(time) for time in (scenario.warmup, scenario.horizon))
    hours = scenario.service.open_hours if scenario.steady_hour is None else None
    times = np.append(clock.period_starts(HOUR, scenario), last) * float(scenario.time_step)
    skipped = [
        (clock.time_of_day(np.array([when]))[0] - change, change)
        for when, change in clock.changes
        if first < when / scenario.time_step < last
    ]
    spans = [*zip(clock.time_of_day(times[:-1]), np.diff(times), strict=True), *skipped]
    seconds = sum(hours.seconds_open(*span) if hours else span[1] for span in spans)
    day = hours.length if hours else DAY
    whole = round(seconds / day)
    return float(whole if whole and abs(seconds - whole * day) < _NEARLY else seconds / day)


def _by_type(scenario: AgentsScenario, key: str, amounts: Floats) -> float | None:
    each = [getattr(prices, key) for prices in scenario.prices_by_type.values()]
    return None if None in each else float(np.array(each)[type_numbers(scenario.fleet)] @ amounts)


def require_lengths(inputs: Inputs, scenario: AgentsScenario) -> None:
    if inputs.network.metres is None and any(p.km for p in scenario.prices_by_type.values()):
        is_lattice = scenario.network.kind == "lattice"
        way_out = "Set network.spacing" if is_lattice else "Give each street a length"
        problem = f"needs lengths, which the network does not have. {way_out}, or remove the price."
        raise SettingError("prices.km", problem)
