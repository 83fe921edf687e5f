"""Whether values suit a run: its network, its policy, and the days that they were learned from."""

import datetime as dt
import hashlib
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from taxisim.agents.idle.learned.table import Seen, Streets, ValueTable, read_values
from taxisim.base.arrays import Int64s, digest, spread
from taxisim.base.errors import InputError, SettingError
from taxisim.base.wording import listed
from taxisim.config.agents import AgentsScenario, Forecast
from taxisim.config.reuse import shared
from taxisim.config.units import DAY
from taxisim.demand.demand import Demand
from taxisim.demand.patterns import Trips
from taxisim.demand.start_time import start_time
from taxisim.network.graph import Network

KEY = "policy.values"
_EDGES, _TRIPS_A_DAY = 256, 96
_OTHER_STREETS, _OTHER_SPEEDS = 0.2, 0.05
"""The median edge's time differs by so much: beyond a common factor, and in all."""
_SAME_TRIPS, _FEWEST_TRIPS = 0.9, 3
_OTHER_FLEET = 1.25
_CHECK_SUMS = 65_521
_FIRST_REAL_DAY = 366
_EPOCH = dt.date(1970, 1, 1)


def streets_of(network: Network) -> Streets:
    ids = hashlib.sha256(repr([*map(str, network.ids.to_pylist())]).encode()).hexdigest()
    edges = spread(range(len(network.tail)), _EDGES)
    return Streets(
        digest=ids[:32] + digest(network.tail, network.head)[:32],
        nodes=network.node_count,
        seconds=np.maximum(network.seconds[:, edges].mean(axis=0), 0.1).round(2).tolist(),
        geographic=network.geographic,
    )


def seen_in(demands: Sequence[Demand]) -> Seen:
    marks = [spread(day.tolist(), _TRIPS_A_DAY) for each in demands for day in _marks(each)]
    return Seen(dates=sorted(set().union(*map(_dates, demands))), marks=marks)


def _marks(demand: Demand) -> list[Int64s]:
    """For each day that has trips, in ascending order."""
    trips, start = demand.counted.pattern, demand.counted.start_time or 0.0
    if not isinstance(trips, Trips):
        return []
    day, second = np.divmod(np.rint(start + trips.time).astype(np.int64), int(DAY))
    places = (trips.origin.astype(np.int64) * 40_503 + trips.destination) % _CHECK_SUMS
    return [np.sort((second * _CHECK_SUMS + places)[day == each]) for each in np.unique(day)]


