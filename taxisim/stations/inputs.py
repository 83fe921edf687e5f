"""Reads the files of a scenario, once for all the runs that share them, and finds its policy."""

import functools
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from taxisim.base.arrays import Floats, Int32s
from taxisim.base.notes import Notes
from taxisim.config.reuse import shared
from taxisim.config.stations import ClustersConfig, StationPolicy, StationsScenario
from taxisim.demand.city import load_city
from taxisim.demand.day_total import day_total
from taxisim.demand.demand import Demand
from taxisim.demand.limits import within_limits
from taxisim.demand.reality_check import reality_notes, vehicle_notes
from taxisim.network.graph import Network
from taxisim.redistribution.clusters import cluster, recorded_seconds
from taxisim.redistribution.observed import observe
from taxisim.redistribution.policies import COMPUTED, floor, hm_policy
from taxisim.redistribution.records import read_records
from taxisim.redistribution.system import Stations, critical_fleet, minimum_fleet
from taxisim.stations.drivers import n_min_interval, observed_notes, width_warnings
from taxisim.stations.matrices import given_policy, given_stations

_ROUTING_STEP = 1.0
"""Streets are routed in seconds. Only the times between stations are rounded to `time_step`."""


@dataclass(frozen=True, eq=False)
class City:
    stations: Stations
    names: pa.Array
    """Each station's number from 1, or the id of its central node."""
    station_of: Int32s
    """The station of each node of `network`, or without one of each of `names`."""
    network: Network | None = None
    demand: Demand | None = None
    notes: Notes = field(default_factory=Notes)


@dataclass(frozen=True, eq=False)
class Inputs:
    city: City
    stations: Stations
    """The city's, with the scenario's time step."""
    policy: Floats
    """P."""
    notes: Notes
    interval: tuple[int, int] | None = None
    """Of n_min, if the policy is learned from records."""

    @property
    def network(self) -> Network | None:
        return self.city.network

    @property
    def demand(self) -> Demand | None:
        return self.city.demand

    @functools.cached_property
    def n_min(self) -> int | None:
        return minimum_fleet(self.stations, self.policy)

    @functools.cached_property
    def hm_n_min(self) -> int | None:
        """The n_min of Algorithm 1, by which L_UP divides."""
        return minimum_fleet(self.stations, hm_policy(self.stations))

    @functools.cached_property
    def bounds(self) -> dict[str, float]:
        found = {"busy": self.stations.busy, "floor": floor(self.stations)}
        critical = critical_fleet(self.stations, self.policy)
        return found if critical is None else found | {"hailing": critical}


def load(scenario: StationsScenario) -> Inputs:
    place = (scenario.model, scenario.stations, scenario.network, scenario.demand)
    city = shared(lambda: _city(scenario), *place)
    return shared(lambda: _inputs(city, scenario), *place, scenario.policy, scenario.time_step)


def _city(scenario: StationsScenario) -> City:
    config, roads, trips = scenario.stations, scenario.network, scenario.demand
    if config.kind == "matrices":
        stations = given_stations(config)
        numbers = np.arange(stations.count, dtype=np.int32)
        return City(stations, pa.array(numbers + 1, pa.int64()), numbers)
    assert roads is not None  # The scenario's validator sees to both.
    assert trips is not None
    network, demand = load_city(roads, trips)
    start = demand.start_time or 0.0
    demand = within_limits(demand, trips, network, roads.routing, _ROUTING_STEP, start)
    clusters = cluster(config, network, demand, _ROUTING_STEP, roads.routing)
    stations, zones = clusters.stations, clusters.zones
    notes = network.notes + demand.notes + day_total(demand, trips)
    notes += _assumed(config, network, demand, zones.count)
    if config.times == "recorded":
        stations = replace(stations, seconds=recorded_seconds(clusters, demand) * roads.slowdown)
        notes += vehicle_notes(demand)
    else:
        notes += reality_notes(roads, network, demand, _ROUTING_STEP, network.period_at(start))
    if clusters.unseen:
        notes.details.append(
            f"{clusters.unseen:,} of the {zones.count**2:,} pairs of stations have no trip, and "
            "take the time from centre to centre."
        )
    return City(stations, network.ids.take(zones.centre), zones.zone_of, network, demand, notes)


def _assumed(config: ClustersConfig, network: Network, demand: Demand, count: int) -> Notes:
    notes = Notes()
    if count < config.count:
        notes.warnings.append(
            f"The demand has room for only {count} of the {config.count} stations."
        )
    if demand.period is not None:
        notes.summary.append("The station model draws requests at the demand's mean rate.")
    if config.times == "network" and len(network.period_starts) > 1:
        notes.warnings.append(
            "Travel times change over the day, but the station model keeps those of the start."
        )
    return notes


def _inputs(city: City, scenario: StationsScenario) -> Inputs:
    config = scenario.policy
    stations = replace(city.stations, time_step=scenario.time_step)
    if config.redistribution == "observed":
        return _observed(city, stations, config)
    if config.redistribution == "matrix" and config.matrix is not None:
        policy = given_policy(config.matrix, stations)
    else:
        policy = COMPUTED[config.redistribution](stations)
    return Inputs(city, stations, policy, city.notes)


def _observed(city: City, stations: Stations, config: StationPolicy) -> Inputs:
    places, is_demand = city.network.ids if city.network else city.names, config.trips is None
    records = read_records(config, "policy", places, city.station_of, city.demand)
    observed = observe(stations, records, config.max_gap)
    rate = city.notes.facts["recorded_rate"] if is_demand else None
    interval = n_min_interval(observed, is_demand)
    notes = city.notes + observed_notes(observed, city.names, rate)
    notes.warnings += width_warnings(interval)
    return Inputs(city, stations, observed.policy, notes, interval)
