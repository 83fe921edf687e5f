"""What the forecast knows before a run: its zones, and the requests of other days."""

import filecmp
from dataclasses import dataclass, replace

import numpy as np

from taxisim.agents.idle.forecast.zones import Layout, layout_for
from taxisim.base.arrays import Floats, Int64s, digest
from taxisim.base.errors import InputError, SettingError
from taxisim.config.agents import AgentsScenario, History
from taxisim.config.demand import TripsConfig, parse_moment
from taxisim.config.reuse import keeping, shared
from taxisim.config.units import DAY
from taxisim.demand.build import load_demand
from taxisim.demand.city import all_trips
from taxisim.demand.days import days_before, whole_file
from taxisim.demand.demand import Demand
from taxisim.demand.patterns import Trips
from taxisim.demand.trips import DatedTrips
from taxisim.network.graph import Network

SLOT = 900.0
"""The history is counted by quarters of an hour."""
_SLOTS = round(DAY / SLOT)
_KEY = "policy.forecast.history"


@dataclass(frozen=True, eq=False)
class ForecastInputs:
    layout: Layout
    usual: Floats
    """(slots, zones): the history's requests a second, by time of day."""
    days: Floats
    """By slot: how many days the history has of it."""
    warnings: tuple[str, ...] = ()


def shortest_promise(scenario: AgentsScenario) -> float:
    limits = scenario.riders.max_wait, scenario.sharing.max_delay, scenario.policy.aim
    return min(scenario.service.wait, *limits)


def forecast_inputs(
    scenario: AgentsScenario, network: Network, demand: Demand, usual: Floats | None = None
) -> ForecastInputs | None:
    """`usual` has the requests of other days by node, if they have been learned."""
    if not scenario.policy.uses("forecast") or scenario.turns_by_values:
        return None
    config, promise = scenario.policy.forecast, shortest_promise(scenario)
    settings = "forecast", id(network), promise, config.zones, digest(usual)
    layout = shared(lambda: layout_for(network, promise, config.zones, usual), *settings)
    without = ForecastInputs(layout, np.zeros((_SLOTS, layout.zones.count)), np.zeros(_SLOTS))
    if config.history is None:
        return without
    try:
        source = _source(config.history, scenario)
        if not demand.days:
            return _from_window(source, layout, scenario, network, demand)
        file = all_trips(source, network, scenario.network)
    except InputError as error:
        if isinstance(error, SettingError) and error.key == _KEY:
            raise
        raise SettingError(_KEY, f"cannot be read as the demand's trips are: {error}") from None
    return keeping(_from_earlier_days(source, file, without, demand.days[-1].date), file)


def _source(config: History | str, scenario: AgentsScenario) -> TripsConfig:
    """It is read as the demand's own trips are."""
    own, keys = scenario.demand, {} if isinstance(config, str) else dict(config, more_paths=())
    base = own if isinstance(own, TripsConfig) else TripsConfig(kind="trips", path=keys["path"])
    whole = {"rate": None, "profile": None, "repeat": False, "fold_days": False}
    return whole_file(base).model_copy(update=whole | keys)


def _from_earlier_days(
    source: TripsConfig, file: DatedTrips, without: ForecastInputs, date: str
) -> ForecastInputs:
    ends = [parse_moment(end).kind for end in (source.start, source.end) if end]
    if not file.has_dates or any(kind != "date" for kind in ends):
        problem = "needs dates beside demand.days, in its file and in its `start` and `end`."
        raise SettingError(_KEY, problem)
    if history := days_before(source, file, date):
        return _counted(history, without.layout)
    said = f"{_KEY} has no day before {date}, so the forecast does without it on that day."
    return replace(without, warnings=(said,))


def _from_window(
    source: TripsConfig, layout: Layout, scenario: AgentsScenario, network: Network, demand: Demand
) -> ForecastInputs:
    history, own = load_demand(source, network), scenario.demand
    is_same_file = isinstance(own, TripsConfig) and filecmp.cmp(own.path, source.path, False)
    if is_same_file and demand.window is not None and _overlap(history, demand.counted):
        problem = "holds trips that are simulated. Choose other days of it with `start` and `end`."
        raise SettingError(_KEY, problem)
    known, start = _counted(history, layout), demand.recorded_from or 0.0
    if DAY < start < (history.recorded_from or 0.0) + (history.window or 0.0) - DAY:
        said = f"{_KEY} has trips of later days than the run's, which no operator would know."
        return replace(known, warnings=(said,))
    return known


def _counted(history: Demand, layout: Layout) -> ForecastInputs:
    assert isinstance(history.pattern, Trips)
    start, zones = history.start_time or 0.0, layout.zones
    counts = np.zeros((_SLOTS, zones.count))
    slots = _slot_at(history, start, history.pattern.time)
    np.add.at(counts, (slots, zones.zone_of[history.pattern.origin]), 1)
    minutes = np.arange(0, history.window or 0, 60, dtype=float)
    days = np.bincount(_slot_at(history, start, minutes), minlength=_SLOTS) * 60 / SLOT
    days *= max(1, len(history.days))
    return ForecastInputs(layout, counts / (np.maximum(days, 1e-9)[:, None] * SLOT), days)


def _slot_at(history: Demand, start: float, times: Floats) -> Int64s:
    return np.asarray((start + times + history.clock_shift(times)) % DAY // SLOT, np.int64)


def _overlap(one: Demand, other: Demand) -> bool:
    """Of two windows of one file. Days that are folded onto one clock take in the whole file."""
    if one.recorded_from is None or other.recorded_from is None:
        return True
    after = other.recorded_from - one.recorded_from
    return -(other.window or 0) < after < (one.window or 0)
