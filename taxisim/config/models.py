"""The config class of each value of `model`."""

from taxisim.config.agents import AgentsScenario
from taxisim.config.base import Scenario
from taxisim.config.macro import MacroScenario
from taxisim.config.stations import StationsScenario

SCENARIOS: dict[str, type[Scenario]] = {
    "agents": AgentsScenario,
    "stations": StationsScenario,
    "macro": MacroScenario,
}
