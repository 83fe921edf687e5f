"""What the searches know of electric fleets: a day has to pay for its energy."""

from typing import TypeVar

from taxisim.config.agents import AgentsScenario
from taxisim.config.base import Scenario

S = TypeVar("S", bound=Scenario)


def is_electric(scenario: Scenario) -> bool:
    return isinstance(scenario, AgentsScenario) and scenario.fleet.is_electric


def on_repeated_day(scenario: S) -> S:
    """Unless the config says otherwise, a fleet is not judged by the charge that it starts with."""
    if is_electric(scenario) and vars(scenario)["charging"].repeat_day is None:
        return scenario.changed({"charging.repeat_day": True})
    return scenario
