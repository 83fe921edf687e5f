"""What `plan` makes of a config before it searches: the scenario, its hours, and its terms."""

import math
from typing import Any, NamedTuple

import numpy as np

from taxisim.analysis.plan.bench import Tried
from taxisim.analysis.plan.program import Terms
from taxisim.analysis.plan.response import Response
from taxisim.analysis.plan.roster import types_to_choose_from
from taxisim.analysis.plan.shapes import Shapes
from taxisim.analysis.service.means import mean_table, on_duty
from taxisim.base.arrays import Bools, Floats
from taxisim.base.errors import SettingError
from taxisim.base.feedback import log
from taxisim.base.wording import clock, duration
from taxisim.config.agents import AgentsScenario
from taxisim.config.base import Scenario
from taxisim.config.hours import OpenHours
from taxisim.config.units import DAY
from taxisim.model.clock import Clock
from taxisim.model.days import days_of, on_day
from taxisim.model.interface import model_of
from taxisim.model.service import HOUR
from taxisim.runner.runner import Runner

_LONGEST_RUN, _CLOSED_FROM = 14 * DAY, 2 * HOUR
_DRIVING_THAT_STAYS = 0.7
"""A vehicle's hour more or less changes the driving little, as the rides are the same."""
_TIE_BREAK = 1e-4
_POWER_OF_SEATS = 0.15
_USE_TO_OTHERS = 0.1
"""A vehicle that a rider does not fit into still takes other riders off those that they do."""


class Setting(NamedTuple):
    scenario: AgentsScenario
    window: str | None
    """If the runs cover only part of a day: that part, which is now the opening hours."""
    has_idle_wage: bool
    """Whether the config has a price for drivers, but no drivers."""


def require_plannable(scenario: Scenario) -> None:
    if not isinstance(scenario, AgentsScenario):
        raise SettingError(
            "model", "has no vehicle types, duties or prices. `plan` needs `agents`."
        )
    if scenario.prices is None:
        example = "prices: {currency: EUR, vehicle_day: 60, km: 0.2, driver_hour: 28}"
        problem = f"`plan` needs your prices, as in {example}. taxisim has none of its own."
        raise SettingError("prices", problem)
    if scenario.drivers and any(p.driver_hour is None for p in scenario.prices_by_type.values()):
        raise SettingError("prices.driver_hour", "is needed to plan the duties of `drivers`.")
    if scenario.service.share == 1:
        problem = "No number of runs can prove that no rider is ever late. Take 99% or 99.9%."
        raise SettingError("service.share", problem)
    if scenario.steady_hour is not None:
        raise SettingError("steady_hour", "stops the clock, and `plan` is for a day. Remove it.")


def setting_for(runner: Runner, written: AgentsScenario) -> Setting:
    for key in ("schedule", "duties"):
        if getattr(written.fleet, key):
            log.info("The duties are planned anew, so the config's fleet.%s is not used.", key)
            written = written.changed({f"fleet.{key}": None})
    scenario = _of_any_size(written)
    has_idle_wage = not scenario.drivers and any(
        prices.driver_hour for prices in scenario.prices_by_type.values()
    )
    if has_idle_wage:
        scenario = without_wages(scenario)
        if not any(p.vehicle_day or p.km or p.kwh for p in scenario.prices_by_type.values()):
            problem = "is the only price, but without `drivers` the vehicles drive themselves."
            raise SettingError("prices.driver_hour", f"{problem} Add drivers: {{longest: 8 h}}.")
    window = _part_of_a_day(runner, scenario)
    return Setting(
        scenario.changed({"service.hours": window} if window else {}), window, has_idle_wage
    )


def _of_any_size(scenario: AgentsScenario) -> AgentsScenario:
    """If the counts make up the whole fleet, a larger one has no vehicles of the type `taxi`."""
    fleet, changes = scenario.fleet, {"fleet.size": None}
    if fleet.size != fleet.counted or any(each.share for each in fleet.types.values()):
        return scenario.changed(changes)
    name = max(fleet.types, key=lambda name: fleet.types[name].count or 0)
    rest = fleet.types[name].model_copy(update={"count": None, "share": 1.0})
    return scenario.changed({**changes, "fleet.types": fleet.types | {name: rest}})


def without_wages(scenario: AgentsScenario) -> AgentsScenario:
    types = {
        name: each.model_copy(
            update={"prices": each.prices.model_copy(update={"driver_hour": None})}
        )
        if each.prices
        else each
        for name, each in scenario.fleet.types.items()
    }
    return scenario.changed(
        {"prices.driver_hour": None, **({"fleet.types": types} if types else {})}
    )


