"""Allocates what the config's policies need for one run."""

import numpy as np

from taxisim.agents.areas.division import areas_of
from taxisim.agents.dispatch.batch.round import new_batch
from taxisim.agents.dispatch.insertion.state import new_insertion
from taxisim.agents.idle.forecast.setup import ForecastUpdates, new_forecast
from taxisim.agents.idle.rebalance import new_rebalance
from taxisim.agents.kernel.state import World
from taxisim.agents.run.inputs import Inputs
from taxisim.agents.run.steps.with_policies import Policies
from taxisim.agents.run.values import ValueUpdates
from taxisim.base.arrays import Int32s
from taxisim.config.agents import AgentsScenario


def policies_for(
    world: World, inputs: Inputs, scenario: AgentsScenario, replicate: int
) -> Policies | None:
    """None if the plain step does it all."""
    policy, (taxis, most_stops) = scenario.policy, world.fleet.stops.shape
    moves_in_rounds = policy.idle_policy.in_rounds and not scenario.turns_by_values
    has_rounds = policy.dispatcher.in_rounds or moves_in_rounds
    if not (policy.inserts or has_rounds or world.rules.has_errands):
        return None
    hubs = 2 * inputs.network.node_count * world.roads.routes.labelled  # Twins are hubs too.
    return Policies(
        insertion=new_insertion(scenario, replicate, taxis, most_stops, hubs),
        batch=new_batch(scenario, taxis),
        rebalance=new_rebalance(inputs.zones, inputs.demand.origins, scenario, taxis),
        forecast=new_forecast(inputs.forecast, scenario, taxis, _areas_to_favour(inputs, scenario)),
    )


def updates_for(
    world: World, policies: Policies | None, inputs: Inputs, scenario: AgentsScenario
) -> list[ForecastUpdates | ValueUpdates]:
    """What keeps the policies up with the time of day, in the order in which it is applied."""
    updates: list[ForecastUpdates | ValueUpdates] = []
    known, values = inputs.forecast, inputs.values
    if policies is not None and known is not None:
        updates.append(ForecastUpdates(policies.forecast, known, scenario))
    if values is not None:
        updates.append(ValueUpdates(values, world, policies, inputs.network, scenario))
    return updates


def _areas_to_favour(inputs: Inputs, scenario: AgentsScenario) -> Int32s:
    if inputs.forecast is None or not (scenario.service.areas and scenario.policy.forecast.floor):
        return np.empty(0, np.int32)
    return areas_of(inputs.network, inputs.demand, scenario).judged_area_of
