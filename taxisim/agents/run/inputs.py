"""Reads the files of a scenario, once for all the runs that share them."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from taxisim.agents.chargers.setup import sites_for
from taxisim.agents.chargers.sites import Sites
from taxisim.agents.idle import cruising_for
from taxisim.agents.idle.forecast.history import ForecastInputs, forecast_inputs, shortest_promise
from taxisim.agents.idle.learned.checks import values_for
from taxisim.agents.idle.learned.moves import learned_forecast
from taxisim.agents.idle.learned.table import ValueTable
from taxisim.agents.idle.rows import turn_probabilities
from taxisim.agents.kernel.state import Cruising
from taxisim.agents.stops.reach import Reach, reach_notes, reach_of
from taxisim.agents.stops.walks import Walks, walks_for
from taxisim.agents.vehicles.starts import Starts, starts_for
from taxisim.agents.vehicles.types import needs_of, require_fitting_types
from taxisim.base.arrays import Floats
from taxisim.base.notes import Notes
from taxisim.config.agents import AgentsScenario
from taxisim.config.reuse import keeping, shared
from taxisim.demand.arrivals import with_room_to_arrive
from taxisim.demand.city import load_city
from taxisim.demand.demand import Demand
from taxisim.demand.limits import within_limits
from taxisim.demand.opening import within_hours
from taxisim.demand.reality_check import reality_notes
from taxisim.demand.start_time import start_time
from taxisim.network.graph import Network
from taxisim.network.zones import Zones, partition


@dataclass(frozen=True, eq=False)
class Inputs:
    network: Network
    demand: Demand
    starts: Starts
    cruising: Cruising
    zones: Zones | None
    """For `idle: rebalance`."""
    reality_check: Callable[[], Notes] = Notes
    """Comparing with recorded durations needs routing, so it waits until the notes are wanted."""
    forecast: ForecastInputs | None = None
    """For `idle: forecast`."""
    walks: Walks | None = None
    """If there are stops."""
    stop_notes: Notes = field(default_factory=Notes)
    values: ValueTable | None = None
    sites: Sites | None = None
    """If there are batteries."""

    @functools.cached_property
    def notes(self) -> Notes:
        own = self.stop_notes + (self.sites.notes if self.sites else Notes())
        return self.network.notes + self.demand.notes + own + self.reality_check()

    @functools.cached_property
    def reach(self) -> Reach:
        return reach_of(self.walks, self.network, self.demand) if self.walks else Reach()

    def share_riding(self, scenario: AgentsScenario) -> float:
        """Of the demand. With stops, some requests never reach the fleet."""
        is_drawn = self.demand.marked_wheelchairs is None
        walking = 1 - scenario.riders.wheelchair_share * is_drawn
        return 1 - walking * (self.reach.no_stop + self.reach.same_stop)

    @property
    def turns(self) -> Floats | None:
        """The probability of each edge, if vacant taxis draw their turns from a table."""
        return turn_probabilities(self.cruising, self.network)


def _city(scenario: AgentsScenario) -> tuple[Network, Demand]:
    config, hours = scenario.demand, scenario.service.open_hours
    by_own_clock = hours if scenario.start_time is None else None
    network, demand = load_city(scenario.network, config, by_own_clock)
    start = start_time(scenario, demand)
    demand = within_limits(
        demand, config, network, scenario.network.routing, scenario.time_step, start
    )
    is_whole_run = hours is not None and scenario.horizon - scenario.warmup <= hours.length
    demand = within_hours(demand, hours, start, config.scale != 1 or is_whole_run)
    return network, with_room_to_arrive(demand, scenario)


def load(scenario: AgentsScenario) -> Inputs:
    inputs = _without_sites(scenario)
    if not scenario.fleet.is_electric:
        return inputs
    sites = sites_for(scenario, inputs.network, inputs.demand)
    return shared(lambda: keeping(replace(inputs, sites=sites), inputs), id(inputs), id(sites))


def _without_sites(scenario: AgentsScenario) -> Inputs:
    fleet, policy = scenario.fleet, scenario.policy
    city = (scenario.network, scenario.demand)
    network, demand = _city(scenario)
    walks, values = walks_for(scenario.stops, network), values_for(scenario, network)
    require_fitting_types(
        fleet, needs_of(demand, scenario) if fleet.types else {(demand.largest_party, False)}
    )
    idle = (policy.idle, *(getattr(policy, key) for key in policy.idle_policy.keys))
    promise = shortest_promise(scenario) if policy.uses("forecast") else None
    zone_count = policy.rebalance.zones if policy.uses("rebalance") else 0

    def build() -> Inputs:
        starts = starts_for(fleet, network, demand)
        zones = partition(network, demand.origins, zone_count) if zone_count else None
        cruising = cruising_for(scenario, network, demand)
        check = functools.partial(
            reality_notes, scenario.network, network, demand, scenario.time_step
        )
        known = (
            learned_forecast(scenario, network, demand, values)
            if values and policy.idle == "learned"
            else forecast_inputs(scenario, network, demand)
        )
        inputs = Inputs(network, demand, starts, cruising, zones, check, known, walks)
        stops = walks.notes + reach_notes(inputs.reach, scenario.stops) if walks else Notes()
        return replace(inputs, values=values, stop_notes=starts.notes + stops)

    return shared(
        build,
        *city,
        id(demand),
        scenario.stops,
        fleet.start,
        fleet.start_path,
        fleet.depots,
        idle,
        (policy.values, scenario.turns_by_values),
        promise,
        scenario.time_step,
    )