def _dates(demand: Demand) -> set[str]:
    trips, start = demand.counted.pattern, demand.counted.recorded_from
    if demand.days or not isinstance(trips, Trips) or (start or 0) < _FIRST_REAL_DAY * DAY:
        return {day.date for day in demand.days}
    days = np.unique((trips.time + (start or 0)) // DAY).tolist()
    return {str(_EPOCH + dt.timedelta(day)) for day in days}


def foresight(table: ValueTable, demand: Demand) -> str | None:
    """What the values know of this demand in advance, if anything."""
    if dates := sorted(_dates(demand) & set(table.about.seen.dates)):
        return listed(dates)
    for own, marks in itertools.product(_marks(demand), map(np.array, table.about.seen.marks)):
        within = marks[(marks >= own[0]) & (marks <= own[-1])]
        is_found = own[own.searchsorted(within)] == within
        if len(within) >= _FEWEST_TRIPS and is_found.mean() >= _SAME_TRIPS:
            return "the very trips that are run"
    return None


def require_a_use(scenario: AgentsScenario) -> None:
    """Of values, wherever they come from."""
    policy = scenario.policy
    if not policy.select_riders:
        return
    if not policy.inserts:
        problem = "takes policy.dispatch: insertion or reassignment."
    elif policy.on_booking:
        problem = "cannot be used with policy.notice: on_booking, whose plans reach hours ahead."
    elif math.isinf(min(scenario.riders.max_wait, scenario.sharing.max_delay)):
        problem = "refuses riders, so it takes riders.max_wait or sharing.max_delay."
    else:
        return
    raise SettingError("policy.select_riders", problem)


def values_for(scenario: AgentsScenario, network: Network) -> ValueTable | None:
    policy, path = scenario.policy, scenario.policy.values
    require_a_use(scenario)
    if path is None:
        if policy.idle == "learned" or policy.select_riders:
            key = "policy.idle" if policy.idle == "learned" else "policy.select_riders"
            raise SettingError(key, f"needs {KEY}, the file that `taxisim learn` writes.")
        return None
    if policy.idle != "learned" and not policy.inserts_by_values:
        problem = "is used only by policy.idle: learned, and by insertion without `on_booking`."
        raise SettingError(KEY, problem)
    table = shared(lambda: _read(scenario, network), "values", path, id(network))
    if scenario.turns_by_values and not table.about.hails:
        raise SettingError(KEY, "was learned for booking, but riders hail here. Learn anew.")
    return table


def _read(scenario: AgentsScenario, network: Network) -> ValueTable:
    assert scenario.policy.values is not None
    try:
        table, nodes = read_values(scenario.policy.values)
    except InputError as error:
        raise SettingError(KEY, str(error)) from None
    own, then = streets_of(network), table.about.streets
    if own.digest != then.digest or nodes["node"].to_pylist() != network.ids.to_pylist():
        differs = f"other nodes or streets ({then.nodes:,} nodes, where this has {own.nodes:,})"
    elif np.median(np.abs((by := _slower_by(table, network)) - np.median(by))) > _OTHER_STREETS:
        differs = "the same streets but quite other travel times"
    else:
        return table
    problem = f"was learned on another network, with {differs}. Run `taxisim learn` on this one."
    raise SettingError(KEY, problem)


def _slower_by(table: ValueTable, network: Network) -> np.ndarray:
    return np.asarray(np.log(np.divide(streets_of(network).seconds, table.about.streets.seconds)))


def value_warnings(
    table: ValueTable | None, scenario: AgentsScenario, demand: Demand
) -> Iterator[str]:
    """What has to be read with every result."""
    if table and (known := foresight(table, demand)):
        yield (
            f"{KEY} was learned from {known}. That is foresight, which no operator has, so the "
            "result may be too good. Run other days than those that were learned from."
        )
    if scenario.policy.select_riders:
        yield (
            "policy.select_riders refuses riders who could be served, mostly on long trips. Read "
            "the count of riders beside `rider_hours` and the table trip_lengths."
        )


def mismatches(
    table: ValueTable | None, scenario: AgentsScenario, network: Network, demand: Demand
) -> Iterator[str]:
    """Said of a config, and not of the other fleets and what-ifs that a search tries."""
    if table is None:
        return
    about, anew = table.about, "Learning anew may do better."
    if np.median(np.abs(_slower_by(table, network))) > _OTHER_SPEEDS:
        yield f"{KEY} was learned with other travel times. {anew}"
    if about.hails and scenario.hailing_share == 0:
        yield f"{KEY} was learned for hailing, but riders book here. {anew}"
    elif about.selects != scenario.policy.select_riders:
        yield f"{KEY} was learned {'with' if about.selects else 'without'} select_riders. {anew}"
    if scenario.turns_by_values and scenario.policy.forecast != Forecast():
        yield "policy.forecast has no effect where riders hail."
    end = min(scenario.horizon, demand.window or math.inf, scenario.warmup + DAY)
    times = np.arange(max(scenario.warmup, demand.lead_in) + 1, end - 1, table.slot / 2)
    clock = start_time(scenario, demand) + times + demand.clock_shift(times)
    if not all(about.days[table.slot_at(time)] for time in clock):
        yield f"{KEY} knows nothing of some of the run's times of day. Learn from those too."
    size = scenario.fleet.size or about.fleet_size
    if not 1 / _OTHER_FLEET <= size / about.fleet_size <= _OTHER_FLEET:
        yield (
            f"{KEY} was learned with {about.fleet_size:,} taxis, and says little of what a taxi is "
            "worth in a much larger or smaller fleet."
        )
