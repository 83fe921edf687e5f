"""The config class of each value of `model`."""

from taxisim.config.agents import AgentsScenario
from taxisim.config.base import Scenario
from taxisim.config.macro import MacroScenario

SCENARIOS: dict[str, type[Scenario]] = {
    "agents": AgentsScenario,
    "macro": MacroScenario,
}