def _part_of_a_day(runner: Runner, scenario: AgentsScenario) -> str | None:
    """None if a run covers all the opening hours."""
    inputs: Any = runner.inputs(scenario)[0]
    days = [on_day(scenario, day) for day in days_of(inputs, scenario)[:2]]
    inputs, settled = max(map(runner.inputs, days or [scenario]), key=lambda pair: pair[1].horizon)
    model: Any = model_of(settled)
    city, counted = model.clock_of(inputs, settled) or Clock(), settled.horizon - settled.warmup
    if counted > _LONGEST_RUN:
        problem = f"is {duration(counted)}, and `plan` is for a day. Take 24 h, or demand.days."
        raise SettingError("horizon", problem)
    if city.window < settled.horizon and city.window % DAY > 1:
        raise SettingError(
            "demand.repeat", "sets the clock back within a day. Remove it for `plan`."
        )
    start, service = float(city.time_of_day(np.array([settled.warmup]))[0]), scenario.service
    hours, length = service.open_hours, service.seconds_open(start, counted)
    if length > (hours.length if hours else DAY) - 60:
        return None
    start = start if hours is None or hours.is_open(start) else hours.opens
    if inputs.demand.keeps_total or not length or service.seconds_open(start, length) < length - 1:
        raise SettingError("horizon", "covers only part of the day's service. Set it to 24 h.")
    window = OpenHours(start // 60 * 60, math.ceil((start + length) / 60 - 1e-6) * 60 % DAY)
    return f"{clock(window.opens)}-{clock(window.closes)}"


def needed_slots(requests: Floats, step: float, open_count: int | None) -> Bools:
    """All the opening hours. Without any, all but long stretches in which nobody asks."""
    if open_count is not None:
        return np.arange(len(requests)) < open_count
    turns = range(math.ceil(_CLOSED_FROM / step))
    starts_closed = ~np.any([np.roll(requests > 0, -n) for n in turns], axis=0)
    return np.asarray(~np.any([np.roll(starts_closed, n) for n in turns], axis=0))


def terms_for(
    scenario: AgentsScenario, shapes: Shapes, needs: set[tuple[int, bool]], km_an_hour: float
) -> Terms:
    """`needs` are the sizes of the parties, each with whether it has a wheelchair."""
    assert scenario.prices is not None
    types = types_to_choose_from(scenario).values()
    each = [(kind, scenario.prices.for_type(kind.prices)) for kind in types]
    vehicle = np.array([prices.vehicle_day or 0.0 for _, prices in each])
    km = np.array([(p.km or 0) + (p.kwh or 0) * (kind.consumption or 0) for kind, p in each])
    hour = np.array([(p.driver_hour or 0) + (p.kwh or 0) * (k.steady_draw or 0) for k, p in each])
    hour = hour + km_an_hour * (km - _DRIVING_THAT_STAYS * km.min())
    places = np.array([kind.wheelchairs for kind in types])
    least = _TIE_BREAK * (max(vehicle.max(), hour.max()) or 1)

    def fitting(party: int, has_wheelchair: bool) -> Bools:
        return np.array(
            [party <= (t.seats or 0) and has_wheelchair <= t.wheelchairs for t in types]
        )

    always = [
        fitting(1, has_wheelchair) for has_wheelchair in sorted({chair for _, chair in needs})
    ]
    ever = [fitting(*need) for need in sorted(needs)]
    return Terms(shapes, vehicle + least, hour + least * (1 + places), always, ever)


def first_responses(
    scenario: AgentsScenario, ample: Tried, has_wheelchairs: bool
) -> list[Response]:
    """From the vehicles that were at work in a plan with plenty of them."""
    shapes, types = ample.roster.shapes, list(types_to_choose_from(scenario).values())
    periods = mean_table([run.trial for run in ample.runs[:8]], "periods")
    slots = shapes.slots.at(np.array([period["time_of_day"] for period in periods]))
    working = np.zeros(shapes.slots.count)
    np.maximum.at(working, slots, [on_duty(p) - p["vacant"] - p.get("break", 0) for p in periods])
    requests, lost = ample.by_slot[:, 0].sum(axis=1), ample.mean("mean_travel") / 2 + 1
    seats = np.array([each.seats or 1 for each in types])
    groups = [(1.0, (seats / seats.max()) ** (_POWER_OF_SEATS * scenario.sharing.p_s))]
    if has_wheelchairs:
        worth = np.array([1.0 if each.wheelchairs else _USE_TO_OTHERS for each in types])
        groups.append((1.0 if worth.min() == 1 else requests[1] / requests[0], worth))
    return [
        Response.first(shapes, share * working + np.sqrt(share * working) + 0.5, worth, lost)
        for share, worth in groups
    ]
