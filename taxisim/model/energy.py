"""What the searches know of electric fleets: a day has to pay for its energy."""

from typing import TypeVar

from taxisim.config.agents import AgentsScenario
from taxisim.config.base import Scenario

S = TypeVar("S", bound=Scenario)

UNITS = {
    name: unit
    for unit, names in {
        "kWh": "energy_used energy_charged energy_supply energy_needed",
        "kW": "load peak_load power",
        "share": "charge_at_start charge_at_end mean_charge low_charge high_charge plug_use "
        "share_queueing share_driven_to_chargers",
        "s": "mean_queue_time longest_queue_time repeated_after",
        "m": "distance_to_chargers",
        "taxis": "longest_queue ran_flat",
        "requests": "beyond_range",
    }.items()
    for name in names.split()
}


def is_electric(scenario: Scenario) -> bool:
    return isinstance(scenario, AgentsScenario) and scenario.fleet.is_electric


def on_repeated_day(scenario: S) -> S:
    """Unless the config says otherwise, a fleet is not judged by the charge that it starts with."""
    if is_electric(scenario) and vars(scenario)["charging"].repeat_day is None:
        return scenario.changed({"charging.repeat_day": True})
    return scenario
