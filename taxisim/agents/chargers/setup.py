"""The sites of a scenario: those of its files, with the plugs and power that its config gives."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from taxisim.agents.chargers.placing import best_nodes
from taxisim.agents.chargers.reading import NOT_GIVEN, ROLES, sites_in
from taxisim.agents.chargers.sites import Sites
from taxisim.agents.vehicles.starts import FARTHEST_DEPOT
from taxisim.base.arrays import Floats
from taxisim.base.errors import SettingError
from taxisim.base.notes import Notes
from taxisim.base.wording import counted, distance, listed
from taxisim.config.agents import AgentsScenario
from taxisim.config.charging import Charging
from taxisim.config.demand import TripsConfig
from taxisim.config.reuse import keeping, shared
from taxisim.demand.city import all_trips
from taxisim.demand.days import whole_file
from taxisim.demand.demand import Demand
from taxisim.demand.place_files import read_places
from taxisim.network.graph import Network

_OF_THE_RUN = {
    "plugs",
    "power",
    "without",
    "policy",
    "below",
    "to",
    "reserve",
    "curve",
    "repeat_day",
}


def sites_for(scenario: AgentsScenario, network: Network, demand: Demand) -> Sites:
    """Each has a plug, and taxis on duty can use at least one."""
    config = scenario.charging
    if network.metres is None:
        is_lattice = scenario.network.kind == "lattice"
        way_out = (
            "Set network.spacing."
            if is_lattice
            else "Give each a length, or the nodes coordinates."
        )
        problem = f"needs the length of every street, which the network does not have. {way_out}"
        raise SettingError("fleet.battery" if scenario.fleet.battery else "fleet.types", problem)
    sources = [value for key, value in config if key not in _OF_THE_RUN]
    trips: Any = id(demand) if isinstance(config.sites, int) else None
    if trips and isinstance(scenario.demand, TripsConfig) and scenario.demand.days:
        trips = whole_file(scenario.demand)
    city = id(network), trips
    known = shared(
        lambda: keeping(_known(scenario, network, demand), (network, demand)),
        *("sites", sources, scenario.fleet.depots, city),
    )
    settings = id(known), config.plugs, config.power, config.without
    return shared(lambda: keeping(_as_set(known, config), known), "plugs", *settings)


def _known(scenario: AgentsScenario, network: Network, demand: Demand) -> Sites:
    config, parts = scenario.charging, []
    if isinstance(config.sites, Path):
        places = read_places(
            config.sites, network, "charging", config.max_snap, config, config.layer, ROLES
        )
        sites = sites_in(places, "site")
        parts.append(replace(sites, notes=places.notes + sites.notes))
    elif config.sites is not None:
        parts.append(_placed(config.sites, network, *_trip_ends(scenario, network, demand)))
    if path := scenario.fleet.depots:
        places = read_places(path, network, "fleet.depots", FARTHEST_DEPOT)
        places.table.file.ignore(config.ignore, may_be_absent=True)
        depots = sites_in(places, "depot")
        if config.sites is not None or (depots.plugs != NOT_GIVEN).any():
            depots = replace(depots, plugs=np.maximum(depots.plugs, 0))
        parts.append(depots)
    sites = sum(parts[1:], parts[0])
    return replace(sites, names=_distinct(sites.names))


def _trip_ends(scenario: AgentsScenario, network: Network, demand: Demand) -> tuple[Floats, Floats]:
    """With `demand.days`, those of the whole file, so that every day has the same sites."""
    if isinstance(config := scenario.demand, TripsConfig) and config.days:
        return all_trips(config, network, scenario.network).trips.end_weights(network.node_count)
    return demand.origins, demand.destinations


def _placed(count: int, network: Network, origins: Floats, destinations: Floats) -> Sites:
    nodes = best_nodes(network, origins, destinations, count)
    if len(nodes) < count:
        raise SettingError("charging.sites", f"is {count}, but there are only {len(nodes)} places.")
    names, not_given = tuple(f"site {k}" for k in range(1, count + 1)), np.full(count, NOT_GIVEN)
    where = [
        f"{name} at node {network.ids[node]}" + (f" ({street})" if street else "")
        for name, node in zip(names, nodes.tolist(), strict=True)
        for street in [network.name_at(node)]
    ]
    notes = Notes(details=[f"Placed where they save most driving: {listed(where, 20)}."])
    return Sites(
        names, nodes, not_given.astype(np.int32), 1.0 * not_given, np.ones(count, bool), notes
    )


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    found, seen = dict[str, None](), Counter[str]()
    for name in names:
        own = name
        while own in found:
            seen[name] += 1
            own = f"{name} ({seen[name] + 1})"
        found[own] = None
    return tuple(found)


def _as_set(known: Sites, config: Charging) -> Sites:
    plugs = _replaced(known, "plugs", config.plugs)
    plugs[_rows(known, "without", config.without)] = 0
    sites = replace(known, plugs=plugs, power=_replaced(known, "power", config.power))
    sites = sites.where(sites.plugs != 0)
    outside, sites = sites.where(sites.node < 0).names, sites.where(sites.node >= 0)
    for key in ("plugs", "power"):
        if lacking := sites.where(getattr(sites, key) == NOT_GIVEN).names:
            problem = (
                f"is needed, as no file gives it for {listed(lacking)}. Or add a column `{key}`"
            )
            raise SettingError(f"charging.{key}", f"{problem}, or name that in charging.columns.")
    if not sites.on_duty.any():
        key = "plugs" if config.plugs is not None else "without" if config.without else "sites"
        problem = "leaves no plug that a taxi on duty may use, so the batteries would run flat."
        raise SettingError(f"charging.{key}", problem)
    notes = sites.notes + _described(sites)
    if outside:
        notes.warnings.append(
            f"Left out, as not on the network or over {distance(config.max_snap)} from it "
            f"(charging.max_snap): {counted(len(outside), 'charging site')}, {listed(outside)}."
        )
    return replace(sites, notes=notes)


def _replaced(sites: Sites, key: str, given: float | dict[str, Any] | None) -> NDArray[Any]:
    values: NDArray[Any] = getattr(sites, key).copy()
    if isinstance(given, dict):
        values[_rows(sites, key, tuple(given))] = list(given.values())
    elif given is not None:
        values[values != 0] = given
    return values


def _rows(sites: Sites, key: str, names: tuple[str, ...]) -> list[int]:
    row_of = {name: row for row, name in enumerate(sites.names)}
    if unknown := [name for name in names if name not in row_of]:
        problem = f'names "{unknown[0]}", but the sites are {listed(sites.names, 20)}.'
        raise SettingError(f"charging.{key}", problem)
    return [row_of[name] for name in names]


def _described(sites: Sites) -> Notes:
    def plugs_at(some: Sites) -> str:
        low, high = some.power.min(), some.power.max()
        power = f"{low:g} kW" if low == high else f"{low:g} to {high:g} kW"
        plugs = counted(int(some.plugs.sum()), "plug")
        return f"{plugs} of {power} at {counted(len(some.names), 'site')}"

    said = f"Chargers: {plugs_at(sites.where(sites.on_duty))}"
    if not sites.on_duty.all():
        said += f", and for taxis that are off duty there, {plugs_at(sites.where(~sites.on_duty))}"
    facts = {"sites": len(sites.names), "plugs": int(sites.plugs.sum())}
    facts["plugs_on_duty"] = int(sites.plugs[sites.on_duty].sum())
    return Notes({"charging": facts}, [f"{said}."])
