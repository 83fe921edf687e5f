"""What can be said of a scenario without simulating it."""

import math
from dataclasses import replace

import numpy as np

from taxisim.agents.chargers.budget import energy_notes
from taxisim.agents.idle.learned.checks import mismatches
from taxisim.agents.run.config_warnings import cautions
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.run.steady_hour import busiest_hour
from taxisim.agents.run.timetable import Timetable
from taxisim.base.notes import Notes
from taxisim.base.wording import clock, duration
from taxisim.config.agents import AgentsScenario, Riders
from taxisim.config.features import FEATURES, RIDERS_LEAVE, against
from taxisim.config.units import DAY
from taxisim.demand.day_total import day_total
from taxisim.demand.patterns import Trips
from taxisim.model.interface import SteadyState
from taxisim.network.summary import step_notes
from taxisim.theory.bounds import fleet_bounds, times_vary
from taxisim.theory.workload import HOUR, Workload, workload

_MOST_NODES_FOR_BOUNDS = 50_000


def describe(inputs: Inputs, scenario: AgentsScenario) -> Notes:
    network, demand = inputs.network, inputs.demand.counted
    work = workload(network, demand, scenario, min(scenario.horizon, DAY))
    if not work.requests.any():
        work = workload(network, demand, scenario)
    said = _about_trips(work, inputs, scenario)
    warnings = [
        *cautions(inputs, scenario),
        *mismatches(inputs.values, scenario, network, inputs.demand),
    ]
    own = Notes({"mean_trip": work.mean_trip}, [said], warnings=warnings)
    if inputs.sites:
        own += energy_notes(inputs.sites, network, scenario, work.busy)
    if scenario.steady_hour is not None:
        return inputs.notes + own
    own = day_total(demand, scenario.demand) + own
    return inputs.notes + step_notes(network, scenario.time_step, work.shares_by_period()) + own


def _about_trips(work: Workload, inputs: Inputs, scenario: AgentsScenario) -> str:
    trip = duration(work.mean_trip)
    if not work.is_exact:
        trip = f"about {trip} (from a sample)"
    if times_vary(inputs.network):
        trip += ", each at the travel times of its own hour"
    trip += " from door to door" * bool(inputs.walks)
    said = f"mean direct trip takes {trip}, which keeps {work.busy:,.1f} taxis busy"
    if scenario.steady_hour is not None:
        return f"In the hour that is held steady, the {said}."
    if not (inputs.demand.period or times_vary(inputs.network)):
        return f"The {said}."
    if inputs.demand.window is None and work.cuts[-1] < DAY:
        return f"The {said} from {clock(work.clock[0])} to {clock(work.clock[0] + work.cuts[-1])}."
    return f"The {said} on average."


def steady_state(inputs: Inputs, scenario: AgentsScenario) -> SteadyState:
    demand, period = inputs.demand, period_of(inputs, scenario)
    work = workload(inputs.network, demand, scenario)
    endless = scenario.changed(
        {f"output.{table}": False for table in ("requests", "nodes", "activities")}
        | {"output.snapshots": ()}
    )
    caveat, peak = None, None
    closes = scenario.service.hours is not None and scenario.steady_hour is None
    riders_leave = FEATURES[RIDERS_LEAVE](scenario) or demand.has_own_limits or closes
    # Held steady, an hour would have to pay for its energy, which a peak need not.
    if period and not (riders_leave or inputs.sites) and (hour := busiest_hour(work)):
        steady = {"steady_hour": hour[0], "fleet.schedule": None, "warmup": 0.0, "horizon": HOUR}
        peak = endless.changed(steady), hour[1]
    if demand.window is not None:
        endless = endless.changed({"demand.repeat": True})
        caveat = f"For N*, the {duration(demand.window)} of trips are repeated end to end."
    bounds = _bounds(inputs, scenario)
    return SteadyState(
        endless,
        rate=demand.rate * inputs.share_riding(scenario),
        busy=work.busy,
        fewest=bounds.get("floor") or _fewest(inputs, scenario, work),
        reaches_everyone=_reaches_everyone(scenario),
        depth_matters=not _serves_in_turn(inputs, scenario),
        period=period,
        swing=_swing(inputs, scenario, work) * (period or 0),
        bounds=bounds,
        riders_give_up=riders_leave,
        caveat=caveat,
        busiest_hour=peak,
        for_map={"output.nodes": True, "output.requests": False},
    )


def _fewest(inputs: Inputs, scenario: AgentsScenario, work: Workload) -> float:
    """As if taxis were always full, and every street were as quick as at its best hour."""
    network, parties = inputs.network, _most_parties(inputs, scenario)
    if inputs.walks:
        return 0.0  # Rides between stops are others than the demand's own.
    if times_vary(network):
        if network.route_by or inputs.demand.is_limited:
            return 0.0  # The routes, or the trips themselves, would be others at the best times.
        best = replace(network, seconds=network.seconds.min(axis=0)[None], period_starts=(0.0,))
        work = workload(best, inputs.demand, scenario)
    elif network.route_by and parties > 1:
        return 0.0  # A shared ride may be quicker than the direct route.
    return work.busy / parties


def _most_parties(inputs: Inputs, scenario: AgentsScenario) -> int:
    trips, fleet = inputs.demand.pattern, scenario.fleet
    may_share = scenario.sharing.p_s > 0 or (isinstance(trips, Trips) and trips.shares is not None)
    return fleet.most_parties if may_share else 1


def _serves_in_turn(inputs: Inputs, scenario: AgentsScenario) -> bool:
    """Halts, shifts and charging change the pace, but not the order."""
    plain = scenario.changed({"riders": Riders(), "fleet.schedule": None, "fleet.battery": None})
    return against("booking", plain) is None and _most_parties(inputs, scenario) == 1


def _reaches_everyone(scenario: AgentsScenario) -> bool:
    policy = scenario.policy
    all_book = not policy.dispatcher.needs_controller and scenario.hailing_share == 0
    return all_book and math.isinf(policy.booking_range)


def _swing(inputs: Inputs, scenario: AgentsScenario, work: Workload) -> float:
    """For each second of the period: half its requests, or fewer if the rate varies little."""
    rates = work.requests / np.diff(work.cuts)
    supply_varies = Timetable(scenario, inputs.network, inputs.demand).varies
    return float(inputs.demand.rate - (0 if supply_varies else rates.min())) / 2


def _bounds(inputs: Inputs, scenario: AgentsScenario) -> dict[str, float]:
    """On a very large network they could take longer than the search: `theory bounds` has them."""
    network = inputs.network
    if network.node_count > _MOST_NODES_FOR_BOUNDS or scenario.steady_hour is not None:
        return {}
    if against("busy", scenario) or times_vary(network) or inputs.demand.has_own_limits:
        return {}
    return fleet_bounds(network, inputs.demand, scenario, inputs.turns).applicable(scenario)


def period_of(inputs: Inputs, scenario: AgentsScenario) -> float | None:
    """Seconds after which the demand repeats, or a day if the roads or the fleet vary."""
    varies = Timetable(scenario, inputs.network, inputs.demand).varies
    return inputs.demand.period or (DAY if varies else None)
