"""The driving that the demand asks for, over time. Each trip has the travel times of its hour."""

import weakref
from dataclasses import dataclass

import numpy as np

from taxisim.base.arrays import Floats, Int64s
from taxisim.base.cores import on_cores
from taxisim.config.agents import AgentsScenario
from taxisim.config.units import DAY
from taxisim.demand.demand import Demand
from taxisim.demand.patterns import Trips
from taxisim.demand.requests import Sampler
from taxisim.demand.start_time import start_time
from taxisim.network.graph import Network
from taxisim.network.routing import Routes, prepare_routes, travel_times
from taxisim.theory.trip_times import mean_trip

HOUR = 3600.0

_MOST_NODES_FOR_EXACT_MEAN = 12_000
_SAMPLED_TRIPS = 200_000
_MEAN_STEPS = weakref.WeakKeyDictionary[Demand, dict[tuple[float, str, str], tuple[float, bool]]]()


@dataclass(frozen=True, eq=False)
class Workload:
    """Time is cut into spans at every full hour, and wherever the rate or travel times change."""

    cuts: Floats
    """(spans + 1): seconds from the start of a run."""
    clock: Floats
    """The time of day at which each span starts."""
    periods: Int64s
    """The network's period in each span."""
    requests: Floats
    riding: Floats
    """The direct times of each span's requests, summed, in seconds."""
    is_exact: bool
    """False if the direct times are those of a sample."""

    @property
    def mean_trip(self) -> float:
        return float(self.riding.sum() / self.requests.sum())

    @property
    def busy(self) -> float:
        """The mean number of taxis with a rider."""
        return float(self.riding.sum() / self.cuts[-1])

    def shares_by_period(self) -> dict[int, float]:
        """The share of the requests in each period that has any."""
        shares = np.bincount(self.periods, self.requests) / self.requests.sum()
        return {period: float(shares[period]) for period in np.flatnonzero(shares).tolist()}


def workload(
    network: Network, demand: Demand, scenario: AgentsScenario, seconds: float = DAY
) -> Workload:
    """Of all replayed trips, or else of the first `seconds` of a run."""
    start = start_time(scenario, demand)
    cuts = _cuts(network, demand, start, demand.window or seconds)
    clock = (start + cuts[:-1] + demand.clock_shift(cuts[:-1])) % DAY
    periods = np.array([network.period_at(time + 1e-6) for time in clock])
    if isinstance(trips := demand.pattern, Trips) and demand.window is not None:
        span = np.searchsorted(cuts[1:-1], trips.time, side="right")
        steps = direct_steps(network, scenario, trips, periods[span])
        requests, riding = (
            np.bincount(span, weights, len(periods)) * demand.rate * demand.window / len(span)
            for weights in (None, steps * scenario.time_step)
        )
        return Workload(cuts, clock, periods, requests, riding, is_exact=True)
    requests = demand.rate * np.diff(cuts)
    if profile := demand.profile:
        requests = demand.rate / profile.mean * np.diff([profile.total(start + t) for t in cuts])
    first = network.period_at(start)
    means = {p: _mean_steps(network, demand, scenario, p, first) for p in set(periods.tolist())}
    riding = requests * [means[period][0] * scenario.time_step for period in periods.tolist()]
    return Workload(
        cuts, clock, periods, requests, riding, all(exact for _, exact in means.values())
    )


def routes_in(network: Network, scenario: AgentsScenario, period: int) -> Routes:
    graph = network.graph(scenario.time_step, period)
    return prepare_routes(graph, scenario.network.routing, len(network.period_starts))


def direct_steps(
    network: Network, scenario: AgentsScenario, trips: Trips, periods: Int64s
) -> Floats:
    """Each trip's direct time in its own period."""
    steps = np.empty(len(periods))

    def fill(period: int) -> None:
        rows, routes = periods == period, routes_in(network, scenario, period)
        steps[rows] = travel_times(routes, trips.origin[rows], trips.destination[rows])

    on_cores("Preparing the routes of each period", fill, np.unique(periods).tolist())
    return steps


def _cuts(network: Network, demand: Demand, start: float, end: float) -> Floats:
    daily = [*np.arange(0, DAY, HOUR), *network.period_starts]
    if demand.profile:
        daily.extend(demand.profile.starts)
    times = (DAY * np.arange((start + end) // DAY + 1)[:, None] + daily).ravel() - start
    return np.unique([0.0, *times[(times > 0) & (times < end)], end])


def _mean_steps(
    network: Network, demand: Demand, scenario: AgentsScenario, period: int, first: int
) -> tuple[float, bool]:
    """And whether it is exact. As in a run, limits on trips go by the `first` period's times."""
    step = scenario.time_step
    known, key = (
        _MEAN_STEPS.setdefault(demand, {}),
        (step, network.graph(step, period).key, network.graph(step, first).key),
    )
    if key in known:
        return known[key]
    routes, limiting = (routes_in(network, scenario, each) for each in (period, first))
    # The sampler refuses limits that leave too few trips to draw.
    sampler = Sampler(demand, step, lambda a, b: travel_times(limiting, a, b))
    if isinstance(trips := demand.pattern, Trips):
        known[key] = float(travel_times(routes, trips.origin, trips.destination).mean()), True
    elif network.node_count <= _MOST_NODES_FOR_EXACT_MEAN and not routes.labelled:
        known[key] = mean_trip(demand, routes, step, limiting).steps, True
    else:
        drawn = sampler.draw(np.random.default_rng(0), _SAMPLED_TRIPS)
        known[key] = float(travel_times(routes, drawn.origin, drawn.destination).mean()), False
    return known[key]
