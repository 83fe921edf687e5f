"""Keeps a run's policies up with the learned values, as the time of day goes on."""

import math

import numpy as np

from taxisim.agents.idle.forecast.history import SLOT
from taxisim.agents.idle.learned.moves import zone_weights
from taxisim.agents.idle.learned.table import ValueTable
from taxisim.agents.idle.learned.turns import turn_chances
from taxisim.agents.idle.rows import turn_rows
from taxisim.agents.kernel.evaluator import TAXI_WEIGHT
from taxisim.agents.kernel.state import World
from taxisim.agents.run.steps.with_policies import Policies
from taxisim.config.agents import AgentsScenario
from taxisim.network.graph import Network
from taxisim.network.routing import Routes

_HORIZONS_A_RIDER = 0.25
"""For insertion, one more rider in time is worth so much of a taxi's time."""


class ValueUpdates:
    """As `ForecastUpdates`, after which it is called."""

    def __init__(
        self,
        table: ValueTable,
        world: World,
        policies: Policies | None,
        network: Network,
        scenario: AgentsScenario,
    ) -> None:
        self._table, self._world, self._policies = table, world, policies
        self._network, self._scenario = network, scenario
        self._period: int | None = None
        self.next_step = 0
        if policies is not None and scenario.policy.inserts_by_values:
            values = policies.insertion.search.values
            values.worth, values.selects = table.worth, scenario.policy.select_riders
            values.slot_steps = table.slot / scenario.time_step
            values.horizon = table.about.horizon / scenario.time_step
            values.rider_cost = math.ceil(_HORIZONS_A_RIDER * TAXI_WEIGHT * values.horizon)

    def apply(self, now: int, time_of_day: float, period: int, routes: Routes) -> None:
        if now < self.next_step and period == self._period:
            return
        scenario, table, network = self._scenario, self._table, self._network
        slot, rest = table.slot_at(time_of_day), SLOT - time_of_day % SLOT
        if scenario.turns_by_values:
            seconds = routes.steps.astype(float) * scenario.time_step
            chances = turn_chances(table, slot, seconds, network)
            self._world.cruising = turn_rows(network, chances, np.zeros(network.node_count))
        elif self._policies is not None:
            self._policies.insertion.search.values.clock = time_of_day / scenario.time_step - now
            if scenario.policy.idle == "learned":
                forecast = self._policies.forecast
                forecast.floor.usual_weight[:] = zone_weights(table, slot, forecast.vacant.centre)
        self._period, self.next_step = period, now + scenario.interval_steps(rest)
