"""`model: stations`, as the runner and the N* search see it."""

from typing import Any

from taxisim.base.errors import InputError
from taxisim.base.notes import Notes
from taxisim.config.stations import StationsScenario
from taxisim.demand.overload import overload_error
from taxisim.model.interface import Outcome, SteadyState, Tick
from taxisim.redistribution.system import first_to_starve
from taxisim.stations.extended import extended_size
from taxisim.stations.inputs import Inputs, load
from taxisim.stations.simulation import MAX_WAITING, Simulation, warm_up
from taxisim.stations.tables import UNITS, outcome

__all__ = [
    "ENGINE_VERSION",
    "bounds",
    "busy_taxis",
    "describe",
    "load",
    "prepare",
    "settle",
    "simulate",
    "steady_state",
    "unit",
]

ENGINE_VERSION = 4

_TOLERATED_ROUNDING = 0.05
_WITHOUT_PEAKS = "This model holds the demand at its mean rate, so N* leaves out the peaks."
_POLICY_AS_KNOWN = (
    "The interval of N* takes the observed policy as exact. The records allow {:,} to {:,} taxis."
)


def unit(column: str) -> str | None:
    return UNITS.get(column)


def settle(inputs: Inputs, scenario: StationsScenario) -> StationsScenario:
    """Refuses a run whose queues are bound to outgrow their room."""
    stations = inputs.stations
    if scenario.fleet.size is not None and not scenario.backlog.hold:
        waiting = stations.rate * scenario.horizon * (1 - scenario.fleet.size / stations.busy)
        if waiting > MAX_WAITING:
            raise overload_error(scenario, stations.rate, waiting, MAX_WAITING)
    return scenario


def describe(inputs: Inputs, scenario: StationsScenario) -> Notes:
    stations = inputs.stations
    mean_trip, size = stations.busy / stations.rate, extended_size(stations.steps)
    facts = {"stations": stations.count, "extended_nodes": size, "mean_trip": mean_trip}
    low, high = inputs.interval or (None, None)
    notes = Notes(facts | {"n_min": inputs.n_min, "n_min_low": low, "n_min_high": high})
    notes.summary.append(
        f"Stations: {stations.count}, with {stations.rate:.4g} requests a second and a mean trip "
        f"of {mean_trip:,.0f} s. The extended network has {size:,} nodes."
    )
    exact = float(stations.arrivals @ (stations.destinations * stations.seconds).sum(axis=1))
    if abs(mean_trip - exact) > _TOLERATED_ROUNDING * exact:
        notes.warnings.append(
            f"Rounding to steps of {stations.time_step:g} s turns the mean trip from "
            f"{exact:,.1f} s into {mean_trip:,.1f} s, and fleet sizes change with it. Set a "
            "shorter time_step."
        )
    return inputs.notes + notes + _stability(inputs, scenario.policy.redistribution)


def _stability(inputs: Inputs, name: str) -> Notes:
    if inputs.n_min is None:
        warning = (
            "The policy has no n_min: it leaves a station short in any fleet, or traps vacant "
            "taxis in several parts of the city."
        )
        return Notes(warnings=[warning])
    within = " (95% interval {:,} to {:,})".format(*inputs.interval) if inputs.interval else ""
    said = f"The {name} policy is stable from n_min = {inputs.n_min:,} taxis{within}."
    notes = Notes(summary=[said])
    if (first := first_to_starve(inputs.stations, inputs.policy)) is not None:
        notes.details.append(f"Under {name}, station {inputs.city.names[first]} starves first.")
    return notes


def prepare(inputs: Inputs, scenario: StationsScenario) -> None:
    warm_up(inputs.stations, inputs.policy, scenario)
    _ = inputs.n_min, inputs.hm_n_min


def simulate(
    inputs: Inputs, scenario: StationsScenario, replicate: int, tick: Tick, controller: Any = None
) -> Outcome:
    if controller is not None:
        raise InputError("`model: stations` takes no controller. Give P as policy.matrix.")
    run = Simulation(inputs, scenario, replicate)
    run.run(tick)
    result = outcome(run.tally, inputs, scenario)
    run.follow_last_requests(tick)
    result.summary |= run.tally.service.summary
    result.tables |= run.tally.service.tables
    return result


def busy_taxis(inputs: Inputs, scenario: StationsScenario) -> float:
    return inputs.stations.busy


def steady_state(inputs: Inputs, scenario: StationsScenario) -> SteadyState:
    plain = dict.fromkeys(("output.requests", "output.stations", "output.policy"), False)
    varies = inputs.demand is not None and inputs.demand.period is not None
    caveats = [_WITHOUT_PEAKS] if varies else []
    if inputs.interval:
        caveats.append(_POLICY_AS_KNOWN.format(*inputs.interval))
    return SteadyState(
        scenario.changed(plain),
        rate=inputs.stations.rate,
        busy=inputs.stations.busy,
        fewest=inputs.stations.busy,
        bounds=bounds(inputs, scenario),
        caveat=" ".join(caveats) or None,
    )


def bounds(inputs: Inputs, scenario: StationsScenario) -> dict[str, float]:
    """`busy`, `floor` and, where the policy has a critical fleet, `hailing`."""
    return dict(inputs.bounds)
