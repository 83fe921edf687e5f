"""The stations' policies, for the vacant taxis of the street-level simulator."""

from dataclasses import dataclass, replace

from taxisim.base.arrays import Floats, Int32s
from taxisim.config.steering import StationSteering
from taxisim.demand.demand import Demand
from taxisim.network.graph import Network
from taxisim.redistribution.clusters import cluster
from taxisim.redistribution.observed import observe
from taxisim.redistribution.policies import COMPUTED
from taxisim.redistribution.records import read_records


@dataclass(frozen=True, eq=False)
class Steering:
    """A vacant taxi in zone i draws zone j from row i, drives to its centre, and draws again."""

    zone_of: Int32s
    centre: Int32s
    matrix: Floats


def steering(
    config: StationSteering, network: Network, demand: Demand, time_step: float
) -> Steering:
    clusters = cluster(config, network, demand, time_step)
    zones, stations = clusters.zones, replace(clusters.stations, time_step=time_step)
    if config.redistribution == "observed":
        records = read_records(config, "policy.stations", network.ids, zones.zone_of, demand)
        matrix = observe(stations, records, config.max_gap).policy
    else:
        matrix = COMPUTED[config.redistribution](stations)
    return Steering(zones.zone_of, zones.centre, matrix)
