"""`idle: learned` where riders book: the forecast's rounds, on what has been learned.

The rounds count the taxis around each zone, so they do not crowd. The learned days give them their
zones, their stands and their history, and the values say how much a rider counts in each zone.
"""

from dataclasses import replace

import numpy as np

from taxisim.agents.idle.forecast.history import SLOT, ForecastInputs, forecast_inputs
from taxisim.agents.idle.learned.table import ValueTable
from taxisim.base.arrays import Floats, Int32s
from taxisim.config.agents import AgentsScenario
from taxisim.config.units import DAY
from taxisim.demand.demand import Demand
from taxisim.network.graph import Network

_MOST_LOG_WEIGHT = 1.0


def learned_forecast(
    scenario: AgentsScenario, network: Network, demand: Demand, table: ValueTable
) -> ForecastInputs | None:
    """The days that were learned from are the history, unless the config names another."""
    known = forecast_inputs(scenario, network, demand, table.usual)
    if known is None or known.days.any():
        return known
    slots, zones = [table.slot_at(time) for time in np.arange(0, DAY, SLOT)], known.layout.zones
    usual = np.array([np.bincount(zones.zone_of, r, zones.count) for r in table.requests], float)
    return replace(known, usual=usual[slots], days=np.array(table.about.days)[slots])


def zone_weights(table: ValueTable, slot: int, centre: Int32s) -> Floats:
    """A zone where a taxi is worth as much as at the usual rider's node has a weight of 1."""
    worth, requests = table.worth[slot], table.requests[slot]
    better = worth[centre] - np.average(worth, weights=requests if requests.any() else None)
    odds = table.about.sharpness[slot] * better * (not table.about.hails)
    return np.asarray(np.exp(np.clip(odds, -_MOST_LOG_WEIGHT, _MOST_LOG_WEIGHT)))
