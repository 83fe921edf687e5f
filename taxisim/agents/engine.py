"""`model: agents`, as the runner and the N* search see it."""

from typing import Any

import numpy as np

from taxisim.agents.inputs import Inputs, load
from taxisim.agents.kernel.step import advance
from taxisim.agents.simulation import Simulation
from taxisim.agents.tables import outcome, unit
from taxisim.agents.timetable import Timetable
from taxisim.config.agents import AgentsScenario
from taxisim.model import Outcome, Tick
from taxisim.notes import Notes

__all__ = ["ENGINE_VERSION", "describe", "load", "prepare", "settle", "simulate", "unit"]

ENGINE_VERSION = 1


def settle(inputs: Inputs, scenario: AgentsScenario) -> AgentsScenario:
    return scenario


def describe(inputs: Inputs, scenario: AgentsScenario) -> Notes:
    return inputs.notes


def prepare(inputs: Inputs, scenario: AgentsScenario) -> None:
    pass


def simulate(
    inputs: Inputs, scenario: AgentsScenario, replicate: int, tick: Tick, controller: Any = None
) -> Outcome:
    run = Simulation(inputs, scenario, replicate, controller)
    run.run(tick)
    return outcome(run)
