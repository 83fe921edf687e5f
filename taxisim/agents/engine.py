"""`model: agents`, as the runner and the N* search see it."""

import math
from typing import Any

from taxisim.agents.areas.division import areas_of
from taxisim.agents.learning.learner import Learner
from taxisim.agents.run.costs import require_lengths
from taxisim.agents.run.ending_early import ended_early
from taxisim.agents.run.energy.repeated_day import started
from taxisim.agents.run.energy.tables import add_energy, with_rest_off_duty
from taxisim.agents.run.energy.watch import EnergyWatch
from taxisim.agents.run.estimates import describe, steady_state
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.run.inputs import load as read_inputs
from taxisim.agents.run.memory import require_room
from taxisim.agents.run.recorder import record
from taxisim.agents.run.service import busy_taxis, clock_of
from taxisim.agents.run.simulation import Simulation
from taxisim.agents.run.steady_hour import with_steady_hour
from taxisim.agents.run.tables import outcome, unit
from taxisim.agents.vehicles.roster import roster_of
from taxisim.agents.vehicles.types import count_by_type, needs_of
from taxisim.base.errors import SettingError
from taxisim.base.random_streams import stream
from taxisim.base.wording import counted
from taxisim.config.agents import AgentsScenario
from taxisim.config.days import chosen_days, day_of
from taxisim.model.days import days_of, on_day, require_one_day
from taxisim.model.interface import Outcome, Tick

__all__ = [
    "ENDS_EARLY",
    "ENGINE_VERSION",
    "Learner",
    "busy_taxis",
    "clock_of",
    "count_by_type",
    "days_of",
    "describe",
    "load",
    "needs_of",
    "on_day",
    "prepare",
    "record",
    "settle",
    "simulate",
    "steady_state",
    "unit",
]

ENGINE_VERSION = 4
ENDS_EARLY = True


def load(scenario: AgentsScenario) -> Inputs:
    return with_steady_hour(read_inputs(scenario), scenario)


def settle(inputs: Inputs, scenario: AgentsScenario) -> AgentsScenario:
    if day_of(scenario) or not chosen_days(scenario):  # Each of several days is settled alone.
        scenario = _with_horizon(inputs, _with_lead_in(inputs, scenario))
    scenario = _with_roster(inputs, scenario)
    if scenario.policy.select_riders:  # The answer has to say who is refused.
        scenario = scenario.changed({"output.service": True})
    require_room(inputs, scenario)
    require_lengths(inputs, scenario)
    if scenario.service.zones:
        areas_of(inputs.network, inputs.demand, scenario)  # So that `check` reads the file too.
    return scenario


def _with_roster(inputs: Inputs, scenario: AgentsScenario) -> AgentsScenario:
    """The duties give the fleet's size."""
    if (roster := roster_of(scenario.fleet)) is None:
        return scenario
    if scenario.fleet.size not in (None, size := len(roster.vehicles)):
        problem = f"is {scenario.fleet.size}, but fleet.duties has {counted(size, 'vehicle')}."
        raise SettingError("fleet.size", f"{problem} Leave it out.")
    scenario = scenario.changed({"fleet.size": size})
    if size < scenario.fleet.counted:
        problem = (
            f"has {counted(size, 'vehicle')}, but fleet.types counts {scenario.fleet.counted}."
        )
        raise SettingError("fleet.duties", problem)
    count_by_type(scenario.fleet)  # So that wrong types and depots show before the first run.
    inputs.starts.of(scenario.fleet, stream(scenario.seed, 0, "starts"))
    return scenario


def _with_lead_in(inputs: Inputs, scenario: AgentsScenario) -> AgentsScenario:
    """The lead-in is a warm-up."""
    if (lead_in := inputs.demand.lead_in) <= scenario.warmup:
        return scenario
    is_given = "horizon" in scenario.model_fields_set
    if is_given and scenario.steps(scenario.horizon) <= scenario.steps(lead_in):
        raise SettingError("horizon", f"ends within the lead-in of {lead_in:,.0f} s. Remove it.")
    return scenario.changed({"warmup": lead_in})


def _with_horizon(inputs: Inputs, scenario: AgentsScenario) -> AgentsScenario:
    """Replayed trips run for their window, unless the config gives a horizon."""
    window = inputs.demand.window
    if window is None or inputs.demand.repeat or "horizon" in scenario.model_fields_set:
        return scenario
    steps = math.ceil(window / scenario.time_step - 1e-9)
    too_late = f"is beyond the trips' window of {window:,.0f} s, which is the horizon."
    if scenario.steps(scenario.warmup) >= steps:
        raise SettingError("warmup", too_late)
    if any(scenario.steps(time) > steps for time in scenario.output.snapshots):
        raise SettingError("output.snapshots", too_late)
    return scenario.changed({"horizon": steps * scenario.time_step})


def prepare(inputs: Inputs, scenario: AgentsScenario) -> None:
    """Routing for the start of the run, and the compiled code."""
    if scenario.policy.dispatcher.needs_controller:
        scenario = scenario.changed({"policy.dispatch": "booking"})
    # A fleet of just its one counted vehicle would have none of the other types.
    size = min(scenario.fleet.size or 2, 2) if scenario.fleet.counted == 1 else 1
    Simulation(inputs, scenario.changed({"fleet.size": size}), replicate=0).load_code()


def simulate(
    inputs: Inputs,
    scenario: AgentsScenario,
    replicate: int,
    tick: Tick,
    controller: Any = None,
    most_late: float | None = None,
) -> Outcome:
    require_one_day(inputs, scenario, "A run")
    run, found = started(inputs, scenario, replicate, tick, controller)
    if watch := inputs.sites and EnergyWatch(run):
        watch.follow(tick)
    elif most_late and (ended := ended_early(run, most_late, tick)):
        return ended
    run.run(tick)
    result = outcome(run)
    if watch:
        result.summary |= found
        add_energy(result, watch)
    try:
        run.follow_last_requests(tick)
    except Exception as error:
        if controller is None:
            raise
        result.warnings.append(  # A controller may hold a plan that ends at the horizon.
            f"The controller failed after the horizon ({type(error).__name__}), where the last "
            "requests are followed to their pick-ups. Those that were still waiting count as late."
        )
    result.summary |= run.ledger.service_summary
    for name, table in run.ledger.service.tables.items():
        is_by_time = "off_duty" in table.column_names
        result.tables[name] = with_rest_off_duty(table, watch) if watch and is_by_time else table
    return result
